"""Computing the links that the χ2/χ1 plot sets beside the user's."""

import numpy as np

from callbacks.effort import SEED, Effort
from layouts.plots.ratio import RatioCurve, RatioViews
from nlin_core.assessment import Assessment
from nlin_core.errors import LinkError
from nlin_core.link.edit import edited
from nlin_core.link.schema import span_chain
from nlin_core.model.noise import Estimate
from nlin_core.model.ratio import RatioCurves
from nlin_core.units import NEPER_PER_DB

_COUNTS = (1, 2, 3, 5, 10, 20, 50, 100, 300, 1000)
_LEAST_COUNTS, _SHORTEST_SPAN_KM = 5, 10
_LENGTH_SHARES = np.array([0.02, 0.08, 0.2, 0.5, 1])
_POINTS, _ROUGH_POINTS = 2048, 512


def ratio_views(assessment: Assessment, effort: Effort) -> RatioViews | None:
    link, noise = assessment.link, assessment.noise
    if noise.chi_ratio is None:
        return None
    chain = span_chain(link)
    total_km, count = float(chain.distance_km[-1]), len(chain)
    beta2_ps2_km = float(chain.beta2_ps2_km @ chain.length_km) / total_km
    alpha_per_km = (
        NEPER_PER_DB * max(sum(span.count * span.fibre_loss_db for span in link.spans), 0) / total_km
    )
    most = max(total_km / _SHORTEST_SPAN_KM, count)
    counts = _COUNTS[: max(_LEAST_COUNTS, int(np.searchsorted(_COUNTS, most)) + 1)]
    is_distributed = all(span.amplification == "distributed" for span in link.spans)
    # With like lumped spans the link is itself on the first curve, and is known more accurately.
    is_on_curve = len(noise.geometry.fibres.runs) == 1 and not is_distributed
    others = sorted({*counts, count} - ({count} if is_on_curve else set()))

    def compute(rough: bool) -> tuple[Estimate, Estimate]:
        curves = RatioCurves(noise.geometry, beta2_ps2_km, SEED, _ROUGH_POINTS if rough else _POINTS)
        lengths_km = (total_km * _LENGTH_SHARES).tolist()
        return curves.by_span_count(total_km, alpha_per_km, others), curves.with_distributed_gain(lengths_km)

    by_count, distributed = effort.cached(f"ratios:{noise.geometry.key}:{alpha_per_km:.9g}", compute)
    if is_on_curve:
        at = int(np.searchsorted(others, count))
        own = noise.chi_ratio
        by_count = Estimate(
            np.insert(by_count.values, at, own.value), np.insert(by_count.stderrs, at, own.stderr)
        )
    along = _with_amplifiers(assessment) if is_distributed else noise.chi_ratio
    name = "Lumped amplifiers" if is_distributed or is_on_curve else "These spans"
    return RatioViews(
        total_km=total_km,
        by_count=RatioCurve("Lumped amplifiers", np.array(sorted({*counts, count}), float), by_count),
        by_length=[RatioCurve(name, noise.distance_km, along)] if along else [],
        distributed=RatioCurve("Distributed gain", total_km * _LENGTH_SHARES, distributed),
        distributed_at_total=distributed.value,
        current=(count, total_km, noise.chi_ratio.value),
    )


def _with_amplifiers(assessment: Assessment) -> Estimate | None:
    try:
        return assessment.noise_of(edited(assessment.link, {"amplification": "lumped"})).chi_ratio
    except LinkError:
        # The spans are too long to be crossed without gain.
        return None
