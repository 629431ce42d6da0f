"""What a standardisation found. It holds nothing about any one record, vessel or place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning
from tier4cli.standardisation.fishing import FishingHistory
from tier4cli.standardisation.records import DELTA_MODELS, Distribution, Drop
from tier4cli.standardisation.residuals import ResidualSummary

NORMAL_95 = 1.959963984540054
"""The standard deviations each way that hold 95% of a normal distribution."""


@dataclass(frozen=True, eq=False)
class Model:
    """One model of the lognormal sequence, named for its last term.

    Its AIC and adjusted r² are NaN if it has as many parameters as records.
    """

    term: str
    parameters: int
    rss: float
    aic: float
    adj_r2: float
    index: Array
    """The index that this model would give."""


class Influence(NamedTuple):
    """How far a term's changing mix of levels moves the raw catch rate away from the index."""

    term: str
    overall: float
    """The typical size of the influence in a year, as a proportion."""
    trend: float
    """The influence's proportional change from one calendar year to the next."""
    by_year: Array
    """How many times higher the raw catch rate is for that year's mix of the term's levels."""


class Move(NamedTuple):
    """How far another model would move an index, as proportions of it. Both are scaled to a mean of 1."""

    year: int
    """The year that would move most."""
    greatest: float
    recent: float
    """The move in the mean of the last four years."""


class LogbookCheck(NamedTuple):
    """One check of the records, by another model than that of the index."""

    name: str
    """The code of the warning that it gives if it fails."""
    tried: str
    """The other model, as in "Gear as a term". It is blank if there was none to try."""
    found: str
    """A sentence on what was found, or on why nothing was tried."""
    move: Move | None = None
    passed: bool = True
    setting: str = ""
    """What to set in order to see the other model's index, as in "terms = Vessel, Gear"."""
    column: str = ""
    """The heading of the column that was tried, if one was."""


class IndexEstimate(NamedTuple):
    """An index with a mean of 1, and the covariance of its logarithms."""

    cpue: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Standardisation:
    """A yearly index of CPUE with a mean of 1, its errors, and the models that gave it."""

    distribution: Distribution
    years: Array
    cpue: Array
    covariance: Array
    """The covariance of the logarithms of `cpue`."""
    geomean: Array
    """The index from Year alone: the geometric mean of the positive catch rates, corrected and scaled."""
    records: Array
    """How many records were fitted in each year."""
    vessels: Array | None
    """How many vessels fished in each year, if the logbook names them."""
    terms: tuple[str, ...]
    """The terms of the model that gave the index."""
    models: tuple[Model, ...]
    influence: tuple[Influence, ...]
    residuals: ResidualSummary
    fishing: FishingHistory
    drops: tuple[Drop, ...]
    warnings: tuple[CodedWarning, ...]
    checks: tuple[LogbookCheck, ...] = ()
    """Every check that was made, whether or not it passed. A size class has none of its own."""

    @property
    def model(self) -> str:
        """The name of the model that gave the index, which is that of its last term."""
        return self.terms[-1]

    @property
    def is_delta(self) -> bool:
        return self.distribution in DELTA_MODELS

    @property
    def is_clustered(self) -> bool:
        """Whether the errors allow for the likeness of one vessel's shots in one year."""
        return self.vessels is not None and self.distribution == "lognormal"

    @property
    def se_log(self) -> Array:
        """The standard error of the logarithm of `cpue`. It is NaN in a year whose index is 0."""
        return np.where(self.cpue > 0, np.sqrt(self.covariance.diagonal()), np.nan)

    @property
    def correlation(self) -> Array:
        """The correlation of the years' errors."""
        matrix: Array = np.nan_to_num(self.covariance / np.outer(self.se_log, self.se_log))
        return matrix + np.diag(self.cpue == 0)

    @property
    def cv(self) -> Array:
        return np.sqrt(np.expm1(self.se_log**2))

    @property
    def limits(self) -> tuple[Array, Array]:
        """The lower and the upper 95% limit of each year's index."""
        return self.cpue * np.exp(-NORMAL_95 * self.se_log), self.cpue * np.exp(NORMAL_95 * self.se_log)


def scaled(logarithms: Array) -> Array:
    """Return the exponentials of some logarithms, scaled to a mean of 1."""
    index = np.exp(logarithms - logarithms.max())
    return index / index.mean()


def rescaling(cpue: Array) -> Array:
    """Return G, the derivatives of a scaled index's logarithms by the logarithms before scaling.

    For an index I of T years with a mean of 1, G = Id - 1 I' / T.
    """
    return np.eye(len(cpue)) - cpue / len(cpue)
