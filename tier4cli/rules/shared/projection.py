"""What the two projection rules share: a stock run from unfished through its removals, then onwards.

Recruitment is random throughout. Every trial catch meets the same draws, so that trials differ only in the
catch.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tier4cli import text
from tier4cli.declarations import given, setting
from tier4cli.errors import CodedWarning, SettingError
from tier4cli.population import Array
from tier4cli.population.life_history import build
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS, BiologySettings
from tier4cli.rules.shared.biomass import UnfishedBiomass
from tier4cli.rules.shared.description import KNOWN_CATCH, Assumption
from tier4cli.rules.shared.rule import Case, Findings, Hindsight, Rule, Window
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.workings import Workings, working
from tier4cli.series import History, Span

BISECTIONS = 14
_BANDS = {"low": 0.05, "median": 0.5, "high": 0.95}


class ProjectionSettings(UnfishedBiomass, BiologySettings):
    projection_years: int = setting(
        20, "How far ahead to project. For ccamlr the default is 35; krill use 20.", APOSTOLAKI, ge=2, le=100
    )
    biomass_floor: float = setting(
        0.2, "Spawning biomass should stay above this share of its unfished median.", APOSTOLAKI, gt=0, lt=1
    )
    risk: float = setting(0.1, "The greatest chance allowed of ever going under it.", APOSTOLAKI, ge=0, lt=1)
    projection_draws: int = setting(1000, "How many futures are projected.", ge=100, le=10_000)
    projection_seed: int = setting(1, "The seed of their random recruitment.", ge=0)


class ProjectionWorkings(Workings):
    unfished_median: Array = working("Unfished median", "weight")
    depletion: Array = working("Biomass", "share", headline="of its unfished median")
    """The median at the start of next year."""
    final_depletion: Array = working("Biomass at the end", "share")
    risk: Array = working("Chance of passing the floor", "share")
    unsupplied: Array
    """The share of draws in which the stock could not have supplied its past removals."""


def catch_history(history: History) -> Span:
    years = history.years_with("removals")
    return Span(int(years[0]), int(years[-1]))


class Futures:
    """Draws lie on the axis after any replicates."""

    def __init__(self, history: History, p: ProjectionSettings) -> None:
        self._p = p
        self._stock = build(p.life_history()).sized(given(p.unfished_biomass), given(p.steepness))
        removals = history.window("removals", catch_history(history))
        settling, past = len(self._stock.m), removals.shape[-1]
        normal = np.random.default_rng(p.projection_seed).standard_normal(
            (settling + past + p.projection_years + 1, p.projection_draws)
        )
        before, during, self._recruitment_error = np.split(
            lognormal(normal, given(p.sigma_r)), [settling, settling + past]
        )
        state = self._stock.equilibrium()
        for recruitment_error in before:
            state, year = self._stock.advance(state, recruitment_error, f=np.zeros(1))
        self.unfished_median = np.median(year.spawning_biomass)
        biomass, short = [], np.array(False)
        for recruitment_error, catch in zip(during, np.moveaxis(removals, -1, 0), strict=True):
            state, year = self._stock.advance(state, recruitment_error, landings=catch[..., None, None])
            biomass.append(year.spawning_biomass + np.zeros((*catch.shape, 1)))
            short = short | (year.landings[..., 0] < 0.999 * catch[..., None])
        self._now = state
        self.past = np.stack(biomass, axis=-1) / self.unfished_median
        self.unsupplied = short.mean(axis=-1)

    def depletion(self, first: ArrayLike, later: ArrayLike) -> Array:
        """Spawning biomass over its unfished median, from next year's start to the last year's end."""
        state, biomass = self._now, []
        for ahead, recruitment_error in enumerate(self._recruitment_error):
            catch = np.asarray(later if ahead else first)[..., None, None]
            state, year = self._stock.advance(state, recruitment_error, landings=catch)
            biomass.append(year.spawning_biomass)
        return np.stack(np.broadcast_arrays(*biomass), axis=-1) / self.unfished_median

    def risk(self, depletion: Array) -> Array:
        """The chance of going under the floor in any year that the coming catches can affect."""
        return (depletion[..., 1:].min(axis=-1) < self._p.biomass_floor).mean(axis=-1)

    def workings(self, first: Array, later: ArrayLike) -> dict[str, Array]:
        depletion = self.depletion(first, later)
        return {
            "rbc": first,
            "unfished_median": np.asarray(self.unfished_median),
            "depletion": np.median(depletion[..., 0], axis=-1),
            "risk": self.risk(depletion),
            "final_depletion": np.median(depletion[..., -1], axis=-1),
            "unsupplied": self.unsupplied,
        }


W = TypeVar("W", bound=ProjectionWorkings)


class ProjectionRule(Rule[W], ProjectionSettings):
    advises = "removals"
    needs = ("removals",)
    requires: ClassVar[tuple[str, ...]] = ("unfished_biomass", *LIFE_HISTORY_NEEDS)
    sources = (APOSTOLAKI,)
    assumptions = (
        Assumption(
            "Unfished biomass and the biology are known",
            "Only recruitment is treated as uncertain, so the real risk is greater than that shown.",
            ("catch-not-supplied",),
        ),
        Assumption("The stock was unfished when the data begin", "Earlier catches are not counted."),
        KNOWN_CATCH,
    )
    method = (
        "The rule is described by Apostolaki and Hillary (2009). An age-structured stock with Beverton-Holt "
        "recruitment is run from unfished through its removals, and then onwards, with random recruitment "
        "throughout. Every trial catch meets the same projection_draws futures, and the answer is found by "
        "bisection.",
    )

    @abstractmethod
    def later_catch(self, workings: W) -> ArrayLike:
        """The catch that it assumes after next year."""

    @abstractmethod
    def reason(self, workings: W) -> str:
        """Which of its conditions set the RBC."""

    def indicator(self) -> str:
        return "removals"

    def windows(self, history: History) -> Iterator[Window]:
        span = catch_history(history)
        yield Window("removals", span, fewest=len(span.years))

    def conflicts(self) -> Iterator[SettingError]:
        return self.biology_conflicts()

    def simulation_conflicts(self) -> Iterator[SettingError]:
        yield SettingError(
            "rule",
            f"The {self.name} rule is a projection itself, and too slow to repeat in every simulated year. "
            "Run it with tier4 assess, or give another with --rule.",
        )

    def explain(self, case: Case[W]) -> str:
        return (
            f"{self.reason(case.workings)} The chance that spawning biomass goes under "
            f"{text.exact_percent(self.biomass_floor)} of its unfished median within {self.projection_years} "
            f"years is then {text.percent(case.workings.risk, 1)}, against {text.exact_percent(self.risk)} allowed."
        )

    def warnings(self, case: Case[W]) -> Iterator[CodedWarning]:
        workings = case.workings
        if workings.unsupplied > _BANDS["low"]:
            yield CodedWarning(
                "catch-not-supplied",
                f"In {workings.unsupplied:.0%} of draws this stock could not have supplied its past removals. "
                "unfished_biomass is too small for them, or the biology is wrong.",
            )
        if workings.risk > self.risk:
            yield CodedWarning(
                "floor-at-risk",
                f"Even at this catch, the chance of going under the floor is {workings.risk:.0%}, against "
                f"{self.risk:.0%} allowed.",
            )

    def examine(self, case: Case[W], hindsight: Hindsight) -> Findings:
        futures = Futures(case.history, self)
        ahead = futures.depletion(case.workings.rbc, self.later_catch(case.workings))
        bands = np.quantile(np.concatenate([futures.past, ahead], -1), list(_BANDS.values()), axis=0).T
        first = catch_history(case.history).first
        years = [
            {"year": first + at, **dict(zip(_BANDS, band, strict=True))} for at, band in enumerate(bands)
        ]
        return Findings(list(self.warnings(case)), {"years": years})
