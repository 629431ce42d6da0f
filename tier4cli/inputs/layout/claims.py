"""A table's rows in groups that no `select` would divide, and the listed stocks that take each group."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.rows import Row
from tier4cli.inputs.layout.selection import Clause, LongTable, clauses_of, names_of
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.values.labels import Label
from tier4cli.model.settings import Stated
from tier4cli.model.stock import COLUMN_SETTINGS

Filters: TypeAlias = Sequence[tuple[Column, set[Label]]]
"""The columns that choose some rows, each with the labels that it keeps."""


@dataclass(eq=False)
class RowGroup:
    """The rows that have the same label in every column that rows are chosen by."""

    labels: dict[Column, Label]
    rows: list[Row]

    def fails(self, filters: Filters) -> list[Column]:
        """The columns whose filters leave these rows out."""
        return [column for column, kept in filters if self.labels[column] not in kept]

    @cached_property
    def years(self) -> frozenset[int]:
        return frozenset(row.year for row in self.rows)


class Claim(NamedTuple):
    """How one stock of a list chooses its rows of one table."""

    stock: str
    quota_group: str
    filters: Filters
    series_filters: dict[str, Filters]
    """Those that hold for one family of series alone."""
    named_series: frozenset[str | None]
    """The families of series for which the stock names a column of its own."""


def claim_of(
    stock: str, stated: Mapping[str, Stated], table: LongTable, tables: Sequence[LongTable]
) -> Claim:
    """The claim on one of the `tables` that a stock's settings make. Raises `SettingError` for a faulty `select`."""
    clauses = clauses_of(str(stated["select"].in_full) if "select" in stated else None)

    def with_labels(filters: list[tuple[Column, Clause]]) -> Filters:
        return [(column, clause.labels) for column, clause in filters]

    return Claim(
        stock,
        str(stated["quota_group"].value) if "quota_group" in stated else "",
        with_labels(table.filters(names_of(stock, clauses, tables), clauses)),
        {series: with_labels(table.series_filters(clauses, series)) for series, *_ in clauses if series},
        frozenset(family(series) for series, setting in COLUMN_SETTINGS.items() if setting in stated),
    )


class Claims:
    """The rows of one table, and the claims of a fishery's stocks on them."""

    def __init__(self, table: YearTable, claims: Sequence[Claim]) -> None:
        self._table, self._claims = (
            table,
            [claim for claim in claims if claim.filters or claim.series_filters],
        )
        self.labels: dict[Column, set[Label]] = {}
        """The labels that any stock asks for, in each column."""
        for claim in self._claims:
            for filters in (claim.filters, *claim.series_filters.values()):
                for column, kept in filters:
                    self.labels.setdefault(column, set()).update(kept)
        self._groups: dict[frozenset[Column], list[RowGroup]] = {}
        self._takers: dict[RowGroup, list[Claim]] = {}

    def groups(self, chosen_by: Iterable[Column]) -> list[RowGroup]:
        """Every row, grouped by these columns and by those of the claims. The stocks share one pass over the rows."""
        columns = list(dict.fromkeys([*chosen_by, *self.labels]))
        if frozenset(columns) not in self._groups:
            rows = self._table.rows
            by_labels: dict[tuple[Label, ...], list[Row]] = {} if columns else {(): rows}
            for row, labels in zip(
                rows, zip(*(column.labels(rows) for column in columns), strict=True), strict=False
            ):
                by_labels.setdefault(labels, []).append(row)
            self._groups[frozenset(columns)] = [
                RowGroup(dict(zip(columns, labels, strict=True)), rows) for labels, rows in by_labels.items()
            ]
        return self._groups[frozenset(columns)]

    def on(self, group: RowGroup) -> list[Claim]:
        """The claims that keep a group."""
        if group not in self._takers:
            self._takers[group] = [claim for claim in self._claims if not group.fails(claim.filters)]
        return self._takers[group]
