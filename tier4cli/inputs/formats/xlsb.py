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
from typing import NamedTuple

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import CellError, Sheet, raised
from tier4cli.inputs.formats import limits
from tier4cli.inputs.values.number_formats import as_formatted

# The kinds of record.
_ROW = 0
_VALUE_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_STRING_CELL = 7
_SHARED_STRING = 19
_FONT = 43
_FORMAT = 44
_STYLE = 47
_SHEET = 156
_MERGE = 176
_CELL_STYLES_BEGIN = 617

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}
_IS_RICH = 0x01
_SUPERSCRIPT = 1
_STYLE_BITS = 0xFFFFFF
_CELL_HEADERS = (b"\x02\x0c", b"\x05\x10", b"\x07\x0c")
"""The kind and size that start the record of a short number, a full number and a shared string."""


class _CellRecord(NamedTuple):
    """A cell with a value. Its row and column count from 0."""

    row: int
    column: int
    style: int
    corrected: CellError | str | None
    """The value, if calamine would get it wrong."""


def read(data: bytes, file: str) -> list[Sheet]:
    """Read the sheets of a workbook that is within the limits."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_archive(archive, "worksheets/", _CELL_HEADERS, Place(file))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    formats, raised_fonts = _styles(archive)
    strings = _raised_strings(archive, raised_fonts)
    sheets = []
    for metadata, member in zip(book.sheets_metadata, _sheet_members(archive), strict=True):
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = Sheet(file, metadata.name, hidden=metadata.visible != SheetVisibleEnum.Visible)
        cells = list(_cells(archive.read(member), strings))
        _check_extent(cells, sheet.whole)
        values = book.get_sheet_by_name(metadata.name).to_python(skip_empty_area=False)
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


def _check_extent(cells: list[_CellRecord], place: Place) -> None:
    """Refuse a sheet whose furthest value is too far out, since calamine fills the whole rectangle."""
    height = max((cell.row + 1 for cell in cells), default=0)
    width = max((cell.column + 1 for cell in cells), default=0)
    if height * width > limits.CELLS:
        raise InputError.at(
            place, "A value lies far outside the table. Delete it, or save the file as .xlsx."
        )


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record."""
    position = 0
    while position < len(data):
        kind, position = _variable_integer(data, position)
        size, position = _variable_integer(data, position)
        yield kind, data[position : position + size]
        position += size


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    """Return an integer and the position after it. Each byte has 7 bits, and a top bit if more follow."""
    value = 0
    for count, byte in enumerate(data[position : position + 4]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, position + count + 1
    raise ValueError("a record is cut short")


def _string(body: bytes, position: int) -> str:
    """Return the text at a position, where 4 bytes give its length and UTF-16 follows."""
    (length,) = struct.unpack_from("<I", body, position)
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le")


def _cells(data: bytes, strings: dict[int, str]) -> Iterator[_CellRecord]:
    """Yield each cell of a sheet that has a value. `strings` has the rich texts, by their position."""
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _VALUE_CELLS:
            column, style = struct.unpack_from("<II", body)
            error = CellError(_ERRORS.get(body[8], "an error")) if kind in _ERROR_CELLS else None
            rich = strings.get(struct.unpack_from("<I", body, 8)[0]) if kind == _STRING_CELL else None
            yield _CellRecord(row, column, style & _STYLE_BITS, error or rich)


def _sheet_members(archive: zipfile.ZipFile) -> list[str]:
    """Return the name in the archive of each sheet's file, in the workbook's order."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): posixpath.join("xl", link.get("Target")).lstrip("/") for link in links}
    records = _records(archive.read("xl/workbook.bin"))
    return [targets[_string(body, 8)] for kind, body in records if kind == _SHEET]


def _styles(archive: zipfile.ZipFile) -> tuple[dict[int, str | None], set[int]]:
    """Return the number format of each cell style, and the numbers of the fonts that are superscripts."""
    codes = dict(_BUILT_IN_PERCENT_FORMATS)
    format_ids: list[int] = []
    fonts_raised: list[bool] = []
    for kind, body in _records_of(archive, "xl/styles.bin"):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _string(body, 2)
        elif kind == _FONT:
            fonts_raised.append(struct.unpack_from("<H", body, 6)[0] == _SUPERSCRIPT)
        elif kind == _CELL_STYLES_BEGIN:
            format_ids = []  # the styles before this are named ones, to which no cell refers
        elif kind == _STYLE:
            format_ids.append(struct.unpack_from("<H", body, 2)[0])
    formats = {style: codes.get(format_id) for style, format_id in enumerate(format_ids)}
    return formats, {font for font, is_raised in enumerate(fonts_raised) if is_raised}


def _raised_strings(archive: zipfile.ZipFile, raised_fonts: set[int]) -> dict[int, str]:
    """Return the shared strings that are rich text, by position, with their superscripts kept."""
    if not raised_fonts:
        return {}
    items = (body for kind, body in _records_of(archive, "xl/sharedStrings.bin") if kind == _SHARED_STRING)
    return {
        position: _rich_text(body, raised_fonts) for position, body in enumerate(items) if body[0] & _IS_RICH
    }


def _rich_text(body: bytes, raised_fonts: set[int]) -> str:
    """Read a byte of flags, a text, a count of its runs, and the start and font of each run."""
    text = _string(body, 1)
    (length,) = struct.unpack_from("<I", body, 1)
    text_end = 1 + 4 + 2 * length
    (run_count,) = struct.unpack_from("<I", body, text_end)
    runs = struct.iter_unpack("<HH", body[text_end + 4 : text_end + 4 + 4 * run_count])
    for (start, font), (stop, _) in pairwise([*runs, (len(text), 0)]):
        if font in raised_fonts:
            text = text[:start] + raised(text[start:stop]) + text[stop:]
    return text


def _records_of(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[int, bytes]]:
    """Yield the records of one file of the archive, which may be absent."""
    return _records(archive.read(member) if member in archive.namelist() else b"")
