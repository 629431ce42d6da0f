"""The Tier 4 rule: a target catch, scaled by where recent CPUE lies between its limit and its target.

Little et al. (2011), equation 1, as applied by Sporcic (2023).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.rules.shared.reference import (
    LITTLE,
    SPORCIC,
    CatchYearsParameters,
    ReferenceParameters,
    reference_span,
)
from tier4cli.rules.shared.rule import Rule, Window, Workings
from tier4cli.series import History, Span, above, below, mean, ratio

DEFAULT_REFERENCE_YEARS = Span(1986, 1995)


class Tier4Parameters(CatchYearsParameters, ReferenceParameters):
    recent_years: int = setting(4, "How many calendar years make up recent CPUE.", SPORCIC, ge=1, le=50)
    discards_in_cpue: bool = setting(False, "Raise each year's CPUE by its discards.", SPORCIC)
    fully_developed: bool = setting(
        True, "Was the fishery fully developed in the reference years? no halves their CPUE.", SPORCIC
    )
    limit_ratio: float | None = setting(
        None, "Limit CPUE as a share of target CPUE, in place of limit_depletion.", SPORCIC, ge=0, lt=1
    )
    catch_target: float | None = setting(
        None, "A stated target catch, in place of catch_years.", LITTLE, gt=0
    )
    max_rbc_ratio: float | None = setting(
        None, "The greatest RBC, as a multiple of the target catch. It was once 1.25.", SPORCIC, gt=0
    )


@dataclass(frozen=True, kw_only=True)
class Tier4Workings(Workings):
    cpue_target: Array
    cpue_limit: Array
    cpue_recent: Array
    scaling: Array
    catch_target: Array


def cpue_with_discards(cpue: Array, landings: Array, discards: Array) -> Array:
    """CPUE x (discards / landings + 1), rescaled to a mean of one. A year with no landings is a gap.

    Sporcic (2023), section 6.2.1. Her text leaves out the rescaling; her DiscCE column has it.
    """
    raised = cpue * (ratio(discards, landings) + 1)
    return ratio(raised, mean(raised)[..., None])


def scaling_factor(recent: Array, target: Array, limit: Array, cap: float | None = None) -> Array:
    """Zero at or under the limit, one at the target, and a straight line through both."""
    scaling = np.where(above(recent, limit) | np.isnan(recent), ratio(recent - limit, target - limit), 0.0)
    return np.where(target > limit, np.minimum(scaling, cap or np.inf), np.nan)


class Tier4(Rule[Tier4Parameters, Tier4Workings]):
    name = "tier4"
    summary = "Scales a target catch by where recent CPUE lies between a limit and a target."
    source = f"{LITTLE}; {SPORCIC}"
    parameters = Tier4Parameters
    advises = "removals"
    needs = ("removals", "cpue")
    defaults: ClassVar[dict[str, object]] = {}

    def apply(self, history: History, p: Tier4Parameters) -> Tier4Workings:
        history = self.prepare(history, p)
        reference = history.mean("cpue_used", target_span(history, p))
        unfished = reference * (1.0 if p.fully_developed else 0.5) / p.reference_depletion
        target = unfished * p.target_depletion
        limit = unfished * p.limit_depletion if p.limit_ratio is None else target * p.limit_ratio
        recent = history.mean("cpue_used", recent_span(history, p))
        scaling = scaling_factor(recent, target, limit, p.max_rbc_ratio)
        span = catch_span(history, p)
        catch_target = history.mean("removals", span) if span else np.array(p.catch_target)
        return Tier4Workings(
            cpue_target=target,
            cpue_limit=limit,
            cpue_recent=recent,
            scaling=scaling,
            catch_target=catch_target,
            rbc=catch_target * scaling,
            below_limit=scaling == 0,
        )

    def prepare(self, history: History, p: Tier4Parameters) -> History:
        cpue = history["cpue"]
        if p.discards_in_cpue and history.has("discards"):
            cpue = cpue_with_discards(cpue, history["landings"], history["discards"])
        return history.having(cpue_used=cpue)

    def cpue_over_target(self, history: History, p: Tier4Parameters) -> Array:
        return ratio(self.prepare(history, p)["cpue_used"], self.apply(history, p).cpue_target[..., None])

    def resolve(self, history: History, p: Tier4Parameters) -> dict[str, object]:
        years = target_span(history, p)
        return {"reference_years": years, "catch_years": None if p.catch_target else p.catch_years or years}

    def windows(self, history: History, p: Tier4Parameters) -> Iterator[Window]:
        if not history.has("cpue_used"):
            raise SettingError(
                "discards_in_cpue",
                "No year has CPUE above zero together with landings, so discards cannot be included in "
                "CPUE. Check that the two series cover the same years.",
            )
        reference = target_span(history, p)
        if history.mean("cpue_used", reference) == 0:
            raise SettingError(
                "reference_years",
                f"CPUE is 0 throughout {reference}, so there is no target. Choose other reference_years.",
            )
        yield Window("cpue_used", reference, "reference_years")
        yield Window("cpue_used", recent_span(history, p), "recent_years")
        if span := catch_span(history, p):
            yield Window("removals", span, "catch_years" if p.catch_years else "reference_years")

    def conflicts(self, p: Tier4Parameters) -> Iterator[SettingError]:
        if not p.fully_developed and p.states("reference_depletion"):
            yield SettingError(
                "fully_developed",
                "fully_developed = no and a stated reference_depletion would both lower the target. "
                "Keep one of them.",
            )
        if p.limit_ratio is None and not below(p.limit_depletion, p.target_depletion):
            yield SettingError(
                "limit_depletion" if p.states("limit_depletion") else "target_depletion",
                f"The limit (limit_depletion = {p.limit_depletion:g}) is not below the target "
                f"(target_depletion = {p.target_depletion:g}). Lower the limit or raise the target.",
            )
        if p.reference_depletion == 1 and not (p.catch_years or p.catch_target):
            yield SettingError(
                "reference_depletion",
                "reference_depletion = 1 says that the stock was unfished in the reference years, so their "
                "catch is no target. Set catch_years or catch_target.",
            )


def target_span(history: History, p: Tier4Parameters) -> Span:
    """The years that set the target CPUE."""
    return reference_span(history, p, DEFAULT_REFERENCE_YEARS)


def recent_span(history: History, p: Tier4Parameters) -> Span:
    """The years of recent CPUE, in a prepared history."""
    return history.latest("cpue_used", p.recent_years)


def catch_span(history: History, p: Tier4Parameters) -> Span | None:
    """The years that set the target catch; None if it is stated."""
    if p.catch_target is not None:
        return None
    if p.catch_years == "recent":
        return history.latest("removals", p.recent_years)
    return p.catch_years or target_span(history, p)
