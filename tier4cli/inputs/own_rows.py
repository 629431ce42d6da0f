"""One stock's rows of every table, and what is wrong where a table has none."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cached_property

from tier4cli.errors import CodedWarning, Problem
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.layout.selection import LongTable, check_clauses, clauses_of
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.lengths.labels import LabelledLengths
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.settings import Settings
from tier4cli.text import key, some_of, suggestion

_MISSPELT = 0.85
"""How alike two names are, from 0 to 1, when they differ by a slip of the keys."""


class OwnRows:
    """`listed` are the names of the fishery's stocks. Raises `SettingError` if `select` matches nothing."""

    def __init__(
        self,
        tables: Sequence[LongTable],
        lengths: LabelledLengths | None,
        settings: Settings,
        listed: Collection[Label],
    ) -> None:
        self._tables, self._lengths, self._listed = tables, lengths, listed
        self._clauses = clauses_of(settings.reading.select)
        by_stock = (
            clause for clause in self._clauses if vocabulary.dimension_headed(clause.column) == "stock"
        )
        self._names = [settings.about.stock or "", *(value for clause in by_stock for value in clause.values)]
        if self._clauses:
            check_clauses(self._clauses, self._known_labels())
        self._whole = {
            table.narrowed(self._names_for(table.stocks), self._clauses): table for table in tables
        }
        for table in self._whole:
            others = (other for other in self._whole if other is not table)
            table.dimensions_elsewhere = frozenset(
                key(dimension.name) for other in others for dimension in other.dimensions
            )

    def on(self, sheet: Sheet) -> list[YearTable]:
        return [table for table in self._whole if table.sheet is sheet]

    def of_lengths(self, lengths: LabelledLengths) -> Sheet | Problem:
        return lengths.narrowed(self._names_for(lengths.stocks), self._clauses)

    def absence(self, table: YearTable) -> Problem | None:
        """Why a table has no rows for this stock, if so."""
        whole = self._whole[table]
        if table.rows or not table.chosen_by:
            return None
        for column, clause in whole.filters(self._names_for(whole.stocks), self._clauses):
            if clause.labels.isdisjoint(labels := whole.shown(column)):
                return Problem(
                    column.place,
                    f'No row has {column.heading.text} "{clause.typed}".{suggestion(clause.typed, labels.values())} '
                    f"The rows have {some_of(labels.values())}. Name one of those with stock or select.",
                )
        return Problem(table.sheet.whole, f"No row has all of {table.chosen_by}. Check select.")

    def misspellings(self, table: YearTable) -> Iterator[CodedWarning]:
        """Labels that no other table has, and that may be meant for this stock's."""
        whole = self._whole[table]
        for column, clause in whole.filters(self._names_for(whole.stocks), self._clauses):
            labels = whole.shown(column)
            known = self._labels_besides(whole, column) | clause.labels
            strangers = {label: shown for label, shown in labels.items() if label not in known}
            is_checkable = len(known) > len(clause.labels)
            near = [
                shown
                for shown in strangers.values()
                if any(_is_misspelt(shown, value, is_checkable=is_checkable) for value in clause.values)
            ]
            if near or (strangers and len(strangers) == len(labels) and not table.rows):
                yield CodedWarning(
                    "row-passed-over",
                    f"The rows of {column.place.local.page} with {column.heading.text} "
                    f"{some_of(near or strangers.values(), 'or')} "
                    f"were not read, since they are not labelled {clause.typed}. If they are this "
                    "stock's, relabel them "
                    "or add them to select.",
                )

    def _labels_besides(self, table: LongTable, column: Column) -> set[Label]:
        is_stock = column in table.stock_columns
        labels = set(self._listed) if is_stock else set()
        for other in self._tables:
            for theirs in other.table.every_column if other is not table else ():
                if key(theirs.heading.text) == key(column.heading.text) or (
                    is_stock and theirs in other.stock_columns
                ):
                    labels |= other.grouped(theirs).keys()
        return labels

    def _names_for(self, stocks: Collection[Label]) -> list[str]:
        """A table of one stock is taken as it stands, unless that is known to be one of several."""
        return self._names if len(stocks) > 1 or not self._of_several.isdisjoint(stocks) else []

    @cached_property
    def _of_several(self) -> set[Label]:
        return {
            *self._listed,
            *(label for table in self._tables if len(table.stocks) > 1 for label in table.stocks),
        }

    def _known_labels(self) -> dict[str, dict[Label, str]]:
        known: dict[str, dict[Label, str]] = {}
        headings: dict[str, str] = {}
        for table in self._tables:
            named = filter(None, (clause.column_in(table.table) for clause in self._clauses))
            for dimension in table.table.dimensions:
                known.setdefault(headings.setdefault(key(dimension.name), dimension.name), {})
            for column in named:
                heading = headings.setdefault(key(column.heading.text), column.heading.text)
                known[heading] = known.get(heading, {}) | table.shown(column)
        for heading, labels in self._lengths.labels.items() if self._lengths else ():
            name = headings.setdefault(key(heading), heading)
            known[name] = known.get(name, {}) | labels
        return known


def _is_misspelt(label: str, wanted: str, *, is_checkable: bool) -> bool:
    """With no other table to check it against, only spacing and punctuation count as a slip."""
    if isinstance(label_of(label), float) or re.findall(r"\d+", label) != re.findall(r"\d+", wanted):
        return False
    if not is_checkable or len(label.split()[-1]) == 1:  # Flathead A is not Flathead B
        return key(label) == key(wanted)
    return SequenceMatcher(None, key(label), key(wanted)).ratio() >= _MISSPELT
