"""The simulator against reference measurements and against closed forms for a whole link."""

import math

import pytest

from nlin_core import simulate
from nlin_core.splitstep.execute import execute
from nlin_core.splitstep.options import Options
from nlin_core.splitstep.plan import make_plan, refined
from tests.links import REFERENCES, paper_link, reference_link, references_with

QUICK_RUNS = {
    "dense-low-dispersion-dual": 16,
    "mixed-channels": 12,
    "mixed-fibres": 12,
    "one-channel-1x100km-qpsk": 64,
    "one-channel-dual-3x80km-16qam": 32,
    "paper-5x100km-qpsk": 8,
    "paper-predispersed-1x100km": 12,
    "roll-off-0.2": 12,
    "zero-dispersion": 64,
}


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        *QUICK_RUNS.items(),
        *(pytest.param(name, 64, marks=pytest.mark.slow) for name in references_with("split_step")),
    ],
)
def test_reference_measurements_are_met_within_three_standard_errors(name, runs):
    result, reference = simulate(reference_link(name), runs=runs), REFERENCES[name]["split_step"]
    stderr_w = math.hypot(result.nlin_stderr_w, reference["nlin_stderr_w"])
    assert abs(result.nlin_w - reference["nlin_w"]) < 3 * stderr_w
    assert result.nlin_stderr_w < 0.03 * result.nlin_w
    assert result.warnings == ()


def test_a_gaussian_channel_without_dispersion_has_its_closed_form():
    # Third-order distortion of Gaussian noise is 2φ²P, and two thirds of it fall inside a square band.
    link = paper_link(
        dispersion_ps_nm_km=0, channel_count=1, modulation="gaussian", back_propagation=False, power_dbm=-20
    )
    alpha_per_km = 0.02 * math.log(10)
    phase_rad = 5 * 1.3 * 1e-5 * 0.99 / alpha_per_km
    result = simulate(link, runs=64)
    assert result.nlin_w == pytest.approx(4 / 3 * phase_rad**2 * 1e-5, abs=3 * result.nlin_stderr_w)
    assert result.nlin_stderr_w < 0.02 * result.nlin_w


@pytest.mark.parametrize(
    "changes",
    [{}, {"amplification": "distributed", "length_km": 40}, {"channel_under_test": 1, "channel_count": 3}],
    ids=["lumped", "distributed", "edge channel"],
)
def test_finer_steps_and_samples_change_nothing_that_counts(changes):
    # One span of QPSK has the least real noise to hide false noise behind.
    plan = make_plan(paper_link(span_count=1, **changes), Options(symbols=512, runs=2))
    finer = refined(plan, steps=2.5, samples=1.5)
    assert execute(plan).nlin_w == pytest.approx(execute(finer).nlin_w, rel=0.004, abs=0)


def test_figure_2_has_arcs_for_16qam_and_rounder_clouds_otherwise():
    def share(**changes):
        link = paper_link(channel_count=3, span_count=3, power_dbm=-10, **changes)
        return simulate(link, symbols=1024, runs=4).phase_noise_share

    arcs = share(modulation="16qam", amplification="distributed")
    assert arcs > 0.75
    assert arcs - 0.2 > share(modulation="16qam") > share(modulation="qpsk") + 0.15
