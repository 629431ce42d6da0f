"""A logbook's catches, in tonnes where their unit is known."""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError
from tier4cli.base.text import key, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Figures, levels_of
from tier4cli.inputs.values.units import is_unit, tonnes_per
from tier4cli.model.logbook import FISH


class Catches(NamedTuple):
    values: Array
    units: str
    """Blank if nothing says."""


def catches_of(finder: ColumnFinder, catch: Figures, among: Array) -> Catches:
    """A Unit column is heeded record by record. Raises `InputError` for units that cannot be made one."""
    heading = catch.column.heading
    unit = FISH if vocabulary.has_any(heading.text, vocabulary.COUNTED) else heading.unit
    for column in finder.table.columns:
        if key(column.name) in vocabulary.EFFORT_UNITS:
            _one_unit(column, _units_in(column, among))
        elif vocabulary.dimension_headed(column.name) == "unit":
            present = _units_in(column, among)
            if present[1:] and all(map(tonnes_per, present)):
                levels = levels_of(finder.use(column, "the units"))
                _one_unit(column, [*present, "blank"] if (levels.codes[among] < 0).any() else [])
                factors = np.array([*(tonnes_per(unit) or np.nan for unit in levels.shown), np.nan])
                return Catches(catch.values * factors[levels.codes], "t")
            _one_unit(column, present)
            unit = unit or next(filter(is_unit, present), "")
    if factor := tonnes_per(unit):
        return Catches(catch.values * factor, "t")
    return Catches(catch.values, FISH if key(unit) in vocabulary.COUNTED else unit)


def _units_in(column: RecordColumn, among: Array) -> list[str]:
    levels = levels_of(column)
    return [levels.shown[at] for at in levels.among(among)]


def _one_unit(column: RecordColumn, units: list[str]) -> None:
    if units[1:]:
        raise InputError.at(
            column.place,
            f"The records have {column.name} {some_of(units)}, which cannot be compared. Convert them to one unit, "
            "or keep one with logbook_select.",
        )
