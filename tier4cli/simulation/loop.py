"""The closed loop. All of a batch's replicates advance together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, ratio
from tier4cli.model.settings import Settings
from tier4cli.population.catch import SUPPLIED
from tier4cli.population.dynamics import State
from tier4cli.population.recruitment import autocorrelated, lognormal
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.management import CatchControl, EffortControl, in_force
from tier4cli.simulation.observation import FirstData, Observations
from tier4cli.simulation.operating_model import OperatingModel

BATCH = 500
"""Replicates run together: enough to hide numpy's overheads, few enough to stay in the cache."""


@dataclass(frozen=True)
class Replicates:
    """Arrays are replicates by years."""

    years: Array
    years_before: int
    series: dict[str, Array]
    """Over all years: depletion, catch, cpue_ratio, spr and effort, and any that is estimated, as spr_estimate."""
    advice: dict[str, Array]
    """Over the managed years: rbc, tac, previous_tac, scaling, no_answer and shortfall."""
    errors: dict[str, Array]
    """One a replicate: the relative error of each thing that the rule estimates from the last year's lengths."""

    def managed(self, name: str) -> Array:
        return self.series[name][:, self.years_before :]

    def start(self, name: str) -> Array:
        """In the last year before management."""
        return self.series[name][:, self.years_before - 1]


def run(
    model: OperatingModel,
    tunings: Sequence[Settings],
    seed: int,
    replicates: int,
    real: FirstData | None = None,
) -> list[Replicates]:
    """A run for each tuning. They may differ only in their rule's `tunable` settings."""
    rows, tunable = list(product(tunings, range(replicates))), tunings[0].rule.tunable
    batches = []
    for first in range(0, len(rows), BATCH):
        by_row, numbers = zip(*rows[first : first + BATCH], strict=True)
        tuned = {name: np.array([settings[name] for settings in by_row]) for name in tunable}
        batches.append(run_batch(model, by_row[0].changed(**tuned), Draws(seed, numbers), real)[0])
    parts = (
        _by_tuning([getattr(batch, part) for batch in batches], len(tunings))
        for part in ("series", "advice", "errors")
    )
    return [Replicates(batches[0].years, model.years_before, *own) for own in zip(*parts, strict=True)]


def _by_tuning(batches: Sequence[dict[str, Array]], count: int) -> list[dict[str, Array]]:
    parts = {name: np.split(np.concatenate([batch[name] for batch in batches]), count) for name in batches[0]}
    return [{name: values[at] for name, values in parts.items()} for at in range(count)]


def run_batch(
    model: OperatingModel, settings: Settings, draws: Draws, real: FirstData | None = None
) -> tuple[Replicates, History]:
    """What happened, and the data that the rule was given. Its first advice comes from any `real` data alone."""
    model, simulation = model.of(draws.replicates), settings.simulation
    observations, state, recruitment_errors = _until_management(model, settings, draws, real)
    first = real.history if real else observations.history(settings.rule)
    standing = in_force(model, settings, first)
    rule, previous_tac = settings.rule.keeping(standing), standing.previous_tac
    unknown = np.full(len(draws.replicates), np.nan)
    by_effort = rule.advises == "effort"
    control = EffortControl(model, settings, draws) if by_effort else CatchControl(model, settings, first)
    decisions = [control.standing] * (simulation.advice_lag or 0)
    years = []
    for ahead, recruitment_error in enumerate(recruitment_errors):
        if ahead % (simulation.assess_every or rule.years_between_advice):
            decisions.append(decisions[-1])
        elif ahead == 0 and real:
            decisions.append(control.decide(rule, real.history, ()))
        elif len(decisions) < simulation.simulation_years:
            decisions.append(control.decide(rule, observations.history(rule), decisions[ahead:]))
        decision = decisions[ahead]
        tac, landings, effort, f = control.fish(decision)
        state, year = model.population.advance(state, recruitment_error, landings=landings, f=f)
        observations.record(year, tac, effort)
        wanted = year.landings if landings is None else landings
        advised = {
            "rbc": decision.rbc,
            "tac": unknown if tac is None else tac,
            "previous_tac": previous_tac,
            "scaling": decision.scaling,
            "no_answer": ~decision.is_answered,
            "shortfall": year.landings.sum(axis=-1) < SUPPLIED * wanted.sum(axis=-1),
        }
        years.append({name: np.broadcast_to(values, unknown.shape) for name, values in advised.items()})
        previous_tac = advised["tac"]
    advice = {name: np.stack([advised[name] for advised in years], axis=-1) for name in years[0]}
    history = observations.history(rule)
    series = _series(model, observations, history, rule, settings.of(DepletionSettings).target_depletion)
    estimated = observations.estimates.parameters() if observations.estimates else {}
    true = model.parameters(year)
    errors = {
        name: ratio(values[:, -1], true[name]) - 1 for name, values in estimated.items() if name in true
    }
    return Replicates(observations.years, model.years_before, series, advice, errors), history


def first_history(model: OperatingModel, settings: Settings) -> FirstData:
    """One replicate's data when the rule is first applied, read and checked as if they were a real stock's."""
    draws, rule = Draws(0, range(1)), settings.rule
    observations = _until_management(model.of(draws.replicates), settings, draws)[0]
    samples, history = observations.take_samples(), observations.history(rule)
    series = {name: values[0] for name, values in history.series.items()}
    if model.observed and not model.observed.has("discards"):
        del series["discards"]  # the model's zeros are not data
    samples = samples and replace(samples, counts=samples.counts[0])
    return FirstData(*rule.with_estimates(replace(history, series=series), samples))


def _until_management(
    model: OperatingModel, settings: Settings, draws: Draws, real: FirstData | None = None
) -> tuple[Observations, State, Iterator[Array]]:
    """The record so far, the stock now, and the error of each recruitment still to come."""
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
    count = len(model.lead_in) + settings.simulation.simulation_years
    past = model.innovations * np.ones((len(draws.replicates), 1))
    innovations = np.concatenate([past, draws.normal("recruitment", count)], axis=-1)
    normal = autocorrelated(innovations, settings.simulation.recruitment_correlation)[:, -count:]
    sigma = given(settings.of(BiologySettings).sigma_r) if model.deviation_sd is None else model.deviation_sd
    return lognormal(normal, sigma) if model.corrects_bias else np.exp(sigma * normal)


def _series(
    model: OperatingModel,
    observations: Observations,
    history: History,
    rule: Rule[Any],
    target_depletion: float,
) -> dict[str, Array]:
    """Under a rule with no target CPUE, the target is the CPUE of a stock that is held at target_depletion."""
    series = dict(observations.true)
    true_cpue, effort, seen = series.pop("cpue"), series.pop("effort"), rule.cpue_over_target(history)
    series["cpue_ratio"] = (
        ratio(true_cpue, model.cpue_at(target_depletion)[..., None]) if seen is None else seen
    )
    series |= {f"{true}_estimate": history[own] for true, own in rule.estimates_of}
    return series | {"effort": ratio(effort, effort[:, model.years_before - 1, None])}
