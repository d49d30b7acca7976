"""Finding a process's workers, and telling whether they rest or have gone."""

from contextlib import suppress

import psutil


def spawned_by(pid):
    workers = []
    for child in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            workers += [child] if "spawn_main" in " ".join(child.cmdline()) else []
    return workers


def are_idle(workers):
    """On a loaded machine a busy worker may get no CPU time for a while, but Linux shows that it waits."""
    return all(
        worker.cpu_percent(0.3) == 0 and (not psutil.LINUX or worker.status() == psutil.STATUS_SLEEPING)
        for worker in workers
    )


def have_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True
