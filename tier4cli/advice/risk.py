"""Whether advice is safe: the share of simulated years under the limit, against the share that is allowed."""

import math
from enum import StrEnum
from typing import NamedTuple

from tier4cli.base.series import above

STANDARD_ERRORS = 2
"""A difference is claimed only if it is more than this many of its Monte Carlo standard errors."""


class Verdict(StrEnum):
    """How a risk stands to the risk limit."""

    MEETS = "meets"
    FAILS = "fails"
    TOO_CLOSE = "too-close"


class Risk(NamedTuple):
    """The share of simulated years that a stock spends under its limit."""

    value: float
    error: float
    """One Monte Carlo standard error, or NaN if there is only one replicate."""
    allowed: float
    """The `risk_limit`."""

    @property
    def meets_limit(self) -> bool:
        return not above(self.value, self.allowed)

    @property
    def verdict(self) -> Verdict:
        if math.isnan(self.error) or abs(self.value - self.allowed) < STANDARD_ERRORS * self.error:
            return Verdict.TOO_CLOSE
        return Verdict.MEETS if self.meets_limit else Verdict.FAILS


class Outlook(NamedTuple):
    """What a simulation of its first scenario says of a stock."""

    year: int
    """The year after the data."""
    chance_under_limit: float
    """The chance that the stock starts that year under its limit."""
    risk: Risk
    years: int
    """How many years were simulated."""
    replicates: int
    variation: str
    """The setting for how much the stock varies, on which the risk rests: `process_sd` or `sigma_r`."""
