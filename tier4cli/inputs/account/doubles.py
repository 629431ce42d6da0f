"""Sums that may hold too much: a total among its parts, a figure given twice, or a place taken for a State."""

from collections.abc import Iterator
from itertools import combinations
from math import fsum, inf

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.inputs import vocabulary
from tier4cli.inputs.account.findings import RowFinding
from tier4cli.inputs.columns.adding import Addition, ByYear, Slice, is_state
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.totals import Labelled, Labels, adds_up
from tier4cli.model.rows import RowFate
from tier4cli.model.settings import Settings

_FEWEST_YEARS = 3
"""In fewer, a row could be the sum of the others by chance."""
_TELLING_SIZE = 10
"""A figure shows that it is a sum only if it is this many times the rounding of the figures."""


def doubles(choice: Choice, settings: Settings) -> Iterator[RowFinding]:
    """The rows of each sum that were kept from counting twice, and those that may have counted twice."""
    catch = next((name for name in ("landings", "total") if name in choice.chosen), None)
    for name, candidate in choice.chosen.items():
        for reading in candidate.column_readings:
            if reading.addition and reading.addition.dimensions:
                checks = _Sum(name, reading.addition, settings.data.through or inf)
                yield from checks.doubts()
                yield from checks.left_out()
                if name == catch and "state" not in choice.chosen:
                    yield from checks.states()


class _Sum:
    """One column's rows as they were added up, in the years that are assessed."""

    def __init__(self, name: str, addition: Addition, last_year: float) -> None:
        self._name, self._addition, self._column = name, addition, addition.column
        self._last_year = last_year
        self._years: ByYear = {
            year: rows for year, rows in sorted(addition.by_year.items()) if year <= last_year
        }

    def doubts(self) -> Iterator[RowFinding]:
        """The rows that were added, although they seem to hold what other rows do."""
        split_years = [rows for rows in self._years.values() if len(rows) > 1]
        if len(split_years) >= _FEWEST_YEARS:
            yield from self._repeated_figure(split_years)
            yield from self._added_totals(split_years)
        yield from self._twin_states()
        yield from self._respelt()

    def left_out(self) -> Iterator[RowFinding]:
        """The totals, which must agree with their parts; and the Commonwealth's rows among State catch."""
        addition = self._addition
        if missed := [figure.row for figure in addition.missed_totals if figure.row.year <= self._last_year]:
            years = text.year_runs(row.year for row in missed)
            message = (
                f"In {self._column}, the rows do not add up to their total in {years} (first at "
                f"{self._column.place_of(missed[0]).cell}). The rows were used, and the total was not."
            )
            warning = CodedWarning("parts-mismatch", message)
            detail = f"not their sum in {years}"
            yield RowFinding(self._column.table, RowFate.TOTAL, detail, missed, 0, self._name, warning)
        yield self._finding(RowFate.TOTAL, "", addition.unadded_totals)
        yield self._finding(RowFate.NOT_SELECTED, "the Commonwealth's", addition.of_commonwealth)

    def states(self) -> Iterator[RowFinding]:
        """The rows of the catch that are State catch too. A zone or a port with a State's name may not be."""
        rows = [row for of_year in self._addition.of_states().values() for row in of_year]
        states = [state for state in self._addition.slices(is_state) if any(map(state.has, rows))]
        places = [state for state in states if _is_place(state)]
        certain = [state for state in states if state not in places]
        assumed = [row for row in rows if not any(state.has(row) for state in certain)]
        if places := [place for place in places if any(map(place.has, assumed))]:
            heading, first = places[0].heading, places[0].shown
            named = text.listed(f'"{place.shown}"' for place in places)
            message = (
                f"In {self._column}, the rows whose {heading} is {named} were taken as State catch, and are deducted "
                f'from the TAC. If they are, head that column "Jurisdiction". If it is only where the fish were '
                f'caught or landed, relabel them, as in "{first} waters".'
            )
            yield self._finding(
                RowFate.AS_STATE, f"{heading}: {named}", assumed, CodedWarning("assumed-column", message)
            )
        yield self._finding(RowFate.AS_STATE, text.some_of(state.shown for state in certain), rows)

    def _finding(
        self, fate: RowFate, detail: str, rows: list[Labelled], warning: CodedWarning | None = None
    ) -> RowFinding:
        return RowFinding(
            self._column.table, fate, detail, [row.figure.row for row in rows], 0, self._name, warning
        )

    def _twice(self, detail: str, rows: list[Labelled], message: str) -> RowFinding:
        return self._finding(RowFate.COUNTED_TWICE, detail, rows, CodedWarning("counted-twice", message))

    def _rows_of(self, part: Slice) -> list[Labelled]:
        return [row for rows in self._years.values() for row in rows if part.has(row)]

    def _repeated_figure(self, split_years: list[list[Labelled]]) -> Iterator[RowFinding]:
        """A year's figure that has been copied onto each of its rows."""
        if self._name == "landings" or not any(rows[0].figure.value for rows in split_years):
            return
        if all(len({row.figure.value for row in rows}) == 1 for rows in split_years):
            yield self._twice(
                "the same on each row of a year",
                [row for rows in split_years for row in rows],
                f"{self._column} is the same on each row of a year, and was added up. If it is the year's figure, "
                "leave it on one row.",
            )

    def _added_totals(self, split_years: list[list[Labelled]]) -> Iterator[RowFinding]:
        """The parts that say they are totals, or that are the sum of the others in every year."""
        for index, dimension in enumerate(self._addition.dimensions):
            latest_labels = dict.fromkeys(row.labels[index] for row in split_years[-1])
            for part in (Slice(dimension, index, label) for label in latest_labels):
                says_total = vocabulary.is_total(part.shown) and len(latest_labels) > 1
                if says_total or all(_is_sum_of_others(rows, part) for rows in split_years):
                    yield self._twice(
                        f'{part.heading} "{part.shown}" looks like a total',
                        self._rows_of(part),
                        f'In {self._column}, the rows whose {part.heading} is "{part.shown}" look like a total, but '
                        f"were added to the others. If they are one, set {self._addition.select_without(part)}",
                    )

    def _twin_states(self) -> Iterator[RowFinding]:
        """Two States with the same figures, as when State is a subtotal of NSW alone."""
        weights = {
            state: [fsum(row.figure.value for row in rows if state.has(row)) for rows in self._years.values()]
            for state in self._addition.slices(is_state)
        }
        for state, twin in combinations(weights, 2):
            is_same = state.dimension is twin.dimension and weights[state] == weights[twin]
            if is_same and len(set(weights[state]) - {0}) >= _FEWEST_YEARS:
                yield self._twice(
                    f'"{twin.shown}" repeats "{state.shown}"',
                    self._rows_of(twin),
                    f'In {self._column}, the rows of "{twin.shown}" repeat those of "{state.shown}", but both were '
                    f"added. If they are the same catch, set {self._addition.select_without(twin)}",
                )

    def _respelt(self) -> Iterator[RowFinding]:
        """A row with a label of its own, which stands where other years have a row that is never added."""
        addition = self._addition
        never_added: dict[Labels, set[int]] = {}
        for row in (*addition.unadded_totals, *addition.of_commonwealth):
            never_added.setdefault(row.labels, set()).add(row.figure.row.year)
        for labels, years in never_added.items():
            for year in sorted(self._years.keys() - years) if len(years) >= _FEWEST_YEARS else ():
                for row in self._years[year] if len(self._years[year]) > 1 else ():
                    differing = [index for index, label in enumerate(labels) if row.labels[index] != label]
                    if len(differing) != 1 or not years & {year - 1, year + 1}:
                        continue
                    (index,) = differing
                    part = Slice(addition.dimensions[index], index, row.labels[index])
                    usual = part._replace(label=labels[index])
                    if part.shown and len(self._rows_of(part)) == 1:
                        yield self._twice(
                            f'{part.heading} "{part.shown}" in {year}',
                            [row],
                            f'In {self._column}, {part.heading} is "{part.shown}" in {year} alone '
                            f"({part.dimension.column.place_of(row.figure.row).cell}), and that row was added. Other "
                            f'years have "{usual.shown}" in its place, which is not. If it is the same, relabel it.',
                        )


def _is_place(state: Slice) -> bool:
    """Whether a State's name stands under a heading such as Zone or Port."""
    return text.key(state.heading) in vocabulary.PLACES and vocabulary.names_a_state(
        state.shown, by_name=True
    )


def _is_sum_of_others(rows: list[Labelled], part: Slice) -> bool:
    """Whether one part of a year's rows weighs as much as all the other parts, of which there are at least two."""
    inside = [row.figure for row in rows if part.has(row)]
    others = [row for row in rows if not part.has(row)]
    if not inside or len({row.labels[part.position] for row in others}) < 2:
        return False
    total = inside[0]._replace(
        value=fsum(figure.value for figure in inside), rounding=fsum(figure.rounding for figure in inside)
    )
    is_telling = total.value > _TELLING_SIZE * fsum(row.figure.rounding for row in rows)
    return is_telling and adds_up(total, [row.figure for row in others])
