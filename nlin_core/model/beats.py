"""Drawing the frequencies f1, f2, f3 that beat into f = f1 - f2 + f3 in the channel under test.

A point is held as f, x = f - f3 and y = f - f1, so that θ = 4π²xy loses no digits. The three regions
below cover every triple of channels (a, b, c) once.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from nlin_core.model.geometry import Geometry
from nlin_core.model.theta_density import ThetaDensity
from nlin_core.units import Floats

FOUR_PI_SQUARED = 4 * math.pi**2

Channels = NDArray[np.intp] | int


@dataclass(frozen=True)
class Beats:
    """Points with their channels. The mean of `weight` · g is the integral of S(f1) S(f2) S(f3) · g, with
    each spectral density S at its channel's top level. `b_is_c` is the share of a point's weight that
    belongs to triples with b = c, and `likelihood` the θ-density at the point. A region may say where in c
    the b = c partner goes (`partner_share`), and give the weight before f was drawn (`plane_weight`)."""

    f: Floats
    x: Floats
    y: Floats
    a: Channels
    b: Channels
    c: Channels
    theta: Floats
    likelihood: Floats
    weight: Floats
    b_is_c: Floats | float
    partner_share: Floats | None = None
    plane_weight: Floats | None = None


class Region(Protocol):
    """`dimensions` counts the uniform numbers that `draw` takes."""

    dimensions: ClassVar[int]
    density: ThetaDensity

    def draw(self, uniform: Floats) -> Beats:
        """Map points of the unit cube, [dimension, point], into the region."""


class CrossPhase:
    """The triples (0, c, c) and (c, c, 0). θ is drawn first, then a neighbour that can reach it."""

    dimensions: ClassVar[int] = 5

    def __init__(self, geometry: Geometry) -> None:
        self._spectrum = spectrum = geometry.spectrum
        self._own_width = own_width = float(spectrum.width_thz[spectrum.zero])
        neighbours = np.delete(np.arange(len(spectrum)), spectrum.zero)
        distance, width = np.abs(spectrum.centre_thz[neighbours]), spectrum.width_thz[neighbours]
        reach = FOUR_PI_SQUARED * np.minimum(width, own_width) * (distance + np.abs(width - own_width) / 2)
        order = np.argsort(-reach, kind="stable")
        self._neighbours, self._negative_reach = neighbours[order], -reach[order]
        self._chance = (spectrum.density[neighbours] ** 2 * width / distance)[order]
        self._chance_within = np.cumsum(self._chance)
        # Formats differ where H varies across a neighbour, and there the total is hardest to get right.
        relative_width = float(self._chance @ (width / distance)[order] / self._chance_within[-1])
        varies_ps2 = relative_width * float(np.abs(geometry.fibres.accumulated_ps2).max()) / 3
        self.density = ThetaDensity(
            geometry.fibres,
            float(reach.max()),
            lambda theta: self._chance_at(theta) * (1 - 0.5 / (1 + (theta * varies_ps2) ** 2)),
        )

    def draw(self, uniform: Floats) -> Beats:
        spectrum = self._spectrum
        theta = self.density.quantile(uniform[0])
        likelihood = self.density.at(theta)
        available = self._chance_at(theta)
        pick = np.searchsorted(self._chance_within, uniform[2] * available)
        c = self._neighbours[pick]
        centre, width = spectrum.centre_thz[c], spectrum.width_thz[c]
        # f and f3 sit at shares r and s of the ranges that y leaves them: θ/4π² = y(slope - y(s - r)).
        # The partner's distance from s decides χ2, so it gets a leading dimension of its own.
        signed = 2 * uniform[1] - 1
        room = np.sqrt(1 - np.abs(signed))
        apart = np.copysign(1 - room, signed)
        s, r = room * (uniform[3] - 0.5) - apart / 2, uniform[4] - 0.5
        slope = np.abs(centre) + width * s - self._own_width * r
        product = theta / FOUR_PI_SQUARED
        jacobian = np.sqrt(np.maximum(slope**2 - 4 * (s - r) * product, 1e-30))
        y = np.minimum(2 * product / (slope + jacobian), np.minimum(width, self._own_width))
        own_range = self._own_width - y
        side = np.sign(centre)
        # Four: negative y mirrors positive y, and (c, c, 0) mirrors (0, c, c).
        level = (4 / FOUR_PI_SQUARED * spectrum.density[spectrum.zero]) * (
            spectrum.density[self._neighbours] ** 2 / self._chance
        )
        weight = level[pick] * available * own_range * (width - y) / (likelihood * jacobian)
        x = -side * (slope - y * (s - r))
        f = y / 2 + side * own_range * r
        partner_share = 0.5 + side * (s + apart)
        return Beats(
            f, x, y, spectrum.zero, c, c, FOUR_PI_SQUARED * x * y, likelihood, weight, 0.5, partner_share
        )

    def _chance_at(self, theta: Floats) -> Floats:
        """The summed chances of the neighbours whose θ goes this far."""
        return self._chance_within[np.searchsorted(self._negative_reach[1:], -theta)]


class _Triples:
    """Draws within given triples: y on a logarithmic scale, then x through θ, then f."""

    def __init__(self, geometry: Geometry, farthest_thz: float) -> None:
        self._spectrum = geometry.spectrum
        self.density = ThetaDensity(geometry.fibres, FOUR_PI_SQUARED * farthest_thz**2)

    def _within(
        self,
        a: Channels,
        b: Channels,
        c: Channels,
        uniform: Floats,
        weight: Floats | float,
        b_is_c: Floats | float,
    ) -> Beats:
        spectrum = self._spectrum
        low, high, zero = spectrum.low_thz, spectrum.high_thz, spectrum.zero
        (low_a, high_a), (low_b, high_b), (low_c, high_c) = ((low[i], high[i]) for i in (a, b, c))

        y_scale = self.density.typical / (FOUR_PI_SQUARED * np.maximum(np.abs(low_c), np.abs(high_c)))
        least = np.arcsinh(np.maximum(low[zero] - high_a, low_c - high_b) / y_scale)
        most = np.arcsinh(np.minimum(high[zero] - low_a, high_c - low_b) / y_scale)
        y = y_scale * np.sinh(least + uniform[0] * (most - least))
        y[y == 0] = 1e-20
        weight = weight * np.maximum(most - least, 0) * np.sqrt(y * y + y_scale * y_scale)

        f_low, f_high = np.maximum(low[zero], low_a + y), np.minimum(high[zero], high_a + y)
        f3_low, f3_high = np.maximum(low_c, low_b + y), np.minimum(high_c, high_b + y)
        theta_per_x = FOUR_PI_SQUARED * y
        start = self.density.cumulative(theta_per_x * (f_low - f3_high))
        mass = self.density.cumulative(theta_per_x * (f_high - f3_low)) - start
        share = start + uniform[1] * mass
        theta = np.copysign(self.density.quantile(np.abs(share)), share)
        likelihood = self.density.at(theta)
        x = theta / theta_per_x

        f_low, f_high = np.maximum(f_low, f3_low + x), np.minimum(f_high, f3_high + x)
        f_range = np.maximum(f_high - f_low, 0)
        level = spectrum.density[a] * spectrum.density[b] * spectrum.density[c]
        weight *= level * np.abs(mass / theta_per_x) / likelihood
        f = f_low + uniform[2] * f_range
        return Beats(f, x, y, a, b, c, theta, likelihood, weight * f_range, b_is_c, plane_weight=weight)


class SelfChannel(_Triples):
    """The triple (0, 0, 0)."""

    dimensions: ClassVar[int] = 3

    def __init__(self, geometry: Geometry) -> None:
        super().__init__(geometry, float(geometry.spectrum.width_thz[geometry.spectrum.zero]) / 2 * 1.0001)

    def draw(self, uniform: Floats) -> Beats:
        zero = self._spectrum.zero
        return self._within(zero, zero, zero, uniform, weight=1.0, b_is_c=1.0)


class FourWave(_Triples):
    """All other triples. Drawing a and c, then a b that fits, keeps the cost flat in the channel count."""

    dimensions: ClassVar[int] = 6

    def __init__(self, geometry: Geometry) -> None:
        spectrum = geometry.spectrum
        own_width = float(spectrum.width_thz[spectrum.zero])
        super().__init__(geometry, float(max(-spectrum.low_thz[0], spectrum.high_thz[-1])) + own_width / 2)
        distance = np.abs(spectrum.centre_thz)
        distance[spectrum.zero] = np.partition(distance, 1)[1]
        chance = spectrum.power / (1 + FOUR_PI_SQUARED * own_width * distance / self.density.typical) ** 2
        # Channel 0 mixes here only across a guard band, so it matters less the wider those are.
        guard = float(np.min(spectrum.low_thz[1:] - spectrum.high_thz[:-1])) / own_width
        chance[spectrum.zero] *= 0.5 + 1.2 * max(1 - guard, 0) ** 3
        self._chance = chance / chance.sum()
        self._chance_below = np.cumsum(self._chance)[:-1]
        self._borders = (spectrum.high_thz[:-1] + spectrum.low_thz[1:]) / 2

    def draw(self, uniform: Floats) -> Beats:
        spectrum = self._spectrum
        low, high, zero = spectrum.low_thz, spectrum.high_thz, spectrum.zero
        a, c = np.searchsorted(self._chance_below, uniform[:2])
        first = np.searchsorted(high, low[a] + low[c] - high[zero], side="right")
        count = np.searchsorted(low, high[a] + high[c] - low[zero]) - first
        # Most of a pair's mixing falls on the b at the sum of their centres. If a or c is channel 0, that
        # triple belongs to another region and is skipped; otherwise it is favoured.
        middle = np.searchsorted(self._borders, spectrum.centre_thz[a] + spectrum.centre_thz[c])
        has_zero = (a == zero) | (c == zero)
        count -= has_zero
        even_share = np.where(has_zero | (middle < first) | (middle >= first + count), 1.0, 0.35)
        b = first + (uniform[2] / even_share * count).astype(np.intp)
        b = np.where(uniform[2] < even_share, b + (has_zero & (b >= middle)), middle).clip(
            max=len(spectrum) - 1
        )
        chance_of_b = even_share / np.maximum(count, 1) + (1 - even_share) * (b == middle)
        weight = (count > 0) / (self._chance[a] * self._chance[c] * chance_of_b)
        # H is symmetric in a and c. Make b = c where either could be, and otherwise y the smaller offset.
        distance = np.abs(spectrum.centre_thz)
        swap = (b == a) | ((b != c) & (distance[a] > distance[c]))
        a, c = np.where(swap, c, a), np.where(swap, a, c)
        return self._within(a, b, c, uniform[3:], weight, b_is_c=(b == c) * np.where(a == c, 1.0, 0.5))
