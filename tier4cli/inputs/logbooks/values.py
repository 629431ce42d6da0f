"""A column of records as figures, years, months or labels. Each different cell is looked at once."""

import datetime
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import LARGEST
from tier4cli.base.errors import InputError, Problem
from tier4cli.inputs.cells import CellError, Value, as_text, cell_error_message
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable
from tier4cli.inputs.values.labels import BLANK, Label, label_of
from tier4cli.inputs.values.number_cells import SMALLEST, BadNumberError, NumberReader
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.inputs.values.years import is_date, month_readings, parse_year
from tier4cli.model.settings import Settings

_MOST_REFUSED, _EXAMPLES = 8, 3
"""More faults than the first of these in one column have one cause, which a few examples show."""
_EIGHT_DIGITS = re.compile(r"\d{8}", re.ASCII)
_ROUNDING = 1e-9
"""Added before rounding down, since 0.3 is a multiple of 0.1 although it is not in binary."""
_NEIGHBOURS = 200
"""How many texts of each column are taken as evidence of the decimal mark."""


class Figures(NamedTuple):
    """A column that has been read as numbers, with the cells that could not be."""

    table: RecordTable
    column: RecordColumn
    values: Array
    """NaN for a blank, and for a fault."""
    is_faulty: Array
    explain: Callable[[Value], str]
    """Says what is wrong with a faulty cell."""

    def problems(self, among: Array) -> list[Problem]:
        """Return the faults among these records. A fault in a record that is not selected stops nothing."""
        records, table = np.flatnonzero(self.is_faulty & among), self.table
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
    table: RecordTable, column: RecordColumn, settings: Settings, *, signed: bool = False
) -> Figures:
    """Read a column as numbers, which may be negative only if `signed`."""
    numbers, codes, others = column.entries
    neighbours = (cell for other in table.columns for cell in other.entries.others[:_NEIGHBOURS])
    reader = (
        NumberReader(table.mark) if table.mark else NumberReader.of(others, neighbours, table.sheet, settings)
    )
    reader = replace(reader, is_confidential=True)

    def number(cell: Value) -> float:
        try:
            return np.nan if is_missing(cell) else reader.read(cell, "", may_be_negative=signed).value
        except BadNumberError:
            return np.inf  # which is found to be out of range, below

    def explain(cell: Value) -> str:
        try:
            reader.read(cell, column.name, may_be_negative=signed)
        except BadNumberError as error:
            return str(error)
        raise ValueError("a sound figure was taken for a fault")

    values = np.full(len(table), np.nan) if numbers is None else numbers
    if codes is not None:
        values = np.where(codes < 0, values, np.array([*map(number, others), np.nan])[codes])
    magnitudes = np.abs(values) if signed else values
    is_faulty = (magnitudes > LARGEST) | ((magnitudes < SMALLEST) & (magnitudes != 0))
    return Figures(table, column, np.where(is_faulty, np.nan, values), is_faulty, explain)


def as_date(cell: Value | None) -> Value | None:
    """Return a database's 20240331 as the date that it is, and any other cell as it stands."""
    if isinstance(cell, float | str) and _EIGHT_DIGITS.fullmatch(digits := as_text(cell)):
        with suppress(ValueError):
            return datetime.date.fromisoformat(digits)
    return cell


def has_dates(column: RecordColumn) -> bool:
    _, cells = column.distinct
    return any(is_date(as_date(cell)) for cell in cells)


def years_of(table: RecordTable, column: RecordColumn) -> Figures:
    """Read a column of years or dates as years."""

    def year(cell: Value | None) -> float:
        if is_missing(cell):
            return np.nan
        return parse_year(as_date(cell)) or np.inf  # infinity marks a fault

    def explain(cell: Value) -> str:
        if isinstance(cell, CellError):
            return cell_error_message(column.name, cell)
        return (
            f"{column.name} is not a year or a date. Write it with all four digits of the year, as 2024 or "
            "2024-03-31; or name another column with logbook_year."
        )

    years = column.map(year, float)
    return Figures(table, column, np.where(np.isinf(years), np.nan, years), np.isinf(years), explain)


class Levels(NamedTuple):
    """A column that has been read as labels."""

    codes: Array
    """Each record's position in `labels`, or -1 for a blank."""
    labels: list[Label]
    """The different labels, in the form in which they are matched."""
    shown: list[str]
    """The same labels, as they were first written."""

    def by_label(self) -> dict[Label, str]:
        return dict(zip(self.labels, self.shown, strict=True))

    def has(self, wanted: Iterable[Label]) -> Array:
        """Return whether each record has one of these labels."""
        known = set(wanted)
        return np.array([*(label in known for label in self.labels), False])[self.codes]

    def among(self, rows: Array) -> list[int]:
        """Return the levels that these records have."""
        counts = np.bincount(self.codes[rows] + 1, minlength=1)
        return np.flatnonzero(counts[1:]).tolist()  # the first count is of blanks

    def shown_among(self, rows: Array) -> list[str]:
        """Return the labels that these records have, as they were written."""
        return [self.shown[level] for level in self.among(rows)]


def _label(cell: Value | None) -> Label:
    if isinstance(cell, float):
        return cell
    return BLANK if is_missing(cell) or isinstance(cell, CellError) else label_of(cell)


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
    by_cell = np.array([codes.get(label, -1) for label in labels])
    return Levels(by_cell[positions], ordered, [as_text(first_written[label]) for label in ordered])


def classes_of(values: Array, width: float) -> Levels:
    """Cut measurements into classes at multiples of the width, rounding down."""
    codes, multiples = pandas.factorize(np.floor(values / width + _ROUNDING), sort=True)
    edges = (multiples * width).tolist()
    return Levels(codes, edges, list(map(as_text, edges)))


def months_of(column: RecordColumn) -> tuple[Levels, bool]:
    """Return the month of each date, and whether days were only assumed to come first, since no date shows it."""
    positions, cells = column.distinct
    # Each cell's month if days come first, and if months do; 0 if it is no date.
    readings = np.array([month_readings(as_date(cell) or "") or (0, 0) for cell in cells])
    is_dated = readings.any(axis=1)
    possible = [months for months in readings.T if ((months[is_dated] >= 1) & (months[is_dated] <= 12)).all()]
    if not possible:
        raise InputError.at(
            column.place,
            f"The dates of {column.name} have no one order of day and month. Write them as 2024-03-31, or add a "
            "Month column.",
        )
    # Dates on the first of each month are not all in January, so a reading whose months vary is preferred.
    varied = [months for months in possible if len(set(months[is_dated])) > 1]
    chosen = (varied or possible)[0]
    is_assumed = len(varied) > 1 and not np.array_equal(*varied)
    labels: list[Label] = [float(month) for month in range(1, 13)]
    return Levels(chosen[positions] - 1, labels, list(map(as_text, labels))), is_assumed
