"""Fit a length model to samples by multinomial likelihood."""

import math
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.length_information import among, information
from tier4cli.population.length_models import AgeModel, LengthModel
from tier4cli.population.length_starts import SHAPES, Shape, grid_of, shape_guess

_LARGEST_STEP = np.array([0.15, 1.0, 0.7])
_PRECISION = 1e-7
"""Stop when a step would gain less than this in log likelihood per fish."""
_MOST_STEPS = 80
_BATCH = 512
"""Samples fitted together: enough to hide numpy's overheads, few enough to stay in the cache."""


class Fit(NamedTuple):
    theta: Array
    misfit: Array
    converged: Array


def fit(model: LengthModel, counts: Array) -> Fit:
    """Fit each sample (..., classes). One with fish in fewer than three classes cannot be fitted."""
    flat, leading = counts.reshape(-1, model.classes).astype(float), counts.shape[:-1]
    parts = [_fit_batch(model, flat[first : first + _BATCH]) for first in range(0, len(flat), _BATCH)]
    theta, misfit, converged = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    return Fit(theta.reshape(*leading, 3), misfit.reshape(leading), converged.reshape(leading))


def _fit_batch(model: LengthModel, counts: Array) -> Fit:
    theta, misfit = np.zeros((len(counts), 3)), np.full(len(counts), np.inf)
    converged = np.zeros(len(counts), dtype=bool)
    rows = np.flatnonzero(np.count_nonzero(counts, axis=-1) >= 3)
    low, high = model.bounds
    for shape in (None, *SHAPES):
        if not len(rows):
            break
        attempt = _from_start(model, counts[rows], shape)
        better = np.where(
            attempt.converged == converged[rows], attempt.misfit < misfit[rows], attempt.converged
        )
        kept = rows[better]
        theta[kept], misfit[kept] = attempt.theta[better], attempt.misfit[better]
        converged[kept] = attempt.converged[better]
        # The later starts are only for samples whose fit has failed, or has run to an edge.
        at_edge = (theta[rows, :2] <= low[:2]).any(axis=-1) | (theta[rows] >= high).any(axis=-1)
        rows = rows[~converged[rows] | at_edge]
    return Fit(theta, misfit, converged)


def _from_start(model: LengthModel, counts: Array, shape: Shape | None) -> Fit:
    """With no `shape`, each sample starts from the best point of the grid."""
    grid = grid_of(model)
    points = None if shape else grid.best(counts)
    theta = shape_guess(model, counts, shape) if shape else grid.theta[points]
    if not isinstance(model, AgeModel):
        return _search(model, counts, theta)
    return _climb(model, counts, theta, information(model, theta) if shape else grid.information[points])


def _climb(model: AgeModel, counts: Array, theta: Array, curvature: Array) -> Fit:
    """BFGS with step halving, for all samples together. Each leaves the batch as it converges.

    The curvature starts as the Fisher information. Fisher scoring alone zigzags for hundreds of steps on a
    stock that is far from equilibrium, as simulated stocks often are.
    """
    low, high = model.bounds
    shares = counts / counts.sum(axis=-1, keepdims=True)
    best = Fit(theta.copy(), np.full(len(theta), np.inf), np.zeros(len(theta), dtype=bool))
    rows = np.arange(len(theta))
    misfit, score = model.misfit_and_score(theta, shares)
    reach = np.ones((len(theta), 1))
    for _ in range(_MOST_STEPS):
        free = ~(((theta <= low) & (score < 0)) | ((theta >= high) & (score > 0)))
        step = np.linalg.solve(among(curvature, free), (score * free)[..., None])[..., 0]
        is_done = np.vecdot(step, score) < _PRECISION
        step *= reach / np.maximum(np.abs(step / _LARGEST_STEP).max(axis=-1, keepdims=True), 1.0)
        trial = np.minimum(np.maximum(theta + step, low), high)
        best.theta[rows], best.misfit[rows], best.converged[rows] = trial, misfit, is_done
        if is_done.all():
            break
        if is_done.any():
            rows, shares, theta, trial, misfit, score, curvature, reach = (
                values[~is_done] for values in (rows, shares, theta, trial, misfit, score, curvature, reach)
            )
        new_misfit, new_score = model.misfit_and_score(trial, shares)
        curvature = _updated(curvature, trial - theta, score - new_score)
        is_better = (new_misfit <= misfit)[:, None]
        theta, score = np.where(is_better, trial, theta), np.where(is_better, new_score, score)
        misfit, reach = np.minimum(misfit, new_misfit), np.where(is_better, 1.0, reach / 2)
    return best


def _updated(curvature: Array, step: Array, change: Array) -> Array:
    """The BFGS update for a step and its change in gradient, with Powell's damping to keep it positive."""
    foreseen = np.vecdot(curvature, step[:, None])
    expected, achieved = np.vecdot(step, foreseen)[:, None] + 1e-300, np.vecdot(step, change)[:, None]
    trust = 0.8 * expected / np.maximum(expected - achieved, 0.8 * expected)
    change, achieved = trust * change + (1 - trust) * foreseen, trust * achieved + (1 - trust) * expected
    return (
        curvature
        + (change / achieved)[:, None] * change[..., None]
        - (foreseen / expected)[:, None] * foreseen[..., None]
    )


def _search(model: LengthModel, counts: Array, theta: Array) -> Fit:
    """Nelder-Mead on the LBSPR package's objective, whose penalty keeps SL50 away from Linf."""
    from scipy.optimize import minimize  # slow to import, and only this model needs it

    beta_function = math.exp(math.lgamma(5) + math.lgamma(0.01) - math.lgamma(5.01))

    def objective(trial: Array, observed: Array) -> float:
        ratio = (model.composition(trial) + 1e-6) / (observed / observed.sum() + 1e-6)
        u = trial[0]
        penalty = u if u >= 1 else u**4 * (1 - u) ** -0.99 / beta_function
        return float(-(observed * np.log(ratio)).sum() * (1 + penalty) / observed.sum())

    limits = list(zip(*model.bounds, strict=True))
    options = {"xatol": 1e-5, "fatol": 1e-10, "maxiter": 2000}
    results = [
        minimize(objective, guess, (observed,), "Nelder-Mead", bounds=limits, options=options)
        for observed, guess in zip(counts, theta, strict=True)
    ]
    return Fit(
        np.array([result.x for result in results]).reshape(-1, 3),
        np.array([result.fun for result in results]),
        np.array([result.success for result in results], dtype=bool),
    )
