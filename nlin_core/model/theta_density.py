"""Where to put the points: a density in θ that imitates |H(θ)|².

It only has to be positive for the integrals to be right. The closer it is, the fewer points they take.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from nlin_core.model.geometry import Fibres
from nlin_core.units import Floats

# Cells are even up to this much phase per span, and grow in proportion to θ beyond it.
_EVEN_PHASE = 30.0
_FEWEST_CELLS, _MOST_CELLS = 64, 2**15
# A power below 1 widens the peaks, which serves the shorter partial links and covers a poor imitation.
_TEMPER = 0.95
_SPAN_CLASSES = 4


class ThetaDensity:
    """A piecewise constant density, even in θ, on |θ| ≤ `largest`. Its integral from 0 to `largest` is 1.

    `shape` multiplies the imitation of |H|² by what else the integrand does with θ.
    """

    def __init__(
        self, fibres: Fibres, largest: float, shape: Callable[[Floats], Floats] | None = None
    ) -> None:
        span_ps2 = float(np.abs(np.diff(fibres.accumulated_ps2)).mean())
        self._knee = _EVEN_PHASE / max(span_ps2, _EVEN_PHASE / largest)
        extent = math.log1p(largest / self._knee)
        # A peak of N like spans is 2π/N wide in phase.
        self._step = min(max(1 / (_EVEN_PHASE * len(fibres)), extent / _MOST_CELLS), extent / _FEWEST_CELLS)
        cells = math.ceil(extent / self._step - 1e-6)
        self._edges = self._knee * np.expm1(np.arange(cells + 1) * self._step)
        self._edges[-1] = largest
        widths = np.diff(self._edges)
        middles = self._edges[:-1] + widths / 2
        heights = _imitation(fibres, middles, widths) ** _TEMPER
        if shape is not None:
            heights *= shape(middles)
        self._heights = heights / (heights @ widths)
        self._below = np.append(0, np.cumsum(self._heights * widths))

    def at(self, theta: Floats) -> Floats:
        return self._heights.take(self._cell(np.abs(theta)), mode="clip")

    def cumulative(self, theta: Floats) -> Floats:
        """The integral from 0 to θ, so negative for negative θ."""
        size = np.abs(theta)
        cell = np.minimum(self._cell(size), self._heights.size - 1)
        return np.copysign(self._below[cell] + self._heights[cell] * (size - self._edges[cell]), theta)

    def quantile(self, share: Floats) -> Floats:
        """The inverse of `cumulative`, for shares from 0 to 1."""
        return np.interp(share, self._below, self._edges)

    @cached_property
    def typical(self) -> float:
        """The θ by which H has begun to fall."""
        return float(self.quantile(np.array(0.2)))

    def _cell(self, size: Floats) -> np.ndarray:
        return (np.log(size / self._knee + 1, dtype=np.float32) * (1 / self._step)).astype(np.intp)


def _imitation(fibres: Fibres, theta: Floats, cell_width: Floats) -> Floats:
    """Each span's Lorentzian times the comb of peaks of their interference, plus the whole link's peak."""
    amplitude = fibres.strength * fibres.effective_length_km
    spread_ps2 = float(np.ptp(fibres.accumulated_ps2))
    whole_link = amplitude.sum() ** 2 / (1 + (theta * (spread_ps2 / 2)) ** 2)

    reach_ps2 = np.minimum(np.abs(fibres.beta2_ps2_km) / np.maximum(fibres.alpha_per_km, 1e-12), spread_ps2)
    classes = np.array_split(np.argsort(reach_ps2), min(_SPAN_CLASSES, len(fibres.runs)))
    spans = sum(
        (amplitude[members] ** 2).sum() / (1 + (theta * reach_ps2[members].mean()) ** 2)
        for members in classes
    )

    # The Poisson kernel is the mean array factor of spans whose phases correlate by `coherence`.
    steps_ps2 = np.diff(fibres.accumulated_ps2[:: _period(fibres)])
    blur = (theta * steps_ps2.std()) ** 2 / 2 + cell_width * (abs(steps_ps2.mean()) / 2)
    coherence = max(0, 1 - 2 / steps_ps2.size) * np.exp(-np.minimum(blur, 30))
    cosine = np.cos((theta * steps_ps2.mean()).astype(np.float32))
    comb = (1 - coherence**2) / ((1 - coherence) ** 2 + 2 * coherence * (1 - cosine))
    return spans * comb + whole_link / 2


def _period(fibres: Fibres) -> int:
    """After how many spans the dispersion map repeats; 1 if it does not."""
    steps_ps2 = fibres.beta2_ps2_km * fibres.length_km
    for period in np.flatnonzero(steps_ps2[1 : len(fibres) // 2 + 1] == steps_ps2[0]) + 1:
        if (steps_ps2[period:] == steps_ps2[:-period]).all():
            return int(period)
    return 1
