"""The batched Gauss-Newton search, and its linear algebra."""

import numpy as np
from pytest import approx

from tier4cli.population.least_squares import Residuals, minimise, solve_tridiagonal


class Rosenbrock(Residuals):
    def residuals(self, unknowns):
        x, y = unknowns.T
        return np.column_stack([10 * (y - x**2), 1 - x])


def test_each_start_finds_the_minimum_whatever_becomes_of_the_others():
    best = minimise(Rosenbrock(), np.array([[-1.2, 1], [np.nan, 0], [3, -2]]), 1e-12, 100)
    assert best.converged.tolist() == [True, False, True]
    assert best.unknowns[::2] == approx(np.ones((2, 2)), abs=1e-5)


def test_a_search_that_runs_out_of_steps_has_not_converged():
    assert not minimise(Rosenbrock(), np.array([[-1.2, 1]]), 1e-12, 2).converged.any()


def test_a_tridiagonal_solution_is_the_dense_one():
    generator = np.random.default_rng(1)
    diagonal, beside, right = (
        3 + generator.random((6, 2)),
        generator.random((5, 2)),
        generator.random((6, 3, 2)),
    )
    solved = solve_tridiagonal(diagonal, beside, right)
    for row in range(2):
        matrix = np.diag(diagonal[:, row]) + np.diag(beside[:, row], 1) + np.diag(beside[:, row], -1)
        assert solved[..., row] == approx(np.linalg.solve(matrix, right[..., row]))
