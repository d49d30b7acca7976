"""Mutual information of a format in Gaussian noise."""

import math

import numpy as np

from nlin_core.link.modulation import Modulation, format_of

_STEPS_PER_SIGMA = 2
_MARGIN_SIGMAS = 6
_MOST_STEPS = 800


def mutual_information_bits(modulation: Modulation, snr: float) -> float | None:
    """Per symbol and polarization; None for free moments, which do not fix it.

    It is the received entropy less the noise's, by the trapezoid rule. Above about 40 dB the grid would
    outgrow its use: every named format has saturated, and the figure there is given.
    """
    from scipy.special import entr

    if modulation == "gaussian":
        return math.log2(1 + snr) if snr < math.inf else None
    known = format_of(modulation)
    if known.points is None or known.probabilities is None:
        return None
    extent = max(float(np.abs(axis).max()) for axis in (known.points.real, known.points.imag))
    sigma = max(math.sqrt(0.5 / snr), 2 * extent * _STEPS_PER_SIGMA / _MOST_STEPS)
    half_steps = math.ceil((extent / sigma + _MARGIN_SIGMAS) * _STEPS_PER_SIGMA)
    grid = np.arange(-half_steps, half_steps + 1)[:, None] / _STEPS_PER_SIGMA
    along_i, along_q = (
        np.exp(-np.minimum((grid - axis / sigma) ** 2, 400) / 2)
        for axis in (known.points.real, known.points.imag)
    )
    density = (along_i * known.probabilities) @ along_q.T / (2 * math.pi)
    nats = float(entr(density).sum()) / _STEPS_PER_SIGMA**2 - math.log(2 * math.pi * math.e)
    return min(max(nats, 0), float(entr(known.probabilities).sum())) / math.log(2)
