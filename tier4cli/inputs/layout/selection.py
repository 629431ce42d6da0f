"""Which rows of a long table are one stock's: by its name, and by the `select` setting."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from tier4cli.base.errors import SettingError
from tier4cli.base.text import key, some_of, suggestion
from tier4cli.inputs import vocabulary
from tier4cli.inputs.layout.dimensions import spread
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.table import Column, Dimension, YearTable
from tier4cli.inputs.values.labels import BLANK, Label, label_of
from tier4cli.model.settings.confidential import Withheld, in_full, public_select


class Clause(NamedTuple):
    """One part of the `select` setting, such as 'Zone: 10, 20'.

    With a series in front, as in 'CPUE!Zone: 10', it holds only for that series' `family`.
    """

    family: str | None
    column: str
    typed: str
    """All that follows the colon."""

    @property
    def values(self) -> list[str]:
        """The values that the clause lists. Quotation marks keep a comma within one."""
        fields = next(csv.reader([self.typed], skipinitialspace=True))
        return [value.strip() for value in fields if value.strip()]

    @property
    def labels(self) -> set[Label]:
        """The labels that the clause keeps: each value, and the whole list too, since a name may hold a comma."""
        return {label_of(value) for value in (self.typed, *self.values)}

    def column_in(self, table: YearTable) -> Column | None:
        """The table's column that the clause names, if it has one."""
        return next(
            (column for column in table.every_column if key(column.heading.text) == key(self.column)), None
        )

    def kept(self, column: Column, rows: list[Row]) -> list[Row]:
        """The rows whose label in this column is one that the clause lists."""
        return column.rows_labelled(self.labels, rows)


def clauses_of(select: str | None, setting: str = "select") -> list[Clause]:
    """Parse a setting such as 'Zone: 10, 20; Gear: Trawl'. Raises `SettingError`, naming `setting`, if it is faulty."""
    clauses: list[Clause] = []
    for part in _parts_of(in_full(select)):
        subject, _, typed = part.partition(":")
        series, _, column = subject.rpartition("!")
        clause = Clause(family(vocabulary.series_named(series)), column.strip(), typed.strip())
        has_run_on = isinstance(select, Withheld) and ":" in typed
        if not (key(column) and clause.values) or (series and not clause.family) or has_run_on:
            shown = public_select(part) if isinstance(select, Withheld) else part
            message = f'{setting} has "{shown[:60]}". Write it as in: Zone: 10, 20; Gear: Trawl'
            raise SettingError(setting, message)
        if any((other.family, key(other.column)) == (clause.family, key(column)) for other in clauses):
            raise SettingError(
                setting, f"{setting} names {clause.column} twice. List its values after one colon."
            )
        clauses.append(clause)
    return clauses


def select_adding(select: str | None, choices: dict[str, str], series: str = "") -> str:
    """Write, for a message, the `select` that also keeps these values of these columns, perhaps for one series."""
    prefix = f"{series}!" if series else ""
    replaced = {key(prefix + column) for column in choices}
    kept = [part for part in _parts_of(select) if key(part.partition(":")[0]) not in replaced]
    added = [f"{prefix}{column}: {value}" for column, value in choices.items()]
    return "select = " + "; ".join(kept + added)


def _parts_of(select: str | None) -> list[str]:
    return [" ".join(part.split()) for part in (select or "").split(";") if part.strip()]


@dataclass(eq=False)
class LongTable:
    """A table as it is in the file. Its rows are grouped by a column once, however many stocks then take theirs."""

    table: YearTable
    _groups: dict[Column, dict[Label, list[Row]]] = field(default_factory=dict)
    _shown: dict[Column, dict[Label, str]] = field(default_factory=dict)

    def grouped(self, column: Column) -> dict[Label, list[Row]]:
        """The table's rows, by their label in this column."""
        if column not in self._groups:
            groups: dict[Label, list[Row]] = {}
            for row, label in zip(self.table.rows, column.labels(self.table.rows), strict=True):
                groups.setdefault(label, []).append(row)
            self._groups[column] = groups
        return self._groups[column]

    def shown(self, column: Column) -> dict[Label, str]:
        """A column's labels other than the blank, each with the text in which it is first written."""
        if column not in self._shown:
            first_rows = [rows[0] for label, rows in self.grouped(column).items() if label != BLANK]
            self._shown[column] = column.shown_labels(first_rows)
        return self._shown[column]

    @cached_property
    def stock_columns(self) -> list[Column]:
        """The columns that name stocks, best first.

        Best is one that tells stocks apart; then one headed Stock, since a species may have several; then one of
        names and not codes.
        """
        dimensions = self.table.of_kind("stock")
        dimensions.sort(
            key=lambda dimension: (
                len(dimension.shown) < 2,
                "stock" not in key(dimension.name),
                _is_code(dimension),
            )
        )
        return [dimension.column for dimension in dimensions]

    @cached_property
    def stocks(self) -> dict[Label, str]:
        """The names in the best column of stocks, by label, leaving out any total."""
        shown = self.shown(self.stock_columns[0]) if self.stock_columns else {}
        return {label: name for label, name in shown.items() if not vocabulary.is_total(name)}

    def aliases(self, name: str) -> list[str]:
        """What the columns of stocks call just the rows that have this name: a species' code, or its Latin name."""
        column = self._column_having(name)
        if column is None:
            return []
        rows = self.grouped(column)[label_of(name)]
        return [
            shown
            for other in self.stock_columns
            for label, shown in other.shown_labels(rows[:1]).items()
            if label != BLANK and self.grouped(other)[label] == rows
        ]

    def _column_having(self, name: str) -> Column | None:
        """The best column of stocks that has this name."""
        return next((column for column in self.stock_columns if label_of(name) in self.grouped(column)), None)

    def narrowed(self, names: Sequence[str], clauses: Sequence[Clause]) -> YearTable:
        """A copy of the table with only one stock's rows, and with any stacked series spread into columns.

        `names` are the stock's names, of which the first that the table has is used. If there are none, the
        clauses alone choose the rows.
        """
        filters = self.filters(names, clauses)
        chosen_by = "; ".join(
            f"{column.heading.text}: {column.showable(clause.typed)}" for column, clause in filters
        )
        table = self.table.with_rows(self._filtered_rows(filters), chosen_by)
        table.strays = [
            (block, stray)
            for block, stray in table.strays
            if all(
                label_of(column.at(stray.line, block)) in {BLANK, *clause.labels}
                for column, clause in filters
            )
        ]
        for column in self.table.columns:
            if any(clause.column_in(self.table) is column for clause in clauses):  # that makes it a dimension
                table.dimensions = [*table.dimensions, Dimension("part", column)]
                table.columns = [other for other in table.columns if other.place != column.place]
        spread(table)
        return table

    def _filtered_rows(self, filters: list[tuple[Column, Clause]]) -> list[Row]:
        """The rows that every filter keeps. The first uses the groups, which saves each stock a pass over the table."""
        if not filters:
            return self.table.rows
        (column, clause), *others = filters
        rows = self._rows_labelled(column, clause.labels)
        for column, clause in others:
            rows = clause.kept(column, rows)
        return rows

    def _rows_labelled(self, column: Column, labels: set[Label]) -> list[Row]:
        """The rows of the whole table that have any of these labels, in the table's order."""
        groups = self.grouped(column)
        rows = [row for label in labels for row in groups.get(label, [])]
        return sorted(rows, key=attrgetter("block", "line")) if len(labels) > 1 else rows

    def filters(self, names: Sequence[str], clauses: Sequence[Clause]) -> list[tuple[Column, Clause]]:
        """Each column that chooses a stock's rows, with the clause that it must meet. Columns of stocks come first."""
        by_stock, by_others = [], []
        for clause in clauses:
            column = None if clause.family else clause.column_in(self.table)
            if column is None:
                continue
            if column in self.stock_columns:
                by_stock.append((column, clause))
            else:
                by_others.append((column, clause))
        if names and self._column_having(names[0]):
            # A table may have the stock under its own name, where the others have it under those of select.
            by_stock = [
                (column, clause) for column, clause in by_stock if clause.labels & self.grouped(column).keys()
            ]
        if names and self.stock_columns and not by_stock:
            by_stock = [self._filter_by_name(names)]
        return by_stock + by_others

    def series_filters(self, clauses: Sequence[Clause], series: str | None) -> list[tuple[Column, Clause]]:
        """The columns and clauses that choose the rows of one family of series alone, as CPUE!Zone: 10 does."""
        of_series = (clause for clause in clauses if series and clause.family == series)
        return [(column, clause) for clause in of_series if (column := clause.column_in(self.table))]

    def _filter_by_name(self, names: Sequence[str]) -> tuple[Column, Clause]:
        """The filter for the first of the names that the table has. If it has none, the filter keeps no row."""
        name = next((name for name in names if self._column_having(name)), names[0])
        column = self._column_having(name) or self.stock_columns[0]
        return column, Clause(None, column.heading.text, quoted(name))


def names_of(stock: str, clauses: Sequence[Clause], tables: Sequence[LongTable]) -> list[str]:
    """A stock's names: its own, then those that `select` gives it, then any others that the tables have for those."""
    by_stock = [clause for clause in clauses if vocabulary.dimension_headed(clause.column) == "stock"]
    names = [stock, *(value for clause in by_stock for value in clause.values)]
    with_aliases = [table for table in tables if len(table.stock_columns) > 1]
    aliases = [alias for table in with_aliases for name in names for alias in table.aliases(name)]
    return list(dict.fromkeys(names + aliases))


def _is_code(dimension: Dimension) -> bool:
    return all(isinstance(label, float) for label in dimension.shown) or "code" in key(dimension.name)


def quoted(name: str) -> str:
    """A label as it is typed in `select`: in quotation marks if it holds a comma or a quotation mark."""
    return '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name


def check_clauses(
    clauses: Sequence[Clause], known: dict[str, dict[Label, str]], setting: str = "select"
) -> None:
    """Raise `SettingError` if a clause names a column or a value that no table has.

    `known` has the labels of each column that a clause names, and an entry for every other that one could name.
    """
    for clause in clauses:
        labels = next((labels for name, labels in known.items() if key(name) == key(clause.column)), None)
        if labels is None:
            others = f"It can name {some_of(known, 'or')}." if known else "No table has labels to select by."
            raise SettingError(
                setting, f'{setting} names "{clause.column}", but no table has that column. {others}'
            )
        absent = [value for value in clause.values if label_of(value) not in labels]
        if absent and label_of(clause.typed) not in labels:
            if 2 * sum(isinstance(shown, Withheld) for shown in labels.values()) >= max(len(labels), 1):
                raise SettingError(
                    setting,
                    f"No record has value number {clause.values.index(absent[0]) + 1} of those that {setting} lists "
                    f"for {clause.column}. Check its spelling. The labels of that column are confidential, and are "
                    "not shown.",
                )
            is_range = re.fullmatch(r"\d+ ?(-|–|to) ?\d+", absent[0])
            hint = " List each value of a range." if is_range else suggestion(absent[0], labels.values())
            raise SettingError(
                setting,
                f'{setting} has {clause.column} "{absent[0]}", but no row does.'
                f"{hint} The values are {some_of(labels.values()) or 'all blank'}.",
            )
