"""One stock's rows of every table, and what is wrong where a table has none."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.layout.claims import Claims
from tier4cli.inputs.layout.selection import Clause, LongTable, check_clauses, clauses_of, names_of
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.lengths.labels import LabelledLengths
from tier4cli.inputs.values.labels import Label
from tier4cli.model.settings import Settings


class OwnRows:
    """A fishery's tables, narrowed to the rows of one stock. Raises `SettingError` if `select` matches nothing."""

    def __init__(self, fishery: Fishery, settings: Settings) -> None:
        self._fishery, self._own_tab = fishery, key(settings.reading.data_sheet or "")
        self._tables = fishery.opened.tables(settings.reading).every
        self._clauses = clauses_of(settings.reading.select)
        self._names = names_of(settings.about.stock or "", self._clauses, self._tables)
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
        for column, clause in self.clauses_for(table):
            labels = whole.shown(column)
            if not clause.labels & labels.keys():
                return Problem(
                    column.place,
                    f'No row has {column.heading.text} "{column.showable(clause.typed)}".'
                    f"{suggestion(clause.typed, labels.values())} "
                    f"The rows have {some_of(labels.values())}. Name one of those with stock or select.",
                )
        return Problem(table.sheet.whole, f"No row has all of {table.chosen_by}. Check select.")

    @property
    def is_of_fishery(self) -> bool:
        """Whether the files have other stocks too."""
        return len(self._fishery.members) > 1

    def whole(self, table: YearTable) -> LongTable:
        """The table as it is in the file."""
        return self._whole[table]

    def clauses_for(self, table: YearTable, series: str | None = None) -> list[tuple[Column, Clause]]:
        """Each column that chooses the stock's rows of a table, or those of one family of series, with its clause."""
        whole = self._whole[table]
        return whole.filters(self._names_for(whole), self._clauses) + whole.series_filters(
            self._clauses, series
        )

    def claims_on(self, table: YearTable) -> Claims:
        return self._fishery.claims_on(self._whole[table], self._tables)

    def labels_asked_for(self, table: YearTable, column: Column) -> set[Label]:
        """The labels by which any stock on a list takes rows in this column."""
        names = self._fishery.names if column in self._whole[table].stock_columns else set()
        return names | self.claims_on(table).labels.get(column, set())

    def labels_beside(self, table: YearTable, column: Column) -> set[Label]:
        """The labels in columns of the same kind, in the other tables where the stock has rows."""
        is_stock = column in self._whole[table].stock_columns
        labels: set[Label] = set()
        for other, whole in self._whole.items():
            for other_column in whole.table.every_column if other is not table and other.rows else ():
                is_headed_alike = key(other_column.heading.text) == key(column.heading.text)
                if is_headed_alike or (is_stock and other_column in whole.stock_columns):
                    labels |= whole.grouped(other_column).keys()
        return labels

    def _names_for(self, table: LongTable | LabelledLengths) -> list[str]:
        """The names by which to choose the stock's rows of a table, or none if the table is taken as it stands.

        A table of one stock is taken as it stands, unless it is among the tables of several.
        """
        if len(table.stocks) > 1:
            return self._names
        sheet = table.table.sheet if isinstance(table, LongTable) else table.sheet
        is_own_tab = bool(self._own_tab) and key(sheet.name) == self._own_tab
        is_known = any(len(other.stocks) > 1 and other.stocks.keys() & table.stocks for other in self._tables)
        return self._names if (self.is_of_fishery and not is_own_tab) or is_known else []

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
