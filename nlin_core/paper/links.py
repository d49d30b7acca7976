"""The links of the paper's figures, and the values that it prints for them."""

from dataclasses import dataclass
from typing import Any

from nlin_core.link.edit import edited
from nlin_core.link.presets import PRESETS
from nlin_core.link.schema import Link, span_chain
from nlin_core.units import to_db

FORMATS = ("qpsk", "16qam")
LENGTH_KM = 500
PATH_AVERAGE_DBM = -10.0
PRE_DISPERSION_PS_NM = 8500
# Figures 4 (b) and 5 run this far.
LONG_KM = 2000
# Figure 1's dots, from the power of the other figures.
_POWER_STEPS_DB = (-4, 0, 4)
RUNS = 8
# Slow phase noise differs much from run to run, so 16-QAM under distributed gain needs these.
RUNS_AT_500_KM = 32


@dataclass(frozen=True)
class Case:
    """One row of the paper's comparison, with its printed values at 500 km."""

    label: str
    span_km: float
    amplification: str
    printed_launch_dbm: float
    printed_gn_over_qpsk_db: float
    printed_qam_over_qpsk_db: float

    def link(
        self, length_km: float = LENGTH_KM, path_average_dbm: float = PATH_AVERAGE_DBM, **changes: Any
    ) -> Link:
        """The launch power is the one that gives this average over the path."""
        spans = {"length_km": self.span_km, "span_count": round(length_km / self.span_km)}
        link = edited(PRESETS["paper"], {"name": "", "amplification": self.amplification, **spans})
        launch_over_average_db = to_db(self.span_km / span_chain(link).effective_length_km[0]) or 0.0
        return edited(link, {"power_dbm": round(path_average_dbm + launch_over_average_db, 2), **changes})


# Under distributed gain, the spans only say where the noise is read.
CASES = {
    "distributed": Case("Distributed gain", 50, "distributed", -10, 10, 6),
    "25": Case("25 km spans", 25, "lumped", -7.7, 8.6, 4.8),
    "50": Case("50 km spans", 50, "lumped", -5.9, 5.8, 2.8),
    "100": Case("100 km spans", 100, "lumped", -3.3, 3.7, 1.5),
}
# The two that figures 1 and 5 compare.
EXTREME_CASES = ("distributed", "100")


def runs_for(link: Link) -> int:
    return RUNS_AT_500_KM if span_chain(link).distance_km[-1] <= LENGTH_KM else RUNS


def power_series(case: Case) -> list[Link]:
    """The links of figure 1's dots."""
    averages_dbm = [PATH_AVERAGE_DBM + step_db for step_db in _POWER_STEPS_DB]
    return [case.link(path_average_dbm=dbm, modulation=name) for name in FORMATS for dbm in averages_dbm]
