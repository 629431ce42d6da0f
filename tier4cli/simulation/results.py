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
from tier4cli.simulation.conditioning import conditioning_record
from tier4cli.simulation.loop import Replicates, run
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.statistics import LATE_YEARS, STATISTICS, Estimate

_SCATTERED_REPLICATES = 20
_LAPSES = {
    "no_answer": (CodedWarning("no-answer", "The rule gave no answer, and last year's stood,"), 0.0),
    "shortfall": (
        CodedWarning("catch-not-supplied", "The stock could not supply the TAC, so less was taken,"),
        0.01,
    ),
}
"""For a statistic: the start of its warning, and the share of years that draws none."""


class Trajectory(NamedTuple):
    median: Array
    low: Array
    high: Array


class ErrorSpread(NamedTuple):
    """Over the replicates that have an estimate. `low` and `high` are the ends of the band."""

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
    trajectories: dict[str, Trajectory]
    """Over all years, the past ones too."""
    statistics: dict[str, Estimate]
    scatter: tuple[Array, Array]
    """CPUE and RBC over their targets, in the late years of a few replicates. NaN without such targets."""
    estimate_errors: dict[str, ErrorSpread]
    """The relative errors of the rule's estimates from the last year's lengths."""

    @property
    def managed_years(self) -> Array:
        return self.years[self.years_before :]

    def managed(self, name: str) -> Trajectory:
        return Trajectory(*(values[self.years_before :] for values in self.trajectories[name]))


def outcomes_of(bundle: Sequence[Trial], seed: int, replicates: int, band: float) -> list[Outcome]:
    runs = run(bundle[0].model, [trial.settings for trial in bundle], seed, replicates, bundle[0].real)
    return [_outcome(trial, replicated, band) for trial, replicated in zip(bundle, runs, strict=True)]


def _outcome(trial: Trial, replicates: Replicates, band: float) -> Outcome:
    simulation, shares = trial.settings.simulation, [0.5, (1 - band) / 2, (1 + band) / 2]
    late = np.s_[:_SCATTERED_REPLICATES, -min(LATE_YEARS, simulation.simulation_years) :]
    advised = replicates.advice["scaling"]
    ahead = np.arange(advised.shape[-1]) - given(simulation.advice_lag)
    data_years = replicates.years_before - 1 + np.maximum(ahead - ahead % given(simulation.assess_every), 0)
    return Outcome(
        years=replicates.years,
        years_before=replicates.years_before,
        trajectories={
            name: Trajectory(*_quantiles(values, shares))
            for name, values in replicates.series.items()
            if np.isfinite(values).any()
        },
        statistics={
            name: statistic.formula(replicates, trial.settings) for name, statistic in STATISTICS.items()
        },
        scatter=(replicates.series["cpue_ratio"][:, data_years][late].ravel(), advised[late].ravel()),
        estimate_errors={
            name: ErrorSpread(*np.nanquantile(errors, [*shares, 0.25, 0.75]))
            for name, errors in replicates.errors.items()
            if np.isfinite(errors).any()
        },
    )


def _quantiles(values: Array, shares: list[float]) -> Array:
    """By year, of the replicates that have a value. np.nanquantile alone would take a year at a time."""
    quantiles, known = np.quantile(values, shares, axis=0), np.isfinite(values)
    if (patchy := known.any(axis=0) & ~known.all(axis=0)).any():
        quantiles[:, patchy] = np.nanquantile(values[:, patchy], shares, axis=0)
    return quantiles


@dataclass(frozen=True)
class Results:
    plan: Plan
    outcomes: Sequence[Outcome]

    def __iter__(self) -> Iterator[tuple[Trial, Outcome]]:
        return zip(self.plan.trials, self.outcomes, strict=True)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        of_trials = [warning for trial in self.plan.trials for warning in trial.warnings]
        return tuple(dict.fromkeys([*self.plan.warnings, *of_trials, *self._lapses()]))

    def _lapses(self) -> Iterator[CodedWarning]:
        for name, ((code, what), tolerated) in _LAPSES.items():
            shares = {self.plan.label_of(trial): outcome.statistics[name].value for trial, outcome in self}
            if affected := [scenario for scenario, share in shares.items() if share > tolerated]:
                worst = max(affected, key=shares.__getitem__)
                others = (
                    f", and less often in {text.counted(len(affected) - 1, 'other')}" if affected[1:] else ""
                )
                yield CodedWarning(
                    code, f'{what} in {100 * shares[worst]:.2g}% of years in scenario "{worst}"{others}.'
                )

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
        conditioning = conditioning_record(plan.conditioning) if plan.conditioning else None
        return dict(
            plain(
                {"format": FORMAT, "title": plan.title, "seed": plan.seed, "replicates": plan.replicates}
                | {"band": plan.band, "scenarios": scenarios, "conditioning": conditioning}
                | {"warnings": self.warnings}
                | {"provenance": {"version": __version__, "files": [file.local for file in plan.files]}}
            )
        )
