"""The Baranov catch equation, and its inverse for several fleets at once."""

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array

GREATEST_F = 3.0
"""A fleet's greatest yearly fishing mortality. Catch that needs more cannot be supplied, and is not taken."""
SUPPLIED = 0.999
"""A catch counts as taken if this much of it was."""

_LAST_GAP = 1e-6
"""Each of Newton's steps squares the relative gap, so one from here leaves F right to about 1e-12."""
_MOST_STEPS = 40


def mean_survival(z: ArrayLike) -> Array:
    """The mean share alive during a time step with total mortality `z`, which is above zero."""
    return -np.expm1(np.negative(z)) / z


def baranov(biomass: ArrayLike, f: ArrayLike, m: float) -> Array:
    """The catch from a biomass at the start of the year, with yearly rates `f` and `m`."""
    return np.multiply(biomass, f) * mean_survival(np.add(f, m))


def fishing_mortality(
    numbers: Array, landings: Array, m: Array, selectivity: Array, landed_weight: Array, greatest: float
) -> Array:
    """The F of each fleet that lands these weights, or `greatest` for a fleet that cannot.

    Newton's method on the Baranov equation. `numbers` is (..., classes) and `landings` is (..., fleets);
    `selectivity` and `landed_weight` are (fleets, classes).
    """
    fleets = len(selectivity)
    identity = np.eye(fleets)
    cross = (landed_weight[:, None] * selectivity).reshape(fleets**2, -1).T
    f = np.minimum(landings / ((numbers * mean_survival(m)) @ landed_weight.T + 1e-200), greatest)
    for _ in range(_MOST_STEPS):
        z = m + f @ selectivity
        alive = mean_survival(z)
        available = (numbers * alive) @ landed_weight.T + 1e-200
        gap = landings / available - f
        free = (f < greatest) | (gap < 0)
        gap = np.where(free, gap, 0.0)
        is_last = (np.abs(gap) <= _LAST_GAP * f).all()
        thinning = ((numbers * (1 - alive * z - alive) / z) @ cross).reshape(*f.shape, fleets)
        jacobian = identity + thinning * (free * f / available)[..., None]
        step = gap / jacobian[..., 0] if fleets == 1 else np.linalg.solve(jacobian, gap[..., None])[..., 0]
        f = np.where(landings > 0, np.clip(f + step, 0.0, greatest), 0.0)
        if is_last:
            break
    return f


def f_for_share(share: Array, m: float) -> Array:
    """The yearly F that catches this share of a biomass."""
    one = np.ones((1, 1))
    return fishing_mortality(np.ones(1), np.asarray(share)[..., None], np.array([m]), one, one, np.inf)[
        ..., 0
    ]
