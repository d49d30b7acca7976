"""A row of the speed table, and the links that it is measured on."""

import json
import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.servers import ROOT
from nlin_core import Link


class Row(NamedTuple):
    measure: str
    result: str
    must_reach: str
    aim: str
    is_met: bool


def reference_link(name: str) -> Link:
    return Link.from_dict(json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())["link"])


def median_seconds(work: Callable[[int], object], repeats: int) -> float:
    """`work` gets the number of the repeat."""
    times = []
    for repeat in range(repeats):
        started = time.perf_counter()
        work(repeat)
        times.append(time.perf_counter() - started)
    return statistics.median(times)
