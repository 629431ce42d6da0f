"""What a simulation found, and its form in the JSON."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from tier4cli.advice.risk import Outlook, Risk
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT, __version__
from tier4cli.base.warning_codes import Reviewed, reviewed
from tier4cli.simulation.conditioning import conditioning_record
from tier4cli.simulation.options import in_words
from tier4cli.simulation.outcomes import Outcome, outcomes_of
from tier4cli.simulation.plan import Option, Plan, Spread, Trial, in_turn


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


class OptionResult(NamedTuple):
    """How an option fared. All but `worst_risk` is of the first scenario."""

    option: Option
    risk: Risk
    worst_risk: float
    mean_catch: float
    catch_change: float
    years_reviewed: float


def results_of(plan: Plan, spread: Spread = in_turn) -> "Results":
    """Run all of a plan's trials.

    What an option costs varies a hundredfold with the rule, so the first is timed to tell what the rest are worth.
    """
    run_bundle = partial(outcomes_of, seed=plan.seed, replicates=plan.replicates, band=plan.band)
    by_trial: dict[Trial, Outcome] = {}

    def run(bundles: Sequence[Sequence[Trial]], doing: str, seconds: float) -> None:
        for bundle, outcomes in zip(bundles, spread(run_bundle, bundles, doing, seconds), strict=True):
            by_trial.update(zip(bundle, outcomes, strict=True))

    run(plan.bundles([*plan.trials, *plan.baselines]), "Simulating", plan.seconds)
    if plan.options:
        first, *others = plan.bundles([trial for option in plan.options for trial in option.trials])
        started = time.process_time()
        by_trial.update(zip(first, run_bundle(first), strict=True))
        run(others, "Trying the options", (time.process_time() - started) * len(others))
    return Results(plan, by_trial)


@dataclass(frozen=True)
class Results:
    """A plan, and the outcome of each of its runs. Iterating gives each scenario's trial with its outcome."""

    plan: Plan
    by_trial: Mapping[Trial, Outcome]

    def __iter__(self) -> Iterator[tuple[Trial, Outcome]]:
        return ((trial, self.by_trial[trial]) for trial in self.plan.trials)

    @property
    def outcomes(self) -> list[Outcome]:
        return [outcome for _, outcome in self]

    def value(self, trial: Trial, statistic: str) -> float:
        return self.by_trial[trial].statistics[statistic].value

    def risk_of(self, trial: Trial) -> Risk:
        estimate = self.by_trial[trial].statistics["years_under_limit"]
        return Risk(*estimate, allowed=trial.settings.simulation.risk_limit)

    def riskiest(self, trials: Iterable[Trial]) -> Trial:
        return max(trials, key=lambda trial: self.risk_of(trial).value)

    @property
    def risk(self) -> Risk | None:
        """The risk in the first scenario, under the first rule. None if there is no verdict."""
        return self.risk_of(self.plan.trials[0]) if self.plan.has_verdict else None

    @property
    def worst_risk(self) -> float | None:
        """A real stock's greatest risk over its scenarios, under the first rule."""
        if not self.plan.conditioning:
            return None
        return self.risk_of(self.riskiest(self.plan.under_rule_of(self.plan.trials[0]))).value

    @property
    def outlook(self) -> Outlook:
        """A real stock's present state and its risk, in the first scenario that was run."""
        trial, fit = self.plan.trials[0], self.plan.conditioning[0]
        return Outlook(
            year=trial.model.first_managed_year,
            chance_under_limit=fit.chance_under_limit,
            risk=self.risk_of(trial),
            years=trial.settings.simulation.simulation_years,
            replicates=self.plan.replicates,
            variation="sigma_r" if fit.model.likelihood.has_ages else "process_sd",
        )

    @property
    def options(self) -> list[OptionResult]:
        return [
            OptionResult(
                option,
                self.risk_of(option.trials[0]),
                self.risk_of(self.riskiest(option.trials)).value,
                *(
                    self.value(option.trials[0], name)
                    for name in ("mean_catch", "catch_change", "years_reviewed")
                ),
            )
            for option in self.plan.options
        ]

    @property
    def best_option(self) -> OptionResult | None:
        """The option with most catch of those that meet the risk limit; of equals, the safest."""
        meeting = [result for result in self.options if result.risk.meets_limit and self.plan.has_verdict]
        return max(meeting, key=lambda result: (result.mean_catch, -result.risk.value), default=None)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        return self._reviewed().open

    @property
    def accepted_warnings(self) -> tuple[CodedWarning, ...]:
        return self._reviewed().accepted

    def _reviewed(self) -> Reviewed:
        """Every warning of the plan, its trials and their outcomes, each once."""
        of_trials = [warning for trial in self.plan.trials for warning in trial.warnings]
        every = dict.fromkeys([*self.plan.warnings, *of_trials, *self.lapse_warnings()])
        return reviewed(every, [trial.settings.about.accepted_warnings for trial in self.plan.trials])

    def lapse_warnings(self) -> Iterator[CodedWarning]:
        """A warning for each way in which management failed: in the scenarios, or else in the options."""
        scenarios = {f'in scenario "{self.plan.label_of(trial)}"': trial for trial in self.plan.trials}
        options = {f"with {in_words(option.settings)}": option.trials[0] for option in self.plan.options}
        for lapse in _LAPSES:
            if warning := self._lapse_among(scenarios, lapse) or self._lapse_among(options, lapse):
                yield warning

    def _lapse_among(self, trials: Mapping[str, Trial], lapse: _Lapse) -> CodedWarning | None:
        shares = {where: self.value(trial, lapse.statistic) for where, trial in trials.items()}
        affected = [where for where, share in shares.items() if share > lapse.tolerated]
        if not affected:
            return None
        worst = max(affected, key=lambda where: shares[where])
        message = f"{lapse.warning.message} in {100 * shares[worst]:.2g}% of years {worst}"
        if len(affected) > 1:
            message += f", and less often in {text.counted(len(affected) - 1, 'other')}"
        return CodedWarning(lapse.warning.code, f"{message}.")

    def statistics_rows(self, trials: Sequence[Trial] | None = None) -> list[dict[str, Any]]:
        """A row for each scenario, or each of these trials, and each statistic."""
        return [
            {"scenario": trial.name, "statistic": name, **plain(estimate)}
            for trial in (self.plan.trials if trials is None else trials)
            for name, estimate in self.by_trial[trial].statistics.items()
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

    def verdict_row(self) -> dict[str, Any]:
        """A real stock's present state and its verdict, as one row of a table."""
        first, fit = self.plan.trials[0], self.plan.conditioning[0]
        row = {
            "stock": self.plan.title,
            "rule": first.settings.rule.name,
            "scenario": first.scenario,
            "current_depletion": fit.current_depletion.median,
            "chance_under_limit": fit.chance_under_limit,
            **self.verdict_record(),
            **{name: self.value(first, name) for name in ("years_to_rebuild", "mean_catch")},
        }
        return dict(plain(row))

    def verdict_record(self) -> dict[str, Any]:
        """The keys of the JSON that give the verdict."""
        risk = self.risk
        return {
            "risk": risk.value if risk else None,
            "worst_risk": self.worst_risk,
            "meets_risk_limit": risk.meets_limit if risk else None,
            "verdict": risk.verdict.value if risk else None,
        }

    def option_records(self) -> list[dict[str, Any]]:
        """The JSON's `options`."""
        has_verdict = self.plan.has_verdict
        return [
            {
                "settings": plain(result.option.settings),
                "risk": result.risk.value if has_verdict else None,
                "worst_risk": result.worst_risk,
                "meets_risk_limit": result.risk.meets_limit if has_verdict else None,
                "verdict": result.risk.verdict.value if has_verdict else None,
                "mean_catch": result.mean_catch,
                "catch_change": result.catch_change,
            }
            for result in self.options
        ]

    def _scenario_record(self, trial: Trial) -> dict[str, Any]:
        outcome = self.by_trial[trial]
        return {
            "name": trial.name,
            "description": trial.description,
            "rule": trial.settings.rule.name,
            "years": outcome.managed_years,
            "meets_risk_limit": self.risk_of(trial).meets_limit,
            "statistics": outcome.statistics,
            "trajectories": {name: outcome.managed(name) for name in outcome.trajectories},
            "estimate_errors": outcome.estimate_errors,
            "settings": trial.settings_used(),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints."""
        plan = self.plan
        record = {
            "format": FORMAT,
            "title": plan.title,
            "seed": plan.seed,
            "replicates": plan.replicates,
            "band": plan.band,
            **self.verdict_record(),
            "scenarios": [self._scenario_record(trial) for trial in plan.trials],
            "baselines": [self._scenario_record(trial) for trial in plan.baselines],
            "options": self.option_records(),
            "conditioning": conditioning_record(plan.conditioning) if plan.conditioning else None,
            "warnings": self.warnings,
            "accepted_warnings": self.accepted_warnings,
            "provenance": {"version": __version__, "files": [file.local for file in plan.files]},
        }
        return dict(plain(record))
