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
    """A coarse grid of `theta`, with the length composition that one model expects at each point."""

    def __init__(self, model: LengthModel) -> None:
        self._model = model
        self._group_starts = np.arange(0, model.classes, max(model.classes // _GROUPS, 1))
        self.theta = np.clip(np.stack(np.meshgrid(*_AXES), axis=-1).reshape(-1, 3), *model.bounds)
        self._parts = np.split(self.theta, len(_AXES[0]))  # so that narrow classes do not need much memory
        shares = np.concatenate([self._merged(model.composition(part)) for part in self._parts])
        self._log_shares = np.ascontiguousarray(np.log(shares).T)

    def _merged(self, by_class: Array) -> Array:
        return np.add.reduceat(by_class, self._group_starts, axis=-1)

    def best(self, counts: Array) -> Array:
        """For each sample, the position of its likeliest point."""
        return (self._merged(counts) @ self._log_shares).argmax(axis=-1)

    @cached_property
    def information(self) -> Array:
        """The Fisher information of one fish at each point."""
        return np.concatenate([information(self._model, part) for part in self._parts])


grid_of = lru_cache(maxsize=8)(StartingGrid)
"""A model's grid. It is kept, since a simulation fits the same model every year."""


class Shape(NamedTuple):
    """A way to read a start off a sample's left side, which runs from its 1% point to its 30% point."""

    share: float
    """The share of the fish that are taken to be under SL50."""
    widths: float
    """SL95 - SL50, in widths of that side."""
    f_m: float


SHAPES = (Shape(0.12, 0.6, 1.0), Shape(0.7, 3.0, 4.0), Shape(0.02, 0.6, 0.3))
"""The further starts, in order, for a sample whose fit from the grid has failed."""


def shape_guess(model: LengthModel, counts: Array, shape: Shape) -> Array:
    """Each sample's starting theta under this shape."""
    cumulative = counts.cumsum(axis=-1)

    def length_at(share: float) -> Array:
        """The length, over Linf, that this share of each sample does not exceed."""
        return model.lengths[(cumulative >= share * cumulative[..., -1:]).argmax(axis=-1)] / model.linf

    sl50, left_side = length_at(shape.share), length_at(0.3) - length_at(0.01)
    spread = np.maximum(shape.widths * left_side, model.width / model.linf)
    theta = np.stack([sl50, np.log(spread), np.full_like(sl50, math.log1p(shape.f_m))], axis=-1)
    return np.clip(theta, *model.bounds)
