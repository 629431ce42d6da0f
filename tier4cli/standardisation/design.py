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
"""Of a table of clusters by levels that is held at once."""


@dataclass(frozen=True, eq=False)
class Term:
    """A factor, or the interaction of two. It has a column for each cell with a record."""

    factors: tuple[Factor, ...]
    codes: Array
    cells: Array
    """Where each column lies in the grid of the factors' levels."""

    @classmethod
    def of(cls, factor: Factor, other: Factor | None = None) -> "Term":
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

    def moved(self, levels: Mapping[Factor, int]) -> "Term":
        """As if every record had these levels. The cells that they reach must not be empty."""
        if levels.keys().isdisjoint(self.factors):
            return self
        shape = [factor.size for factor in self.factors]
        grid = np.ravel_multi_index([levels.get(factor, factor.codes) for factor in self.factors], shape)
        return replace(self, codes=np.broadcast_to(np.searchsorted(self.cells, grid), self.codes.shape))

    def empty_cells(self) -> Iterator[list[object]]:
        """The labels of each."""
        shape = [factor.size for factor in self.factors]
        for cell in np.setdiff1d(np.arange(np.prod(shape)), self.cells):
            levels = zip(self.factors, np.unravel_index(cell, shape), strict=True)
            yield [factor.labels[level] for factor, level in levels]


@dataclass(frozen=True, eq=False)
class Design:
    """Year comes first, and every level has a column. The Cholesky factor skips those that are redundant."""

    terms: tuple[Term, ...]

    @classmethod
    def main_effects(cls, records: Records) -> "Design":
        return cls(()).adding([Term.of(factor) for factor in (records.year, *records.terms)])

    def adding(self, terms: Sequence[Term]) -> "Design":
        design = Design((*self.terms, *terms))
        if design.width > MOST_COLUMNS:
            widest = max(design.terms, key=lambda term: term.size)
            raise SettingError(
                "interactions" if widest.factors[1:] else "terms",
                f"The model would have {design.width:,} columns, and the limit is {MOST_COLUMNS:,}. {widest.name} "
                f"has {widest.size:,} levels. If it is a measurement, give it a width in classes; or leave it out.",
            )
        return design

    @cached_property
    def columns(self) -> list[slice]:
        """Of each term."""
        return [slice(*ends) for ends in pairwise(accumulate((term.size for term in self.terms), initial=0))]

    @property
    def width(self) -> int:
        return self.columns[-1].stop

    @property
    def years(self) -> Array:
        return self.terms[0].factors[0].labels

    def among(self, rows: Array) -> "Design":
        """The same columns, for fewer records. It can be fitted, but not `moved`."""
        return Design(tuple(replace(term, codes=term.codes[rows]) for term in self.terms))

    def moved(self, levels: Mapping[Factor, int]) -> "Design":
        return Design(tuple(term.moved(levels) for term in self.terms))

    def times(self, coefficients: Array) -> Array:
        """Xb."""
        total = np.zeros(len(self.terms[0].codes))
        for term, columns in zip(self.terms, self.columns, strict=True):
            total += coefficients[columns][term.codes]
        return total

    def totals(self, values: Array) -> Array:
        """X'v."""
        return np.concatenate([np.bincount(term.codes, values, term.size) for term in self.terms])

    def products(self, weights: Array | None = None, known: Array | None = None) -> Array:
        """X'WX. `known` is that of its first terms, if it has been worked out."""
        products, done = np.zeros((self.width, self.width)), 0 if known is None else len(known)
        products[:done, :done] = known
        for at, (term, own) in enumerate(zip(self.terms, self.columns, strict=True)):
            if own.start < done:
                continue
            products[own, own] = np.diag(np.bincount(term.codes, weights, term.size))
            for other, theirs in zip(self.terms[:at], self.columns, strict=False):
                products[own, theirs] = _cross(term.codes, term.size, other.codes, other.size, weights)
                products[theirs, own] = products[own, theirs].T
        return products

    def cluster_totals(self, values: Array, clusters: Term, contrasts: Array) -> Array:
        """X'v within each cluster, times `contrasts`: clusters by contrasts."""
        totals = np.zeros((clusters.size, len(contrasts)))
        for term, columns in zip(self.terms, self.columns, strict=True):
            step = _MOST_CELLS // term.size
            for first in range(0, clusters.size, step):
                count = min(step, clusters.size - first)
                is_all = count == clusters.size
                rows = slice(None) if is_all else clusters.codes // step == first // step
                table = _cross(clusters.codes[rows] - first, count, term.codes[rows], term.size, values[rows])
                totals[first : first + count] += table @ contrasts[:, columns].T
        return totals


def _cross(rows: Array, height: int, columns: Array, width: int, weights: Array | None) -> Array:
    cells = rows * width
    cells += columns
    return np.bincount(cells, weights, height * width).reshape(height, width)


def interaction_terms(records: Records, pairs: Sequence[tuple[str, str]]) -> list[Term]:
    factors = {factor.name: factor for factor in (records.year, *records.terms)}
    return [Term.of(factors[one], factors[other]) for one, other in pairs]
