"""How much a length sample says about each parameter, and the intervals that follow."""

from collections.abc import Callable

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.length_models import LengthModel

_Z_95 = 1.959964
_NUDGE = 1e-5


def _slopes(function: Callable[[Array], Array], theta: Array) -> Array:
    """The derivatives by each parameter, along a new first axis."""
    values = np.stack([function(theta + nudge) for nudge in _NUDGE * np.eye(4, 3)])
    return (values[:3] - values[3]) / _NUDGE


def information(model: LengthModel, theta: Array) -> Array:
    """The Fisher information of one fish."""
    by_class = np.moveaxis(_slopes(lambda trial: 2 * np.sqrt(model.composition(trial)), theta), 0, -2)
    return by_class @ by_class.swapaxes(-1, -2)


def among(curvature: Array, free: Array) -> Array:
    """A curvature that leaves the other parameters alone, and can always be inverted."""
    both = free[..., :, None] & free[..., None, :]
    return np.where(both, curvature, np.eye(3)) + 1e-10 * np.eye(3)


def intervals(model: LengthModel, theta: Array, fish: Array) -> dict[str, tuple[Array, Array]]:
    """95% intervals for SL50, SL95, F/M and SPR, by the delta method from the Fisher information."""
    free = np.ones(theta.shape, dtype=bool)
    free[..., 1] = theta[..., 1] > model.bounds[0][1]
    covariance = np.linalg.inv(among(fish[..., None, None] * information(model, theta), free)) * (
        free[..., None] & free[..., None, :]
    )

    def around(function: Callable[[Array], Array]) -> tuple[Array, Array]:
        gradient = _slopes(function, theta)
        variance = np.einsum("a...,...ab,b...->...", gradient, covariance, gradient)
        margin = _Z_95 * np.sqrt(np.maximum(variance, 0.0))
        return function(theta) - margin, function(theta) + margin

    def floored(ends: tuple[Array, Array]) -> tuple[Array, Array]:
        return np.maximum(ends[0], 0.0), ends[1]

    f_low, f_high = floored(around(lambda trial: trial[..., 2]))
    least, most = floored(around(lambda trial: -np.log(model.spr(trial))))
    return {
        "sl50": floored(around(lambda trial: model.natural(trial)[0])),
        "sl95": floored(around(lambda trial: model.natural(trial)[1])),
        "f_m": (np.expm1(f_low), np.expm1(np.minimum(f_high, 20.0))),
        "spr": (np.exp(-most), np.exp(-least)),
    }
