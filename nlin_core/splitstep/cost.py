"""What a job will cost, and the refusal of one that is too large."""

import math
import os
from dataclasses import dataclass

from nlin_core.errors import InputError
from nlin_core.splitstep.propagator import HOP_CACHE_BYTES

# Fitted on one core of an AMD EPYC server; other machines differ by a small factor.
_SECONDS_PER_STEP = 8e-5
_SECONDS_PER_SAMPLE = 1.9e-8
_SAMPLES_IN_CACHE = 2**16
_BYTES_PER_SAMPLE = 110

_ASSUMED_MEMORY_BYTES = 8 * 2**30


@dataclass(frozen=True)
class Cost:
    """Estimates: `core_seconds` for all runs together, the others for one run."""

    core_seconds: float
    run_seconds: float
    run_memory_bytes: int


class TooLargeError(InputError):
    def __init__(self, message: str, cost: Cost) -> None:
        super().__init__(message)
        self.cost = cost


def step_seconds(samples: int) -> float:
    """One step on that many samples, counted over all polarizations."""
    beyond_cache = 1 + 0.1 * math.log2(max(samples / _SAMPLES_IN_CACHE, 1))
    return _SECONDS_PER_STEP + _SECONDS_PER_SAMPLE * samples * beyond_cache


def memory_bytes(samples: int) -> int:
    return _BYTES_PER_SAMPLE * samples + 2 * HOP_CACHE_BYTES


def usable_memory_bytes() -> int:
    """Half of this machine's memory."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (AttributeError, ValueError):  # Windows has no sysconf
        return _ASSUMED_MEMORY_BYTES // 2


def refuse_if_too_large(cost: Cost, max_core_hours: float, size: str) -> None:
    if cost.run_memory_bytes > usable_memory_bytes():
        limit, remedy = f"{usable_memory_bytes() / 1e9:.3g} GB, half of this machine's memory", "symbols"
    elif cost.core_seconds > 3600 * max_core_hours:
        limit, remedy = f"{core_time(3600 * max_core_hours)} (max_core_hours)", "runs or symbols"
    else:
        return
    raise TooLargeError(
        f"the simulation is too large: {size} would take about {core_time(cost.core_seconds)} and "
        f"{cost.run_memory_bytes / 1e9:.2g} GB a run, and the limit is {limit}. Reduce the number of "
        f"channels (the time grows with the third to fourth power of the band's width), spans, {remedy}",
        cost,
    )


def core_time(seconds: float) -> str:
    """
    >>> core_time(45), core_time(5400)
    ('45 core-seconds', '1.5 core-hours')
    """
    units = (("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))
    name, size = next((unit for unit in units if seconds >= unit[1]), ("seconds", 1))
    amount = f"{seconds / size:.3g}"
    return f"{amount} core-{name[:-1] if amount == '1' else name}"
