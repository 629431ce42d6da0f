"""Fit a length model to samples by multinomial likelihood, and put intervals on the estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tier4cli.population import Array
from tier4cli.population.length_models import AgeModel, LengthModel

_GREATEST_F_M = 50.0
_LARGEST_STEP = np.array([0.15, 1.0, 0.7])
_PRECISION = 1e-8
"""Stop when a step would gain less than this in log likelihood per fish."""
_MOST_STEPS = 80
_BATCH = 128
"""Samples evaluated together: enough to hide numpy's overheads, few enough to stay in the cache."""
_STARTS = ((0.12, 1.0), (0.02, 0.3), (0.45, 3.0))
"""Where to start: the share of the sample that is shorter than SL50, and F/M."""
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


def first_guess(model: LengthModel, counts: Array, start: tuple[float, float] = _STARTS[0]) -> Array:
    """Starting values from the left side of each sample."""
    share, f_m = start
    cumulative = counts.cumsum(axis=-1)
    shortest, middle, sl50 = (
        model.lengths[(cumulative >= each * cumulative[..., -1:]).argmax(axis=-1)] / model.linf
        for each in (0.01, 0.3, share)
    )
    spread = np.maximum(0.6 * (middle - shortest), model.width / model.linf)
    return np.clip(np.stack([sl50, np.log(spread), np.full_like(sl50, math.log1p(f_m))], -1), *bounds(model))


def fit(model: LengthModel, counts: Array) -> Fit:
    """Fit each sample (..., classes). One with fish in fewer than three classes cannot be fitted."""
    flat = counts.reshape(-1, model.classes).astype(float)
    theta, misfit = np.zeros((len(flat), 3)), np.full(len(flat), np.inf)
    converged = np.zeros(len(flat), dtype=bool)
    rows = np.flatnonzero(np.count_nonzero(flat, axis=-1) >= 3)
    low, high = bounds(model)
    for start in _STARTS:
        guess = first_guess(model, flat[rows], start)
        found = (
            _score(model, flat[rows], guess)
            if isinstance(model, AgeModel)
            else _search(model, flat[rows], guess)
        )
        better = np.where(found.converged == converged[rows], found.misfit < misfit[rows], found.converged)
        kept = rows[better]
        theta[kept], misfit[kept] = found.theta[better], found.misfit[better]
        converged[kept] = found.converged[better]
        # The other starts are for samples where this one failed, or ran to an edge other than F = 0.
        at_edge = (theta[rows, :2] <= low[:2]).any(axis=-1) | (theta[rows] >= high).any(axis=-1)
        rows = rows[~converged[rows] | at_edge]
        if not len(rows):
            break
    shape = counts.shape[:-1]
    return Fit(theta.reshape(*shape, 3), misfit.reshape(shape), converged.reshape(shape))


def _score(model: AgeModel, counts: Array, theta: Array) -> Fit:
    """Fisher scoring with step halving, for all samples together. Each leaves the batch as it converges."""
    low, high = bounds(model)
    shares = counts / counts.sum(axis=-1, keepdims=True)
    best, step = theta.copy(), np.zeros_like(theta)
    misfit, converged = np.full(len(theta), np.inf), np.zeros(len(theta), dtype=bool)
    active = np.arange(len(theta))
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        trial = np.clip(best[active] + step[active], low, high)
        batches = [slice(first, first + _BATCH) for first in range(0, len(active), _BATCH)]
        parts = [_evaluate(model, shares[active[batch]], trial[batch]) for batch in batches]
        value, gradient, information = (np.concatenate(each) for each in zip(*parts, strict=True))
        improved = value <= misfit[active]
        step[active[~improved]] /= 2
        moved, trial, gradient = active[improved], trial[improved], gradient[improved]
        best[moved], misfit[moved] = trial, value[improved]
        free = ~(((trial <= low) & (gradient < 0)) | ((trial >= high) & (gradient > 0)))
        full = np.linalg.solve(_among(information[improved], free), (gradient * free)[..., None])[..., 0]
        step[moved] = full / np.maximum(np.abs(full / _LARGEST_STEP).max(axis=-1, keepdims=True), 1.0)
        converged[moved] = (full * gradient).sum(axis=-1) < _PRECISION
        active = active[~converged[active] & (np.abs(step[active]).max(axis=-1) > 1e-9)]
    return Fit(best, misfit, converged)


def _evaluate(model: AgeModel, shares: Array, theta: Array) -> tuple[Array, Array, Array]:
    """Per fish: the negative log likelihood, the score and the Fisher information."""
    expected, slopes = model.catch_and_slopes(theta)
    expected /= expected.sum(axis=-1, keepdims=True)
    by_sample = slopes.transpose(1, 0, 2)
    weighted = (slopes * expected).transpose(1, 0, 2)
    mean_slope = np.vecdot(by_sample, expected[:, None])
    information = (
        np.vecdot(weighted[:, :, None], by_sample[:, None]) - mean_slope[:, :, None] * mean_slope[:, None]
    )
    gradient = np.vecdot(by_sample, shares[:, None]) - mean_slope
    return -np.vecdot(shares, np.log(expected)), gradient, information


def _among(information: Array, free: Array) -> Array:
    """An information matrix that leaves the other parameters alone, and can always be inverted."""
    both = free[..., :, None] & free[..., None, :]
    return np.where(both, information, np.eye(3)) + 1e-10 * np.eye(3)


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

    def slopes(function: Callable[[Array], Array]) -> Array:
        return np.stack(
            [(function(theta + nudge) - function(theta)) / _NUDGE for nudge in _NUDGE * np.eye(3)]
        )

    expected = model.composition(theta)
    by_class = slopes(lambda each: np.log(model.composition(each)))
    information = fish[..., None, None] * np.einsum("a...l,b...l,...l->...ab", by_class, by_class, expected)
    free = np.ones(theta.shape, dtype=bool)
    free[..., 1] = theta[..., 1] > bounds(model)[0][1]
    covariance = np.linalg.inv(_among(information, free)) * (free[..., None] & free[..., None, :])

    def around(function: Callable[[Array], Array]) -> tuple[Array, Array]:
        gradient = slopes(function)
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
