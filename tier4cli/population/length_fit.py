"""Fit a length model to samples by multinomial likelihood."""

import math
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.length_information import among_free, information
from tier4cli.population.length_models import AgeModel, LengthModel
from tier4cli.population.length_starts import SHAPES, Shape, grid_of, shape_guess

_LARGEST_STEP = np.array([0.15, 1.0, 0.7])
"""The furthest that one step may move each part of theta."""
_PRECISION = 1e-7
"""Stop when a step would gain less than this in log likelihood per fish."""
_MOST_STEPS = 80
_FEWEST_CLASSES = 3
_DAMPING = 0.8
"""Powell's: one update may take away no more than this share of the curvature along a step."""
_BATCH = 512
"""Samples fitted together: enough to hide numpy's overheads, few enough to stay in the cache."""


class Fit(NamedTuple):
    """The fit of each sample. `LengthModel.natural` turns `theta` into SL50, SL95 and F/M."""

    theta: Array
    misfit: Array
    """What was minimised, per fish. It is infinite for a sample that could not be fitted."""
    converged: Array


def fit(model: LengthModel, counts: Array) -> Fit:
    """Fit each sample (..., classes). One with fish in fewer than three classes cannot be fitted."""
    flat, leading = counts.reshape(-1, model.classes).astype(float), counts.shape[:-1]
    parts = [_fit_batch(model, flat[start : start + _BATCH]) for start in range(0, len(flat), _BATCH)]
    theta, misfit, converged = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    return Fit(theta.reshape(*leading, 3), misfit.reshape(leading), converged.reshape(leading))


def _fit_batch(model: LengthModel, counts: Array) -> Fit:
    """Fit from one start after another. A fit that converged beats one that did not, and then the closer wins."""
    theta, misfit = np.zeros((len(counts), 3)), np.full(len(counts), np.inf)
    converged = np.zeros(len(counts), dtype=bool)
    rows = np.flatnonzero(np.count_nonzero(counts, axis=-1) >= _FEWEST_CLASSES)
    low, high = model.bounds
    for shape in (None, *SHAPES):
        if len(rows) == 0:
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
    """Fit each sample from the start that `shape` reads off it, or with None, from the best point of the grid."""
    grid = grid_of(model)
    if shape is None:
        points = grid.best(counts)
        theta = grid.theta[points]
    else:
        theta = shape_guess(model, counts, shape)
    if not isinstance(model, AgeModel):
        return _fit_by_nelder_mead(model, counts, theta)
    curvature = grid.information[points] if shape is None else information(model, theta)
    return _fit_by_bfgs(model, counts, theta, curvature)


def _fit_by_bfgs(model: AgeModel, counts: Array, theta: Array, curvature: Array) -> Fit:
    """BFGS with step halving, for all samples together. Each leaves the batch as it converges.

    The curvature starts as the Fisher information. Fisher scoring alone zigzags for hundreds of steps on a
    stock that is far from equilibrium, as simulated stocks often are.
    """
    low, high = model.bounds
    shares = counts / counts.sum(axis=-1, keepdims=True)
    best = Fit(theta.copy(), np.full(len(theta), np.inf), np.zeros(len(theta), dtype=bool))
    rows = np.arange(len(theta))
    misfit, score = model.misfit_and_score(theta, shares)
    reach = np.ones((len(theta), 1))  # the share of a full step that each sample takes
    for _ in range(_MOST_STEPS):
        is_pinned = ((theta <= low) & (score < 0)) | ((theta >= high) & (score > 0))
        free = ~is_pinned
        step = np.linalg.solve(among_free(curvature, free), (score * free)[..., None])[..., 0]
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
        curvature = _updated_curvature(curvature, trial - theta, score - new_score)
        is_better = (new_misfit <= misfit)[:, None]
        theta, score = np.where(is_better, trial, theta), np.where(is_better, new_score, score)
        misfit, reach = np.minimum(misfit, new_misfit), np.where(is_better, 1.0, reach / 2)
    return best


def _updated_curvature(curvature: Array, step: Array, change: Array) -> Array:
    """The BFGS update for a step and its change in gradient, with Powell's damping to keep it positive."""
    foreseen = np.vecdot(curvature, step[:, None])
    expected, achieved = np.vecdot(step, foreseen)[:, None] + 1e-300, np.vecdot(step, change)[:, None]
    trust = _DAMPING * expected / np.maximum(expected - achieved, _DAMPING * expected)
    change, achieved = trust * change + (1 - trust) * foreseen, trust * achieved + (1 - trust) * expected
    return (
        curvature
        + (change / achieved)[:, None] * change[..., None]
        - (foreseen / expected)[:, None] * foreseen[..., None]
    )


def _fit_by_nelder_mead(model: LengthModel, counts: Array, theta: Array) -> Fit:
    """Nelder-Mead on the LBSPR package's objective, whose penalty keeps SL50 away from Linf."""
    from scipy.optimize import minimize  # slow to import, and only this model needs it

    beta_function = math.exp(math.lgamma(5) + math.lgamma(0.01) - math.lgamma(5.01))

    def objective(trial: Array, observed: Array) -> float:
        ratio = (model.composition(trial) + 1e-6) / (observed / observed.sum() + 1e-6)
        sl50 = trial[0]  # over Linf. Below 1, the penalty is the density of a Beta(5, 0.01) distribution.
        penalty = sl50 if sl50 >= 1 else sl50**4 * (1 - sl50) ** -0.99 / beta_function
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
