"""Make a yearly series of a column's figures. Weights are added over a long table's dimensions; an index never is."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from math import fsum
from typing import TypeAlias

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.adding import Addition, ByYear
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.totals import Labelled, Labels
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import clauses_of, quoted, select_adding
from tier4cli.inputs.layout.table import Column, Dimension
from tier4cli.inputs.values.labels import BLANK, label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings import Settings
from tier4cli.model.settings.logbook import is_public
from tier4cli.model.stock import CATCH_WEIGHTS, LABELS, WEIGHTS, Reading, Series, SeriesProblem, Source

_FEW_UNLABELLED = 0.25
"""Rows with no label are left out with a warning up to this share of the rows. More of them are a problem."""
_ROWS_A_LABEL = 3
"""Numbers are taken for labels if each stands, on average, on at least this many rows."""
_REPEATED_ROWS_A_YEAR = 1.5
"""An index with more figures a year than this, all equal, has been copied onto each row of its year."""

_RowKey: TypeAlias = tuple[int, Labels]
"""A row's year and labels, which no other row should have."""


class ColumnReading:
    """One column, read as one `series`, with the `problems` and `warnings` that arose."""

    def __init__(self, column: Column, name: str, settings: Settings) -> None:
        self.column, self.settings = column, settings
        self._rows, self._chosen_by = column.rows, [column.table.chosen_by, column.described]
        self._select_rows(name)
        self._figures = ColumnFigures(column, self._rows, name, settings)
        self.name = self._figures.name
        self._dimensions = self._varying_dimensions()
        self.warnings: list[CodedWarning] = []
        self._check_unlabelled()
        labels = self._labels()
        self._check_repeats(labels)
        by_year = self._by_year(labels)
        self._addition: Addition | None = None
        if self.name in CATCH_WEIGHTS:
            self._addition = Addition(self._figures, self._dimensions, by_year)
            by_year = self._addition.by_year
            self.warnings += self._addition.warnings()
        else:
            by_year = self._one_row_a_year(by_year)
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
        return self._series(self._addition.of_states() if self._addition else {})

    def _select_rows(self, name: str) -> None:
        """Apply the clauses of `select` that hold for this series alone, such as CPUE!Zone: 10."""
        for clause in clauses_of(self.settings.reading.select):
            if clause.family == family(name) and (named := clause.column_in(self.column.table)):
                self._rows = clause.kept(named, self._rows)
                self._chosen_by.append(f"{named.heading.text}: {clause.typed}")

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

    def _labels(self) -> list[Labels]:
        """Each row's labels."""
        columns = [dimension.column.labels(self._rows) for dimension in self._dimensions]
        return list(zip(*columns, strict=True)) if columns else [()] * len(self._rows)

    def _by_year(self, labels: list[Labels]) -> ByYear:
        labels_of = dict(zip(self._rows, labels, strict=True))
        by_year: ByYear = {}
        for figure in self._figures.figures:
            by_year.setdefault(figure.row.year, []).append(Labelled(labels_of[figure.row], figure))
        return by_year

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

    def _check_unlabelled(self) -> None:
        """Tell of figures that were left out because their rows have no label to be chosen by.

        A few may be catches of unknown origin. Many mean that a label is given only where it changes.
        """
        for label_column, rows, share in self.column.table.unlabelled:
            cells = zip(rows, self.column.cells(rows), strict=True)
            if with_figures := [row for row, cell in cells if not is_missing(cell)]:
                place = label_column.place_of(with_figures[0])
                cause = f"{label_column.heading.text} is missing in {text.counted(len(with_figures), 'row')}"
                if share > _FEW_UNLABELLED:
                    self._figures.report(place, f"{cause}, from this one on. Give every row its label.")
                else:
                    message = f"{cause} (first at {place}), which were left out. Give every row its label."
                    self.warnings.append(CodedWarning("row-passed-over", message))

    def _check_repeats(self, labels: list[Labels]) -> None:
        """Report rows with the same year and labels, or the column that would tell them apart."""
        keys = list(zip([row.year for row in self._rows], labels, strict=True))
        if _count_repeats(keys) == 0:
            return
        if telling := self._telling_column(keys):
            self._figures.report(telling.place, self._told_apart_message(telling))
            return
        years = self.column.table.years
        names = text.listed(dimension.name for dimension in self._dimensions)
        remedy = f" with the same {names}. Keep one." if names else ". Keep one row a year."
        first_rows: dict[_RowKey, Row] = {}
        for row, row_key in zip(self._rows, keys, strict=True):
            first_row = first_rows.setdefault(row_key, row)
            if first_row is not row:
                message = f"{row.year} appears twice (also {years.place_of(first_row).cell}){remedy}"
                self._figures.report(years.place_of(row), message, row.year)

    def _told_apart_message(self, telling: Column) -> str:
        heading = telling.heading.text
        if _is_of_logbook(telling):
            return _logbook_message(heading)
        shown = telling.shown_labels(self._rows)
        values = [value for value in shown.values() if value]
        likeliest = shown.get(label_of(self.settings.about.stock)) or values[0]
        select = select_adding(self.settings.reading.select, {heading: quoted(likeliest)})
        adding = (
            'If they are parts of the catch, to be added, head it "Fleet". '
            if self.name in CATCH_WEIGHTS
            else ""
        )
        return (
            f'Rows of the same year differ only in "{heading}", which has {some_of(values)}. '
            f"{adding}To use only {likeliest}, set {select}"
        )

    def _telling_column(self, keys: list[_RowKey]) -> Column | None:
        """A column of labels, with no known heading, that tells repeated rows apart. One repeat is only a slip."""
        repeats = _count_repeats(keys)
        if repeats == 1:
            return None
        for column in self.column.table.columns:
            if (
                column.heading.series
                or column.place == self.column.place
                or vocabulary.is_notes(column.heading.name)
            ):
                continue
            labels = column.labels(self._rows)
            are_labels = not column.is_quantity or len(set(labels)) <= len(labels) / _ROWS_A_LABEL
            if are_labels and _count_repeats(list(zip(keys, labels, strict=True))) < repeats:
                return column
        return None

    def _one_row_a_year(self, by_year: ByYear) -> ByYear:
        """Keep one row a year of a series that is never added. Report it if the rows are of several series."""
        coverage = Counter(row.labels for rows in by_year.values() for row in rows)
        is_repeated = all(len({row.figure.value for row in rows}) == 1 for rows in by_year.values())
        is_on_every_row = len(self._figures.figures) > _REPEATED_ROWS_A_YEAR * len(by_year)
        has_unbroken_labels = max(coverage.values(), default=0) >= len(by_year)
        is_one_series = is_on_every_row or has_unbroken_labels or self.name == "tac"
        if len(coverage) > 1 and not (is_repeated and is_one_series):
            self._figures.report(self.column.place, self._several_series_message(coverage))
        return {year: rows[-1:] for year, rows in by_year.items()}

    def _several_series_message(self, coverage: Counter[Labels]) -> str:
        """Say which labels vary, and suggest the set of labels that has the most rows."""
        fullest = max(coverage, key=lambda labels: (BLANK not in labels, coverage[labels]))
        listings, choices, varies_by_date = [], {}, False
        for index, dimension in enumerate(self._dimensions):
            distinct = dict.fromkeys(labels[index] for labels in coverage)
            if len(distinct) > 1:
                shown = some_of(dimension.shown[label] or "blank" for label in distinct)
                listings.append(f"{dimension.name} ({shown})")
                choices[dimension.name] = quoted(dimension.shown[fullest[index]])
                varies_by_date |= dimension.column is self.column.table.years
        listing = " and ".join(listings)
        cause = f"{LABELS[self.name]} is given for more than one {listing}, and is never added, averaged or joined."
        if varies_by_date:
            return f"{cause} Give one value a year."
        prefix = LABELS.get(family(self.name) or "", "") if self._shares_a_dimension(choices) else ""
        return f"{cause} Choose one, as with {select_adding(self.settings.reading.select, choices, prefix)}"

    def _shares_a_dimension(self, names: Iterable[str]) -> bool:
        """Whether `select` would also cut the catch, unless it is limited to this series."""
        table = self.column.table
        has_weights = any(column.heading.series in CATCH_WEIGHTS for column in table.columns)
        return has_weights or any(text.key(name) in table.dimensions_elsewhere for name in names)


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


def _count_repeats(keys: Sequence[Hashable]) -> int:
    return len(keys) - len(set(keys))


def _is_of_logbook(column: Column) -> bool:
    """Whether a column's labels could be a logbook's vessels or positions, which no message may list."""
    headings = (other.heading.text for other in column.table.columns)
    has_effort = any(vocabulary.logbook_rank(heading, "Effort") is not None for heading in headings)
    return has_effort and not is_public(column.heading.text)


def _logbook_message(heading: str) -> str:
    return (
        f'Rows of the same year differ only in "{heading}". If this is a logbook, give it to tier4 standardise, or '
        f'name it in a stock\'s logbook setting. Otherwise head that column "Fleet" to add the rows, or choose one '
        "with select."
    )
