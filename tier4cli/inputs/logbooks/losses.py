"""Warnings that many of a logbook's selected records were dropped for blanks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.inputs.logbooks.shots import Shots

MOST_INCOMPLETE = 0.2
"""A greater share of the selected records may not be dropped without a warning."""
_MOST_INCOMPLETE_IN_A_YEAR, _FEW = 1 / 3, 10
"""Nor may a greater share of one year's, unless they are no more than a few."""


def incomplete_records(shots: Shots) -> Iterator[CodedWarning]:
    """Warn if much of the logbook, or of one year, could not be used."""
    dropped_years = shots.years.values[np.concatenate(shots.sieve.incomplete)]
    if not len(dropped_years):
        return
    causes = text.listed(f'"{drop.reason}" ({drop.records:,})' for drop in shots.sieve.lacks if drop.records)
    years, counts = np.unique(shots.years.values[shots.complete].astype(int), return_counts=True)
    lost = Counter(dropped_years[~np.isnan(dropped_years)].astype(int).tolist())
    thinned = [
        year
        for year, left in zip(years.tolist(), counts, strict=True)
        if lost[year] > max(_FEW, _MOST_INCOMPLETE_IN_A_YEAR * (lost[year] + left))
    ]
    share = len(dropped_years) / (len(shots.complete) + len(dropped_years))
    if share > MOST_INCOMPLETE:
        yield Caveat(
            "records-dropped",
            f"{text.percent(share)} of the selected logbook records could not be used: {causes}.",
        )
    elif thinned:
        yield Caveat(
            "records-dropped",
            f"Over a third of the selected logbook records of {text.year_runs(thinned)} could not be used. Those "
            f"dropped from all years were {causes}.",
        )
    if gaps := lost.keys() - set(years.tolist()):
        yield Caveat(
            "year-left-out",
            f"The CPUE index has a gap in {text.year_runs(gaps)}, since no record of that time could be used. The "
            f"records dropped from all years were {causes}.",
        )
