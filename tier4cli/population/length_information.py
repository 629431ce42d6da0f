"""How much a length sample says about each parameter, and the intervals that follow."""

from collections.abc import Callable

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.length_models import LengthModel

_Z_95 = 1.959964
_NUDGE = 1e-5
_RIDGE = 1e-10
_GREATEST_LOG_F_M = 20.0
"""Keeps the upper end of F/M finite where a sample says nothing about it."""


def _slopes(function: Callable[[Array], Array], theta: Array) -> Array:
    """A function's derivatives by each part of theta, along a new first axis."""
    nudged = np.stack([function(theta + nudge) for nudge in _NUDGE * np.eye(3)])
    return (nudged - function(theta)) / _NUDGE


def information(model: LengthModel, theta: Array) -> Array:
    """The Fisher information of one fish: a 3 by 3 matrix for each theta.

    For a multinomial it is the sum, over the classes, of the products of the slopes of 2 sqrt(share).
    """
    by_class = np.moveaxis(_slopes(lambda trial: 2 * np.sqrt(model.composition(trial)), theta), 0, -2)
    return by_class @ by_class.swapaxes(-1, -2)


def among_free(curvature: Array, free: Array) -> Array:
    """A curvature among the `free` parameters only, with the identity for the rest. It can always be inverted."""
    both = free[..., :, None] & free[..., None, :]
    return np.where(both, curvature, np.eye(3)) + _RIDGE * np.eye(3)


def intervals(model: LengthModel, theta: Array, fish: Array) -> dict[str, tuple[Array, Array]]:
    """95% intervals for SL50, SL95, F/M and SPR, by the delta method from the Fisher information."""
    free = np.ones(theta.shape, dtype=bool)
    free[..., 1] = theta[..., 1] > model.bounds[0][1]  # knife-edged selectivity is taken as known
    both_free = free[..., None] & free[..., None, :]
    of_sample = fish[..., None, None] * information(model, theta)
    covariance = np.linalg.inv(among_free(of_sample, free)) * both_free

    def interval(function: Callable[[Array], Array]) -> tuple[Array, Array]:
        """The interval of a function of theta that cannot be negative."""
        gradient = _slopes(function, theta)
        variance = np.einsum("a...,...ab,b...->...", gradient, covariance, gradient)
        estimate, margin = function(theta), _Z_95 * np.sqrt(np.maximum(variance, 0.0))
        return np.maximum(estimate - margin, 0.0), estimate + margin

    log_f_low, log_f_high = interval(lambda trial: trial[..., 2])
    least_loss, most_loss = interval(lambda trial: -np.log(model.spr(trial)))
    return {
        "sl50": interval(lambda trial: model.natural(trial)[0]),
        "sl95": interval(lambda trial: model.natural(trial)[1]),
        "f_m": (np.expm1(log_f_low), np.expm1(np.minimum(log_f_high, _GREATEST_LOG_F_M))),
        "spr": (np.exp(-most_loss), np.exp(-least_loss)),
    }
