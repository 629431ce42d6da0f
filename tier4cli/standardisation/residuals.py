"""Residuals, reduced to what their plots need."""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.records import Factor

_BINS, _REACH = 40, 5.0
"""The histogram's bins span so many standard deviations each way. The outermost also hold all beyond."""
_FITTED_BINS, _FEWEST = 20, 5
_PROBABILITIES = np.array(
    [0.001, 0.002, 0.005, 0.01, 0.02, *np.arange(1, 20) / 20, 0.98, 0.99, 0.995, 0.998, 0.999]
)


class Scatter(NamedTuple):
    """The mean and standard deviation of the residuals in each of some groups."""

    x: Array
    mean: Array
    sd: Array


class ResidualSummary(NamedTuple):
    """Of the positive catch rates, each divided by their standard deviation."""

    midpoints: Array
    density: Array
    probabilities: Array
    quantiles: Array
    by_year: Scatter
    by_fitted: Scatter


def summarised(residuals: Array, fitted: Array, year: Array, years: Array) -> ResidualSummary:
    """`fitted` is on the log scale, and `year` has each record's place among `years`."""
    standard, count = residuals / (residuals.std() or 1.0), len(residuals)
    ordered, edges = np.sort(standard), np.linspace(-_REACH, _REACH, _BINS + 1)
    counts = np.diff(np.searchsorted(ordered, edges[1:-1]), prepend=0, append=count)
    probabilities = _PROBABILITIES[np.minimum(_PROBABILITIES, 1 - _PROBABILITIES) * count >= 0.5]
    width = (np.ptp(fitted) or 1.0) / _FITTED_BINS
    bins = np.minimum(((fitted - fitted.min()) / width).astype(np.intp), _FITTED_BINS - 1)
    return ResidualSummary(
        (edges[:-1] + edges[1:]) / 2,
        counts / count / np.diff(edges),
        probabilities,
        ordered[(probabilities * count).astype(np.intp)],
        _scatter(standard, Factor("", year, years), 1),
        _scatter(standard, Factor("", bins, fitted.min() + width * (np.arange(_FITTED_BINS) + 0.5)), _FEWEST),
    )


def _scatter(residuals: Array, groups: Factor, fewest: int) -> Scatter:
    counts, sums, squares = (
        np.bincount(groups.codes, values, groups.size) for values in (None, residuals, residuals**2)
    )
    shown = counts >= fewest
    mean = sums[shown] / counts[shown]
    return Scatter(
        groups.labels[shown], mean, np.sqrt(np.maximum(squares[shown] / counts[shown] - mean**2, 0))
    )
