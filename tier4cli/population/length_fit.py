"""Fit a length model to samples by multinomial likelihood, and put intervals on the estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tier4cli.population import Array
from tier4cli.population.length_models import AgeModel, LengthModel

_GREATEST_F_M = 50.0
_LARGEST_STEP = np.array([0.15, 1.0, 0.7])
_PRECISION = 1e-7
"""Stop when a step would gain less than this in log likelihood per fish."""
_MOST_STEPS = 80
_BATCH = 256
"""Samples evaluated together: enough to hide numpy's overheads, few enough to stay in the cache."""
_STARTS = ((0.12, 0.6, 1.0), (0.7, 3.0, 4.0), (0.02, 0.6, 0.3))
"""Where to start: the share of the sample under SL50; SL95 - SL50, in widths of its left side; and F/M."""
_LIGHT_FISHING = 0.2
"""A fit with ln(1 + F/M) under this may have a better rival: heavy fishing, with a slowly rising selectivity."""
_Z_95 = 1.959964
_NUDGE = 1e-5


@dataclass(frozen=True)
class Fit:
    theta: Array
    misfit: Array
    converged: Array


def bounds(model: LengthModel) -> tuple[Array, Array]:
    """Selectivity can be no sharper than the classes can show."""
    sharpest = math.log(model.width / model.linf / 10)
    return np.array([0.0, sharpest, 0.0]), np.array([1.5, 0.0, math.log1p(_GREATEST_F_M)])


def first_guess(model: LengthModel, counts: Array, start: tuple[float, float, float] = _STARTS[0]) -> Array:
    """Starting values from the left side of each sample."""
    share, widths, f_m = start
    cumulative = counts.cumsum(axis=-1)
    shortest, middle, sl50 = (
        model.lengths[(cumulative >= each * cumulative[..., -1:]).argmax(axis=-1)] / model.linf
        for each in (0.01, 0.3, share)
    )
    spread = np.maximum(widths * (middle - shortest), model.width / model.linf)
    return np.clip(np.stack([sl50, np.log(spread), np.full_like(sl50, math.log1p(f_m))], -1), *bounds(model))


def fit(model: LengthModel, counts: Array) -> Fit:
    """Fit each sample (..., classes). One with fish in fewer than three classes cannot be fitted."""
    flat = counts.reshape(-1, model.classes).astype(float)
    theta, misfit = np.zeros((len(flat), 3)), np.full(len(flat), np.inf)
    converged = np.zeros(len(flat), dtype=bool)
    rows = np.flatnonzero(np.count_nonzero(flat, axis=-1) >= 3)
    low, high = bounds(model)
    for start in _STARTS:
        if not len(rows):
            break
        guess = first_guess(model, flat[rows], start)
        found = (
            _climb(model, flat[rows], guess)
            if isinstance(model, AgeModel)
            else _search(model, flat[rows], guess)
        )
        better = np.where(found.converged == converged[rows], found.misfit < misfit[rows], found.converged)
        kept = rows[better]
        theta[kept], misfit[kept] = found.theta[better], found.misfit[better]
        converged[kept] = found.converged[better]
        # The other starts are for samples where this one failed, or ran to an edge, or may have a rival.
        at_edge = (theta[rows, :2] <= low[:2]).any(axis=-1) | (theta[rows] >= high).any(axis=-1)
        is_light = (theta[rows, 2] < _LIGHT_FISHING) & (start == _STARTS[0])
        rows = rows[~converged[rows] | at_edge | is_light]
    shape = counts.shape[:-1]
    return Fit(theta.reshape(*shape, 3), misfit.reshape(shape), converged.reshape(shape))


def _climb(model: AgeModel, counts: Array, theta: Array) -> Fit:
    """BFGS with step halving, for all samples together. Each leaves the batch as it converges.

    The curvature starts as the Fisher information. Fisher scoring alone zigzags for hundreds of steps on a
    stock that is far from equilibrium, as simulated stocks often are.
    """
    low, high = bounds(model)
    shares = counts / counts.sum(axis=-1, keepdims=True)
    found = Fit(theta.copy(), np.full(len(theta), np.inf), np.zeros(len(theta), dtype=bool))
    rows = np.arange(len(theta))
    misfit, score = _in_batches(model.misfit_and_score, theta, shares)
    curvature = _starting_information(model, theta)
    reach = np.ones((len(theta), 1))
    for _ in range(_MOST_STEPS):
        free = ~(((theta <= low) & (score < 0)) | ((theta >= high) & (score > 0)))
        step = np.linalg.solve(_among(curvature, free), (score * free)[..., None])[..., 0]
        is_done = np.vecdot(step, score) < _PRECISION
        step *= reach / np.maximum(np.abs(step / _LARGEST_STEP).max(axis=-1, keepdims=True), 1.0)
        trial = np.minimum(np.maximum(theta + step, low), high)
        found.theta[rows], found.misfit[rows], found.converged[rows] = trial, misfit, is_done
        if is_done.all():
            break
        if is_done.any():
            rows, shares, theta, trial, misfit, score, curvature, reach = (
                each[~is_done] for each in (rows, shares, theta, trial, misfit, score, curvature, reach)
            )
        new_misfit, new_score = _in_batches(model.misfit_and_score, trial, shares)
        curvature = _updated(curvature, trial - theta, score - new_score)
        is_better = (new_misfit <= misfit)[:, None]
        theta, score = np.where(is_better, trial, theta), np.where(is_better, new_score, score)
        misfit, reach = np.minimum(misfit, new_misfit), np.where(is_better, 1.0, reach / 2)
    return found


def _in_batches(
    function: Callable[[Array, Array], tuple[Array, Array]], *arrays: Array
) -> tuple[Array, Array]:
    starts = range(0, len(arrays[0]), _BATCH)
    parts = [function(*(each[first : first + _BATCH] for each in arrays)) for first in starts]
    one, other = (np.concatenate(each) for each in zip(*parts, strict=True))
    return one, other


def _starting_information(model: LengthModel, theta: Array) -> Array:
    """First guesses lie on the classes' midpoints, so many samples share one."""
    distinct, which = np.unique(theta, axis=0, return_inverse=True)
    return information(model, distinct)[which.ravel()]


def _updated(curvature: Array, step: Array, change: Array) -> Array:
    """The BFGS update for a step and its change in gradient, with Powell's damping to keep it positive."""
    foreseen = np.vecdot(curvature, step[:, None])
    expected, found = np.vecdot(step, foreseen)[:, None] + 1e-300, np.vecdot(step, change)[:, None]
    trust = 0.8 * expected / np.maximum(expected - found, 0.8 * expected)
    change, found = trust * change + (1 - trust) * foreseen, trust * found + (1 - trust) * expected
    return (
        curvature
        + (change / found)[:, None] * change[..., None]
        - (foreseen / expected)[:, None] * foreseen[..., None]
    )


def _slopes(function: Callable[[Array], Array], theta: Array) -> Array:
    """The derivatives by each parameter, along a new first axis."""
    values = np.stack([function(theta + nudge) for nudge in _NUDGE * np.eye(4, 3)])
    return (values[:3] - values[3]) / _NUDGE


def information(model: LengthModel, theta: Array) -> Array:
    """The Fisher information of one fish."""
    by_class = np.moveaxis(_slopes(lambda each: 2 * np.sqrt(model.composition(each)), theta), 0, -2)
    return by_class @ by_class.swapaxes(-1, -2)


def _among(curvature: Array, free: Array) -> Array:
    """A curvature that leaves the other parameters alone, and can always be inverted."""
    both = free[..., :, None] & free[..., None, :]
    return np.where(both, curvature, np.eye(3)) + 1e-10 * np.eye(3)


def _search(model: LengthModel, counts: Array, theta: Array) -> Fit:
    """Nelder-Mead on the LBSPR package's objective, whose penalty keeps SL50 away from Linf."""
    from scipy.optimize import minimize  # slow to import, and only this model needs it

    beta_function = math.exp(math.lgamma(5) + math.lgamma(0.01) - math.lgamma(5.01))

    def objective(trial: Array, observed: Array) -> float:
        ratio = (model.composition(trial) + 1e-6) / (observed / observed.sum() + 1e-6)
        u = trial[0]
        penalty = u if u >= 1 else u**4 * (1 - u) ** -0.99 / beta_function
        return float(-(observed * np.log(ratio)).sum() * (1 + penalty) / observed.sum())

    limits = list(zip(*bounds(model), strict=True))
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


def intervals(model: LengthModel, theta: Array, fish: Array) -> dict[str, tuple[Array, Array]]:
    """95% intervals for SL50, SL95, F/M and SPR, by the delta method from the Fisher information."""

    free = np.ones(theta.shape, dtype=bool)
    free[..., 1] = theta[..., 1] > bounds(model)[0][1]
    covariance = np.linalg.inv(_among(fish[..., None, None] * information(model, theta), free)) * (
        free[..., None] & free[..., None, :]
    )

    def around(function: Callable[[Array], Array]) -> tuple[Array, Array]:
        gradient = _slopes(function, theta)
        variance = np.einsum("a...,...ab,b...->...", gradient, covariance, gradient)
        margin = _Z_95 * np.sqrt(np.maximum(variance, 0.0))
        return function(theta) - margin, function(theta) + margin

    def floored(ends: tuple[Array, Array]) -> tuple[Array, Array]:
        return np.maximum(ends[0], 0.0), ends[1]

    f_low, f_high = floored(around(lambda each: each[..., 2]))
    least, most = floored(around(lambda each: -np.log(model.spr(each))))
    return {
        "sl50": floored(around(lambda each: model.natural(each)[0])),
        "sl95": floored(around(lambda each: model.natural(each)[1])),
        "f_m": (np.expm1(f_low), np.expm1(np.minimum(f_high, 20.0))),
        "spr": (np.exp(-most), np.exp(-least)),
    }
