"""The managers' sheet for people: each stock's and quota group's RBC and TAC, on one page."""

import textwrap
from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs

from tier4cli.advice.batch import WHOLE_RUN, Batch
from tier4cli.base import text
from tier4cli.base.text import name_key
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks.live_rows import LiveRow
from tier4cli.report.workbooks.rbc_table import COLUMNS, TABLE_SHEET, RbcRow
from tier4cli.report.workbooks.refusals import NO_ANSWER, quoted
from tier4cli.report.workbooks.summary_columns import SummaryColumn, summary_columns
from tier4cli.report.workbooks.writer import Formula, Worksheet

_INDENT_WIDTH = 3
_MARGIN_INCHES = 0.4
_ON_SCREEN_AND_PAPER = 2
"""XlsxWriter's code for where to hide gridlines."""
_HEADING_ROW = 3
_MOST_ROWS_A_PAGE = 80
"""More rows than this would be too small to read on one page."""
_LONGEST_REASON = 400


def write_summary(sheet: Worksheet, rows: Sequence[LiveRow], batch: Batch, meeting: Meeting) -> None:
    """Fill the Summary sheet: a title, a row for each row of the managers' table, and notes."""
    has_decisions = bool(batch.record.decisions)
    columns = summary_columns(rows, has_decisions=has_decisions)
    sheet.put(0, 0, _title(rows, "RBCs and TACs" if has_decisions else "RBCs and indicative TACs"), "title")
    sheet.put(1, 0, ", ".join(part for part in (meeting.meeting, meeting.date_shown) if part), "note")
    _write_headings(sheet, columns)

    ordered = _in_order(rows)
    for row_number, row in enumerate(ordered, _HEADING_ROW + 1):
        _write_row(sheet, row_number, row, columns)
    _write_first_refusal(sheet, len(rows), len(columns))
    last_row = _HEADING_ROW + len(rows) + 1
    sheet.put_row(last_row, [None] * len(columns), "ruled")
    notes = [
        *((f"{WHOLE_RUN}: {warning.message} [{warning.code}]", "alarm") for warning in batch.run_warnings),
        *((_why_no_figures(row.saved), "note") for row in ordered if row.sheet is None),
        (f"{wording.INDICATIVE} {_footnote(has_decisions=has_decisions)}", "note"),
    ]
    for words, styles in notes:
        last_row = sheet.put_paragraph(last_row + 1, words, [column.width for column in columns], styles)
    _set_up_page(sheet, last_row, len(columns) - 1, is_one_page=len(rows) <= _MOST_ROWS_A_PAGE)


def _title(rows: Sequence[LiveRow], words: str) -> Formula:
    """The title, which names the year advised on for as long as all the rows have the same."""
    column = list(COLUMNS).index("advice_year")
    cells = f"'{TABLE_SHEET}'!{xl_range_abs(1, column, len(rows), column)}"
    is_one_year = f"AND(COUNT({cells})>0,MIN({cells})=MAX({cells}))"
    years = {row.saved.advice_year for row in rows} - {None}
    title = f"{words} for {years.pop()}" if len(years) == 1 else words
    return Formula(f'={quoted(words)}&IFERROR(IF({is_one_year}," for "&MAX({cells}),""),"")', title)


def _footnote(*, has_decisions: bool) -> str:
    if has_decisions:
        figures = "The RBC and TAC are what stands: as agreed, or else the rule's. A TAC under review stands meanwhile."
        unmoved = "Agreed figures, reviews and warnings"
    else:
        figures = (
            "The TAC before limits is the RBC less discards, State catch, research allowance and discount."
        )
        unmoved = "Warnings"
    return (
        f"RBC: recommended biological catch. TAC: total allowable catch. {figures} A quota group's row adds up the "
        "stocks indented under it, so do not add both. Each name leads to its own sheet, with the workings and "
        f"warnings. {unmoved} do not follow edits."
    )


def _write_headings(sheet: Worksheet, columns: Sequence[SummaryColumn]) -> None:
    for position, column in enumerate(columns):
        sheet.worksheet.set_column(position, position, column.width)
        sheet.put(_HEADING_ROW, position, column.heading, f"heading {column.alignment}")
    sheet.heighten(
        _HEADING_ROW, max(len(textwrap.wrap(column.heading, column.width - 1)) for column in columns)
    )


def _set_up_page(sheet: Worksheet, last_row: int, last_column: int, *, is_one_page: bool) -> None:
    page = sheet.worksheet
    page.fit_to_pages(1, 1 if is_one_page else 0)  # 0 is as many pages down as it takes
    page.print_area(0, 0, last_row, last_column)
    page.repeat_rows(_HEADING_ROW)
    page.set_margins(_MARGIN_INCHES, _MARGIN_INCHES, _MARGIN_INCHES, _MARGIN_INCHES)
    page.hide_gridlines(_ON_SCREEN_AND_PAPER)
    page.freeze_panes(_HEADING_ROW + 1, 0)


def _in_order(rows: Sequence[LiveRow]) -> list[LiveRow]:
    """Sort the rows by name, with a quota group's stocks under it."""
    group_names = {name_key(row.saved.name): row.saved.name for row in rows if row.saved.kind == "group"}

    def sort_key(row: LiveRow) -> tuple[object, ...]:
        group_name = group_names.get(name_key(row.saved.quota_group), "")
        listed_under = text.natural_key(group_name or row.saved.name)
        return listed_under, group_name, row.is_member, text.natural_key(row.saved.name)

    return sorted(rows, key=sort_key)


def _write_row(sheet: Worksheet, row_number: int, row: LiveRow, columns: Sequence[SummaryColumn]) -> None:
    """Write one row, whose name links to its sheet. No rule parts a quota group's stocks from it."""
    if row.sheet:
        sheet.worksheet.write_url(row_number, 0, f"internal:{row.sheet.address('title').replace('$', '')}")
    lines = 1
    for position, column in enumerate(columns):
        content, styles = column.cell(row)
        sheet.put(row_number, position, content, styles if row.is_member else f"{styles} ruled")
        if "wrapped" in styles:
            width = column.width - (0 if styles == "wrapped" else _INDENT_WIDTH)  # bold takes as much room
            lines = max(lines, len(textwrap.wrap(str(content or ""), width)))
    sheet.heighten(row_number, lines)


def _write_first_refusal(sheet: Worksheet, row_count: int, column_count: int) -> None:
    """Repeat the first reason for no answer above the table, where there is room to print it whole.

    The cell is empty until an edit leaves some row with no answer.
    """
    first_row, last_row, last_column = _HEADING_ROW + 1, _HEADING_ROW + row_count, column_count - 1
    names = xl_range_abs(first_row, 0, last_row, 0)
    notes = xl_range_abs(first_row, last_column, last_row, last_column)
    first_refused = f'MATCH("{NO_ANSWER}*",{notes},0)'
    formula = f'=IFERROR(INDEX({names},{first_refused})&": "&INDEX({notes},{first_refused}),"")'
    row = _HEADING_ROW - 1
    sheet.worksheet.merge_range(row, 0, row, last_column, "", sheet.book.style("alarm wrapped"))
    sheet.put(row, 0, Formula(formula, ""), "alarm wrapped")
    sheet.heighten(row, lines=2)


def _why_no_figures(saved: RbcRow) -> str:
    """A note under the table, for a failed file or a group that has no TAC."""
    rest = " ... The rest is under notes, in RBC table."
    return f"{saved.name}: {textwrap.shorten(saved.notes, _LONGEST_REASON, placeholder=rest)}"
