"""A stock's yearly catches as Excel formulas. They mirror removals.py, discards.py and tac/steps.py in advice/."""

from collections.abc import Iterator

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.advice.discards import recorded_parts
from tier4cli.advice.tac.steps import PROJECTION_WEIGHTS, discard_rates
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, above, mean, ratio
from tier4cli.model.settings.groups import DataSettings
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

    If the catches are `editable`, discards that were blank or rejected are left blank, for the formulas to fill.
    """
    history = assessment.history
    discards = history["discards"]
    if editable:
        discards = np.where(np.isin(history.years, assessment.evidence.filled), np.nan, discards)
    yield SheetColumn("year", "Year", history.years)
    yield SheetColumn("landings", "Landings", history["landings"], "weight")
    yield SheetColumn("discards", "Discards", discards, "weight")
    yield SheetColumn("state", "State", history["state"], "weight")
    filled = _filled_discards(assessment.settings.data) if editable else '""'
    if editable and (recorded := recorded_parts(assessment.stock)):
        weights = np.array([recorded.get(year, np.nan) for year in history.years])
        yield SheetColumn("discards_in_part", "Discards, if incomplete", weights, "weight")
        filled = f"MAX({filled},N({{discards_in_part}}))"
    last_year = history.latest("removals").last
    note = "Landings include State catch."
    yield SheetLine(
        "data_year", "Last year of removals", last_year, "plain", last_year_formula("landings"), note
    )
    yield _state_within_landings(history)
    if editable:
        yield SheetRefusal("{data_year}=0", "No year has landings.")
        yield from _fill_rate(assessment, discards)
    yield from _removals(history, filled)
    yield _projection_weights(history)


def _removals(history: History, filled: str) -> Iterator[SheetColumn]:
    """The columns of discards, with the formula `filled` for a blank; of removals; and of the discard rate."""
    removals = history["removals"]
    used = f'IF({{landings}}="","",IF({{discards}}="",{filled},{{discards}}))'
    yield SheetColumn("discards_used", "Discards used", history["discards"], "weight", used)
    total = 'IF({landings}="","",{landings}+N({discards_used}))'
    yield SheetColumn("removals", "Removals", removals, "weight", total)
    rate = (
        'IF(OR({discards_used}="",N({discards_used})>=N({removals})*{under}),"",{discards_used}/{removals})'
    )
    yield SheetColumn("rate", "Discard rate", discard_rates(history["discards"], removals), "index", rate)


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


def _observed_landings(settings: DataSettings) -> str:
    """A formula for the part of a year's landings that a discard rate applies to."""
    if settings.discard_rate_of == "all":
        return "{landings}"
    return "IF({landings}>N({state})*{over},{landings}-N({state}),0)"


def _filled_discards(settings: DataSettings) -> str:
    """A formula for the discards of a year in which they are blank."""
    rate = "{carried_rate}" if settings.discard_fill == "last" else "{fill}"
    return f'IF({rate}="","",{_observed_landings(settings)}*{rate}/(1-{rate}))'


def _fill_rate(assessment: Assessment, discards: Array) -> Iterator[SheetEntry]:
    """The entries that lead to the line `fill`: the mean discard rate, which a blank discard stands for."""
    history, settings = assessment.history, assessment.settings.data
    yield from _discard_choices(assessment)
    unobserved = np.nan_to_num(history["state"]) if settings.discard_rate_of == "commonwealth" else 0.0
    landed = np.where(above(history["landings"], unobserved), history["landings"] - unobserved, np.nan)
    rates, observed = ratio(discards, landed + discards), _observed_landings(settings)
    rate = f'IF(OR({{discards}}="",N({observed})=0),"",{{discards}}/({observed}+{{discards}}))'
    yield SheetColumn("given_rate", "Discard rate as given", rates, "index", rate)
    yield from span_setting(
        "fill", "year for filling discards", settings.discard_fill_years, "discard_fill_years"
    )

    is_in_span = np.isfinite(rates) & np.isin(history.years, settings.discard_fill_years.years)
    fill = float(mean(rates[is_in_span] if is_in_span.any() else rates))
    average = f"IFERROR(AVERAGEIFS({{all_given_rate}},{within('fill')}),AVERAGE({{all_given_rate}}))"
    yield SheetLine(
        "fill",
        "Rate for a blank discard",
        None if np.isnan(fill) else fill,
        "share",
        f'IF(COUNT({{all_given_rate}})=0,"",{average})',
        "The mean of those years, or else of all. Enter 0 for none.",
    )
    if settings.discard_fill == "last":
        yield _carried_rate(history, discards, rates, fill)
    yield SheetRefusal(
        "AND(COUNT({all_discards_used})>0,COUNT({all_discards_used})<COUNT({all_landings}))",
        "Some discards are blank, and nothing was landed in the years that could fill them.",
    )


def _discard_choices(assessment: Assessment) -> Iterator[SheetLine]:
    """A line for each unusual choice about discards. The formulas are made for it, so it cannot be changed here."""
    settings = assessment.settings.data
    if rejected := assessment.evidence.rejected:
        note = "Left blank, and so filled. A figure typed there counts as valid."
        yield SheetLine("rejected", "Discards rejected", f"in {text.year_runs(rejected)}", note=note)
    if settings.discard_rate_of == "commonwealth":
        note = "The rates that fill a blank are of the catch less State catch."
        yield SheetLine("discard_rate_of", "Discard rates are of", settings.discard_rate_of, note=note)
    if settings.discard_fill == "last":
        note = "The last rate before it. Years before the first take the mean."
        yield SheetLine("discard_fill", "A blank discard takes", settings.discard_fill, note=note)


def _carried_rate(history: History, discards: Array, rates: Array, fill: float) -> SheetColumn:
    """The column of the rate for each blank discard: the last one before it, or else the mean, which is `fill`."""
    carried = np.full(len(rates), np.nan)
    for position in np.flatnonzero(np.isfinite(history["landings"]) & np.isnan(discards)):
        earlier = rates[:position][np.isfinite(rates[:position])]
        carried[position] = earlier[-1] if len(earlier) > 0 else fill
    source = "SUMPRODUCT(MAX(ISNUMBER({all_given_rate})*({all_year}<SUM({year}))*{all_year}))"
    last = f"IF({source}=0,{{fill}},SUMIF({{all_year}},{source},{{all_given_rate}}))"
    formula = f'IF(OR({{landings}}="",{{discards}}<>""),"",{last})'
    return SheetColumn("carried_rate", "Rate for a blank", carried, "index", formula)
