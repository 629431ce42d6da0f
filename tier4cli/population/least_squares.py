"""Gauss-Newton for a batch of least-squares problems. Each row is solved as it would be alone."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array

_MOST_HALVINGS = 20
_NUDGE = 1e-6


class LeastSquares(ABC):
    """A batch of problems to minimise.

    Each method is given a row of `unknowns` for some of the problems, and `rows` says which problems those are.
    """

    @abstractmethod
    def cost(self, unknowns: Array, rows: Array) -> Array:
        """Minus the log density of each row. It is not finite where the unknowns are impossible."""

    @abstractmethod
    def step(self, unknowns: Array, rows: Array) -> tuple[Array, Array]:
        """The Gauss-Newton step, which solves the normal equations, and the gradient of the cost."""


class Residuals(LeastSquares):
    """One problem, known only by its residuals. Its rows are different starting points."""

    @abstractmethod
    def residuals(self, unknowns: Array) -> Array:
        """Rows by residuals, each in standard deviations."""

    def cost(self, unknowns: Array, rows: Array | None = None) -> Array:
        return np.square(self.residuals(unknowns)).sum(axis=-1) / 2

    def normal_equations(self, unknowns: Array) -> tuple[Array, Array]:
        """J'J and the gradient of the cost, where J is the Jacobian of the residuals.

        One batch of the model gives the whole of J: each row as it is, and then with each unknown nudged in turn.
        """
        count = unknowns.shape[-1]
        nudged = unknowns[:, None] + _NUDGE * np.eye(count + 1, count, k=-1)
        residuals = self.residuals(nudged.reshape(-1, count)).reshape(len(unknowns), count + 1, -1)
        slopes = (residuals[:, 1:] - residuals[:, :1]) / _NUDGE
        return slopes @ slopes.mT, (slopes @ residuals[:, 0, :, None])[..., 0]

    def step(self, unknowns: Array, rows: Array) -> tuple[Array, Array]:
        curvature, gradient = self.normal_equations(unknowns)
        return -np.linalg.solve(curvature, gradient[..., None])[..., 0], gradient


class Minimum(NamedTuple):
    """Where the search of each row ended."""

    unknowns: Array
    cost: Array
    converged: Array


def minimise(problem: LeastSquares, start: Array, tolerance: float, most_steps: int) -> Minimum:
    """Minimise the cost of each row from its start.

    A step is halved until it lowers the cost. A row has converged once a step promises less than `tolerance`.
    """
    unknowns, rows = start.copy(), np.arange(len(start))
    converged = np.zeros(len(start), dtype=bool)
    with np.errstate(all="ignore"):  # a step may try the impossible, which is then not taken
        cost = problem.cost(unknowns, rows)
        rows = rows[np.isfinite(cost)]
        for _ in range(most_steps):
            if len(rows) == 0:
                break
            step, gradient = problem.step(unknowns[rows], rows)
            promised = -(step * gradient).sum(axis=-1) / 2
            converged[rows] = np.abs(promised) < tolerance
            is_going = promised >= tolerance
            rows = _descend(problem, unknowns, cost, rows[is_going], step[is_going])
    return Minimum(unknowns, cost, converged)


def _descend(problem: LeastSquares, unknowns: Array, cost: Array, rows: Array, step: Array) -> Array:
    """Take as much of each row's step as lowers its cost, in place. Gives the rows that moved."""
    waiting = rows
    for _ in range(_MOST_HALVINGS):
        if len(waiting) == 0:
            break
        trial = unknowns[waiting] + step
        trial_cost = problem.cost(trial, waiting)
        is_lower = trial_cost < cost[waiting]
        unknowns[waiting[is_lower]], cost[waiting[is_lower]] = trial[is_lower], trial_cost[is_lower]
        waiting, step = waiting[~is_lower], step[~is_lower] / 2
    return np.setdiff1d(rows, waiting, assume_unique=True)


def solve_tridiagonal(diagonal: Array, beside: Array, right: Array) -> Array:
    """Solve symmetric positive definite tridiagonal systems, by Thomas's algorithm.

    `beside` holds the entries next to the diagonal. The first axis of each array runs along the diagonal.
    """
    pivots, solution = diagonal.copy(), right.copy()
    factors = np.empty_like(beside)
    for row in range(len(beside)):
        factors[row] = beside[row] / pivots[row]
        pivots[row + 1] -= factors[row] * beside[row]
        solution[row + 1] -= factors[row] * solution[row]
    solution /= pivots[:, None]
    for row in reversed(range(len(beside))):
        solution[row] -= factors[row] * solution[row + 1]
    return solution
