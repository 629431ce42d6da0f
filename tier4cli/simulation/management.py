"""From a rule's advice to next year's fishing: by a TAC, or by effort.

Where the rule gives no answer, last year's TAC or effort stands.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tier4cli.advice.tac.steps import basis_of, set_tac
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span
from tier4cli.model.settings import Settings
from tier4cli.population.catch import GREATEST_F
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel

_TOKEN_CATCH = 1e-9
"""What a closed fishery lands, if its rule would otherwise have no index."""
_CREEP_YEARS, _CREEP_SPREAD = 5, 0.05
"""Catchability takes a lognormal step every five years (Hordyk et al. 2015, equation 21)."""


class Measure(NamedTuple):
    """What stands for a year. Before the rule's first advice takes effect, only the level is known."""

    level: Array
    """The TAC, or each fleet's effort."""
    rbc: Array = np.array(np.nan)
    scaling: Array = np.array(np.nan)
    """The RBC over the rule's target catch."""
    is_answered: Array = np.array(True)
    landings: Array | None = None
    """Where no TAC is in force, what is landed in its place."""


class Fishing(NamedTuple):
    """A year's TAC and each fleet's landings, or else each fleet's effort and F."""

    tac: Array | None = None
    landings: Array | None = None
    effort: Array | None = None
    f: Array | None = None


def in_force(model: OperatingModel, settings: Settings, history: History) -> History:
    """A history with the TAC and the RBC that stand when management begins. With no TAC, the last landings do."""
    last_year = _last_unmanaged_year(model)
    landed = history.mean("landings", last_year) - np.nan_to_num(history.mean("state", last_year))
    stated = _stated_tac(model, settings, history)
    return replace(
        history,
        previous_tac=np.where(np.isnan(stated), landed, stated),
        previous_rbc=np.array(settings.tac.previous_rbc, dtype=float),
    )


def _last_unmanaged_year(model: OperatingModel) -> Span:
    return Span.ending(model.first_year + model.years_before - 1, 1)


def _stated_tac(model: OperatingModel, settings: Settings, history: History) -> Array:
    """The TAC that a study's settings or a real stock's data give for the start of management, or NaN."""
    if model.observed is None:
        return np.array(settings.tac.previous_tac, dtype=float)
    return np.where(np.isnan(history.previous_tac), model.observed.previous_tac, history.previous_tac)


class CatchControl:
    """Management by a TAC, which is set by the steps of `assess`. The whole TAC is fished."""

    def __init__(self, model: OperatingModel, settings: Settings, first_data: History) -> None:
        self._model, self._settings = model, settings
        stated, standing = _stated_tac(model, settings, first_data), in_force(model, settings, first_data)
        self._tac, self._rbc = standing.previous_tac, standing.previous_rbc
        # As in `assess`, only a real TAC limits a real stock's first advice. A study's last landings do too.
        self._limited_from = stated if model.observed else self._tac
        self._least_landings = _TOKEN_CATCH if settings.rule.index_needs_landings() else 0.0
        last_landings = first_data.mean("landings", _last_unmanaged_year(model))
        self.standing = Measure(self._tac, landings=last_landings if np.isnan(stated) else None)
        """What stands until the first advice takes effect."""

    def decide(self, rule: Rule[Any], history: History, coming: Sequence[Measure]) -> Measure:
        """Apply the rule and set a TAC.

        `coming` are the decisions for the years between the data and the one that is advised on.
        """
        history = replace(history, previous_tac=self._tac, previous_rbc=self._rbc)
        if coming and "tac" in rule.series():
            history = _with_tacs(history, [decision.level for decision in coming])
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        workings = replace(workings, rbc=np.where(is_answered, workings.rbc, np.nan))
        basis = basis_of(workings, replace(history, previous_tac=self._limited_from), self._settings)
        tac = set_tac([basis]).recommended
        self._tac = np.where(is_answered, tac, self._tac)
        self._limited_from = np.where(is_answered, tac, self._limited_from)
        self._rbc = np.where(is_answered, workings.rbc, self._rbc)
        return Measure(self._tac, workings.rbc, rule.rbc_over_target(workings), is_answered)

    def fish(self, decision: Measure) -> Fishing:
        """The landings that a decision asks of each fleet: the TAC, State catch and research allowance."""
        landings = decision.landings
        if landings is None:
            landings = decision.level + self._model.state_catch + self._settings.tac.research_allowance
        return Fishing(
            decision.level, np.maximum(landings, self._least_landings)[..., None] * self._model.shares
        )


def _with_tacs(history: History, tacs: Sequence[Array]) -> History:
    """A history with a further year for each of these TACs, in which nothing else is known."""
    series = {}
    for name, values in history.series.items():
        later = np.full((len(values), len(tacs)), np.nan)
        if name == "tac":
            for year, tac in enumerate(tacs):
                later[:, year] = tac
        series[name] = np.concatenate([values, later], axis=-1)
    return replace(history, years=history.years[0] + np.arange(len(history.years) + len(tacs)), series=series)


class EffortControl:
    """Management by effort, in which every fleet's effort moves together.

    F is effort times a catchability that varies from year to year, and may creep.
    """

    def __init__(self, model: OperatingModel, settings: Settings, draws: Draws) -> None:
        self._effort, self.standing = model.last_f, Measure(model.last_f)
        years, creep = settings.simulation.simulation_years, settings.simulation.catchability_creep
        catchability = lognormal(draws.normal("catchability", years), settings.simulation.catchability_sd)
        if creep:
            steps = (1 + creep) * lognormal(draws.normal("creep", years), _CREEP_SPREAD)
            is_step = (np.arange(years) % _CREEP_YEARS == 0) & (np.arange(years) > 0)
            catchability *= np.where(is_step, steps, 1.0).cumprod(axis=-1)
        self._catchability = iter(catchability.T)

    def decide(self, rule: Rule[Any], history: History, coming: Sequence[Measure]) -> Measure:
        """Apply the rule, and scale the latest effort by its factor."""
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        self._effort = self._effort * np.where(is_answered, workings.factor(), 1.0)[..., None]
        return Measure(self._effort, workings.rbc, rule.rbc_over_target(workings), is_answered)

    def fish(self, decision: Measure) -> Fishing:
        """Each fleet's F in the next year. Each call moves catchability on by a year."""
        f = np.minimum(decision.level * next(self._catchability)[:, None], GREATEST_F)
        return Fishing(effort=decision.level, f=f)
