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
from tier4cli.inputs.layout.table import Column, Dimension, Unlabelled, YearTable
from tier4cli.inputs.values.labels import BLANK, Label, label_of

RARE = 2
"""A label on no more rows than this may be a slip."""


class Clause(NamedTuple):
    """Zone: 10, 20. With a series in front, as in CPUE!Zone: 10, it holds for that series alone."""

    family: str | None
    column: str
    typed: str

    @property
    def values(self) -> list[str]:
        return [
            value.strip() for value in next(csv.reader([self.typed], skipinitialspace=True)) if value.strip()
        ]

    @property
    def labels(self) -> set[Label]:
        """The whole of it too, since a name may hold a comma."""
        return {label_of(value) for value in (self.typed, *self.values)}

    def column_in(self, table: YearTable) -> Column | None:
        return next(
            (column for column in table.every_column if key(column.heading.text) == key(self.column)), None
        )

    def kept(self, column: Column, rows: list[Row]) -> list[Row]:
        """The rows whose label in this column is one that the clause lists."""
        return column.rows_labelled(self.labels, rows)


def clauses_of(select: str | None, setting: str = "select") -> list[Clause]:
    clauses: list[Clause] = []
    for part in filter(str.strip, (select or "").split(";")):
        subject, _, typed = part.partition(":")
        series, _, column = subject.rpartition("!")
        clause = Clause(family(vocabulary.series_named(series)), column.strip(), typed.strip())
        if not (key(column) and clause.values) or (series and not clause.family):
            message = f'{setting} has "{part.strip()[:60]}". Write it as in: Zone: 10, 20; Gear: Trawl'
            raise SettingError(setting, message)
        if any((other.family, key(other.column)) == (clause.family, key(column)) for other in clauses):
            raise SettingError(
                setting, f"{setting} names {clause.column} twice. List its values after one colon."
            )
        clauses.append(clause)
    return clauses


def select_adding(select: str | None, choices: dict[str, str], series: str = "") -> str:
    """The setting that also keeps these values of these columns, perhaps for one series alone."""
    chosen = {key(f"{series}{column}") for column in choices}
    kept = [
        part.strip()
        for part in (select or "").split(";")
        if part.strip() and key(part.partition(":")[0]) not in chosen
    ]
    prefix = f"{series}!" if series else ""
    return "select = " + "; ".join(
        [*kept, *(f"{prefix}{column}: {value}" for column, value in choices.items())]
    )


@dataclass
class LongTable:
    """A table as it is in the file. Its rows are grouped by a column once, however many stocks then take theirs."""

    table: YearTable
    _groups: dict[Column, dict[Label, list[Row]]] = field(default_factory=dict)
    _shown: dict[Column, dict[Label, str]] = field(default_factory=dict)

    def grouped(self, column: Column) -> dict[Label, list[Row]]:
        if column not in self._groups:
            groups = self._groups[column] = {}
            for row, label in zip(self.table.rows, column.labels(self.table.rows), strict=True):
                groups.setdefault(label, []).append(row)
        return self._groups[column]

    def shown(self, column: Column) -> dict[Label, str]:
        if column not in self._shown:
            firsts = [rows[0] for label, rows in self.grouped(column).items() if label != BLANK]
            self._shown[column] = column.shown_labels(firsts)
        return self._shown[column]

    @cached_property
    def stock_columns(self) -> list[Column]:
        """One that tells stocks apart comes first; then one headed Stock, since a species may have several."""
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
        shown = self.shown(self.stock_columns[0]) if self.stock_columns else {}
        return {label: name for label, name in shown.items() if not vocabulary.is_total(name)}

    def aliases(self, name: str) -> list[str]:
        """What its other columns call just the same rows: a species' code, or its scientific name."""
        columns = self.stock_columns
        rows = next(filter(None, (self.grouped(column).get(label_of(name)) for column in columns)), [])
        labels = ((column, *pair) for column in columns for pair in column.shown_labels(rows[:1]).items())
        return [
            shown for column, label, shown in labels if label != BLANK and self.grouped(column)[label] == rows
        ]

    def narrowed(self, names: Sequence[str], clauses: Sequence[Clause]) -> YearTable:
        """A copy of the table with only one stock's rows, and with any stacked series spread into columns.

        `names` are the stock's names, of which the first that the table has is used. If there are none, the
        clauses alone choose the rows.
        """
        filters = self.filters(names, clauses)
        rows, unlabelled = self._filtered_rows(filters)
        chosen_by = "; ".join(f"{column.heading.text}: {clause.typed}" for column, clause in filters)
        table = self.table.with_rows(rows, chosen_by)
        table.unlabelled = unlabelled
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

    def _filtered_rows(self, filters: list[tuple[Column, Clause]]) -> tuple[list[Row], list[Unlabelled]]:
        """The rows that every filter keeps, and the rows that were left out for want of a label."""
        rows, unlabelled = self.table.rows, []
        for column, clause in filters:
            non_labels = self._non_labels(column, clause)
            if rows is self.table.rows:  # the groups save each stock a pass over the whole table
                kept = self._rows_labelled(column, clause.labels)
                left_out = self._rows_labelled(column, non_labels)
            else:
                kept = clause.kept(column, rows)
                left_out = column.rows_labelled(non_labels, rows) if non_labels else []
            if left_out:
                unlabelled.append(Unlabelled(column, left_out, len(left_out) / len(rows)))
            rows = kept
        return rows, unlabelled

    def _non_labels(self, column: Column, clause: Clause) -> set[Label]:
        """What a column holds in place of a label: a blank, NA, or a stray word among numbers."""
        groups = self.grouped(column)
        non_labels: set[Label] = {mark for mark in (BLANK, *vocabulary.MISSING) if mark in groups}
        if all(isinstance(label_of(value), float) for value in clause.values):
            non_labels |= {
                label
                for label, rows in groups.items()
                if isinstance(label, str) and len(rows) <= RARE and not vocabulary.is_total(label)
            }
        return non_labels - clause.labels

    def _rows_labelled(self, column: Column, labels: set[Label]) -> list[Row]:
        """The rows of the whole table that have any of these labels, in the table's order."""
        groups = self.grouped(column)
        rows = [row for label in labels for row in groups.get(label, [])]
        return sorted(rows, key=attrgetter("block", "line")) if len(labels) > 1 else rows

    def filters(self, names: Sequence[str], clauses: Sequence[Clause]) -> list[tuple[Column, Clause]]:
        """Each column that chooses rows, with the labels that it keeps. Those of stocks come first."""
        stocks = self.stock_columns
        named = ((clause.column_in(self.table), clause) for clause in clauses if not clause.family)
        filters = [(column, clause) for column, clause in named if column]
        if names and any(label_of(names[0]) in self.grouped(column) for column in stocks):
            # A table may have the stock under its own name, where the others have it under those of select.
            filters = [
                pair
                for pair in filters
                if pair[0] not in stocks or pair[1].labels & self.grouped(pair[0]).keys()
            ]
        if names and stocks and not any(column in stocks for column, _ in filters):
            matches = (
                (column, name)
                for name in names
                for column in stocks
                if label_of(name) in self.grouped(column)
            )
            column, name = next(matches, (stocks[0], names[0]))
            filters.append((column, Clause(None, column.heading.text, quoted(name))))
        return sorted(filters, key=lambda pair: pair[0] not in stocks)


def _is_code(dimension: Dimension) -> bool:
    return all(isinstance(label, float) for label in dimension.shown) or "code" in key(dimension.name)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name


def check_clauses(
    clauses: Sequence[Clause], known: dict[str, dict[Label, str]], setting: str = "select"
) -> None:
    """`known` has the labels of each column that a clause names, and an entry for every other that it could."""
    for clause in clauses:
        labels = next((labels for name, labels in known.items() if key(name) == key(clause.column)), None)
        if labels is None:
            others = f"It can name {some_of(known, 'or')}." if known else "No table has labels to select by."
            raise SettingError(
                setting, f'{setting} names "{clause.column}", but no table has that column. {others}'
            )
        absent = [value for value in clause.values if label_of(value) not in labels]
        if absent and label_of(clause.typed) not in labels:
            is_range = re.fullmatch(r"\d+ ?(-|–|to) ?\d+", absent[0])
            hint = " List each value of a range." if is_range else suggestion(absent[0], labels.values())
            raise SettingError(
                setting,
                f'{setting} has {clause.column} "{absent[0]}", but no row does.'
                f"{hint} The values are {some_of(labels.values()) or 'all blank'}.",
            )
