"""The integrals of each family, as products of H at a drawn point and at partners of it.

A partner shares some frequencies with the point and takes the others uniformly. Either could have been the
point, so each pair is weighted by the balance heuristic, which tames a partner that lands on a peak of H.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nlin_core.model.beats import FOUR_PI_SQUARED, Beats, Channels
from nlin_core.model.geometry import Spectrum
from nlin_core.model.images import Tone, amplitude_at, draw_images, tone_at
from nlin_core.model.theta_density import ThetaDensity
from nlin_core.units import Floats


class Term(IntEnum):
    """The rows of the table in docs/model.md."""

    SECOND_ORDER = 0
    B_IS_C = 1
    A_IS_C = 2
    SIXTH_ORDER = 3
    MEAN_GAIN = 4


@dataclass(frozen=True)
class Contribution:
    """weight · Re H(θ[left]) H*(θ[right]) for each point; evaluation 0 is the point itself."""

    term: Term
    left: int
    right: int
    weight: Floats


class Partners:
    """Collects the values of θ at which H is needed, and what each product of two of them contributes."""

    def __init__(
        self,
        spectrum: Spectrum,
        density: ThetaDensity,
        beats: Beats,
        terms: tuple[Term, ...],
        uniform: Floats,
    ) -> None:
        """The terms are separate integrals, so they share `uniform`: up to two places, then the images."""
        self._spectrum, self._density, self._beats = spectrum, density, beats
        self._image_choice = None if spectrum.is_square else uniform[-1]
        self.theta = [beats.theta]
        self.contributions: list[Contribution] = []
        self._add_second_order_and_b_is_c(uniform[0] if beats.partner_share is None else beats.partner_share)
        if Term.A_IS_C in terms:
            self._add_a_is_c(uniform[0])
        if Term.SIXTH_ORDER in terms:
            self._add_sixth_order(uniform[:2])

    def _add_second_order_and_b_is_c(self, uniform: Floats) -> None:
        beats, spectrum = self._beats, self._spectrum
        shared_amplitude, (f1_shift, f_shift) = self._images([(0, 1)], beats.c)
        theta, span_thz, free_amplitude = self._slide(
            beats.f + f_shift, beats.y + (f_shift - f1_shift), uniform
        )
        balance = self._balance(theta)
        weight = (
            beats.b_is_c * balance * shared_amplitude * free_amplitude * span_thz / spectrum.rate_thz[beats.c]
        )
        partner = self._add(Term.B_IS_C, theta, weight)

        # Where the partner is as good a point, |H|² is averaged over both. Second and fourth order then
        # cancel point by point, as they nearly do for QPSK, and the difference has little variance.
        share = balance / 2
        if not (spectrum.is_square and isinstance(beats.b_is_c, float)):
            share = share * ((beats.b_is_c > 0) & (f1_shift == 0) & (f_shift == 0))
        own_weight = beats.weight * np.where(share > 0, share, 1) * self._amplitude**2
        partner_weight = beats.weight * share
        if not spectrum.is_square:
            f1, *_, f = self._tones
            partner_weight *= (f1.amplitude * f.amplitude * free_amplitude) ** 2
            self._add_second_order_images()
        self.contributions += [
            Contribution(Term.SECOND_ORDER, 0, 0, own_weight),
            Contribution(Term.SECOND_ORDER, partner, partner, partner_weight),
        ]

    def _add_second_order_images(self) -> None:
        beats = self._beats
        amplitude, (f1_shift, _, f3_shift, f_shift) = self._images([(0, 1), (1, -1), (2, 1)], None)
        theta = FOUR_PI_SQUARED * (beats.x + (f_shift - f3_shift)) * (beats.y + (f_shift - f1_shift))
        self._add(Term.SECOND_ORDER, theta, amplitude * self._balance(theta))

    def _add_a_is_c(self, uniform: Floats) -> None:
        beats, spectrum, c = self._beats, self._spectrum, self._beats.c
        amplitude, (f2_shift, f_shift) = self._images([(1, -1)], c)
        f = beats.f + f_shift
        middle = (f + self._frequencies[1] + f2_shift) / 2
        half_span = np.maximum(spectrum.width_thz[c] / 2 - np.abs(middle - spectrum.centre_thz[c]), 0)
        # Exchanging f1 and f3 changes nothing, so half of the range stands for all of it.
        f1, f3 = middle - half_span * uniform, middle + half_span * uniform
        theta = FOUR_PI_SQUARED * (f - f1) * (f - f3)
        amplitude = amplitude * amplitude_at(spectrum, c, f1) * amplitude_at(spectrum, c, f3)
        weight = np.equal(beats.a, c) * amplitude * 2 * half_span / spectrum.rate_thz[c]
        self._add(Term.A_IS_C, theta, weight * self._balance(theta))

    def _add_sixth_order(self, uniform: Floats) -> None:
        beats, spectrum, c = self._beats, self._spectrum, self._beats.c
        shared_amplitude, (f_shift,) = self._images([], c)
        f = beats.f + f_shift
        low = np.maximum(spectrum.low_thz[c], f - spectrum.width_thz[c])
        f1_span = np.maximum(np.minimum(spectrum.high_thz[c], f + spectrum.width_thz[c]) - low, 0)
        f1 = low + f1_span * uniform[1]
        theta, f3_span, amplitude = self._slide(f, f - f1, uniform[0])
        one_channel = np.equal(beats.a, c) & np.equal(beats.b, c)
        weight = (
            one_channel * shared_amplitude * amplitude * amplitude_at(spectrum, c, f1) * f1_span * f3_span
        )
        self._add(Term.SIXTH_ORDER, theta, weight * self._balance(theta) / spectrum.rate_thz[c] ** 2)

    def _slide(
        self, f: Floats, y: Floats, uniform: Floats
    ) -> tuple[Floats, Floats, NDArray[np.float32] | float]:
        """Put f3 and f2 = f3 - y anywhere in c. Returns θ, f3's range and the amplitudes' product."""
        spectrum, c = self._spectrum, self._beats.c
        span_thz = np.maximum(spectrum.width_thz[c] - np.abs(y), 0)
        f3 = spectrum.centre_thz[c] + y / 2 + span_thz * (uniform - 0.5)
        amplitude = (
            1.0 if spectrum.is_square else amplitude_at(spectrum, c, f3) * amplitude_at(spectrum, c, f3 - y)
        )
        return FOUR_PI_SQUARED * (f - f3) * y, span_thz, amplitude

    def _balance(self, theta: Floats) -> Floats:
        return 2 * self._beats.likelihood / (self._beats.likelihood + self._density.at(theta))

    def _add(self, term: Term, theta: Floats, weight: Floats) -> int:
        self.theta.append(theta)
        partner = len(self.theta) - 1
        self.contributions.append(
            Contribution(term, 0, partner, self._beats.weight * self._amplitude * weight)
        )
        return partner

    def _images(
        self, shared: list[tuple[int, int]], free_channel: Channels | None
    ) -> tuple[NDArray[np.float32] | float, list[Floats] | list[float]]:
        """`shared` lists (0 for f1, 1 for f2 or 2 for f3; its sign in f1 - f2 + f3)."""
        if self._image_choice is None:
            return 1.0, [0.0] * (len(shared) + 1)
        tones = [(self._tones[index], sign) for index, sign in shared]
        return draw_images(self._spectrum, tones, self._tones[3], free_channel, self._image_choice)

    @cached_property
    def _frequencies(self) -> tuple[Floats, Floats, Floats, Floats]:
        """f1, f2, f3 and f."""
        f, x, y = self._beats.f, self._beats.x, self._beats.y
        return f - y, f - x - y, f - x, f

    @cached_property
    def _tones(self) -> list[Tone]:
        channels = (self._beats.a, self._beats.b, self._beats.c, self._spectrum.zero)
        return [tone_at(self._spectrum, *pair) for pair in zip(channels, self._frequencies, strict=True)]

    @cached_property
    def _amplitude(self) -> NDArray[np.float32] | float:
        return 1.0 if self._spectrum.is_square else np.prod([tone.amplitude for tone in self._tones], axis=0)
