"""The Cholesky factor of X'WX in the order of the terms, so that one factor solves every nested model."""

from dataclasses import dataclass

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.standardisation.design import Design

_LEAST_PIVOT = 1e-9
"""A column is redundant if less than this share of its diagonal is left by the columns before it."""
_PANEL = 64
"""How many columns are brought up to date by one matrix product."""


@dataclass(frozen=True, eq=False)
class Cholesky:
    """The inverse of X'WX as a factor, with what makes each redundant column redundant."""

    root: Array
    """R, rank by columns, where R'R is the inverse of X'WX. A redundant column is all zeros."""
    ranks: Array
    """The rank of the model that ends with each term. That model's R is that many of the first rows."""
    null_vectors: Array
    """A row for each redundant column: the combination of the others that it equals, less itself."""
    null_terms: Array
    """The number of the term to which each redundant column belongs."""

    @classmethod
    def of(cls, design: Design, products: Array) -> "Cholesky":
        """Factor `products`, which is X'WX of the design."""
        term_of = np.repeat(np.arange(len(design.terms)), [term.size for term in design.terms])
        # Within a term the largest levels come last. They are then the redundant ones, whose pivots are
        # farthest from the threshold, and the result does not depend on what the levels are called.
        order = np.lexsort((products.diagonal(), term_of))
        lower = _skipping_factor(products[np.ix_(order, order)])
        is_kept = lower.diagonal() > 0
        root = np.zeros((is_kept.sum(), design.width))
        root[:, order[is_kept]] = _inverse(lower[np.ix_(is_kept, is_kept)])
        ranks = np.cumsum(np.bincount(term_of[is_kept], minlength=len(design.terms)))
        null_vectors = lower[np.ix_(~is_kept, is_kept)] @ root
        null_vectors[np.arange(len(null_vectors)), order[~is_kept]] = -1
        return cls(root, ranks, null_vectors, term_of[~is_kept])

    @property
    def rank(self) -> int:
        return len(self.root)

    def solve(self, totals: Array) -> Array:
        """Return (X'WX)^-1 times a vector, or times each row of a matrix."""
        return totals @ self.root.T @ self.root

    def covariance(self, contrasts: Array) -> Array:
        """Return J (X'WX)^-1 J', where each row of J, `contrasts`, is a combination of the coefficients."""
        half = contrasts @ self.root.T
        return half @ half.T

    def through(self, design: Design) -> "Cholesky":
        """Return the factor of a nested design, whose terms are the first of this one's."""
        count = len(design.terms)
        within = self.null_terms < count
        return Cholesky(
            self.root[: self.ranks[count - 1], : design.width],
            self.ranks[:count],
            self.null_vectors[within, : design.width],
            self.null_terms[within],
        )


def _skipping_factor(matrix: Array) -> Array:
    """Return the lower Cholesky factor L, with zeros for each redundant column.

    LAPACK's pivoting by size would break the nesting.
    """
    lower = np.zeros_like(matrix)
    for start in range(0, len(matrix), _PANEL):
        panel = slice(start, start + _PANEL)
        remaining = matrix[start:, panel] - lower[start:, :start] @ lower[panel, :start].T
        for step, pivot in enumerate(range(start, start + remaining.shape[1])):
            column = remaining[step:, step] - lower[pivot:, start:pivot] @ lower[pivot, start:pivot]
            if column[0] > _LEAST_PIVOT * matrix[pivot, pivot]:
                lower[pivot:, pivot] = column / np.sqrt(column[0])
    return lower


def _inverse(lower: Array) -> Array:
    """Invert a lower triangular matrix, a panel of rows at a time. numpy alone would take it for a full one."""
    inverse = np.zeros_like(lower)
    for start in range(0, len(lower), _PANEL):
        panel = slice(start, start + _PANEL)
        inverse[panel, panel] = corner = np.tril(np.linalg.inv(lower[panel, panel]))
        inverse[panel, :start] = -corner @ (lower[panel, :start] @ inverse[:start, :start])
    return inverse
