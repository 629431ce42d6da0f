"""From a stock's data to its RBC, as Excel formulas. A test has LibreOffice recalculate every one."""

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.plain import plain
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.rules.tac import PROJECTION_WEIGHTS
from tier4cli.rules.tier4 import Tier4Workings, catch_span, recent_span, target_span
from tier4cli.series import Span, ratio

_LAST_STEPS = {
    ("tac_mean", "multiplier"): "={tac_mean}*{multiplier}",
    ("catch_mean", "multiplier"): "={catch_mean}*{multiplier}",
    ("previous_tac", "multiplier"): "={previous_tac}*{multiplier}",
    ("biomass", "f", "m"): "={biomass}*{f}/({f}+{m})*(1-EXP(-{f}-{m}))",
}
"""For the other rules: the RBC, from the first of these sets of workings that a rule has."""


def write_rbc(sheet: Calculation, found: Assessment) -> None:
    """Leaves the lines `rbc` and `below_limit`, if the rule gives a catch."""
    history = found.history
    has_catches = found.projection is not None and history.has("removals")
    if has_catches:
        _catches(sheet, found)
    if isinstance(found.workings, Tier4Workings):
        _cpue(sheet, found)
        _tier4(sheet, found, found.workings)
    else:
        _other_rule(sheet, found)


def _catches(sheet: Calculation, found: Assessment) -> None:
    history = found.history
    removals, last = history["removals"], history.latest("removals", len(PROJECTION_WEIGHTS))
    weights = dict(zip(last.years, PROJECTION_WEIGHTS, strict=True))
    sheet.column("year", "Year", history.years)
    for name in ("landings", "discards", "state"):
        sheet.column(name, name.capitalize(), history[name], "input weight")
    sheet.column(
        "removals", "Removals", removals, "weight", '=IF(ISNUMBER({landings}),{landings}+N({discards}),"")'
    )
    rates = ratio(np.nan_to_num(history["discards"]), removals)
    sheet.column("rate", "Discard rate", rates, "index", '=IF(N({removals})>0,N({discards})/{removals},"")')
    sheet.column(
        "weight",
        "Weight in projection",
        [
            weights.get(year, 0.0) * np.isfinite(each)
            for year, each in zip(history.years, removals, strict=True)
        ],
        formula=f"=IF(AND(ISNUMBER({{removals}}),{{year}}>{{data_year}}-{len(weights)}),0.5^({{data_year}}-{{year}}),0)",
    )
    sheet.heading("Data")
    sheet.worked(
        "data_year",
        "Last year of removals",
        _last_year("removals"),
        last.last,
        note="Landings include State catch.",
    )


def _last_year(column: str) -> str:
    return f"=SUMPRODUCT(MAX(ISNUMBER({{all_{column}}})*{{all_year}}))"


def _mean(column: str, span: str) -> str:
    return (
        f'=AVERAGEIFS({{all_{column}}},{{all_year}},">="&{{{span}_first}},{{all_year}},"<="&{{{span}_last}})'
    )


def _cpue(sheet: Calculation, found: Assessment) -> None:
    history, is_raised = found.history, found.settings.discards_in_cpue
    sheet.column("cpue", "CPUE", history["cpue"], "input index")
    if not history.has("discards"):
        sheet.column("used", "CPUE used", history["cpue_used"], "index", '=IF(ISNUMBER({cpue}),{cpue},"")')
        return
    sheet.given("raise", "Discards in CPUE?", is_raised)
    sheet.column(
        "raised",
        "CPUE with discards",
        history["cpue"] * (ratio(history["discards"], history["landings"]) + 1),
        "index",
        '=IF(AND(ISNUMBER({cpue}),N({landings})>0),{cpue}*(N({discards})/{landings}+1),"")',
    )
    sheet.column(
        "used",
        "CPUE used",
        history["cpue_used"],
        "index",
        '=IF({raise}="yes",IF(ISNUMBER({raised}),{raised}/AVERAGE({all_raised}),""),IF(ISNUMBER({cpue}),{cpue},""))',
    )


def _tier4(sheet: Calculation, found: Assessment, w: Tier4Workings) -> None:
    history, p = found.history, found.settings
    reference, recent = target_span(history, p), recent_span(history, p)
    sheet.heading("Tier 4 rule")
    _given_span(sheet, "reference", "reference year", reference)
    sheet.given(
        "developed", "Fully developed?", p.fully_developed, note="If no, the reference CPUE is halved."
    )
    for name in ("reference_depletion", "target_depletion", "limit_depletion"):
        sheet.given(name, name.replace("_", " ").capitalize(), getattr(p, name), "share")
    sheet.given(
        "limit_ratio",
        "Limit as a share of the target",
        p.limit_ratio,
        "share",
        "If given, it sets the limit.",
    )
    sheet.given("recent_years", "Recent years", p.recent_years)
    sheet.given("cap", "Greatest scaling", p.max_rbc_ratio, note="Blank for none.")
    sheet.worked(
        "mean", "Reference CPUE", _mean("used", "reference"), history.mean("cpue_used", reference), "index"
    )
    unfished = '{mean}*IF({developed}="yes",1,0.5)/{reference_depletion}'
    sheet.worked("target", "Target CPUE", f"={unfished}*{{target_depletion}}", w.cpue_target, "index")
    limit = f"=IF(ISNUMBER({{limit_ratio}}),{{target}}*{{limit_ratio}},{unfished}*{{limit_depletion}})"
    sheet.worked("limit", "Limit CPUE", limit, w.cpue_limit, "index")
    sheet.worked("recent_last", "Last recent year", _last_year("used"), recent.last)
    sheet.worked("recent_first", "First recent year", "={recent_last}-{recent_years}+1", recent.first)
    sheet.worked("recent", "Recent CPUE", _mean("used", "recent"), w.cpue_recent, "index")
    line = "({recent}-{limit})/({target}-{limit})"
    scaling = f"=IF({{recent}}>{{limit}}*{{over}},IF(ISNUMBER({{cap}}),MIN({{cap}},{line}),{line}),0)"
    sheet.worked(
        "scaling", "Scaling factor", scaling, w.scaling, "index", "(recent - limit) / (target - limit)"
    )
    if (span := catch_span(history, p)) is None:
        sheet.given("catch_target", "Target catch", w.catch_target, "weight", "As stated.")
    else:
        if p.catch_years:
            _given_span(sheet, "catch", "year of the target catch", span)
        formula = _mean("removals", "catch" if p.catch_years else "reference")
        sheet.worked("catch_target", "Target catch", formula, w.catch_target, "weight", "Mean removals.")
    sheet.worked("below_limit", "At or below the limit?", '=IF({scaling}=0,"yes","no")', w.below_limit)
    sheet.worked(
        "rbc", "RBC", "={catch_target}*{scaling}", w.rbc, "weight strong", "Target catch x scaling factor."
    )


def _given_span(sheet: Calculation, name: str, label: str, span: Span) -> None:
    sheet.given(f"{name}_first", f"First {label}", span.first)
    sheet.given(f"{name}_last", f"Last {label}", span.last)


def _other_rule(sheet: Calculation, found: Assessment) -> None:
    """Its workings are figures, and only its last step is a formula."""
    settings = found.settings
    figures = {name: plain(value) for name, value in vars(found.workings).items() if value.ndim == 0}
    if "f" in figures:
        figures["m"] = settings.m
    if settings.harvest_rule.advises == "tac" and found.tac:
        figures["previous_tac"] = found.tac.previous
    used, formula = next(
        ((names, each) for names, each in _LAST_STEPS.items() if {*names} <= {*figures}), ((), "")
    )
    sheet.heading(f"Rule: {settings.rule}")
    for name, value in figures.items():
        if name != "rbc" and value is not None:
            write = sheet.given if name in used else sheet.fixed
            write(name, name, value, "index" if isinstance(value, float) else "")
    if found.rbc is not None and formula:
        sheet.worked("rbc", "RBC", formula, found.rbc, "weight strong")
    elif found.rbc is not None:
        sheet.given("rbc", "RBC", found.rbc, "weight strong", "Found by projection: see the paper.")
