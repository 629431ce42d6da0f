"""Look for a shot's key among a logbook's columns. The rows of one shot give it away by having one effort."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.records import Records, renumbered

MOST_MIXED = 0.05
"""The share of a key's repeated values whose rows may differ in something that a shot has only one of."""
_BY_CHANCE = 1e-3
"""The repeated values of a key must be less likely than this to have one effort each by chance."""


class CodedColumn(NamedTuple):
    """A column of a logbook, with a number from 0 for each different value, and -1 for a blank."""

    name: str
    codes: Array


class Groups(NamedTuple):
    """Records that are grouped, as the rows of one shot are."""

    codes: Array
    """Each record's group, counted from 0 with no gaps."""
    sizes: Array

    @classmethod
    def by(cls, *columns: Array) -> "Groups":
        """Group the records that agree in all of these codes, none of which is negative."""
        codes, count = np.zeros(len(columns[0]), np.intp), 1
        for column in columns:
            size = int(column.max(initial=0)) + 1
            codes, present = renumbered(codes * size + column, count * size)
            count = len(present)
        return cls(codes, np.bincount(codes))

    @property
    def firsts(self) -> Array:
        """The first record of each group."""
        firsts = np.full(len(self.sizes), len(self.codes))
        np.minimum.at(firsts, self.codes, np.arange(len(self.codes)))
        return firsts

    def is_mixed(self, codes: Array) -> Array:
        """Return whether each group has more than one of these codes, not counting blanks."""
        greatest = np.full(len(self.sizes), -1, codes.dtype)
        np.maximum.at(greatest, self.codes, codes)
        differs = (codes != greatest[self.codes]) & (codes >= 0)
        return np.bincount(self.codes[differs], minlength=len(self.sizes)) > 0

    def differ_in(self, codes: Array) -> bool:
        """Whether more than a few of the groups of several records are mixed."""
        return bool(self.is_mixed(codes).sum() > MOST_MIXED * (self.sizes > 1).sum())


class FoundKey(NamedTuple):
    """A column whose values, within a year, are those of single shots."""

    name: str
    shots: Groups
    repeated: Array
    """The share of each year's records that repeat an earlier one's key and effort."""


def shot_key(records: Records, columns: Sequence[CodedColumn], of_a_shot: Sequence[Array]) -> FoundKey | None:
    """Return the column that best marks several records as one shot, or None.

    `of_a_shot` has the codes of what else the rows of a shot must share, such as a vessel and a date.
    """
    search = _KeySearch(records)
    keys = [
        key
        for column in columns
        if (key := search.as_key(column)) and not any(map(key.shots.differ_in, of_a_shot))
    ]
    return max(keys, key=lambda key: (key.repeated.max(), len(key.shots.sizes)), default=None)


class _KeySearch:
    """Tests columns against the efforts of some records."""

    def __init__(self, records: Records) -> None:
        self.years = records.year.codes
        self.efforts = np.unique(records.effort, return_inverse=True)[1]
        self.counts = np.bincount(self.years)
        by_effort = Groups.by(self.years, self.efforts)
        self.fewest_values = len(by_effort.sizes)
        self.chance = np.bincount(self.years, by_effort.sizes[by_effort.codes]) / self.counts**2
        """For each year, the chance that two records have the same effort."""

    def as_key(self, column: CodedColumn) -> FoundKey | None:
        """Return the column as a key, or None if it is none or is never repeated."""
        size, is_blank = int(column.codes.max()) + 1, column.codes < 0
        if size * len(self.counts) < self.fewest_values or size == (~is_blank).sum():
            return None
        shots = Groups.by(self.years, np.where(is_blank, size + np.cumsum(is_blank), column.codes))
        is_repeated, is_mixed = shots.sizes > 1, shots.is_mixed(self.efforts)
        if len(shots.sizes) < self.fewest_values or is_mixed.sum() > MOST_MIXED * is_repeated.sum():
            return None
        firsts = shots.firsts
        chances = self.chance[self.years[firsts[is_repeated]]]
        # Where most tows are standard, the rows of any column's values have one effort.
        is_by_chance = chances.prod() > _BY_CHANCE or is_mixed.sum() > MOST_MIXED * (1 - chances).sum()
        if is_by_chance or self._restates_effort(column.codes[firsts], self.efforts[firsts]):
            return None
        repeats = np.bincount(self.years[firsts], (shots.sizes - 1) * ~is_mixed, len(self.counts))
        return FoundKey(column.name, shots, repeats / self.counts)

    def _restates_effort(self, values: Array, efforts: Array) -> bool:
        """Whether a value keeps its effort from year to year, as minutes would, or a vessel with a fixed gear.

        There is a value and an effort for each supposed shot. The number of a real shot is used again, if at
        all, for a shot that has nothing to do with it.
        """
        order = np.argsort(values, kind="stable")
        values, efforts = values[order], efforts[order]
        recurs = (values[1:] == values[:-1]) & (values[1:] >= 0)
        agreeing = (efforts[1:] == efforts[:-1])[recurs].sum()
        return bool(agreeing > recurs.sum() * (1 + self.chance.mean()) / 2)
