"""Worker processes whose runs report their progress and can be stopped."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from nlin_core.splitstep.plan import Plan
from nlin_core.splitstep.run import Run, run_once

# In a worker: the pool's shared arrays.
_shared: dict[str, Any] = {}


class Pool:
    """Each run takes a slot, through which it reports its progress and can be told to stop."""

    def __init__(self, workers: int, slots: int, niceness: int = 0) -> None:
        self._workers, self._niceness = workers, niceness
        # A forked child would inherit locks that other threads hold.
        self._context = multiprocessing.get_context("spawn")
        self._stop = self._context.RawArray("b", slots)
        self.shares_done = self._context.RawArray("d", slots)
        self._executor: ProcessPoolExecutor | None = None

    def start(self, slot: int, plan: Plan, index: int) -> Future[Run]:
        try:
            return self._submit(slot, plan, index)
        except BrokenProcessPool:
            self.close()
            return self._submit(slot, plan, index)

    def stop(self, slot: int) -> None:
        self._stop[slot] = True

    def close(self) -> None:
        """The next run starts new workers."""
        for slot in range(len(self._stop)):
            self.stop(slot)
        if self._executor:
            self._executor.shutdown(cancel_futures=True)
        self._executor = None

    def _submit(self, slot: int, plan: Plan, index: int) -> Future[Run]:
        self._stop[slot], self.shares_done[slot] = False, 0.0
        if self._executor is None:
            settings = (self._stop, self.shares_done, self._niceness)
            self._executor = ProcessPoolExecutor(self._workers, self._context, _prepare, settings)
        with _ctrl_c_held_back():
            return self._executor.submit(_run, slot, plan, index)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, and so prints no traceback if Ctrl-C finds it loading."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(stop: Any, share: Any, niceness: int) -> None:
    _shared.update(stop=stop, share=share)
    # Ctrl-C reaches the whole process group, and the parent stops its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """Even a parent that is killed leaves no worker behind."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(slot: int, plan: Plan, index: int) -> Run:
    stop, share = _shared["stop"], _shared["share"]
    return run_once(plan, index, lambda: bool(stop[slot]), lambda done: share.__setitem__(slot, done))
