"""A long table's weights, added up by year; and the signs that a sum holds too much or too little."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice
from math import fsum
from statistics import median_low
from typing import NamedTuple, TypeAlias

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.totals import Labelled, Totals, adds_up
from tier4cli.inputs.layout.headings import family, series_headed
from tier4cli.inputs.layout.selection import quoted, select_adding
from tier4cli.inputs.layout.table import Dimension
from tier4cli.inputs.values.labels import BLANK, Label
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.stock import LABELS

ByYear: TypeAlias = dict[int, list[Labelled]]
_MONTHS = 12
_USUAL_YEARS = 5
"""The last year is compared with this many before it."""
_SHARE_OF_USUAL_DAYS = 0.9
"""The days that are fished vary by chance, so a year is short only below this share of the fewest in recent years."""
_NOTABLE_PART = 0.1
"""A fleet or zone is missed if it has always had more than this share of the catch."""
_FEWEST_YEARS = 3
"""In fewer, a row could be the sum of the others by chance."""
_TELLING_SIZE = 10
"""A figure shows that it is a sum only if it is this many times the rounding of the figures."""


class _Part(NamedTuple):
    """The rows that have one label in one dimension, such as those of Zone 10."""

    dimension: int
    """The dimension's index among a row's labels."""
    label: Label

    def has(self, row: Labelled) -> bool:
        return row.labels[self.dimension] == self.label


class Addition:
    """One column of weights in a long table, sorted for adding up. `by_year` has the rows that count.

    Totals are left out, and so are the Commonwealth's rows of State catch.
    """

    def __init__(self, figures: ColumnFigures, dimensions: list[Dimension], rows: ByYear) -> None:
        self._figures, self._column, self._dimensions = figures, figures.column, dimensions
        self._last_year = figures.settings.data.through or max(rows, default=0)
        self._missed_totals: list[RowValue] = []
        self.by_year: ByYear = {}
        totals = Totals(dimensions)
        commonwealth = self._parts(_is_commonwealth) if figures.name == "state" else []
        for year, of_year in rows.items():
            added, missed = totals.sort(of_year)
            if year <= self._last_year:
                self._missed_totals += missed
            if commonwealth:
                added = [row for row in added if not _is_in_any(row, commonwealth)]
            if added:  # with no dimensions, a second row is a year given twice, which is reported elsewhere
                self.by_year[year] = added if dimensions else added[-1:]
        self._check_labels()

    def of_states(self) -> ByYear:
        """The rows that are labelled as a State, and not as the Commonwealth's."""
        states, commonwealth = self._parts(_is_state), self._parts(_is_commonwealth)
        is_all_commonwealth = any(
            len(dimension.shown) == 1 and vocabulary.is_commonwealth(*dimension.shown.values())
            for dimension in self._column.table.of_kind("part")
        )
        if not states or is_all_commonwealth:
            return {}
        kept = {
            year: [row for row in rows if _is_in_any(row, states) and not _is_in_any(row, commonwealth)]
            for year, rows in self.by_year.items()
        }
        return {year: rows for year, rows in kept.items() if rows}

    def warnings(self) -> Iterator[CodedWarning]:
        """The signs that the sums hold too much or too little, in the years that are assessed."""
        if missed := self._missed_totals:
            yield CodedWarning(
                "parts-mismatch",
                f"In {self._column}, the rows do not add up to their total in "
                f"{text.year_runs(figure.row.year for figure in missed)} (first at "
                f"{self._column.place_of(missed[0].row).cell}). The rows were used, and the total was not.",
            )
        years = {year: rows for year, rows in sorted(self.by_year.items()) if year <= self._last_year}
        if not (self._dimensions and years):
            return
        for message in (*self._added_totals(years), *self._twin_states(years)):
            yield CodedWarning("counted-twice", message)
        yield from self._part_year(years)
        yield from self._parts_that_stop(years)
        yield from self._unknown_parts(years)

    def _parts(self, test: Callable[[Dimension, str], bool]) -> list[_Part]:
        """The fleets, zones and other parts of the catch whose labels pass the test."""
        return [
            _Part(index, label)
            for index, dimension in enumerate(self._dimensions)
            if dimension.kind == "part"
            for label, shown in dimension.shown.items()
            if test(dimension, shown)
        ]

    def _heading(self, part: _Part) -> str:
        return self._dimensions[part.dimension].name

    def _shown(self, part: _Part) -> str:
        """A part's label, as it is written in the table."""
        return self._dimensions[part.dimension].shown[part.label]

    def _select_without(self, part: _Part) -> str:
        """The `select` setting that would leave this part out of this series."""
        dimension = self._dimensions[part.dimension]
        present = dict.fromkeys(row.labels[part.dimension] for rows in self.by_year.values() for row in rows)
        others = ", ".join(
            quoted(dimension.shown[label]) for label in present if label not in (part.label, BLANK)
        )
        series = family(self._figures.name)
        prefix = LABELS["landings" if series == "catch" else str(series)]
        return select_adding(self._figures.settings.reading.select, {dimension.name: others}, prefix)

    def _check_labels(self) -> None:
        """Report rows that cannot be part of the sum: one labelled TAC, Discards or Mean is no part of the landings."""
        addable = (None, "catch", "state", family(self._figures.name))

        def is_foreign(_: Dimension, label: str) -> bool:
            is_other_series = family(series_headed(label)) not in addable
            is_average = vocabulary.is_aggregate(label) and not vocabulary.is_total(label)
            return is_average or (is_other_series and len(label) > 2)  # SE and CE are zones too

        for part in self._parts(is_foreign):
            if any(part.has(row) for rows in self.by_year.values() for row in rows):
                self._figures.report(
                    self._dimensions[part.dimension].column.place,
                    f'The rows whose {self._heading(part)} is "{self._shown(part)}" cannot be added to '
                    f"{LABELS[self._figures.name]}. Give them a column of their own, or set "
                    f"{self._select_without(part)}",
                )

    def _added_totals(self, years: ByYear) -> Iterator[str]:
        """Messages about rows that were added up, although they seem to hold the whole year's figure."""
        split_years = [rows for rows in years.values() if len(rows) > 1]
        if len(split_years) < _FEWEST_YEARS:
            return
        is_repeated = all(len({row.figure.value for row in rows}) == 1 for rows in split_years)
        if (
            is_repeated
            and self._figures.name != "landings"
            and any(rows[0].figure.value for rows in split_years)
        ):
            yield (
                f"{self._column} is the same on each row of a year, and was added up. If it is the year's figure, "
                "leave it on one row."
            )
        for index in range(len(self._dimensions)):
            latest_labels = dict.fromkeys(row.labels[index] for row in split_years[-1])
            for label in latest_labels:
                part = _Part(index, label)
                says_total = vocabulary.is_total(self._shown(part)) and len(latest_labels) > 1
                if says_total or all(_is_sum_of_others(rows, part) for rows in split_years):
                    yield (
                        f'In {self._column}, the rows whose {self._heading(part)} is "{self._shown(part)}" look like '
                        f"a total, but were added to the others. If they are one, set {self._select_without(part)}"
                    )

    def _twin_states(self, years: ByYear) -> Iterator[str]:
        """Messages about two States with the same figures, as when State is a subtotal of NSW alone."""
        weights = {
            part: [_weight_of(rows, part) for rows in years.values()] for part in self._parts(_is_state)
        }
        for state, twin in combinations(weights, 2):
            is_same = state.dimension == twin.dimension and weights[state] == weights[twin]
            if is_same and len(set(weights[state]) - {0}) >= _FEWEST_YEARS:
                yield (
                    f'In {self._column}, the rows of "{self._shown(twin)}" repeat those of '
                    f'"{self._shown(state)}", but both were added. If they are the same catch, set '
                    f"{self._select_without(twin)}"
                )

    def _parts_that_stop(self, years: ByYear) -> Iterator[CodedWarning]:
        """Warn if a large fleet or zone is absent from the last year, since its figures may come in late.

        States are passed over, since late State catch has a warning of its own.
        """
        *earlier, last = years.values()
        recent, year = earlier[-_USUAL_YEARS:], max(years)
        if family(self._figures.name) != "catch" or len(recent) < _FEWEST_YEARS:
            return
        for part in self._parts(lambda dimension, label: not _is_state(dimension, label)):
            if any(map(part.has, last)):
                continue
            if all(_weight_of(rows, part) > _NOTABLE_PART * _weight_of(rows) for rows in recent):
                yield CodedWarning(
                    "part-year",
                    f'{self._column} has nothing for {self._heading(part)} "{self._shown(part)}" in {year}, unlike the '
                    f"years before. If {year} is unfinished, give --through {year - 1}; if none was caught, enter 0.",
                )

    def _part_year(self, years: ByYear) -> Iterator[CodedWarning]:
        """Warn if the last year has fewer months, quarters or dates than the years before it."""
        periods = [index for index, dimension in enumerate(self._dimensions) if dimension.kind == "period"]
        year = max(years)
        if not periods or not (count := _count_periods(years[year], periods)):
            return
        latest_first = (_count_periods(years[other], periods) for other in reversed(years) if other != year)
        recent = list(islice((earlier for earlier in latest_first if earlier), _USUAL_YEARS))
        if not recent:
            recent = [vocabulary.PARTS_OF_A_YEAR.get(text.key(self._dimensions[periods[0]].name), 0)]
        usual = median_low(recent)
        fewest_expected = usual if usual <= _MONTHS else _SHARE_OF_USUAL_DAYS * min(recent)
        if count < fewest_expected:
            yield CodedWarning(
                "part-year",
                f"{self._column} has {text.counted(count, 'part')} of the year in {year}, where {usual} are usual. If "
                f"{year} is unfinished, give --through {year - 1}; if nothing was caught in the others, enter 0.",
            )

    def _unknown_parts(self, years: ByYear) -> Iterator[CodedWarning]:
        """Warn of a row of catch that is marked as missing, as a confidential figure is, in a year with other rows."""
        rows = self._figures.rows
        if family(self._figures.name) != "catch" or len(self._figures.figures) == len(rows):
            return
        cells = zip(rows, self._column.cells(rows), strict=True)
        if unknown := [
            row for row, cell in cells if cell is not None and is_missing(cell) and row.year in years
        ]:
            yield CodedWarning(
                "blank-catch-part",
                f"A part of the catch is missing in {text.year_runs(row.year for row in unknown)} (first at "
                f"{self._column.place_of(unknown[0]).cell}), and was taken as 0. Enter 0 if it was.",
            )


def _is_state(dimension: Dimension, label: str) -> bool:
    """Whether a label marks a State's catch. 'NSW trawl' is a State's fleet, but 'Eastern Tasmania' is only a place."""
    if text.key(dimension.name) in vocabulary.PLACES:
        return vocabulary.is_state(label)
    return vocabulary.names_a_state(label) and "non" not in vocabulary.words_of(label)


def _is_commonwealth(_: Dimension, label: str) -> bool:
    return vocabulary.is_commonwealth(label)


def _count_periods(rows: list[Labelled], periods: list[int]) -> int:
    """How many parts of a year the rows have, by the dimensions at these indices; 0 if they are of the whole year."""
    parts = {tuple(row.labels[index] for index in periods) for row in rows}
    return 0 if all(map(_is_whole_year, parts)) else len(parts)


def _is_whole_year(labels: tuple[Label, ...]) -> bool:
    return all(label == BLANK or vocabulary.is_whole(str(label)) for label in labels)


def _is_in_any(row: Labelled, parts: list[_Part]) -> bool:
    return any(part.has(row) for part in parts)


def _weight_of(rows: list[Labelled], part: _Part | None = None) -> float:
    """The sum of the rows, or of those in one part."""
    return fsum(row.figure.value for row in rows if part is None or part.has(row))


def _is_sum_of_others(rows: list[Labelled], part: _Part) -> bool:
    """Whether one part of a year's rows weighs as much as all the other parts, of which there are at least two."""
    inside = [row.figure for row in rows if part.has(row)]
    others = [row for row in rows if not part.has(row)]
    if not inside or len({row.labels[part.dimension] for row in others}) < 2:
        return False
    total = inside[0]._replace(
        value=fsum(figure.value for figure in inside), rounding=fsum(figure.rounding for figure in inside)
    )
    is_telling = total.value > _TELLING_SIZE * fsum(row.figure.rounding for row in rows)
    return is_telling and adds_up(total, [row.figure for row in others])
