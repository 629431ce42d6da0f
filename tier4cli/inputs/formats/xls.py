""".xls, through xlrd, which tells an error cell from a blank one."""

import io
import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import CellError, Sheet, raised
from tier4cli.inputs.formats import limits
from tier4cli.inputs.values.number_formats import as_formatted

_SUPERSCRIPT = 1
_ENCRYPTION = 0x002F
"""The record FilePass, which only a workbook with a password has."""
_SINGLE_CELLS = {0x0006, 0x00FD, 0x0203, 0x0205, 0x027E}
"""The kinds of record that hold one value: Formula, LabelSst, Number, BoolErr and RK."""
_RUN_OF_NUMBERS = 0x00BD
"""The record MulRk, which holds several numbers of one row."""
_BYTES_IN_RUN = 6
"""What each number of such a run takes, which is the least that any cell can. The run's address takes as much."""


def read(data: bytes, file: str) -> list[Sheet]:
    """Read the sheets of a workbook that is within the limits, and has no password."""
    if len(data) > limits.CELLS * _BYTES_IN_RUN:
        limits.check_cells(_count_cells(data), Place(file))
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError:
        if any(kind == _ENCRYPTION for kind, _ in _record_headers(data)):
            raise InputError.at(Place(file), limits.PASSWORD) from None
        raise
    sheets = []
    for source in book.sheets():
        sheet = Sheet(file, source.name, hidden=source.visibility != 0)
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row), 1):
                runs = source.rich_text_runlist_map.get((row, column - 1), [])
                sheet.put(row + 1, column, _value(book, cell, runs))
        for top, below, left, beyond in source.merged_cells:
            sheet.merge(range(top + 1, below + 1), range(left + 1, beyond + 1))
        sheets.append(sheet)
    return sheets


def _value(book: Any, cell: Any, runs: list[tuple[int, Any]]) -> object:
    """Return what a cell holds. `runs` has the position at which each font of its text starts."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return CellError(xlrd.error_text_from_code.get(cell.value, "an error"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_formatted(cell.value, style and style.format_str)
    text = cell.value
    if not runs:
        return text
    for (start, font), (stop, _) in pairwise([*runs, (len(text), None)]):
        if book.font_list[font].escapement == _SUPERSCRIPT:
            text = text[:start] + raised(text[start:stop]) + text[stop:]
    return text


def _count_cells(data: bytes) -> int:
    """Count cells from the record headers alone, which is far quicker than reading them. It stops at the limit."""
    count = 0
    for kind, size in _record_headers(data):
        if kind == _RUN_OF_NUMBERS:
            count += size // _BYTES_IN_RUN - 1
        elif kind in _SINGLE_CELLS:
            count += 1
        if count > limits.CELLS:
            break
    return count


def _record_headers(data: bytes) -> Iterator[tuple[int, int]]:
    """Yield the kind and size of each record of a workbook. Before Excel 97, its stream was called Book."""
    document = CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""
    position, last_start = 0, len(stream) - 4
    while position <= last_start:
        kind, size = struct.unpack_from("<HH", stream, position)
        yield kind, size
        position += 4 + size
