"""The yearly review of a TAC in force. Each test works on any leading axes, so that a simulation can apply it.

A figure that is not known is NaN, and meets no test.
"""

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.base.series import above, below
from tier4cli.model.settings.groups import DecisionSettings

TESTS = ("limit", "fall", "overcatch")
"""The tests' names, in the order in which they are reported."""


def has_reached_limit(below_limit: ArrayLike, rbc_then: ArrayLike) -> Array:
    """Whether the stock is at or below its limit, and its RBC was not already 0 when the TAC was agreed."""
    return np.logical_and(below_limit, np.not_equal(rbc_then, 0))


def has_fallen(rbc: ArrayLike, rbc_then: ArrayLike, settings: DecisionSettings) -> Array:
    """Whether the RBC is more than `review_fall` under what it was when the TAC was agreed."""
    return below(rbc, np.multiply(rbc_then, 1 - settings.review_fall))


def is_overcaught(caught: ArrayLike, tac: ArrayLike, settings: DecisionSettings) -> Array:
    """Whether a year's catch was more than `review_overcatch` above its TAC."""
    return above(caught, np.multiply(tac, 1 + settings.review_overcatch))
