"""The Baranov catch equation, and its inverse for several fleets at once."""

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array

GREATEST_F = 3.0
"""A fleet's greatest yearly fishing mortality. Catch that needs more cannot be supplied, and is not taken."""
SUPPLIED = 0.999
"""A catch counts as taken if this share of it was."""
TRACE = 1e-200
"""Added to an amount of fish that is to be divided by, so that an empty stock gives no NaN."""

_LAST_GAP = 1e-6
"""Each of Newton's steps squares the relative gap, so one from here leaves F right to about 1e-12."""
_MOST_STEPS = 40
"""Only NaN uses them all. Five fleets take up to 7, and one that takes every fish about 20."""
_MOST_TAKEN = 0.9
"""The first guess assumes no greater a share of the fish to be taken, since at 1 it would be infinite."""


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

    It is found by Newton's method on the Baranov equation. `numbers` is (..., classes) and `landings` is
    (..., fleets); `selectivity` and `landed_weight` are (fleets, classes). Rates are for one time step.
    """
    fleets = len(selectivity)
    identity = np.eye(fleets)
    overlap = (landed_weight[:, None] * selectivity).reshape(fleets**2, -1).T  # classes by pairs of fleets
    f = _first_guess(numbers, landings, m, selectivity, landed_weight, greatest)
    for _ in range(_MOST_STEPS):
        z = m + f @ selectivity
        alive = mean_survival(z)
        available = (numbers * alive) @ landed_weight.T + TRACE
        gap = landings / available - f
        is_free = (f < greatest) | (gap < 0)
        gap *= is_free
        is_last = (np.abs(gap) <= _LAST_GAP * f).all()
        # The derivative of the weight available to each fleet by each fleet's F.
        thinning = ((numbers * (1 - alive * z - alive) / z) @ overlap).reshape(*f.shape, fleets)
        jacobian = identity + thinning * (is_free * f / available)[..., None]
        step = gap / jacobian[..., 0] if fleets == 1 else np.linalg.solve(jacobian, gap[..., None])[..., 0]
        f = np.where(landings > 0, np.minimum(np.maximum(f + step, 0.0), greatest), 0.0)
        if is_last:
            break
    return f


def _first_guess(
    numbers: Array, landings: Array, m: Array, selectivity: Array, landed_weight: Array, greatest: float
) -> Array:
    """Where Newton's method starts: each fleet's landings, over what it would have available with no fishing.

    With several fleets a step is costly, so the guess also allows for the fish that they take. If they take a
    share U of a fleet's fish, its F is about -ln(1 - U) / U times as great. That saves a step or two.
    """
    alive = mean_survival(m)
    available = (numbers * alive) @ landed_weight.T + TRACE
    rate = np.minimum(landings / available, greatest)
    if len(selectivity) == 1:
        return rate
    exposed = 2 * (alive - np.exp(-m)) / m  # 1 where m is 0; the fish that die early cannot be taken
    taken = (numbers * (rate @ selectivity)) @ (exposed * landed_weight).T / available
    taken = np.minimum(taken + TRACE, _MOST_TAKEN)
    return np.minimum(rate * np.log1p(-taken) / -taken, greatest)


def f_for_share(share: Array, m: float) -> Array:
    """The yearly F that catches this share of a biomass."""
    biomass, selectivity, weight = np.ones(1), np.ones((1, 1)), np.ones((1, 1))
    by_fleet = fishing_mortality(
        biomass, np.asarray(share)[..., None], np.array([m]), selectivity, weight, np.inf
    )
    return by_fleet[..., 0]
