"""A sheet of formulas for each stock and quota group, and the rows of the managers' table that follow them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.decisions.standing import WhatStands, agreed_rbc
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.steps import deduct
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report.workbooks import rbc_table
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.rbc_formulas import factor_line, starts_from_data, write_rbc
from tier4cli.report.workbooks.rbc_table import COLUMNS, RbcRow
from tier4cli.report.workbooks.refusals import DAMAGED, NO_ANSWER
from tier4cli.report.workbooks.standing_formulas import (
    has_tac_without_steps,
    write_decision,
    write_groups_standing,
    write_stocks_standing,
)
from tier4cli.report.workbooks.table_columns import RULE_FACTOR, Follows, standing
from tier4cli.report.workbooks.tac_formulas import (
    write_change,
    write_constraints,
    write_deductions,
    write_discount,
)
from tier4cli.report.workbooks.writer import Formula, Workbook
from tier4cli.report.workbooks.year_formulas import write_groups_years, write_stocks_years

_FOLLOWING = {name: column.on_edit for name, column in COLUMNS.items() if isinstance(column.on_edit, Follows)}
"""The columns that follow edits, each with the line that it shows."""
_CHANGEABLE = "Shaded cells may be changed; the rest follow. Warnings do not: rerun tier4 for those."


class LiveRow(NamedTuple):
    """A row of the managers' table, with the formulas that keep it in step with its sheet."""

    saved: RbcRow
    """The figures that the product got, which are saved with the formulas."""
    sheet: Calculation | None
    """None for a failed file, and for a group that has no TAC."""
    formulas: Mapping[str, str]
    """The formula of each column that follows edits in this row, by the column's name."""
    stands: WhatStands | None
    """None for a failed file, and for a group whose stocks advise on different years."""

    @property
    def is_member(self) -> bool:
        """Whether the row is of a stock in a quota group."""
        return self.saved.kind != "group" and bool(self.saved.quota_group)

    def cell(self, column: str) -> object:
        """What to write in a column: its formula if it has one, and otherwise its value."""
        value = getattr(self.saved, column)
        return Formula(f"={self.formulas[column]}", value) if column in self.formulas else value

    def cell_or_reason(self, column: str) -> object:
        """What to write in a column that also gives the sheet's reason for having no answer."""
        if self.sheet is None:
            return self.cell(column)
        return Formula(self.unless_refused(self.formulas.get(column, '""')), getattr(self.saved, column))

    def unless_refused(self, formula: str) -> str:
        """Wrap a formula so that it gives way to the sheet's reason for having no answer."""
        verdict = self.sheet.address("verdict") if self.sheet else '""'
        return f'=IFERROR(IF({verdict}<>"",{verdict},{formula}),"{NO_ANSWER}. {DAMAGED}")'


def live_rows(book: Workbook, batch: Batch) -> list[LiveRow]:
    """Add the stocks' and groups' sheets to the workbook, and return the rows in the order of `rbc_table.rows`."""
    sheets = _start_sheets(book, batch)
    subjects: list[Assessment | Group | None] = [*batch.stocks, *batch.groups, *(None for _ in batch.failed)]
    rows = []
    for subject, saved in zip(subjects, rbc_table.rows(batch), strict=True):
        if subject is None or id(subject) not in sheets:
            rows.append(LiveRow(saved, None, {}, subject.stands if subject else None))
            continue
        sheet = sheets[id(subject)]
        sheet.finish([f"{warning.message} [{warning.code}]" for warning in subject.warnings])
        rows.append(LiveRow(saved, sheet, _formulas(subject, sheet), subject.stands))
    return rows


def _start_sheets(book: Workbook, batch: Batch) -> dict[int, Calculation]:
    """A sheet for each stock, and for each group that has a TAC, by the `id` of the assessment or group."""
    groups = [group for group in batch.groups if group.tac]
    member_ids = {id(member) for group in groups for member in group.members}
    sheets = {
        id(stock): _stock_sheet(book, stock, has_group_sheet=id(stock) in member_ids)
        for stock in batch.stocks
    }
    for group in groups:
        sheets[id(group)] = _group_sheet(book, group, [sheets[id(member)] for member in group.members])
    if any(stock.outlook for stock in batch.stocks):
        _write_outlooks(batch, sheets)
    return sheets


def _write_outlooks(batch: Batch, sheets: Mapping[int, Calculation]) -> None:
    """Give each stock its simulated figures, which go blank once its sheet, or any of its group's, is edited."""
    for stock in batch.stocks:
        sheets[id(stock)].watch_for_edits()
    for group in batch.groups:
        if id(group) in sheets:
            sheets[id(group)].watch_for_edits([sheets[id(member)] for member in group.members])
    for stock in batch.stocks:
        sheet = sheets[id(stock)]
        sheet.link("all_unedited", sheets.get(id(batch.group_of(stock)), sheet).address("unedited"))
        for line, value in rbc_table.outlook_cells(stock).items():
            sheet.hidden(line, f'IF({{all_unedited}}="yes",{value!r},"")', value)


def _formulas(subject: Assessment | Group, sheet: Calculation) -> dict[str, str]:
    """The formula of each column that follows a line of this sheet."""
    formulas = {}
    for column, follows in _FOLLOWING.items():
        line = follows.line if isinstance(subject, Group) else _line_of_stock(follows, subject, sheet)
        if line is None:
            continue
        if follows.shows_what_stands and standing(line) in sheet:
            line = standing(line)
        if line in sheet and not sheet.is_agreed(line):
            formulas[column] = sheet.shown(line)
    return formulas


def _line_of_stock(follows: Follows, assessment: Assessment, sheet: Calculation) -> str | None:
    """The line that a column shows for a stock; None if it is blank, or if no edit can change it under this rule."""
    line = follows.line_of_stock(is_member=bool(assessment.quota_group))
    if line == RULE_FACTOR:
        factor = factor_line(assessment)
        return factor if sheet.is_worked(factor) else None
    if line == "data_year" and not starts_from_data(assessment):
        return None
    return line


def _stock_sheet(book: Workbook, assessment: Assessment, *, has_group_sheet: bool) -> Calculation:
    sheet = Calculation(book, assessment.name, f"Weights are in {assessment.settings.units}. {_CHANGEABLE}")
    write_decision(sheet, assessment.stands, agreed_rbc(assessment))
    if has_tac_without_steps(assessment):
        sheet.hold_all("the steps from the agreed RBC are not on this sheet")
    write_rbc(sheet, assessment, has_group_sheet=has_group_sheet)
    if assessment.basis and assessment.tac:
        write_deductions(sheet, assessment, assessment.basis)
        if assessment.tac.recommended is not None:
            write_constraints(sheet, [assessment], assessment.stands)
    write_stocks_standing(sheet, assessment)
    write_stocks_years(sheet, assessment)
    return sheet


def _group_sheet(book: Workbook, group: Group, members: Sequence[Calculation]) -> Calculation:
    """The sheet that sets a quota group's TAC from the sheets of its stocks, which are `members`."""
    names = text.listed(member.name for member in group.members)
    sheet = Calculation(book, f"{group.name} group", f"One TAC for {names}. Weights are in {group.units}.")
    stands = given(group.stands)
    is_whole_rbc_agreed = all(stock.stands.is_rbc_agreed for stock in group.members)
    write_decision(sheet, stands, stands.rbc if is_whole_rbc_agreed else None)
    sheet.heading("Sums over its stocks")
    write_groups_years(sheet, group, members)
    _write_sums(sheet, group, members)
    _write_group_discount(sheet, group, members)
    lows = ",".join(f'{member.address("below_limit")}="yes"' for member in members)
    is_any_low = any(basis.below_limit for basis in group.bases)
    sheet.worked("below_limit", "Any at or below its limit?", f'IF(OR({lows}),"yes","no")', is_any_low)
    write_constraints(sheet, group.members, stands)
    write_groups_standing(sheet, group, members)
    _join_members(sheet, group, members)
    return sheet


def _write_sums(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """Write a group's RBC and deductions, and the change in its RBC."""
    row = rbc_table.group_row(group)
    for line, label, value in (
        ("rbc", "RBC", row.rule_rbc),
        ("discards", "Projected discards", row.discards),
        ("state", "Projected State catch", row.state),
        ("research_allowance", "Research allowance", row.research),
    ):
        sheet.worked(line, label, f"SUM({_addresses(members, line)})", value, "weight")
    for line, label, value in (
        ("previous_rbc", "Previous RBC", row.previous_rbc),
        ("rbc_limited", "Limited RBC", row.rbc_limited),
    ):
        cells = _addresses(members, line)
        sum_if_all_known = f'IF(COUNT({cells})={len(members)},SUM({cells}),"")'
        sheet.worked(line, label, sum_if_all_known, value, "weight")
    write_change(sheet, row.rule_rbc or 0.0, row.previous_rbc)


def _write_group_discount(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """Write the lines from a group's net catch to its calculated TAC."""
    deductions = [deduct(basis) for basis in group.bases]
    net = sum(float(deducted.net) for deducted in deductions)
    sheet.worked("net", "After deductions", f"SUM({_addresses(members, 'net')})", net, "weight")
    alone = sum(float(deducted.discount) for deducted in deductions)
    formula = f"SUM({_addresses(members, 'discount_alone')})"
    sheet.worked("discount_alone", "Their discounts alone", formula, alone, "weight")
    discounts = (f"{member.address('discount')}*{member.address('discounted')}" for member in members)
    write_discount(sheet, f"SUM({','.join(discounts)})", group.bases)


def _join_members(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """Give each stock's sheet the group's previous TAC, and the share of its discount that the stock bears."""
    taken_off, alone = sheet.address("taken_off"), sheet.address("discount_alone")
    is_split = any(stock.tac_share is not None for stock in group.members)
    for member in members:
        member.join(
            sheet, group_tac=sheet.address("previous_tac"), borne=f"IF({alone}=0,0,{taken_off}/{alone})"
        )
        if is_split:
            member.hold(("year", "landings"), "the quota group's TAC was split by its stocks' landings")


def _addresses(sheets: Sequence[Calculation], line: str) -> str:
    """The cells of one line on several sheets, as the arguments of a function."""
    return ",".join(sheet.address(line) for sheet in sheets)
