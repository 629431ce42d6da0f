"""Random numbers. Each replicate has a stream of its own for each purpose.

So a replicate is the same however many others are run with it, and rules under comparison meet the same
recruitment and the same errors, whatever else each of them samples.
"""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array


class Draws(NamedTuple):
    """The random numbers of a batch, given the run's seed and the number of each row's replicate."""

    seed: int
    replicates: Sequence[int]

    def generators(self, purpose: str) -> list[np.random.Generator]:
        """A fresh generator for each replicate, at the start of its stream for this purpose."""
        stream = zlib.crc32(purpose.encode())
        return [np.random.default_rng([stream, replicate, self.seed]) for replicate in self.replicates]

    def normal(self, purpose: str, years: int) -> Array:
        """Standard normal draws, replicates by years. They are shared, and so cannot be written to."""
        return _normal(Draws(self.seed, tuple(self.replicates)), purpose, years)


@lru_cache(maxsize=2)
def _normal(draws: Draws, purpose: str, years: int) -> Array:
    """The draws of `Draws.normal`. Seeding is slow, so the last two sets are kept for the next trial.

    Those are usually recruitment and one index.
    """
    distinct, rows = np.unique(draws.replicates, return_inverse=True)
    generators = Draws(draws.seed, distinct.tolist()).generators(purpose)
    normal = np.array([generator.standard_normal(years) for generator in generators])[rows]
    normal.flags.writeable = False
    return normal
