"""A long FFT as two batches of short ones, which NumPy vectorizes: about twice as fast.

The usual last step, a transposition, is left out. Dispersion acts bin by bin, so their order is free.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.complex64]


def fast_length(least: float) -> int:
    """The next length with small prime factors. SciPy's would triple a worker's time to start.

    >>> fast_length(2048), fast_length(23_296)
    (2048, 23328)
    """
    odd_parts = (3**threes * 5**fives for threes in range(7) for fives in range(4))
    return min(odd << (math.ceil(least / odd) - 1).bit_length() for odd in odd_parts)


def phasor(phase_rad: NDArray[np.float64]) -> Field:
    """exp(i·phase). Whole turns go first, so that single precision holds for any phase."""
    turns = phase_rad * (0.5 / np.pi)
    turns -= np.rint(turns)
    angle = turns.astype(np.float32)
    angle *= np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


class FoldedTransform:
    """Transforms over the last two axes, in place. A bin's value is the amplitude of its tone."""

    def __init__(self, samples: int) -> None:
        self._rows = next(rows for rows in range(math.isqrt(samples), 0, -1) if samples % rows == 0)
        self._columns = samples // self._rows
        turns = np.outer(np.arange(self._rows), np.arange(self._columns)) / samples
        twiddle, scale = phasor(2 * np.pi * turns), np.float32(math.sqrt(samples))
        self._to_time, self._to_spectrum = twiddle * scale, twiddle.conj() / scale

    def fold(self, spectrum: NDArray[Any]) -> NDArray[Any]:
        """From the FFT's usual order on the last axis to the order that the transforms use."""
        return spectrum.reshape(*spectrum.shape[:-1], self._columns, self._rows).swapaxes(-1, -2).copy()

    def pick(self, folded: Field, bins: NDArray[np.intp]) -> Field:
        """Read bins, which may be negative, from a folded spectrum."""
        columns, rows = np.divmod(bins % (self._rows * self._columns), self._rows)
        return folded[..., rows, columns]

    def to_time(self, values: NDArray[Any]) -> None:
        # Without a norm, NumPy would work in double precision.
        np.fft.ifft(values, axis=-1, norm="ortho", out=values)
        values *= self._to_time
        np.fft.ifft(values, axis=-2, norm="ortho", out=values)

    def to_spectrum(self, values: NDArray[Any]) -> None:
        np.fft.fft(values, axis=-2, norm="ortho", out=values)
        values *= self._to_spectrum
        np.fft.fft(values, axis=-1, norm="ortho", out=values)
