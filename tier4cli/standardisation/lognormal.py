"""Least squares of ln(catch / effort): the sequence of models, the index of one, and each term's influence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.cholesky import Cholesky
from tier4cli.standardisation.design import Design, Term
from tier4cli.standardisation.linkage import check_linked, check_zones_linked
from tier4cli.standardisation.prediction import as_if_in, check_cells, zones_of
from tier4cli.standardisation.results import IndexEstimate, Influence, Model, rescaling, scaled

_ROUNDING = 1e-13
"""A sum of squares that is less than this share of the total is an exact fit."""


@dataclass(frozen=True, eq=False)
class LinearFit:
    design: Design
    cholesky: Cholesky
    response: Array
    """Centred, so that sums of squares lose no digits."""
    totals: Array
    """X'y."""

    @classmethod
    def of(cls, design: Design, response: Array, products: Array) -> "LinearFit":
        """Raises `SettingError` if the design cannot compare the years."""
        cholesky = Cholesky.of(design, products)
        check_linked(design, cholesky)
        return cls(design, cholesky, response, design.totals(response))

    def through(self, count: int) -> "LinearFit":
        """The model with only so many of its terms."""
        design = Design(self.design.terms[:count])
        return LinearFit(design, self.cholesky.through(design), self.response, self.totals[: design.width])

    @cached_property
    def coefficients(self) -> Array:
        return self.cholesky.solve(self.totals)

    @cached_property
    def residuals(self) -> Array:
        return self.response - self.design.times(self.coefficients)

    @property
    def freedom(self) -> int:
        return len(self.response) - self.cholesky.rank

    @property
    def variance(self) -> float:
        return self.model.rss / self.freedom

    @cached_property
    def model(self) -> Model:
        """AIC = n ln(RSS / n) + 2p, and the adjusted r² as a percentage."""
        name, count, rank = self.design.terms[-1].name, len(self.response), self.cholesky.rank
        total = float(self.response @ self.response) or _ROUNDING
        rss = max(total - float(self.coefficients @ self.totals), _ROUNDING * total)
        if not self.freedom:
            return Model(name, rank, rss, math.nan, math.nan)
        explained = 1 - (rss / self.freedom) / (total / (count - 1))
        return Model(name, rank, rss, count * math.log(rss / count) + 2 * rank, 100 * explained)

    def check_freedom(self) -> None:
        if not self.freedom:
            raise SettingError(
                "terms",
                f"The model has as many parameters as there are positive catches ({len(self.response):,}), so "
                "its error is unknown. Use fewer terms, or more records.",
            )

    @cached_property
    def year_effects(self) -> tuple[Array, Array]:
        """The logarithm of each year's level, and its derivatives with respect to the coefficients."""
        count = len(self.design.years)
        if zones_of(self.design) is None:
            return self.coefficients[:count], np.eye(count, self.design.width)
        levels, derivatives = np.zeros(count), np.zeros((count, self.design.width))
        for year in range(count):
            for area, moved in as_if_in(self.design, year):
                rates = area * np.exp(moved.times(self.coefficients))
                levels[year] += rates.sum()
                derivatives[year] += moved.totals(rates)
        return np.log(levels), derivatives / levels[:, None]

    @property
    def uncorrected(self) -> Array:
        """I = exp(b) / mean(exp b)."""
        return scaled(self.year_effects[0])

    @property
    def cpue(self) -> Array:
        """exp(b + s²/2) with a mean of 1, where b is a year's effect less the first year's, and s its error."""
        effects, derivatives = self.year_effects
        variances = self.variance * self.cholesky.covariance(derivatives - derivatives[0]).diagonal()
        return scaled(effects + variances / 2)

    def estimate(self, clusters: Term | None) -> IndexEstimate:
        """Each year has the larger of its ordinary and clustered errors.

        The correlations are those of whichever of the two is the larger over all the years.
        """
        contrasts = rescaling(self.uncorrected) @ self.year_effects[1]
        ordinary = self.variance * self.cholesky.covariance(contrasts)
        if clusters is None:
            return IndexEstimate(self.cpue, ordinary)
        scores = self.design.cluster_totals(self.residuals, clusters, self.cholesky.solve(contrasts))
        small_sample = clusters.size / (clusters.size - 1) * (len(self.response) - 1) / self.freedom
        clustered = small_sample * scores.T @ scores
        larger = max(ordinary, clustered, key=np.trace)
        stretch = np.sqrt(np.maximum(ordinary.diagonal(), clustered.diagonal()) / larger.diagonal())
        return IndexEstimate(self.cpue, larger * np.outer(stretch, stretch))


@dataclass(frozen=True, eq=False)
class ModelSequence:
    """Year; then one more term at a time; then each interaction by itself, added to all of those."""

    main: LinearFit
    products: Array
    """X'X of the main effects."""
    fits: tuple[LinearFit, ...]

    @classmethod
    def of(cls, design: Design, response: Array, interactions: Sequence[Term]) -> "ModelSequence":
        wider, products = [design.adding([term]) for term in interactions], design.products()
        main = LinearFit.of(design, response, products)
        main.check_freedom()
        fits = [main.through(count + 1) for count in range(len(design.terms))]
        for other in wider:
            check_cells(other)
            fits.append(LinearFit.of(other, response, other.products(known=products)))
            check_zones_linked(other, fits[-1].cholesky)
        return cls(main, products, tuple(fits))

    @property
    def best(self) -> LinearFit:
        """That with the lowest AIC; of equals, the first."""
        return min((fit for fit in self.fits if fit.freedom), key=lambda fit: round(fit.model.aic, 6))

    def influence(self) -> Iterator[Influence]:
        """That of Bentley's influ: d is a term's mean contribution in a year, less its mean over all records."""
        design = self.main.design
        year_columns, offsets = design.columns[0], design.years - design.years.mean()
        counts = self.products.diagonal()[year_columns]
        for term, columns in zip(design.terms[1:], design.columns[1:], strict=True):
            sums = self.products[year_columns, columns] @ self.main.coefficients[columns]
            d = sums / counts - sums.sum() / counts.sum()
            trend = offsets @ d / (offsets @ offsets)
            yield Influence(term.name, math.expm1(np.abs(d).mean()), math.expm1(trend), np.exp(d))
