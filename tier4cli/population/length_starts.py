"""Where the fit of a length sample starts.

The likelihood can have two peaks: light fishing with sharp selectivity, and heavy fishing with selectivity that
rises slowly. A coarse search of the whole space picks the higher, and halves the steps that the fit then needs.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.length_information import information
from tier4cli.population.length_models import LengthModel

_AXES = (np.linspace(0.07, 0.97, 25), np.log(np.geomspace(0.02, 0.45, 6)), np.linspace(0.0, 2.6, 10))
"""The grid's values of each part of theta."""
_GROUPS = 40
"""For the search, classes are merged into about this many."""


class StartingGrid:
    def __init__(self, model: LengthModel) -> None:
        self._model, self._firsts = model, np.arange(0, model.classes, max(model.classes // _GROUPS, 1))
        self.theta = np.clip(np.stack(np.meshgrid(*_AXES), axis=-1).reshape(-1, 3), *model.bounds)
        self._parts = np.split(self.theta, len(_AXES[0]))  # so that narrow classes do not need much memory
        shares = np.concatenate([self._merged(model.composition(part)) for part in self._parts])
        self._log_shares = np.ascontiguousarray(np.log(shares).T)

    def _merged(self, by_class: Array) -> Array:
        return np.add.reduceat(by_class, self._firsts, axis=-1)

    def best(self, counts: Array) -> Array:
        """For each sample, the position of its likeliest point."""
        return (self._merged(counts) @ self._log_shares).argmax(axis=-1)

    @cached_property
    def information(self) -> Array:
        return np.concatenate([information(self._model, part) for part in self._parts])


grid_of = lru_cache(maxsize=8)(StartingGrid)


class Shape(NamedTuple):
    """A start that is read off a sample's left side."""

    share: float
    """Of the fish that are under SL50."""
    widths: float
    """SL95 - SL50, in widths of that side."""
    f_m: float


SHAPES = (Shape(0.12, 0.6, 1.0), Shape(0.7, 3.0, 4.0), Shape(0.02, 0.6, 0.3))


def shape_guess(model: LengthModel, counts: Array, shape: Shape) -> Array:
    cumulative = counts.cumsum(axis=-1)
    shortest, middle, sl50 = (
        model.lengths[(cumulative >= share * cumulative[..., -1:]).argmax(axis=-1)] / model.linf
        for share in (0.01, 0.3, shape.share)
    )
    spread = np.maximum(shape.widths * (middle - shortest), model.width / model.linf)
    theta = np.stack([sl50, np.log(spread), np.full_like(sl50, math.log1p(shape.f_m))], axis=-1)
    return np.clip(theta, *model.bounds)
