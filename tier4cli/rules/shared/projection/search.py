"""The largest catch at which few enough draws fail a test, and its Monte Carlo error.

A draw that passes at one catch passes at any smaller one, and one that fails, fails at any larger. So as a
search narrows, only the draws whose own turning point lies inside it are run again.
"""

import math
from collections.abc import Callable

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import below

_HALVINGS = 14
_PRECISION, _ROUGHLY = 1e-3, 2e-3
"""As shares of the answer: for an RBC, and for the ends of its interval."""
_MOST_HALVINGS = 60
_REACH = 1.5
"""The standard errors each way over which an answer's own is measured. One alone gives a noisy measure."""
FEWEST_BEYOND = 10
"""The draws needed on each side of an answer. With fewer, the reach runs off the end of the sample."""


class Trials:
    """`fails` is given a catch and the positions of some draws, and says which of them fail."""

    def __init__(self, fails: Callable[[float, Array], Array], draws: int) -> None:
        self._fails, self._draws = fails, draws
        self._passed_at, self._failed_at = np.full(draws, -np.inf), np.full(draws, np.inf)

    def failing(self, catch: float) -> float:
        """The share of draws that fail."""
        unknown = np.flatnonzero((self._passed_at < catch) & (catch < self._failed_at))
        if len(unknown):
            failed = self._fails(catch, unknown)
            self._failed_at[unknown[failed]], self._passed_at[unknown[~failed]] = catch, catch
        return float(np.mean(self._failed_at <= catch))

    def reach(self, allowed: float, low: float, high: float) -> Array:
        """The answers that an unlucky and a lucky set of draws would give, if this share may fail."""
        margin = _REACH * math.sqrt(allowed * (1 - allowed) / self._draws)
        shares = (max(allowed - margin, 0.0), allowed + margin)
        return np.array([self._roughly(share, low, high) for share in shares])

    def _roughly(self, allowed: float, low: float, high: float) -> float:
        return bisect(lambda catch: self.failing(catch) <= allowed, low, high, _ROUGHLY, halvings=1)


def is_measurable(allowed: float, failing: float, draws: int) -> bool:
    """Whether an answer's error can be known. One that a bound holds has another share failing than is allowed."""
    beyond = min(max(allowed, failing), 1 - min(allowed, failing))
    return not below(beyond * draws, FEWEST_BEYOND)


def standard_error(reach: Array) -> Array:
    return np.diff(reach)[0] / (2 * _REACH)


def bisect(
    passes: Callable[[float], bool],
    low: float,
    high: float,
    precision: float = _PRECISION,
    halvings: int = _HALVINGS,
) -> float:
    """The largest value from `low` to `high` that passes, or `low` if none does."""
    answer, step, has_failed = low, high - low, False
    for count in range(1, _MOST_HALVINGS):
        step /= 2
        if passes(answer + step):
            answer += step
        else:
            has_failed = True
        if count >= halvings and (step <= precision * answer or not passes(answer)):
            break
    return answer if has_failed or not passes(high) else high
