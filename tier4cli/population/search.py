"""Find where a yes-or-no test changes its answer, trying several values at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array


def largest_passing(
    passes: Callable[[Array], Array], low: ArrayLike, high: ArrayLike, *, trials: int = 31, rounds: int = 5
) -> Array:
    """The largest value between `low` and `high` that passes, for a test that smaller values pass.

    `passes` is given `trials` values along a new first axis. Each round narrows the range by a factor of
    `trials` + 1, so one trial is bisection. The answer is `low` if nothing passes.
    """
    start, width = np.broadcast_arrays(np.asarray(low, dtype=float), np.subtract(high, low))
    for _ in range(rounds):
        width = width / (trials + 1)
        values = start + np.multiply.outer(np.arange(1, trials + 1), width)
        passes_before_first_failure = np.cumprod(passes(values), axis=0).sum(axis=0)
        start = start + width * passes_before_first_failure
    return start
