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
LEAST_SIGMA = 0.01
"""At this the deviations are tracing the CPUE exactly, where the likelihood has no maximum."""
_FIRST_SHARE = 0.02
_TOLERANCE, _MOST_STEPS = 1e-8, 200
_SHARE, _LOG_Q, _LOG_DEPLETION = 0, 1, slice(2, None)


@cache
def shape_for(msy_depletion: float) -> float:
    """The z for which (1 + z)^(-1/z) is this depletion, which must be above 1/e."""
    return float(largest_passing(lambda z: (1 + z) ** (-1 / z) <= msy_depletion, 0.0, 100.0, rounds=10))


class ProductionFit(NamedTuple):
    """The first axis of each is the rows."""

    catch_share: Array
    """The reference catch over K."""
    depletion: Array
    """At the start of each year, and of the one after the last."""
    cpue: Array
    deviations: Array
    """Of log biomass, in each year."""
    sigma: Array
    cost: Array
    converged: Array


class _Terms(NamedTuple):
    """Years by rows, so that a year's values lie together."""

    depletion: Array
    power: Array
    """Depletion to the power z."""
    expected: Array
    """Depletion at the year's end, before its deviation."""
    deviation: Array
    misfit: Array
    """Of log CPUE, and 0 in a year with none."""
    variance: Array
    off_anchor: Array


@dataclass(frozen=True)
class AnchoredProduction(LeastSquares):
    """Series are years by rows."""

    catch: Array
    """As multiples of the reference catch."""
    log_cpue: Array
    """NaN in a year with none."""
    in_reference: Array
    anchor: float
    r: float
    z: float
    process_sd: float
    holds_size: bool = False

    def fit(self, catch_share: Array | None = None) -> ProductionFit:
        """With `catch_share`, each row's K is held where that puts it."""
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
        """At the anchor in every year, or higher where the next year's catch needs it."""
        if catch_share is None:
            catch_share = np.minimum(_FIRST_SHARE, self.anchor / 4 / self.catch.max(axis=0))
        following = np.concatenate([self.catch[1:], self.catch[-1:]])
        log_depletion = np.log(np.maximum(self.anchor, 1.2 * catch_share * following))
        known = np.isfinite(self.log_cpue)
        log_q = np.where(known, self.log_cpue - log_depletion, 0.0).sum(axis=0) / known.sum(axis=0).clip(1)
        return np.column_stack([catch_share, log_q, log_depletion.T])

    def _terms(self, unknowns: Array, rows: Array) -> _Terms:
        """Sigma is estimated afresh from the misfits, and so is never an unknown."""
        log_depletion = np.zeros((len(self.catch) + 1, len(rows)))
        log_depletion[1:] = unknowns[:, _LOG_DEPLETION].T
        depletion, power = np.exp(log_depletion), np.exp(self.z * log_depletion[:-1])
        grown = depletion[:-1] * (1 + self.r * (1 - power))
        expected = grown - unknowns[:, _SHARE] * self.catch[:, rows]
        deviation = (log_depletion[1:] - np.log(expected)) / self.process_sd + self.process_sd / 2
        log_cpue = self.log_cpue[:, rows]
        known = np.isfinite(log_cpue)
        log_index = unknowns[:, _LOG_Q] + np.log((depletion[:-1] + depletion[1:]) / 2)
        misfit = np.where(known, log_cpue - log_index, 0.0)
        variance = np.maximum(np.square(misfit).sum(axis=0) / known.sum(axis=0), LEAST_SIGMA**2)
        off_anchor = np.log(depletion[:-1][self.in_reference].mean(axis=0) / self.anchor) / ANCHOR_SD
        return _Terms(depletion, power, expected, deviation, misfit, variance, off_anchor)

    def cost(self, unknowns: Array, rows: Array) -> Array:
        terms, count = self._terms(unknowns, rows), np.isfinite(self.log_cpue[:, rows]).sum(axis=0)
        of_cpue = count * np.log(terms.variance) + np.square(terms.misfit).sum(axis=0) / terms.variance
        return (of_cpue + np.square(terms.deviation).sum(axis=0)) / 2 + terms.off_anchor**2

    def step(self, unknowns: Array, rows: Array) -> tuple[Array, Array]:
        """The years are eliminated first. That leaves three equations: for K, q, and the anchor's pull."""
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
        anchor_slope = _by_year_end(in_reference / in_reference.sum(axis=0) / ANCHOR_SD, 0 * end)

        pull = weight * terms.misfit
        of_years = _by_year_end(
            terms.deviation * deviation_start - pull * index_start,
            terms.deviation * deviation_end - pull * index_end,
        )
        of_border = np.stack([(terms.deviation * deviation_share).sum(axis=0), -pull.sum(axis=0)])
        diagonal = _by_year_end(
            weight * index_start**2 + deviation_start**2, weight * index_end**2 + deviation_end**2
        )
        beside = (weight * index_start * index_end + deviation_start * deviation_end)[1:]
        with_share = _by_year_end(deviation_share * deviation_start, deviation_share * deviation_end)
        with_q = _by_year_end(weight * index_start, weight * index_end)
        columns = np.stack([with_share, with_q, anchor_slope, of_years], axis=1)
        solved = solve_tridiagonal(diagonal, beside, columns)

        reduced = np.einsum("yir,yjr->rij", columns[:, :3], solved)
        corner = np.zeros((len(rows), 3, 4))
        corner[:, 0, 0] = np.square(deviation_share).sum(axis=0) + self.holds_size
        corner[:, 1, 1], corner[:, 2, 2] = weight.sum(axis=0), -1 / 2
        corner[:, :2, 3], corner[:, 2, 3] = of_border.T, terms.off_anchor
        border = _solve_each(corner - reduced)
        years = np.einsum("yir,ri->yr", solved[:, :3], border) - solved[:, 3]
        gradient = np.concatenate([of_border, of_years + 2 * terms.off_anchor * anchor_slope])
        return np.column_stack([-border[:, :2], years.T]), gradient.T


def _by_year_end(at_start: Array, at_end: Array) -> Array:
    """Each year's end is the next one's start. The first year's start is K, and no unknown."""
    at_end[:-1] += at_start[1:]
    return at_end


def _solve_each(augmented: Array) -> Array:
    """NaN for a system that is singular, which would otherwise stop the whole batch."""
    matrix, right = augmented[..., :-1], augmented[..., -1:]
    is_solvable = np.abs(np.linalg.det(matrix)) > 0
    solution = np.full(right.shape, np.nan)
    solution[is_solvable] = np.linalg.solve(matrix[is_solvable], right[is_solvable])
    return solution[..., 0]
