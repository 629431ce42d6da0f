"""The design matrix X, which is never formed: a term is a column of integers, and X'WX is a table of counts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.records import Factor, Records, renumbered

MOST_COLUMNS = 5000
_MOST_CELLS = 8_000_000
"""The largest table of clusters by levels that is held at once."""


@dataclass(frozen=True, eq=False)
class ModelTerm:
    """A factor, or the interaction of two. It has a column for each cell with a record."""

    factors: tuple[Factor, ...]
    codes: Array
    """The column of each record, counted from 0 within the term."""
    cells: Array
    """Where each column lies in the grid of the factors' levels."""

    @classmethod
    def of(cls, factor: Factor, other: Factor | None = None) -> "ModelTerm":
        """Return the term of one factor, or of its interaction with another."""
        if other is None:
            return cls((factor,), factor.codes, np.arange(factor.size))
        grid = factor.codes * other.size + other.codes
        return cls((factor, other), *renumbered(grid, factor.size * other.size))

    @property
    def name(self) -> str:
        return ":".join(factor.name for factor in self.factors)

    @property
    def size(self) -> int:
        return len(self.cells)

    @property
    def is_interaction(self) -> bool:
        return len(self.factors) > 1

    def moved(self, levels: Mapping[Factor, int]) -> "ModelTerm":
        """Return the term as if every record had these levels. The cells that they reach must not be empty."""
        if levels.keys().isdisjoint(self.factors):
            return self
        shape = [factor.size for factor in self.factors]
        grid = np.ravel_multi_index([levels.get(factor, factor.codes) for factor in self.factors], shape)
        return replace(self, codes=np.broadcast_to(np.searchsorted(self.cells, grid), self.codes.shape))

    def empty_cells(self) -> Iterator[list[object]]:
        """Yield the factors' labels for each combination of levels that has no record."""
        shape = [factor.size for factor in self.factors]
        for cell in np.setdiff1d(np.arange(np.prod(shape)), self.cells):
            levels = zip(self.factors, np.unravel_index(cell, shape), strict=True)
            yield [factor.labels[level] for factor, level in levels]


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a model, which stand for its design matrix X.

    Year comes first, and every level has a column. The Cholesky factor skips those that are redundant.
    """

    terms: tuple[ModelTerm, ...]

    @classmethod
    def main_effects(cls, records: Records) -> "Design":
        """Return the design with Year and every term of the records, and no interaction."""
        return cls(()).adding([ModelTerm.of(factor) for factor in (records.year, *records.terms)])

    def adding(self, terms: Sequence[ModelTerm]) -> "Design":
        """Return the design with more terms. Raises `SettingError` if it would have too many columns."""
        design = Design((*self.terms, *terms))
        if design.width > MOST_COLUMNS:
            widest = max(design.terms, key=lambda term: term.size)
            raise SettingError(
                "interactions" if widest.is_interaction else "terms",
                f"The model would have {design.width:,} columns, and the limit is {MOST_COLUMNS:,}. {widest.name} "
                f"has {widest.size:,} levels. If it is a measurement, give it a width in classes; or leave it out.",
            )
        return design

    @cached_property
    def columns(self) -> list[slice]:
        """The columns of X that each term has."""
        return [slice(*ends) for ends in pairwise(accumulate((term.size for term in self.terms), initial=0))]

    @property
    def width(self) -> int:
        return self.columns[-1].stop

    @property
    def year_factor(self) -> Factor:
        return self.terms[0].factors[0]

    @property
    def years(self) -> Array:
        return self.year_factor.labels

    def among(self, rows: Array) -> "Design":
        """Return the same columns for fewer records. That design can be fitted, but not `moved`."""
        return Design(tuple(replace(term, codes=term.codes[rows]) for term in self.terms))

    def moved(self, levels: Mapping[Factor, int]) -> "Design":
        """Return the design as if every record had these levels, such as one year and one zone."""
        return Design(tuple(term.moved(levels) for term in self.terms))

    def times(self, coefficients: Array) -> Array:
        """Return Xb, the linear predictor of each record."""
        total = np.zeros(len(self.terms[0].codes))
        for term, columns in zip(self.terms, self.columns, strict=True):
            total += coefficients[columns][term.codes]
        return total

    def totals(self, values: Array) -> Array:
        """Return X'v, the sum of the records' values in each column."""
        return np.concatenate([np.bincount(term.codes, values, term.size) for term in self.terms])

    def products(self, weights: Array | None = None, known: Array | None = None) -> Array:
        """Return X'WX. `known` is X'WX of the first terms, if that has been worked out already."""
        products = np.zeros((self.width, self.width))
        known_width = 0 if known is None else len(known)
        products[:known_width, :known_width] = known
        for position, (term, columns) in enumerate(zip(self.terms, self.columns, strict=True)):
            if columns.start < known_width:
                continue
            products[columns, columns] = np.diag(np.bincount(term.codes, weights, term.size))
            for earlier, earlier_columns in zip(self.terms[:position], self.columns, strict=False):
                products[columns, earlier_columns] = cross_table(
                    term.codes, term.size, earlier.codes, earlier.size, weights
                )
                products[earlier_columns, columns] = products[columns, earlier_columns].T
        return products

    def cluster_totals(self, values: Array, clusters: ModelTerm, contrasts: Array) -> Array:
        """Return X'v within each cluster, times `contrasts`, as a table of clusters by contrasts.

        The clusters are taken a block at a time, to limit the memory that is used.
        """
        totals = np.zeros((clusters.size, len(contrasts)))
        for term, columns in zip(self.terms, self.columns, strict=True):
            block_size = _MOST_CELLS // term.size
            for first in range(0, clusters.size, block_size):
                count = min(block_size, clusters.size - first)
                is_all = count == clusters.size
                rows = slice(None) if is_all else clusters.codes // block_size == first // block_size
                table = cross_table(
                    clusters.codes[rows] - first, count, term.codes[rows], term.size, values[rows]
                )
                totals[first : first + count] += table @ contrasts[:, columns].T
        return totals


def cross_table(rows: Array, height: int, columns: Array, width: int, weights: Array | None) -> Array:
    """Return the sum of the records' weights, or their count, for each pair of a row and a column."""
    cells = rows * width
    cells += columns
    return np.bincount(cells, weights, height * width).reshape(height, width)


def interaction_terms(records: Records, pairs: Sequence[tuple[str, str]]) -> list[ModelTerm]:
    """Return the interaction of each pair of factors, which are given by name."""
    factors = {factor.name: factor for factor in (records.year, *records.terms)}
    return [ModelTerm.of(factors[left], factors[right]) for left, right in pairs]
