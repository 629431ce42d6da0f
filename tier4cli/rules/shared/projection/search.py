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
_PRECISION, _ROUGH_PRECISION = 1e-3, 2e-3
"""Where a search stops, as a share of its answer: for an RBC, and for the ends of its interval."""
_MOST_HALVINGS = 60
_REACH = 1.5
"""How many standard errors each way a search is repeated, to measure the RBC's error. One alone is too noisy."""
FEWEST_BEYOND = 10
"""The draws needed on each side of an answer. With fewer, the reach runs off the end of the sample."""


class Trials:
    """Tries catches on random draws, and remembers each draw's results so as not to run it needlessly.

    `fails` is given a catch and the positions of some draws, and says which of them fail.
    """

    def __init__(self, fails: Callable[[float, Array], Array], draws: int) -> None:
        self._fails, self._draws = fails, draws
        self._passed_at, self._failed_at = np.full(draws, -np.inf), np.full(draws, np.inf)

    def failing(self, catch: float) -> float:
        """The share of draws that fail at this catch."""
        unknown = np.flatnonzero((self._passed_at < catch) & (catch < self._failed_at))
        if len(unknown):
            failed = self._fails(catch, unknown)
            self._failed_at[unknown[failed]], self._passed_at[unknown[~failed]] = catch, catch
        return float(np.mean(self._failed_at <= catch))

    def reach(self, allowed: float, low: float, high: float) -> Array:
        """The catches, from `low` to `high`, that an unlucky and a lucky set of draws would give.

        `allowed` is the share of draws that may fail. Luck moves it by `_REACH` binomial standard errors.
        """
        margin = _REACH * math.sqrt(allowed * (1 - allowed) / self._draws)
        shares = (max(allowed - margin, 0.0), allowed + margin)
        return np.array([self._rough_answer(share, low, high) for share in shares])

    def _rough_answer(self, allowed: float, low: float, high: float) -> float:
        return bisect(lambda catch: self.failing(catch) <= allowed, low, high, _ROUGH_PRECISION, halvings=1)


def is_measurable(allowed: float, failing: float, draws: int) -> bool:
    """Whether enough draws lie beyond an answer for its Monte Carlo error to be measured.

    `allowed` is the share of draws that may fail, and `failing` is the share that do. They differ when the answer
    is held at a bound.
    """
    beyond = min(max(allowed, failing), 1 - min(allowed, failing))
    return not below(beyond * draws, FEWEST_BEYOND)


def standard_error(reach: Array) -> Array:
    """One standard error of an answer, in catch, from the two ends that `Trials.reach` gives."""
    return np.diff(reach)[0] / (2 * _REACH)


def bisect(
    passes: Callable[[float], bool],
    low: float,
    high: float,
    precision: float = _PRECISION,
    halvings: int = _HALVINGS,
) -> float:
    """The largest value from `low` to `high` that passes, or `low` if none does.

    The range is halved at least `halvings` times, and then until the step is within `precision` of the answer.
    """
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
