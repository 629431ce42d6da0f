"""A column's figures -> a yearly series. Weights are added over a long table's dimensions; an index never is."""

from collections import Counter
from collections.abc import Iterable
from math import fsum

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.text import some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.adding import Addition, ByYear
from tier4cli.inputs.columns.figures import ColumnFigures
from tier4cli.inputs.columns.totals import Labels
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import clauses_of, quoted, select_adding
from tier4cli.inputs.layout.table import Column
from tier4cli.inputs.values.labels import BLANK, label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings import Settings
from tier4cli.model.settings.logbook import is_public
from tier4cli.model.stock import CATCH_WEIGHTS, LABELS, WEIGHTS, Reading, Series, SeriesProblem, Source

_FEW_UNLABELLED = 0.25


class ColumnReading:
    """One column, read as one series."""

    def __init__(self, column: Column, name: str, settings: Settings) -> None:
        self.column, self.settings = column, settings
        self._rows, self._chosen_by = column.rows, [column.table.chosen_by, column.described]
        for clause in clauses_of(settings.reading.select):
            if clause.family == family(name) and (named := clause.column_in(column.table)):
                self._rows = clause.kept(named, self._rows)
                self._chosen_by.append(f"{named.heading.text}: {clause.typed}")
        self._read = ColumnFigures(column, self._rows, name, settings)
        self.name = self._read.name
        self._dimensions = [
            dimension
            for dimension in column.table.of_kind("stock", "series", "period", "part")
            if len(
                dimension.column.shown_labels(self._rows) if dimension.kind == "stock" else dimension.shown
            )
            > 1
        ]
        self.warnings: list[CodedWarning] = []
        self._check_unlabelled()
        labels = self._labels()
        self._check_repeats(labels)
        by_row = dict(zip(self._rows, labels, strict=True))
        by_year: ByYear = {}
        for figure in self._read.figures:
            by_year.setdefault(figure.row.year, []).append((by_row[figure.row], figure))
        self._addition = (
            Addition(self._read, self._dimensions, by_year) if self.name in CATCH_WEIGHTS else None
        )
        self.series = self._series(self._addition.by_year if self._addition else self._single(by_year))
        self.warnings += self._addition.warnings() if self._addition else ()

    @property
    def problems(self) -> list[SeriesProblem]:
        return self._read.problems

    @property
    def units(self) -> str:
        """As the file gives them."""
        return self.column.heading.unit or ", ".join(sorted(self._read.row_units))

    def of_states(self) -> Series:
        """The part of it in rows that are labelled as a State."""
        return self._series(self._addition.of_states() if self._addition else {})

    def _labels(self) -> list[Labels]:
        columns = [dimension.column.labels(self._rows) for dimension in self._dimensions]
        return list(zip(*columns, strict=True)) if columns else [()] * len(self._rows)

    def _series(self, by_year: ByYear) -> Series:
        readings = {
            year: Reading(
                fsum(figure.value for _, figure in rows),
                fsum(figure.rounding for _, figure in rows),
                self.column.place_of(*(figure.row for _, figure in rows)),
            )
            for year, rows in sorted(by_year.items())
        }
        counted = (figure.row for rows in by_year.values() for _, figure in rows)
        by_block: dict[int, list[Row]] = {}
        for row in sorted(counted) if self._dimensions else self._rows:
            by_block.setdefault(row.block, []).append(row)
        units = self.units or (self.settings.units if self.name in WEIGHTS else "")
        chosen_by = "; ".join(filter(None, self._chosen_by))
        heading = self.column.heading.text
        sources = (
            Source(self.column.place_of(*rows), heading, units, chosen_by) for rows in by_block.values()
        )
        return Series(readings, tuple(sources))

    def _check_unlabelled(self) -> None:
        """A few may be catches of unknown origin. Many mean that a label is given only where it changes."""
        for labels, rows, share in self.column.table.unlabelled:
            cells = zip(rows, self.column.cells(rows), strict=True)
            if given := [row for row, cell in cells if not is_missing(cell)]:
                place = labels.place_of(given[0])
                cause = f"{labels.heading.text} is missing in {text.counted(len(given), 'row')}"
                if share > _FEW_UNLABELLED:
                    self._read.report(place, f"{cause}, from this one on. Give every row its label.")
                else:
                    message = f"{cause} (first at {place}), which were left out. Give every row its label."
                    self.warnings.append(CodedWarning("row-passed-over", message))

    def _check_repeats(self, labels: list[Labels]) -> None:
        keys = list(zip([row.year for row in self._rows], labels, strict=True))
        if len(set(keys)) == len(keys):
            return
        table = self.column.table
        if telling := self._telling_column(keys):
            if _is_of_logbook(telling):
                self._read.report(telling.place, _logbook_message(telling.heading.text))
                return
            shown = telling.shown_labels(self._rows)
            values = [value for value in shown.values() if value]
            likeliest = shown.get(label_of(self.settings.about.stock)) or values[0]
            choice = select_adding(self.settings.reading.select, {telling.heading.text: quoted(likeliest)})
            adding = (
                'If they are parts of the catch, to be added, head it "Fleet". '
                if self.name in CATCH_WEIGHTS
                else ""
            )
            self._read.report(
                telling.place,
                f'Rows of the same year differ only in "{telling.heading.text}", which has '
                f"{some_of(values)}. "
                f"{adding}To use only {likeliest}, set {choice}",
            )
            return
        firsts: dict[tuple[int, Labels], Row] = {}
        for row, row_key in zip(self._rows, keys, strict=True):
            if (first := firsts.setdefault(row_key, row)) is not row:
                names = text.listed(dimension.name for dimension in self._dimensions)
                remedy = f"with the same {names}. Keep one." if names else ""
                also = f"{row.year} appears twice (also {table.years.place_of(first).cell})"
                message = f"{also} {remedy}" if remedy else f"{also}. Keep one row a year."
                self._read.report(table.years.place_of(row), message, row.year)

    def _telling_column(self, keys: list[tuple[int, Labels]]) -> Column | None:
        """A column of labels, with no known heading, that tells most repeated rows apart."""
        repeats = len(keys) - len(set(keys))
        for column in self.column.table.columns:
            if (
                column.heading.series
                or column.place == self.column.place
                or vocabulary.is_notes(column.heading.name)
            ):
                continue
            labels = column.labels(self._rows)
            are_labels = not column.is_quantity or len(set(labels)) <= len(labels) / 3
            if are_labels and repeats > 1 and len(keys) - len(set(zip(keys, labels, strict=True))) < repeats:
                return column
        return None

    def _single(self, by_year: ByYear) -> ByYear:
        """The rows with one set of labels, if the others only repeat them."""
        coverage = Counter(labels for rows in by_year.values() for labels, _ in rows)
        is_repeated = all(len({figure.value for _, figure in rows}) == 1 for rows in by_year.values())
        is_on_every_row = len(self._read.figures) > 1.5 * len(by_year)
        is_one_series = (
            is_on_every_row or max(coverage.values(), default=0) >= len(by_year) or self.name == "tac"
        )
        if len(coverage) > 1 and not (is_repeated and is_one_series):
            self._read.report(self.column.place, self._several(coverage))
        return {year: rows[-1:] for year, rows in by_year.items()}

    def _several(self, coverage: Counter[Labels]) -> str:
        fullest = max(coverage, key=lambda labels: (BLANK not in labels, coverage[labels]))
        varying = [
            (dimension, fullest[at], dict.fromkeys(labels[at] for labels in coverage))
            for at, dimension in enumerate(self._dimensions)
        ]
        varying = [(dimension, label, values) for dimension, label, values in varying if len(values) > 1]
        listing = " and ".join(
            f"{dimension.name} ({some_of(dimension.shown[value] or 'blank' for value in values)})"
            for dimension, _, values in varying
        )
        cause = f"{LABELS[self.name]} is given for more than one {listing}, and is never added, averaged or joined."
        if any(dimension.column is self.column.table.years for dimension, _, _ in varying):
            return f"{cause} Give one value a year."
        choices = {dimension.name: quoted(dimension.shown[label]) for dimension, label, _ in varying}
        own = LABELS.get(family(self.name) or "", "") if self._shares_a_dimension(choices) else ""
        return f"{cause} Choose one, as with {select_adding(self.settings.reading.select, choices, own)}"

    def _shares_a_dimension(self, names: Iterable[str]) -> bool:
        """Whether `select` would also cut the catch, unless it is limited to this series."""
        table = self.column.table
        has_weights = any(column.heading.series in CATCH_WEIGHTS for column in table.columns)
        return has_weights or any(text.key(name) in table.dimensions_elsewhere for name in names)


def summed(parts: list[Series]) -> Series:
    """Columns added up year by year, such as one a jurisdiction. A blank beside a figure is 0."""
    readings = {}
    for year in sorted({year for part in parts for year in part.readings}):
        given = [part.readings[year] for part in parts if year in part.readings]
        total, rounding = sum(part.value for part in given), sum(part.rounding for part in given)
        readings[year] = Reading(total, rounding, given[0].place)
    return Series(readings, tuple(source for part in parts for source in part.sources))


def agree(one: Reading, other: Reading | None) -> bool:
    return other is not None and abs(one.value - other.value) <= one.rounding + other.rounding


def _is_of_logbook(column: Column) -> bool:
    """Whether its labels could be a logbook's vessels or positions, which no message may list."""
    headings = (other.heading.text for other in column.table.columns)
    has_effort = any(vocabulary.logbook_rank(heading, "Effort") is not None for heading in headings)
    return has_effort and not is_public(column.heading.text)


def _logbook_message(heading: str) -> str:
    return (
        f'Rows of the same year differ only in "{heading}". If this is a logbook, give it to tier4 standardise, or '
        f'name it in a stock\'s logbook setting. Otherwise head that column "Fleet" to add the rows, or choose one '
        "with select."
    )
