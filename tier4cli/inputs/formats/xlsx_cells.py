"""The cells of an .xlsx workbook, through openpyxl, keeping visible all that could change what a figure means."""

import io
import re
import warnings
from typing import Any

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from tier4cli.inputs.cells import UNSAVED_FORMULA, CellError, Sheet, raised
from tier4cli.inputs.values.number_formats import as_formatted

_MAIN = f"{{{SHEET_MAIN_NS}}}"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
"""A character that XML cannot hold, as Excel writes it: _x000D_ is a carriage return."""


class _Parser(WorkSheetParser):
    """openpyxl's parser, made to tell a formula from a constant while it reads saved values.

    Its public iteration would need two passes for that, and pads out every row and column before a stray
    format.
    """

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        cell["is_formula"] = element.find(FORMULA_TAG) is not None
        if cell["value"] is None and cell["is_formula"]:
            is_empty_text = cell["data_type"] == "str" and element.find(VALUE_TAG) is not None
            cell["value"] = None if is_empty_text else UNSAVED_FORMULA
        elif (inline := element.find(INLINE_STRING)) is not None:
            cell["value"] = _rich_text(inline) or cell["value"]
        return cell


def read_sheets(data: bytes, file: str, shared_strings: bytes, *, never_calculated: bool) -> list[Sheet]:
    """Read every worksheet. `shared_strings` is the XML of the workbook's table of texts."""
    has_superscripts = b"superscript" in shared_strings
    rich_texts = [_rich_text(item) for item in fromstring(shared_strings)] if has_superscripts else []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        if rich_texts:
            for source in book.worksheets:
                source._shared_strings = [
                    rich or plain for rich, plain in zip(rich_texts, source._shared_strings, strict=False)
                ]
        return [_read_sheet(book, source, file, never_calculated) for source in book.worksheets]


def _rich_text(string: Any) -> str | None:
    """Return the text of a string in runs of formatting, with its superscripts kept; None for a plain string."""
    pieces = []
    for run in string.findall(f"{_MAIN}r"):
        text = run.findtext(f"{_MAIN}t", "")
        is_raised = run.find(f"{_MAIN}rPr/{_MAIN}vertAlign[@val='superscript']") is not None
        pieces.append(raised(text) if is_raised else text)
    return "".join(pieces) or None


def _read_sheet(book: Any, source: Any, file: str, never_calculated: bool) -> Sheet:
    sheet = Sheet(file, source.title, hidden=source.sheet_state != "visible")
    formula_values = {}
    with source._get_source() as xml:
        parser = _Parser(
            xml,
            source._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for _, cells in parser.parse():
            for cell in cells:
                if cell.pop("is_formula"):
                    formula_values[cell["row"], cell["column"]] = cell["value"]
                sheet.put(cell["row"], cell["column"], _value(ReadOnlyCell(source, **cell)))
    if parser.merged_cells:
        for merge in parser.merged_cells.mergeCell:
            left, top, right, bottom = (bound or 1 for bound in range_boundaries(merge.ref))
            sheet.merge(range(top, bottom + 1), range(left, right + 1))
    # Programs that write formulas without calculating them store 0, and ask Excel to recalculate.
    if never_calculated and all(value == 0 for value in formula_values.values()):
        for row, column in formula_values:
            sheet.put(row, column, UNSAVED_FORMULA)
    return sheet


def _value(cell: ReadOnlyCell) -> object:
    value: object = cell.value
    if cell.data_type == "e" and value is not UNSAVED_FORMULA:
        return CellError(str(value))
    if isinstance(value, str):
        return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value)
    if cell.data_type == "n" and isinstance(value, int | float):
        return as_formatted(value, cell.number_format)
    return value
