"""GSNR with other channels under test."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nlin_core.budget.gsnr import noise_ratios, snr_db
from nlin_core.link.channels import ChannelGrid
from nlin_core.link.schema import Link, channel_plan
from nlin_core.model.noise import Noise

# Each channel is an integration of its own, so a long link gets fewer.
_MOST_CHANNELS, _FEWEST_CHANNELS, _CHANNELS_TIMES_SPANS = 13, 3, 900


@dataclass(frozen=True)
class ChannelGsnr:
    """`number` counts from 1; each GSNR is in that channel's own symbol rate."""

    number: int
    offset_ghz: float
    gsnr_db: float | None
    gn_gsnr_db: float | None


def gsnr_by_channel(link: Link, noise: Noise, noise_of: Callable[[Link], Noise]) -> list[ChannelGsnr]:
    """By rising frequency: every channel of a small plan, and of a large one a choice with both edges."""
    plan = channel_plan(link)
    count = int(np.clip(_CHANNELS_TIMES_SPANS // noise.distance_km.size, _FEWEST_CHANNELS, _MOST_CHANNELS))
    by_frequency = np.argsort(plan.offset_ghz).tolist()
    chosen = (
        {*by_frequency} if len(plan) <= count else {by_frequency[rank] for rank in _ranks(len(plan), count)}
    )
    noises = {plan.under_test: noise}
    results = []
    for index in (index for index in by_frequency if index in chosen or index == plan.under_test):
        tested = link.replace(channel_under_test=index + 1)
        # A grid is its own mirror image.
        twin = len(plan) - 1 - index if isinstance(link.channels, ChannelGrid) else index
        found = noises[index] = noises.get(index) or noises.get(twin) or noise_of(tested)
        ours, gn = (
            snr_db(noise_ratios(tested, estimate.values / found.power_w).total[-1])
            for estimate in (found.total, found.gn)
        )
        results.append(ChannelGsnr(index + 1, float(plan.offset_ghz[index]), ours, gn))
    return results


def _ranks(channel_count: int, count: int) -> set[int]:
    """Mirror pairs, closer together at the edges, where NLIN changes fastest."""
    lower = np.rint((channel_count - 1) * np.sin(np.linspace(0, np.pi / 2, count)[: (count + 1) // 2]) ** 2)
    return {int(rank) for rank in (*lower, *(channel_count - 1 - lower))}
