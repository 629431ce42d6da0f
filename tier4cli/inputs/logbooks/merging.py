"""One record for each shot, where a shot has several rows and `logbook_shot` names its key."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.base.text import listed
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks import syntax
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.selection import Filter
from tier4cli.inputs.logbooks.sieve import Sieve
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable, remembered
from tier4cli.inputs.logbooks.values import Figures, levels_of, years_of
from tier4cli.standardisation.repeats import Groups

_SETTING = "logbook_shot"


@remembered
def _shot_codes(table: RecordTable, year: RecordColumn, *key: RecordColumn) -> Array:
    """Return a number for each line's shot, or -1 if its year or any part of its key is blank."""
    parts = [pandas.factorize(years_of(table, year).values)[0], *(levels_of(column).codes for column in key)]
    is_blank = np.logical_or.reduce([codes < 0 for codes in parts])
    return np.where(is_blank, -1, Groups.by(*(codes + 1 for codes in parts)).codes).astype(np.int32)


@remembered
def _varies_within_shots(table: RecordTable, column: RecordColumn, *year_and_key: RecordColumn) -> bool:
    codes = _shot_codes(table, *year_and_key)
    rows = np.flatnonzero(codes >= 0)
    return Groups.by(codes[rows]).differ_in(column.positions_among(rows))


@dataclass(frozen=True, eq=False)
class ShotKey:
    """The columns that tell one shot from another, within a year."""

    finder: ColumnFinder
    year: RecordColumn
    columns: tuple[RecordColumn, ...]

    @classmethod
    def of(cls, finder: ColumnFinder, typed: str, year: RecordColumn) -> "ShotKey":
        columns = [finder.use(finder.named(name, _SETTING), "the shots") for name in syntax.names_in(typed)]
        if not columns:
            raise SettingError(_SETTING, f"{_SETTING} names no column. Write it as in Trip, Haul.")
        return cls(finder, year, tuple(columns))

    @property
    def name(self) -> str:
        return listed(column.name for column in self.columns)

    @property
    def codes(self) -> Array:
        return _shot_codes(self.finder.table, self.year, *self.columns)

    def is_of_rows(self, column: RecordColumn) -> bool:
        """Whether a column tells the rows of a shot apart, as a species or a sex does, and not whole shots."""
        return vocabulary.heads_species(column.name) or self.varies(column)

    def varies(self, column: RecordColumn) -> bool:
        """Whether more than a few of the shots have rows that differ in a column."""
        return _varies_within_shots(self.finder.table, column, self.year, *self.columns)

    def check(self, rows: Array, effort: Figures | None) -> None:
        """Raise `SettingError` if the rows of a shot differ in vessel, date or effort."""
        finder = self.finder
        for column in (*finder.of_kind("Vessel"), *finder.of_kind("Date")):
            remedy = f"Add {column.name} to {_SETTING}."
            self.check_alike(rows, column.name, levels_of(column).codes[rows], remedy)
        if effort is None:
            return
        efforts = pandas.factorize(effort.values[rows])[0]
        if Groups.by(self.codes[rows]).is_mixed(efforts).any():
            wanting = self._completing(rows, efforts) or "the column that tells them apart"
            remedy = f"Add {wanting} to {_SETTING}, or correct the rows."
            self.check_alike(rows, effort.column.name, efforts, remedy)

    def check_alike(self, rows: Array, heading: str, codes: Array, remedy: str) -> None:
        """Raise `SettingError` if the rows of a shot differ in these codes, of which there is one for each row."""
        shots = Groups.by(self.codes[rows])
        if not (is_mixed := shots.is_mixed(codes)).any():
            return
        of_shot = np.flatnonzero((shots.codes == is_mixed.argmax()) & (codes >= 0))
        pair = of_shot[0], of_shot[(codes[of_shot] != codes[of_shot[0]]).argmax()]
        raise SettingError(
            _SETTING,
            f"Rows {listed(self.finder.table.rows[rows[list(pair)]])} have the same year and {self.name}, but "
            f"differ in {heading}, so they are not one shot. {remedy}",
        )

    def _completing(self, rows: Array, efforts: Array) -> str | None:
        """Return the heading of the coarsest unused column that would give each shot one effort."""
        counts = {}
        for column in self.finder.table.columns:
            if column.name and not {"Catch", "Effort"}.intersection(self.finder.uses.get(column, ())):
                positions = column.positions_among(rows)
                shots = Groups.by(self.codes[rows], positions + 1)
                if not shots.is_mixed(efforts).any():
                    counts[column.name] = len(shots.sizes), positions.max()
        return min(counts, key=counts.__getitem__, default=None)

    def count_misses(self, sieve: Sieve, filters: Sequence[Filter]) -> None:
        """Keep the rows that match the filters, and a catch of 0 for each shot that has no such row."""
        is_wanted = np.logical_and.reduce([record_filter.matches[sieve.rows] for record_filter in filters])
        shots = Groups.by(self.codes[sieve.rows])
        is_kept = is_wanted.copy()
        is_kept[shots.firsts[np.bincount(shots.codes, is_wanted) == 0]] = True
        reason = listed((record_filter.in_words("is not") for record_filter in filters), "or")
        catch = np.where(is_wanted, sieve.catch, 0.0)
        sieve.replace(sieve.rows[is_kept], catch[is_kept], f"{reason} (a shot with none stays, as a 0)")

    def merge(self, sieve: Sieve, effort: Figures | None, *, adds: bool) -> None:
        """Leave one row of each shot: the first with an effort. If it `adds`, that has the catch of them all."""
        shots, count = Groups.by(self.codes[sieve.rows]), len(sieve.rows)
        lacks_effort = np.isnan(effort.values[sieve.rows]) if effort else False
        firsts = np.full(len(shots.sizes), 2 * count)
        np.minimum.at(firsts, shots.codes, np.arange(count) + count * lacks_effort)
        kept, catch = np.sort(firsts % count), sieve.catch
        if adds:
            is_known = np.bincount(shots.codes, ~np.isnan(catch)) > 0
            catch = np.where(is_known, np.bincount(shots.codes, np.fmax(catch, 0)), np.nan)[shots.codes]
        reason = f"A further row of one {self.name}{', whose catch was added' if adds else ''}"
        sieve.replace(sieve.rows[kept], catch[kept], reason)
