"""A table with a row for each shot or fish, held as columns of arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet, Value, as_text
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.units import is_unit
from tier4cli.inputs.values.years import parse_year
from tier4cli.model.stock import InputFile

HEADER_SEARCH = 200
_KINDS = ("Year", *vocabulary.LOGBOOK_HEADINGS)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Entries(NamedTuple):
    """A column's cells. A blank is NaN in one array and -1 in the other; an array of only blanks is None."""

    numbers: Array | None
    codes: Array | None
    """Into `others`."""
    others: list[Value]
    """Each different cell that is not a plain number."""


@dataclass(eq=False)
class RecordColumn:
    heading: ColumnHeading
    place: Place
    number: int
    entries: Entries
    length: int

    @property
    def name(self) -> str:
        return self.heading.text

    @cached_property
    def distinct(self) -> tuple[Array, list[Value | None]]:
        """Each record's place in a list of the different cells, so that each is looked at once. Blank is -1."""
        numbers, codes, others = self.entries
        if numbers is None:
            return np.full(self.length, -1, np.int32) if codes is None else codes, [*others, None]
        places, different = pandas.factorize(numbers)
        if codes is not None:
            places = np.where(codes < 0, places, codes + len(different))
        return places.astype(np.int32), [*different.tolist(), *others, None]

    def map(self, function: Callable[[Value | None], object], kind: type) -> Array:
        """A function of each record's cell."""
        places, cells = self.distinct
        return np.array([function(cell) for cell in cells], dtype=kind)[places]

    def cell(self, record: int) -> Value | None:
        numbers, codes, others = self.entries
        if codes is not None and codes[record] >= 0:
            return others[codes[record]]
        return None if numbers is None or np.isnan(numbers[record]) else float(numbers[record])

    def is_blank(self) -> Array:
        numbers, codes, _ = self.entries
        is_blank = np.ones(self.length, dtype=bool) if numbers is None else np.isnan(numbers)
        return is_blank if codes is None else is_blank & (codes < 0)


@dataclass(eq=False)
class RecordTable:
    file: InputFile
    sheet: Sheet
    """Only its name and its separator."""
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

    @cached_property
    def is_filled(self) -> Array:
        """Whether each row has anything on it."""
        is_blank = np.ones(len(self), dtype=bool)
        for column in self.columns:
            if is_blank.any():
                is_blank &= column.is_blank()
        return ~is_blank

    @cached_property
    def _digests(self) -> Array:
        """64 bits for each record. A column with no heading holds row numbers, and is left out."""
        digests, shifted = np.zeros((2, len(self)), dtype=np.uint64)
        for numbers, codes, _ in (column.entries for column in self.columns if column.name):
            for part in (part for part in (numbers, codes) if part is not None):
                digests += part.view(f"u{part.itemsize}")
                digests ^= np.right_shift(digests, 32, out=shifted)
                digests *= _MIXER
        return digests

    def duplicates(self, among: Array) -> int:
        """How many of these records repeat an earlier one in every column."""
        digests = np.sort(self._digests[among])
        return int((digests[1:] == digests[:-1]).sum())


class RecordHeader(NamedTuple):
    headings: dict[int, str]
    """By the number of the column."""
    row: int
    last_row: int
    """The next, if that has the units."""
    known: int
    """How many of the headings are a logbook's."""

    def columns(self, sheet: Sheet, entries: dict[int, Entries], length: int) -> list[RecordColumn]:
        return [
            RecordColumn(
                ColumnHeading.read([self.headings.get(number, "")]),
                sheet.place(self.row, number),
                number,
                own,
                length,
            )
            for number, own in entries.items()
        ]


def header_of(sheet: Sheet) -> RecordHeader | None:
    """The row of words with the most of a logbook's headings; of equals, the first of the fullest."""
    rows = {row: sheet.rows[row] for row in sorted(sheet.rows)[:HEADER_SEARCH]}
    wordy = [row for row, line in rows.items() if len(line) > 1 and _is_words(line.values())]
    if not wordy:
        return None
    known = {row: sum(map(is_known, rows[row].values())) for row in wordy}
    row = max(wordy, key=lambda row: (known[row], len(rows[row])))
    headings = {number: as_text(cell) for number, cell in rows[row].items()}
    below = {number: as_text(cell).strip("()[]") for number, cell in rows.get(row + 1, {}).items()}
    if not (below and _is_words(below.values()) and any(map(is_unit, below.values()))):
        return RecordHeader(headings, row, row, known[row])
    with_units = {
        number: f"{headings[number]} ({unit})"
        for number, unit in below.items()
        if number in headings and not is_missing(unit)
    }
    return RecordHeader(headings | with_units, row, row + 1, known[row])


def _is_words(cells: Iterable[Value]) -> bool:
    """A year may head a column that is not used, but a record has other numbers too."""
    return all((isinstance(cell, str) and not looks_numeric(cell)) or parse_year(cell) for cell in cells)


def is_known(cell: Value) -> bool:
    return any(vocabulary.logbook_rank(as_text(cell), kind) is not None for kind in _KINDS)


def no_header(place: Place) -> InputError:
    return InputError.at(
        place,
        "No row of headings was found. Put one above the records, such as Year, Vessel, Catch and Effort.",
    )


def ragged_row(row: int, place: Place) -> InputError:
    return InputError.at(
        place,
        f"Row {row} has values that do not match the headings. Head each column, and put quotation marks round "
        "any value that holds the separator, as 1,077 may.",
    )


def table_of(file: InputFile, sheets: Sequence[Sheet]) -> RecordTable:
    """From the sheet of a workbook whose headings are most like a logbook's."""
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    headed = [(header, sheet) for sheet in visible if (header := header_of(sheet))]
    if not headed:
        raise no_header(Place(file.name))
    header, sheet = max(headed, key=lambda pair: pair[0].known)
    if len([other for other, _ in headed if other.known == header.known]) > 1:
        raise InputError.at(
            Place(file.name),
            "Several sheets could hold the records. Put them all on one, and hide or remove the rest.",
        )
    rows = sorted(row for row in sheet.rows if row > header.last_row)
    if ragged := sheet.ragged.intersection(rows):
        raise ragged_row(min(ragged), sheet.whole)
    lines = {row: dict(sheet.rows[row]) for row in rows} if sheet.merged else sheet.rows
    for (row, number), (top, left) in sheet.merged.items():  # a label merged down serves each of its rows
        if (
            top > header.last_row
            and row in lines
            and number == left
            and _is_label(header.headings.get(number, ""))
        ):
            lines[row][number] = lines[top][left]
    entries = {
        number: _entries([lines[row].get(number) for row in rows]) for number in sorted(header.headings)
    }
    bare = Sheet(sheet.file, sheet.name, separator=sheet.separator)
    others = [other for other in sheets if other is not sheet]
    return RecordTable(
        file, bare, header.columns(bare, entries, len(rows)), np.array(rows), other_sheets=others
    )


def _is_label(heading: str) -> bool:
    """A catch or an effort that is merged over two shots is not that of each."""
    kinds = (kind for kind in _KINDS if kind not in ("Catch", "Effort", "Weight"))
    return any(vocabulary.logbook_rank(heading, kind) is not None for kind in kinds)


def _entries(cells: list[Value | None]) -> Entries:
    others: dict[Value, int] = {}
    numbers = np.array([cell if type(cell) is float else np.nan for cell in cells], dtype=float)
    codes = [
        -1 if cell is None or type(cell) is float else others.setdefault(cell, len(others)) for cell in cells
    ]
    return Entries(numbers, np.array(codes, dtype=np.int32) if others else None, list(others))
