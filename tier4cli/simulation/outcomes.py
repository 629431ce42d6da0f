"""Run trials, and sum up each over its replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.simulation.loop import Replicates, run
from tier4cli.simulation.plan import Trial
from tier4cli.simulation.statistics import LATE_YEARS, STATISTICS, Estimate

_SCATTERED_REPLICATES = 20
"""How many replicates are drawn as points around the rule's line."""
_IN_BRIEF = ("years_under_limit", "mean_catch", "catch_change", "years_reviewed", "no_answer", "shortfall")
"""The statistics of a brief trial, which has no trajectories."""


class Trajectory(NamedTuple):
    """A series by year: its median over the replicates, and the ends of the band around that."""

    median: Array
    low: Array
    high: Array


class ErrorSpread(NamedTuple):
    """An estimate's relative error, over the replicates that have one. `low` and `high` are the ends of the band."""

    median: float
    low: float
    high: float
    lower_quartile: float
    upper_quartile: float


@dataclass(frozen=True)
class Outcome:
    """One trial, summed up over its replicates."""

    years: Array
    years_before: int
    """How many of the years come before management begins."""
    statistics: dict[str, Estimate]
    trajectories: dict[str, Trajectory] = field(default_factory=dict)
    """Each series over all years, the past ones too."""
    scatter: tuple[Array, Array] = (np.zeros(0), np.zeros(0))
    """CPUE and RBC over their targets, in the late years of a few replicates. NaN without such targets."""
    estimate_errors: dict[str, ErrorSpread] = field(default_factory=dict)
    """The relative errors of the rule's estimates from the last year's lengths."""

    @property
    def managed_years(self) -> Array:
        return self.years[self.years_before :]

    def managed(self, name: str) -> Trajectory:
        """A series in the managed years alone."""
        return Trajectory(*(values[self.years_before :] for values in self.trajectories[name]))


def outcomes_of(bundle: Sequence[Trial], seed: int, replicates: int, band: float) -> list[Outcome]:
    """Run one of `Plan.bundles()`, and sum up each of its trials."""
    runs = run(bundle[0].model, [trial.settings for trial in bundle], seed, replicates, bundle[0].course)
    return [_outcome(trial, replicated, band) for trial, replicated in zip(bundle, runs, strict=True)]


def _outcome(trial: Trial, replicates: Replicates, band: float) -> Outcome:
    names = _IN_BRIEF if trial.course.is_brief else STATISTICS
    judged_by = trial.settings.changed(limit_depletion=trial.limit)
    statistics = {name: STATISTICS[name].formula(replicates, judged_by) for name in names}
    if trial.course.is_brief:
        return Outcome(replicates.years, replicates.years_before, statistics)
    median_and_band = [0.5, (1 - band) / 2, (1 + band) / 2]
    return Outcome(
        years=replicates.years,
        years_before=replicates.years_before,
        trajectories={
            name: Trajectory(*_yearly_quantiles(values, median_and_band))
            for name, values in replicates.series.items()
            if np.isfinite(values).any()
        },
        statistics=statistics,
        scatter=_scatter(trial, replicates),
        estimate_errors={
            name: ErrorSpread(*np.nanquantile(errors, [*median_and_band, 0.25, 0.75]))
            for name, errors in replicates.errors.items()
            if np.isfinite(errors).any()
        },
    )


def _scatter(trial: Trial, replicates: Replicates) -> tuple[Array, Array]:
    """Each late year's RBC over its target, paired with CPUE over its target in the last year of data behind it."""
    shown = np.s_[:_SCATTERED_REPLICATES, -LATE_YEARS:]
    data_year = replicates.advice["assessed_for"][shown] - given(trial.settings.simulation.advice_lag) - 1
    position = np.nan_to_num(data_year - replicates.years[0]).astype(int)  # with no advice there is no RBC
    cpue_ratio = np.take_along_axis(
        replicates.series["cpue_ratio"][:_SCATTERED_REPLICATES], position, axis=-1
    )
    return cpue_ratio.ravel(), replicates.advice["scaling"][shown].ravel()


def _yearly_quantiles(values: Array, shares: list[float]) -> Array:
    """Each year's quantiles, over the replicates that have a value in it.

    np.nanquantile takes a year at a time, which is slow, so it is given only the years that need it.
    """
    quantiles = np.quantile(values, shares, axis=0)
    is_known = np.isfinite(values)
    is_patchy = is_known.any(axis=0) & ~is_known.all(axis=0)
    if is_patchy.any():
        quantiles[:, is_patchy] = np.nanquantile(values[:, is_patchy], shares, axis=0)
    return quantiles
