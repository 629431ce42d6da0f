"""Find the columns that say how good the estimates of discards are: a CV, and a flag for those that were rejected."""

from collections.abc import Iterator
from dataclasses import replace

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.discard_series import CvReading, FlagReading
from tier4cli.inputs.columns.sheets import columns_of
from tier4cli.inputs.layout.table import Column, columns_called
from tier4cli.inputs.values.verdicts import accepts, are_yes_or_no
from tier4cli.model.stock import LABELS, Series, SeriesProblem, SeriesWarning, Stock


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
            self._report(name, columns, [Problem(columns[0].table.sheet.whole, message)])
        return columns[0] if len(columns) == 1 else None

    def _report(self, name: str, columns: list[Column], problems: list[Problem]) -> None:
        """Record a series' problems. A CV that rejects nothing cannot move the advice, and so is only left unread."""
        if name == "discard_valid" or self._stock.settings.data.discard_max_cv is not None:
            self._problems += [SeriesProblem(name, problem) for problem in problems]
        else:
            self._choice.unread |= dict.fromkeys(columns, problems[0].message)

    def _read_flags(self, column: Column) -> None:
        flags = FlagReading(column, self._readings)
        self._choice.discard_notes["discard_valid"] = column
        self._problems += flags.problems
        if flags.readings:
            self._series["discard_valid"] = flags.series(flags.readings)

    def _read_cvs(self, column: Column) -> None:
        """Read the CVs, which are then no longer taken for those of a CPUE. They may add to the flags."""
        cvs = CvReading(column, self._readings, self._stock.settings)
        if (cpue_cv := self._choice.chosen.get("cpue_cv")) and column in cpue_cv.columns:
            del self._choice.chosen["cpue_cv"]
        if cvs.problems:
            self._report("discard_cv", [column], [fault.problem for fault in cvs.problems])
            return
        self._choice.discard_notes["discard_cv"] = column
        if cvs.readings:
            self._series["discard_cv"] = cvs.series(cvs.readings)
        if cvs.rejections:
            flags = self._series.get("discard_valid") or cvs.series({})
            readings = dict(sorted({**flags.readings, **cvs.rejections}.items()))
            self._series["discard_valid"] = replace(flags, readings=readings)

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
