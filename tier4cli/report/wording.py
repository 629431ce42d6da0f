"""Sentences about the answer that hold for any rule. Each must be true in every case."""

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.tac.account import Tac
from tier4cli.settings import Settings

INDICATIVE = "Every TAC here is indicative: the management authority sets the real one."
CONSTRAINTS = {
    "none": "none",
    "small-change": "small change",
    "large-increase": "large increase",
    "large-decrease": "large decrease",
    "below-limit": "below the limit",
}


def looks_same(one: float, other: float) -> bool:
    """Whether two weights differ by less than a reader would be shown."""
    return abs(one - other) < 0.005


def relative_change(value: float | None, previous: float | None) -> float | None:
    return value / previous - 1 if value is not None and previous else None


def movement(value: float, previous: float, units: str) -> str:
    """'up 132.13 t (96%) on', to be followed by what it is compared with."""
    if looks_same(value, previous):
        return "the same as"
    change = relative_change(value, previous)
    share = "" if change is None else f" ({text.percent(abs(change), 0 if abs(change) >= 0.095 else 1)})"
    return f"{'up' if value > previous else 'down'} {text.amount(abs(value - previous), units)}{share} on"


def rbc_qualifiers(assessment: Assessment) -> str:
    """'Monte Carlo error 12.50 t'."""
    qualifiers = assessment.rbc_qualifiers.items()
    return ", ".join(f"{label} {assessment.history.weight(value)}" for label, value in qualifiers)


def qualified_rbc(assessment: Assessment) -> str:
    """'339.06 t (Monte Carlo error 12.50 t)'."""
    qualifiers = rbc_qualifiers(assessment)
    return text.sentences(assessment.history.weight(assessment.rbc), qualifiers and f"({qualifiers})")


def limited_rbc(assessment: Assessment) -> float | None:
    """None while `rbc_change` is off, when it would only repeat the RBC."""
    return None if assessment.settings.tac.rbc_change is None else assessment.rbc_limited


def rbc_sentences(assessment: Assessment) -> str:
    """The RBC, and how it compares with last year's."""
    rbc, limited, previous = assessment.rbc, assessment.rbc_limited, assessment.previous_rbc
    if rbc is None:
        return ""
    opening = f"The recommended biological catch (RBC) is {qualified_rbc(assessment)}"
    if previous is None:
        return f"{opening}. No previous RBC was given."
    held = ""
    if limited is not None and not looks_same(limited, rbc):
        share = text.exact_percent(assessment.settings.tac.rbc_change or 0)
        held = f"Held to a change of {share}, it would be {assessment.history.weight(limited)}."
    moved = movement(rbc, previous, assessment.settings.units)
    return text.sentences(
        f"{opening}, {moved} the previous RBC of {assessment.history.weight(previous)}.", held
    )


def catch_sentence(assessment: Assessment) -> str:
    """The RBC against what was last caught."""
    history = assessment.history
    if assessment.rbc is None or not history.has("removals"):
        return ""
    removals, landings = float(history.newest("removals")), float(history.newest("landings"))
    relation = "more than" if assessment.rbc > removals else "less than"
    if looks_same(assessment.rbc, removals):
        relation = "the same as"
    landed = (
        ""
        if looks_same(removals, landings)
        else f", of which {assessment.history.weight(landings)} was landed"
    )
    year = history.latest("removals").last
    return f"The RBC is {relation} the {assessment.history.weight(removals)} removed in {year}{landed}."


def share_sentence(assessment: Assessment) -> str:
    if assessment.tac_share is None:
        return ""
    return (
        f"The rule scales only this stock's share of the group's TAC, which by its recent landings is "
        f"{text.percent(assessment.tac_share, 1)}."
    )


def tac_sentences(tac: Tac, settings: Settings) -> str:
    def amount(value: float | None) -> str:
        return text.amount(value, settings.units)

    if tac.recommended is None:
        whole = f"the {settings.about.quota_group} total allowable catch (TAC)"
        return f"This stock's part of {whole} is {amount(tac.calculated)}."
    calculated, previous = f"The calculated TAC is {amount(tac.calculated)}.", amount(tac.previous)
    answer = f"indicative TAC is {amount(tac.recommended)}"
    match tac.limit:
        case "small-change":
            share = text.exact_percent(settings.tac.small_change or 0)
            return f"{calculated} That is within {share} of the previous TAC, so the {answer}, as before."
        case "large-increase" | "large-decrease":
            share = text.exact_percent(settings.tac.large_change or 0)
            way = "above" if tac.limit == "large-increase" else "below"
            return f"{calculated} That is more than {share} {way} the previous {previous}, so it is held: the {answer}."
        case "below-limit":
            why = (
                "only the bycatch TAC lifts it"
                if tac.recommended > tac.calculated
                else "no constraint may lift it"
            )
            return f"{calculated} With a stock at or below its limit, {why}: the {answer}."
    if tac.previous is None:
        return f"The {answer}. With no previous TAC, no constraint on change applies."
    moved = movement(tac.recommended, tac.previous, settings.units)
    return f"The {answer}, {moved} the previous {previous}. No constraint on change acted."
