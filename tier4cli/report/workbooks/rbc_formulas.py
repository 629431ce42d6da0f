"""From a stock's data to its RBC, in the Excel formulas that its rule declares."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.base.plain import plain
from tier4cli.report.workbooks.calculation import Calculation, names_in
from tier4cli.report.workbooks.catch_formulas import RULE_COLUMNS, catches, projects_from_catches
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetEntry, SheetLine, SheetSetting
from tier4cli.rules.shared.workings import is_known

_IN_FORCE = {"previous_tac": "Previous TAC", "previous_rbc": "Previous RBC"}
"""The figures in force that a rule's formulas may read, with their labels."""


def write_rbc(sheet: Calculation, assessment: Assessment, *, has_group_sheet: bool) -> None:
    """Write a stock's data and its rule's lines. If the rule gives a catch, they include `rbc` and `below_limit`."""
    entries = list(assessment.rule.sheet(assessment.case)) or list(_workings(assessment))
    if projects_from_catches(assessment):
        sheet.heading("Data")
        sheet.add(*catches(assessment, editable=starts_from_data(assessment)))
        if not starts_from_data(assessment):
            sheet.hold(RULE_COLUMNS, "this rule's formulas do not start from the yearly data")
    sheet.heading(f"Rule: {assessment.rule.title}")
    read = names_in("".join(entry.formula for entry in entries if isinstance(entry, SheetLine)))
    for name in _IN_FORCE:
        if name in read:
            sheet.add(*_in_force(name, assessment, has_group_sheet=has_group_sheet))
    sheet.add(*entries)


def starts_from_data(assessment: Assessment) -> bool:
    """Whether the formulas of a stock's rule go back to the yearly series, so that a reader may change those."""
    return any(isinstance(entry, SheetColumn) for entry in assessment.rule.sheet(assessment.case))


def factor_line(assessment: Assessment) -> str:
    """The name of the line whose working multiplies a TAC, a catch or effort; empty if the rule has none."""
    factors = assessment.workings.factors()
    return _line_name(factors[0]) if factors else ""


def _in_force(name: str, assessment: Assessment, *, has_group_sheet: bool) -> Iterator[SheetEntry]:
    """The lines for the previous TAC or RBC that a rule reads. In a quota group, it reads a share of the group's TAC.

    A figure that the rule was given may not be left blank: the sheet does not know what would stand in for it.
    """
    value = plain(getattr(assessment.case.history, name))
    if name == "previous_tac" and has_group_sheet:
        share = 1.0 if assessment.tac_share is None else assessment.tac_share
        yield SheetLine("tac_share", "Share of the group's TAC", share, "share", note="By recent landings.")
        yield SheetLine(name, "Its share of the previous TAC", value, "weight", "{group_tac}*{tac_share}")
    else:
        yield SheetSetting(name, _IN_FORCE[name], value, "weight", needed=value is not None)


def _line_name(working: str) -> str:
    """The name of a working's line. A prefix keeps it apart from the names of the sheet's other lines."""
    return working if working == "rbc" else f"rule_{working}"


def _formulas(assessment: Assessment) -> dict[str, str]:
    """The rule's formulas for the workings that apply to this stock. A rule that scales a TAC need not give one."""
    rule, workings = assessment.rule, assessment.workings
    formulas = dict(rule.formulas())
    if rule.advises == "tac":
        formulas.setdefault("rbc", f"{{previous_tac}}*{{{workings.factors()[0]}}}")
    return {name: formula for name, formula in formulas.items() if is_known(getattr(workings, name))}


def _workings(assessment: Assessment) -> Iterator[SheetEntry]:
    """The lines of a rule that declares only `formulas`: what they read, its labelled workings, and the RBC.

    A reader may change a setting that a formula reads, and a working whose formula is only a setting.
    A working with no formula stays as the product found it.
    """
    rule, workings, formulas = assessment.rule, assessment.workings, _formulas(assessment)
    setting_in_braces = {f"{{{setting}}}": setting for setting in rule.names()}
    typed_as = {
        name: setting_in_braces[formula] for name, formula in formulas.items() if formula in setting_in_braces
    }
    calculated = {name: formula for name, formula in formulas.items() if name not in typed_as}
    read = names_in("".join(calculated.values()))

    line_of = {name: typed_as.get(name, _line_name(name)) for name in vars(workings)}
    renamed = {name: f"{{{line_of.get(name, name)}}}" for name in read}
    on_sheet = {name: formula.format_map(renamed) for name, formula in calculated.items()}
    labelled = {name: (declared, value) for name, declared, value in workings.steps() if value.ndim == 0}

    for name in sorted(read - {*labelled, *_IN_FORCE, "rbc"}):
        if name in line_of:  # a working with no label
            yield SheetLine(line_of[name], name, getattr(workings, name))
        else:
            yield SheetSetting(name, name, getattr(rule, name), needed=getattr(rule, name) is not None)
    for name, (declared, value) in labelled.items():
        if name in typed_as:
            yield SheetSetting(line_of[name], declared.label, value, declared.quantity, needed=True)
        elif name in read or is_known(value):
            yield SheetLine(line_of[name], declared.label, value, declared.quantity, on_sheet.get(name, ""))
    if assessment.rbc is not None:
        yield SheetLine("below_limit", "At or below the limit?", bool(workings.below_limit))
        formula = on_sheet.get("rbc", "")
        yield SheetLine("rbc", "RBC", assessment.rbc, "weight", formula, "" if formula else "See the paper.")
