"""What stands under a decision, as lines of a sheet. They mirror advice/decisions/standing.py.

A sheet keeps all the rule's lines. Where another figure stands in place of one, it has a line of its own, which
`standing` names. A stock or quota group with no decision for the year gets none of these.
"""

from collections.abc import Mapping, Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.standing import (
    AS_RECORDED,
    Standing,
    WhatStands,
    agreed_rbc,
    basis_from,
    standing_bases,
)
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.steps import Basis, deduct, set_tac
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.workbooks.calculation import Calculation, names_in
from tier4cli.report.workbooks.rbc_table import BY_DECISION
from tier4cli.report.workbooks.refusals import quoted
from tier4cli.report.workbooks.table_columns import standing
from tier4cli.report.workbooks.tac_formulas import CHANGE_IN_RBC

_TAC_LABEL = "TAC that stands"


def write_decision(sheet: Calculation, stands: WhatStands, rbc: float | None) -> None:
    """Open a sheet with what was agreed, if anything was. `rbc` is the RBC if the whole of it was agreed."""
    if stands.standing is Standing.DUE:
        return
    first, last = stands.first_year, stands.last_year
    sheet.heading(f"Decision for {first}" if first == last else f"Decision for {first}-{last}")
    note = "It does not follow edits."
    if rbc is not None:
        sheet.agreed(standing("rbc"), "Agreed RBC", rbc, note)
    if stands.is_tac_agreed and stands.tac is not None:
        sheet.agreed(standing("tac"), f"Agreed TAC for {stands.year}", stands.tac, note)
    basis = stands.basis.in_words if stands.basis else "agreed"
    by_whom = f" ({stands.meeting})" if stands.meeting else ""
    sheet.remark(text.sentences(f"{basis.capitalize()}{by_whom}.", stands.reason))


def has_tac_without_steps(assessment: Assessment) -> bool:
    """Whether a TAC comes from an agreed RBC although the rule gives none, so that the sheet has no steps to repeat."""
    return assessment.stands.steps is not None and assessment.basis is None


def write_stocks_standing(sheet: Calculation, assessment: Assessment) -> None:
    """Write the lines that follow from a stock's decision. The sheet must already have all the rule's."""
    stands = assessment.stands
    if has_tac_without_steps(assessment):
        sheet.heading("From the agreed RBC to the TAC")
        sheet.fixed(standing("tac"), _TAC_LABEL, stands.tac, "weight strong", "See the paper.")
    elif stands.steps:
        basis = write_agreed_deductions(sheet, assessment)
        _repeat(sheet, {"taken_off": set_tac([basis]).discount})
        _repeat_constraints(sheet, [basis])
    _write_table_cells(sheet, stands, assessment.previous_rbc)


def write_agreed_deductions(sheet: Calculation, assessment: Assessment) -> Basis:
    """Take a stock's deductions off its agreed RBC, and return what it then brings to a TAC."""
    basis = given(basis_from(assessment, agreed_rbc(assessment)))
    deductions, agreed = deduct(basis), f"{{{standing('rbc')}}}"
    sheet.heading("From the agreed RBC to the TAC")
    is_rules = f"ABS({agreed}-{{rbc}})<={AS_RECORDED:G}*MAX({agreed},{{rbc}})"
    start, note = f"IF({is_rules},{{start}},{agreed})", "No limit holds an RBC that is not the rule's."
    sheet.worked(standing("start"), "Starting figure", start, deductions.start, "weight", note)
    _repeat(sheet, {name: getattr(deductions, name) for name in ("discards", "state", "net", "discounted")})
    return basis


def write_groups_standing(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """Write the lines that follow from the decisions for a quota group, whose stocks' sheets are `members`."""
    stands = given(group.stands)
    if stands.is_rbc_agreed and (stands.steps or standing("rbc") not in sheet):
        sheet.heading("From the RBCs that stand")
    if stands.is_rbc_agreed and standing("rbc") not in sheet:
        rbcs = ",".join(_standing_cell(member, "rbc") for member in members)
        note = "As agreed for some stocks, and the rule's for the rest."
        sheet.worked(standing("rbc"), "RBC that stands", f"SUM({rbcs})", stands.rbc, "weight", note)
    if stands.steps:
        for stock, member in zip(group.members, members, strict=True):
            if stock.stands.is_rbc_agreed:
                write_agreed_deductions(member, stock)
        _write_groups_tac(sheet, list(given(standing_bases(group.members)).values()), members)
    _write_table_cells(sheet, stands, group.previous_rbc)


def _write_groups_tac(sheet: Calculation, bases: Sequence[Basis], members: Sequence[Calculation]) -> None:
    """Write the steps from what each stock has left of the RBC that stands for it, to the group's TAC."""
    nets = ",".join(_standing_cell(member, "net") for member in members)
    net = sum(float(deduct(basis).net) for basis in bases)
    sheet.worked(standing("net"), "After deductions", f"SUM({nets})", net, "weight")
    owed = ",".join(
        f"{member.address('discount')}*{_standing_cell(member, 'discounted')}" for member in members
    )
    discount = set_tac(bases).discount
    sheet.worked(standing("taken_off"), "Less discount", f"MAX(SUM({owed}),0)", discount, "weight")
    _repeat_constraints(sheet, bases)


def _repeat_constraints(sheet: Calculation, bases: Sequence[Basis]) -> None:
    tac = set_tac(bases)
    _repeat(sheet, {"calculated_tac": tac.calculated, "is_small": tac.is_small, "held": tac.held})
    formula = _from_what_stands(sheet, sheet.line("tac").formula.text)
    sheet.worked(standing("tac"), _TAC_LABEL, formula, tac.recommended, "weight strong")


def _repeat(sheet: Calculation, values: Mapping[str, object]) -> None:
    """Write these of the rule's lines again, from the figures that stand. One that would not differ is left out."""
    for name, value in values.items():
        if sheet.is_worked(name):
            line = sheet.line(name)
            formula = _from_what_stands(sheet, line.formula.text)
            if formula != line.formula.text:
                sheet.worked(standing(name), line.label, formula, value, line.styles)


def _from_what_stands(sheet: Calculation, formula: str) -> str:
    """One of the rule's formulas, made to read the figure that stands wherever the sheet has one."""
    return formula.format_map({name: f"{{{_standing_line(sheet, name)}}}" for name in names_in(formula)})


def _standing_line(sheet: Calculation, name: str) -> str:
    return standing(name) if standing(name) in sheet else name


def _standing_cell(sheet: Calculation, name: str) -> str:
    return sheet.address(_standing_line(sheet, name))


def _write_table_cells(sheet: Calculation, stands: WhatStands, previous_rbc: float | None) -> None:
    """Write what the managers' table shows for the change in the RBC, and for the constraint."""
    if stands.is_rbc_agreed and "previous_rbc" in sheet:
        change = wording.relative_change(stands.rbc, previous_rbc)
        sheet.hidden(standing("change"), _from_what_stands(sheet, CHANGE_IN_RBC), change)
    if stands.follows_decision:
        sheet.hidden(standing("constraint"), quoted(BY_DECISION), BY_DECISION)
