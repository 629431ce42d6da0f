"""The delta models: a logit for whether there was a catch, times a lognormal or gamma for its rate."""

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
from tier4cli.standardisation.prediction import as_if_in
from tier4cli.standardisation.results import IndexEstimate, rescaling

_MOST_STEPS, _MOST_HALVINGS = 100, 40
_CONVERGED = 1e-9
"""Twice the gain in log likelihood that the last step promised."""
_ROUNDING = 1e-12

Likelihood: TypeAlias = Callable[[Array], tuple[float, Array, Array]]
"""From the linear predictor: minus the log likelihood, and each record's score and curvature."""


class RateFit(NamedTuple):
    """The model of the positive catch rates."""

    coefficients: Array
    cholesky: Cholesky
    dispersion: float
    fitted: Array
    residuals: Array


def lognormal_rates(fit: LinearFit) -> RateFit:
    """Its mean is exp(Xb) times a constant, which the scaling of the index removes."""
    return RateFit(fit.coefficients, fit.cholesky, fit.variance, fit.response - fit.residuals, fit.residuals)


def gamma_rates(start: LinearFit) -> RateFit:
    """Log link. The covariance is phi (X'X)^-1, with Pearson's phi; the residuals are deviance residuals."""

    def likelihood(predictor: Array) -> tuple[float, Array, Array]:
        relative = np.exp(start.response - predictor)
        return float((relative + predictor).sum()), relative - 1, relative

    coefficients, _ = _newton(start.design, start.coefficients, likelihood)
    fitted = start.design.times(coefficients)
    errors = start.response - fitted
    excess = np.expm1(errors)
    residuals = np.sign(errors) * np.sqrt(2 * np.maximum(excess - errors, 0))
    return RateFit(coefficients, start.cholesky, float(excess @ excess) / start.freedom, fitted, residuals)


class Certainty(NamedTuple):
    """Levels of a term whose records all have a catch, or all have none. A logit would run to infinity."""

    term: int
    levels: Array
    chance: float


@dataclass(frozen=True, eq=False)
class PresenceFit:
    coefficients: Array
    cholesky: Cholesky
    certainties: list[Certainty]
    """The earlier outrank the later."""

    @classmethod
    def of(cls, design: Design, is_caught: Array) -> "PresenceFit":
        certainties, in_doubt = _certainties(design, is_caught)
        design, outcome = design.among(in_doubt), is_caught[in_doubt].astype(float)
        check_linked(design, Cholesky.of(design, design.products()), " in their chance of a catch")

        def likelihood(predictor: Array) -> tuple[float, Array, Array]:
            chance = _logistic(predictor)
            loss = float(np.logaddexp(0, predictor).sum() - outcome @ predictor)
            return loss, outcome - chance, chance * (1 - chance)

        return cls(*_newton(design, np.zeros(design.width), likelihood), certainties)

    def chance(self, design: Design) -> Array:
        chance = _logistic(design.times(self.coefficients))
        for term, levels, certain in reversed(self.certainties):
            chance[levels[design.terms[term].codes]] = certain
        return chance


def _certainties(design: Design, is_caught: Array) -> tuple[list[Certainty], Array]:
    """And which records are left for the logit. Setting some aside can leave other levels one-sided."""
    certainties: list[Certainty] = []
    in_doubt = np.ones(len(is_caught), dtype=bool)
    is_open = [np.ones(term.size, dtype=bool) for term in design.terms]
    while True:
        before = len(certainties)
        for chance, is_contrary in ((1.0, ~is_caught), (0.0, is_caught)):
            for at, term in enumerate(design.terms):
                levels = is_open[at] & (np.bincount(term.codes, in_doubt & is_contrary, term.size) == 0)
                if levels.any():
                    certainties.append(Certainty(at, levels, chance))
                    is_open[at] &= ~levels
                    in_doubt &= ~levels[term.codes]
        if len(certainties) == before:
            return certainties, in_doubt


def delta_estimate(design: Design, presence: PresenceFit, rates: RateFit) -> IndexEstimate:
    """U(t) is the mean of p mu over every record, as if fished in year t. Its errors are by the delta method."""
    count = len(design.years)
    levels, by_presence, by_rate = np.zeros(count), *np.zeros((2, count, design.width))
    for year in range(count):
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
    return 0.5 + 0.5 * np.tanh(predictor / 2)


def _newton(design: Design, coefficients: Array, likelihood: Likelihood) -> tuple[Array, Cholesky]:
    """Newton's method, halving any step that makes the fit worse. Also gives the factor of the information."""
    loss, score, curvature = likelihood(design.times(coefficients))
    for _ in range(_MOST_STEPS):
        cholesky, gradient = Cholesky.of(design, design.products(curvature)), design.totals(score)
        step = cholesky.solve(gradient)
        if step @ gradient < _CONVERGED:
            return coefficients + step, cholesky
        for _ in range(_MOST_HALVINGS):
            with np.errstate(over="ignore"):
                trial = likelihood(design.times(coefficients + step))
            if trial[0] <= loss + _ROUNDING * abs(loss):
                break
            step /= 2
        else:
            break
        coefficients, (loss, score, curvature) = coefficients + step, trial
    raise SettingError("distribution", "The delta model did not converge. Use fewer terms, or wider classes.")
