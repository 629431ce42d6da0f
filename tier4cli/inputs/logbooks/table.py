"""A table with a row for each shot or fish, held as columns of arrays."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import key, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Lines, Sheet, Value, as_text
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.units import is_unit
from tier4cli.inputs.values.years import parse_year
from tier4cli.model.stock import InputFile

HEADER_SEARCH = 200
"""How many rows are searched for the headings."""
_KINDS = ("Year", *vocabulary.LOGBOOK_HEADINGS)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio: the usual multiplier that spreads the bits of a hash."""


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
            codes, present = _renumbered(codes[rows])
            others = [others[code] for code in present.tolist()]
        entries = Entries(None if numbers is None else numbers[rows], codes, others)
        return replace(self, entries=entries, length=len(rows))

    def positions_among(self, rows: Array) -> Array:
        """Return `positions` as it would be for just some of the records, without gathering their cells."""
        numbers, codes, _ = self.entries
        if codes is None or numbers is not None:
            return self.among(rows).positions
        return _renumbered(codes[rows])[0]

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


def _renumbered(codes: Array) -> tuple[Array, Array]:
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
        digests, shifted = np.zeros((2, len(self)), dtype=np.uint64)
        for column in self.columns:
            for part in (column.entries.numbers, column.entries.codes):
                if part is None or not column.name:
                    continue
                digests += part.view(f"u{part.itemsize}")
                digests ^= np.right_shift(digests, 32, out=shifted)
                digests *= _MIXER
        return digests

    def duplicates(self, among: Array) -> int:
        """Count how many of these records repeat an earlier one in every column."""
        digests = np.sort(self._digests[among])
        return int((digests[1:] == digests[:-1]).sum())


class RecordHeader(NamedTuple):
    """The row of a sheet that heads its records."""

    headings: dict[int, str]
    """Each heading, by the number of its column."""
    row: int
    last_row: int
    """The row under the headings if that has their units, or else their own."""
    known: int
    """How many of the headings are a logbook's."""

    def columns(self, sheet: Sheet, entries: dict[int, Entries], length: int) -> list[RecordColumn]:
        """Put these headings over the entries, which are given by the number of their column."""
        return [
            RecordColumn(
                ColumnHeading.read([self.headings.get(number, "")]),
                sheet.place(self.row, number),
                number,
                column_entries,
                length,
            )
            for number, column_entries in entries.items()
        ]


def header_of(sheet: Sheet) -> RecordHeader | None:
    """Find the row of words with the most of a logbook's headings; of equals, the first of the fullest.

    Any units on the next row are joined to the headings. It is None if no row has only words.
    """
    rows = {row: sheet.rows[row] for row in sorted(sheet.rows)[:HEADER_SEARCH]}
    wordy = [row for row, line in rows.items() if len(line) > 1 and _are_words(line.values())]
    if not wordy:
        return None
    known = {row: sum(map(is_known, rows[row].values())) for row in wordy}
    row = max(wordy, key=lambda row: (known[row], len(rows[row])))
    headings = {number: as_text(cell) for number, cell in rows[row].items()}
    below = {number: as_text(cell).strip("()[]") for number, cell in rows.get(row + 1, {}).items()}
    if not (below and _are_words(below.values()) and any(map(is_unit, below.values()))):
        return RecordHeader(headings, row, row, known[row])
    with_units = {
        number: f"{headings[number]} ({unit})"
        for number, unit in below.items()
        if number in headings and not is_missing(unit)
    }
    return RecordHeader(headings | with_units, row, row + 1, known[row])


def _are_words(cells: Iterable[Value]) -> bool:
    """Whether these cells could be headings. A year may head a column, but a record has other numbers too."""
    return all((isinstance(cell, str) and not looks_numeric(cell)) or parse_year(cell) for cell in cells)


def is_known(cell: Value) -> bool:
    """Whether a cell is a heading that a logbook usually has."""
    return any(vocabulary.logbook_rank(as_text(cell), kind) is not None for kind in _KINDS)


def no_header(place: Place) -> InputError:
    """Return the refusal of a table with no row of headings."""
    return InputError.at(
        place,
        "No row of headings was found. Put one above the records, such as Year, Vessel, Catch and Effort.",
    )


def ragged_row(row: int, place: Place) -> InputError:
    """Return the refusal of a row whose values cannot be matched to the headings."""
    return InputError.at(
        place,
        f"Row {row} has values that do not match the headings. Head each column, and put quotation marks round "
        "any value that holds the separator, as 1,077 may.",
    )


def table_of(file: InputFile, sheets: Sequence[Sheet], wanted: str | None = None) -> RecordTable:
    """Return the records on the sheet called `wanted`, or else on the most like a logbook. Raises `InputError`."""
    named = sheet_called(wanted, sheets, Place(file.name))
    header, sheet = _sheet_of_records([named] if named else sheets, Place(file.name))
    rows = sorted(row for row in sheet.rows if row > header.last_row)
    if ragged := sheet.ragged.intersection(rows):
        raise ragged_row(min(ragged), sheet.whole)
    lines = _with_merged_labels(sheet, header, rows) if sheet.merged else sheet.rows
    entries = {
        number: _entries([lines[row].get(number) for row in rows]) for number in sorted(header.headings)
    }
    bare = Sheet(sheet.file, sheet.name, separator=sheet.separator)
    others = [other for other in sheets if other is not sheet]
    return RecordTable(
        file, bare, header.columns(bare, entries, len(rows)), np.array(rows), other_sheets=others
    )


def sheet_called(wanted: str | None, sheets: Sequence[Sheet], place: Place) -> Sheet | None:
    """Return the sheet of this name, or None if no name is given or the file has none. Raises `InputError`."""
    if not wanted or not any(sheet.name for sheet in sheets):
        return None
    matches = [sheet for sheet in sheets if sheet.name == wanted]  # R tells shots from Shots
    matches = matches or [sheet for sheet in sheets if key(sheet.name) == key(wanted)]
    if len(matches) != 1:
        raise InputError.at(place, f'No one sheet is called "{wanted}". Name one of {_names_of(sheets)}.')
    return matches[0]


def several_sheets(sheets: Sequence[Sheet], place: Place) -> InputError:
    """Return the refusal of a file in which each of these sheets could hold the records."""
    return InputError.at(
        place,
        f"Several sheets could hold the records: {_names_of(sheets)}. Name one with data_sheet, or with "
        "logbook_sheet if this is a stock's logbook. If the records are divided, put them all on one.",
    )


def _names_of(sheets: Sequence[Sheet]) -> str:
    return some_of(f'"{sheet.name}"' for sheet in sheets)


def _sheet_of_records(sheets: Sequence[Sheet], place: Place) -> tuple[RecordHeader, Sheet]:
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    headed = [(header, sheet) for sheet in visible if (header := header_of(sheet))]
    if not headed:
        raise no_header(place)
    most_known = max(header.known for header, _ in headed)
    best = [(header, sheet) for header, sheet in headed if header.known == most_known]
    if len(best) > 1:
        raise several_sheets([sheet for _, sheet in best], place)
    return best[0]


def _with_merged_labels(sheet: Sheet, header: RecordHeader, rows: list[int]) -> Lines:
    """Return a copy of these rows, in which a label that is merged down is on each of its rows."""
    lines = {row: dict(sheet.rows[row]) for row in rows}
    for (row, column), (top, left) in sheet.merged.items():
        is_under_its_value = column == left and top > header.last_row and row in lines
        if is_under_its_value and _is_label(header.headings.get(column, "")):
            lines[row][column] = lines[top][left]
    return lines


def _is_label(heading: str) -> bool:
    """Whether a heading is that of labels. A catch or an effort merged over two shots is not that of each."""
    kinds = (kind for kind in _KINDS if kind not in ("Catch", "Effort", "Weight"))
    return any(vocabulary.logbook_rank(heading, kind) is not None for kind in kinds)


def _entries(cells: list[Value | None]) -> Entries:
    others: dict[Value, int] = {}
    numbers = np.array([cell if type(cell) is float else np.nan for cell in cells], dtype=float)
    codes = [
        -1 if cell is None or type(cell) is float else others.setdefault(cell, len(others)) for cell in cells
    ]
    return Entries(numbers, np.array(codes, dtype=np.int32) if others else None, list(others))
