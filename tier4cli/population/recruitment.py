"""Expected recruits from a spawning biomass, and the lognormal errors around them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array


@dataclass(frozen=True)
class BevertonHolt:
    """The Beverton-Holt curve, in terms of steepness (Little et al. 2011, equation 2).

    `r0` is unfished recruitment. It may be an array, to try many stock sizes at once.
    """

    r0: Array | float
    unfished_per_recruit: float
    steepness: float

    def __call__(self, spawners: Array) -> Array:
        h, unfished = self.steepness, self.r0 * self.unfished_per_recruit
        return 4 * h * self.r0 * spawners / (unfished * (1 - h) + spawners * (5 * h - 1) + 1e-300)

    def equilibrium(self, per_recruit: Array) -> Array:
        """The recruitment that replaces itself, given each recruit's lifetime spawning biomass."""
        h, spr = self.steepness, per_recruit / self.unfished_per_recruit
        return np.maximum(self.r0 * (4 * h * spr - (1 - h)) / ((5 * h - 1) * spr), 0.0)


@dataclass(frozen=True)
class Ricker:
    """The Ricker curve: R = alpha S exp(-beta S), for a spawning biomass S in tonnes."""

    alpha: float
    beta: float

    def __call__(self, spawners: Array) -> Array:
        return self.alpha * spawners * np.exp(-self.beta * spawners)

    def equilibrium(self, per_recruit: Array) -> Array:
        """The recruitment that replaces itself, given each recruit's lifetime spawning biomass."""
        return np.maximum(np.log(self.alpha * per_recruit) / (self.beta * per_recruit), 0.0)


def lognormal(normal: ArrayLike, sigma: Array | float) -> Array:
    """Multipliers with a mean of one, from standard normal draws."""
    return np.exp(sigma * np.asarray(normal) - sigma**2 / 2)


def log_spread(cv: ArrayLike) -> Array:
    """The log-scale standard deviation of a lognormal with this CV."""
    return np.sqrt(np.log1p(np.square(cv)))


def autocorrelated(normal: Array, correlation: float) -> Array:
    """Standard normal draws made into an AR(1) series along the last axis, keeping their variance."""
    series = normal.copy()
    if correlation == 0:
        return series
    for year in range(1, normal.shape[-1]):
        series[..., year] = (
            correlation * series[..., year - 1] + np.sqrt(1 - correlation**2) * normal[..., year]
        )
    return series
