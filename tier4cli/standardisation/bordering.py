"""A least-squares fit with a few more columns, Z, found by bordering the Cholesky factor that it has already."""

import math
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.design import cross_table
from tier4cli.standardisation.lognormal import LinearFit
from tier4cli.standardisation.records import Factor
from tier4cli.standardisation.results import scaled

_LEAST_SHARE = 1e-9
"""A combination of the new columns is redundant if the old ones leave less than this share of it."""
_AGREEMENT = 1e-6
_EXACT = 1e-13
"""A wider fit leaves at least this share of the sum of squares, so that its logarithm is finite."""


class WiderFit(NamedTuple):
    """What more columns do to a fit."""

    uncorrected: Array
    """The index, exp(b) scaled to a mean of 1."""
    fall_in_aic: float
    coefficients: Array
    """Those of the new columns."""
    errors: Array
    """Their standard errors."""


def with_factor(fit: LinearFit, factor: Factor) -> WiderFit | None:
    """Add a term. It is None if the years could then not be compared, or if no freedom would be left."""
    tables = [
        cross_table(factor.codes, factor.size, term.codes, term.size, None) for term in fit.design.terms
    ]
    totals = np.bincount(factor.codes, fit.residuals, factor.size)
    return _bordered(fit, np.hstack(tables), tables[0].sum(axis=1), totals)


def with_slope(fit: LinearFit, values: Array) -> WiderFit | None:
    """Add a slope on some values, which may not all be 0. It is None when `with_factor` would be."""
    crossed = fit.design.totals(values)[None]
    return _bordered(fit, crossed, np.array([values @ values]), np.array([values @ fit.residuals]))


def _bordered(fit: LinearFit, crossed: Array, squares: Array, totals: Array) -> WiderFit | None:
    """Solve for the new columns, given Z'X, the diagonal Z'Z, and Z'e for the residuals e.

    Their coefficients are g = S^-1 Z'e, where S = Z'Z - Z'X (X'X)^-1 X'Z. The old ones fall by (X'X)^-1 X'Z g.
    """
    year_columns, lengths = fit.design.columns[0], np.sqrt(squares)
    half = crossed @ fit.cholesky.root.T
    on_years = half @ fit.cholesky.root[:, year_columns]
    shares, directions = np.linalg.eigh((np.diag(squares) - half @ half.T) / np.outer(lengths, lengths))
    directions, is_new = directions / lengths[:, None], shares > _LEAST_SHARE
    redundant = directions[:, ~is_new] / np.abs(directions[:, ~is_new]).max(axis=0)
    freedom = fit.freedom - is_new.sum()
    if freedom <= 0 or (np.ptp(redundant.T @ on_years, axis=1) > _AGREEMENT).any():
        return None
    inverse = directions[:, is_new] / shares[is_new] @ directions[:, is_new].T
    coefficients = inverse @ totals
    rss = max(fit.model.rss - coefficients @ totals, _EXACT * fit.model.rss)
    return WiderFit(
        scaled(fit.coefficients[year_columns] - coefficients @ on_years),
        len(fit.response) * math.log(fit.model.rss / rss) - 2 * int(is_new.sum()),
        coefficients,
        np.sqrt(rss / freedom * inverse.diagonal()),
    )
