"""A long table's weights, added up by year; and the signs that a sum holds too much or too little."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice
from math import fsum
from statistics import median_low
from typing import TypeAlias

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


class Addition:
    """`by_year` has the rows that count."""

    def __init__(self, read: ColumnFigures, dimensions: list[Dimension], rows: ByYear) -> None:
        self._read, self._column, self._dimensions = read, read.column, dimensions
        self._last = read.settings.data.through or max(rows, default=0)
        self._missed: list[RowValue] = []
        self.by_year: ByYear = {}
        totals = Totals(dimensions)
        federal = self._labelled(_is_commonwealth) if read.name == "state" else []
        for year, of_year in rows.items():
            added, missed = totals.sort(of_year)
            self._missed += missed if year <= self._last else []
            if kept := [row for row in added if not _has(row, federal)] if federal else added:
                self.by_year[year] = kept if dimensions else kept[-1:]
        self._check_labels()

    def of_states(self) -> ByYear:
        """The rows that are labelled as a State, and not as the Commonwealth's."""
        states, federal = self._labelled(_is_state), self._labelled(_is_commonwealth)
        constant = (
            dimension for dimension in self._column.table.of_kind("part") if len(dimension.shown) == 1
        )
        if not states or any(vocabulary.is_commonwealth(*dimension.shown.values()) for dimension in constant):
            return {}
        kept = {
            year: [row for row in rows if _has(row, states) and not _has(row, federal)]
            for year, rows in self.by_year.items()
        }
        return {year: rows for year, rows in kept.items() if rows}

    def warnings(self) -> Iterator[CodedWarning]:
        if self._missed:
            yield CodedWarning(
                "parts-mismatch",
                f"In {self._column}, the rows do not add up to their total in "
                f"{text.year_runs(figure.row.year for figure in self._missed)} (first at "
                f"{self._column.place_of(self._missed[0].row).cell}). The rows were used, and the total was not.",
            )
        if years := {
            year: rows
            for year, rows in sorted(self.by_year.items())
            if self._dimensions and year <= self._last
        }:
            yield from (CodedWarning("counted-twice", message) for message in self._repeats(years))
            yield from (CodedWarning("counted-twice", message) for message in self._twin_states(years))
            yield from self._part_year(years)
            yield from self._parts_that_stop(years)
            yield from self._unknown_parts(years)

    def _labelled(self, test: Callable[[Dimension, str], bool]) -> list[tuple[int, Label]]:
        """The parts of the catch that pass, each with its dimension's place among a row's labels."""
        parts = ((at, dimension) for at, dimension in enumerate(self._dimensions) if dimension.kind == "part")
        return [
            (at, label)
            for at, dimension in parts
            for label, shown in dimension.shown.items()
            if test(dimension, shown)
        ]

    def _without(self, at: int, label: Label) -> str:
        dimension = self._dimensions[at]
        present = dict.fromkeys(labels[at] for rows in self.by_year.values() for labels, _ in rows)
        others = ", ".join(quoted(dimension.shown[other]) for other in present if other not in (label, BLANK))
        own = LABELS["landings" if (series := family(self._read.name)) == "catch" else str(series)]
        return select_adding(self._read.settings.reading.select, {dimension.name: others}, own)

    def _check_labels(self) -> None:
        """A row labelled TAC, Discards or Mean is no part of the landings."""

        def is_foreign(_: Dimension, label: str) -> bool:
            is_other_series = family(series_headed(label)) not in (
                None,
                "catch",
                "state",
                family(self._read.name),
            )
            is_average = vocabulary.is_aggregate(label) and not vocabulary.is_total(label)
            return is_average or (is_other_series and len(label) > 2)  # SE and CE are zones too

        for at, label in self._labelled(is_foreign):
            if any(labels[at] == label for rows in self.by_year.values() for labels, _ in rows):
                dimension = self._dimensions[at]
                self._read.report(
                    dimension.column.place,
                    f'The rows whose {dimension.name} is "{dimension.shown[label]}" cannot be added to '
                    f"{LABELS[self._read.name]}. Give them a column of their own, or set {self._without(at, label)}",
                )

    def _repeats(self, years: ByYear) -> Iterator[str]:
        several = [rows for rows in years.values() if rows[1:]]
        if len(several) < _FEWEST_YEARS:
            return
        is_repeated = all(len({figure.value for _, figure in rows}) == 1 for rows in several)
        if is_repeated and self._read.name != "landings" and any(rows[0][1].value for rows in several):
            yield (
                f"{self._column} is the same on each row of a year, and was added up. If it is the year's figure, "
                "leave it on one row."
            )
        for at, dimension in enumerate(self._dimensions):
            for label in (latest := dict.fromkeys(labels[at] for labels, _ in several[-1])):
                shown = dimension.shown[label]
                says_so = vocabulary.is_total(shown) and len(latest) > 1
                if says_so or all(_is_sum_of_others(rows, at, label) for rows in several):
                    yield (
                        f'In {self._column}, the rows whose {dimension.name} is "{shown}" look like a total, but '
                        f"were added to the others. If they are one, set {self._without(at, label)}"
                    )

    def _twin_states(self, years: ByYear) -> Iterator[str]:
        """A row for State beside one for NSW, the only State, is a subtotal of one."""
        yearly = {
            part: [_weight_of(rows, part) for rows in years.values()] for part in self._labelled(_is_state)
        }
        for ((at, label), own), ((other_at, other), others) in combinations(yearly.items(), 2):
            if at == other_at and own == others and len(set(own) - {0}) >= _FEWEST_YEARS:
                dimension = self._dimensions[at]
                yield (
                    f'In {self._column}, the rows of "{dimension.shown[other]}" repeat those of '
                    f'"{dimension.shown[label]}", but both were added. If they are the same catch, set '
                    f"{self._without(at, other)}"
                )

    def _parts_that_stop(self, years: ByYear) -> Iterator[CodedWarning]:
        """One zone's figures may come in later than the rest. A State's have a warning of their own."""
        *earlier, last = years.values()
        if family(self._read.name) != "catch" or len(recent := earlier[-_USUAL_YEARS:]) < _FEWEST_YEARS:
            return
        for at, label in self._labelled(lambda dimension, shown: not _is_state(dimension, shown)):
            is_usual = all(
                _weight_of(rows, (at, label)) > _NOTABLE_PART * _weight_of(rows) for rows in recent
            )
            if is_usual and not any(_has(row, [(at, label)]) for row in last):
                dimension, year = self._dimensions[at], max(years)
                yield CodedWarning(
                    "part-year",
                    f'{self._column} has nothing for {dimension.name} "{dimension.shown[label]}" in {year}, unlike the '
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
        """NA on one row of a year, as for a confidential figure."""
        rows = self._read.rows
        if family(self._read.name) != "catch" or len(self._read.figures) == len(rows):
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
    """'NSW trawl' is a State's fleet, but 'Eastern Tasmania' is only a place."""
    if text.key(dimension.name) in vocabulary.PLACES:
        return vocabulary.is_state(label)
    return vocabulary.names_a_state(label) and "non" not in vocabulary.words_of(label)


def _is_commonwealth(_: Dimension, label: str) -> bool:
    return vocabulary.is_commonwealth(label)


def _count_periods(rows: list[Labelled], periods: list[int]) -> int:
    """How many parts of a year the rows have, by the dimensions at these indices; 0 if they are of the whole year."""
    parts = {tuple(labels[index] for index in periods) for labels, _ in rows}
    return 0 if all(map(_is_whole_year, parts)) else len(parts)


def _is_whole_year(labels: tuple[Label, ...]) -> bool:
    return all(label == BLANK or vocabulary.is_whole(str(label)) for label in labels)


def _has(row: Labelled, wanted: list[tuple[int, Label]]) -> bool:
    return any(row[0][at] == label for at, label in wanted)


def _weight_of(rows: list[Labelled], part: tuple[int, Label] | None = None) -> float:
    return fsum(row[1].value for row in rows if part is None or _has(row, [part]))


def _is_sum_of_others(rows: list[Labelled], at: int, label: Label) -> bool:
    own = [figure for labels, figure in rows if labels[at] == label]
    others = [row for row in rows if row[0][at] != label]
    if not own or len({labels[at] for labels, _ in others}) < 2:
        return False
    total = own[0]._replace(
        value=fsum(part.value for part in own), rounding=fsum(part.rounding for part in own)
    )
    is_telling = total.value > 10 * fsum(figure.rounding for _, figure in rows)
    return is_telling and adds_up(total, [part for _, part in others])
