"""Which unused columns are accounted for by their figures: the parts of a weight that was used, and sums of those."""

from itertools import combinations

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.inputs.columns.candidates import Candidate, Rank, may_be_weight
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_WEIGHTS, Series

_MOST_COMBINED = 10
"""Of more columns than this, only neighbours are tried as the parts of a total."""


def agreeing_columns(table: YearTable, choice: Choice, settings: Settings) -> set[Column]:
    """A table's unused columns that are parts of a weight that was used, or sums of such parts and weights."""
    used = [
        candidate.series
        for name, candidate in choice.chosen.items()
        if candidate.table is table and name in CATCH_WEIGHTS
    ]
    if not used:
        return set()
    spare = {}
    for column in table.columns:
        if column not in choice.used and may_be_weight(column):
            candidate = Candidate("total", [column], Rank.DATA, settings)
            if not candidate.series_problems:
                spare[column] = candidate.series
    if not spare:
        return set()
    pool = [*spare.values(), *used]
    part_indices = {index for whole in range(len(spare), len(pool)) for index in _parts_of(whole, pool)}
    parts = [column for index, column in enumerate(spare) if index in part_indices]
    known = [*(spare[column] for column in parts), *used]
    return {column for column, series in spare.items() if column in parts or _parts_of(0, [series, *known])}


def _parts_of(whole: int, pool: list[Series]) -> set[int]:
    """The indices of the series that belong to any set which adds up to `pool[whole]` in all of its years.

    A small column could hide in the others' rounding. So a set does not count if it fits no better than a part of it.
    """
    years = list(pool[whole].readings)
    others = [index for index in range(len(pool)) if index != whole]
    if not years or not others:
        return set()
    sets = _sets_to_try(others)
    membership = np.zeros((len(sets), len(pool)))  # 1 where a set has a series
    for row, indices in zip(membership, sets, strict=True):
        row[list(indices)] = 1
    values, roundings = _as_arrays(pool, years)
    misses = np.abs(membership @ values - values[whole])  # by set and year
    is_fit = (misses <= membership @ roundings + roundings[whole]).all(axis=1)
    total_misses = {frozenset(sets[row]): misses[row].sum() for row in np.flatnonzero(is_fit)}
    parts: set[int] = set()
    for fitting, miss in total_misses.items():
        if not any(subset < fitting and subset_miss <= miss for subset, subset_miss in total_misses.items()):
            parts |= fitting
    return parts


def _sets_to_try(indices: list[int]) -> list[tuple[int, ...]]:
    """Every combination of a few columns, or every run of neighbours among many."""
    if len(indices) <= _MOST_COMBINED:
        return [chosen for size in range(1, len(indices) + 1) for chosen in combinations(indices, size)]
    return [tuple(indices[start:stop]) for start, stop in combinations(range(len(indices) + 1), 2)]


def _as_arrays(pool: list[Series], years: list[int]) -> tuple[Array, Array]:
    """The values and their roundings, by series and year. Both are 0 where a series has no figure."""
    values, roundings = np.zeros((2, len(pool), len(years)))
    for row, series in enumerate(pool):
        for column, year in enumerate(years):
            if reading := series.readings.get(year):
                values[row, column], roundings[row, column] = reading.value, reading.rounding
    return values, roundings
