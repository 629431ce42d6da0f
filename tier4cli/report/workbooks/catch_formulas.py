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
    ends = {history.latest(name) for name in ("removals", "discards", "state") if history.has(name)}
    return assessment.rule.advises == "removals" and history.has("removals") and len(ends) == 1


def catches(assessment: Assessment, *, editable: bool) -> Iterator[SheetEntry]:
    """If they are `editable`, discards that were filled in are blank again, for the formulas to fill afresh."""
    history = assessment.history
    removals, last = history["removals"], history.latest("removals", len(PROJECTION_WEIGHTS))
    is_filled = np.isin(history.years, assessment.evidence.filled)
    yield SheetColumn("year", "Year", history.years)
    yield SheetColumn("landings", "Landings", history["landings"], "weight")
    given = np.where(is_filled & editable, np.nan, history["discards"])
    yield SheetColumn("discards", "Discards", given, "weight")
    yield SheetColumn("state", "State", history["state"], "weight")
    note = "Landings include State catch."
    yield SheetLine(
        "data_year", "Last year of removals", last.last, "plain", last_year_formula("landings"), note
    )
    yield _state_within_landings(history)
    if editable:
        yield SheetRefusal("{data_year}=0", "No year has landings.")
        yield from _filling(assessment, given)

    filled = 'IF({fill}="","",{landings}*{fill}/(1-{fill}))' if editable else '""'
    used = f'IF({{landings}}="","",IF({{discards}}="",{filled},{{discards}}))'
    yield SheetColumn("discards_used", "Discards used", history["discards"], "weight", used)
    total = 'IF({landings}="","",{landings}+N({discards_used}))'
    yield SheetColumn("removals", "Removals", removals, "weight", total)
    rate = 'IF(OR({discards_used}="",{removals}=0),"",{discards_used}/{removals})'
    yield SheetColumn("rate", "Discard rate", ratio(history["discards"], removals), "index", rate)
    by_year = dict(zip(last.years, PROJECTION_WEIGHTS, strict=True))
    weights = np.where(np.isfinite(removals), [by_year.get(year, np.nan) for year in history.years], np.nan)
    weight = f'IF(OR({{landings}}="",{{year}}<={{data_year}}-{len(by_year)}),"",0.5^({{data_year}}-{{year}}))'
    yield SheetColumn("weight", "Weight in projection", weights, formula=weight)


def weighted(column: str) -> str:
    """The projection of a column in which a blank counts as 0."""
    return f"SUMPRODUCT({{all_weight}},{{all_{column}}})/SUM({{all_weight}})"


def _state_within_landings(history: History) -> SheetRefusal:
    """The product lets State catch pass landings within their rounding, or under a Total: such a year stands."""
    years, landings, state = history.years, history["landings"], history["state"]
    excess = above(state, landings)
    stands = "".join(
        f"*(({{all_year}}<>{year})+({{all_landings}}<{landed:.15G}*{{under}})+({{all_state}}>{caught:.15G}*{{over}})>0)"
        for year, landed, caught in zip(
            *(values[excess].tolist() for values in (years, landings, state)), strict=True
        )
    )
    return SheetRefusal(
        f"SUMPRODUCT(ISNUMBER({{all_landings}})*({{all_state}}>{{all_landings}}*{{over}}){stands})>0",
        "A year's State catch is more than the landings that it is part of.",
    )


def _filling(assessment: Assessment, discards: Array) -> Iterator[SheetEntry]:
    """Leaves the line `fill`: the proportion of removals that a blank discard stands for, if there is one."""
    history, span = assessment.history, assessment.settings.data.discard_fill_years
    rates = ratio(discards, history["removals"])
    rate = 'IF(OR({landings}="",{discards}="",{landings}+{discards}=0),"",{discards}/({landings}+{discards}))'
    yield SheetColumn("given_rate", "Discard rate as given", rates, "index", rate)
    yield from span_setting("fill", "year for filling discards", span, "discard_fill_years")

    is_known = np.isfinite(rates)
    is_used = is_known & np.isin(history.years, span.years)
    proportion = rates[is_used if is_used.any() else is_known].mean() if is_known.any() else 1.0
    mean = f"IFERROR(AVERAGEIFS({{all_given_rate}},{within('fill')}),AVERAGE({{all_given_rate}}))"
    yield SheetLine(
        "fill",
        "Rate for a blank discard",
        proportion if proportion < 1 else None,
        "share",
        f'IF(COUNT({{all_given_rate}})=0,"",IF({mean}<1,{mean},""))',
        "The mean of those years, or else of all. Enter 0 for none.",
    )
    yield SheetRefusal(
        "AND(COUNT({all_discards_used})>0,COUNT({all_discards_used})<COUNT({all_landings}))",
        "Some discards are blank, and nothing was landed in the years that could fill them.",
    )
