"""A column of records as figures, years or labels. It is converted once, however many stocks use it."""

import datetime
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import LARGEST
from tier4cli.base.errors import Problem
from tier4cli.inputs.cells import CellError, Value, as_text, cell_error_message
from tier4cli.inputs.logbooks.dates import dates_of, has_dates
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable, remembered
from tier4cli.inputs.values.labels import BLANK, Label, label_of
from tier4cli.inputs.values.number_cells import SMALLEST, BadNumberError, NumberReader, shape_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.inputs.values.years import is_date, parse_year
from tier4cli.model.settings import Settings

_MOST_REFUSED, _EXAMPLES = 8, 3
"""More faults than the first of these in one column have one cause, which a few examples show."""
_ROUNDING = 1e-9
"""Added before rounding down, since 0.3 is a multiple of 0.1 although it is not in binary."""
_NEIGHBOURS = 200
"""How many texts of each column are taken as evidence of the decimal mark."""
_SAMPLE = 1000
_DURATION = re.compile(r"(?:(\d{1,3}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_EPOCHS = (datetime.datetime(1899, 12, 31), datetime.datetime(1904, 1, 1))
"""A workbook may give a time as so long after one of these."""
_LONGEST_DURATION = datetime.timedelta(days=59)


class Figures(NamedTuple):
    """A column that has been read as numbers, with the cells that could not be."""

    table: RecordTable
    column: RecordColumn
    values: Array
    """NaN for a blank, and for a fault."""
    is_faulty: Array
    explain: Callable[[Value], str]
    """Says what is wrong with a faulty cell."""

    def problems(self, rows: Array) -> list[Problem]:
        """Return the faults in the records at these positions. A fault in any other stops nothing."""
        records, table = rows[self.is_faulty[rows]], self.table
        shown = records if len(records) <= _MOST_REFUSED else records[:_EXAMPLES]
        cells = ((record, self.column.cell(record) or 0.0) for record in shown)
        problems = [
            Problem(table.place(self.column, record), f"In row {table.rows[record]}, {self.explain(cell)}")
            for record, cell in cells
        ]
        if more := len(records) - len(shown):
            problems.append(
                Problem(self.column.place, f"{self.column.name} cannot be read in {more:,} more rows.")
            )
        return problems


def figures_of(
    table: RecordTable, column: RecordColumn, settings: Settings, *, signed: bool = False, timed: bool = False
) -> Figures:
    """Read a column as numbers, which may be negative only if `signed`. If it is `timed`, 4:42 is 4.7 hours."""
    reader = _reader_of(table, column, settings.reading.decimal_mark)

    def explain(cell: Value) -> str:
        try:
            reader.read(cell, column.name, may_be_negative=signed)
        except BadNumberError as error:
            return str(error)
        raise ValueError("a sound figure was taken for a fault")

    return Figures(table, column, *_numbers(column, reader, signed, timed), explain)


@remembered
def _reader_of(table: RecordTable, column: RecordColumn, decimal_mark: str | None) -> NumberReader:
    if table.mark:
        return NumberReader(table.mark, is_confidential=True)
    neighbours = (cell for other in table.columns for cell in other.entries.others[:_NEIGHBOURS])
    settings = Settings({"decimal_mark": decimal_mark})
    reader = NumberReader.of(column.entries.others, neighbours, table.sheet, settings)
    return replace(reader, is_confidential=True)


@remembered
def _numbers(column: RecordColumn, reader: NumberReader, signed: bool, timed: bool) -> tuple[Array, Array]:
    """Return each record's number, and whether its cell is faulty."""

    def number(cell: Value) -> float:
        if timed and (hours := _hours(cell)) is not None:
            return hours
        try:
            return np.nan if is_missing(cell) else reader.read(cell, "", may_be_negative=signed).value
        except BadNumberError:
            return np.inf  # which is found to be out of range, below

    numbers, codes, others = column.entries
    values = np.full(column.length, np.nan) if numbers is None else numbers
    if codes is not None:
        values = np.where(codes < 0, values, np.array([*map(number, others), np.nan])[codes])
    magnitudes = np.abs(values) if signed else values
    is_faulty = (magnitudes > LARGEST) | ((magnitudes < SMALLEST) & (magnitudes != 0))
    return np.where(is_faulty, np.nan, values) if is_faulty.any() else values, is_faulty


def _hours(cell: Value) -> float | None:
    """Return a duration in hours, from text such as 4:42 or from a workbook's time."""
    if isinstance(cell, str) and (match := _DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return (86_400 * days + 3600 * hours + 60 * minutes + seconds) / 3600
    if isinstance(cell, datetime.datetime) and cell.tzinfo is None:
        for epoch in _EPOCHS:
            if epoch <= cell < epoch + _LONGEST_DURATION:
                return (cell - epoch).total_seconds() / 3600
    return None


def years_of(table: RecordTable, column: RecordColumn) -> Figures:
    """Read a column of years or dates as years."""

    def explain(cell: Value) -> str:
        if isinstance(cell, CellError):
            return cell_error_message(column.name, cell)
        return (
            f"{column.name} is written like {shape_of(cell)}, and is not a year or a date like the rest. Write it "
            "as 2024 or 2024-03-31; or name another column with logbook_year."
        )

    return Figures(table, column, *_years(column), explain)


@remembered
def is_of_dates(column: RecordColumn) -> bool:
    """Whether a column that gives the years has dates. Among plain years, 22011 is a slip and no serial number."""
    cells = column.distinct[1][:_SAMPLE]
    return any(map(is_date, cells)) or (not any(map(parse_year, cells)) and has_dates(column))


@remembered
def _years(column: RecordColumn) -> tuple[Array, Array]:
    """Return each record's year, and whether its cell is faulty."""
    is_dated = is_of_dates(column)
    years = dates_of(column, None).years.astype(float) if is_dated else np.empty(column.length)
    positions, cells = column.distinct
    undated = years == 0 if is_dated else slice(None)  # a slice makes no copy
    of_cells = np.full(len(cells), np.nan)
    for position in np.flatnonzero(np.bincount(positions[undated] + 1)[1:]):
        if not is_missing(cells[position]):
            of_cells[position] = parse_year(cells[position]) or np.inf  # infinity marks a fault
    years[undated] = of_cells[positions[undated]]
    is_faulty = np.isinf(years)
    years[is_faulty] = np.nan
    return years, is_faulty


class Levels(NamedTuple):
    """A column that has been read as labels."""

    codes: Array
    """Each record's position in `labels`, or -1 for a blank."""
    labels: list[Label]
    """The different labels, in the form in which they are matched."""
    shown: list[str]
    """The same labels, as they were first written."""

    @classmethod
    def of_numbers(cls, codes: Array, numbers: Iterable[float]) -> "Levels":
        labels: list[Label] = list(map(float, numbers))
        return cls(codes.astype(np.int32), labels, list(map(as_text, labels)))

    def by_label(self) -> dict[Label, str]:
        return dict(zip(self.labels, self.shown, strict=True))

    def has(self, wanted: Iterable[Label]) -> Array:
        """Return whether each record has one of these labels."""
        known = set(wanted)
        codes = [code for code, label in enumerate(self.labels) if label in known]
        return np.isin(self.codes, codes, kind="sort")  # for a few codes, that only compares

    def among(self, rows: Array) -> list[int]:
        """Return the levels that these records have."""
        counts = np.bincount(self.codes[rows] + 1, minlength=1)
        return np.flatnonzero(counts[1:]).tolist()  # the first count is of blanks

    def has_at_least(self, count: int, rows: Array) -> bool:
        """Whether these records have so many levels. The first few usually show it."""
        return len(self.labels) >= count and any(
            len(self.among(some)) >= count for some in (rows[:_SAMPLE], rows)
        )

    def shown_among(self, rows: Array) -> list[str]:
        """Return the labels that these records have, as they were written."""
        return [self.shown[level] for level in self.among(rows)]


def _label(cell: Value | None) -> Label:
    if isinstance(cell, float):
        return cell
    return BLANK if is_missing(cell) or isinstance(cell, CellError) else label_of(cell)


@remembered
def levels_of(column: RecordColumn) -> Levels:
    """Read a column as labels, which match as they do in any long table. An error cell is as good as a blank."""
    positions, cells = column.distinct
    labels = list(map(_label, cells))
    first_written: dict[Label, Value | None] = {}
    for label, cell in zip(labels, cells, strict=True):
        if label != BLANK:
            first_written.setdefault(label, cell)
    ordered = sorted(first_written, key=lambda label: (isinstance(label, str), label))  # numbers, then texts
    codes = {label: code for code, label in enumerate(ordered)}
    by_cell = np.array([codes.get(label, -1) for label in labels], np.int32)
    return Levels(by_cell[positions], ordered, [as_text(first_written[label]) for label in ordered])


def classes_of(values: Array, rows: Array, width: float) -> Levels:
    """Cut the measurements of some records into classes at multiples of the width, rounding down.

    Every other record is left blank.
    """
    codes = np.full(len(values), -1, np.int32)
    codes[rows], multiples = pandas.factorize(np.floor(values[rows] / width + _ROUNDING), sort=True)
    return Levels.of_numbers(codes, multiples * width)
