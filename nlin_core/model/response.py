"""The link function H(θ), span by span.

H(θ) = Σ_s γ_s p_s exp(iθB_s) (exp((iθβ2_s - α_s) L_s) - 1) / (iθβ2_s - α_s)
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nlin_core.model.geometry import Fibres
from nlin_core.units import Floats

Singles = NDArray[np.float32]
Responses = NDArray[np.complex64]

# Keeps 0/0 away from a lossless span at θ = 0, and is far below single precision's resolution.
_LEAST_DECAY = 1e-9


def partial_sums(fibres: Fibres, theta: Floats) -> Iterator[Responses]:
    """H after 1, 2, … spans, in km. Every step overwrites and yields the same array."""
    single_theta = theta.astype(np.float32, copy=False)
    total = np.zeros(theta.shape, np.complex64)
    phasor = _phasor(theta * np.float64(fibres.pre_dispersion_ps2)) if fibres.pre_dispersion_ps2 else None
    for run in fibres.runs:
        length_km = float(fibres.length_km[run.start])
        term, turn = span_response(
            phase=single_theta * (float(fibres.beta2_ps2_km[run.start]) * length_km),
            decay=float(fibres.alpha_per_km[run.start]) * length_km,
            scale=float(fibres.strength[run.start]) * length_km,
        )
        if phasor is not None:
            term *= phasor
        for span in run:
            if span > run.start:
                term *= turn
            total += term
            yield total
        if run.stop < len(fibres):
            advance = turn if len(run) == 1 else _phasor(np.angle(turn).astype(np.float64) * len(run))
            phasor = advance if phasor is None else np.multiply(phasor, advance, out=phasor)


def like_spans_response(
    theta: Floats, length_km: float, count: int, alpha_per_km: float, beta2_ps2_km: float, start_ps2: float
) -> Responses:
    """H at the end of `count` like spans of unit strength, from the sum of the geometric series."""
    turns = theta * float(beta2_ps2_km * length_km / (2 * np.pi))
    response, _ = span_response((2 * np.pi * turns).astype(np.float32), alpha_per_km * length_km, length_km)
    if count > 1:
        # The series is (exp(iNφ) - 1)/(exp(iφ) - 1), and taken modulo 2π, φ vanishes where that is 0/0.
        half = (np.pi * (turns - np.rint(turns))).astype(np.float32)
        half[half == 0] = 1e-20
        response *= _phasor(half * (count - 1)) * (np.sin(half * count) / np.sin(half))
    return response * _phasor(theta * np.float64(start_ps2)) if start_ps2 else response


def span_response(phase: Singles, decay: float, scale: float) -> tuple[Responses, Responses]:
    """One span's scale · (exp(iφ - αL) - 1)/(iφ - αL), and exp(iφ), for φ = θβ2L.

    Half angles keep the numerator accurate where φ and αL are both small.
    """
    decay = max(decay, _LEAST_DECAY)
    half = phase * 0.5
    half_sine = np.sin(half)
    sine = np.cos(half, out=half)
    sine *= half_sine
    sine *= 2
    versine = np.square(half_sine, out=half_sine)
    versine *= 2
    turn = np.empty(phase.shape, np.complex64)
    np.subtract(1, versine, out=turn.real)
    turn.imag = sine
    # Minus the numerator is `lost - i·sine`, once the sine is scaled by the transmission.
    transmission = math.exp(-decay)
    lost = versine
    lost *= transmission
    lost -= math.expm1(-decay)
    sine *= transmission
    inverse = scale / (phase * phase + decay * decay)
    response = np.empty(phase.shape, np.complex64)
    np.multiply(lost * decay + sine * phase, inverse, out=response.real)
    np.multiply(lost * phase - sine * decay, inverse, out=response.imag)
    return response, turn


def _phasor(phase: Floats | Singles) -> Responses:
    """exp(iφ). Whole turns go in double precision, since φ may be millions of radians."""
    angle = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    phasor = np.empty(phase.shape, np.complex64)
    phasor.real, phasor.imag = np.cos(angle), np.sin(angle)
    return phasor
