"""The managers' sheet for people: each stock's and quota group's RBC and TAC, on one page."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_range_abs

from tier4cli.base import text
from tier4cli.base.text import name_key
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks.live_rows import LiveRow
from tier4cli.report.workbooks.rbc_table import CODE_SEPARATOR, COLUMNS, RbcRow
from tier4cli.report.workbooks.refusals import NO_ANSWER, quoted
from tier4cli.report.workbooks.writer import Formula, Worksheet
from tier4cli.rules import RULES

_FIGURE_HEADINGS = {
    "data_year": "Data to",
    "previous_rbc": "Previous RBC",
    "rbc": "RBC",
    "change": "Change in RBC",
    "calculated_tac": "TAC before limits",
    "previous_tac": "Previous TAC",
    "tac": "Indicative TAC",
}
"""The columns of the managers' table that the summary shows, each with its heading here."""
_NAME_WIDTH, _RULE_WIDTH, _UNITS_WIDTH, _FIGURE_WIDTH, _COUNT_WIDTH, _NOTE_WIDTH = 34, 17, 9, 11, 10, 32
_INDENT_WIDTH = 3
_MARGIN_INCHES = 0.4
_ON_SCREEN_AND_PAPER = 2
"""XlsxWriter's code for where to hide gridlines."""
_HEADING_ROW = 3
_MOST_ROWS_A_PAGE = 80
"""More rows than this would be too small to read on one page."""
_LONGEST_REASON = 400
_FOOTNOTE = (
    "RBC: recommended biological catch. TAC: total allowable catch. The TAC before limits is the RBC less discards, "
    "State catch, research allowance and discount. A quota group's row adds up the stocks indented under it, so do "
    "not add both. Each name leads to its own sheet, with the workings and warnings. Warnings do not follow edits."
)


class _SummaryColumn(NamedTuple):
    heading: str
    width: int
    alignment: str


def write_summary(sheet: Worksheet, rows: Sequence[LiveRow], meeting: Meeting) -> None:
    """Fill the Summary sheet: a title, a row for each row of the managers' table, and notes."""
    all_units = {row.saved.units for row in rows if row.saved.units}
    common_units = all_units.pop() if len(all_units) == 1 else None
    columns = _columns(common_units)
    sheet.put(0, 0, "RBCs and indicative TACs", "title")
    sheet.put(1, 0, ", ".join(part for part in (meeting.meeting, meeting.date_shown) if part), "note")
    _write_headings(sheet, columns)

    ordered = _in_order(rows)
    for row_number, row in enumerate(ordered, _HEADING_ROW + 1):
        _write_row(sheet, row_number, row, shows_units=common_units is None)
    _write_first_refusal(sheet, len(rows), len(columns))
    last_row = _HEADING_ROW + len(rows) + 1
    sheet.put_row(last_row, [None] * len(columns), "ruled")
    reasons = [_why_no_figures(row.saved) for row in ordered if row.sheet is None]
    for words in [*reasons, f"{wording.INDICATIVE} {_FOOTNOTE}"]:
        last_row = sheet.put_paragraph(last_row + 1, words, [column.width for column in columns], "note")
    _set_up_page(sheet, last_row, len(columns) - 1, is_one_page=len(rows) <= _MOST_ROWS_A_PAGE)


def _columns(common_units: str | None) -> list[_SummaryColumn]:
    """The summary's columns. Units go in the headings if all stocks share them, and otherwise in a column."""
    columns = [
        _SummaryColumn("Stock or quota group", _NAME_WIDTH, "left"),
        _SummaryColumn("Rule", _RULE_WIDTH, "left"),
    ]
    if common_units is None:
        columns.append(_SummaryColumn("Units", _UNITS_WIDTH, "left"))
    for name, heading in _FIGURE_HEADINGS.items():
        units = f" ({common_units or 'units'})" if COLUMNS[name].style == "weight" else ""
        columns.append(_SummaryColumn(heading + units, _FIGURE_WIDTH, "right"))
    columns.append(_SummaryColumn("Warnings", _COUNT_WIDTH, "right"))
    columns.append(_SummaryColumn("Limit on the TAC, or note", _NOTE_WIDTH, "indented"))
    return columns


def _write_headings(sheet: Worksheet, columns: Sequence[_SummaryColumn]) -> None:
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
        return listed_under, group_name, _is_member(row.saved), text.natural_key(row.saved.name)

    return sorted(rows, key=sort_key)


def _is_member(saved: RbcRow) -> bool:
    return saved.kind != "group" and bool(saved.quota_group)


def _write_row(sheet: Worksheet, row_number: int, row: LiveRow, *, shows_units: bool) -> None:
    """Write one row, whose name links to its sheet. A quota group's stocks are indented, and have no bold."""
    saved, is_member, rule = row.saved, _is_member(row.saved), _rule_title(row.saved)
    cells: list[tuple[object, str]] = [
        (saved.name, "wrapped indented" if is_member else "wrapped strong"),
        (rule, "wrapped"),
    ]
    wrapped_cells = [(saved.name, _NAME_WIDTH - _INDENT_WIDTH), (rule, _RULE_WIDTH)]
    if shows_units:
        cells.append((saved.units, "wrapped"))
        wrapped_cells.append((saved.units or "", _UNITS_WIDTH))
    for name in _FIGURE_HEADINGS:
        emphasis = "strong" if COLUMNS[name].is_strong and not is_member else ""
        cells.append((row.cell(name), f"right shrunk {COLUMNS[name].number_style} {emphasis}"))
    cells.append((len(saved.warnings.split(CODE_SEPARATOR)) if saved.warnings else None, "right"))
    cells.append((_note(row), "indented"))

    if row.sheet:
        sheet.worksheet.write_url(row_number, 0, f"internal:{row.sheet.address('title').replace('$', '')}")
    for position, (cell, styles) in enumerate(cells):
        sheet.put(row_number, position, cell, styles if is_member else f"{styles} ruled")
    sheet.heighten(row_number, max(len(textwrap.wrap(words, width)) for words, width in wrapped_cells))


def _rule_title(saved: RbcRow) -> str:
    if saved.rule:
        return RULES[saved.rule].title
    return "Quota group" if saved.kind == "group" else ""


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


def _note(row: LiveRow) -> object:
    """The last cell of a row: the constraint that set its TAC, or why it has no TAC."""
    saved = row.saved
    if row.sheet is None:
        return "Not assessed: see below" if saved.kind == "failed" else "No TAC: see below"
    if saved.constraint:
        formula = row.sheet.address("constraint")
        for name, words in wording.CONSTRAINTS.items():
            formula = f'SUBSTITUTE({formula},"{name}","{words.capitalize()}")'
        return Formula(row.unless_refused(formula), wording.CONSTRAINTS[saved.constraint].capitalize())
    if saved.rbc is not None:
        words = "Part of the group's TAC"
    elif saved.multiplier is not None:
        words = f"No RBC. Its multiplier is {text.number(saved.multiplier, 3)}"
    else:
        words = "No RBC: see its warnings"
    return Formula(row.unless_refused(quoted(words)), words)


def _why_no_figures(saved: RbcRow) -> str:
    """A note under the table, for a failed file or a group that has no TAC."""
    rest = " ... The rest is under notes, in RBC table."
    return f"{saved.name}: {textwrap.shorten(saved.notes, _LONGEST_REASON, placeholder=rest)}"
