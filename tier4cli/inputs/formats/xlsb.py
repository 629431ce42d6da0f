""".xlsb: values through python-calamine, and from the sheet's own records what calamine does not show.

calamine reads an error cell as a blank and drops number formats. The records are those of Microsoft's
[MS-XLSB] specification.
"""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tier4cli.errors import InputError, Place
from tier4cli.inputs.cells import CellError, Percent, Sheet
from tier4cli.inputs.formats import limits
from tier4cli.inputs.numbers import is_percent_format

_ROW, _FORMAT, _STYLE, _SHEET, _CELL_STYLES_BEGIN = 0, 44, 47, 156, 617
_VALUE_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_PERCENT_FORMATS = {9, 10}
_CELL_HEADERS = (b"\x02\x0c", b"\x05\x10", b"\x07\x0c")


def read(data: bytes, file: str) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_archive(archive, "worksheets/", _CELL_HEADERS, Place(file))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    percent_styles = _percent_styles(archive)
    sheets = []
    for about, member in zip(book.sheets_metadata, _sheet_members(archive), strict=True):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = Sheet(file, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
        cells = list(_cells(archive.read(member)))
        _check_extent(cells, sheet.whole)
        values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        for row, column, style, fault in cells:
            inside = row < len(values) and column < len(values[row])
            value = fault or (values[row][column] if inside else None)
            is_percent = style in percent_styles and isinstance(value, int | float)
            sheet.put(row + 1, column + 1, Percent(str(value)) if is_percent else value)
        sheets.append(sheet)
    return sheets


def _check_extent(cells: list[tuple[int, int, int, CellError | None]], place: Place) -> None:
    """calamine fills the whole rectangle out to the furthest value."""
    if cells and (max(cell[0] for cell in cells) + 1) * (max(cell[1] for cell in cells) + 1) > limits.CELLS:
        raise InputError.at(
            place, "A value lies far outside the table. Delete it, or save the file as .xlsx."
        )


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, position = _variable_integer(data, position)
        size, position = _variable_integer(data, position)
        yield kind, data[position : position + size]
        position += size


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(data[position : position + 4]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, position + count + 1
    raise ValueError("a record is cut short")


def _string(body: bytes, position: int) -> str:
    (length,) = struct.unpack_from("<I", body, position)
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le")


def _cells(data: bytes) -> Iterator[tuple[int, int, int, CellError | None]]:
    """The row, column, style and any error of each cell with a value."""
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUE_CELLS:
            column, style = struct.unpack_from("<II", body)
            fault = CellError(_ERRORS.get(body[8], "an error")) if kind in _ERROR_CELLS else None
            yield row, column, style & 0xFFFFFF, fault


def _sheet_members(archive: zipfile.ZipFile) -> list[str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): posixpath.join("xl", link.get("Target")).lstrip("/") for link in links}
    records = _records(archive.read("xl/workbook.bin"))
    return [targets[_string(body, 8)] for kind, body in records if kind == _SHEET]


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.bin" not in archive.namelist():
        return set()
    percent_formats = set(_BUILT_IN_PERCENT_FORMATS)
    formats: list[int] = []
    for kind, body in _records(archive.read("xl/styles.bin")):
        if kind == _FORMAT and is_percent_format(_string(body, 2)):
            percent_formats.add(struct.unpack_from("<H", body)[0])
        elif kind == _CELL_STYLES_BEGIN:
            formats = []
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", body, 2)[0])
    return {style for style, used in enumerate(formats) if used in percent_formats}
