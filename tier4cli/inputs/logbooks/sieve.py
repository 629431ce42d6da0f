"""Which lines of a logbook are records, and an account of every record that is dropped."""

from dataclasses import dataclass, field

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import Problem, SettingError, refuse
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable, remembered
from tier4cli.inputs.logbooks.values import years_of
from tier4cli.standardisation.records import Drop


@dataclass
class Sieve:
    """Drops records step by step, and counts the records and the catch that each step loses."""

    rows: Array
    """The position in the table of each record that is left."""
    catch: Array
    """The catch of each of those, or NaN."""
    total_left: float = field(init=False)
    """The sum of those catches."""
    drops: list[Drop] = field(default_factory=list)
    lacks: list[Drop] = field(default_factory=list)
    """Those of the drops that were for want of a figure or a label."""
    incomplete: list[Array] = field(default_factory=list)
    """The positions of the records that each of `lacks` lost."""

    def __post_init__(self) -> None:
        self.total_left = total(self.catch)

    def keep(self, wanted: Array, reason_to_drop: str) -> None:
        """Keep those of the records left that are `wanted`."""
        lost = len(wanted) - int(np.count_nonzero(wanted))
        lost_catch = 0.0
        if lost:
            kept, catch, before = np.flatnonzero(wanted), self.catch, self.total_left
            self._leave(self.rows[kept], catch[kept])
            # Subtracting is quicker, and loses no digits where most of the catch goes.
            lost_catch = before - self.total_left if self.total_left < before / 2 else total(catch[~wanted])
        self.drops.append(Drop(reason_to_drop, lost, lost_catch))

    def require(self, is_complete: Array, reason_to_drop: str) -> None:
        """Keep the records that have what the model needs, and note the others for a warning."""
        self.incomplete.append(self.rows[~is_complete])
        self.keep(is_complete, reason_to_drop)
        self.lacks.append(self.drops[-1])

    def replace(self, rows: Array, catch: Array, reason: str) -> None:
        """Put fewer records, with other catches, in place of those left."""
        lost = round(self.total_left - total(catch), 6)
        self.drops.append(Drop(reason, len(self.rows) - len(rows), lost + 0.0))
        self._leave(rows, catch)

    def _leave(self, rows: Array, catch: Array) -> None:
        self.rows, self.catch, self.total_left = rows, catch, total(catch)

    def check_any_left(self, setting: str = "logbook_select") -> None:
        if not len(self.rows):
            lost = "; ".join(f"{drop.reason}: {drop.records:,}" for drop in self.drops if drop.records)
            raise SettingError(setting, f"No record is left. Those dropped were: {lost or 'all notes'}.")


def total(catch: Array) -> float:
    """Add up catches, of which a blank is 0."""
    quick_sum = catch.sum()
    return float(np.nansum(catch) if np.isnan(quick_sum) else quick_sum)


@remembered
def record_rows(table: RecordTable, year: RecordColumn, *figures: RecordColumn) -> Array:
    """Return the position of each line that is a record. One with no year may be a note, a total or the headings.

    `figures` are the columns of the catch and of any effort.
    """
    is_record = table.is_filled.copy()
    yearless = np.flatnonzero(np.isnan(years_of(table, year).values) & is_record)
    if len(yearless):
        is_blank = np.array([column.is_blank()[yearless] for column in figures])
        is_no_record = is_blank.all(axis=0)
        for column in table.columns:
            is_no_record |= _is_heading_or_total(column, yearless)
        _check_repeated_headings(table, yearless[is_no_record & ~is_blank.any(axis=0)])
        is_record[yearless[is_no_record]] = False
    return np.flatnonzero(is_record)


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
