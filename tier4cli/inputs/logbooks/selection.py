"""Which records are kept, with an account of every one that is not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import Problem, SettingError, refuse
from tier4cli.base.text import key, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.layout.selection import Clause, check_clauses, clauses_of, quoted
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable
from tier4cli.inputs.logbooks.values import Figures, levels_of
from tier4cli.inputs.values.labels import label_of
from tier4cli.model.settings import Stated
from tier4cli.model.settings.logbook import WITHHELD, is_public, public_select
from tier4cli.standardisation.records import Drop

_SETTING = "logbook_select"


@dataclass
class Sieve:
    """Drops records step by step, and counts the records and the catch that each step loses."""

    kept: Array
    catch: Array
    """Each record's catch, or 0 where that is unknown."""
    drops: list[Drop] = field(default_factory=list)

    def keep(self, wanted: Array, reason_to_drop: str) -> None:
        lost = self.kept & ~wanted
        self.drops.append(Drop(reason_to_drop, int(lost.sum()), float(self.catch[lost].sum())))
        self.kept = self.kept & wanted


class Filter(NamedTuple):
    """One clause of a selection, with its column and whether it wants each record."""

    column: RecordColumn
    clause: Clause
    wanted: Array

    @property
    def reason_to_drop(self) -> str:
        return f"{self.column.name} is not {self.clause.typed if is_public(self.clause.column) else WITHHELD}"


def is_record(table: RecordTable, years: Figures, catch: Figures, effort: Figures) -> Array:
    """Return whether each line is a record. One with no year is not, if it is a note, a total or the headings."""
    yearless = np.flatnonzero(np.isnan(years.values) & table.is_filled)
    if not len(yearless):
        return table.is_filled
    lacks_catch, lacks_effort = catch.column.is_blank()[yearless], effort.column.is_blank()[yearless]
    is_no_record = lacks_catch & lacks_effort
    for column in table.columns:
        is_no_record |= _is_heading_or_total(column, yearless)
    _check_repeated_headings(table, yearless[is_no_record & ~lacks_catch & ~lacks_effort])
    records = table.is_filled.copy()
    records[yearless[is_no_record]] = False
    return records


def _check_repeated_headings(table: RecordTable, lines: Array) -> None:
    """Refuse any of these lines that repeats the headings with a difference.

    An extract that is pasted under another may have other units, or its columns in another order.
    """
    for line in lines:
        cells = {column: as_text(column.cell(line)) for column in table.columns if column.name}
        if any(cell == column.name for column, cell in cells.items()):
            refuse(
                Problem(
                    table.place(column, line),
                    f'Row {table.rows[line]} repeats the headings, but has another in place of "{column.name}". Give '
                    "the records under it the same columns and units as those above, and then the same headings.",
                )
                for column, cell in cells.items()
                if not key(column.name).startswith(key(cell))
            )


def _is_heading_or_total(column: RecordColumn, lines: Array) -> Array:
    """Return whether the column's cell on each of these lines is its own heading, or a word such as Total."""
    _, codes, others = column.entries
    if codes is None:
        return np.zeros(len(lines), dtype=bool)
    labels = {code: as_text(others[code]) for code in np.unique(codes[lines]) if code >= 0}
    marks = [code for code, label in labels.items() if label == column.name or vocabulary.is_aggregate(label)]
    return np.isin(codes[lines], marks)


def filters_of(finder: ColumnFinder, stated: Stated | None) -> Iterator[Filter]:
    """Yield a filter for each clause of `logbook_select`.

    Raises `SettingError` if a column or a label matches nothing.
    """
    select = str(stated.in_full) if stated else None
    try:
        clauses = clauses_of(select, _SETTING)
    except SettingError:
        raise _miswritten(select) from None
    for clause in clauses:
        if clause.family or ":" in clause.typed:
            raise _miswritten(select)
        if WITHHELD in clause.values:
            raise SettingError(
                _SETTING, f"{_SETTING} was copied with {clause.column} withheld. Type its labels again."
            )
        column = finder.use(finder.named(clause.column, _SETTING), "the selection")
        levels = levels_of(column)
        try:
            check_clauses([clause], {clause.column: levels.by_label()}, _SETTING)
        except SettingError:
            if is_public(column.name):
                raise
            is_found = [label_of(value) in levels.labels for value in clause.values]
            position = is_found.index(False) + 1
            raise SettingError(
                _SETTING,
                f"No record has value number {position} of those that {_SETTING} lists for {column.name}. Check its "
                "spelling. The labels of that column are confidential, and are not shown.",
            ) from None
        yield Filter(column, clause, levels.has(clause.labels))


def _miswritten(select: str | None) -> SettingError:
    return SettingError(
        _SETTING,
        f'{_SETTING} is "{public_select(select or "")[:60]}". Name each column once, as in: Zone: 10, 20; Gear: Trawl',
    )


def stock_filter(
    finder: ColumnFinder, filters: Sequence[Filter], names: Sequence[str], among: Array, *, must_match: bool
) -> Filter | None:
    """Return a filter for the species that has one of the stock's `names`, or None if none is needed.

    None is needed if `filters` choose the species, or if the records have only one and `must_match` is false.
    Raises `SettingError` if no name matches, since several species are never pooled unasked.
    """
    columns = finder.of_species
    if any(record_filter.column in columns for record_filter in filters):
        return None
    levels = {column: levels_of(column) for column in columns}
    fewest_species = 1 if must_match else 2
    to_choose_from = [column for column in columns if len(levels[column].among(among)) >= fewest_species]
    if not to_choose_from:
        return None
    for name, column in product(names, to_choose_from):
        if label_of(name) in levels[column].labels:
            finder.use(column, "the selection")
            return Filter(
                column, Clause(None, column.name, quoted(name)), levels[column].has([label_of(name)])
            )
    heading, labels = to_choose_from[0].name, levels[to_choose_from[0]].shown_among(among)
    raise SettingError(
        _SETTING,
        f'The logbook has {heading} {some_of(labels)}, and none is "{names[0]}". Choose one, as with '
        f"{_SETTING} = {heading}: {quoted(labels[0])}",
    )
