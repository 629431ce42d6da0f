"""A stock's yearly catches as Excel formulas. They mirror advice/removals.py, and the projection of steps.py."""

from collections.abc import Iterator

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.advice.tac.steps import PROJECTION_WEIGHTS
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, above, ratio
from tier4cli.rules.shared.spreadsheet import (
    SheetColumn,
    SheetEntry,
    SheetLine,
    SheetRefusal,
    last_year_formula,
    span_setting,
    within,
)

RULE_COLUMNS = ("year", "landings", "discards")
"""The data that a rule may read. State catch is only deducted."""


def projects_from_catches(assessment: Assessment) -> bool:
    """Whether the sheet has the yearly catches, from which its formulas project discards and State catch."""
    history = assessment.history
    last_years = {history.latest(name) for name in ("removals", "discards", "state") if history.has(name)}
    return assessment.rule.advises == "removals" and history.has("removals") and len(last_years) == 1


def catches(assessment: Assessment, *, editable: bool) -> Iterator[SheetEntry]:
    """The columns of yearly catches, those worked out from them, and the line `data_year`.

    If the catches are `editable`, discards that the product filled in are blank again, for the formulas to fill.
    """
    history = assessment.history
    discards = history["discards"]
    if editable:
        discards = np.where(np.isin(history.years, assessment.evidence.filled), np.nan, discards)
    yield SheetColumn("year", "Year", history.years)
    yield SheetColumn("landings", "Landings", history["landings"], "weight")
    yield SheetColumn("discards", "Discards", discards, "weight")
    yield SheetColumn("state", "State", history["state"], "weight")
    last_year = history.latest("removals").last
    note = "Landings include State catch."
    yield SheetLine(
        "data_year", "Last year of removals", last_year, "plain", last_year_formula("landings"), note
    )
    yield _state_within_landings(history)
    if editable:
        yield SheetRefusal("{data_year}=0", "No year has landings.")
        yield from _fill_rate(assessment, discards)
    yield from _removals(history, fills_blanks=editable)
    yield _projection_weights(history)


def _removals(history: History, *, fills_blanks: bool) -> Iterator[SheetColumn]:
    """The columns of discards after filling, of removals, and of discards as a share of removals."""
    removals = history["removals"]
    filled = 'IF({fill}="","",{landings}*{fill}/(1-{fill}))' if fills_blanks else '""'
    used = f'IF({{landings}}="","",IF({{discards}}="",{filled},{{discards}}))'
    yield SheetColumn("discards_used", "Discards used", history["discards"], "weight", used)
    total = 'IF({landings}="","",{landings}+N({discards_used}))'
    yield SheetColumn("removals", "Removals", removals, "weight", total)
    rate = 'IF(OR({discards_used}="",{removals}=0),"",{discards_used}/{removals})'
    yield SheetColumn("rate", "Discard rate", ratio(history["discards"], removals), "index", rate)


def _projection_weights(history: History) -> SheetColumn:
    """The column of each year's weight in the projection: 1 for the last year, halving with each year before it."""
    recent_years = history.latest("removals", len(PROJECTION_WEIGHTS)).years
    by_year = dict(zip(recent_years, PROJECTION_WEIGHTS, strict=True))
    weights = np.array([by_year.get(year, np.nan) for year in history.years])
    weights[~np.isfinite(history["removals"])] = np.nan
    formula = (
        f'IF(OR({{landings}}="",{{year}}<={{data_year}}-{len(by_year)}),"",0.5^({{data_year}}-{{year}}))'
    )
    return SheetColumn("weight", "Weight in projection", weights, formula=formula)


def projected(column: str) -> str:
    """A formula for next year's value of a column: its weighted mean, in which a blank counts as 0."""
    return f"SUMPRODUCT({{all_weight}},{{all_{column}}})/SUM({{all_weight}})"


def _state_within_landings(history: History) -> SheetRefusal:
    """The refusal of State catch that is more than the landings.

    The product accepts some such years: within the landings' rounding, or under a Total. Each of those is
    excused for as long as no edit widens the gap.
    """
    years, landings, state = history.years, history["landings"], history["state"]
    is_refused = "ISNUMBER({all_landings})*({all_state}>{all_landings}*{over})"
    for index in np.flatnonzero(above(state, landings)):
        is_another_year = f"({{all_year}}<>{years[index]})"
        has_less_landed = f"({{all_landings}}<{landings[index]:.15G}*{{under}})"
        has_more_state = f"({{all_state}}>{state[index]:.15G}*{{over}})"
        is_refused += f"*({is_another_year}+{has_less_landed}+{has_more_state}>0)"
    return SheetRefusal(
        f"SUMPRODUCT({is_refused})>0",
        "A year's State catch is more than the landings that it is part of.",
    )


def _fill_rate(assessment: Assessment, discards: Array) -> Iterator[SheetEntry]:
    """The entries that lead to the line `fill`: the share of removals that a blank discard stands for, if any."""
    history, span = assessment.history, assessment.settings.data.discard_fill_years
    rates = ratio(discards, history["removals"])
    rate = 'IF(OR({landings}="",{discards}="",{landings}+{discards}=0),"",{discards}/({landings}+{discards}))'
    yield SheetColumn("given_rate", "Discard rate as given", rates, "index", rate)
    yield from span_setting("fill", "year for filling discards", span, "discard_fill_years")

    is_known = np.isfinite(rates)
    is_in_span = is_known & np.isin(history.years, span.years)
    known_rates = rates[is_in_span] if is_in_span.any() else rates[is_known]
    can_fill = known_rates.size > 0 and known_rates.mean() < 1
    mean = f"IFERROR(AVERAGEIFS({{all_given_rate}},{within('fill')}),AVERAGE({{all_given_rate}}))"
    yield SheetLine(
        "fill",
        "Rate for a blank discard",
        known_rates.mean() if can_fill else None,
        "share",
        f'IF(COUNT({{all_given_rate}})=0,"",IF({mean}<1,{mean},""))',
        "The mean of those years, or else of all. Enter 0 for none.",
    )
    yield SheetRefusal(
        "AND(COUNT({all_discards_used})>0,COUNT({all_discards_used})<COUNT({all_landings}))",
        "Some discards are blank, and nothing was landed in the years that could fill them.",
    )
