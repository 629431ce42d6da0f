"""Sentences about the answer that hold for any rule. Each must be true in every case."""

import math

from tier4cli.advice import Assessment
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.model.settings import Settings

INDICATIVE = "Every TAC here is indicative: the management authority sets the real one."
CONSTRAINTS = {
    "none": "none",
    "small-change": "small change",
    "large-increase": "large increase",
    "large-decrease": "large decrease",
    "below-limit": "below the limit",
}
"""The words for each constraint on a TAC, by its code in `Tac.limit`."""

_NIL_CHANGE = 0.0005
"""A smaller change would be shown as 0.0%."""
_TWO_FIGURE_CHANGE = 0.095
"""From here a change rounds to 10% or more, and needs no decimal place."""


def looks_same(weight: float, other: float) -> bool:
    """Whether two weights differ by less than a reader would be shown."""
    return text.weight(weight) == text.weight(other) or math.isclose(weight, other, rel_tol=1e-5)


def relative_change(value: float | None, previous: float | None) -> float | None:
    """The change as a share of the previous value. None if either is unknown, or the previous is 0."""
    return value / previous - 1 if value is not None and previous else None


def change_from(value: float | None, previous: float | None) -> float | None:
    """The change as a share of the previous value, which is infinite for a rise from 0. None if either is unknown."""
    if value is not None and previous == 0:
        return math.inf if value else 0.0
    return relative_change(value, previous)


def change_in_words(change: float | None, *, signed: bool = True) -> str:
    """A relative change as a percentage, such as '+96%' or '-2.9%'."""
    if change is None:
        return text.UNKNOWN
    if math.isinf(change):
        return "from 0"
    if abs(change) < _NIL_CHANGE:
        return text.percent(change, 0)
    return text.percent(change, 0 if abs(change) >= _TWO_FIGURE_CHANGE else 1, signed=signed)


def movement(value: float, previous: float, units: str) -> str:
    """How a weight has moved, as in 'up 132.13 t (96%) on'. The caller adds what it is compared with."""
    if looks_same(value, previous):
        return "the same as"
    change = relative_change(value, previous)
    share = "" if change is None else f" ({change_in_words(abs(change), signed=False)})"
    return f"{'up' if value > previous else 'down'} {text.amount(abs(value - previous), units)}{share} on"


def rbc_qualifiers(assessment: Assessment) -> str:
    """The figures that a rule gives beside its RBC, such as 'Monte Carlo error 12.50 t'. Empty if it gives none."""
    qualifiers = assessment.rbc_qualifiers.items()
    return ", ".join(f"{label} {assessment.history.weight(value)}" for label, value in qualifiers)


def qualified_rbc(assessment: Assessment) -> str:
    """The RBC with any figures that qualify it, as in '339.06 t (Monte Carlo error 12.50 t)'."""
    rbc, qualifiers = assessment.history.weight(assessment.rbc), rbc_qualifiers(assessment)
    return f"{rbc} ({qualifiers})" if qualifiers else rbc


def limited_rbc(assessment: Assessment) -> float | None:
    """The RBC after the limit on its change. None while `rbc_change` is off, when it would only repeat the RBC."""
    return None if assessment.settings.tac.rbc_change is None else assessment.rbc_limited


def rbc_sentences(assessment: Assessment, *, is_chapter: bool = False, is_due: bool = True) -> str:
    """The sentences that give the RBC and compare it with last year's. Empty if there is no RBC.

    A paper's chapter says less, since the paper has said what an RBC is, and which stocks had none before.
    """
    rbc, limited, previous = assessment.rbc, assessment.rbc_limited, assessment.previous_rbc
    if rbc is None:
        return ""
    subject = f"The RBC for {assessment.name}" if is_chapter else "The recommended biological catch (RBC)"
    subject = subject if is_due else "The rule's RBC"
    opening, weight = f"{subject} is {qualified_rbc(assessment)}", assessment.history.weight
    if previous is None:
        return f"{opening}." if is_chapter else f"{opening}. No previous RBC was given."
    held = ""
    if limited is not None and not looks_same(limited, rbc):
        share = text.exact_percent(assessment.settings.tac.rbc_change or 0)
        held = f"; held to a change of {share}, it would be {weight(limited)}"
    moved = movement(rbc, previous, assessment.settings.units)
    return f"{opening}, {moved} the previous RBC of {weight(previous)}{held}."


def catch_sentence(assessment: Assessment) -> str:
    """The sentence that compares the RBC with the latest year's removals. Empty if either is unknown."""
    history = assessment.history
    if assessment.rbc is None or not history.has("removals"):
        return ""
    removals, landings = float(history.newest("removals")), float(history.newest("landings"))
    if looks_same(assessment.rbc, removals):
        relation = "the same as"
    else:
        relation = "more than" if assessment.rbc > removals else "less than"
    landed = "" if looks_same(removals, landings) else f", of which {history.weight(landings)} was landed"
    year = history.latest("removals").last
    return f"The RBC is {relation} the {history.weight(removals)} removed in {year}{landed}."


def share_sentence(assessment: Assessment) -> str:
    """The sentence that gives a stock's share of its group's TAC. Empty unless its rule scales that share."""
    if assessment.tac_share is None:
        return ""
    return (
        f"The rule scales only this stock's share of the group's TAC, which by its recent landings is "
        f"{text.percent(assessment.tac_share, 1)}."
    )


def tac_sentence(tac: Tac, settings: Settings, name: str = "", *, is_due: bool = True) -> str:
    """The sentence that gives the indicative TAC, and any constraint that set it.

    `name` is the stock's or the group's, for a paper that has several.
    """

    def amount(value: float | None) -> str:
        return text.amount(value, settings.units)

    if tac.recommended is None:
        term = "TAC" if name else "total allowable catch (TAC)"
        whose = "This stock's part" if is_due else "By the rule, this stock's part"
        return f"{whose} of the {settings.about.quota_group} {term} is {amount(tac.calculated)}."
    subject = f"The indicative TAC for {name}" if name else "The indicative total allowable catch (TAC)"
    subject = subject if is_due else "The rule's TAC"
    answer, calculated = f"{subject} is {amount(tac.recommended)}", f"the calculated {amount(tac.calculated)}"
    match tac.limit:
        case "small-change":
            share = text.exact_percent(settings.tac.small_change or 0)
            return f"{answer}, as before, since {calculated} is within {share} of that."
        case "large-increase" | "large-decrease":
            share = text.exact_percent(settings.tac.large_change or 0)
            direction = "above" if tac.limit == "large-increase" else "below"
            return (
                f"{answer}: {calculated} is held to {share} {direction} the previous {amount(tac.previous)}."
            )
        case "below-limit" if tac.recommended > tac.calculated:
            return f"{answer}, which is the allowance for bycatch while a stock is at or below its limit."
        case "below-limit":
            towards = "" if tac.previous is None else f" towards the previous {amount(tac.previous)}"
            return f"{answer}: while a stock is at or below its limit, no constraint may lift it{towards}."
    if tac.previous is None:
        return f"{answer}, with no previous TAC to limit the change from."
    return f"{answer}, {movement(tac.recommended, tac.previous, settings.units)} the previous {amount(tac.previous)}."
