"""The closed loop. All of a batch's replicates advance together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from tier4cli.population import Array
from tier4cli.population.dynamics import State
from tier4cli.population.recruitment import autocorrelated, lognormal
from tier4cli.rules.shared.biology import given
from tier4cli.rules.tier4 import Tier4Workings
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.management import CatchControl, Decision, EffortControl, first_tac
from tier4cli.simulation.observation import Observations
from tier4cli.simulation.operating_model import SUPPLIED, OperatingModel

BATCH = 500
"""Replicates run together: enough to hide numpy's overheads, few enough to stay in the cache."""


@dataclass(frozen=True)
class Replicates:
    """Arrays are replicates by years."""

    years: Array
    years_before: int
    series: dict[str, Array]
    """Over all years: depletion, catch, cpue_ratio and spr, and spr_estimate if lengths were sampled."""
    advice: dict[str, Array]
    """Over the managed years: rbc, tac, previous_tac, scaling, no_answer and shortfall."""

    def managed(self, name: str) -> Array:
        return self.series[name][:, self.years_before :]

    def start(self, name: str) -> Array:
        """In the last year before management."""
        return self.series[name][:, self.years_before - 1]


def run(model: OperatingModel, tunings: Sequence[Settings], seed: int, replicates: int) -> list[Replicates]:
    """A run for each tuning. They may differ only in their rule's `tunable` settings."""
    rows = list(product(tunings, range(replicates)))
    batches = []
    for first in range(0, len(rows), BATCH):
        own, numbers = zip(*rows[first : first + BATCH], strict=True)
        tuned = {
            name: np.array([getattr(each, name) for each in own]) for name in own[0].harvest_rule.tunable
        }
        batches.append(run_batch(model, own[0].changed(**tuned), Draws(seed, numbers))[0])
    series = _by_tuning([each.series for each in batches], len(tunings))
    advice = _by_tuning([each.advice for each in batches], len(tunings))
    return [replace(batches[0], series=one, advice=other) for one, other in zip(series, advice, strict=True)]


def _by_tuning(batches: Sequence[dict[str, Array]], count: int) -> list[dict[str, Array]]:
    parts = {name: np.split(np.concatenate([each[name] for each in batches]), count) for name in batches[0]}
    return [{name: values[at] for name, values in parts.items()} for at in range(count)]


def run_batch(model: OperatingModel, settings: Settings, draws: Draws) -> tuple[Replicates, History]:
    """What happened, and the data that the rule was given."""
    observations, state, recruitment_error = _until_management(model, settings, draws)
    tac = first_tac(model, observations.history())
    control = (
        EffortControl(model, settings, draws)
        if settings.harvest_rule.advises == "effort"
        else CatchControl(model, settings, observations.history())
    )
    years = []
    for multiplier in recruitment_error:
        decision = control.decide(observations.history())
        state, year = model.population.advance(state, multiplier, landings=decision.landings, f=decision.f)
        observations.record(year, decision.tac)
        years.append(_advice(decision, year.landings, tac))
        tac = years[-1]["tac"]
    advice = {name: np.stack([each[name] for each in years], axis=-1) for name in years[0]}
    history = observations.history()
    return Replicates(
        observations.years, model.years_before, _series(observations, history, settings), advice
    ), history


def first_history(model: OperatingModel, settings: Settings) -> History:
    """One replicate's data when the rule is first applied, as if they were a real stock's."""
    history = _until_management(model, settings, Draws(0, range(1)))[0].history()
    one = History(history.years, {name: values[0] for name, values in history.series.items()})
    return replace(one, previous_tac=first_tac(model, one))


def _until_management(
    model: OperatingModel, settings: Settings, draws: Draws
) -> tuple[Observations, State, Iterator[Array]]:
    """The record so far, the stock now, and the error of each recruitment still to come."""
    normal = draws.normal("recruitment", len(model.lead_in) + settings.simulation_years)
    normal, sigma = autocorrelated(normal, settings.recruitment_correlation), given(settings.sigma_r)
    recruitment_error = iter((lognormal(normal, sigma) if model.corrects_bias else np.exp(sigma * normal)).T)
    observations = Observations(model, settings, draws)
    for year in model.past:
        observations.record(year)
    state = model.state.repeated(len(draws.replicates))
    for f in model.lead_in:
        state, year = model.population.advance(state, next(recruitment_error), f=f)
        observations.record(year)
    return observations, state, recruitment_error


def _advice(decision: Decision, landed: Array, previous_tac: Array) -> dict[str, Array]:
    workings, unknown = decision.workings, np.full(len(landed), np.nan)
    wanted = landed if decision.landings is None else decision.landings
    return {
        "rbc": np.broadcast_to(workings.rbc, unknown.shape),
        "tac": unknown if decision.tac is None else decision.tac,
        "previous_tac": previous_tac,
        "scaling": np.broadcast_to(workings.scaling, unknown.shape)
        if isinstance(workings, Tier4Workings)
        else unknown,
        "no_answer": ~decision.is_answered,
        "shortfall": landed.sum(axis=-1) < SUPPLIED * wanted.sum(axis=-1),
    }


def _series(observations: Observations, history: History, settings: Settings) -> dict[str, Array]:
    """Under a rule with no target CPUE, the target is the CPUE of a stock at target_depletion."""
    series = dict(observations.true)
    true_cpue, seen = series.pop("cpue"), settings.harvest_rule.cpue_over_target(history, settings)
    series["cpue_ratio"] = true_cpue / settings.target_depletion if seen is None else seen
    return series | ({"spr_estimate": history["spr"]} if "spr" in history.series else {})
