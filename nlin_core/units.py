"""Constants and unit conversions."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LIGHT_SPEED_NM_THZ = 299_792.458
# What the trade calls 0.1 nm.
OSNR_BANDWIDTH_GHZ = 12.5
PLANCK_J_S = 6.626_070_15e-34
NEPER_PER_DB = math.log(10) / 10


def from_db(decibels: float) -> float:
    """A power ratio from its decibels."""
    return 10 ** (decibels / 10)


def to_db(ratio: float) -> float | None:
    """A power ratio in decibels, or None where there is no such figure.

    >>> to_db(100), to_db(0)
    (20.0, None)
    """
    return 10 * math.log10(ratio) if 0 < ratio < math.inf else None


def to_dbm(power_w: float) -> float | None:
    """A power in dBm, or None for no power."""
    return to_db(power_w * 1e3)


def beta2_from_dispersion(dispersion: float, wavelength_nm: float) -> float:
    """β2 = -D λ²/(2πc): ps/(nm km) to ps²/km, or ps/nm to ps².

    >>> round(beta2_from_dispersion(17, 1550), 3)
    -21.683
    """
    return -dispersion * wavelength_nm**2 / (2 * math.pi * LIGHT_SPEED_NM_THZ)
