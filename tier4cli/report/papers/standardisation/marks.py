"""Marks by year that the figures of a standardisation share."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.report.chart import BLUE, DISTINCT, GREY, Line, Panel


def with_gaps(years: Array, *series: Array) -> list[Array]:
    """Every calendar year in the range, and then each series with NaN in the years that it lacks.

    No line is then drawn across a year that has no index.
    """
    filled = np.full((len(series), years[-1] - years[0] + 1), np.nan)
    filled[:, years - years[0]] = series
    return [np.arange(years[0], years[-1] + 1), *filled]


def yearly(years: Array, values: Array, label: str = "") -> Line:
    """The line that a panel is about."""
    x, y = with_gaps(years, values)
    return Line(x, y, label, BLUE, marker="o", size=1.8)


def for_comparison(years: Array, values: Array, label: str) -> Line:
    """A grey line, for what that is set against."""
    return yearly(years, values, label)._replace(colour=GREY, dash="dashed", marker="X")


def one_of_several(position: int, years: Array, values: Array, label: str) -> Line:
    colour, dash, marker = DISTINCT[position]
    return yearly(years, values, label)._replace(colour=colour, dash=dash, marker=marker)


def common_scale(years: Array, series: Iterable[Array]) -> Line:
    """An unseen mark that takes in all of these series. Panels that have it share one scale."""
    values = np.concatenate(list(series))
    return Line(years[[0, -1]], [np.nanmin(values), np.nanmax(values)], dash="none")


def columns_for(panels: Sequence[Panel]) -> int:
    """How many small panels go across the page: three, or four if that saves a row."""
    return 4 if math.ceil(len(panels) / 4) < math.ceil(len(panels) / 3) else 3
