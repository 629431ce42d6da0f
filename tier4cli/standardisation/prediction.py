"""Predict every record as if it had been fished in each year; and in each zone, if the zones have areas."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.design import Design
from tier4cli.standardisation.records import Factor

_MOST_COUNTED = 10_000
"""A refusal counts no more empty cells than this."""


def zones_of(design: Design) -> Factor | None:
    """Return the factor that has an interaction with Year, or None."""
    year = design.year_factor
    for term in design.terms:
        if term.is_interaction and year in term.factors:
            return next(factor for factor in term.factors if factor is not year)
    return None


def check_cells(design: Design) -> None:
    """Raise `SettingError` if an interaction of the zones has an empty cell.

    Every record is predicted in every zone, so each cell needs a coefficient.
    """
    zones = zones_of(design)
    for term in design.terms:
        if zones not in term.factors:
            continue
        if empty := [":".join(map(str, cell)) for cell in islice(term.empty_cells(), _MOST_COUNTED)]:
            raise SettingError(
                "interactions",
                f"{term.name} has no positive catch in {text.some_of(empty)}, so the areas cannot be added up. "
                "Merge levels or leave some out with logbook_select, or do without the interaction.",
            )


def as_if_in(design: Design, year: int) -> Iterator[tuple[float, Design]]:
    """Yield an area and the design with every record moved to a year, which is counted from 0.

    There is one for each zone if the zones have areas. Otherwise there is just one, with an area of 1.
    """
    years, zones = design.year_factor, zones_of(design)
    if zones is None or zones.areas is None:
        yield 1.0, design.moved({years: year})
        return
    for zone, area in enumerate(zones.areas):
        yield area, design.moved({years: year, zones: zone})


def year_effects(design: Design, coefficients: Array) -> tuple[Array, Array]:
    """Return the logarithm of each year's catch rate, and its derivatives with respect to the coefficients."""
    count = len(design.years)
    if zones_of(design) is None:
        return coefficients[:count], np.eye(count, design.width)
    levels, derivatives = np.zeros(count), np.zeros((count, design.width))
    for year in range(count):
        for area, moved in as_if_in(design, year):
            rates = area * np.exp(moved.times(coefficients))
            levels[year] += rates.sum()
            derivatives[year] += moved.totals(rates)
    return np.log(levels), derivatives / levels[:, None]
