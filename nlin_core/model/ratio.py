"""χ2/χ1 of many links of like spans at once: the curves of the paper's figure 4.

Like spans have a closed form for H, and one set of points serves every link, so a whole family of links
costs about as much as one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nlin_core.model.beats import CrossPhase
from nlin_core.model.geometry import Fibres, Geometry
from nlin_core.model.points import REPLICATES, Points
from nlin_core.model.response import like_spans_response
from nlin_core.model.terms import Partners, Term
from nlin_core.units import Floats

DEFAULT_POINTS = 2048


@dataclass(frozen=True)
class LikeSpans:
    """`count` spans of one fibre; no loss stands for distributed gain."""

    length_km: float
    count: int
    alpha_per_km: float


def chi_ratios(
    geometry: Geometry,
    beta2_ps2_km: float,
    links: Sequence[LikeSpans],
    seed: int,
    points: int = DEFAULT_POINTS,
) -> tuple[Floats, Floats]:
    """The ratio and its standard error for each link, with the geometry's spectrum and pre-dispersion."""
    spectrum, pre_dispersion_ps2 = geometry.spectrum, geometry.fibres.pre_dispersion_ps2
    length_km, count, alpha_per_km = np.array([(s.length_km, s.count, s.alpha_per_km) for s in links]).T
    # Points spread evenly in log θ, from the longest link's peak to the shortest reach, suit them all.
    reach_km = np.minimum(length_km * count, 1 / np.maximum(alpha_per_km, 1e-12))
    scales_km = np.geomspace(reach_km.min(), (length_km * count).max(), 4)
    stand_in = Fibres(scales_km, 1 / scales_km, np.full(4, beta2_ps2_km), scales_km**-0.5, pre_dispersion_ps2)
    region = CrossPhase(replace(geometry, fibres=stand_in))

    uniform = Points(seed, stream=3).take(region.dimensions + 1, 0, points // REPLICATES)
    beats = region.draw(uniform[: region.dimensions])
    partners = Partners(spectrum, region.density, beats, tuple(Term)[:2], uniform[region.dimensions :])
    theta = np.array(partners.theta)
    # χ1 takes twice the second-order term and χ2 four times the fourth-order one.
    chi = np.zeros((2, len(links), REPLICATES))
    for index, spans in enumerate(links):
        response = like_spans_response(
            theta, spans.length_km, spans.count, spans.alpha_per_km, beta2_ps2_km, pre_dispersion_ps2
        )
        for part in partners.contributions:
            product = (response[part.left] * response[part.right].conj()).real * part.weight
            chi[part.term, index] += (2, 4)[part.term] * product.reshape(REPLICATES, -1).sum(axis=1)
    chi1, chi2 = chi.mean(axis=2)
    ratio = chi2 / chi1
    return ratio, (chi[1] - ratio[:, None] * chi[0]).std(axis=1, ddof=1) / (chi1 * np.sqrt(REPLICATES))
