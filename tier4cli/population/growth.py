"""Length at age, and the curves that depend on length."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array

LN_19 = math.log(19)
LONGEST = 1.5
"""Length classes reach this multiple of Linf (Hordyk et al. 2015)."""
LARGEST_EXPONENT = 200.0
"""A logistic curve's exponent is held under this, so that a sharp curve does not overflow."""

# scipy has this function, but takes longer to import than we take to run.
_erfc = np.vectorize(math.erfc, otypes=[float])


def von_bertalanffy(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> Array:
    """Mean length at an age in years, in the units of `linf`."""
    return linf * np.maximum(-np.expm1(-k * (np.asarray(age) - t0)), 0.0)


def logistic(length: ArrayLike, l50: ArrayLike, l95: ArrayLike) -> Array:
    """The share mature, selected or retained at a length: 0.5 at `l50` and 0.95 at `l95`."""
    exponent = -LN_19 * np.subtract(length, l50) / np.subtract(l95, l50)
    return 1 / (1 + np.exp(np.minimum(exponent, LARGEST_EXPONENT)))


def age_length_key(mean_length: Array, cv: float, edges: Array) -> Array:
    """The share of each age in each length class, for normal lengths. The end classes take the tails."""
    spread = np.maximum(cv * mean_length, 1e-12)[..., None]
    share_longer = _erfc((edges[1:-1] - mean_length[..., None]) / (spread * math.sqrt(2))) / 2
    return -np.diff(share_longer, prepend=1.0, append=0.0, axis=-1)


def midpoints(edges: Array) -> Array:
    """The middle of each class, given the edges of the classes."""
    return (edges[:-1] + edges[1:]) / 2
