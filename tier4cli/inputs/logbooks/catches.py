"""A logbook's catches, in tonnes where their unit is known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError
from tier4cli.base.text import key, some_of
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.selection import Filter, matching
from tier4cli.inputs.logbooks.table import RecordColumn
from tier4cli.inputs.logbooks.values import Figures, levels_of
from tier4cli.inputs.values.units import is_unit, tonnes_per
from tier4cli.model.logbook import FISH


class Catches(NamedTuple):
    """The catch of each record, and its unit."""

    values: Array
    units: str
    """Such as t or fish; blank if the logbook does not say."""
    factor: float | None
    """What the column's figures were multiplied by. It is None if that differs from record to record."""


def catches_of(finder: ColumnFinder, catch: Figures, rows: Array, filters: Sequence[Filter]) -> Catches:
    """Return the catches at some positions, converted to tonnes if their heading or a Unit column gives a weight.

    A Unit column is heeded record by record. Raises `InputError` if the records that match the filters have
    units that cannot be made one.
    """
    heading = catch.column.heading
    values = catch.values if len(rows) == len(catch.values) else catch.values[rows]
    unit = FISH if vocabulary.has_any(heading.text, vocabulary.COUNTED) else heading.unit
    for column in finder.table.columns:
        if key(column.name) in vocabulary.EFFORT_UNITS:
            _check_one_unit(column, levels_of(column).shown_among(matching(filters, rows)))
        elif vocabulary.dimension_headed(column.name) == "unit":
            among = matching(filters, rows)
            present = levels_of(column).shown_among(among)
            if len(present) > 1 and all(map(tonnes_per, present)):
                return Catches(
                    values * _tonnes_per_unit(finder.use(column, "the units"), among)[rows], "t", None
                )
            _check_one_unit(column, present)
            unit = unit or next(filter(is_unit, present), "")
    if factor := tonnes_per(unit):
        return Catches(values * factor, "t", factor)
    return Catches(values, FISH if key(unit) in vocabulary.COUNTED else unit, 1.0)


def _tonnes_per_unit(column: RecordColumn, among: Array) -> Array:
    """Return each record's factor to tonnes, from a column of several weights. None of `among` may be blank."""
    levels = levels_of(column)
    if (levels.codes[among] < 0).any():
        _check_one_unit(column, [*levels.shown_among(among), "blank"])
    factors = [tonnes_per(unit) or np.nan for unit in levels.shown]
    return np.array([*factors, np.nan])[levels.codes]  # a blank's code, -1, takes the last


def _check_one_unit(column: RecordColumn, units: list[str]) -> None:
    if len(units) > 1:
        raise InputError.at(
            column.place,
            f"The records have {column.name} {some_of(units)}, which cannot be compared. Convert them to one unit, "
            "or keep one with logbook_select.",
        )
