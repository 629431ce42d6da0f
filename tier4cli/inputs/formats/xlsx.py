""".xlsx and .xlsm, through openpyxl, keeping visible all that could change what a figure means."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from tier4cli.base.errors import Place
from tier4cli.inputs.cells import UNSAVED_FORMULA, CellError, Sheet, raised
from tier4cli.inputs.formats import limits
from tier4cli.inputs.values.number_formats import as_formatted

_MAIN, _STRINGS = f"{{{SHEET_MAIN_NS}}}", "xl/sharedStrings.xml"
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
"""Strict Open XML differs, for our purposes, only in these names."""
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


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
            cell["value"] = _with_raised_marks(inline) or cell["value"]
        return cell


def read(data: bytes, file: str) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_archive(archive, "worksheets/", [b"</v>", b"</is>"], Place(file))
        workbook = archive.read("xl/workbook.xml")
        if any(name in workbook for name in _STRICT):
            return read(_transitional(archive), file)
        strings = archive.read(_STRINGS) if _STRINGS in archive.namelist() else b""
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook))
    marked = [_with_raised_marks(item) for item in fromstring(strings)] if b"superscript" in strings else []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for source in book.worksheets if marked else ():
            source._shared_strings = [
                own or plain for own, plain in zip(marked, source._shared_strings, strict=False)
            ]
        return [_sheet(book, source, file, never_calculated) for source in book.worksheets]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            member = archive.read(name)
            for strict, usual in _STRICT.items():
                member = member.replace(strict, usual)
            copy.writestr(name, member)
    return stream.getvalue()


def _with_raised_marks(string: Any) -> str | None:
    """Rich text with its superscripts kept; None for any other text."""
    runs = string.findall(f"{_MAIN}r")
    are_raised = [run.find(f"{_MAIN}rPr/{_MAIN}vertAlign[@val='superscript']") is not None for run in runs]
    texts = (run.findtext(f"{_MAIN}t", "") for run in runs)
    return "".join(raised(text) if up else text for text, up in zip(texts, are_raised, strict=True)) or None


def _sheet(book: Any, source: Any, file: str, never_calculated: bool) -> Sheet:
    sheet = Sheet(file, source.title, hidden=source.sheet_state != "visible")
    formulas = {}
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
                    formulas[cell["row"], cell["column"]] = cell["value"]
                sheet.put(cell["row"], cell["column"], _value(ReadOnlyCell(source, **cell)))
    for merge in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, right, bottom = (bound or 1 for bound in range_boundaries(merge.ref))
        sheet.merge(range(top, bottom + 1), range(left, right + 1))
    # Programs that write formulas without calculating them store 0, and ask Excel to recalculate.
    if never_calculated and all(value == 0 for value in formulas.values()):
        for row, column in formulas:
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
