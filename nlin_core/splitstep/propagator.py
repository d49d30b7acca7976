"""The split-step solution of the nonlinear Schrödinger and Manakov equations.

Spectra are held with all dispersion compensated, and as the launched spectrum plus its change. Only the
Kerr effect's small increment passes through the FFTs, so rounding scales with the NLIN and not with the
signal, and single precision serves at any power. No term is dropped: this is the symmetric split step.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from nlin_core.splitstep.fourier import Field, FoldedTransform, phasor
from nlin_core.splitstep.grid import Band
from nlin_core.splitstep.steps import Kicks

HOP_CACHE_BYTES = 48 * 2**20

# The dispersion so far is a running product, whose rounding must not pile up.
_STEPS_BETWEEN_RESTARTS = 256
# Below this phase, the series in `_kerr_increment` errs by less than 1e-5 of its value.
_SERIES_LIMIT_RAD = 0.06


class Propagator:
    """Carries spectra of shape (polarizations, rows, columns), in √W, through fibres."""

    def __init__(self, window: Band, bin_ghz: float) -> None:
        self.window = window
        self.transform = FoldedTransform(len(window))
        omega_rad_ps = 2e-3 * np.pi * bin_ghz * np.roll(window.bins, window.first)
        self._phase_per_ps2 = self.transform.fold(omega_rad_ps**2 / 2)
        self._hops: dict[float, Field] = {}

    def spectrum_of(self, values: NDArray[np.complexfloating], band: Band) -> Field:
        """Place values of shape (polarizations, bins of the band) in an otherwise empty window."""
        spectrum = np.zeros((len(values), len(self.window)), np.complex64)
        spectrum[:, band.bins % len(self.window)] = values
        return self.transform.fold(spectrum)

    def dispersion(self, dispersion_ps2: float) -> Field:
        """The transfer function of an accumulated β2·z."""
        return phasor(self._phase_per_ps2 * dispersion_ps2)

    def advance(self, launched: Field, change: Field, kicks: Kicks, after_step: Callable[[], None]) -> None:
        """Add to `change` what the steps do to the spectrum `launched + change`."""
        work, scratch = np.empty_like(launched), np.empty_like(launched[0])
        positions_ps2 = kicks.dispersion_ps2.tolist()
        for step, phase_rad_per_w in enumerate(kicks.phase_rad_per_w.tolist()):
            if step % _STEPS_BETWEEN_RESTARTS == 0:
                dispersed = self.dispersion(positions_ps2[step])
            else:
                dispersed *= self._hop(positions_ps2[step] - positions_ps2[step - 1])
            np.add(launched, change, out=work)
            work *= dispersed
            self.transform.to_time(work)
            work *= _kerr_increment(work, phase_rad_per_w, out=scratch)
            self.transform.to_spectrum(work)
            work *= np.conjugate(dispersed, out=scratch)
            change += work
            after_step()

    def _hop(self, dispersion_ps2: float) -> Field:
        # Equal spans repeat their steps, but for the last digits.
        key = float(f"{dispersion_ps2:.7e}")
        if (hop := self._hops.get(key)) is None:
            hop = self.dispersion(key)
            if not self._hops or len(self._hops) * hop.nbytes < HOP_CACHE_BYTES:
                self._hops[key] = hop
        return hop


def _kerr_increment(field: Field, phase_rad_per_w: float, out: Field) -> Field:
    """exp(iφ) - 1, with φ in proportion to the power in all polarizations."""
    squares = np.square(field[0].view(np.float32))
    for polarization in field[1:]:
        squares += np.square(polarization.view(np.float32))
    phase = squares[:, ::2] + squares[:, 1::2]
    is_small = phase.max() * abs(phase_rad_per_w) < _SERIES_LIMIT_RAD
    phase *= phase_rad_per_w
    if is_small:
        term = np.square(phase)
        term *= -1 / 2
        out.real = term
        term *= 1 / 3
        term += 1
        term *= phase
        out.imag = term
    else:
        out.real, out.imag = -2 * np.sin(phase / 2) ** 2, np.sin(phase)
    return out
