"""Find a logbook's row of headings, and the sheet of a workbook that has its records."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import key, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Lines, Sheet, Value, as_text
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.inputs.logbooks.table import Entries, RecordColumn, RecordTable
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.units import is_unit
from tier4cli.inputs.values.years import parse_year
from tier4cli.model.stock import InputFile

HEADER_SEARCH = 200
"""How many rows are searched for the headings."""
_KINDS = ("Year", *vocabulary.LOGBOOK_HEADINGS)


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
