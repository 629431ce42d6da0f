"""Read a flag or a CV of the discards as a yearly series, where a year may have an estimate for each zone or fleet."""

from math import fsum, hypot
from statistics import fmean, median
from typing import TypeAlias

from tier4cli.base.errors import Problem
from tier4cli.base.series import above
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.series import ColumnReading
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column
from tier4cli.inputs.values.labels import Label
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.inputs.values.verdicts import accepts
from tier4cli.model.settings import Settings
from tier4cli.model.stock import Reading, Series, SeriesProblem, Source

_Stratum: TypeAlias = tuple[int, tuple[Label, ...]]
"""What one estimate is of: a year, and any zone, fleet or part of that year."""
_GREATEST_USUAL_CV = 2.0
"""CVs that are mostly above this are surely percentages."""


class _NoteReading:
    """A column that is about the discards, with its `readings` by year and the `problems` in its cells."""

    def __init__(self, column: Column, discards: list[ColumnReading]) -> None:
        self._column = column
        self._discards = [reading for reading in discards if reading.column.table is column.table]
        self._rows = self._rows_of_discards() if self._discards else column.rows
        self.readings: dict[int, Reading] = {}
        self.problems: list[SeriesProblem] = []

    def series(self, readings: dict[int, Reading]) -> Series:
        """These readings, as a series from this column."""
        column = self._column
        source = Source(column.place_of(*self._rows), column.heading.text, rows=column.table.chosen_by)
        return Series(dict(sorted(readings.items())), (source,))

    def _strata(self, rows: list[Row]) -> list[_Stratum]:
        dimensions = self._column.table.of_kind("stock", "part", "period")
        labels = [dimension.column.labels(rows) for dimension in dimensions]
        return [(row.year, tuple(of_row)) for row, *of_row in zip(rows, *labels, strict=True)]

    def _rows_of_discards(self) -> list[Row]:
        """The column's rows that bear on the discards. Where series are stacked, it may have rows of its own."""
        rows = sorted({row for reading in self._discards for row in reading.rows})
        if not self._column.described:
            return rows
        wanted, stacked = set(self._strata(rows)), self._column.rows
        return [row for row, stratum in zip(stacked, self._strata(stacked), strict=True) if stratum in wanted]

    def _estimates(self) -> dict[_Stratum, float]:
        """The figures that make up the discards in the column's table. Weights outrank a rate."""
        figures = [
            figure
            for reading in self._discards
            if reading.name == self._discards[0].name
            for figure in reading.counted
        ]
        estimates: dict[_Stratum, float] = {}
        for stratum, figure in zip(self._strata([figure.row for figure in figures]), figures, strict=True):
            estimates[stratum] = estimates.get(stratum, 0.0) + figure.value
        return estimates


class FlagReading(_NoteReading):
    """A flag: 0 for a year with any rejected estimate, and 1 for another year that has one.

    A no rejects nothing on a row that has no discards in any year, such as that of a fleet with no observers.
    """

    def __init__(self, column: Column, discards: list[ColumnReading]) -> None:
        super().__init__(column, discards)
        yes_rejects, rows = vocabulary.heads_rejection(column.heading.name), self._rows
        estimated = {labels for _, labels in self._estimates()}
        for row, (year, labels), cell in zip(rows, self._strata(rows), column.label_cells(rows), strict=True):
            if cell is None or is_missing(cell):
                continue
            is_valid = accepts(cell, yes_rejects=yes_rejects)
            is_of_an_estimate = not estimated or labels in estimated or _is_total(labels)
            if is_valid is None:
                message = (
                    f'"{column.heading.text}" for {year} is "{as_text(cell)[:30]}". Give yes, no or a blank.'
                )
                self.problems.append(
                    SeriesProblem("discard_valid", Problem(column.place_of(row), message), year)
                )
            elif is_of_an_estimate and (year not in self.readings or not is_valid):
                self.readings[year] = Reading(float(is_valid), 0.0, column.place_of(row))


class CvReading(_NoteReading):
    """The CV of each year's discards.

    `rejections` has a flag of 0 for each year whose own CV is within discard_max_cv, while that of one of its
    estimates is not.
    """

    def __init__(self, column: Column, discards: list[ColumnReading], settings: Settings) -> None:
        super().__init__(column, discards)
        self.rejections: dict[int, Reading] = {}
        read = ColumnFigures(column, self._rows, "discard_cv", settings)
        self.problems += read.problems
        if read.figures and median(cv.value for cv in read.figures) > _GREATEST_USUAL_CV:
            message = (
                f'"{column.heading.text}" is mostly above {_GREATEST_USUAL_CV:g}. Give it as a share, or with (%) in '
                "its heading."
            )
            self.problems.append(SeriesProblem("discard_cv", Problem(column.place, message)))
        by_year: dict[int, dict[_Stratum, RowValue]] = {}
        for stratum, cv in zip(self._strata([cv.row for cv in read.figures]), read.figures, strict=True):
            by_year.setdefault(cv.row.year, {})[stratum] = cv
        estimates, most = self._estimates(), settings.data.discard_max_cv
        for year, of_year in by_year.items():
            weights = {stratum: weight for stratum, weight in estimates.items() if stratum[0] == year}
            counted = {stratum: cv for stratum, cv in of_year.items() if stratum in weights} or of_year
            cv_of_sum = _cv_of_sum(weights, {stratum: cv.value for stratum, cv in counted.items()})
            self.readings[year] = Reading(
                cv_of_sum, 0.0, column.place_of(*(cv.row for cv in counted.values()))
            )
            greatest = max(counted.values(), key=lambda cv: cv.value)
            if most is not None and above(greatest.value, most) and not above(cv_of_sum, most):
                self.rejections[year] = Reading(0.0, 0.0, column.place_of(greatest.row))


def _is_total(labels: tuple[Label, ...]) -> bool:
    return any(vocabulary.is_total(str(label)) for label in labels)


def _cv_of_sum(weights: dict[_Stratum, float], cvs: dict[_Stratum, float]) -> float:
    """The CV of a sum of independent estimates. One with no CV takes the mean of the others'."""
    usual, total = fmean(cvs.values()), fsum(weights.values())
    if len(weights) < 2 or total == 0 or weights.keys().isdisjoint(cvs):
        return usual
    return hypot(*(weight * cvs.get(stratum, usual) for stratum, weight in weights.items())) / total
