"""Which unused columns are accounted for by their figures: the parts of a weight that was used, and sums of those."""

from itertools import combinations

import numpy as np

from tier4cli.inputs.columns.candidates import Candidate, Rank, may_be_weight
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_WEIGHTS, Series

_MOST_COMBINED = 10
"""Of more columns than this, only neighbours are tried as the parts of a total."""


def agreeing_columns(table: YearTable, choice: Choice, settings: Settings) -> set[Column]:
    used = [
        chosen.series
        for name, chosen in choice.chosen.items()
        if chosen.table is table and name in CATCH_WEIGHTS
    ]
    spare = [
        column for column in table.columns if used and column not in choice.used and may_be_weight(column)
    ]
    readings = [Candidate("total", [column], Rank.DATA, settings) for column in spare]
    sound = [candidate for candidate in readings if not candidate.series_problems]
    pool = [*(candidate.series for candidate in sound), *used]
    parts = (
        {at for whole in range(len(sound), len(pool)) for at in _parts_of(whole, pool)} if sound else set()
    )
    known = [series for at, series in enumerate(pool) if at in parts or at >= len(sound)]
    return {
        candidate.columns[0]
        for at, candidate in enumerate(sound)
        if at in parts or _parts_of(0, [candidate.series, *known])
    }


def _parts_of(whole: int, pool: list[Series]) -> set[int]:
    """The places of the series in each set that adds up to the one at `whole`, in all of its years.

    A small column could hide in the others' rounding. So a set does not count if it fits no better than a part of it.
    """
    years, others = list(pool[whole].readings), [at for at in range(len(pool)) if at != whole]
    if not years or not others:
        return set()
    if len(others) <= _MOST_COMBINED:
        sets = [chosen for size in range(len(others)) for chosen in combinations(others, size + 1)]
    else:
        sets = [tuple(others[first:stop]) for first, stop in combinations(range(len(others) + 1), 2)]
    members = np.zeros((len(sets), len(pool)))
    for row, chosen in zip(members, sets, strict=True):
        row[list(chosen)] = 1
    figures = np.array(
        [[part.readings[year][:2] if year in part.readings else (0, 0) for year in years] for part in pool]
    )
    values, roundings = figures[..., 0], figures[..., 1]
    misses = np.abs(members @ values - values[whole])
    is_fit = (misses <= members @ roundings + roundings[whole]).all(axis=1)
    fits = {frozenset(sets[at]): misses[at].sum() for at in np.flatnonzero(is_fit)}
    best = (
        chosen for chosen in fits if not any(part < chosen and fits[part] <= fits[chosen] for part in fits)
    )
    return {at for chosen in best for at in chosen}
