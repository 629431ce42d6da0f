"""From a rule's advice to next year's fishing: by a TAC, or by effort.

Where the rule gives no answer, last year's TAC or effort stands.
"""

from dataclasses import dataclass, replace

import numpy as np

from tier4cli.population import Array
from tier4cli.population.catch import GREATEST_F
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.rule import Workings
from tier4cli.rules.tac import constrain, deduct, limit_rbc, project
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel

_TOKEN_CATCH = 1e-9
"""Landed by a closed fishery whose CPUE is raised by its discards, so that it still has a CPUE."""
_CREEP_YEARS, _CREEP_SPREAD = 5, 0.05
"""Catchability takes a lognormal step every five years (Hordyk et al. 2015, equation 21)."""


@dataclass(frozen=True)
class Decision:
    workings: Workings
    is_answered: Array
    tac: Array | None = None
    landings: Array | None = None
    f: Array | None = None


def first_tac(model: OperatingModel, history: History) -> Array:
    """The TAC in force when management begins."""
    stated = model.observed.previous_tac if model.observed else np.array(np.nan)
    unmanaged = history["landings"][..., -1] - history["state"][..., -1]
    return np.where(np.isnan(stated), unmanaged, stated)


class CatchControl:
    """The TAC steps of `assess`. The whole TAC is fished."""

    def __init__(self, model: OperatingModel, settings: Settings, history: History) -> None:
        self._model, self._settings = model, settings
        self._tac = first_tac(model, history)
        self._rbc = np.array(np.nan if settings.previous_rbc is None else settings.previous_rbc)

    def decide(self, history: History) -> Decision:
        settings, rule = self._settings, self._settings.harvest_rule
        history = replace(history, previous_tac=self._tac)
        workings = rule.apply(history, settings)
        is_answered = np.isfinite(workings.rbc) & np.ones(self._tac.shape, dtype=bool)
        rbc = np.where(is_answered, workings.rbc, 0.0)
        limited = limit_rbc(rbc, self._rbc, workings.below_limit, settings)
        part = deduct(rbc, limited, project(history) if rule.advises == "removals" else None, settings).part
        previous = np.where(rule.lifts_change_limits(settings, workings), np.nan, self._tac)
        tac, _ = constrain(np.maximum(part, 0.0), previous, workings.below_limit, settings)
        self._tac, self._rbc = np.where(is_answered, tac, self._tac), np.where(is_answered, rbc, self._rbc)
        landings = self._tac + self._model.state_catch + settings.research_allowance
        landings = np.maximum(landings, _TOKEN_CATCH * settings.discards_in_cpue)
        return Decision(workings, is_answered, self._tac, landings[:, None] * self._model.shares)


class EffortControl:
    """Every fleet's effort moves together. F is effort times a catchability that varies, and may creep."""

    def __init__(self, model: OperatingModel, settings: Settings, draws: Draws) -> None:
        self._settings = settings
        self._effort = model.lead_in[-1] if len(model.lead_in) else model.past[-1].f
        years = settings.simulation_years
        catchability = lognormal(draws.normal("catchability", years), settings.catchability_sd)
        if settings.catchability_creep:
            steps = (1 + settings.catchability_creep) * lognormal(draws.normal("creep", years), _CREEP_SPREAD)
            is_step = (np.arange(years) % _CREEP_YEARS == 0) & (np.arange(years) > 0)
            catchability *= np.where(is_step, steps, 1.0).cumprod(axis=-1)
        self._catchability = iter(catchability.T)

    def decide(self, history: History) -> Decision:
        workings = self._settings.harvest_rule.apply(history, self._settings)
        is_answered = np.isfinite(workings.effort_multiplier)
        self._effort = self._effort * np.where(is_answered, workings.effort_multiplier, 1.0)[:, None]
        f = np.minimum(self._effort * next(self._catchability)[:, None], GREATEST_F)
        return Decision(workings, is_answered, f=f)
