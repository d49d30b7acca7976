"""How far the link could go, by repeating its spans and integrating the longer link."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from nlin_core.budget.gsnr import NoiseRatios, noise_ratios
from nlin_core.link.parameters import MAX_SPANS
from nlin_core.link.schema import Link, span_chain
from nlin_core.model.noise import Noise
from nlin_core.units import Floats, from_db

_HEADROOM = 1.1


@dataclass(frozen=True)
class Reach:
    """The last amplifier site at which the best power still meets the required SNR.

    It is a lower bound if the signal was still good where the search had to stop.
    """

    reach_km: float
    reach_spans: int
    reach_is_lower_bound: bool


@dataclass(frozen=True, eq=False)
class LongerLink:
    """The link continued until it fails, with the full model's noise and the GN model's."""

    distance_km: Floats
    can_end_here: NDArray[np.bool_]
    ratios: NoiseRatios
    gn_ratios: NoiseRatios

    def reach(self, ratios: NoiseRatios, required_snr_db: float) -> Reach:
        fails = ratios.least_total > from_db(-required_snr_db)
        good_ends = np.flatnonzero(self.can_end_here & ~np.logical_or.accumulate(fails))
        spans = int(good_ends[-1]) + 1 if good_ends.size else 0
        return Reach(float(self.distance_km[spans - 1]) if spans else 0.0, spans, not fails.any())


def continued_until_it_fails(
    link: Link, noise: Noise, required_snr_db: float | None, noise_of: Callable[[Link], Noise]
) -> LongerLink:
    """A link that has failed already, has no requirement, or ends without an amplifier is not continued."""
    own_spans, longer, longer_noise = noise.distance_km.size, link, noise
    while True:
        # The link's own spans keep their more accurate figures.
        ratios, gn_ratios = (
            noise_ratios(longer, np.append(own.values, further.values[own_spans:]) / noise.power_w)
            for own, further in ((noise.total, longer_noise.total), (noise.gn, longer_noise.gn))
        )
        can_end_here = np.array([span.amplification != "none" for span in longer.spans])[
            span_chain(longer).row
        ]
        can_end_here[own_spans - 1] = True
        result = LongerLink(longer_noise.distance_km, can_end_here, ratios, gn_ratios)
        spans = result.distance_km.size
        if required_snr_db is None or spans == MAX_SPANS or link.spans[-1].amplification == "none":
            return result
        allowed = from_db(-required_snr_db) - ratios.transceiver
        used = min(ratios.least_total[-1], gn_ratios.least_total[-1]) - ratios.transceiver
        if used > allowed:
            return result
        # Noise grows about in proportion to distance. Powers of two let nearby settings share an integral.
        estimate = _HEADROOM * spans * allowed / max(used, allowed / MAX_SPANS, 1e-300)
        longer = _repeated(link, min(2 ** int(np.ceil(np.log2(max(estimate, spans + 1)))), MAX_SPANS))
        longer_noise = noise_of(longer)


def _repeated(link: Link, span_count: int) -> Link:
    if len(link.spans) == 1:
        return link.replace(spans=[link.spans[0].model_copy(update={"count": span_count})])
    spans = []
    for span in cycle(link.spans):
        spans.append(span.model_copy(update={"count": min(span.count, span_count)}))
        span_count -= span.count
        if span_count <= 0:
            break
    return link.replace(spans=spans)
