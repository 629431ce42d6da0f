"""The managers' workbook: a table for scripts, a summary for people, and the sheets whose formulas feed both."""

from collections.abc import Sequence

from tier4cli.advice.batch import Batch
from tier4cli.base.version import __version__
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks import signatures
from tier4cli.report.workbooks.live_rows import LiveRow, live_rows
from tier4cli.report.workbooks.rbc_table import DEDUCTIONS, RbcRow
from tier4cli.report.workbooks.refusals import NO_ANSWER
from tier4cli.report.workbooks.summary import write_summary
from tier4cli.report.workbooks.writer import Formula, Workbook, Worksheet

_WEIGHTS = ("rbc", "previous_rbc", "rbc_limited", *DEDUCTIONS, "calculated_tac", "previous_tac", "tac")
_STYLES = dict.fromkeys(_WEIGHTS, "weight") | {
    "rbc_error": "weight",
    "change": "change",
    "multiplier": "index",
    "constraint": "indented wrapped",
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
_MANY_STOCKS = 100


def managers_workbook(batch: Batch, meeting: Meeting) -> bytes:
    book = Workbook("RBCs and indicative TACs", meeting.timestamp, is_large=len(batch.stocks) > _MANY_STOCKS)
    book.workbook.set_custom_property(signatures.WORKBOOK_PROPERTY, __version__)
    table = book.sheet("RBC table", *(_WIDTHS.get(name, 14) for name in RbcRow._fields))
    summary = book.sheet("Summary")
    _about(book.sheet("About", _ABOUT_WIDTH), batch, meeting)
    rows = live_rows(book, batch)
    _table(table, rows)
    write_summary(summary, rows, meeting)
    summary.worksheet.activate()
    return book.close()


def _table(sheet: Worksheet, rows: Sequence[LiveRow]) -> None:
    for column, name in enumerate(RbcRow._fields):
        is_words = name in ("constraint", "warnings") or name not in _STYLES
        sheet.put(0, column, name, f"heading {_STYLES.get(name, '') if is_words else 'right'}")
    for at, row in enumerate(rows, 1):
        for column, name in enumerate(RbcRow._fields):
            cell = row.cell(name)
            if name == "constraint" and row.sheet:
                cell = Formula(row.unless_refused(row.formulas.get(name, '""')), row.saved.constraint)
            style = _STYLES.get(name, "left")
            sheet.put(at, column, cell, f"{style} strong" if name in ("rbc", "tac") else style)
        sheet.make_room(at, row.saved.warnings, _WIDTHS["warnings"])
    sheet.worksheet.freeze_panes(1, 2)
    sheet.worksheet.autofilter(0, 0, len(rows), len(RbcRow._fields) - 1)
    sheet.worksheet.print_area(0, 0, len(rows), RbcRow._fields.index("warnings"))


def _about(sheet: Worksheet, batch: Batch, meeting: Meeting) -> None:
    lines = [
        f"Written by tier4 {__version__}, {meeting.date_shown}. {wording.INDICATIVE}",
        "Summary is for reading and printing, and RBC table is for scripts. The figures of both are formulas "
        "that lead to each stock's or group's own sheet.",
        "Shaded cells may be changed, and a year added in the shaded rows at the foot of a table. The figures "
        f'then either follow as tier4 would, or read "{NO_ANSWER}". The reason is at the top of that sheet, '
        "on Summary, and under constraint in RBC table. Warnings do not follow: rerun tier4 for those.",
        "A stock in a quota group has no TAC of its own: its calculated_tac is its part of the group's. A "
        "group's row adds up its stocks, so do not add both.",
        "discards, state, research and discount are the weights taken off the RBC. change is against "
        "previous_rbc. constraint names the limit on change that set the TAC. rbc_error, in the last column, is "
        "the Monte Carlo error of an RBC that comes from a projection.",
        *dict.fromkeys(
            f"{file.local.name}, SHA-256 {file.sha256}"
            for stock in batch.stocks
            for file in stock.stock.files
        ),
    ]
    sheet.put(0, 0, "RBCs and indicative TACs", "title")
    for row, line in enumerate(lines, 2):
        sheet.put(row, 0, line, "wrapped")
        sheet.make_room(row, line, _ABOUT_WIDTH)
