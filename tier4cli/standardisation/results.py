"""What a standardisation found. It holds nothing about any one record, vessel or place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning
from tier4cli.standardisation.records import Distribution, Drop
from tier4cli.standardisation.residuals import ResidualSummary

NORMAL_95 = 1.959963984540054


class Model(NamedTuple):
    """One of the lognormal sequence, named for its last term. AIC is NaN if it has a parameter a record."""

    term: str
    parameters: int
    rss: float
    aic: float
    adj_r2: float


class Influence(NamedTuple):
    term: str
    overall: float
    trend: float
    by_year: Array
    """How many times higher the raw catch rate is for that year's mix of the term's levels."""


class IndexEstimate(NamedTuple):
    """An index with a mean of 1, and the covariance of its logarithms."""

    cpue: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Standardisation:
    distribution: Distribution
    years: Array
    cpue: Array
    covariance: Array
    """Of the logarithms of `cpue`."""
    geomean: Array
    """Of the positive catch rates."""
    records: Array
    vessels: Array | None
    terms: tuple[str, ...]
    """Of the model that gave the index."""
    models: tuple[Model, ...]
    influence: tuple[Influence, ...]
    residuals: ResidualSummary
    drops: tuple[Drop, ...]
    warnings: tuple[CodedWarning, ...]

    @property
    def model(self) -> str:
        return self.terms[-1]

    @property
    def is_delta(self) -> bool:
        return self.distribution != "lognormal"

    @property
    def is_clustered(self) -> bool:
        return self.vessels is not None and not self.is_delta

    @property
    def se_log(self) -> Array:
        return np.sqrt(self.covariance.diagonal())

    @property
    def cv(self) -> Array:
        return np.sqrt(np.expm1(self.covariance.diagonal()))

    @property
    def limits(self) -> tuple[Array, Array]:
        """95%, for each year."""
        return self.cpue * np.exp(-NORMAL_95 * self.se_log), self.cpue * np.exp(NORMAL_95 * self.se_log)


def scaled(logarithms: Array) -> Array:
    """Their exponentials, with a mean of 1."""
    index = np.exp(logarithms - logarithms.max())
    return index / index.mean()


def rescaling(cpue: Array) -> Array:
    """G = Id - 1 I' / T: how the logarithms of an index with a mean of 1 move with those before scaling."""
    return np.eye(len(cpue)) - cpue / len(cpue)
