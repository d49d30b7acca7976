"""At which nonlinear SNR first-order theory goes wrong, by split-step alone.

The same symbols are sent at a power so low that first order is exact, and at rising powers. The error is
the first result, scaled with the cube of the power, minus the second. The SNR is the first-order one,
which is what the model reports.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.markdown_tables import markdown_table
from nlin_core import Link, simulate
from nlin_core.link.edit import edited

_LIMITS_DB = (0.1, 0.25, 0.5)
_SNRS_DB = (40, 35, 30, 27.5, 25, 22.5, 20, 17.5, 15, 12.5, 10)
_LOW_POWER_DBM = -50
_RUNS = 8


def _link(count: int, channels: int, span: dict[str, Any], **changes: Any) -> Link:
    fibre = {"length_km": 80, "loss_db_km": 0.2, "dispersion_ps_nm_km": 17, "gamma_per_w_km": 1.3}
    grid = {"spacing_ghz": 50, "symbol_rate_gbd": 32, "power_dbm": _LOW_POWER_DBM, "modulation": "16qam"}
    return edited(Link(spans=[fibre | span | {"count": count}], channels=grid | {"count": channels}), changes)


_PAPER: dict[str, Any] = {"polarization": "single", "back_propagation": True}
_LINKS = {
    "the paper's 5 × 100 km, QPSK": _link(5, 5, {"length_km": 100}, modulation="qpsk", **_PAPER),
    "the paper's distributed gain, QPSK": _link(
        1, 5, {"length_km": 500, "amplification": "distributed"}, modulation="qpsk", **_PAPER
    ),
    "1 × 80 km, 5 channels": _link(1, 5, {}),
    "10 × 80 km, 3 channels at 37.5 GHz": _link(10, 3, {}, spacing_ghz=37.5),
    "40 × 80 km, 1 channel": _link(40, 1, {}),
    "1 × 100 km, 1 channel, QPSK, one polarization": _link(
        1, 1, {"length_km": 100}, modulation="qpsk", polarization="single"
    ),
    "5 × 80 km at D = 2, 5 channels at 33 GHz": _link(5, 5, {"dispersion_ps_nm_km": 2}, spacing_ghz=33),
    "5 × 80 km at D = -2, 5 channels at 33 GHz": _link(5, 5, {"dispersion_ps_nm_km": -2}, spacing_ghz=33),
    "2 × 80 km at D = 0, 3 channels": _link(2, 3, {"dispersion_ps_nm_km": 0}),
}


def errors_db(link: Link) -> Iterator[tuple[float, float]]:
    """First-order SNR and first-order minus true NLIN, at rising powers until the last limit is passed."""
    low = simulate(link, runs=_RUNS)
    assert low.snr_nli_db is not None
    yield low.snr_nli_db, 0.0
    for snr_db in _SNRS_DB:
        power_dbm = _LOW_POWER_DBM + (low.snr_nli_db - snr_db) / 2
        high = simulate(edited(link, {"power_dbm": power_dbm}), runs=_RUNS)
        assert high.snr_nli_db is not None
        yield snr_db, high.snr_nli_db - snr_db
        if abs(high.snr_nli_db - snr_db) > max(_LIMITS_DB):
            return


def crossing(curve: list[tuple[float, float]], limit_db: float) -> str:
    """The SNR at which the error first passes the limit."""
    for (snr_before, error_before), (snr_db, error_db) in pairwise(curve):
        if abs(error_db) > limit_db:
            if snr_db == _SNRS_DB[0]:
                return f"above {snr_db:g}"
            return f"{np.interp(limit_db, np.abs([error_before, error_db]), [snr_before, snr_db]):.0f}"
    return f"below {curve[-1][0]:g}"


def main() -> None:
    rows = []
    for name, link in _LINKS.items():
        curve = list(errors_db(link))
        limits = {f"{limit_db:g} dB off at": crossing(curve, limit_db) for limit_db in _LIMITS_DB}
        rows.append({"link": name, **limits, "first order is": "high" if curve[-1][1] > 0 else "low"})
        print(name, *(f"{snr_db:g}: {error_db:+.2f}" for snr_db, error_db in curve[1:]), sep=" | ")
    print(f"\n{markdown_table(rows)}")


if __name__ == "__main__":
    main()
