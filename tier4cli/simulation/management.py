"""From a rule's advice to next year's fishing: by a TAC, or by effort.

Where the rule gives no answer, last year's TAC or effort stands.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tier4cli.advice.tac.steps import basis_of, set_tac
from tier4cli.population import Array
from tier4cli.population.catch import GREATEST_F
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.workings import Workings
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel

_TOKEN_CATCH = 1e-9
"""Landed by a closed fishery whose rule would otherwise have no index."""
_CREEP_YEARS, _CREEP_SPREAD = 5, 0.05
"""Catchability takes a lognormal step every five years (Hordyk et al. 2015, equation 21)."""


class Fishing(NamedTuple):
    """A year's TAC and each fleet's landings, or else each fleet's F."""

    tac: Array | None = None
    landings: Array | None = None
    f: Array | None = None


def in_force(model: OperatingModel, settings: Settings, history: History) -> History:
    """A history with the TAC and the RBC that stand when management begins."""
    stated = model.observed.previous_tac if model.observed else np.array(np.nan)
    unmanaged = history["landings"][..., -1] - history["state"][..., -1]
    tac, rbc = np.where(np.isnan(stated), unmanaged, stated), np.array(settings.tac.previous_rbc, dtype=float)
    return replace(history, previous_tac=tac, previous_rbc=rbc)


class CatchControl:
    """The TAC steps of `assess`. The whole TAC is fished."""

    def __init__(self, model: OperatingModel, settings: Settings, first: History) -> None:
        self._model, self._settings = model, settings
        self._tac, self._rbc = first.previous_tac, first.previous_rbc
        self._least = _TOKEN_CATCH if settings.rule.index_needs_landings() else 0.0

    def decide(self, rule: Rule[Any], history: History) -> tuple[Workings, Array]:
        """The rule's workings, and where they are an answer."""
        history = replace(history, previous_tac=self._tac, previous_rbc=self._rbc)
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        workings = replace(workings, rbc=np.where(is_answered, workings.rbc, np.nan))
        tac = set_tac([basis_of(workings, history, self._settings)]).recommended
        self._tac = np.where(is_answered, tac, self._tac)
        self._rbc = np.where(is_answered, workings.rbc, self._rbc)
        return workings, is_answered

    def fish(self) -> Fishing:
        landings = self._tac + self._model.state_catch + self._settings.tac.research_allowance
        return Fishing(self._tac, np.maximum(landings, self._least)[:, None] * self._model.shares)


class EffortControl:
    """Every fleet's effort moves together. F is effort times a catchability that varies, and may creep."""

    def __init__(self, model: OperatingModel, settings: Settings, draws: Draws) -> None:
        self._effort = model.last_f
        years, creep = settings.simulation.simulation_years, settings.simulation.catchability_creep
        catchability = lognormal(draws.normal("catchability", years), settings.simulation.catchability_sd)
        if creep:
            steps = (1 + creep) * lognormal(draws.normal("creep", years), _CREEP_SPREAD)
            is_step = (np.arange(years) % _CREEP_YEARS == 0) & (np.arange(years) > 0)
            catchability *= np.where(is_step, steps, 1.0).cumprod(axis=-1)
        self._catchability = iter(catchability.T)

    def decide(self, rule: Rule[Any], history: History) -> tuple[Workings, Array]:
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        self._effort = self._effort * np.where(is_answered, workings.factor(), 1.0)[..., None]
        return workings, is_answered

    def fish(self) -> Fishing:
        return Fishing(f=np.minimum(self._effort * next(self._catchability)[:, None], GREATEST_F))
