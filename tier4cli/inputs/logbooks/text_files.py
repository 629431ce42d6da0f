"""A logbook in a text file. Its first lines are read as any other file's are, and the rest by pandas."""

import csv
import re
from collections import Counter
from itertools import chain, islice

import numpy as np

from tier4cli.base.errors import Place
from tier4cli.inputs.cells import Sheet, plain_text
from tier4cli.inputs.formats import delimited, limits
from tier4cli.inputs.logbooks.headers import (
    HEADER_SEARCH,
    header_of,
    is_known,
    no_header,
    ragged_row,
    table_of,
)
from tier4cli.inputs.logbooks.parsing import Layout, Progress, parsed
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.inputs.values import numbers
from tier4cli.model.stock import InputFile

_SAMPLE_BYTES, _SEPARATOR_LINES = 200_000, 60
_CATEGORY_REPEATS = 2
"""Labels that are repeated more often than this are read quickest as categories."""
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def read(file: InputFile, data: bytes, progress: Progress) -> RecordTable:
    """Read the records of a text file. Raises `InputError`."""
    place = Place(file.name)
    if len(data) > limits.LOGBOOK_RECORDS:
        limits.check_records(_line_count(data) - HEADER_SEARCH, place)
    if not data.isascii() or b"\0" in data:
        data = delimited.decode(data, place).encode()
    matches = islice(_LINE.finditer(data, 0, _SAMPLE_BYTES), HEADER_SEARCH)
    lines = [match[0] for match in matches if match.end() < _SAMPLE_BYTES]
    separator = _separator(lines[:_SEPARATOR_LINES])
    if separator == delimited.SPACES:  # lined up by eye, and so never long
        limits.check_size(len(data), place, limits.FILE_BYTES)
        return table_of(file, delimited.read(data, file.name))
    layout = _layout(lines, separator, place)
    entries, count = parsed(data, layout, place, progress)
    sheet = Sheet(file.name, separator=separator)
    rows = np.arange(count) + layout.header.last_row + 1
    table = RecordTable(file, sheet, layout.header.columns(sheet, entries, len(rows)), rows, layout.mark)
    _check_rows(table, layout, has_quotes=b'"' in data)
    return table


def _line_count(data: bytes) -> int:
    """Count the line ends. numpy does so in a fifth of the time that `bytes.count` takes."""
    line_end = ord("\n" if b"\n" in data else "\r")
    parts = np.array_split(np.frombuffer(data, np.uint8), len(data) // _SAMPLE_BYTES + 1)
    return sum(int(np.count_nonzero(part == line_end)) for part in parts)


def _separator(lines: list[bytes]) -> str:
    """Return the separator that sets a logbook's headings apart, or else the one that any other file would have.

    That looks for years, which a logbook may have only within its dates.
    """
    texts = [plain_text(line.rstrip().decode()) for line in lines]
    usual = delimited.separator_of("\n".join(texts))

    def heads_records(separator: str) -> bool:
        return any(sum(is_known(field.strip(' "')) for field in text.split(separator)) > 1 for text in texts)

    return next(filter(heads_records, [usual, *"\t;,|"]), usual)


def _layout(lines: list[bytes], separator: str, place: Place) -> Layout:
    """Work out the layout of a file from its first lines."""
    reader = csv.reader(map(bytes.decode, lines), delimiter=separator, skipinitialspace=True)
    rows, last_lines = [], []
    for fields in reader:
        rows.append([plain_text(field).strip() for field in fields])
        last_lines.append(reader.line_num)  # a quoted field may span several lines
    if (header := header_of(_as_sheet(rows, place))) is None:
        raise no_header(place)
    lines_above = last_lines[header.last_row - 1]
    heading_row, body = rows[header.row - 1], rows[header.last_row :]
    delimited.skip_row_names([heading_row, *body], b"".join(lines[lines_above - 1 :]).decode())
    header = (
        header_of(_as_sheet(rows[: header.last_row], place)) or header
    )  # the headings may have moved along
    widths = Counter(len(row) for row in body if row)
    width = max(len(heading_row), max(widths, key=lambda width: widths[width], default=0))
    distinct_cells = [list({row[column] for row in body if column < len(row)}) for column in range(width)]
    mark = _decimal_mark(distinct_cells, separator)
    text_columns = {
        column: "category" if _CATEGORY_REPEATS * len(cells) < len(body) else "object"
        for column, cells in enumerate(distinct_cells)
        if not mark or _is_mostly_text(cells)
    }
    return Layout(header, separator, sum(map(len, lines[:lines_above])), width, mark, text_columns)


def _decimal_mark(columns: list[list[str]], separator: str) -> str | None:
    """Return the one decimal mark that the cells show. If they show none, a comma-separated file has a point."""
    marks = set(numbers.evidence(chain.from_iterable(columns)))
    if not marks and separator == ",":
        return numbers.POINT
    return marks.pop() if len(marks) == 1 else None


def _as_sheet(rows: list[list[str]], place: Place) -> Sheet:
    sheet = Sheet(place.file)
    for number, fields in enumerate(rows, 1):
        if any(fields):
            sheet.rows[number] = {column: field for column, field in enumerate(fields, 1) if field}
    return sheet


def _is_mostly_text(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and not numbers.is_missing(cell)]
    return 2 * sum(map(numbers.looks_numeric, filled)) < len(filled)


def _check_rows(table: RecordTable, layout: Layout, *, has_quotes: bool) -> None:
    """Refuse a value that lies beyond the last heading, or a quotation mark that has swallowed other rows."""
    for column in table.columns:
        if column.number > max(layout.header.headings) and not (is_blank := column.is_blank()).all():
            raise ragged_row(table.rows[is_blank.argmin()], table.sheet.whole)
        for code, cell in enumerate(column.entries.others if has_quotes else ()):
            if delimited.swallows_rows(str(cell), layout.separator, layout.width):
                raise delimited.open_quote(
                    table.rows[np.argmax(column.entries.codes == code)], table.sheet.whole
                )
