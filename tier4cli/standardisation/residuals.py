"""Residuals, reduced to what their plots need."""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.records import Factor

_BINS, _REACH = 40, 5.0
"""The histogram's bins span so many standard deviations each way. The outermost also hold all beyond."""
_FITTED_BINS, _FEWEST_IN_BIN = 20, 5
"""The fitted values are cut into so many bins. One with fewer records is not shown."""
_PROBABILITIES = np.array(
    [0.001, 0.002, 0.005, 0.01, 0.02, *np.arange(1, 20) / 20, 0.98, 0.99, 0.995, 0.998, 0.999]
)


class Scatter(NamedTuple):
    """The mean and standard deviation of the residuals in each of some groups."""

    x: Array
    mean: Array
    sd: Array


class ResidualSummary(NamedTuple):
    """The residuals of the positive catch rates, in standard deviations, as three plots show them.

    `midpoints` and `density` make a histogram, and `probabilities` and `quantiles` a quantile plot.
    """

    midpoints: Array
    density: Array
    probabilities: Array
    quantiles: Array
    by_fitted: Scatter


def summarised(residuals: Array, fitted: Array) -> ResidualSummary:
    """Summarise a fit's residuals. `fitted` is on the log scale."""
    standard, count = residuals / (residuals.std() or 1.0), len(residuals)
    ordered, edges = np.sort(standard), np.linspace(-_REACH, _REACH, _BINS + 1)
    counts = np.diff(np.searchsorted(ordered, edges[1:-1]), prepend=0, append=count)
    records_in_tail = np.minimum(_PROBABILITIES, 1 - _PROBABILITIES) * count
    probabilities = _PROBABILITIES[records_in_tail >= 0.5]
    return ResidualSummary(
        midpoints=(edges[:-1] + edges[1:]) / 2,
        density=counts / count / np.diff(edges),
        probabilities=probabilities,
        quantiles=ordered[(probabilities * count).astype(np.intp)],
        by_fitted=_scatter(standard, _binned(fitted)),
    )


def _binned(fitted: Array) -> Factor:
    """Cut the fitted values into bins of one width, which are labelled by their midpoints."""
    width = (np.ptp(fitted) or 1.0) / _FITTED_BINS
    bins = np.minimum(((fitted - fitted.min()) / width).astype(np.intp), _FITTED_BINS - 1)
    return Factor("", bins, fitted.min() + width * (np.arange(_FITTED_BINS) + 0.5))


def _scatter(residuals: Array, groups: Factor) -> Scatter:
    """Summarise the residuals of each group that has enough records."""
    counts, sums, squares = (
        np.bincount(groups.codes, values, groups.size) for values in (None, residuals, residuals**2)
    )
    shown = counts >= _FEWEST_IN_BIN
    mean = sums[shown] / counts[shown]
    return Scatter(
        groups.labels[shown], mean, np.sqrt(np.maximum(squares[shown] / counts[shown] - mean**2, 0))
    )
