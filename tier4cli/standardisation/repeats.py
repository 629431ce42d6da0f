"""Look for a shot's key among a logbook's columns. The rows of one shot give it away by having one effort."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.records import Records, renumbered

MOST_MIXED = 0.05
"""The share of a key's repeated values whose rows may differ in something that a shot has only one of."""
MOST_REPEATED = 0.1
"""The share of a year's records that may repeat a shot."""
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

    def differ_in(self, codes: Array, share: float = MOST_MIXED) -> bool:
        """Whether more than a share of the groups of several records are mixed."""
        return bool(self.is_mixed(codes).sum() > share * (self.sizes > 1).sum())


class FoundKey(NamedTuple):
    """One or more columns whose values, within a year, are those of single shots."""

    headings: tuple[str, ...]
    shots: Groups
    repeated: Array
    """The share of each year's records that repeat an earlier one's key and effort."""

    @property
    def name(self) -> str:
        return ", ".join(self.headings)


def shot_key(records: Records, columns: Sequence[CodedColumn], of_a_shot: Sequence[Array]) -> FoundKey | None:
    """Return the column that best marks several records as one shot; or else several that do together; or None.

    `of_a_shot` has the codes of what else the rows of a shot must share, such as a vessel and a date.
    """
    search = _KeySearch(records)
    keys = [
        key
        for column in columns
        if (key := search.as_key(column)) and not any(map(key.shots.differ_in, of_a_shot))
    ]
    best = max(keys, key=lambda key: (key.repeated.max(), len(key.shots.sizes)), default=None)
    if best is None or best.repeated.max() <= MOST_REPEATED:
        return search.joint_key(columns, of_a_shot) or best
    return best


class _KeySearch:
    """Tests columns against the efforts of some records."""

    def __init__(self, records: Records) -> None:
        self.years = records.year.codes
        self.efforts = np.searchsorted(np.unique(records.effort), records.effort)
        self.counts = np.bincount(self.years)
        self.by_effort = Groups.by(self.years, self.efforts)
        self.fewest_values = len(self.by_effort.sizes)
        self.chance = np.bincount(self.years, self.by_effort.sizes[self.by_effort.codes]) / self.counts**2
        """For each year, the chance that two records have the same effort."""

    def as_key(self, column: CodedColumn) -> FoundKey | None:
        """Return the column as a key, or None if it is none or is never repeated."""
        size, is_blank = int(column.codes.max()) + 1, column.codes < 0
        if size * len(self.counts) < self.fewest_values or size == (~is_blank).sum():
            return None
        shots = Groups.by(self.years, np.where(is_blank, size + np.cumsum(is_blank), column.codes))
        if not self._have_one_effort(shots) or self._restates_effort(column, shots.firsts):
            return None
        return self._found([column], shots)

    def joint_key(self, columns: Sequence[CodedColumn], of_a_shot: Sequence[Array]) -> FoundKey | None:
        """Return several columns that are a key together, as a trip and its haul are, or None.

        Records that are alike in effort and in `of_a_shot` may be one shot. The key is what most of them share.
        """
        if of_a_shot and self._share_alike(of_a_shot).max() <= MOST_REPEATED:
            return None
        alike = Groups.by(self.by_effort.codes, *(codes + 1 for codes in of_a_shot))
        shared = [column for column in columns if not alike.differ_in(column.codes + 1, share=0.5)]
        shots = self._groups(shared)
        if not self._have_one_effort(shots):
            return None
        in_order = np.sort(shots.firsts)
        if any(self._restates_effort(column, in_order) for column in shared if column.codes.max() > 0):
            return None
        key = self._fewest(shared, len(shots.sizes), of_a_shot)
        return self._found(key, shots) if len(key) > 1 else None

    def _share_alike(self, columns: Sequence[Array]) -> Array:
        """Return the share of each year's records that repeat another's effort and all of these codes.

        One number stands for each record, and sorting those is far quicker than grouping the records.
        """
        numbers = self.efforts.astype(np.int64)
        for codes in (*columns, self.years):
            size = int(codes.max()) + 2
            if int(numbers.max()) >= np.iinfo(np.int64).max // size:
                numbers = np.unique(numbers, return_inverse=True)[1]
            numbers *= size
            numbers += codes + 1
        numbers.sort()
        years = numbers[1:][numbers[1:] == numbers[:-1]] % size - 1
        repeats: Array = np.bincount(years, minlength=len(self.counts))
        return repeats / self.counts

    def _fewest(self, key: list[CodedColumn], count: int, of_a_shot: Sequence[Array]) -> list[CodedColumn]:
        """Leave out each column that a key does not need to tell `count` shots apart, trying `of_a_shot` first."""
        for column in sorted(key, key=lambda column: not any(column.codes is codes for codes in of_a_shot)):
            others = [other for other in key if other is not column]
            if len(self._groups(others).sizes) == count:
                key = others
        return key

    def _groups(self, columns: Sequence[CodedColumn]) -> Groups:
        return Groups.by(self.years, *(column.codes + 1 for column in columns))

    def _found(self, columns: Sequence[CodedColumn], shots: Groups) -> FoundKey:
        repeated = self._repeated(shots, ~shots.is_mixed(self.efforts))
        return FoundKey(tuple(column.name for column in columns), shots, repeated)

    def _repeated(self, shots: Groups, is_counted: Array | bool = True) -> Array:
        """Return the share of each year's records that are not the first of their group."""
        repeats: Array = np.bincount(self.years[shots.firsts], (shots.sizes - 1) * is_counted)
        return repeats / self.counts

    def _have_one_effort(self, shots: Groups) -> bool:
        """Whether nearly every group of several records has one effort, and not by chance."""
        if len(shots.sizes) < self.fewest_values:
            return False
        is_repeated, mixed = shots.sizes > 1, shots.is_mixed(self.efforts).sum()
        if mixed > MOST_MIXED * is_repeated.sum():
            return False
        chances = self.chance[self.years[shots.firsts[is_repeated]]]
        # Where most tows are standard, the rows of any column's values have one effort.
        return bool(chances.prod() <= _BY_CHANCE and mixed <= MOST_MIXED * (1 - chances).sum())

    def _restates_effort(self, column: CodedColumn, firsts: Array) -> bool:
        """Whether a value keeps its effort from shot to shot, as minutes would, or a vessel with a fixed gear.

        `firsts` has a record of each supposed shot. The number of a real shot is used again, if at all, for a
        shot that has nothing to do with it.
        """
        by_value = firsts[np.argsort(column.codes[firsts], kind="stable")]
        values, efforts = column.codes[by_value], self.efforts[by_value]
        recurs = (values[1:] == values[:-1]) & (values[1:] >= 0)
        agreeing = (efforts[1:] == efforts[:-1])[recurs].sum()
        return bool(agreeing > recurs.sum() * (1 + self.chance.mean()) / 2)
