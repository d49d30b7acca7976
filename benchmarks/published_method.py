"""The baseline: χ1 and χ2 of one neighbour and one span count from uniform points, as the paper does it."""

import numpy as np
from numpy.typing import NDArray

from nlin_core import Link
from nlin_core.link.schema import channel_plan, span_chain
from nlin_core.units import Floats

POINTS = 10**6


def published_chi(link: Link, offset_ghz: float, span_count: int, seed: int = 0) -> tuple[float, float]:
    """In 1/W², for spans like the link's first and channels like its first."""
    chain, rate = span_chain(link), channel_plan(link).symbol_rate_gbd[0] / 1e3
    alpha, beta2, length = chain.alpha_per_km[0], chain.beta2_ps2_km[0], chain.length_km[0]
    f, f1, f3, g3 = rate * (np.random.default_rng(seed).random((4, POINTS)) - 0.5)

    def h(f3: Floats) -> NDArray[np.complex128]:
        theta = 4 * np.pi**2 * (f - f1) * (f - f3 - offset_ghz / 1e3)
        turn = 1j * theta * beta2 * length
        one_span = (np.exp(turn - alpha * length) - 1) / (1j * theta * beta2 - alpha)
        all_spans = (np.exp(turn * span_count) - 1) / (np.exp(turn) - 1)
        return chain.gamma_per_w_km[0] * one_span * all_spans * (np.abs(f1 + f3 - f) < rate / 2)

    first, second = h(f3), h(g3)
    return 4 * float(np.mean(np.abs(first) ** 2)), 4 * float(np.mean((first * second.conj()).real))


def calls_needed(link: Link) -> int:
    """One for each distinct distance to a neighbour and each span count."""
    plan = channel_plan(link)
    distances = np.unique(np.abs(plan.offset_ghz - plan.offset_ghz[plan.under_test]).round(6))
    return (distances.size - 1) * len(span_chain(link))
