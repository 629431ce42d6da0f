"""A sheet of formulas for each stock and quota group, and the rows of the managers' table that follow them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.steps import deduct
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.report.workbooks import rbc_table
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.rbc_formulas import factor_line, starts_from_data, write_rbc
from tier4cli.report.workbooks.rbc_table import RbcRow
from tier4cli.report.workbooks.refusals import DAMAGED, NO_ANSWER
from tier4cli.report.workbooks.tac_formulas import (
    write_change,
    write_constraints,
    write_deductions,
    write_discount,
)
from tier4cli.report.workbooks.writer import Formula, Workbook
from tier4cli.rules.shared.spreadsheet import SheetRefusal

_SAME_NAMES = "rbc previous_rbc change rbc_limited discards state calculated_tac previous_tac tac constraint"
_LINES = {name: name for name in _SAME_NAMES.split()} | {
    "research": "research_allowance",
    "discount": "taken_off",
}
"""For a column of the table, the line of a sheet that feeds it."""
_SUMS = {
    "rbc": "RBC",
    "discards": "Projected discards",
    "state": "Projected State catch",
    "research": "Research allowance",
}
_CHANGEABLE = "Shaded cells may be changed; the rest follow. Warnings do not: rerun tier4 for those."


class LiveRow(NamedTuple):
    saved: RbcRow
    sheet: Calculation | None
    """None for a failed file, and for a group that has no TAC."""
    formulas: Mapping[str, str]
    """By column, for those that follow an edit."""

    def cell(self, column: str) -> object:
        value = getattr(self.saved, column)
        return Formula(f"={self.formulas[column]}", value) if column in self.formulas else value

    def unless_refused(self, formula: str) -> str:
        """A formula that gives way to the sheet's reason for having no answer."""
        verdict = self.sheet.address("verdict") if self.sheet else '""'
        return f'=IFERROR(IF({verdict}<>"",{verdict},{formula}),"{NO_ANSWER}. {DAMAGED}")'


def live_rows(book: Workbook, batch: Batch) -> list[LiveRow]:
    """Add the sheets to the workbook. The rows are in the order of `rbc_table.rows`."""
    whole_groups = [group for group in batch.groups if group.tac]
    grouped = {id(member) for group in whole_groups for member in group.members}
    sheets = {id(stock): _stock_sheet(book, stock, id(stock) in grouped) for stock in batch.stocks}
    for group in whole_groups:
        sheets[id(group)] = _group_sheet(book, group, [sheets[id(member)] for member in group.members])
    subjects: list[Assessment | Group] = [*batch.stocks, *batch.groups]
    rows = rbc_table.rows(batch)
    live = [LiveRow(row, None, {}) for row in rows]
    for at, subject in enumerate(subjects):
        if sheet := sheets.get(id(subject)):
            sheet.finish(_remarks(subject.warnings))
            lines = (
                _stock_lines(subject, sheet)
                if isinstance(subject, Assessment)
                else _LINES | {"data_year": "data_year"}
            )
            formulas = {column: sheet.shown(line) for column, line in lines.items() if line in sheet}
            live[at] = LiveRow(rows[at], sheet, formulas)
    return live


def _stock_lines(assessment: Assessment, sheet: Calculation) -> dict[str, str]:
    """A group's member has only its part: the previous TAC is the whole group's."""
    lines = _LINES | ({"calculated_tac": "part", "previous_tac": ""} if assessment.quota_group else {})
    if starts_from_data(assessment):
        lines["data_year"] = "data_year"
    if sheet.is_worked(factor := factor_line(assessment)):
        lines["multiplier"] = factor
    return lines


def _remarks(warnings: Sequence[CodedWarning]) -> Iterator[str]:
    return (f"{warning.message} [{warning.code}]" for warning in warnings)


def _stock_sheet(book: Workbook, assessment: Assessment, has_group_sheet: bool) -> Calculation:
    sheet = Calculation(book, assessment.name, f"Weights are in {assessment.settings.units}. {_CHANGEABLE}")
    write_rbc(sheet, assessment, has_group_sheet=has_group_sheet)
    if assessment.basis and assessment.tac:
        write_deductions(sheet, assessment, assessment.basis)
        if assessment.tac.recommended is not None:
            write_constraints(sheet, [assessment.basis])
    return sheet


def _group_sheet(book: Workbook, group: Group, members: Sequence[Calculation]) -> Calculation:
    row, bases = rbc_table.group_row(group), group.bases
    names = text.listed(member.name for member in group.members)
    sheet = Calculation(book, f"{group.name} group", f"One TAC for {names}. Weights are in {group.units}.")

    def cells(line: str) -> str:
        return ",".join(member.address(line) for member in members)

    sheet.heading("Sums over its stocks")
    _write_agreement(sheet, group, members)
    for column, label in _SUMS.items():
        sheet.worked(_LINES[column], label, f"SUM({cells(_LINES[column])})", getattr(row, column), "weight")
    for line, label in {"previous_rbc": "Previous RBC", "rbc_limited": "Limited RBC"}.items():
        formula = f'IF(COUNT({cells(line)})={len(members)},SUM({cells(line)}),"")'
        sheet.worked(line, label, formula, getattr(row, line), "weight")
    write_change(sheet, row.rbc or 0.0, row.previous_rbc)
    net = sum(float(deduct(basis).net) for basis in bases)
    sheet.worked("net", "After deductions", f"SUM({cells('net')})", net, "weight")
    alone = sum(float(deduct(basis).discount) for basis in bases)
    sheet.worked("own_discount", "Their discounts alone", f"SUM({cells('own_discount')})", alone, "weight")
    products = (f"{member.address('discount')}*{member.address('discounted')}" for member in members)
    write_discount(sheet, f"SUM({','.join(products)})", bases)
    any_low = ",".join(f'{member.address("below_limit")}="yes"' for member in members)
    is_low = any(basis.below_limit for basis in bases)
    sheet.worked("below_limit", "Any at or below its limit?", f'IF(OR({any_low}),"yes","no")', is_low)
    write_constraints(sheet, bases, is_scaled=any("tac_share" in member for member in members))

    shared, own = sheet.address("taken_off"), sheet.address("own_discount")
    for member in members:
        member.join(sheet, group_tac=sheet.address("previous_tac"), borne=f"IF({own}=0,0,{shared}/{own})")
        if any(stock.tac_share is not None for stock in group.members):
            member.hold(("year", "landings"), "the quota group's TAC was split by its stocks' landings")
    return sheet


def _write_agreement(sheet: Calculation, group: Group, members: Sequence[Calculation]) -> None:
    """A group has a TAC only while each of its stocks has an answer, from data to the same year."""
    years = []
    for at, (stock, member) in enumerate(zip(group.members, members, strict=True)):
        sheet.link(f"stock_{at}", member.address("title"))
        sheet.link(f"problem_{at}", member.address("problem"))
        sheet.add(SheetRefusal(f'{{problem_{at}}}<>""', f"{{stock_{at}}}: {{problem_{at}}}"))
        years.append(member.address("data_year") if starts_from_data(stock) else str(stock.data_year))
    earliest, latest = (f"{function}({','.join(years)})" for function in ("MIN", "MAX"))
    sheet.link("earliest", earliest)
    sheet.link("latest", latest)
    reason = "Its stocks' data must end in the same year, but one ends in {earliest} and another in {latest}."
    sheet.add(SheetRefusal("{earliest}<{latest}", reason))
    sheet.worked("data_year", "Last year of data", "{latest}", group.members[0].data_year)
