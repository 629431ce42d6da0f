""".xlsb: values through python-calamine, and from the sheet's own records what calamine does not show.

calamine reads an error cell as a blank and drops number formats, superscripts and merges. The records are
those of Microsoft's [MS-XLSB] specification.
"""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from itertools import pairwise

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import CellError, Sheet, raised
from tier4cli.inputs.formats import limits
from tier4cli.inputs.values.number_formats import as_formatted

_ROW, _FORMAT, _STYLE, _SHEET, _CELL_STYLES_BEGIN = 0, 44, 47, 156, 617
_VALUE_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}
_STRING_CELL, _SHARED_STRING, _FONT, _MERGE = 7, 19, 43, 176
_IS_RICH = _SUPERSCRIPT = 1
_CELL_HEADERS = (b"\x02\x0c", b"\x05\x10", b"\x07\x0c")


def read(data: bytes, file: str) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_archive(archive, "worksheets/", _CELL_HEADERS, Place(file))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    formats, raised_fonts = _styles(archive)
    strings = _raised_strings(archive, raised_fonts)
    sheets = []
    for about, member in zip(book.sheets_metadata, _sheet_members(archive), strict=True):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = Sheet(file, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
        cells = list(_cells(archive.read(member), strings))
        _check_extent(cells, sheet.whole)
        values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        for row, column, style, corrected in cells:
            inside = row < len(values) and column < len(values[row])
            value = corrected or (values[row][column] if inside else None)
            if isinstance(value, int | float) and not isinstance(value, bool):
                value = as_formatted(value, formats.get(style))
            sheet.put(row + 1, column + 1, value)
        for kind, body in _records_of(archive, member):
            if kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                sheet.merge(range(top + 1, bottom + 2), range(left + 1, right + 2))
        sheets.append(sheet)
    return sheets


def _check_extent(cells: list[tuple[int, int, int, CellError | str | None]], place: Place) -> None:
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


def _cells(data: bytes, strings: dict[int, str]) -> Iterator[tuple[int, int, int, CellError | str | None]]:
    """The row, column and style of each cell with a value, and any value that calamine would get wrong."""
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUE_CELLS:
            column, style = struct.unpack_from("<II", body)
            error = CellError(_ERRORS.get(body[8], "an error")) if kind in _ERROR_CELLS else None
            rich = strings.get(struct.unpack_from("<I", body, 8)[0]) if kind == _STRING_CELL else None
            yield row, column, style & 0xFFFFFF, error or rich


def _sheet_members(archive: zipfile.ZipFile) -> list[str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): posixpath.join("xl", link.get("Target")).lstrip("/") for link in links}
    records = _records(archive.read("xl/workbook.bin"))
    return [targets[_string(body, 8)] for kind, body in records if kind == _SHEET]


def _styles(archive: zipfile.ZipFile) -> tuple[dict[int, str | None], set[int]]:
    """The number format of each cell style, and the fonts that are superscripts."""
    codes, formats, fonts = dict(_BUILT_IN_PERCENT_FORMATS), list[int](), list[bool]()
    for kind, body in _records_of(archive, "xl/styles.bin"):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _string(body, 2)
        elif kind == _FONT:
            fonts.append(struct.unpack_from("<H", body, 6)[0] == _SUPERSCRIPT)
        elif kind == _CELL_STYLES_BEGIN:
            formats = []
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", body, 2)[0])
    return dict(enumerate(map(codes.get, formats))), {
        font for font, is_raised in enumerate(fonts) if is_raised
    }


def _raised_strings(archive: zipfile.ZipFile, raised_fonts: set[int]) -> dict[int, str]:
    """The shared strings that are rich text, by position, with their superscripts kept."""
    items = (body for kind, body in _records_of(archive, "xl/sharedStrings.bin") if kind == _SHARED_STRING)
    strings = {}
    for position, body in enumerate(items if raised_fonts else ()):
        if body[0] & _IS_RICH:
            text, end = _string(body, 1), 5 + 2 * struct.unpack_from("<I", body, 1)[0]
            (count,) = struct.unpack_from("<I", body, end)
            runs = [*struct.iter_unpack("<HH", body[end + 4 : end + 4 + 4 * count]), (len(text), 0)]
            for (start, font), (stop, _) in pairwise(runs):
                if font in raised_fonts:
                    text = text[:start] + raised(text[start:stop]) + text[stop:]
            strings[position] = text
    return strings


def _records_of(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[int, bytes]]:
    return _records(archive.read(member) if member in archive.namelist() else b"")
