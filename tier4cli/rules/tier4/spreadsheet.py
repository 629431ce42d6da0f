"""Tier 4 as Excel formulas, from the yearly data to the RBC. A test has LibreOffice recalculate every one."""

from collections.abc import Iterator

from tier4cli.rules.shared.rule import Case
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry, SheetLine, last_year_formula
from tier4cli.rules.tier4.equations import Tier4Equations, Tier4Workings, discard_factor
from tier4cli.series import History, Span


def entries(rule: Tier4Equations, case: Case[Tier4Workings]) -> Iterator[SheetEntry]:
    history, workings = case.history, case.workings
    reference, recent = rule.reference_span(history), rule.recent_span(history)
    yield from _cpue(rule, history)
    yield from _span("reference", "reference year", reference)
    yield SheetLine(
        "developed", "Fully developed?", rule.fully_developed, note="If no, the reference CPUE is halved."
    )
    yield SheetLine("reference_depletion", "Reference depletion", rule.reference_depletion, "share")
    yield SheetLine("target_depletion", "Target depletion", rule.target_depletion, "share")
    yield SheetLine("limit_depletion", "Limit depletion", rule.limit_depletion, "share")
    note = "If given, it sets the limit."
    yield SheetLine("limit_ratio", "Limit as a share of the target", rule.limit_ratio, "share", note=note)
    yield SheetLine("recent_years", "Recent years", rule.recent_years)
    yield SheetLine("cap", "Greatest scaling", rule.max_rbc_ratio, note="Blank for none.")

    reference_cpue = history.mean("cpue_used", reference)
    yield SheetLine("mean", "Reference CPUE", reference_cpue, "index", _mean("used", "reference"))
    unfished = '{mean}*IF({developed}="yes",1,0.5)/{reference_depletion}'
    yield SheetLine(
        "target", "Target CPUE", workings.cpue_target, "index", f"{unfished}*{{target_depletion}}"
    )
    limit = f"IF(ISNUMBER({{limit_ratio}}),{{target}}*{{limit_ratio}},{unfished}*{{limit_depletion}})"
    yield SheetLine("limit", "Limit CPUE", workings.cpue_limit, "index", limit)
    yield SheetLine("recent_last", "Last recent year", recent.last, formula=last_year_formula("used"))
    yield SheetLine(
        "recent_first", "First recent year", recent.first, formula="{recent_last}-{recent_years}+1"
    )
    yield SheetLine("recent", "Recent CPUE", workings.cpue_recent, "index", _mean("used", "recent"))
    line = "({recent}-{limit})/({target}-{limit})"
    scaling = f"IF({{recent}}>{{limit}}*{{over}},IF(ISNUMBER({{cap}}),MIN({{cap}},{line}),{line}),0)"
    note = "(recent - limit) / (target - limit)"
    yield SheetLine("scaling", "Scaling factor", workings.scaling, "ratio", scaling, note)

    formula, note = "", "As stated."
    if span := rule.catch_span(history):
        formula, note = _mean("removals", "catch" if rule.catch_years else "reference"), "Mean removals."
        yield from _span("catch", "year of the target catch", span) if rule.catch_years else ()
    yield SheetLine("catch_target", "Target catch", workings.catch_target, "weight", formula, note)
    is_low = 'IF({scaling}=0,"yes","no")'
    yield SheetLine("below_limit", "At or below the limit?", workings.below_limit, formula=is_low)
    note = "Target catch x scaling factor."
    yield SheetLine("rbc", "RBC", workings.rbc, "weight", "{catch_target}*{scaling}", note)


def _cpue(rule: Tier4Equations, history: History) -> Iterator[SheetEntry]:
    yield SheetColumn("cpue", "CPUE", history["cpue"], "index")
    used = 'IF(ISNUMBER({cpue}),{cpue},"")'
    if history.has("discards"):
        yield SheetLine("raise", "Discards in CPUE?", rule.discards_in_cpue)
        raised = 'IF(AND(ISNUMBER({cpue}),N({landings})>0),{cpue}*(N({discards})/{landings}+1),"")'
        yield SheetColumn(
            "raised", "CPUE with discards", history["cpue"] * discard_factor(history), "index", raised
        )
        used = f'IF({{raise}}="yes",IF(ISNUMBER({{raised}}),{{raised}}/AVERAGE({{all_raised}}),""),{used})'
    yield SheetColumn("used", "CPUE used", history["cpue_used"], "index", used)


def _span(name: str, label: str, span: Span) -> Iterator[SheetLine]:
    yield SheetLine(f"{name}_first", f"First {label}", span.first)
    yield SheetLine(f"{name}_last", f"Last {label}", span.last)


def _mean(column: str, span: str) -> str:
    return (
        f'AVERAGEIFS({{all_{column}}},{{all_year}},">="&{{{span}_first}},{{all_year}},"<="&{{{span}_last}})'
    )
