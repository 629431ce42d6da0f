"""The managers' workbook: a table for scripts, a summary for people, and the sheets whose formulas feed both."""

from collections.abc import Sequence

from tier4cli.advice.batch import Batch
from tier4cli.base.version import __version__
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks import signatures
from tier4cli.report.workbooks.live_rows import LiveRow, live_rows
from tier4cli.report.workbooks.rbc_table import COLUMNS, TABLE_SHEET
from tier4cli.report.workbooks.refusals import NO_ANSWER
from tier4cli.report.workbooks.summary import write_summary
from tier4cli.report.workbooks.table_columns import RbcColumn
from tier4cli.report.workbooks.writer import Workbook, Worksheet

_TITLE = "RBCs and indicative TACs"
_ABOUT_WIDTH = 130
_ABOUT_DECISIONS = (
    "rbc and tac are what stands: as agreed, or else the rule's. An agreed figure does not follow edits. rule_rbc, "
    "rule_tac and the steps between them are the rule's, and do. review, like the warnings, does not."
)
_MANY_STOCKS = 100
"""A workbook of more stocks than this is put together on disk, to spare memory."""
_ABOUT_RISK = (
    "chance_under_limit and risk come from a simulation, and rest on how much the stock is assumed to vary "
    "(process_sd, or sigma_r where there are ages). They go blank after an edit: rerun tier4 for those."
)
_REASON_COLUMN = "constraint"
"""The column that says why, when an edit leaves a row with no answer."""
_LAST_FROZEN_COLUMN, _LAST_PRINTED_COLUMN = "name", "warnings"


def managers_workbook(batch: Batch, meeting: Meeting) -> bytes:
    """The managers' .xlsx file: RBC table, Summary, About, and a sheet for each stock and quota group."""
    book = Workbook(_TITLE, meeting.timestamp, is_large=len(batch.stocks) > _MANY_STOCKS)
    book.workbook.set_custom_property(signatures.WORKBOOK_PROPERTY, __version__)
    table = book.sheet(TABLE_SHEET, *(column.width for column in COLUMNS.values()))
    summary = book.sheet("Summary")
    _write_about(book.sheet("About", _ABOUT_WIDTH), batch, meeting)
    rows = live_rows(book, batch)
    _write_table(table, rows)
    write_summary(summary, rows, batch, meeting)
    summary.worksheet.activate()
    return book.close()


def _write_table(sheet: Worksheet, rows: Sequence[LiveRow]) -> None:
    for position, (name, column) in enumerate(COLUMNS.items()):
        sheet.put(0, position, name, _heading_styles(column))
    for row_number, row in enumerate(rows, 1):
        _write_table_row(sheet, row_number, row)
    names = list(COLUMNS)
    sheet.worksheet.freeze_panes(1, names.index(_LAST_FROZEN_COLUMN) + 1)
    sheet.worksheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.worksheet.print_area(0, 0, len(rows), names.index(_LAST_PRINTED_COLUMN))


def _write_table_row(sheet: Worksheet, row_number: int, row: LiveRow) -> None:
    wrapped_cells = []
    for position, (name, column) in enumerate(COLUMNS.items()):
        cell = row.cell_or_reason(name) if name == _REASON_COLUMN else row.cell(name)
        sheet.put(row_number, position, cell, _cell_styles(column))
        if column.style == "wrapped":
            wrapped_cells.append((getattr(row.saved, name) or "", column.width))
    sheet.make_room_for_fullest(row_number, wrapped_cells)


def _heading_styles(column: RbcColumn) -> str:
    if column.style == "wrapped":
        return "heading indented wrapped"
    return "heading right" if column.number_style else "heading"


def _cell_styles(column: RbcColumn) -> str:
    styles = "indented wrapped" if column.style == "wrapped" else column.number_style or "left"
    return f"{styles} strong" if column.is_strong else styles


def _write_about(sheet: Worksheet, batch: Batch, meeting: Meeting) -> None:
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
        "previous_rbc. constraint names the limit on change that set the TAC. rbc_error is the Monte Carlo "
        "error of an RBC that comes from a projection.",
        *([_ABOUT_DECISIONS] if batch.record.decisions else []),
        *([_ABOUT_RISK] if any(stock.outlook for stock in batch.stocks) else []),
        *_checksums(batch),
    ]
    sheet.put(0, 0, _TITLE, "title")
    for row, line in enumerate(lines, 2):
        sheet.put(row, 0, line, "wrapped")
        sheet.make_room(row, line, _ABOUT_WIDTH)


def _checksums(batch: Batch) -> list[str]:
    """A line for each input file, given once even if several stocks came from it. The record of decisions is last."""
    files = [file for assessment in batch.stocks for file in assessment.stock.files]
    files += batch.record.files
    return list(dict.fromkeys(f"{file.local.name}, SHA-256 {file.sha256}" for file in files))
