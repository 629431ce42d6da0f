""".xlsx and .xlsm, through openpyxl, keeping error cells, unsaved formulas and percentages visible."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from tier4cli.errors import Place
from tier4cli.inputs.cells import UNSAVED_FORMULA, CellError, Percent, Sheet
from tier4cli.inputs.formats import limits
from tier4cli.inputs.numbers import is_percent_format


class _Parser(WorkSheetParser):
    """openpyxl's parser, made to tell a formula from a constant while it reads saved values.

    Its public iteration would need two passes for that, and pads out every row and column before a stray
    format.
    """

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        cell["is_formula"] = element.find(FORMULA_TAG) is not None
        return cell


def read(data: bytes, file: str) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_archive(archive, "worksheets/", [b"</v>", b"</is>"], Place(file))
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would drop on saving
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        return [_sheet(book, source, file, never_calculated) for source in book.worksheets]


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
                if is_formula := cell.pop("is_formula"):
                    formulas[cell["row"], cell["column"]] = cell["value"]
                sheet.put(cell["row"], cell["column"], _value(ReadOnlyCell(source, **cell), is_formula))
    # Programs that write formulas without calculating them store 0, and ask Excel to recalculate.
    if never_calculated and all(value == 0 for value in formulas.values()):
        for row, column in formulas:
            sheet.put(row, column, UNSAVED_FORMULA)
    return sheet


def _value(cell: ReadOnlyCell, is_formula: bool) -> object:
    if cell.value is None:
        return UNSAVED_FORMULA if is_formula and cell.data_type != "str" else None
    if cell.data_type == "e":
        return CellError(str(cell.value))
    if (
        cell.data_type == "n"
        and isinstance(cell.value, int | float)
        and is_percent_format(cell.number_format)
    ):
        return Percent(cell.value)
    return cell.value
