"""The worker processes. Each of them imports this module, so it imports nothing of the page."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from nlin_core.splitstep.plan import Plan
from nlin_core.splitstep.run import Run, run_once

_NICENESS = 10

# In a worker: the pool's shared arrays.
_shared: dict[str, Any] = {}


class Pool:
    """Each run takes a slot, through which it reports its progress and can be told to stop."""

    def __init__(self, size: int) -> None:
        self.size = size
        # A forked child would inherit locks that the server's other threads hold.
        self._context = multiprocessing.get_context("spawn")
        self._stop = self._context.RawArray("b", size)
        self._share = self._context.RawArray("d", size)
        self._executor: ProcessPoolExecutor | None = None

    def start(self, slot: int, plan: Plan, index: int) -> Future[Run]:
        self._stop[slot], self._share[slot] = False, 0.0
        try:
            return self._started().submit(_run, slot, plan, index)
        except BrokenProcessPool:
            self.close()
            self._stop[slot] = False
            return self._started().submit(_run, slot, plan, index)

    def share_done(self, slot: int) -> float:
        return self._share[slot]

    def stop(self, slot: int) -> None:
        self._stop[slot] = True

    def close(self) -> None:
        """The next run starts new workers."""
        for slot in range(self.size):
            self.stop(slot)
        if self._executor:
            self._executor.shutdown(cancel_futures=True)
        self._executor = None

    def _started(self) -> ProcessPoolExecutor:
        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                self.size, self._context, _prepare, (self._stop, self._share)
            )
        return self._executor


def _prepare(stop: Any, share: Any) -> None:
    _shared.update(stop=stop, share=share)
    # Ctrl-C reaches the whole process group, and the server stops its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_exit_with_server, daemon=True).start()


def _exit_with_server() -> None:
    """Even a server that is killed leaves no worker behind."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _run(slot: int, plan: Plan, index: int) -> Run:
    stop, share = _shared["stop"], _shared["share"]
    return run_once(plan, index, lambda: bool(stop[slot]), lambda done: share.__setitem__(slot, done))
