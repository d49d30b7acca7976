"""Randomized Sobol points: one sequence, and an independent digital shift of it for each replicate."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from nlin_core.units import Floats

REPLICATES = 16
DIMENSIONS = 9
MOST_POINTS = 2**22

_BITS = 30
_BLOCK = 2**12


class Points:
    """Replicates of a sequence in the unit cube. They depend on the seed and the stream alone, never on
    the link, which is why results move smoothly with a setting."""

    def __init__(self, seed: int, stream: int, parts: int = 1) -> None:
        """A replicate is made of `parts` independent copies of the sequence, one after the other."""
        generator = np.random.default_rng([seed, stream])
        self._parts = parts
        self._shifts = generator.integers(2**_BITS, size=(DIMENSIONS, REPLICATES * parts, 1), dtype=np.int32)

    def take(self, dimensions: int, start: int, stop: int) -> Floats:
        """Points `start` to `stop` of each replicate, as [dimension, replicate and then point], in (0, 1)."""
        first_block, block_starts = _sobol_digits()
        block, within = np.divmod(np.arange(start // self._parts, stop // self._parts), _BLOCK)
        digits = first_block[:dimensions, within] ^ block_starts[:dimensions, block]
        points = (digits[:, None] ^ self._shifts[:dimensions]).reshape(dimensions, -1) + 0.5
        points *= 2.0**-_BITS
        return points


@cache
def _sobol_digits() -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The first block and the first point of every block: the sequence is linear, so these give the rest."""
    from scipy.stats.qmc import Sobol

    engine = Sobol(DIMENSIONS, scramble=False, bits=_BITS)
    first_block = engine.random(_BLOCK)
    block_starts = np.zeros((1, DIMENSIONS), np.int32)
    while engine.num_generated < MOST_POINTS:
        position = engine.num_generated
        start = (engine.random(1) * 2**_BITS).astype(np.int32)
        block_starts = np.concatenate([block_starts, block_starts ^ start])
        if 2 * position == MOST_POINTS:
            break
        engine.fast_forward(position - 1)
    return np.ascontiguousarray((first_block * 2**_BITS).astype(np.int32).T), block_starts.T
