"""From a stock's data to its RBC, in the Excel formulas that its rule declares."""

from string import Formatter

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.advice.tac.steps import PROJECTION_WEIGHTS
from tier4cli.report.workbooks.calculation import STYLES, Calculation
from tier4cli.rules.shared.spreadsheet import SheetLine, last_year_formula
from tier4cli.rules.shared.workings import is_known
from tier4cli.series import History, ratio

_IN_FORCE = {"previous_tac": "Previous TAC", "previous_rbc": "Previous RBC"}


def write_rbc(sheet: Calculation, assessment: Assessment) -> None:
    """Leaves the lines `rbc` and `below_limit`, if the rule gives a catch."""
    rule, history = assessment.rule, assessment.history
    if projects_from_catches(assessment):
        _catches(sheet, history)
    sheet.heading(f"Rule: {rule.title}")
    entries = list(rule.sheet(assessment.case))
    for entry in entries:
        sheet.add(entry)
    if not entries:
        _workings(sheet, assessment)


def projects_from_catches(assessment: Assessment) -> bool:
    """Whether the sheet has the yearly catches, from which its formulas project discards and State catch."""
    history = assessment.history
    ends = {history.latest(name) for name in ("removals", "discards", "state") if history.has(name)}
    return assessment.rule.advises == "removals" and history.has("removals") and len(ends) == 1


def _workings(sheet: Calculation, assessment: Assessment) -> None:
    """A figure may be changed only if a formula reads it. The rule's names are kept apart from the sheet's."""
    rule, workings = assessment.rule, assessment.workings
    formulas = {
        name: formula for name, formula in rule.formulas().items() if is_known(getattr(workings, name))
    }
    read = dict.fromkeys(
        name for formula in formulas.values() for _, name, *_ in Formatter().parse(formula) if name
    )
    own = {name: name if name in (*_IN_FORCE, "rbc") else f"rule_{name}" for name in (*read, *vars(workings))}
    renamed = {name: f"{{{line}}}" for name, line in own.items()}
    labelled = {name: (declared, value) for name, declared, value in workings.steps() if value.ndim == 0}
    for name in read:
        if name == "previous_tac" and assessment.tac_share is not None:
            sheet.given(
                "tac_share", "Share of the group's TAC", assessment.tac_share, "share", "By recent landings."
            )
            own_tac = assessment.case.history.previous_tac
            sheet.worked(name, "Its share of the previous TAC", "={group_tac}*{tac_share}", own_tac, "weight")
        elif name in _IN_FORCE:
            sheet.given(name, _IN_FORCE[name], getattr(assessment.case.history, name), "weight")
        elif name not in (*labelled, "rbc"):
            value = getattr(workings if name in vars(workings) else rule, name)
            sheet.given(own[name], name, value)
    for name, (declared, value) in labelled.items():
        if name in read or name in formulas:
            formula = formulas.get(name, "").format_map(renamed)
            sheet.add(SheetLine(own[name], declared.label, value, declared.quantity, formula))
        elif is_known(value):
            sheet.fixed(own[name], declared.label, value, STYLES[declared.quantity])
    if assessment.rbc is not None:
        sheet.given("below_limit", "At or below the limit?", bool(workings.below_limit))
        formula = formulas.get("rbc", "").format_map(renamed)
        sheet.add(
            SheetLine("rbc", "RBC", assessment.rbc, "weight", formula, "" if formula else "See the paper.")
        )


def _catches(sheet: Calculation, history: History) -> None:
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
            weights.get(year, 0.0) * np.isfinite(removed)
            for year, removed in zip(history.years, removals, strict=True)
        ],
        formula=f"=IF(AND(ISNUMBER({{removals}}),{{year}}>{{data_year}}-{len(weights)}),0.5^({{data_year}}-{{year}}),0)",
    )
    sheet.heading("Data")
    sheet.worked(
        "data_year",
        "Last year of removals",
        f"={last_year_formula('removals')}",
        last.last,
        note="Landings include State catch.",
    )
