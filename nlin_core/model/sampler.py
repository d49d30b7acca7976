"""The running sums of each region, extended a batch at a time in bounded memory."""

import numpy as np

from nlin_core.model.beats import Beats, CrossPhase, FourWave, Region, SelfChannel
from nlin_core.model.columns import columns_for
from nlin_core.model.geometry import Geometry
from nlin_core.model.points import REPLICATES, Points
from nlin_core.model.response import partial_sums
from nlin_core.model.sums import ProductSums, SelfChannelSums
from nlin_core.model.terms import Partners, Term
from nlin_core.units import Floats

_BATCH_POINTS = 512


class Sampler:
    """`sums` is [replicate, span, column], over the first `points` points of each replicate."""

    def __init__(self, geometry: Geometry, region: Region, index: int, seed: int) -> None:
        self._geometry, self._region, self._index = geometry, region, index
        self._columns = columns_for(geometry.spectrum)
        self._is_self = isinstance(region, SelfChannel)
        # Beside the point's own dimensions: two for the partners' places, or one and the nodes' shift.
        self._partnered, spare = (tuple(Term)[:3], 2) if self._is_self else (tuple(Term)[:4], 2)
        if isinstance(region, CrossPhase):
            self._partnered, spare = tuple(Term)[:2], 0
        self._dimensions = region.dimensions + spare + (not geometry.spectrum.is_square)
        self._sequence = Points(seed, index, parts=2 if self._is_self else 1)
        self.points = 0
        self.sums = np.zeros((REPLICATES, len(geometry.fibres), len(self._columns)))

    @property
    def work_per_point(self) -> float:
        """Nominal seconds for one point of every replicate; the nanoseconds are rough measurements."""
        fibres, is_square = self._geometry.fibres, self._geometry.spectrum.is_square
        evaluations = len(self._partnered) + self._is_self + (not is_square)
        each_ns = (130 if is_square else 250) + 15 * len(fibres.runs) + 3 * len(fibres)
        return 1e-9 * REPLICATES * evaluations * each_ns

    def extend_to(self, points: int) -> None:
        for start in range(self.points, points, _BATCH_POINTS):
            self._add_batch(self._sequence.take(self._dimensions, start, min(start + _BATCH_POINTS, points)))
        self.points = points

    def _add_batch(self, uniform: Floats) -> None:
        fibres, spectrum, region = self._geometry.fibres, self._geometry.spectrum, self._region
        beats, spare = region.draw(uniform[: region.dimensions]), uniform[region.dimensions :]
        partners = Partners(spectrum, region.density, beats, self._partnered, spare)
        by_family, by_format = self._shares(beats)
        sums: list[tuple[Term, ProductSums]] = []
        for part in partners.contributions:
            weights = part.weight * (by_family if part.term == Term.SECOND_ORDER else by_format)
            sums.append((part.term, ProductSums(part.left, part.right, weights, len(fibres))))
        accumulators: list[ProductSums | SelfChannelSums] = [summed for _, summed in sums]
        if self._is_self:
            node_shift = spare[1].reshape(REPLICATES, -1)[:, 0]
            accumulators.append(SelfChannelSums(spectrum, beats, node_shift, len(fibres)))

        for span, response in enumerate(partial_sums(fibres, np.array(partners.theta))):
            for accumulator in accumulators:
                accumulator.add(span, response)

        for term, summed in sums:
            self.sums[:, :, self._columns.of(self._index, term)] += summed.result()
        if self._is_self:
            for term, values in zip(
                tuple(Term)[3:], np.moveaxis(accumulators[-1].result(), 2, 0), strict=True
            ):
                self.sums[:, :, self._columns.of(self._index, term)] += values[:, :, None] * by_format[:, 0]

    def _shares(self, beats: Beats) -> tuple[Floats, Floats]:
        """How a point's weight spreads over a term's columns, as [column, point]: by family alone, and by
        family and then the format basis of channel c."""
        spectrum = self._geometry.spectrum
        by_family = np.ones((1, 1))
        if isinstance(self._region, FourWave):
            zero, a, b, c = spectrum.zero, beats.a, beats.b, beats.c
            other = np.where(c != zero, c, np.where(b != zero, b, a))
            one_other = ((a == zero) | (a == other)) & ((b == zero) | (b == other))
            by_family = np.array([one_other, ~one_other], dtype=np.float64)
        if spectrum.format_basis.shape[1] == 1:
            return by_family, by_family
        by_format = by_family[:, None] * spectrum.format_basis.T[:, np.atleast_1d(beats.c)]
        return by_family, by_format.reshape(-1, by_format.shape[2])


def samplers_for(geometry: Geometry, seed: int) -> list[Sampler]:
    """One for each region that the link has, in the order of `REGION_FAMILIES`."""
    regions: list[Region] = [SelfChannel(geometry)]
    if len(geometry.spectrum) > 1:
        regions += [CrossPhase(geometry), FourWave(geometry)]
    return [Sampler(geometry, region, index, seed) for index, region in enumerate(regions)]
