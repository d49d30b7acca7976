"""The sidebands of a roll-off's power ripple, against a closed form and split-step."""

import math

import pytest

from nlin_core import Link, compute, simulate

FIBRE = {"length_km": 10, "loss_db_km": 0, "dispersion_ps_nm_km": 0, "gamma_per_w_km": 1}


def channel(offset_ghz, rate_gbd, power_dbm, roll_off, modulation="qpsk"):
    keys = ("offset_ghz", "symbol_rate_gbd", "power_dbm", "roll_off", "modulation")
    return dict(zip(keys, (offset_ghz, rate_gbd, power_dbm, roll_off, modulation), strict=True))


def test_a_gaussian_neighbours_ripple_has_a_closed_form():
    link = Link(
        spans=[FIBRE],
        channels=[channel(0, 64, -50, 0), channel(120, 8, -10, 1, "gaussian")],
        channel_under_test=1,
        polarization="single",
    )
    got = compute(link).to_dict()
    # χ1 leaves the ripple out. Its Fourier coefficient is β/π, and 7/8 of each sideband falls in band.
    sidebands_w = got["terms_w"]["xpm"] - got["chi1_per_w2"] * 1e-8**3
    assert sidebands_w == pytest.approx(1e-8 * (2 * 10 * 1e-4) ** 2 * 2 / math.pi**2 * 7 / 8, rel=0.02, abs=0)


@pytest.mark.parametrize("polarization", ["single", "dual"])
@pytest.mark.parametrize(
    ("channels", "dispersion"),
    [
        ([channel(0, 32, -10, 1, "16qam")], 0),
        ([channel(0, 32, -10, 0.5)], 8),
        ([channel(0, 64, -30, 0), channel(120, 8, -10, 1)], 1),
        ([channel(0, 16, -25, 0.5), channel(45, 32, -10, 1)], 0),
        ([channel(0, 32, -10, 1), channel(45, 20, -5, 0.2), channel(-70, 32, -8, 0.8)], 1),
    ],
)
def test_large_roll_offs_at_low_dispersion_match_split_step(channels, dispersion, polarization):
    spans = [FIBRE | {"dispersion_ps_nm_km": dispersion}]
    link = Link(spans=spans, channels=channels, channel_under_test=1, polarization=polarization)
    model, measured = compute(link, tolerance_db=0.04), simulate(link, runs=96)
    error = math.hypot(model.nlin_stderr_w, measured.nlin_stderr_w)
    assert abs(model.nlin_w - measured.nlin_w) < 3.5 * error < 0.08 * measured.nlin_w
