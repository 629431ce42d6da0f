"""What the rules that read length samples share: a check of their units, and classes for single fish."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import SettingGroup, setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import LengthSamples

CLASSES_PER_LINF = 30
FEWEST_FISH = 100
LONGEST_FISH, _SHORTEST_SAMPLE = 2.0, 0.3
"""As multiples of Linf. Lengths past these are in other units."""


class LengthSettings(SettingGroup):
    lengths_rounded: Literal["nearest", "down"] = setting(
        "nearest", "How fish were measured. If down, classes are labelled by their lower edges."
    )

    def in_classes(self, samples: LengthSamples, linf: float) -> tuple[Array, Array]:
        """Midpoints and counts. The edges lie halfway between recordable lengths, so that none is split."""
        if samples.classed:
            return samples.lengths, samples.counts
        wanted = linf / CLASSES_PER_LINF
        step = _resolution(samples, wanted)
        per_class = max(1, round(wanted / step))
        classes = np.round(samples.lengths / step).astype(int) // per_class
        first_edge = 0.0 if self.lengths_rounded == "down" else -step / 2
        counts = np.stack([np.bincount(classes, weights=year, minlength=2) for year in samples.counts])
        return first_edge + per_class * step * (np.arange(counts.shape[1]) + 0.5), counts


def _resolution(samples: LengthSamples, wanted: float) -> float:
    """The step of the measuring board: the largest that every length is a multiple of."""
    unit = 10.0 ** math.floor(math.log10(wanted) - 3)
    return float(np.gcd.reduce(np.round(samples.lengths / unit).astype(int))) * unit


def small_samples(years: ArrayLike, fish: Array) -> Iterator[CodedWarning]:
    if (is_small := np.atleast_1d(fish) < FEWEST_FISH).any():
        message = (
            f"Fewer than {FEWEST_FISH} fish were measured in {text.year_runs(np.asarray(years)[is_small])}."
        )
        yield Caveat("small-sample", f"{message} Such estimates are rough.")


def length_at(samples: LengthSamples, share: float) -> float:
    """The length that this share of the fish, over all years, do not exceed."""
    fish = samples.counts.sum(axis=0).cumsum()
    return float(samples.lengths[np.searchsorted(fish, share * fish[-1])])


def check_units(
    samples: LengthSamples, setting: str, size: float, longest_fish: float = LONGEST_FISH
) -> None:
    """Refuse fish that are out of all proportion to a stated length. `longest_fish` is a multiple of it."""
    longest = length_at(samples, 1.0)
    if longest > longest_fish * size or length_at(samples, 0.99) < _SHORTEST_SAMPLE * size:
        years = np.array(samples.years)[samples.counts[:, samples.lengths == longest].any(axis=-1)]
        raise SettingError(
            "lengths",
            f"The fish are up to {longest:g} long (in {text.year_runs(years)}), but {setting} is {size:g}. Give "
            f"the lengths, {setting} and every other length in the same units, and correct any fish that is "
            "mistyped.",
        )
