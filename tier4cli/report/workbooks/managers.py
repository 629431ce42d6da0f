"""The managers' workbook: the table, then a sheet for each stock and group whose formulas feed it."""

from collections.abc import Sequence

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.steps import deduct
from tier4cli.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks import rbc_table, signatures
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.rbc_formulas import write_rbc
from tier4cli.report.workbooks.rbc_table import DEDUCTIONS, RbcRow
from tier4cli.report.workbooks.tac_formulas import (
    write_change,
    write_constraints,
    write_deductions,
    write_discount,
)
from tier4cli.report.workbooks.writer import Formula, Workbook, Worksheet
from tier4cli.version import __version__

_WEIGHTS = ("rbc", "previous_rbc", "rbc_limited", *DEDUCTIONS, "calculated_tac", "previous_tac", "tac")
_STYLES = dict.fromkeys(_WEIGHTS, "weight") | {
    "rbc_error": "weight",
    "change": "change",
    "multiplier": "index",
    "constraint": "indented",
    "warnings": "indented wrapped",
}
_WIDTHS = {
    "kind": 7,
    "name": 26,
    "quota_group": 16,
    "rule": 14,
    "units": 7,
    "constraint": 15,
    "warnings": 44,
    "notes": 60,
}
_ABOUT_WIDTH = 130
_CHANGEABLE = "Shaded cells may be changed; the rest follow. Warnings do not: rerun tier4 for those."
_SUMS = {
    "rbc": "RBC",
    "discards": "Projected discards",
    "state": "Projected State catch",
    "research": "Research allowance",
}


def managers_workbook(batch: Batch, meeting: Meeting) -> bytes:
    book = Workbook("RBCs and indicative TACs", meeting.timestamp)
    book.workbook.set_custom_property(signatures.WORKBOOK_PROPERTY, __version__)
    table = book.sheet(
        "RBC table", *(_WIDTHS.get(name, 14 if len(name) > 9 else 10) for name in RbcRow._fields)
    )
    _about(book.sheet("About", _ABOUT_WIDTH), batch, meeting)
    sheets = {id(stock): _stock_sheet(book, stock) for stock in batch.stocks}
    groups = [
        _group_sheet(book, group, [sheets[id(member)] for member in group.members]) if group.tac else None
        for group in batch.groups
    ]
    for sheet in [*sheets.values(), *filter(None, groups)]:
        sheet.finish()
    sources = [*sheets.values(), *groups, *[None] * len(batch.failed)]
    _table(table, rbc_table.rows(batch), sources)
    return book.close()


def _table(sheet: Worksheet, rows: Sequence[RbcRow], sources: Sequence[Calculation | None]) -> None:
    for column, name in enumerate(RbcRow._fields):
        is_words = name in ("constraint", "warnings") or name not in _STYLES
        sheet.put(0, column, name, f"heading {_STYLES.get(name, '') if is_words else 'right'}")
    for at, (row, source) in enumerate(zip(rows, sources, strict=True), 1):
        is_part = row.kind == "stock" and row.quota_group is not None
        for column, (name, value) in enumerate(row._asdict().items()):
            line = "part" if is_part and name == "calculated_tac" else name
            is_live = name in (*_WEIGHTS, "change", "constraint") and not (is_part and name == "previous_tac")
            if source and is_live and line in source:
                cell = source.address(line)
                value = Formula(f'=IF({cell}="","",{cell})', value)
            style = _STYLES.get(name, "left")
            sheet.put(at, column, value, f"{style} strong" if name in ("rbc", "tac") else style)
        sheet.make_room(at, row.warnings, _WIDTHS["warnings"])
    sheet.worksheet.freeze_panes(1, 2)
    sheet.worksheet.autofilter(0, 0, len(rows), len(RbcRow._fields) - 1)
    sheet.worksheet.print_area(0, 0, len(rows), RbcRow._fields.index("warnings"))


def _about(sheet: Worksheet, batch: Batch, meeting: Meeting) -> None:
    lines = [
        f"Written by tier4 {__version__}, {meeting.date_shown}. {wording.INDICATIVE}",
        f"The table's figures are formulas that lead to each stock's or group's own sheet. {_CHANGEABLE}",
        "A stock in a quota group has no TAC of its own: its calculated_tac is its part of the group's. A "
        "group's row adds up its stocks, so do not add both.",
        "discards, state, research and discount are the weights taken off the RBC. change is against "
        "previous_rbc. constraint names the limit on change that set the TAC. rbc_error, in the last column, is "
        "the Monte Carlo error of an RBC that comes from a projection.",
        *(
            f"{file.local.name}, SHA-256 {file.sha256}"
            for stock in batch.stocks
            for file in stock.stock.files
        ),
    ]
    sheet.put(0, 0, "RBCs and indicative TACs", "title")
    for row, line in enumerate(lines, 2):
        sheet.put(row, 0, line, "wrapped")
        sheet.make_room(row, line, _ABOUT_WIDTH)


def _stock_sheet(book: Workbook, assessment: Assessment) -> Calculation:
    sheet = Calculation(book, assessment.name, f"Weights are in {assessment.settings.units}. {_CHANGEABLE}")
    write_rbc(sheet, assessment)
    if assessment.basis and assessment.tac:
        write_deductions(sheet, assessment, assessment.basis)
        if assessment.tac.recommended is not None:
            write_constraints(sheet, [assessment.basis])
    sheet.remarks("Warnings", (f"{warning.message} [{warning.code}]" for warning in assessment.warnings))
    return sheet


def _group_sheet(book: Workbook, group: Group, members: Sequence[Calculation]) -> Calculation:
    row, bases = rbc_table.group_row(group), group.bases
    names = text.listed(member.name for member in group.members)
    sheet = Calculation(book, f"{group.name} group", f"One TAC for {names}. Weights are in {group.units}.")

    def cells(line: str) -> str:
        return ",".join(member.address(line) for member in members)

    sheet.heading("Sums over its stocks")
    for line, label in _SUMS.items():
        sheet.worked(line, label, f"=SUM({cells(line)})", getattr(row, line), "weight")
    for line, label in {"previous_rbc": "Previous RBC", "rbc_limited": "Limited RBC"}.items():
        formula = f'=IF(COUNT({cells(line)})={len(members)},SUM({cells(line)}),"")'
        sheet.worked(line, label, formula, getattr(row, line), "weight")
    write_change(sheet, row.rbc or 0.0, row.previous_rbc)
    net = sum(float(deduct(basis).net) for basis in bases)
    sheet.worked("net", "After deductions", f"=SUM({cells('net')})", net, "weight")
    alone = sum(float(deduct(basis).discount) for basis in bases)
    sheet.worked("own_discount", "Their discounts alone", f"=SUM({cells('own_discount')})", alone, "weight")
    products = (f"{member.address('discount_rate')}*{member.address('discounted')}" for member in members)
    write_discount(sheet, f"SUM({','.join(products)})", bases)
    any_low = ",".join(f'{member.address("below_limit")}="yes"' for member in members)
    is_low = any(basis.below_limit for basis in bases)
    sheet.worked("below_limit", "Any at or below its limit?", f'=IF(OR({any_low}),"yes","no")', is_low)
    write_constraints(sheet, bases)
    for member in members:
        member.link("group_tac", sheet.address("previous_tac"))
        member.link("borne", f"IFERROR({sheet.address('discount')}/{sheet.address('own_discount')},0)")
    sheet.remarks("Warnings", (f"{warning.message} [{warning.code}]" for warning in group.warnings))
    return sheet
