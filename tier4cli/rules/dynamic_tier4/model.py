"""A Pella-Tomlinson stock with a deviation each year, fitted to CPUE and anchored in the reference years.

The unknowns are the reference catch over K, ln q, and ln(B / K) at the end of each year. A year's residuals
then involve only its two ends, so the normal equations are tridiagonal apart from a narrow border, and a fit
costs in proportion to its years.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.least_squares import LeastSquares, minimise, solve_tridiagonal
from tier4cli.population.search import largest_passing

ANCHOR_SD = 0.002
"""The log-scale spread of the penalty that holds the reference years' mean depletion at the anchor."""
LEAST_SIGMA = 0.01
"""The floor on the scatter of log CPUE. There the deviations trace the CPUE, and the likelihood has no maximum."""
_FIRST_SHARE = 0.02
"""The reference catch over K at which a search starts."""
_START_MARGIN = 1.2
"""A search starts with a biomass of at least this multiple of each year's catch."""
_TOLERANCE, _MOST_STEPS = 1e-8, 200
_SHARE, _LOG_Q, _LOG_DEPLETION = 0, 1, slice(2, None)
"""Where each kind of unknown lies in a row of them."""


@cache
def shape_for(msy_depletion: float) -> float:
    """The z for which (1 + z)^(-1/z) is this depletion, which must be above 1/e."""
    return float(largest_passing(lambda z: (1 + z) ** (-1 / z) <= msy_depletion, 0.0, 100.0, rounds=10))


class ProductionFit(NamedTuple):
    """The best fit to each row of a batch. The first axis of every field is the rows."""

    catch_share: Array
    """The reference catch over K."""
    depletion: Array
    """B / K at the start of each year, and of the year after the last."""
    cpue: Array
    """The fitted CPUE of each year."""
    deviations: Array
    """Each year's change in log biomass that growth and catch do not explain."""
    sigma: Array
    """The standard deviation of log CPUE about the fit."""
    cost: Array
    """Minus the log likelihood, apart from a constant, with the anchor's penalty."""
    converged: Array


class _Terms(NamedTuple):
    """The parts of the cost at given unknowns. Series are years by rows, so that a year's values lie together."""

    depletion: Array
    power: Array
    """Depletion to the power z."""
    expected: Array
    """Depletion at the year's end, before its deviation."""
    deviation: Array
    """Each year's deviation in log biomass, as a standard normal."""
    misfit: Array
    """Observed less fitted log CPUE, and 0 in a year with none."""
    variance: Array
    """The variance of the misfits: sigma squared."""
    off_anchor: Array
    """How far the reference years' log mean depletion is from the anchor's, in units of `ANCHOR_SD`."""


@dataclass(frozen=True)
class AnchoredProduction(LeastSquares):
    """A batch of production models to fit, one a row. Series are years by rows.

    With d = B / K, the catch C and a standard normal e, a year's step is

        d' = (d + r d (1 - d^z) - C / K) exp(process_sd e - process_sd^2 / 2)

    and CPUE is lognormal about q (d + d') / 2.
    """

    catch: Array
    """Each year's removals, as a multiple of the reference catch."""
    log_cpue: Array
    """The logarithm of each year's CPUE; NaN in a year with none."""
    in_reference: Array
    """Which years are reference years."""
    anchor: float
    """The mean depletion that the reference years must have."""
    r: float
    z: float
    process_sd: float
    holds_size: bool = False
    """Whether K stays at its starting value, as it does along a profile."""

    def fit(self, catch_share: Array | None = None) -> ProductionFit:
        """Fit every row. If `catch_share` is given, each row's reference catch over K is held at it."""
        problem = replace(self, holds_size=catch_share is not None)
        best = minimise(problem, self._start(catch_share), _TOLERANCE, _MOST_STEPS)
        with np.errstate(all="ignore"):  # a row that could not start is not converged
            terms = self._terms(best.unknowns, np.arange(len(best.cost)))
            deviations = np.log(terms.depletion[1:] / terms.expected)
            index = np.exp(best.unknowns[:, _LOG_Q]) * (terms.depletion[:-1] + terms.depletion[1:]) / 2
        return ProductionFit(
            catch_share=best.unknowns[:, _SHARE],
            depletion=terms.depletion.T,
            cpue=index.T,
            deviations=deviations.T,
            sigma=np.sqrt(terms.variance),
            cost=best.cost,
            converged=best.converged,
        )

    def _start(self, catch_share: Array | None) -> Array:
        """The unknowns that a search starts from: depletion at the anchor, or higher where a catch needs it."""
        if catch_share is None:  # no catch may then take over a quarter of a stock at the anchor
            catch_share = np.minimum(_FIRST_SHARE, self.anchor / 4 / self.catch.max(axis=0))
        next_catch = np.concatenate([self.catch[1:], self.catch[-1:]])
        log_depletion = np.log(np.maximum(self.anchor, _START_MARGIN * catch_share * next_catch))
        has_cpue = np.isfinite(self.log_cpue)
        log_q = np.where(has_cpue, self.log_cpue - log_depletion, 0.0).sum(axis=0) / has_cpue.sum(
            axis=0
        ).clip(1)
        return np.column_stack([catch_share, log_q, log_depletion.T])

    def _terms(self, unknowns: Array, rows: Array) -> _Terms:
        """The parts of the cost for these rows. Sigma is no unknown, but is estimated afresh from the misfits."""
        log_depletion = np.zeros((len(self.catch) + 1, len(rows)))
        log_depletion[1:] = unknowns[:, _LOG_DEPLETION].T
        depletion, power = np.exp(log_depletion), np.exp(self.z * log_depletion[:-1])
        grown = depletion[:-1] * (1 + self.r * (1 - power))
        expected = grown - unknowns[:, _SHARE] * self.catch[:, rows]
        deviation = (log_depletion[1:] - np.log(expected)) / self.process_sd + self.process_sd / 2
        log_cpue = self.log_cpue[:, rows]
        has_cpue = np.isfinite(log_cpue)
        log_index = unknowns[:, _LOG_Q] + np.log((depletion[:-1] + depletion[1:]) / 2)
        misfit = np.where(has_cpue, log_cpue - log_index, 0.0)
        variance = np.maximum(np.square(misfit).sum(axis=0) / has_cpue.sum(axis=0), LEAST_SIGMA**2)
        off_anchor = np.log(depletion[:-1][self.in_reference].mean(axis=0) / self.anchor) / ANCHOR_SD
        return _Terms(depletion, power, expected, deviation, misfit, variance, off_anchor)

    def cost(self, unknowns: Array, rows: Array) -> Array:
        terms, count = self._terms(unknowns, rows), np.isfinite(self.log_cpue[:, rows]).sum(axis=0)
        cpue_cost = count * np.log(terms.variance) + np.square(terms.misfit).sum(axis=0) / terms.variance
        return (cpue_cost + np.square(terms.deviation).sum(axis=0)) / 2 + terms.off_anchor**2

    def step(self, unknowns: Array, rows: Array) -> tuple[Array, Array]:
        """The Gauss-Newton step for these rows, and the gradient of the cost.

        The years are eliminated first. That leaves three equations: for K, q, and the anchor's pull.
        """
        terms, sd = self._terms(unknowns, rows), self.process_sd
        start, end = terms.depletion[:-1], terms.depletion[1:]
        weight = np.isfinite(self.log_cpue[:, rows]) / terms.variance
        # The slopes of each year's log index and deviation, against log depletion at its two ends and against K.
        index_start = start / (start + end)
        index_end = 1 - index_start
        deviation_start = -start * (1 + self.r * (1 - (1 + self.z) * terms.power)) / terms.expected / sd
        deviation_end = 1 / sd
        deviation_share = self.catch[:, rows] / terms.expected / sd * (not self.holds_size)
        in_reference = start * self.in_reference[:, None]
        anchor_slope = _by_year_end(in_reference / in_reference.sum(axis=0) / ANCHOR_SD, np.zeros_like(end))

        # The gradient and the normal equations: tridiagonal in the years, with a border for K and q.
        pull = weight * terms.misfit
        year_gradient = _by_year_end(
            terms.deviation * deviation_start - pull * index_start,
            terms.deviation * deviation_end - pull * index_end,
        )
        border_gradient = np.stack([(terms.deviation * deviation_share).sum(axis=0), -pull.sum(axis=0)])
        diagonal = _by_year_end(
            weight * index_start**2 + deviation_start**2, weight * index_end**2 + deviation_end**2
        )
        off_diagonal = (weight * index_start * index_end + deviation_start * deviation_end)[1:]
        with_share = _by_year_end(deviation_share * deviation_start, deviation_share * deviation_end)
        with_q = _by_year_end(weight * index_start, weight * index_end)
        columns = np.stack([with_share, with_q, anchor_slope, year_gradient], axis=1)
        solved = solve_tridiagonal(diagonal, off_diagonal, columns)

        # What is left once the years are eliminated: three equations, with their right-hand side.
        reduced = np.einsum("yir,yjr->rij", columns[:, :3], solved)
        corner = np.zeros((len(rows), 3, 4))
        corner[:, 0, 0] = np.square(deviation_share).sum(axis=0) + self.holds_size
        corner[:, 1, 1], corner[:, 2, 2] = weight.sum(axis=0), -1 / 2
        corner[:, :2, 3], corner[:, 2, 3] = border_gradient.T, terms.off_anchor
        border = _solve_each(corner - reduced)
        year_steps = np.einsum("yir,ri->yr", solved[:, :3], border) - solved[:, 3]
        gradient = np.concatenate([border_gradient, year_gradient + 2 * terms.off_anchor * anchor_slope])
        return np.column_stack([-border[:, :2], year_steps.T]), gradient.T


def _by_year_end(at_start: Array, at_end: Array) -> Array:
    """Add up, for each year's end, the terms of the two years that meet there. This overwrites `at_end`.

    Each year's end is the next one's start. The first year's start is K, and is no unknown.
    """
    at_end[:-1] += at_start[1:]
    return at_end


def _solve_each(augmented: Array) -> Array:
    """Solve a batch of linear systems, each with its right-hand side as its last column.

    A singular system gives NaN, since it would otherwise stop the whole batch.
    """
    matrix, right = augmented[..., :-1], augmented[..., -1:]
    is_solvable = np.abs(np.linalg.det(matrix)) > 0
    solution = np.full(right.shape, np.nan)
    solution[is_solvable] = np.linalg.solve(matrix[is_solvable], right[is_solvable])
    return solution[..., 0]
