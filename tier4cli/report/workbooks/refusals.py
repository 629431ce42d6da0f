"""When a sheet of live formulas is to say that it cannot answer, and its words for that."""

import re
from collections.abc import Sequence
from dataclasses import replace

from xlsxwriter.utility import xl_rowcol_to_cell

from tier4cli.base.declarations import LARGEST, Declaration
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, Span
from tier4cli.report.workbooks import validation
from tier4cli.report.workbooks.writer import cell_value
from tier4cli.rules.shared.spreadsheet import SheetRefusal

NO_ANSWER = "Cannot answer"
DAMAGED = "Cells have been deleted, inserted or moved. Undo that. To remove a year, clear its cells."
RERUN = "Undo that, and make the change in the stock's own file."
CHECKS_COLUMN = 17
"""Hidden, and to the right of any table of years."""


def unless(test: str, reason: str) -> SheetRefusal:
    """A test that an error value fails too."""
    return SheetRefusal(f"NOT(IFERROR({test},FALSE))", reason)


def declared_for_cell(declared: Declaration, *, needed: bool) -> Declaration:
    """What one cell may hold: of a span, only a year; and a value, if the formulas need one."""
    if declared.kind is Span:
        years = {"ge": float(EARLIEST_YEAR), "le": float(LATEST_YEAR)}
        return replace(declared, annotation=int, bounds=years)
    return replace(declared, annotation=declared.kind) if needed and declared.optional else declared


def of_setting(name: str, named: str, declared: Declaration) -> SheetRefusal:
    """A blank turns a setting off only if no rule has it on: in a stock's file, a blank is the default."""
    cell = f"{{{name}}}"
    test = f"AND({validation.allows(declared, cell)},N({cell})<={LARGEST:G})"
    if declared.optional and not declared.is_ever_on:
        return unless(f'OR({cell}="",{test})', f"{named} must be blank, or {declared.allowed}.")
    return unless(test, f"{named} must be {declared.allowed}.")


def of_fixed(name: str, named: str, value: object) -> SheetRefusal:
    """For a figure that rests on data or steps which are not on the sheet."""
    cell, saved = f"{{{name}}}", cell_value(value)
    if isinstance(saved, int | float):
        test = f"AND(ISNUMBER({cell}),ABS({cell}-({saved:.15G}))<={abs(saved) * 1e-12:.1G})"
    else:
        test = f"{cell}={quoted(saved or '')}"
    return unless(test, f"{named} has been changed, but only tier4 can work it out. {RERUN}")


def quoted(words: str) -> str:
    escaped = words.replace('"', '""')
    return f'"{escaped}"'


def in_words(reason: str) -> str:
    """A formula for a reason, in which a name in braces gives way to the value of its cell."""
    pieces = re.split(r"(\{\w+\})", reason)
    return "&".join(piece if at % 2 else quoted(piece) for at, piece in enumerate(pieces) if piece)


def chain(refusals: Sequence[SheetRefusal], first_row: int, before: str) -> list[str]:
    """Formulas for a run of cells in `CHECKS_COLUMN`, the last of which gives the first reason that holds.

    Each passes on any reason in the cell `before` it, and so may take it that the earlier conditions are false.
    """
    formulas = []
    for row, (condition, reason) in enumerate(refusals, first_row):
        formulas.append(f'=IF({before}<>"",{before},IF({condition},{in_words(reason)},""))')
        before = check_cell(row)
    return formulas


def check_cell(row: int) -> str:
    return str(xl_rowcol_to_cell(row, CHECKS_COLUMN, row_abs=True, col_abs=True))
