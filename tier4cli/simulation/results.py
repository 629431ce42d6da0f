"""What a simulation found, and its form in the JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning
from tier4cli.plain import plain
from tier4cli.population import Array
from tier4cli.simulation.loop import Replicates, run
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.statistics import LATE_YEARS, STATISTICS, Estimate
from tier4cli.version import FORMAT, __version__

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

    @property
    def managed_years(self) -> Array:
        return self.years[self.years_before :]

    def managed(self, name: str) -> Trajectory:
        return Trajectory(*(values[self.years_before :] for values in self.trajectories[name]))


def outcomes_of(bundle: Sequence[Trial], seed: int, replicates: int, band: float) -> list[Outcome]:
    runs = run(bundle[0].model, [trial.settings for trial in bundle], seed, replicates)
    return [_outcome(trial, replicated, band) for trial, replicated in zip(bundle, runs, strict=True)]


def _outcome(trial: Trial, replicates: Replicates, band: float) -> Outcome:
    late = np.s_[:_SCATTERED_REPLICATES, -min(LATE_YEARS, trial.settings.simulation.simulation_years) :]
    return Outcome(
        years=replicates.years,
        years_before=replicates.years_before,
        trajectories={
            name: Trajectory(*_quantiles(values, [0.5, (1 - band) / 2, (1 + band) / 2]))
            for name, values in replicates.series.items()
            if np.isfinite(values).any()
        },
        statistics={
            name: statistic.formula(replicates, trial.settings) for name, statistic in STATISTICS.items()
        },
        # A year's RBC was set with the CPUE of the year before.
        scatter=(
            replicates.series["cpue_ratio"][:, :-1][late].ravel(),
            replicates.advice["scaling"][late].ravel(),
        ),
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
            shares = {trial.name: outcome.statistics[name].value for trial, outcome in self}
            if affected := [scenario for scenario, share in shares.items() if share > tolerated]:
                worst = max(affected, key=shares.__getitem__)
                others = (
                    f", and less often in {text.counted(len(affected) - 1, 'other')}" if affected[1:] else ""
                )
                yield CodedWarning(
                    code, f"{what} in {100 * shares[worst]:.2g}% of years in scenario {worst}{others}."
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
                "settings": trial.settings_used(),
            }
            for trial, outcome in self
        ]
        observed = plan.trials[0].model.observed
        conditioning = observed and {
            "years": observed.years,
            "cpue": plan.observed_cpue,
            "fits": plan.conditioning,
        }
        return dict(
            plain(
                {"format": FORMAT, "title": plan.title, "seed": plan.seed, "replicates": plan.replicates}
                | {"band": plan.band, "scenarios": scenarios, "conditioning": conditioning}
                | {"warnings": self.warnings}
                | {"provenance": {"version": __version__, "files": [file.local for file in plan.files]}}
            )
        )
