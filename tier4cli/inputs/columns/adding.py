"""A long table's weights, sorted by year into the rows that are added up and those that are not."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from tier4cli.base import text
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.figures import ColumnFigures, RowValue
from tier4cli.inputs.columns.totals import Labelled, Labels, Totals
from tier4cli.inputs.layout.headings import family, series_headed
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import quoted, select_adding
from tier4cli.inputs.layout.table import Dimension
from tier4cli.inputs.values.labels import BLANK, Label
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.stock import LABELS

ByYear: TypeAlias = dict[int, list[Labelled]]


class Slice(NamedTuple):
    """The rows that have one label in one dimension, such as those of Zone 10."""

    dimension: Dimension
    position: int
    """The dimension's place among a row's labels."""
    label: Label

    @property
    def heading(self) -> str:
        return self.dimension.name

    @property
    def shown(self) -> str:
        """The label, as it is written in the table."""
        return self.dimension.shown[self.label]

    def has(self, row: Labelled) -> bool:
        return row.labels[self.position] == self.label


class Addition:
    """One column of weights, sorted for adding up. `by_year` has the rows that count.

    Totals are left out, and so are the Commonwealth's rows of State catch. `labels` are those of every row.
    """

    def __init__(
        self, figures: ColumnFigures, dimensions: list[Dimension], rows: ByYear, labels: Mapping[Row, Labels]
    ) -> None:
        self._figures, self.column, self.dimensions = figures, figures.column, dimensions
        self.totals = Totals(dimensions)
        self._states, self._commonwealth = self.slices(is_state), self.slices(_is_commonwealth)
        self._is_all_commonwealth = any(
            len(dimension.shown) == 1 and vocabulary.is_commonwealth(*dimension.shown.values())
            for dimension in self.column.table.of_kind("part")
        )
        self.by_year: ByYear = {}
        self.unadded_totals: list[Labelled] = []
        self.missed_totals: list[RowValue] = []
        """The totals that their parts do not come to."""
        self.of_commonwealth: list[Labelled] = []
        for year, of_year in rows.items():
            if added := self._added(of_year):
                self.by_year[year] = added
        self.blanks = self._blanks(labels)
        """The labels of each row that would have been added if it had a figure, the row, and whether it says NA."""
        self._check_labels()

    def _added(self, rows: list[Labelled]) -> list[Labelled]:
        """The rows of one year that count. The others are noted."""
        added, missed = self.totals.sort(rows)
        self.missed_totals += missed
        if len(added) < len(rows):
            kept = {row.labels for row in added}
            self.unadded_totals += [row for row in rows if row.labels not in kept]
        if self._figures.name == "state" and self._commonwealth:
            self.of_commonwealth += [row for row in added if _is_in_any(row.labels, self._commonwealth)]
            return [row for row in added if not _is_in_any(row.labels, self._commonwealth)]
        return added

    def _blanks(self, labels: Mapping[Row, Labels]) -> list[tuple[Labels, Row, bool]]:
        rows = self._figures.rows
        if len(self._figures.figures) == len(rows):
            return []
        left_out = self._commonwealth if self._figures.name == "state" else []
        return [
            (labels[row], row, cell is not None)
            for row, cell in zip(rows, self.column.cells(rows), strict=True)
            if is_missing(cell)
            and not (self.totals.is_total(labels[row]) or _is_in_any(labels[row], left_out))
        ]

    def is_of_state(self, labels: Labels) -> bool:
        """Whether a row with these labels is a State's, and not the Commonwealth's."""
        is_commonwealths = self._is_all_commonwealth or _is_in_any(labels, self._commonwealth)
        return _is_in_any(labels, self._states) and not is_commonwealths

    def of_states(self) -> ByYear:
        """The rows that count, and are a State's."""
        if not self._states:
            return {}
        kept = {
            year: [row for row in rows if self.is_of_state(row.labels)] for year, rows in self.by_year.items()
        }
        return {year: rows for year, rows in kept.items() if rows}

    def slices(self, test: Callable[[str, str], bool]) -> list[Slice]:
        """The fleets, zones and other parts of the catch whose heading and label pass the test."""
        return [
            Slice(dimension, position, label)
            for position, dimension in enumerate(self.dimensions)
            if dimension.kind == "part"
            for label, shown in dimension.shown.items()
            if test(dimension.name, shown)
        ]

    def select_without(self, part: Slice) -> str:
        """The `select` setting that would leave this part out of this series."""
        present = dict.fromkeys(row.labels[part.position] for rows in self.by_year.values() for row in rows)
        others = ", ".join(
            quoted(part.dimension.shown[label]) for label in present if label not in (part.label, BLANK)
        )
        series = family(self._figures.name)
        prefix = LABELS["landings" if series == "catch" else str(series)]
        return select_adding(self._figures.settings.reading.select, {part.heading: others}, prefix)

    def _check_labels(self) -> None:
        """Report rows that cannot be part of the sum: one labelled TAC, Discards or Mean is no part of the landings."""
        addable = (None, "catch", "state", family(self._figures.name))

        def is_foreign(_: str, label: str) -> bool:
            is_other_series = family(series_headed(label)) not in addable
            is_average = vocabulary.is_aggregate(label) and not vocabulary.is_total(label)
            return is_average or (is_other_series and len(label) > 2)  # SE and CE are zones too

        for part in self.slices(is_foreign):
            if any(part.has(row) for rows in self.by_year.values() for row in rows):
                self._figures.report(
                    part.dimension.column.place,
                    f'The rows whose {part.heading} is "{part.shown}" cannot be added to '
                    f"{LABELS[self._figures.name]}. Give them a column of their own, or set "
                    f"{self.select_without(part)}",
                )


def is_state(heading: str, label: str) -> bool:
    """Whether a label marks a State's catch. 'NSW trawl' is a State's fleet, but 'Eastern Tasmania' is only a place."""
    if text.key(heading) in vocabulary.PLACES:
        return vocabulary.is_state(label)
    return vocabulary.names_a_state(label) and "non" not in vocabulary.words_of(label)


def _is_commonwealth(_: str, label: str) -> bool:
    return vocabulary.is_commonwealth(label)


def _is_in_any(labels: Labels, parts: list[Slice]) -> bool:
    return any(labels[part.position] == part.label for part in parts)
