"""A table with a row for each shot or fish, held as columns of arrays."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.errors import Place
from tier4cli.inputs.cells import Sheet, Value
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.model.stock import InputFile

_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio: the usual multiplier that spreads the bits of a hash."""
_HASHED_AT_ONCE = 50_000
"""So many records stay in the processor's cache while each column is mixed in."""


Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(eq=False)
class _Converted:
    """A table or a column, which keeps what has been worked out from it."""

    conversions: dict[Hashable, Any] = field(default_factory=dict, init=False)
    lock: "threading.RLock" = field(default_factory=threading.RLock, init=False)


def remembered(function: Function) -> Function:
    """Keep a function's results with its first argument, a table or a column, so that they go when the file does.

    A result is shared, and so must not be changed. It should not refer to that argument.
    """

    @wraps(function)
    def once(owner: _Converted, *arguments: Hashable) -> Any:
        with owner.lock:  # stocks may be fitted in threads
            if (call := (function, *arguments)) not in owner.conversions:
                owner.conversions[call] = function(owner, *arguments)
            return owner.conversions[call]

    return cast(Function, once)


class Entries(NamedTuple):
    """A column's cells, as an array of its plain numbers and an array of codes for all the rest.

    A blank is NaN in the one and -1 in the other. An array that would have only blanks may be None.
    """

    numbers: Array | None
    codes: Array | None
    """Each cell's position in `others`."""
    others: list[Value]
    """Each different cell that is not a plain number."""


@dataclass(eq=False)
class RecordColumn(_Converted):
    """One column of a table of records. Its `number` counts from 1, and `place` is that of its heading."""

    heading: ColumnHeading
    place: Place
    number: int
    entries: Entries
    length: int

    @property
    def name(self) -> str:
        return self.heading.text

    @remembered
    def _factorised(self) -> tuple[Array, Array]:
        """Return `positions`, and the different plain numbers, which come before the other cells."""
        numbers, codes, _ = self.entries
        if numbers is None:
            return np.full(self.length, -1, np.int32) if codes is None else codes, np.zeros(0)
        positions, different = pandas.factorize(numbers)
        if codes is not None:
            positions = np.where(codes < 0, positions, codes + len(different))
        return positions.astype(np.int32), different

    @property
    def positions(self) -> Array:
        """Each record's position among the different cells, or -1 for a blank."""
        return self._factorised()[0]

    @property
    def distinct(self) -> tuple[Array, list[Value | None]]:
        """`positions` and a list of the different cells, so that each is looked at once. The list ends with None."""
        positions, numbers = self._factorised()
        return positions, [*numbers.tolist(), *self.entries.others, None]

    def among(self, rows: Array) -> "RecordColumn":
        """Return the column for some of the records, which are given by position."""
        numbers, codes, others = self.entries
        if codes is not None:
            codes, present = renumbered_cells(codes[rows])
            others = [others[code] for code in present.tolist()]
        entries = Entries(None if numbers is None else numbers[rows], codes, others)
        return replace(self, entries=entries, length=len(rows))

    def positions_among(self, rows: Array) -> Array:
        """Return a number from 0 for each different cell among some of the records, and -1 for a blank."""
        numbers, codes, _ = self.entries
        if codes is None or numbers is not None:
            return self.among(rows).positions
        return renumbered_cells(codes[rows])[0]

    def map(self, function: Callable[[Value | None], object], dtype: type) -> Array:
        """Return a function of each record's cell, as an array of this `dtype`."""
        positions, cells = self.distinct
        return np.array([function(cell) for cell in cells], dtype=dtype)[positions]

    def cell(self, record: int) -> Value | None:
        numbers, codes, others = self.entries
        if codes is not None and codes[record] >= 0:
            return others[codes[record]]
        return None if numbers is None or np.isnan(numbers[record]) else float(numbers[record])

    def is_blank(self) -> Array:
        numbers, codes, _ = self.entries
        is_blank = np.ones(self.length, dtype=bool) if numbers is None else np.isnan(numbers)
        return is_blank if codes is None else is_blank & (codes < 0)


def renumbered_cells(codes: Array) -> tuple[Array, Array]:
    """Number the codes that are present from 0, leaving a blank as -1. Return those, and each one's old code."""
    positions, present = pandas.factorize(codes)
    is_filled = present >= 0
    return np.where(is_filled, np.cumsum(is_filled) - 1, -1)[positions], present[is_filled]


@dataclass(eq=False)
class RecordTable(_Converted):
    """The records of one sheet or text file."""

    file: InputFile
    sheet: Sheet
    """The sheet's name and separator, without its cells."""
    columns: list[RecordColumn]
    rows: Array
    """The row of the file that each record is on."""
    mark: str | None = None
    """The decimal mark, if the file as a whole settles it."""
    other_sheets: list[Sheet] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, column: RecordColumn, record: int) -> Place:
        return self.sheet.place(int(self.rows[record]), column.number)

    @property
    @remembered
    def is_filled(self) -> Array:
        """Whether each row has anything on it."""
        is_blank = np.ones(len(self), dtype=bool)
        for column in self.columns:
            if is_blank.any():
                is_blank &= column.is_blank()
        return ~is_blank

    @property
    @remembered
    def _digests(self) -> Array:
        """A 64-bit hash of each record. A column with no heading holds row numbers, and is left out."""
        named = [column.entries for column in self.columns if column.name]
        parts = [part for entries in named for part in (entries.numbers, entries.codes) if part is not None]
        digests = np.zeros(len(self), dtype=np.uint64)
        for start in range(0, len(self), _HASHED_AT_ONCE):
            some = digests[start : start + _HASHED_AT_ONCE]
            for part in parts:
                some += part[start : start + _HASHED_AT_ONCE].view(f"u{part.itemsize}")
                some ^= some >> 32
                some *= _MIXER
        return digests

    def duplicates(self, among: Array) -> int:
        """Count how many of these records repeat an earlier one in every column."""
        digests = np.sort(self._digests[among])
        return int((digests[1:] == digests[:-1]).sum())
