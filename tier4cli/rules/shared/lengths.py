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
"""Single fish are put in classes about Linf over this wide."""
FEWEST_FISH = 100
LONGEST_FISH, _SHORTEST_SAMPLE = 2.0, 0.3
"""As multiples of Linf: the longest fish that is believed, and the least 99th percentile of the lengths. Lengths
past these are in other units.
"""


class LengthSettings(SettingGroup):
    """How fish were measured, which decides how single fish are put in classes."""

    lengths_rounded: Literal["nearest", "down"] = setting(
        "nearest", "How fish were measured. If down, classes are labelled by their lower edges."
    )

    def in_classes(self, samples: LengthSamples, linf: float) -> tuple[Array, Array]:
        """The midpoints of the length classes, and each sample's count in each.

        Samples that are already in classes keep them. For single fish, the edges lie halfway between recordable
        lengths, so that no length is split between two classes.
        """
        if samples.classed:
            return samples.lengths, samples.counts
        class_width = linf / CLASSES_PER_LINF
        step = _measuring_step(samples, class_width)
        steps_per_class = max(1, round(class_width / step))
        classes = np.round(samples.lengths / step).astype(int) // steps_per_class
        first_edge = 0.0 if self.lengths_rounded == "down" else -step / 2
        counts = np.stack([np.bincount(classes, weights=fish, minlength=2) for fish in samples.counts])
        return first_edge + steps_per_class * step * (np.arange(counts.shape[1]) + 0.5), counts


def _measuring_step(samples: LengthSamples, class_width: float) -> float:
    """The step of the measuring board: the largest that every length is a multiple of.

    Lengths are first rounded to a thousandth of a class or finer, which makes them whole numbers.
    """
    unit = 10.0 ** math.floor(math.log10(class_width) - 3)
    return float(np.gcd.reduce(np.round(samples.lengths / unit).astype(int))) * unit


def small_samples(years: ArrayLike, fish: Array) -> Iterator[CodedWarning]:
    """Warn of the years in which too few fish were measured. `fish` is the number in each year."""
    is_small = np.atleast_1d(fish) < FEWEST_FISH
    if is_small.any():
        small_years = text.year_runs(np.asarray(years)[is_small])
        yield Caveat(
            "small-sample",
            f"Fewer than {FEWEST_FISH} fish were measured in {small_years}. Such estimates are rough.",
        )


def length_at(samples: LengthSamples, share: float) -> float:
    """The length that this share of the fish, over all years, do not exceed."""
    fish = samples.counts.sum(axis=0).cumsum()
    return float(samples.lengths[np.searchsorted(fish, share * fish[-1])])


def check_units(
    samples: LengthSamples, setting: str, size: float, longest_fish: float = LONGEST_FISH
) -> None:
    """Refuse fish that are out of all proportion to `size`, the length that `setting` states.

    `longest_fish` is the greatest length that is believed, as a multiple of `size`.
    """
    longest = length_at(samples, 1.0)
    if longest > longest_fish * size or length_at(samples, 0.99) < _SHORTEST_SAMPLE * size:
        years = np.array(samples.years)[samples.counts[:, samples.lengths == longest].any(axis=-1)]
        raise SettingError(
            "lengths",
            f"The fish are up to {longest:g} long (in {text.year_runs(years)}), but {setting} is {size:g}. Give "
            f"the lengths, {setting} and every other length in the same units, and correct any fish that is "
            "mistyped.",
        )
