"""Which of the labels that a stock left out may have been meant for its own."""

import re
from collections.abc import Collection, Sequence
from difflib import SequenceMatcher
from functools import cached_property

from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.layout.claims import RowGroup
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import Clause
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.labels import BLANK, Label, label_of
from tier4cli.model.settings.confidential import in_full

_RARE = 2
"""A label on no more rows than this may be a slip."""
_MISSPELT = 0.85
"""How alike two names are, from 0 to 1, when they differ by a slip of the keys."""
_SHORTEST_STEM = 4
"""In characters. A shorter name could stand inside another label by chance."""
_LIKE_SIZE = 4
"""Figures of one series are seldom further apart than this factor, from one year to the next."""
_FEWEST_YEARS = 3
"""Fewer years are no series for other rows to fit into."""


class Strangers:
    """Judges the labels of one table. A stranger is one that no stock asks for, and no other table bears out.

    `kept` are the stock's own groups of rows. `lacked` is the series that it goes without for having none.
    """

    def __init__(
        self,
        table: YearTable,
        rows: OwnRows,
        clauses: Sequence[tuple[Column, Clause]],
        kept: list[RowGroup],
        lacked: str | None,
    ) -> None:
        self._table, self._rows, self._whole = table, rows, rows.whole(table)
        self._kept, self.lacked = kept, lacked
        self._wanted = {column: clause.values for column, clause in clauses}
        self._own_labels = {column: clause.labels for column, clause in clauses}
        self._by_number = {
            column
            for column, values in self._wanted.items()
            if all(isinstance(label_of(value), float) for value in values)
        }
        self._witnessed = {column: rows.labels_beside(table, column) for column in self._wanted}
        """The labels that stand beside the stock's own in its other tables, and so are not its own."""
        self._known = {
            column: self._witnessed[column] | rows.labels_asked_for(table, column) | clause.labels
            for column, clause in clauses
        }

    def lacks_label(self, group: RowGroup, column: Column) -> bool:
        """Whether rows have something else in place of a label: a blank, NA, or a stray word among numbers."""
        label = group.labels[column]
        if label == BLANK or label in vocabulary.MISSING:
            return True
        is_word = column in self._by_number and isinstance(label, str)
        return is_word and self._is_rare(label, column) and not vocabulary.is_total(str(label))

    def may_be_meant(self, group: RowGroup, column: Column) -> bool:
        """Whether rows may be the stock's, for all that their label in this column says."""
        if self.lacks_label(group, column):
            return True
        if not self._is_stranger(group, column):
            return False
        if not self._kept and (self._is_checked(column) or self._are_all_strangers(column)):
            return True
        return self._is_like_wanted(group.labels[column], column) or self._fills_a_hole(group, column)

    @staticmethod
    def likeness(label: str, wanted: str) -> float:
        """How alike two names are, from 0 to 1, whatever the order of their words."""
        first, second = (" ".join(sorted(vocabulary.words_of(name))) for name in (label, wanted))
        return SequenceMatcher(None, first, second).ratio()

    def _is_stranger(self, group: RowGroup, column: Column) -> bool:
        label, known = group.labels[column], self._known[column]
        if label in known or vocabulary.is_total(self._whole.shown(column)[label]):
            return False
        aliases = self._whole.stock_columns if column in self._whole.stock_columns else []
        return all(known.isdisjoint(set(other.labels(group.rows[:1])) - {BLANK}) for other in aliases)

    def _is_checked(self, column: Column) -> bool:
        """Whether the stock lacks a series for want of rows here, and other tables show what the labels should be."""
        return bool(self.lacked and self._witnessed[column])

    def _are_all_strangers(self, column: Column) -> bool:
        return self._known[column].isdisjoint(self._whole.shown(column))

    def _is_rare(self, label: Label, column: Column) -> bool:
        return len(self._whole.grouped(column)[label]) <= _RARE

    def _is_like_wanted(self, label: Label, column: Column) -> bool:
        shown, wanted = in_full(self._whole.shown(column)[label]), self._wanted[column]
        is_checkable = bool(self._known[column] - self._own_labels[column])
        return any(
            _is_misspelt(shown, value, is_checkable=is_checkable)
            or (not self._kept and _is_within(shown, value))
            or (self._is_rare(label, column) and _contains(shown, value))
            for value in wanted
        )

    def _fills_a_hole(self, group: RowGroup, column: Column) -> bool:
        """Whether rows have just the years that some of the stock's lack, with figures of much the same size.

        That is so when a species is renamed, or a code is mistyped, whatever the label looks like.
        """
        if column not in self._whole.stock_columns and len(group.years) > _RARE:
            return False  # a fleet that select leaves out may well have followed the one that it keeps
        other_labels = group.labels.items() - {(column, group.labels[column])}
        for kept in self._kept:
            if not other_labels <= kept.labels.items():
                continue
            if kept.years.isdisjoint(group.years):
                if self._continues(group.rows, kept.rows):
                    return True
            elif len(group.rows) <= _RARE and self._continues(
                group.rows[:1], self._like(group.rows[0], kept, column)
            ):
                return True
        return False

    def _like(self, row: Row, kept: RowGroup, column: Column) -> list[Row]:
        """The rows of a group that have the same month, gear and so on as one row."""
        rows = kept.rows
        for dimension in self._table.of_kind("series", "period", "part"):
            if dimension.column not in (column, self._table.years):
                rows = dimension.column.rows_labelled(set(dimension.column.labels([row])), rows)
        return rows

    def _continues(self, rows: list[Row], series: list[Row]) -> bool:
        """Whether some rows make one unbroken series with others, and are of their size where the two meet."""
        years, others = {row.year for row in rows}, {row.year for row in series}
        every = years | others
        if len(others) < _FEWEST_YEARS or years & others or len(every) <= max(every) - min(every):
            return False
        sizes = (
            (self._size(rows, year), self._size(series, beside))
            for year in years
            for beside in others & {year - 1, year + 1}
        )
        return any(0 < max(pair) <= _LIKE_SIZE * min(pair) for pair in sizes)

    def _size(self, rows: Collection[Row], year: int) -> float:
        """The sum of one year's figures, as they are written, in the table's first column of them."""
        cells = self._figures.cells([row for row in rows if row.year == year]) if self._figures else []
        return sum(max(numbers.readings(cell).values(), default=0.0) for cell in cells if cell is not None)

    @cached_property
    def _figures(self) -> Column | None:
        quantities = [column for column in self._table.columns if column.is_quantity]
        return min(quantities, key=lambda column: not column.heading.series, default=None)


def _contains(label: str, wanted: str) -> bool:
    """Whether a label holds the wanted name, as 'Ling?' and 'Lings' hold Ling."""
    return len(wanted) >= _SHORTEST_STEM and key(wanted) in key(label)


def _is_within(label: str, wanted: str) -> bool:
    """Whether one name has all the words of the other, as 'Ling, Pink' has those of Pink Ling and of Ling."""
    words, others = (set(map(key, name.split())) for name in (label, wanted))
    return words <= others or others <= words


def _is_misspelt(label: str, wanted: str, *, is_checkable: bool) -> bool:
    """Whether a label is the wanted name with a slip of the keys. Names whose numbers differ never are.

    Unless the label `is_checkable` against another table, only spacing and punctuation count as a slip.
    """
    if isinstance(label_of(label), float) or re.findall(r"\d+", label) != re.findall(r"\d+", wanted):
        return False
    if not is_checkable or len(label.split()[-1]) == 1:  # Flathead A is not Flathead B
        return key(label) == key(wanted)
    return SequenceMatcher(None, key(label), key(wanted)).ratio() >= _MISSPELT
