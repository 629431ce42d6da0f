"""The gamma model of catch rates, and the delta models, which multiply a rate by a logit's chance of a catch."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.cholesky import Cholesky
from tier4cli.standardisation.design import Design
from tier4cli.standardisation.linkage import check_linked
from tier4cli.standardisation.lognormal import LinearFit
from tier4cli.standardisation.prediction import as_if_in, year_effects
from tier4cli.standardisation.results import IndexEstimate, rescaling, scaled

_MOST_STEPS, _MOST_HALVINGS = 100, 40
_CONVERGED = 1e-9
"""A fit has converged when twice the gain in log likelihood that a step promises is less than this."""
_ROUNDING = 1e-12
"""A step may make the fit worse by this share of its loss, which is only rounding."""

Likelihood: TypeAlias = Callable[[Array], tuple[float, Array, Array]]
"""A function of the linear predictor. It gives minus the log likelihood, and each record's score and curvature."""


class RateFit(NamedTuple):
    """The model of the positive catch rates."""

    coefficients: Array
    cholesky: Cholesky
    dispersion: float
    fitted: Array
    residuals: Array


def lognormal_rates(fit: LinearFit) -> RateFit:
    """Return a least-squares fit as the model of the positive rates.

    The mean rate is exp(Xb) times a constant, which the scaling of the index removes.
    """
    return RateFit(fit.coefficients, fit.cholesky, fit.variance, fit.response - fit.residuals, fit.residuals)


def gamma_rates(start: LinearFit) -> RateFit:
    """Fit a gamma with a log link to the positive rates, starting from their lognormal fit.

    The covariance is phi (X'X)^-1, with Pearson's phi. The residuals are deviance residuals.
    """

    def likelihood(predictor: Array) -> tuple[float, Array, Array]:
        relative = np.exp(start.response - predictor)
        return float((relative + predictor).sum()), relative - 1, relative

    coefficients, _ = _newton(start.design, start.coefficients, likelihood)
    fitted = start.design.times(coefficients)
    errors = start.response - fitted
    excess = np.expm1(errors)
    residuals = np.sign(errors) * np.sqrt(2 * np.maximum(excess - errors, 0))
    return RateFit(coefficients, start.cholesky, float(excess @ excess) / start.freedom, fitted, residuals)


def rate_estimate(design: Design, rates: RateFit) -> IndexEstimate:
    """Return the index of the positive catch rates alone: exp(b) for year effects b, scaled to a mean of 1."""
    effects, derivatives = year_effects(design, rates.coefficients)
    cpue = scaled(effects)
    return IndexEstimate(cpue, rates.dispersion * rates.cholesky.covariance(rescaling(cpue) @ derivatives))


class Certainty(NamedTuple):
    """Levels of a term whose records all have a catch, or all have none. A logit would run to infinity."""

    term: int
    levels: Array
    chance: float


@dataclass(frozen=True, eq=False)
class PresenceFit:
    """The model of whether a shot catches anything: a logit, but for the levels where that is certain."""

    coefficients: Array
    cholesky: Cholesky
    certainties: list[Certainty]
    """Where a record is in the levels of two, the earlier gives its chance."""

    @classmethod
    def of(cls, design: Design, is_caught: Array) -> "PresenceFit":
        """Fit the logit to the records whose catch is in doubt. Raises `SettingError` if it cannot be done."""
        certainties, in_doubt = _certainties(design, is_caught)
        design, outcome = design.among(in_doubt), is_caught[in_doubt].astype(float)
        check_linked(design, Cholesky.of(design, design.products()), " in their chance of a catch")

        def likelihood(predictor: Array) -> tuple[float, Array, Array]:
            chance = _logistic(predictor)
            loss = float(np.logaddexp(0, predictor).sum() - outcome @ predictor)
            return loss, outcome - chance, chance * (1 - chance)

        return cls(*_newton(design, np.zeros(design.width), likelihood), certainties)

    def chance(self, design: Design) -> Array:
        """Return each record's chance of a catch."""
        chance = _logistic(design.times(self.coefficients))
        for term, levels, certain in reversed(self.certainties):
            chance[levels[design.terms[term].codes]] = certain
        return chance


def _certainties(design: Design, is_caught: Array) -> tuple[list[Certainty], Array]:
    """Return the levels whose catch is certain either way, and which records are left for the logit.

    Setting some records aside can leave other levels one-sided, so the search is repeated until it finds no
    more.
    """
    certainties: list[Certainty] = []
    in_doubt = np.ones(len(is_caught), dtype=bool)
    is_undecided = [np.ones(term.size, dtype=bool) for term in design.terms]
    while True:
        already_found = len(certainties)
        for chance, is_contrary in ((1.0, ~is_caught), (0.0, is_caught)):
            for term_number, term in enumerate(design.terms):
                levels = is_undecided[term_number] & (
                    np.bincount(term.codes, in_doubt & is_contrary, term.size) == 0
                )
                if levels.any():
                    certainties.append(Certainty(term_number, levels, chance))
                    is_undecided[term_number] &= ~levels
                    in_doubt &= ~levels[term.codes]
        if len(certainties) == already_found:
            return certainties, in_doubt


def delta_estimate(design: Design, presence: PresenceFit, rates: RateFit) -> IndexEstimate:
    """Return the index: the mean of chance times rate over every record, as if fished in each year.

    The errors are by the delta method, from the derivatives of each year's level by both sets of
    coefficients.
    """
    year_count = len(design.years)
    levels = np.zeros(year_count)
    by_presence = np.zeros((year_count, design.width))
    by_rate = np.zeros((year_count, design.width))
    for year in range(year_count):
        for area, moved in as_if_in(design, year):
            chance = presence.chance(moved)
            expected = area * chance * np.exp(moved.times(rates.coefficients))
            levels[year] += expected.sum()
            by_presence[year] += moved.totals(expected * (1 - chance))
            by_rate[year] += moved.totals(expected)
    cpue = levels / levels.mean()
    to_index = rescaling(cpue) / levels
    covariance = presence.cholesky.covariance(to_index @ by_presence)
    return IndexEstimate(cpue, covariance + rates.dispersion * rates.cholesky.covariance(to_index @ by_rate))


def _logistic(predictor: Array) -> Array:
    """Return 1 / (1 + exp(-x)), in a form that cannot overflow."""
    return 0.5 + 0.5 * np.tanh(predictor / 2)


def _newton(design: Design, coefficients: Array, likelihood: Likelihood) -> tuple[Array, Cholesky]:
    """Return the coefficients of greatest likelihood, and the factor of their information matrix.

    This is Newton's method, halving any step that makes the fit worse.
    """
    loss, score, curvature = likelihood(design.times(coefficients))
    for _ in range(_MOST_STEPS):
        cholesky, gradient = Cholesky.of(design, design.products(curvature)), design.totals(score)
        step = cholesky.solve(gradient)
        if step @ gradient < _CONVERGED:
            return coefficients + step, cholesky
        for _ in range(_MOST_HALVINGS):
            with np.errstate(over="ignore"):
                trial_loss, score, curvature = likelihood(design.times(coefficients + step))
            if trial_loss <= loss + _ROUNDING * abs(loss):
                break
            step /= 2
        else:
            break  # no step in this direction improves the fit
        coefficients, loss = coefficients + step, trial_loss
    raise SettingError("distribution", "The model did not converge. Use fewer terms, or wider classes.")
