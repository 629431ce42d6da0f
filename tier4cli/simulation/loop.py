"""The closed loop. All of a batch's replicates advance together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, Span, ratio
from tier4cli.model.settings import Settings
from tier4cli.population.catch import SUPPLIED
from tier4cli.population.dynamics import State, Year
from tier4cli.population.recruitment import autocorrelated, lognormal
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.rules.shared.rule import Estimates, Rule
from tier4cli.simulation.agreed import NOTHING_AGREED, Agreed
from tier4cli.simulation.baselines import BaselineControl
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.management import CatchControl, Control, EffortControl, Fishing, Measure, in_force
from tier4cli.simulation.observation import FirstData, Observations
from tier4cli.simulation.operating_model import OperatingModel

BATCH = 500
"""Replicates run together: enough to hide numpy's overheads, few enough to stay in the cache."""


@dataclass(frozen=True)
class Replicates:
    """What happened in every replicate of one trial. Arrays are replicates by years."""

    years: Array
    years_before: int
    series: dict[str, Array]
    """Over all years: depletion, catch, cpue_ratio, spr and effort, and any that is estimated, as spr_estimate."""
    advice: dict[str, Array]
    """Over the managed years: rbc, tac, previous_tac, scaling, assessed_for, no_answer, reviewed and shortfall."""
    errors: dict[str, Array]
    """One a replicate: the relative error of each thing that the rule estimates from the last year's lengths."""

    def managed(self, name: str) -> Array:
        """A series in the managed years alone."""
        return self.series[name][:, self.years_before :]

    def start(self, name: str) -> Array:
        """The value of a series in the last year before management."""
        return self.series[name][:, self.years_before - 1]


class Course(NamedTuple):
    """What a trial starts from and follows, besides its stock and its settings."""

    real: FirstData | None = None
    """What `assess` gives the rule, for a real stock that has all that the rule reads. The first advice uses it."""
    agreed: Agreed = NOTHING_AGREED
    baseline: type[BaselineControl] | None = None
    """What is done in place of following the rule."""
    is_brief: bool = False
    """Whether only depletion and catch are wanted of the series."""

    def is_like(self, other: "Course") -> bool:
        """Whether tunings of one rule on one stock, which have the same `real` data, can share a batch."""
        return self._replace(real=None) == other._replace(real=None)


_RULE_ALONE = Course()


def tunable(settings: Settings) -> set[str]:
    """The settings that may have a value for each replicate, so that trials which differ in them share a batch."""
    return {*settings.rule.tunable, "discount"}


def run(
    model: OperatingModel,
    tunings: Sequence[Settings],
    seed: int,
    replicates: int,
    course: Course = _RULE_ALONE,
) -> list[Replicates]:
    """Run the replicates of each tuning. Tunings may differ only in their `tunable` settings."""
    rows = list(product(tunings, range(replicates)))
    differing = [name for name in tunable(tunings[0]) if len({tuning[name] for tuning in tunings}) > 1]
    batches = []
    for first_row in range(0, len(rows), BATCH):
        settings_by_row, replicate_by_row = zip(*rows[first_row : first_row + BATCH], strict=True)
        tuned = {name: np.array([settings[name] for settings in settings_by_row]) for name in differing}
        batch_settings, draws = settings_by_row[0].changed(**tuned), Draws(seed, replicate_by_row)
        batches.append(run_batch(model, batch_settings, draws, course)[0])  # its history is large
    series = _by_tuning([batch.series for batch in batches], len(tunings))
    advice = _by_tuning([batch.advice for batch in batches], len(tunings))
    errors = _by_tuning([batch.errors for batch in batches], len(tunings))
    return [
        Replicates(batches[0].years, model.years_before, *of_tuning)
        for of_tuning in zip(series, advice, errors, strict=True)
    ]


def _by_tuning(batches: Sequence[dict[str, Array]], tunings: int) -> list[dict[str, Array]]:
    """Join the rows of all the batches, and divide them equally among the tunings."""
    parts = {
        name: np.split(np.concatenate([batch[name] for batch in batches]), tunings) for name in batches[0]
    }
    return [{name: values[tuning] for name, values in parts.items()} for tuning in range(tunings)]


def run_batch(
    model: OperatingModel, settings: Settings, draws: Draws, course: Course = _RULE_ALONE
) -> tuple[Replicates, History]:
    """Run one batch of replicates. Gives what happened, and the data that the rule was given."""
    model, simulation, real = model.of(draws.replicates), settings.simulation, course.real
    observations, state, recruitment_errors = _until_management(model, settings, draws, real)
    first_data = real.history if real else observations.history(settings.rule)
    standing = in_force(model, settings, first_data)
    rule, control = settings.rule.keeping(standing), _control(model, settings, draws, first_data, course)
    years = Span.starting(model.first_managed_year, simulation.simulation_years).years
    measures = [control.carry_on(year) for year in years[: simulation.advice_lag or 0]]

    def measure_for(year: int, elapsed: int) -> Measure:
        if not control.needs_advice(year):
            return control.carry_on(year)
        if elapsed == 0 and real:
            return control.decide(rule, year, real.history, ())
        return control.decide(rule, year, observations.history(rule), measures[elapsed:])

    advice = _Advice(len(draws.replicates), len(years), standing.previous_tac)
    for elapsed, recruitment_error in enumerate(recruitment_errors):
        if len(measures) < len(years):
            measures.append(measure_for(years[len(measures)], elapsed))
        fishing = control.fish(measures[elapsed])
        state, year = model.population.advance(
            state, recruitment_error, landings=fishing.landings, f=fishing.f
        )
        observations.record(year, fishing.tac, fishing.effort)
        advice.record(elapsed, measures[elapsed], fishing, year)
    history = observations.history(rule)
    series = {name: observations.true[name] for name in ("depletion", "catch")}
    if not course.is_brief:
        target = settings.of(DepletionSettings).target_depletion
        series |= _further_series(model, observations, history, rule, target)
    errors = _estimate_errors(observations.estimates, model.parameters(year))
    return Replicates(observations.years, model.years_before, series, advice.series, errors), history


def _control(
    model: OperatingModel, settings: Settings, draws: Draws, first_data: History, course: Course
) -> Control:
    control: Control
    if settings.rule.advises == "effort":
        control = EffortControl(model, settings, draws)
    else:
        control = CatchControl(model, settings, first_data, course.agreed)
    return course.baseline(control) if course.baseline else control


class _Advice:
    """The advice in force in each managed year, and whether it failed. Series are replicates by years."""

    def __init__(self, replicates: int, years: int, previous_tac: Array) -> None:
        self._previous_tac = previous_tac
        shape = replicates, years
        figures = "rbc", "tac", "previous_tac", "scaling", "assessed_for"
        self.series = {name: np.full(shape, np.nan) for name in figures}
        self.series |= {name: np.full(shape, False) for name in ("no_answer", "reviewed", "shortfall")}

    def record(self, elapsed: int, measure: Measure, fishing: Fishing, year: Year) -> None:
        series = self.series
        series["rbc"][:, elapsed] = measure.rbc
        series["scaling"][:, elapsed] = measure.scaling
        series["assessed_for"][:, elapsed] = measure.assessed_for
        series["reviewed"][:, elapsed] = measure.is_reviewed
        series["no_answer"][:, elapsed] = ~measure.is_answered
        series["previous_tac"][:, elapsed] = self._previous_tac
        if fishing.tac is not None:
            series["tac"][:, elapsed] = fishing.tac
        if fishing.landings is not None:
            series["shortfall"][:, elapsed] = year.landings.sum(axis=-1) < SUPPLIED * fishing.landings.sum(
                axis=-1
            )
        self._previous_tac = series["tac"][:, elapsed]


def _estimate_errors(estimates: Estimates | None, true: dict[str, Array]) -> dict[str, Array]:
    """The relative error of each parameter that the rule estimated from the last year's lengths."""
    estimated = estimates.parameters() if estimates else {}
    return {name: ratio(values[:, -1], true[name]) - 1 for name, values in estimated.items() if name in true}


def first_history(model: OperatingModel, settings: Settings) -> FirstData:
    """One replicate's data when the rule is first applied, read and checked as if they were a real stock's."""
    draws, rule = Draws(0, range(1)), settings.rule
    observations, _, _ = _until_management(model.of(draws.replicates), settings, draws)
    samples, history = observations.take_samples(), observations.history(rule)
    series = {name: values[0] for name, values in history.series.items()}
    if model.observed and not model.observed.has("discards"):
        del series["discards"]  # the model's zeros are not data
    if samples is not None:
        samples = replace(samples, counts=samples.counts[0])
    return FirstData(*rule.with_estimates(replace(history, series=series), samples))


def _until_management(
    model: OperatingModel, settings: Settings, draws: Draws, real: FirstData | None = None
) -> tuple[Observations, State, Iterator[Array]]:
    """Run up to the first managed year. Gives the record, the stock, and the recruitment errors still to come."""
    recruitment_errors = iter(_recruitment_errors(model, settings, draws).T)
    observations = Observations(model, settings, draws, real)
    for year in model.past:
        observations.record(year)
    state = model.state.repeated(len(draws.replicates))
    for f in model.lead_in:
        state, year = model.population.advance(state, next(recruitment_errors), f=f)
        observations.record(year)
    return observations, state, recruitment_errors


def _recruitment_errors(model: OperatingModel, settings: Settings, draws: Draws) -> Array:
    """The multiplier of each recruitment after the settled past, replicates by years."""
    count = len(model.lead_in) + settings.simulation.simulation_years
    past = model.innovations * np.ones((len(draws.replicates), 1))
    innovations = np.concatenate([past, draws.normal("recruitment", count)], axis=-1)
    normal = autocorrelated(innovations, settings.simulation.recruitment_correlation)[:, -count:]
    sigma = given(settings.of(BiologySettings).sigma_r) if model.deviation_sd is None else model.deviation_sd
    return lognormal(normal, sigma) if model.corrects_bias else np.exp(sigma * normal)


def _further_series(
    model: OperatingModel,
    observations: Observations,
    history: History,
    rule: Rule[Any],
    target_depletion: float,
) -> dict[str, Array]:
    """The series besides depletion and catch. Effort is relative to that of the last year before management.

    Under a rule with no target CPUE, the target is the CPUE of a stock that is held at `target_depletion`.
    """
    true = observations.true
    cpue_ratio = rule.cpue_over_target(history)
    if cpue_ratio is None:
        cpue_ratio = ratio(true["cpue"], model.cpue_at(target_depletion)[..., None])
    return {
        "spr": true["spr"],
        "cpue_ratio": cpue_ratio,
        **{f"{name}_estimate": history[estimate] for name, estimate in rule.estimates_of},
        "effort": ratio(true["effort"], true["effort"][:, model.years_before - 1, None]),
    }
