"""From a rule's advice to next year's fishing: by a TAC, or by effort.

Where the rule gives no answer, last year's TAC or effort stands.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from tier4cli.advice.tac.steps import basis_of, set_tac
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span
from tier4cli.model.settings import Settings
from tier4cli.population.catch import GREATEST_F
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation.agreed import NOTHING_AGREED, Agreed
from tier4cli.simulation.draws import Draws
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.reviews import Reviews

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
    assessed_for: Array = np.array(np.nan)
    """The first year of its term."""
    is_reviewed: Array = np.array(False)
    """Whether it is new this year because a review ended the last term early."""
    landings: Array | None = None
    """Where no TAC is in force, what is landed in its place."""


class Fishing(NamedTuple):
    """A year's TAC and each fleet's landings, or else each fleet's effort and F."""

    tac: Array | None = None
    landings: Array | None = None
    effort: Array | None = None
    f: Array | None = None


class Control(Protocol):
    """A way of managing a stock. It is asked for the measure of each year in turn, by one method or the other."""

    first_advised: int
    """The first year for which nothing is set when management begins."""

    def needs_advice(self, year: int) -> bool:
        """Whether the rule must be applied for this year, in any replicate."""

    def carry_on(self, year: int) -> Measure:
        """What stands for a year in which the rule is not applied."""

    def decide(self, rule: Rule[Any], year: int, history: History, coming: Sequence[Measure]) -> Measure:
        """Apply the rule. `coming` are the measures for the years between the data and this one."""

    def fish(self, measure: Measure) -> Fishing:
        """The fishing of the next year, under its measure."""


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
    return Span.ending(model.first_managed_year - 1, 1)


def _stated_tac(model: OperatingModel, settings: Settings, history: History) -> Array:
    """The TAC that a study's settings or a real stock's data give for the start of management, or NaN."""
    if model.observed is None:
        return np.array(settings.tac.previous_tac, dtype=float)
    return np.where(np.isnan(history.previous_tac), model.observed.previous_tac, history.previous_tac)


def first_advised_year(model: OperatingModel, settings: Settings, agreed: Agreed) -> int:
    """The first year for which nothing is set when management begins. No agreed TAC binds a rule for effort."""
    after_lag = model.first_managed_year + (settings.simulation.advice_lag or 0)
    if agreed.last_year is None or settings.rule.advises == "effort":
        return after_lag
    return max(after_lag, agreed.last_year + 1)


def _term_years(settings: Settings) -> int:
    return settings.simulation.assess_every or settings.rule.years_between_advice


class CatchControl:
    """Management by a TAC, which is set by the steps of `assess` once any agreed ones run out. It is all fished."""

    def __init__(
        self, model: OperatingModel, settings: Settings, first_data: History, agreed: Agreed
    ) -> None:
        self._model, self._settings, self._agreed = model, settings, agreed
        stated, standing = _stated_tac(model, settings, first_data), in_force(model, settings, first_data)
        self._rbc = standing.previous_rbc if agreed.rbc is None else np.array(agreed.rbc)
        # As in `assess`, only a real TAC limits a real stock's first advice. A study's last landings do too.
        self._limited_from = stated if model.observed else standing.previous_tac
        self._least_landings = _TOKEN_CATCH if settings.rule.index_needs_landings() else 0.0
        last_landings = first_data.mean("landings", _last_unmanaged_year(model))
        self._latest = Measure(standing.previous_tac, landings=last_landings if np.isnan(stated) else None)
        self.first_advised = first_advised_year(model, settings, agreed)
        self._next_term = np.array(self.first_advised)
        self._reviews = Reviews(settings.decisions, agreed) if settings.simulation.yearly_review else None

    def needs_advice(self, year: int) -> bool:
        is_under_review = self._reviews is not None and self._reviews.are_held_for(year)
        return is_under_review or bool((year >= self._next_term).any())

    def carry_on(self, year: int) -> Measure:
        """Last year's TAC; or the one that was agreed, wherever no review has ended its term."""
        latest = self._latest._replace(is_reviewed=np.array(False))
        if year in self._agreed.tacs:
            tac, is_agreed = self._agreed.tacs[year], np.isnan(latest.assessed_for)
            latest = latest._replace(level=np.where(is_agreed, tac, latest.level), landings=None)
            self._limited_from = np.where(is_agreed, tac, self._limited_from)
        self._latest = latest
        return latest

    def decide(self, rule: Rule[Any], year: int, history: History, coming: Sequence[Measure]) -> Measure:
        """Apply the rule, and set a TAC wherever a term has run out or its review is triggered."""
        history = replace(history, previous_tac=self._latest.level, previous_rbc=self._rbc)
        if coming and "tac" in rule.series():
            history = _with_tacs(history, [measure.level for measure in coming])
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        workings = replace(workings, rbc=np.where(is_answered, workings.rbc, np.nan))
        basis = basis_of(workings, replace(history, previous_tac=self._limited_from), self._settings)
        tac = set_tac([basis]).recommended

        is_due, is_reviewed = year >= self._next_term, np.array(False)
        if self._reviews and not is_due.all():
            is_reviewed = ~is_due & is_answered & self._reviews.are_triggered(rule, year, history, workings)
        begins, carried = is_due | is_reviewed, self.carry_on(year)
        is_set = begins & is_answered
        self._limited_from = np.where(is_set, tac, self._limited_from)
        self._rbc = np.where(is_set, workings.rbc, self._rbc)
        self._next_term = np.where(begins, year + _term_years(self._settings), self._next_term)
        if self._reviews:
            self._reviews.open_term(begins, rule, year, history, self._rbc)
        self._latest = Measure(
            level=np.where(is_set, tac, carried.level),
            rbc=np.where(begins, workings.rbc, carried.rbc),
            scaling=np.where(begins, rule.rbc_over_target(workings), carried.scaling),
            is_answered=np.where(begins, is_answered, carried.is_answered),
            assessed_for=np.where(begins, year, carried.assessed_for),
            is_reviewed=is_reviewed,
        )
        return self._latest

    def fish(self, measure: Measure) -> Fishing:
        """The landings that a measure asks of each fleet: the TAC, State catch and research allowance."""
        landings = measure.landings
        if landings is None:
            landings = measure.level + self._model.state_catch + self._settings.tac.research_allowance
        return Fishing(
            measure.level, np.maximum(landings, self._least_landings)[..., None] * self._model.shares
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
        self._latest, self._term_years = Measure(model.last_f), _term_years(settings)
        self.first_advised = first_advised_year(model, settings, NOTHING_AGREED)
        years, creep = settings.simulation.simulation_years, settings.simulation.catchability_creep
        catchability = lognormal(draws.normal("catchability", years), settings.simulation.catchability_sd)
        if creep:
            steps = (1 + creep) * lognormal(draws.normal("creep", years), _CREEP_SPREAD)
            is_step = (np.arange(years) % _CREEP_YEARS == 0) & (np.arange(years) > 0)
            catchability *= np.where(is_step, steps, 1.0).cumprod(axis=-1)
        self._catchability = iter(catchability.T)

    def needs_advice(self, year: int) -> bool:
        return year >= self.first_advised and (year - self.first_advised) % self._term_years == 0

    def carry_on(self, year: int) -> Measure:
        return self._latest

    def decide(self, rule: Rule[Any], year: int, history: History, coming: Sequence[Measure]) -> Measure:
        """Apply the rule, and scale the latest effort by its factor."""
        workings = rule.apply(history)
        is_answered = rule.is_answered(history, workings)
        effort = self._latest.level * np.where(is_answered, workings.factor(), 1.0)[..., None]
        scaling = rule.rbc_over_target(workings)
        self._latest = Measure(effort, workings.rbc, scaling, is_answered, np.array(year))
        return self._latest

    def fish(self, measure: Measure) -> Fishing:
        """Each fleet's F in the next year. Each call moves catchability on by a year."""
        f = np.minimum(measure.level * next(self._catchability)[:, None], GREATEST_F)
        return Fishing(effort=measure.level, f=f)
