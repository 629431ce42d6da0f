"""What a simulation found, and its form in the JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT, __version__
from tier4cli.base.warning_codes import Reviewed, reviewed
from tier4cli.simulation.conditioning import conditioning_record
from tier4cli.simulation.loop import Replicates, run
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.statistics import LATE_YEARS, STATISTICS, Estimate

_SCATTERED_REPLICATES = 20
"""How many replicates are drawn as points around the rule's line."""


class _Lapse(NamedTuple):
    """A way in which management can fail in a year, and its warning."""

    statistic: str
    warning: CodedWarning
    """The code, and the opening of the message."""
    tolerated: float
    """The share of years that draws no warning."""


_LAPSES = (
    _Lapse("no_answer", CodedWarning("no-answer", "The rule gave no answer, and last year's stood,"), 0.0),
    _Lapse(
        "shortfall",
        CodedWarning("catch-not-supplied", "The stock could not supply the TAC, so less was taken,"),
        0.01,
    ),
)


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
    trajectories: dict[str, Trajectory]
    """Each series over all years, the past ones too."""
    statistics: dict[str, Estimate]
    scatter: tuple[Array, Array]
    """CPUE and RBC over their targets, in the late years of a few replicates. NaN without such targets."""
    estimate_errors: dict[str, ErrorSpread]
    """The relative errors of the rule's estimates from the last year's lengths."""

    @property
    def managed_years(self) -> Array:
        return self.years[self.years_before :]

    def managed(self, name: str) -> Trajectory:
        """A series in the managed years alone."""
        return Trajectory(*(values[self.years_before :] for values in self.trajectories[name]))


def outcomes_of(bundle: Sequence[Trial], seed: int, replicates: int, band: float) -> list[Outcome]:
    """Run one of `Plan.bundles()`, and sum up each of its trials."""
    runs = run(bundle[0].model, [trial.settings for trial in bundle], seed, replicates, bundle[0].real)
    return [_outcome(trial, replicated, band) for trial, replicated in zip(bundle, runs, strict=True)]


def _outcome(trial: Trial, replicates: Replicates, band: float) -> Outcome:
    median_and_band = [0.5, (1 - band) / 2, (1 + band) / 2]
    return Outcome(
        years=replicates.years,
        years_before=replicates.years_before,
        trajectories={
            name: Trajectory(*_yearly_quantiles(values, median_and_band))
            for name, values in replicates.series.items()
            if np.isfinite(values).any()
        },
        statistics={
            name: statistic.formula(replicates, trial.settings) for name, statistic in STATISTICS.items()
        },
        scatter=_scatter(trial, replicates),
        estimate_errors={
            name: ErrorSpread(*np.nanquantile(errors, [*median_and_band, 0.25, 0.75]))
            for name, errors in replicates.errors.items()
            if np.isfinite(errors).any()
        },
    )


def _scatter(trial: Trial, replicates: Replicates) -> tuple[Array, Array]:
    """Each late year's RBC over its target, paired with CPUE over its target in the last year of data behind it."""
    simulation = trial.settings.simulation
    since_first_advice = np.arange(simulation.simulation_years) - given(simulation.advice_lag)
    assessed = np.maximum(since_first_advice - since_first_advice % given(simulation.assess_every), 0)
    cpue_ratio = replicates.series["cpue_ratio"][:, replicates.years_before - 1 + assessed]
    shown = np.s_[:_SCATTERED_REPLICATES, -LATE_YEARS:]
    return cpue_ratio[shown].ravel(), replicates.advice["scaling"][shown].ravel()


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


@dataclass(frozen=True)
class Results:
    """A plan, and the outcome of each of its trials. Iterating gives each trial with its outcome."""

    plan: Plan
    outcomes: Sequence[Outcome]

    def __iter__(self) -> Iterator[tuple[Trial, Outcome]]:
        return zip(self.plan.trials, self.outcomes, strict=True)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        return self._reviewed().open

    @property
    def accepted_warnings(self) -> tuple[CodedWarning, ...]:
        return self._reviewed().accepted

    def _reviewed(self) -> Reviewed:
        """Every warning of the plan, its trials and their outcomes, each once."""
        of_trials = [warning for trial in self.plan.trials for warning in trial.warnings]
        every = dict.fromkeys([*self.plan.warnings, *of_trials, *self._lapse_warnings()])
        return reviewed(every, [trial.settings.about.accepted_warnings for trial in self.plan.trials])

    def _lapse_warnings(self) -> Iterator[CodedWarning]:
        for lapse in _LAPSES:
            shares = {
                self.plan.label_of(trial): outcome.statistics[lapse.statistic].value
                for trial, outcome in self
            }
            affected = [scenario for scenario, share in shares.items() if share > lapse.tolerated]
            if not affected:
                continue
            worst = max(affected, key=lambda scenario: shares[scenario])
            message = f'{lapse.warning.message} in {100 * shares[worst]:.2g}% of years in scenario "{worst}"'
            if len(affected) > 1:
                message += f", and less often in {text.counted(len(affected) - 1, 'other')}"
            yield CodedWarning(lapse.warning.code, f"{message}.")

    def statistics_rows(self) -> list[dict[str, Any]]:
        """A row for each scenario and statistic."""
        return [
            {"scenario": trial.name, "statistic": name, **plain(estimate)}
            for trial, outcome in self
            for name, estimate in outcome.statistics.items()
        ]

    def trajectory_rows(self) -> list[dict[str, Any]]:
        """A row for each scenario, trajectory and projected year."""
        return [
            {
                "scenario": trial.name,
                "trajectory": name,
                "year": year,
                "median": median,
                "low": low,
                "high": high,
            }
            for trial, outcome in self
            for name in outcome.trajectories
            for year, median, low, high in zip(
                *plain([outcome.managed_years, *outcome.managed(name)]), strict=True
            )
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints."""
        plan = self.plan
        scenarios = [
            {
                "name": trial.name,
                "description": trial.description,
                "rule": trial.settings.rule.name,
                "years": outcome.managed_years,
                "statistics": outcome.statistics,
                "trajectories": {name: outcome.managed(name) for name in outcome.trajectories},
                "estimate_errors": outcome.estimate_errors,
                "settings": trial.settings_used(),
            }
            for trial, outcome in self
        ]
        record = {
            "format": FORMAT,
            "title": plan.title,
            "seed": plan.seed,
            "replicates": plan.replicates,
            "band": plan.band,
            "scenarios": scenarios,
            "conditioning": conditioning_record(plan.conditioning) if plan.conditioning else None,
            "warnings": self.warnings,
            "accepted_warnings": self.accepted_warnings,
            "provenance": {"version": __version__, "files": [file.local for file in plan.files]},
        }
        return dict(plain(record))
