"""Make a yearly series of a column's figures. Weights are added over a long table's dimensions; an index never is."""

from collections import Counter
from math import fsum

from tier4cli.inputs.columns.adding import Addition, ByYear
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.repeats import Repeats
from tier4cli.inputs.columns.totals import Labelled
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import clauses_of
from tier4cli.inputs.layout.table import Column, Dimension
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_WEIGHTS, WEIGHTS, Reading, Series, SeriesProblem, Source

_REPEATED_ROWS_A_YEAR = 1.5
"""An index with more figures a year than this, all equal, has been copied onto each row of its year."""


class ColumnReading:
    """One column, read as one `series`, with the `problems` that arose. A weight has its `addition`."""

    def __init__(self, column: Column, name: str, settings: Settings, *, is_added: bool = False) -> None:
        """A series that is no weight is added over its rows only if it `is_added`, as catch and effort are for CPUE."""
        self.column, self.settings = column, settings
        self._rows, self._chosen_by = column.rows, [column.table.chosen_by, column.described]
        self._select_rows(name)
        self._dimensions = self._varying_dimensions()
        repeats = Repeats(column, name, self._rows, self._dimensions, settings)
        if len(repeats.labels) < len(self._rows):
            self._rows = sorted(repeats.labels)
        self._figures = ColumnFigures(column, self._rows, name, settings, is_added)
        self.name = self._figures.name
        for problem, year in repeats.problems():
            self._figures.report(problem.place, problem.message, year)
        by_year: ByYear = {}
        for figure in self._figures.figures:
            by_year.setdefault(figure.row.year, []).append(Labelled(repeats.labels[figure.row], figure))
        self.addition: Addition | None = None
        if is_added or self.name in CATCH_WEIGHTS:
            self.addition = Addition(self._figures, self._dimensions, by_year, repeats.labels)
            by_year = self.addition.by_year
        else:
            by_year = self._one_row_a_year(by_year, repeats)
        self._counted = by_year
        self.series = self._series(by_year)

    @property
    def rows(self) -> list[Row]:
        """The rows that `select` leaves to this series."""
        return self._rows

    @property
    def counted(self) -> list[RowValue]:
        """The figures that make up the series. A total of other rows is not among them."""
        return [labelled.figure for of_year in self._counted.values() for labelled in of_year]

    @property
    def problems(self) -> list[SeriesProblem]:
        return self._figures.problems

    @property
    def units(self) -> str:
        """The column's units as the file gives them, in its heading or on its rows; empty if it gives none."""
        return self.column.heading.unit or ", ".join(sorted(self._figures.row_units))

    def of_states(self) -> Series:
        """The part of the series that is in rows labelled as a State."""
        return self._series(self.addition.of_states() if self.addition else {})

    def _select_rows(self, name: str) -> None:
        """Apply the clauses of `select` that hold for this series alone, such as CPUE!Zone: 10."""
        for clause in clauses_of(self.settings.reading.select):
            if clause.family == family(name) and (named := clause.column_in(self.column.table)):
                self._rows = clause.kept(named, self._rows)
                self._chosen_by.append(f"{named.heading.text}: {named.showable(clause.typed)}")

    def _varying_dimensions(self) -> list[Dimension]:
        """The dimensions with several labels: in the whole table, or, for that of stocks, in the rows being read."""
        varying = []
        for dimension in self.column.table.of_kind("stock", "series", "period", "part"):
            labels = (
                dimension.column.shown_labels(self._rows) if dimension.kind == "stock" else dimension.shown
            )
            if len(labels) > 1:
                varying.append(dimension)
        return varying

    def _series(self, by_year: ByYear) -> Series:
        """The sum of each year's rows, with where they came from."""
        readings = {}
        counted: list[Row] = []
        for year in sorted(by_year):
            figures = [labelled.figure for labelled in by_year[year]]
            rows = [figure.row for figure in figures]
            readings[year] = Reading(
                fsum(figure.value for figure in figures),
                fsum(figure.rounding for figure in figures),
                self.column.place_of(*rows),
            )
            counted += rows
        return Series(readings, self._sources(sorted(counted) if self._dimensions else self._rows))

    def _sources(self, rows: list[Row]) -> tuple[Source, ...]:
        """One source for each block of the table that these rows are in."""
        by_block: dict[int, list[Row]] = {}
        for row in rows:
            by_block.setdefault(row.block, []).append(row)
        units = self.units or (self.settings.units if self.name in WEIGHTS else "")
        chosen_by = "; ".join(filter(None, self._chosen_by))
        heading = self.column.heading.text
        return tuple(
            Source(self.column.place_of(*in_block), heading, units, chosen_by)
            for in_block in by_block.values()
        )

    def _one_row_a_year(self, by_year: ByYear, repeats: Repeats) -> ByYear:
        """Keep one row a year of a series that is never added. Report it if the rows are of several series."""
        coverage = Counter(row.labels for rows in by_year.values() for row in rows)
        is_repeated = all(len({row.figure.value for row in rows}) == 1 for rows in by_year.values())
        is_on_every_row = len(self._figures.figures) > _REPEATED_ROWS_A_YEAR * len(by_year)
        has_unbroken_labels = max(coverage.values(), default=0) >= len(by_year)
        is_one_series = is_on_every_row or has_unbroken_labels or self.name == "tac"
        if len(coverage) > 1 and not (is_repeated and is_one_series):
            rows = [figure.row for figure in self._figures.figures]
            self._figures.report(self.column.place, repeats.several_series(rows))
        return {year: rows[-1:] for year, rows in by_year.items()}


def summed(parts: list[Series]) -> Series:
    """Add series up year by year, as when each jurisdiction has a column. A blank beside a figure is 0."""
    readings = {}
    for year in sorted({year for part in parts for year in part.readings}):
        of_year = [part.readings[year] for part in parts if year in part.readings]
        total = sum(reading.value for reading in of_year)
        rounding = sum(reading.rounding for reading in of_year)
        readings[year] = Reading(total, rounding, of_year[0].place)
    return Series(readings, tuple(source for part in parts for source in part.sources))


def agree(reading: Reading, other: Reading | None) -> bool:
    """Whether both readings exist, and are equal to within their rounding."""
    return other is not None and abs(reading.value - other.value) <= reading.rounding + other.rounding
