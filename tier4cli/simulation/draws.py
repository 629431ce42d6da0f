"""Random numbers. Each replicate has a stream of its own for each purpose.

So a replicate is the same however many others are run with it, and rules under comparison meet the same
recruitment and the same errors, whatever else each of them samples.
"""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array


class Draws(NamedTuple):
    seed: int
    replicates: Sequence[int]

    def generators(self, purpose: str) -> list[np.random.Generator]:
        stream = zlib.crc32(purpose.encode())
        return [np.random.default_rng([stream, replicate, self.seed]) for replicate in self.replicates]

    def normal(self, purpose: str, years: int) -> Array:
        """Replicates by years."""
        return np.array([generator.standard_normal(years) for generator in self.generators(purpose)])
