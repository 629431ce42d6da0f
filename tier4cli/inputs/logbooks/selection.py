"""Which records are kept, with an account of every one that is not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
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
    kept: Array
    catch: Array
    """0 where it is unknown."""
    drops: list[Drop] = field(default_factory=list)

    def keep(self, wanted: Array, reason_to_drop: str) -> None:
        lost = self.kept & ~wanted
        self.drops.append(Drop(reason_to_drop, int(lost.sum()), float(self.catch[lost].sum())))
        self.kept = self.kept & wanted


class Filter(NamedTuple):
    column: RecordColumn
    clause: Clause
    wanted: Array

    @property
    def reason_to_drop(self) -> str:
        return f"{self.column.name} is not {self.clause.typed if is_public(self.clause.column) else WITHHELD}"


def is_record(table: RecordTable, years: Figures, catch: Figures, effort: Figures) -> Array:
    """A line with no year is none if it is a note, a total or the headings again."""
    doubtful = np.flatnonzero(np.isnan(years.values) & table.is_filled)
    if not len(doubtful):
        return table.is_filled
    is_other = (catch.column.is_blank() & effort.column.is_blank())[doubtful]
    has_no_figures = (catch.column.is_blank() | effort.column.is_blank())[doubtful]
    for column in table.columns:
        _, codes, others = column.entries
        if codes is not None:
            present = np.unique(codes[doubtful])
            marks = [
                code for code in present[present >= 0] if _marks_no_record(as_text(others[code]), column)
            ]
            is_other |= np.isin(codes[doubtful], marks)
    _check_repeated_headings(table, doubtful[is_other & ~has_no_figures])
    records = table.is_filled.copy()
    records[doubtful[is_other]] = False
    return records


def _check_repeated_headings(table: RecordTable, lines: Array) -> None:
    """An extract that is pasted under another may have other units, or its columns in another order."""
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


def _marks_no_record(label: str, column: RecordColumn) -> bool:
    return label == column.name or vocabulary.is_aggregate(label)


def filters_of(finder: ColumnFinder, stated: Stated | None) -> Iterator[Filter]:
    """Those of `logbook_select`. Raises `SettingError` if a column or a label matches nothing."""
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
            at = next(at for at, value in enumerate(clause.values, 1) if label_of(value) not in levels.labels)
            raise SettingError(
                _SETTING,
                f"No record has value number {at} of those that {_SETTING} lists for {column.name}. Check its "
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
    """The records of one species, unless `logbook_select` chooses them. Several are never pooled unasked."""
    columns = finder.of_species
    if any(given.column in columns for given in filters):
        return None
    by_column = {column: levels_of(column) for column in columns}
    present = {
        column: [levels.shown[at] for at in levels.among(among)] for column, levels in by_column.items()
    }
    mixed = [column for column in columns if len(present[column]) > (0 if must_match else 1)]
    for column, name in ((column, name) for name in names for column in mixed):
        if label_of(name) in by_column[column].labels:
            finder.use(column, "the selection")
            return Filter(
                column, Clause(None, column.name, quoted(name)), by_column[column].has([label_of(name)])
            )
    if not mixed:
        return None
    name, labels = mixed[0].name, present[mixed[0]]
    raise SettingError(
        _SETTING,
        f'The logbook has {name} {some_of(labels)}, and none is "{names[0]}". Choose one, as with '
        f"{_SETTING} = {name}: {quoted(labels[0])}",
    )
