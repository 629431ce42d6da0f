"""When a sheet of live formulas is to say that it cannot answer, and its words for that."""

import re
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
WORKED_BY_TIER4 = f"only tier4 can work it out. {RERUN}"
ON_RECORD = "it is what a meeting agreed. Undo that, and make the change in the record of decisions."
CHECKS_COLUMN = 17
"""The hidden column in which refusals are tested. It is to the right of any table of years."""
SAVED_PRECISION = 1e-12
"""The relative difference within which a figure counts as unchanged, since a spreadsheet keeps only 15 digits."""
_NAME_IN_BRACES = re.compile(r"(\{\w+\})")


def unless(test: str, reason: str) -> SheetRefusal:
    """A refusal that holds unless the formula `test` is true. An error value in the test refuses too."""
    return SheetRefusal(f"NOT(IFERROR({test},FALSE))", reason)


def declared_for_cell(declared: Declaration, *, needed: bool) -> Declaration:
    """Narrow a setting's declaration to what one cell may hold.

    The cell for one end of a span holds a year. A setting that the formulas need cannot be left out.
    """
    if declared.kind is Span:
        years = {"ge": float(EARLIEST_YEAR), "le": float(LATEST_YEAR)}
        return replace(declared, annotation=int, bounds=years)
    return replace(declared, annotation=declared.kind) if needed and declared.optional else declared


def of_setting(name: str, label: str, declared: Declaration) -> SheetRefusal:
    """The refusal of a value that a setting's declaration does not allow.

    A blank turns a setting off only if no rule has it on by default, since in a stock's file a blank is the default.
    """
    cell = f"{{{name}}}"
    test = f"AND({validation.allows(declared, cell)},N({cell})<={LARGEST:G})"
    if declared.optional and not declared.is_ever_on:
        return unless(f'OR({cell}="",{test})', f"{label} must be blank, or {declared.allowed}.")
    return unless(test, f"{label} must be {declared.allowed}.")


def of_fixed(name: str, label: str, value: object, why: str) -> SheetRefusal:
    """The refusal of any change to a figure that rests on data or steps which are not on the sheet."""
    return unless(is_unchanged(name, value), f"{label} has been changed, but {why}")


def is_unchanged(name: str, value: object) -> str:
    """A formula for whether a line still has the value that it was written with."""
    cell, saved = f"{{{name}}}", cell_value(value)
    if isinstance(saved, int | float):
        return f"AND(ISNUMBER({cell}),ABS({cell}-({saved:.15G}))<={abs(saved) * SAVED_PRECISION:.1G})"
    return f"{cell}={quoted(saved or '')}"


def quoted(words: str) -> str:
    """Text as a string in a formula."""
    escaped = words.replace('"', '""')
    return f'"{escaped}"'


def first_reason(earlier_reason: str, refusal: SheetRefusal) -> str:
    """A formula that passes on any reason in the cell `earlier_reason`, and otherwise tests this refusal.

    A run of such cells gives the first reason that holds. So a condition may assume that the earlier ones are false.
    """
    tested = f'IF({refusal.condition},{_reason_formula(refusal.reason)},"")'
    return f'=IF({earlier_reason}<>"",{earlier_reason},{tested})'


def _reason_formula(reason: str) -> str:
    """A formula for the words of a reason, in which a name in braces gives way to the value of its cell."""
    pieces = [piece for piece in _NAME_IN_BRACES.split(reason) if piece]
    return "&".join(piece if _NAME_IN_BRACES.fullmatch(piece) else quoted(piece) for piece in pieces)


def check_cell(row: int) -> str:
    """The address of a row's cell in the hidden column of checks."""
    return str(xl_rowcol_to_cell(row, CHECKS_COLUMN, row_abs=True, col_abs=True))
