"""The managers' sheet for people: each stock's and quota group's RBC and TAC, on one page."""

import textwrap
from collections.abc import Sequence

from xlsxwriter.utility import xl_range_abs

from tier4cli.advice.groups import name_key
from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.workbooks.live_rows import LiveRow
from tier4cli.report.workbooks.refusals import NO_ANSWER, quoted
from tier4cli.report.workbooks.writer import Formula, Worksheet
from tier4cli.rules import RULES

_FIGURES = {
    "data_year": ("Data to", ""),
    "previous_rbc": ("Previous RBC", "weight"),
    "rbc": ("RBC", "weight"),
    "change": ("Change in RBC", "change"),
    "calculated_tac": ("TAC before limits", "weight"),
    "previous_tac": ("Previous TAC", "weight"),
    "tac": ("Indicative TAC", "weight"),
}
"""For a column of the table, its heading and its style."""
_NAME_WIDTH, _RULE_WIDTH, _UNITS_WIDTH, _FIGURE_WIDTH, _COUNT_WIDTH, _NOTE_WIDTH = 34, 17, 9, 11, 10, 32
_HEADING_ROW = 3
_MOST_ROWS_A_PAGE = 80
"""More would be too small to read."""
_LONGEST_REASON = 400
_FOOTNOTE = (
    "RBC: recommended biological catch. TAC: total allowable catch. The TAC before limits is the RBC less discards, "
    "State catch, research allowance and discount. A quota group's row adds up the stocks indented under it, so do "
    "not add both. Each name leads to its own sheet, with the workings and warnings. Warnings do not follow edits."
)


def write_summary(sheet: Worksheet, rows: Sequence[LiveRow], meeting: Meeting) -> None:
    units = {row.saved.units for row in rows if row.saved.units}
    common = units.pop() if len(units) == 1 else None
    columns = _columns(common)
    widths = [width for _, width, _ in columns]
    sheet.put(0, 0, "RBCs and indicative TACs", "title")
    sheet.put(1, 0, ", ".join(filter(None, [meeting.meeting, meeting.date_shown])), "note")
    for column, (heading, width, side) in enumerate(columns):
        sheet.worksheet.set_column(column, column, width)
        sheet.put(_HEADING_ROW, column, heading, f"heading {side}")
    sheet.heighten(_HEADING_ROW, max(len(textwrap.wrap(heading, width - 1)) for heading, width, _ in columns))

    ordered = _in_order(rows)
    for at, row in enumerate(ordered, _HEADING_ROW + 1):
        _write_row(sheet, at, row, shows_units=common is None)
    _write_first_refusal(sheet, len(rows), len(columns))
    last = _HEADING_ROW + len(rows) + 1
    sheet.put_row(last, [None] * len(columns), "ruled")
    for words in [*filter(None, map(_reason, ordered)), f"{wording.INDICATIVE} {_FOOTNOTE}"]:
        last = sheet.put_paragraph(last + 1, words, widths, "note")

    page = sheet.worksheet
    page.fit_to_pages(1, 1 if len(rows) <= _MOST_ROWS_A_PAGE else 0)
    page.print_area(0, 0, last, len(columns) - 1)
    page.repeat_rows(_HEADING_ROW)
    page.set_margins(0.4, 0.4, 0.4, 0.4)
    page.hide_gridlines(2)
    page.freeze_panes(_HEADING_ROW + 1, 0)


def _columns(units: str | None) -> list[tuple[str, int, str]]:
    """Each one's heading, width and alignment. Where the stocks' units differ, they have a column."""
    figures = [
        (f"{heading} ({units or 'units'})" if style == "weight" else heading, _FIGURE_WIDTH, "right")
        for heading, style in _FIGURES.values()
    ]
    return [
        ("Stock or quota group", _NAME_WIDTH, "left"),
        ("Rule", _RULE_WIDTH, "left"),
        *([] if units else [("Units", _UNITS_WIDTH, "left")]),
        *figures,
        ("Warnings", _COUNT_WIDTH, "right"),
        ("Limit on the TAC, or note", _NOTE_WIDTH, "indented"),
    ]


def _in_order(rows: Sequence[LiveRow]) -> list[LiveRow]:
    """By name, with a quota group's stocks under it."""
    groups = {name_key(row.saved.name): row.saved.name for row in rows if row.saved.kind == "group"}

    def place(row: LiveRow) -> tuple[object, ...]:
        group = groups.get(name_key(row.saved.quota_group))
        leader = group or row.saved.name
        return text.natural_key(leader), group or "", _is_member(row), text.natural_key(row.saved.name)

    return sorted(rows, key=place)


def _is_member(row: LiveRow) -> bool:
    return row.saved.kind != "group" and bool(row.saved.quota_group)


def _write_row(sheet: Worksheet, at: int, row: LiveRow, *, shows_units: bool) -> None:
    saved, is_member = row.saved, _is_member(row)
    rule = RULES[saved.rule].title if saved.rule else "Quota group" if saved.kind == "group" else None
    stressed = () if is_member else ("rbc", "tac")
    cells: list[tuple[object, str]] = [
        (saved.name, "wrapped indented" if is_member else "wrapped strong"),
        (rule, "wrapped"),
        *([(saved.units, "wrapped")] if shows_units else []),
        *(
            (row.cell(name), f"right shrunk {style} {'strong' if name in stressed else ''}")
            for name, (_, style) in _FIGURES.items()
        ),
        (len(saved.warnings.split("; ")) if saved.warnings else None, "right"),
        (_note(row), "indented"),
    ]
    if row.sheet:
        sheet.worksheet.write_url(at, 0, f"internal:{row.sheet.address('title').replace('$', '')}")
    for column, (cell, styles) in enumerate(cells):
        sheet.put(at, column, cell, styles if is_member else f"{styles} ruled")
    wrapped = (
        (saved.name, _NAME_WIDTH - 3),
        (rule, _RULE_WIDTH),
        (saved.units if shows_units else "", _UNITS_WIDTH),
    )
    lines = max(len(textwrap.wrap(words or "", width)) for words, width in wrapped)
    sheet.heighten(at, lines)


def _write_first_refusal(sheet: Worksheet, rows: int, columns: int) -> None:
    """Above the table, where there is room to print it whole. It is empty until an edit has no answer."""
    names, notes = (xl_range_abs(_HEADING_ROW + 1, at, _HEADING_ROW + rows, at) for at in (0, columns - 1))
    first = f'MATCH("{NO_ANSWER}*",{notes},0)'
    formula = f'=IFERROR(INDEX({names},{first})&": "&INDEX({notes},{first}),"")'
    row = _HEADING_ROW - 1
    sheet.worksheet.merge_range(row, 0, row, columns - 1, "", sheet.book.style("alarm wrapped"))
    sheet.put(row, 0, Formula(formula, ""), "alarm wrapped")
    sheet.heighten(row, 2)


def _note(row: LiveRow) -> object:
    saved = row.saved
    if row.sheet is None:
        return "Not assessed: see below" if saved.kind == "failed" else "No TAC: see below"
    if saved.constraint:
        formula = row.sheet.address("constraint")
        for name, words in wording.CONSTRAINTS.items():
            formula = f'SUBSTITUTE({formula},"{name}","{words.capitalize()}")'
        return Formula(row.unless_refused(formula), wording.CONSTRAINTS[saved.constraint].capitalize())
    words = "Part of the group's TAC"
    if saved.rbc is None:
        words = (
            f"No RBC. Its multiplier is {text.number(saved.multiplier, 3)}"
            if saved.multiplier is not None
            else "No RBC: see its warnings"
        )
    return Formula(row.unless_refused(quoted(words)), words)


def _reason(row: LiveRow) -> str | None:
    """Why a row had no figures when the workbook was written."""
    if row.sheet:
        return None
    rest = " ... The rest is under notes, in RBC table."
    return f"{row.saved.name}: {textwrap.shorten(row.saved.notes, _LONGEST_REASON, placeholder=rest)}"
