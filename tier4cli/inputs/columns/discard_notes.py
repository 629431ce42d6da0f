"""The columns that say how good the estimates of discards are: a CV, and a flag for those that were rejected."""

from collections.abc import Iterator
from dataclasses import replace
from math import fsum, hypot
from statistics import fmean
from typing import TypeAlias

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.base.series import above
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.sheets import columns_of
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column, columns_called
from tier4cli.inputs.values.labels import Label
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.inputs.values.verdicts import accepts, are_yes_or_no
from tier4cli.model.stock import LABELS, Reading, Series, SeriesProblem, SeriesWarning, Source, Stock

_Stratum: TypeAlias = tuple[int, tuple[Label, ...]]
"""What one estimate is of: a year, and any zone, fleet or part of that year."""


class DiscardNotes:
    """Finds the flag and the CV beside a stock's discards, and reads them as yearly series.

    Making one marks those columns in the `choice`, so that they are given no other fate.
    """

    def __init__(self, choice: Choice, stock: Stock) -> None:
        self._choice, self._stock = choice, stock
        chosen = [choice.chosen[name] for name in ("discards", "discard_rate") if name in choice.chosen]
        self._readings = [reading for candidate in chosen for reading in candidate.column_readings]
        tables = dict.fromkeys(reading.column.table for reading in self._readings)
        self._beside = [column for table in tables for column in table.columns]
        self._apart = [
            column
            for table in dict.fromkeys(column.table for column in choice.used)
            if not any(column.heading.series in ("discards", "discard_rate") for column in table.columns)
            for column in table.columns
            if table not in tables
        ]
        """The columns of the other tables that are used, and that have no discards of their own to be about."""
        self._series: dict[str, Series] = {}
        self._problems: list[SeriesProblem] = []
        self._warnings: list[SeriesWarning] = []
        if not self._readings:
            return
        if flag := self._only("discard_valid", self._flag_columns()):
            self._read_flags(flag)
        cv_columns = [column for column in self._beside if self._is_their_cv(column)]
        if cv := self._only("discard_cv", cv_columns or self._headed_apart("discard_cv")):
            self._read_cvs(cv)
        self._warnings += [*self._other_flags(), *self._doubtful_cv()]

    def added_to(self, stock: Stock) -> Stock:
        """The stock with the series that were read, and with all that was found in reading them.

        A fault in a rejected estimate, such as a rate of 100%, stops nothing.
        """
        flags = self._series["discard_valid"].readings if "discard_valid" in self._series else {}
        rejected = {
            reading.column.place_of(row)
            for reading in self._readings
            if reading.problems
            for row in reading.rows
            if row.year in flags and not flags[row.year].value
        }
        faults = [
            fault for fault in stock.series_problems if not fault.year or fault.problem.place not in rejected
        ]
        return replace(
            stock,
            series={**stock.series, **self._series},
            series_problems=(*faults, *self._problems),
            series_warnings=(*stock.series_warnings, *self._warnings),
        )

    def _flag_columns(self) -> list[Column]:
        """The columns that discard_valid_column names, or else those that can only be the discards' flag."""
        typed = self._stock.settings.reading.discard_valid_column
        if typed is None:
            return list(filter(self._is_their_flag, self._beside)) or self._headed_apart("discard_valid")
        if named := columns_called(typed, self._beside) or columns_called(typed, self._apart):
            return named
        headings = [column.heading.text for column in self._beside]
        cause = f"no column has that heading.{suggestion(typed, headings)}"
        if elsewhere := columns_called(typed, columns_of(self._choice.pages)):
            cause = f"{elsewhere[0]} is not in the table of the discards. Move it there."
        message = f'discard_valid_column is "{typed}", but {cause} That table has {some_of(headings)}.'
        problem = Problem(self._stock.place_of("discard_valid_column"), message, "discard_valid_column")
        self._problems.append(SeriesProblem("discard_valid", problem))
        return []

    def _headed_apart(self, series: str) -> list[Column]:
        return [column for column in self._apart if column.heading.series == series and column.values]

    def _is_their_flag(self, column: Column) -> bool:
        if column.heading.series == "discard_valid":
            return bool(column.values)
        has_answers = any(isinstance(cell, str) and accepts(cell) is not None for cell in column.values)
        return (
            self._is_under_discards(column)
            and vocabulary.heads_validity(column.heading.name)
            and (has_answers or are_yes_or_no(column.values))
        )

    def _is_their_cv(self, column: Column) -> bool:
        heading = column.heading
        if not (column.values and vocabulary.heads_cv(heading.name)):
            return False
        if vocabulary.has_any(heading.name, vocabulary.DISCARD_WORDS) or heading.group == "discards":
            return True
        if self._has_cpue(column):
            return False
        return self._is_under_discards(column) or self._follows_discards(column)

    def _is_under_discards(self, column: Column) -> bool:
        """Whether a column's sheet or file, or a heading that spans it, is named for the discards."""
        roles = (page.role for page in self._choice.pages if column.table in page.tables)
        return "discards" in (column.heading.group, *roles)

    def _has_cpue(self, column: Column) -> bool:
        """Whether a column's table has a CPUE, even one that was not chosen."""
        cpue = self._choice.chosen.get("cpue")
        is_chosen_here = cpue is not None and cpue.table is column.table
        return is_chosen_here or any(other.heading.series == "cpue" for other in column.table.columns)

    def _follows_discards(self, column: Column) -> bool:
        """Whether a column is the next after the discards, but for any flag."""
        discards = [reading.column for reading in self._readings if not reading.column.described]
        before = column.table.columns[: column.table.columns.index(column)]
        figures = [other for other in before if other in self._choice.used or not are_yes_or_no(other.values)]
        return bool(figures) and figures[-1] in discards

    def _only(self, name: str, columns: list[Column]) -> Column | None:
        """The one column that gives a series. Several are reported."""
        self._choice.mentioned += columns
        if len(columns) > 1:
            message = f"{LABELS[name]} could be {some_of(columns, 'or')}. List all but one in ignore_columns."
            self._report(name, [Problem(columns[0].table.sheet.whole, message)])
        return columns[0] if len(columns) == 1 else None

    def _report(self, name: str, problems: list[Problem]) -> None:
        """Record a series' problems. Those of a CV that rejects nothing only cost the interval, and so are warnings."""
        if name == "discard_valid" or self._stock.settings.data.discard_max_cv is not None:
            self._problems += [SeriesProblem(name, problem) for problem in problems]
        else:
            message = (
                f"The CV of the discards was not used. At {problems[0].place.local}: {problems[0].message}"
            )
            self._warnings.append(SeriesWarning("discards", CodedWarning("column-passed-over", message)))

    def _estimates(self, column: Column) -> dict[_Stratum, float]:
        """The figures that make up the discards in a column's table. Weights outrank a rate."""
        readings = [reading for reading in self._readings if reading.column.table is column.table]
        estimates: dict[_Stratum, float] = {}
        for reading in readings:
            if reading.name == readings[0].name:
                strata = _strata(column, [figure.row for figure in reading.counted])
                for stratum, figure in zip(strata, reading.counted, strict=True):
                    estimates[stratum] = estimates.get(stratum, 0.0) + figure.value
        return estimates

    def _rows_of(self, column: Column) -> list[Row]:
        """A column's rows that bear on the discards. Where series are stacked, it may have rows of its own."""
        readings = [reading for reading in self._readings if reading.column.table is column.table]
        if not readings:
            return column.rows
        rows = sorted({row for reading in readings for row in reading.rows})
        if not column.described:
            return rows
        wanted = set(_strata(column, rows))
        return [
            row for row, of in zip(column.rows, _strata(column, column.rows), strict=True) if of in wanted
        ]

    def _read_flags(self, column: Column) -> None:
        """Read `discard_valid`: 0 for a year with any rejected estimate, and 1 for another with a flag.

        A no rejects nothing on a row that has no discards in any year, such as that of a fleet with no observers.
        """
        rows, yes_rejects = self._rows_of(column), vocabulary.heads_rejection(column.heading.name)
        estimated = {labels for _, labels in self._estimates(column)}
        flags: dict[int, Reading] = {}
        for row, (year, labels), cell in zip(
            rows, _strata(column, rows), column.label_cells(rows), strict=True
        ):
            if cell is None or is_missing(cell):
                continue
            is_valid = accepts(cell, yes_rejects=yes_rejects)
            if is_valid is None:
                message = (
                    f'"{column.heading.text}" for {year} is "{as_text(cell)[:30]}". Give yes, no or a blank.'
                )
                self._problems.append(
                    SeriesProblem("discard_valid", Problem(column.place_of(row), message), year)
                )
            elif (not estimated or labels in estimated or _is_total(labels)) and (
                year not in flags or not is_valid
            ):
                flags[year] = Reading(float(is_valid), 0.0, column.place_of(row))
        self._keep("discard_valid", column, rows, flags)

    def _read_cvs(self, column: Column) -> None:
        """Read `discard_cv`: the CV of each year's discards.

        Where a year has several estimates, one whose CV is above discard_max_cv rejects the year, as a flag would.
        """
        rows, estimates = self._rows_of(column), self._estimates(column)
        read = ColumnFigures(column, rows, "discard_cv", self._stock.settings)
        if read.problems:
            self._report("discard_cv", [fault.problem for fault in read.problems])
            return
        by_year: dict[int, dict[_Stratum, RowValue]] = {}
        for stratum, cv in zip(_strata(column, [cv.row for cv in read.figures]), read.figures, strict=True):
            by_year.setdefault(cv.row.year, {})[stratum] = cv
        cvs, most = {}, self._stock.settings.data.discard_max_cv
        for year, of_year in by_year.items():
            weights = {stratum: weight for stratum, weight in estimates.items() if stratum[0] == year}
            counted = {stratum: cv for stratum, cv in of_year.items() if stratum in weights} or of_year
            cv_of_sum = _cv_of_sum(weights, {stratum: cv.value for stratum, cv in counted.items()})
            cvs[year] = Reading(cv_of_sum, 0.0, column.place_of(*(cv.row for cv in counted.values())))
            greatest = max(counted.values(), key=lambda cv: cv.value)
            if most is not None and above(greatest.value, most) and not above(cv_of_sum, most):
                self._reject(column, greatest.row)
        self._keep("discard_cv", column, rows, cvs)

    def _reject(self, column: Column, row: Row) -> None:
        """Flag a year as rejected, on account of its cell in a column."""
        place = column.place_of(row)
        flags = self._series.get("discard_valid") or Series({}, (Source(place, column.heading.text),))
        readings = {**flags.readings, row.year: Reading(0.0, 0.0, place)}
        self._series["discard_valid"] = replace(flags, readings=dict(sorted(readings.items())))

    def _keep(self, name: str, column: Column, rows: list[Row], readings: dict[int, Reading]) -> None:
        """Take a column as a series. With no CPUE in its table, it is no longer taken as the CV of one."""
        self._choice.discard_notes[name] = column
        if (cpue_cv := self._choice.chosen.get("cpue_cv")) and column in cpue_cv.columns:
            del self._choice.chosen["cpue_cv"]
        if readings:
            source = Source(column.place_of(*rows), column.heading.text, rows=column.table.chosen_by)
            self._series[name] = Series(dict(sorted(readings.items())), (source,))

    def _other_flags(self) -> Iterator[SeriesWarning]:
        """Warn of each unused column that may mark rejected estimates."""
        for column in self._beside:
            is_spoken_for = column in self._choice.mentioned or column in self._choice.used
            if not is_spoken_for and _marks_some_rows(column):
                self._choice.mentioned.append(column)
                answer = "yes" if vocabulary.heads_rejection(column.heading.name) else "no"
                message = (
                    f"{column} marks some rows, and was not used. If a {answer} rejects an estimate of discards, set "
                    f"discard_valid_column = {column.heading.text}. To leave it out, list it in ignore_columns."
                )
                yield SeriesWarning("discards", CodedWarning("column-passed-over", message))

    def _doubtful_cv(self) -> Iterator[SeriesWarning]:
        """Warn if the CPUE's CV has a bare heading, and stands straight after the discards."""
        for column in cv.columns if (cv := self._choice.chosen.get("cpue_cv")) else ():
            if key(column.heading.name) == "cv" and column in self._beside and self._follows_discards(column):
                message = (
                    f"{column} follows the discards, but was taken as the CV of CPUE. Head it "
                    f'"{LABELS["cpue_cv"]}" or "{LABELS["discard_cv"]}".'
                )
                yield SeriesWarning("cpue_cv", CodedWarning("assumed-column", message))


def _strata(column: Column, rows: list[Row]) -> list[_Stratum]:
    """The stratum of each of these rows of a column's table."""
    labels = [dimension.column.labels(rows) for dimension in column.table.of_kind("stock", "part", "period")]
    return [(row.year, tuple(of_row)) for row, *of_row in zip(rows, *labels, strict=True)]


def _is_total(labels: tuple[Label, ...]) -> bool:
    return any(vocabulary.is_total(str(label)) for label in labels)


def _marks_some_rows(column: Column) -> bool:
    """Whether a column has both yes and no; or is headed as a verdict, and has a mark that may reject."""
    name = column.heading.name
    verdicts = {accepts(cell, yes_rejects=vocabulary.heads_rejection(name)) for cell in column.values}
    if are_yes_or_no(column.values) and {True, False} <= verdicts:
        return not _holds_small_counts(column)
    is_uniform = len(column.values) == len(column.rows) and len(set(column.values)) == 1
    is_verdict = vocabulary.heads_verdict(name) and not column.is_quantity
    return is_verdict and bool(verdicts - {True}) and not is_uniform


def _holds_small_counts(column: Column) -> bool:
    """Whether a column of 0 and 1 is headed as a series or a count, so that those are figures and not answers."""
    heading = column.heading
    is_figures = heading.series or heading.unit or vocabulary.is_other_quantity(heading.name)
    return column.is_quantity and bool(is_figures or vocabulary.speaks_of_catch(heading.name))


def _cv_of_sum(weights: dict[_Stratum, float], cvs: dict[_Stratum, float]) -> float:
    """The CV of a sum of independent estimates. One with no CV takes the mean of the others'."""
    usual, total = fmean(cvs.values()), fsum(weights.values())
    if len(weights) < 2 or total == 0 or weights.keys().isdisjoint(cvs):
        return usual
    return hypot(*(weight * cvs.get(stratum, usual) for stratum, weight in weights.items())) / total
