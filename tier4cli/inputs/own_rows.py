"""One stock's rows of every table, and what is wrong where a table has none."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import combinations

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.layout.selection import RARE, Clause, LongTable, check_clauses, clauses_of
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.lengths.labels import LabelledLengths
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.model.settings import Settings

_MISSPELT = 0.85
"""How alike two names are, from 0 to 1, when they differ by a slip of the keys."""
_SHORTEST_STEM = 4
"""In characters. A shorter name could stand inside another label by chance."""


class OwnRows:
    """A fishery's tables, narrowed to the rows of one stock. Raises `SettingError` if `select` matches nothing."""

    def __init__(self, fishery: Fishery, settings: Settings) -> None:
        self._fishery, self._own_tab = fishery, key(settings.reading.data_sheet or "")
        self._tables = fishery.opened.tables(settings.reading).every
        self._clauses = clauses_of(settings.reading.select)
        self._names = _names_of(settings.about.stock or "", self._clauses, self._tables)
        if self._clauses:
            check_clauses(self._clauses, self._known_labels())
        self._whole = {table.narrowed(self._names_for(table), self._clauses): table for table in self._tables}
        """For each narrowed table, the whole table that it came from."""
        for table in self._whole:
            others = (
                dimension for other in self._whole if other is not table for dimension in other.dimensions
            )
            table.dimensions_elsewhere = frozenset(key(dimension.name) for dimension in others)

    def on(self, sheet: Sheet) -> list[YearTable]:
        """The stock's tables on a sheet."""
        return [table for table in self._whole if table.sheet is sheet]

    def of_lengths(self, lengths: LabelledLengths) -> Sheet | Problem:
        """The stock's rows of the lengths sheet, or the problem that it has none."""
        return lengths.narrowed(self._names_for(lengths), self._clauses)

    def absence(self, table: YearTable) -> Problem | None:
        """Why a table has no rows for this stock; None if it has some, or if no rows were chosen by label."""
        whole = self._whole[table]
        if table.rows or not table.chosen_by:
            return None
        for column, clause in whole.filters(self._names_for(whole), self._clauses):
            labels = whole.shown(column)
            if not clause.labels & labels.keys():
                return Problem(
                    column.place,
                    f'No row has {column.heading.text} "{clause.typed}".{suggestion(clause.typed, labels.values())} '
                    f"The rows have {some_of(labels.values())}. Name one of those with stock or select.",
                )
        return Problem(table.sheet.whole, f"No row has all of {table.chosen_by}. Check select.")

    def misspellings(self, table: YearTable) -> Iterator[CodedWarning]:
        """Warn of a table's labels that no other table has, and that may have been meant for this stock's."""
        whole = self._whole[table]
        for column, clause in whole.filters(self._names_for(whole), self._clauses):
            labels = whole.shown(column)
            known = self._labels_besides(whole, column) | clause.labels
            strangers = {label: shown for label, shown in labels.items() if label not in known}
            is_checkable = len(known) > len(clause.labels)
            near = [
                shown
                for label, shown in strangers.items()
                for value in clause.values
                if _is_misspelt(shown, value, is_checkable=is_checkable)
                or (not table.rows and _is_within(shown, value))
                or (len(whole.grouped(column)[label]) <= RARE and _contains(shown, value))
            ]
            are_all_strangers = bool(strangers) and len(strangers) == len(labels)
            if near or (are_all_strangers and not table.rows):
                yield CodedWarning(
                    "row-passed-over",
                    f"The rows of {column.place.local.page} with {column.heading.text} "
                    f"{some_of(near or strangers.values(), 'or')} were not read, since they are not labelled "
                    f"{clause.typed}. If they are this stock's, relabel them or add them to select.",
                )

    def _labels_besides(self, table: LongTable, column: Column) -> set[Label]:
        """The labels that the other tables, and any Stocks sheet, have in their columns of the same kind."""
        is_stock = column in table.stock_columns
        labels = set(self._fishery.names) if is_stock else set()
        for other_table in self._tables:
            if other_table is table:
                continue
            for other_column in other_table.table.every_column:
                is_headed_alike = key(other_column.heading.text) == key(column.heading.text)
                if is_headed_alike or (is_stock and other_column in other_table.stock_columns):
                    labels |= other_table.grouped(other_column).keys()
        return labels

    def _names_for(self, table: LongTable | LabelledLengths) -> list[str]:
        """The names by which to choose the stock's rows of a table, or none if the table is taken as it stands.

        A table of one stock is taken as it stands, unless it is among the tables of several.
        """
        if len(table.stocks) > 1:
            return self._names
        sheet = table.table.sheet if isinstance(table, LongTable) else table.sheet
        is_own_tab = bool(self._own_tab) and key(sheet.name) == self._own_tab
        is_of_fishery = len(self._fishery.members) > 1 and not is_own_tab
        is_known = any(len(other.stocks) > 1 and other.stocks.keys() & table.stocks for other in self._tables)
        return self._names if is_of_fishery or is_known else []

    def sharers(self, table: YearTable) -> list[str]:
        """The other stocks of a Stocks sheet whose `select` keeps the same rows of this table."""
        whole = self._whole[table]

        def kept(names: list[str], clauses: list[Clause]) -> set[tuple[Column, frozenset[Label]]]:
            filters = whole.filters(names, clauses)
            return {
                (column, frozenset(clause.labels & whole.grouped(column).keys()))
                for column, clause in filters
            }

        kept_for_this_stock = kept(self._names_for(whole), self._clauses)
        wanted = set(map(label_of, self._names))
        return [
            name
            for name, clauses in self._fishery.selections.items()
            if name != self._names[0]
            and any(clause.labels & wanted for clause in clauses)
            and kept(_names_of(name, clauses, self._tables), clauses) == kept_for_this_stock
        ]

    def disagreement(self, tables: Iterable[YearTable]) -> Iterator[CodedWarning]:
        """Warn if two of the tables are each of one stock, and those stocks' names have no word in common."""
        single = [self._whole[table] for table in dict.fromkeys(tables) if not table.chosen_by]
        named = [
            (table.stock_columns[0], min(table.stocks.values())) for table in single if len(table.stocks) == 1
        ]
        for (column, name), (other, other_name) in combinations(named, 2):
            is_alike = set(vocabulary.words_of(name)) & set(vocabulary.words_of(other_name))
            if (
                key(column.heading.text) == key(other.heading.text)
                and not is_alike
                and key(name) != key(other_name)
            ):
                yield CodedWarning(
                    "assumed-column",
                    f'{column.place.local.page} is of "{name}", but {other.place.local.page} is of "{other_name}". '
                    f"They were taken as one stock. If they are, list {column.heading.text} in ignore_columns.",
                )

    def _known_labels(self) -> dict[str, dict[Label, str]]:
        """What `check_clauses` needs: every heading that `select` could name, and the labels under those it does."""
        known: dict[str, dict[Label, str]] = {}
        first_spellings: dict[str, str] = {}

        def add(heading: str, labels: dict[Label, str]) -> None:
            spelling = first_spellings.setdefault(key(heading), heading)
            known.setdefault(spelling, {}).update(labels)

        for table in self._tables:
            for dimension in table.table.dimensions:
                add(dimension.name, {})
            for clause in self._clauses:
                if column := clause.column_in(table.table):
                    add(column.heading.text, table.shown(column))
        if lengths := self._fishery.lengths:
            for heading, labels in lengths.labels.items():
                add(heading, labels)
        return known


def _names_of(stock: str, clauses: list[Clause], tables: list[LongTable]) -> list[str]:
    """A stock's names: its own, then those that `select` gives it, then any others that the tables have for those."""
    by_stock = [clause for clause in clauses if vocabulary.dimension_headed(clause.column) == "stock"]
    names = [stock, *(value for clause in by_stock for value in clause.values)]
    with_aliases = [table for table in tables if len(table.stock_columns) > 1]
    aliases = [alias for table in with_aliases for name in names for alias in table.aliases(name)]
    return list(dict.fromkeys(names + aliases))


def _contains(label: str, wanted: str) -> bool:
    """Whether a label holds the wanted name, as 'Ling?' and 'Lings' hold Ling."""
    return len(wanted) >= _SHORTEST_STEM and key(wanted) in key(label)


def _is_within(label: str, wanted: str) -> bool:
    """Whether one name has all the words of the other and more, as Pink Ling has those of Ling."""
    words, others = set(label.casefold().split()), set(wanted.casefold().split())
    return words < others or others < words


def _is_misspelt(label: str, wanted: str, *, is_checkable: bool) -> bool:
    """Whether a label is the wanted name with a slip of the keys. Names whose numbers differ never are.

    Unless the label `is_checkable` against another table, only spacing and punctuation count as a slip.
    """
    if isinstance(label_of(label), float) or re.findall(r"\d+", label) != re.findall(r"\d+", wanted):
        return False
    if not is_checkable or len(label.split()[-1]) == 1:  # Flathead A is not Flathead B
        return key(label) == key(wanted)
    return SequenceMatcher(None, key(label), key(wanted)).ratio() >= _MISSPELT
