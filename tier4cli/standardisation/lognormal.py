"""Least squares of ln(catch / effort): the sequence of models, the index of one, and each term's influence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.cholesky import Cholesky
from tier4cli.standardisation.design import Design, ModelTerm
from tier4cli.standardisation.linkage import check_linked, check_zones_linked
from tier4cli.standardisation.prediction import check_cells, year_effects, zones_of
from tier4cli.standardisation.results import IndexEstimate, Influence, Model, rescaling, scaled

_ROUNDING = 1e-13
"""A sum of squares that is less than this share of the total is an exact fit."""


@dataclass(frozen=True, eq=False)
class LinearFit:
    """One model of the log catch rates, fitted by least squares."""

    design: Design
    cholesky: Cholesky
    response: Array
    """The log catch rates. They are centred, so that sums of squares lose no digits."""
    totals: Array
    """X'y, the sum of the response in each column."""

    @classmethod
    def of(cls, design: Design, response: Array, products: Array) -> "LinearFit":
        """Fit a design whose X'X is `products`. Raises `SettingError` if it cannot compare the years."""
        cholesky = Cholesky.of(design, products)
        check_linked(design, cholesky)
        return cls(design, cholesky, response, design.totals(response))

    def through(self, count: int) -> "LinearFit":
        """Return the nested model that has only the first `count` terms."""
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
        """The residual degrees of freedom: records less parameters."""
        return len(self.response) - self.cholesky.rank

    @property
    def variance(self) -> float:
        """The residual variance, on the log scale; 0 if the model fits every record."""
        return self._rss / self.freedom if self.freedom else 0.0

    @cached_property
    def _total_squares(self) -> float:
        return float(self.response @ self.response) or _ROUNDING

    @cached_property
    def _rss(self) -> float:
        explained = float(self.coefficients @ self.totals)
        return max(self._total_squares - explained, _ROUNDING * self._total_squares)

    @cached_property
    def model(self) -> Model:
        """The fit's row in the table of models.

        With n records and p parameters, AIC = n ln(RSS / n) + 2p. The adjusted r² is a percentage.
        """
        name, count, rank = self.design.terms[-1].name, len(self.response), self.cholesky.rank
        if not self.freedom:
            return Model(name, rank, self._rss, math.nan, math.nan, self.cpue)
        explained = 1 - self.variance / (self._total_squares / (count - 1))
        aic = count * math.log(self._rss / count) + 2 * rank
        return Model(name, rank, self._rss, aic, 100 * explained, self.cpue)

    def check_freedom(self) -> None:
        """Raise `SettingError` if no degree of freedom is left from which to estimate the error."""
        if not self.freedom:
            raise SettingError(
                "terms",
                f"The model has as many parameters as there are positive catches ({len(self.response):,}), so "
                "its error is unknown. Use fewer terms, or more records.",
            )

    @cached_property
    def year_effects(self) -> tuple[Array, Array]:
        """The logarithm of each year's level, and its derivatives with respect to the coefficients."""
        return year_effects(self.design, self.coefficients)

    @property
    def uncorrected(self) -> Array:
        """The index with no correction for bias: exp(b) / mean(exp b), for year effects b."""
        effects, _ = self.year_effects
        return scaled(effects)

    @property
    def cpue(self) -> Array:
        """The index, exp(b + s²/2) scaled to a mean of 1, as in Haddon's r4cpue and rforcpue.

        Here b is a year's effect less the first year's, and s is its standard error.
        """
        effects, derivatives = self.year_effects
        variances = self.variance * self.cholesky.covariance(derivatives - derivatives[0]).diagonal()
        return scaled(effects + variances / 2)

    def estimate(self, clusters: ModelTerm | None) -> IndexEstimate:
        """Return the index, where each year has the larger of its ordinary and its clustered error.

        The correlations are those of whichever of the two is the larger over all the years.
        """
        _, derivatives = self.year_effects
        contrasts = rescaling(self.uncorrected) @ derivatives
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
    """The models that are compared: Year, then one more term at a time, then each interaction.

    Each interaction is added by itself to the model with all the main effects.
    """

    main: LinearFit
    """The model with every term and no interaction."""
    products: Array
    """X'X of the main effects."""
    fits: tuple[LinearFit, ...]

    @classmethod
    def of(cls, design: Design, response: Array, interactions: Sequence[ModelTerm]) -> "ModelSequence":
        """Fit every model of the sequence. `design` has the main effects."""
        wider_designs, products = [design.adding([term]) for term in interactions], design.products()
        main = LinearFit.of(design, response, products)
        main.check_freedom()
        fits = [main.through(count + 1) for count in range(len(design.terms))]
        for with_interaction in wider_designs:
            check_cells(with_interaction)
            fits.append(LinearFit.of(with_interaction, response, with_interaction.products(known=products)))
            check_zones_linked(with_interaction, fits[-1].cholesky)
        return cls(main, products, tuple(fits))

    @property
    def best(self) -> LinearFit:
        """The fit with the lowest AIC, as r4cpue chooses. Of equals, it is the first."""
        return min((fit for fit in self.fits if fit.freedom), key=lambda fit: round(fit.model.aic, 6))

    def with_one_trend(self, chosen: Design) -> LinearFit:
        """Return the fit of the chosen design, or of the main effects if that is not here or has Year:Zone."""
        same = (fit for fit in self.fits if fit.design.terms == chosen.terms and zones_of(chosen) is None)
        return next(same, self.main)

    def influence(self) -> Iterator[Influence]:
        """Yield each main effect's influence on the index, after Bentley's R package influ.

        The log of a term's influence is its mean contribution in a year, less its mean over all records. The
        trend is the slope of that against the year. influ takes it against the year's position, which differs
        if a year is missing.
        """
        design = self.main.design
        year_columns, centred_years = design.columns[0], design.years - design.years.mean()
        counts = self.products.diagonal()[year_columns]
        for term, columns in zip(design.terms[1:], design.columns[1:], strict=True):
            sums = self.products[year_columns, columns] @ self.main.coefficients[columns]
            log_influence = sums / counts - sums.sum() / counts.sum()
            trend = centred_years @ log_influence / (centred_years @ centred_years)
            yield Influence(
                term.name, math.expm1(np.abs(log_influence).mean()), math.expm1(trend), np.exp(log_influence)
            )
