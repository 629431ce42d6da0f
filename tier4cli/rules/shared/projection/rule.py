"""What the two projection rules declare in common."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History, above
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS
from tier4cli.rules.shared.description import KNOWN_CATCH, Assumption
from tier4cli.rules.shared.projection.futures import Futures, ProjectionSettings, catch_history
from tier4cli.rules.shared.projection.search import FEWEST_BEYOND, is_measurable, standard_error
from tier4cli.rules.shared.rule import Case, Rule, Window
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.workings import Workings, working

MOST_UNSUPPLIED = 0.05
"""The share of draws that may have been unable to supply the past removals."""
GREATEST_ERROR, GREATEST_PLUS_GROUP_EFFECT = 0.05, 0.1
"""The Monte Carlo error, and the effect of a stated max_age, that pass without a warning: shares of the RBC."""
_BANDS = {"low": 0.05, "median": 0.5, "high": 0.95}


class ProjectionWorkings(Workings):
    """The outlook under a projection rule's RBC. Biomass is spawning biomass."""

    rbc_error: Array = working("Monte Carlo error", "weight", of_rbc=True)
    """One standard error of the RBC; NaN if too few draws lie beyond the answer to measure it."""
    unfished_median: Array = working("Unfished median", "weight")
    depletion: Array = working("Biomass", "share", headline="of its unfished median")
    """The median biomass at the start of next year, over the unfished median."""
    final_depletion: Array = working("Biomass at the end", "share")
    risk: Array = working("Chance of a breach", "share")
    unsupplied: Array
    """The share of draws in which the stock could not have supplied its past removals."""
    years: list[dict[str, float]]
    """Depletion in each past and projected year: its median, and the band that holds 90% of draws."""


W = TypeVar("W", bound=ProjectionWorkings)


class ProjectionRule(Rule[W], ProjectionSettings):
    """A rule that searches for the largest catch whose projected futures meet its conditions."""

    advises = "removals"
    needs = ("removals",)
    requires: ClassVar[tuple[str, ...]] = ("unfished_biomass", *LIFE_HISTORY_NEEDS)
    sources = (APOSTOLAKI,)
    assumptions = (
        Assumption(
            "Unfished biomass and the biology are known",
            "Only recruitment is treated as uncertain, so the real risk is greater than that shown.",
            ("catch-not-supplied", "young-plus-group", "few-draws"),
        ),
        Assumption("The stock was unfished when the data begin", "Earlier catches are not counted."),
        KNOWN_CATCH,
    )
    method = (
        "The rule is described by Apostolaki and Hillary (2009). An age-structured stock with Beverton-Holt "
        "recruitment is run from unfished through its removals, and then onwards, with random recruitment "
        "throughout. Every trial catch meets the same projection_draws futures, and the answer is found by "
        "bisection. A draw is a breach if it goes under the floor, or cannot supply a catch. The Monte Carlo "
        "error is one standard error, from the binomial error in the share of draws that fail.",
    )

    def apply(self, history: History) -> W:
        """The rule's `search`, over random futures of one stock."""
        return self.search(history, Futures(history, self))

    @abstractmethod
    def search(self, history: History, futures: Futures) -> W:
        """Find the RBC by trying catches on these futures."""

    @abstractmethod
    def reason(self, workings: W) -> str:
        """A sentence on which of the rule's conditions set the RBC."""

    def projected(
        self, history: History, futures: Futures, rbc: float, later_catch: float, reach: Array
    ) -> dict[str, Any]:
        """The fields of `ProjectionWorkings`, if `rbc` is taken next year and `later_catch` every year after.

        `reach` is the pair of answers from `Trials.reach`, which gives the Monte Carlo error.
        """
        paths = futures.ahead(rbc, later_catch)
        bands = np.quantile(
            np.hstack([futures.past.depletion, paths.depletion]), list(_BANDS.values()), axis=0
        )
        first_year, risk = catch_history(history).first, futures.breaches(paths).mean()
        return {
            "rbc": np.array(rbc),
            "rbc_error": np.where(
                is_measurable(self.risk, risk, futures.draws), standard_error(reach), np.nan
            ),
            "unfished_median": np.array(futures.unfished_median),
            "depletion": np.median(paths.depletion[:, 0]),
            "final_depletion": np.median(paths.depletion[:, -1]),
            "risk": risk,
            "unsupplied": (~futures.past.supplied).mean(),
            "years": [
                {"year": first_year + offset, **dict(zip(_BANDS, band, strict=True))}
                for offset, band in enumerate(bands.T)
            ],
        }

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
            f"{self.reason(case.workings)} The chance that it cannot be taken, or that spawning biomass goes under "
            f"{text.exact_percent(self.biomass_floor)} of its unfished median within {self.projection_years} "
            f"years, is then {text.percent(case.workings.risk, 1)}, against {text.exact_percent(self.risk)} allowed."
        )

    def warnings(self, case: Case[W]) -> Iterator[CodedWarning]:
        workings = case.workings
        if workings.unsupplied > MOST_UNSUPPLIED:
            yield Caveat(
                "catch-not-supplied",
                f"In {workings.unsupplied:.0%} of draws this stock could not have supplied its past removals.",
                "unfished_biomass is too small for them, or the biology is wrong.",
            )
        if workings.risk > self.risk:
            yield Caveat(
                "floor-at-risk",
                f"Even at this catch, the chance of going under the floor, or of not supplying the catch, is "
                f"{workings.risk:.0%}, against {self.risk:.0%} allowed.",
            )
        if np.isnan(workings.rbc_error) or above(workings.rbc_error, GREATEST_ERROR * workings.rbc):
            cause, remedy = self._few_draws_cause_and_remedy(case)
            yield Caveat("few-draws", f"Other random draws could give quite another RBC: {cause}", remedy)
        yield from self._plus_group_warning(case)

    def _few_draws_cause_and_remedy(self, case: Case[W]) -> tuple[str, str]:
        """Why the draws are too few, and the remedy."""
        history, workings = case.history, case.workings
        if np.isfinite(workings.rbc_error):
            return (
                f"its Monte Carlo error is {history.weight(workings.rbc_error)}, on {history.weight(workings.rbc)}.",
                f"Raise projection_draws from {self.projection_draws:,}; four times as many halve the error.",
            )
        remedy = "The one worst draw can set it, however many there are. Set risk above 0."
        tail = min(self.risk, 1 - self.risk)
        if tail > 0:
            enough = math.ceil(round(FEWEST_BEYOND / tail, 6))
            remedy = f"That risk needs at least {enough:,} projection_draws. Raise them, or change risk."
        return (
            f"at a risk of {self.risk:g}, fewer than {FEWEST_BEYOND} of the {self.projection_draws:,} draws lie "
            f"beyond it, so its Monte Carlo error is not known.",
            remedy,
        )

    def _plus_group_warning(self, case: Case[W]) -> Iterator[CodedWarning]:
        """Warn if a stated max_age gives a very different RBC from the usual age of the plus group."""
        if self.max_age is None:
            return
        history, unstated = case.history, replace(self, max_age=None)
        usual_rbc, usual_age = unstated.apply(history).rbc, unstated.life_history().oldest_age

        def is_moved(rbc: Array) -> Array:
            return above(abs(rbc - usual_rbc), GREATEST_PLUS_GROUP_EFFECT * usual_rbc)

        if not is_moved(case.workings.rbc):
            return
        # max_age also shifts which draws are met, so the effect is confirmed on those of the usual age.
        on_usual_draws = self.search(history, Futures(history, self, settling=usual_age + 1))
        if is_moved(on_usual_draws.rbc):
            yield Caveat(
                "young-plus-group",
                f"The RBC is {history.weight(case.workings.rbc)} with a plus group at age {self.max_age}, and "
                f"{history.weight(usual_rbc)} with the usual {usual_age}.",
                "Fish in the plus group stop growing, so max_age should be one at which they are nearly full-grown.",
            )
