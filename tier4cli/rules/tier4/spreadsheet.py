"""Tier 4 as Excel formulas, from the yearly data to the RBC, with all that makes the product refuse them.

The sheet's writer supplies the columns of catch, {data_year}, the year of data that the TACs imply as
{year_from_tacs}, and the factors {over} and {under}, which give a threshold its tolerance.
A test has LibreOffice recalculate every formula, after random edits.
"""

from collections.abc import Iterator

from tier4cli.base.series import LATEST_YEAR, History
from tier4cli.rules.shared.reference import AUTO_YEARS, DEVELOPED_REMOVALS, discard_factor
from tier4cli.rules.shared.rule import Case
from tier4cli.rules.shared.spreadsheet import (
    SheetColumn,
    SheetEntry,
    SheetLine,
    SheetRefusal,
    SheetSetting,
    last_year_formula,
    span_setting,
    too_few,
    within,
)
from tier4cli.rules.tier4.equations import Tier4Equations, Tier4Workings


def entries(rule: Tier4Equations, case: Case[Tier4Workings]) -> Iterator[SheetEntry]:
    """Every column, setting, line and refusal of one stock's sheet, in the order of the calculation."""
    yield from _cpue_columns(rule, case.history)
    yield from _reference_year_lines(rule, case.history)
    yield from _setting_lines(rule)
    yield from _scaling_lines(rule, case)
    yield from _catch_target_lines(rule, case)
    is_low = 'IF({scaling}=0,"yes","no")'
    yield SheetLine("below_limit", "At or below the limit?", case.workings.below_limit, formula=is_low)
    note = "Target catch x scaling factor."
    yield SheetLine("rbc", "RBC", case.workings.rbc, "weight", "{catch_target}*{scaling}", note)


def _cpue_columns(rule: Tier4Equations, history: History) -> Iterator[SheetEntry]:
    """CPUE as given, as raised by discards, and as used: the steps of `CpueSettings.cpue_used`."""
    yield SheetColumn("cpue", "CPUE", history["cpue"], "index")
    yield SheetSetting("discards_in_cpue", "Discards in CPUE?", rule.discards_in_cpue)
    raised = 'IF(OR({cpue}="",{landings}=0,{discards_used}=""),"",{cpue}*({discards_used}/{landings}+1))'
    yield SheetColumn(
        "raised", "CPUE with discards", history["cpue"] * discard_factor(history), "index", raised
    )
    rescaled = 'IF(OR({raised}="",SUM({all_raised})=0),"",{raised}/AVERAGE({all_raised}))'
    is_raised = 'AND({discards_in_cpue}="yes",COUNT({all_discards_used})>0)'
    used = f'IF({is_raised},{rescaled},IF({{cpue}}="","",{{cpue}}))'
    yield SheetColumn("used", "CPUE used", history["cpue_used"], "index", used)
    yield SheetRefusal("COUNT({all_used})=0", "No year has a CPUE that can be used.")


def _reference_year_lines(rule: Tier4Equations, history: History) -> Iterator[SheetEntry]:
    """The reference years: found by formula if they are `auto`, and otherwise for the reader to change."""
    span = rule.reference_span(history)
    if rule.reference_years == "auto":
        developed = f"removals above {DEVELOPED_REMOVALS:g} t"
        is_developed = f"ISNUMBER({{all_removals}})*({{all_removals}}>{DEVELOPED_REMOVALS:g}*{{over}})"
        # The earliest developed year is the one furthest before `never`. With none, the formula gives `never`.
        never = LATEST_YEAR + 1
        first = f"{never}-SUMPRODUCT(MAX({is_developed}*({never}-{{all_year}})))"
        note = f"The first with {developed}."
        yield SheetLine("reference_first", "First reference year", span.first, formula=first, note=note)
        last = f"{{reference_first}}+{AUTO_YEARS - 1}"
        yield SheetLine("reference_last", "Last reference year", span.last, formula=last)
        yield SheetRefusal(
            f"{{reference_first}}={never}", f"No year has {developed}, to start the reference years."
        )
    else:
        yield from span_setting("reference", "reference year", span, "reference_years")
    yield too_few("used", "CPUE", "reference")
    yield SheetRefusal(
        f"SUMIFS({{all_used}},{within('reference')})=0",
        "CPUE is 0 throughout the reference years, so there is no target.",
    )


def _setting_lines(rule: Tier4Equations) -> Iterator[SheetEntry]:
    """The settings that a reader may change, with the refusals of `Tier4Equations.conflicts`."""
    note = "If no, the reference CPUE is halved."
    yield SheetSetting("fully_developed", "Fully developed?", rule.fully_developed, note=note)
    yield SheetSetting("reference_depletion", "Reference depletion", rule.reference_depletion, "share")
    yield SheetSetting("target_depletion", "Target depletion", rule.target_depletion, "share")
    yield SheetSetting("limit_depletion", "Limit depletion", rule.limit_depletion, "share")
    note = "If given, it sets the limit."
    yield SheetSetting("limit_ratio", "Limit as a share of the target", rule.limit_ratio, "share", note)
    yield SheetSetting("recent_years", "Recent years", rule.recent_years)
    yield SheetSetting("max_rbc_ratio", "Greatest scaling", rule.max_rbc_ratio)

    is_changed = f"{{reference_depletion}}<>{rule.reference_depletion}"
    is_stated = "TRUE" if rule.states("reference_depletion") else is_changed
    yield SheetRefusal(
        f'AND({{fully_developed}}="no",{is_stated})',
        "A fishery that was not fully developed cannot also have its reference depletion stated.",
    )
    yield SheetRefusal(
        "AND(NOT(ISNUMBER({limit_ratio})),{limit_depletion}>={target_depletion}*{under})",
        "The limit depletion is not below the target depletion.",
    )
    if not (rule.catch_years or rule.catch_target):
        yield SheetRefusal(
            "{reference_depletion}=1",
            "At a reference depletion of 100% the stock was unfished, so the catch of those years is no target.",
        )


def _scaling_lines(rule: Tier4Equations, case: Case[Tier4Workings]) -> Iterator[SheetEntry]:
    """The reference, target, limit and recent CPUE, and the scaling factor that they give."""
    history, workings = case.history, case.workings
    reference_cpue = history.mean("cpue_used", rule.reference_span(history))
    yield SheetLine("mean", "Reference CPUE", reference_cpue, "index", _mean_formula("used", "reference"))
    unfished = '{mean}*IF({fully_developed}="yes",1,0.5)/{reference_depletion}'
    yield SheetLine(
        "target", "Target CPUE", workings.cpue_target, "index", f"{unfished}*{{target_depletion}}"
    )
    limit = f"IF(ISNUMBER({{limit_ratio}}),{{target}}*{{limit_ratio}},{unfished}*{{limit_depletion}})"
    yield SheetLine("limit", "Limit CPUE", workings.cpue_limit, "index", limit)

    recent = rule.recent_span(history)
    yield SheetLine("recent_last", "Last recent year", recent.last, formula=last_year_formula("used"))
    yield SheetLine(
        "recent_first", "First recent year", recent.first, formula="{recent_last}-{recent_years}+1"
    )
    last_catch_years = ",".join(map(last_year_formula, ("landings", "discards", "state")))
    yield SheetRefusal(  # the test of `advice.currency.check_currency`
        f"MAX({last_catch_years},{last_year_formula('cpue')}-1,{{year_from_tacs}})-{{recent_last}}>={{recent_years}}",
        "Usable CPUE ends in {recent_last}, too long before the other data to say how the stock is now.",
    )
    yield too_few("used", "CPUE", "recent")
    yield SheetLine("recent", "Recent CPUE", workings.cpue_recent, "index", _mean_formula("used", "recent"))

    line = "({recent}-{limit})/({target}-{limit})"
    capped = f"IF(ISNUMBER({{max_rbc_ratio}}),MIN({{max_rbc_ratio}},{line}),{line})"
    scaling = f"IF({{recent}}>{{limit}}*{{over}},{capped},0)"
    note = "(recent - limit) / (target - limit)"
    yield SheetLine("scaling", "Scaling factor", workings.scaling, "ratio", scaling, note)


def _catch_target_lines(rule: Tier4Equations, case: Case[Tier4Workings]) -> Iterator[SheetEntry]:
    """The target catch: as stated, or the mean removals of its years."""
    span, target = rule.catch_span(case.history), case.workings.catch_target
    if span is None:
        yield SheetSetting("catch_target", "Target catch", target, "weight", "As stated.", needed=True)
        return
    label = "year of the target catch"
    if rule.catch_years == "recent":
        yield SheetLine("catch_first", f"First {label}", span.first, formula="{data_year}-{recent_years}+1")
        yield SheetLine("catch_last", f"Last {label}", span.last, formula="{data_year}")
    elif rule.catch_years:
        yield from span_setting("catch", label, span, "catch_years")
    years = "catch" if rule.catch_years else "reference"
    yield too_few("removals", "Catch", years)
    yield SheetLine(
        "catch_target", "Target catch", target, "weight", _mean_formula("removals", years), "Mean removals."
    )


def _mean_formula(column: str, span: str) -> str:
    return f"AVERAGEIFS({{all_{column}}},{within(span)})"
