"""From a stock's data to its RBC, in the Excel formulas that its rule declares."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.base.plain import plain
from tier4cli.report.workbooks.calculation import Calculation, names_in
from tier4cli.report.workbooks.catch_formulas import RULE_COLUMNS, catches, projects_from_catches
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry, SheetLine, SheetSetting
from tier4cli.rules.shared.workings import is_known

_IN_FORCE = {"previous_tac": "Previous TAC", "previous_rbc": "Previous RBC"}


def write_rbc(sheet: Calculation, assessment: Assessment, *, has_group_sheet: bool) -> None:
    """Leaves the lines `rbc` and `below_limit`, if the rule gives a catch."""
    entries = list(assessment.rule.sheet(assessment.case)) or list(_workings(assessment))
    if projects_from_catches(assessment):
        sheet.heading("Data")
        sheet.add(*catches(assessment, editable=starts_from_data(assessment)))
        if not starts_from_data(assessment):
            sheet.hold(RULE_COLUMNS, "this rule's formulas do not start from the yearly data")
    sheet.heading(f"Rule: {assessment.rule.title}")
    read = names_in("".join(entry.formula for entry in entries if isinstance(entry, SheetLine)))
    for name in filter(read.__contains__, _IN_FORCE):
        sheet.add(*_in_force(name, assessment, has_group_sheet=has_group_sheet))
    sheet.add(*entries)


def starts_from_data(assessment: Assessment) -> bool:
    """Whether its rule's formulas go back to the yearly series, so that a reader may change those."""
    return any(isinstance(entry, SheetColumn) for entry in assessment.rule.sheet(assessment.case))


def factor_line(assessment: Assessment) -> str:
    """The line of the working that multiplies a TAC, a catch or effort, if there is one."""
    return next(map(_own, assessment.workings.factors()), "")


def _in_force(name: str, assessment: Assessment, *, has_group_sheet: bool) -> Iterator[SheetEntry]:
    """A figure that the rule was given is needed: the sheet does not know what would stand in for it."""
    value = plain(getattr(assessment.case.history, name))
    if name == "previous_tac" and has_group_sheet:
        share = 1.0 if assessment.tac_share is None else assessment.tac_share
        yield SheetLine("tac_share", "Share of the group's TAC", share, "share", note="By recent landings.")
        yield SheetLine(name, "Its share of the previous TAC", value, "weight", "{group_tac}*{tac_share}")
    else:
        yield SheetSetting(name, _IN_FORCE[name], value, "weight", needed=value is not None)


def _own(name: str) -> str:
    """The names of a rule's workings are kept apart from the sheet's."""
    return name if name == "rbc" else f"rule_{name}"


def _formulas(assessment: Assessment) -> dict[str, str]:
    """For the figures that apply to this stock. A rule that scales a TAC need not say so."""
    rule, workings = assessment.rule, assessment.workings
    usual = {"rbc": f"{{previous_tac}}*{{{workings.factors()[0]}}}"} if rule.advises == "tac" else {}
    formulas = {**usual, **rule.formulas()}
    return {name: formula for name, formula in formulas.items() if is_known(getattr(workings, name))}


def _workings(assessment: Assessment) -> Iterator[SheetEntry]:
    """A setting that a formula reads may be changed, and so may a working whose formula is only a setting.

    A working with no formula stays as the product found it.
    """
    rule, workings, formulas = assessment.rule, assessment.workings, _formulas(assessment)
    figures = vars(workings)
    stated_by = {name: formula[1:-1] for name, formula in formulas.items() if formula[1:-1] in rule.names()}
    lines = {name: stated_by.get(name, _own(name)) for name in figures}
    read = names_in("".join(formula for name, formula in formulas.items() if name not in stated_by))
    renamed = {name: f"{{{lines.get(name, name)}}}" for name in names_in("".join(formulas.values()))}
    formulas = {name: formula.format_map(renamed) for name, formula in formulas.items()}
    labelled = {name: (declared, value) for name, declared, value in workings.steps() if value.ndim == 0}
    for name in sorted(read - {*labelled, *_IN_FORCE, "rbc"}):
        if name in figures:
            yield SheetLine(lines[name], name, figures[name])
        else:
            yield SheetSetting(name, name, getattr(rule, name), needed=getattr(rule, name) is not None)
    for name, (declared, value) in labelled.items():
        if name in stated_by:
            yield SheetSetting(lines[name], declared.label, value, declared.quantity, needed=True)
        elif name in read or is_known(value):
            yield SheetLine(lines[name], declared.label, value, declared.quantity, formulas.get(name, ""))
    if assessment.rbc is not None:
        yield SheetLine("below_limit", "At or below the limit?", bool(workings.below_limit))
        formula = formulas.get("rbc", "")
        yield SheetLine("rbc", "RBC", assessment.rbc, "weight", formula, "" if formula else "See the paper.")
