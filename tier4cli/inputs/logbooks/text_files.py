"""A logbook in a text file. Its first lines are read as any other file's are, and the rest by pandas."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import Sheet, Value, plain_text
from tier4cli.inputs.formats import delimited, limits
from tier4cli.inputs.logbooks.table import (
    HEADER_SEARCH,
    Entries,
    RecordHeader,
    RecordTable,
    header_of,
    no_header,
    ragged_row,
    table_of,
)
from tier4cli.inputs.values import numbers
from tier4cli.model.stock import InputFile

Progress: TypeAlias = Callable[[float], None]
"""A function that is told what share of a file has been read."""

_CHUNK_RECORDS = 100_000
_SAMPLE_BYTES, _SEPARATOR_LINES = 200_000, 60
_CATEGORY_REPEATS = 2
"""Labels that are repeated more often than this are read quickest as categories."""
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Layout(NamedTuple):
    """How the records of a text file are laid out, as its first lines show."""

    header: RecordHeader
    separator: str
    start: int
    """The byte at which the records begin."""
    width: int
    mark: str | None
    """The decimal mark, if the first lines settle it."""
    text_columns: dict[int, str]
    """The pandas type of each column of text, counted from 0.

    Without a `mark` all are text, or pandas would take 1.077 for a decimal.
    """


class _Chunk(NamedTuple):
    """Some consecutive records."""

    size: int
    columns: list[Entries]


def read(file: InputFile, data: bytes, progress: Progress) -> RecordTable:
    """Read the records of a text file. Raises `InputError`."""
    place = Place(file.name)
    if len(data) > limits.LOGBOOK_RECORDS:
        limits.check_records(data.count(b"\n" if b"\n" in data else b"\r") - HEADER_SEARCH, place)
    if not data.isascii() or b"\0" in data:
        data = delimited.decode(data, place).encode()
    matches = islice(_LINE.finditer(data, 0, _SAMPLE_BYTES), HEADER_SEARCH)
    lines = [match[0] for match in matches if match.end() < _SAMPLE_BYTES]
    separator = delimited.separator_of(
        plain_text(b"\n".join(map(bytes.rstrip, lines[:_SEPARATOR_LINES])).decode())
    )
    if separator == delimited.SPACES:  # lined up by eye, and so never long
        limits.check_size(len(data), place, limits.FILE_BYTES)
        return table_of(file, delimited.read(data, file.name))
    layout = _layout(lines, separator, place)
    chunks = list(_read_chunks(data, layout, place, progress))
    sizes = [chunk.size for chunk in chunks]
    entries = {}
    for number in range(1, layout.width + 1):  # each column leaves the chunks as it is joined, to save memory
        entries[number] = _joined([chunk.columns.pop(0) for chunk in chunks], sizes)
    sheet = Sheet(file.name, separator=separator)
    rows = np.arange(sum(sizes)) + layout.header.last_row + 1
    table = RecordTable(file, sheet, layout.header.columns(sheet, entries, len(rows)), rows, layout.mark)
    _check_rows(table, layout)
    return table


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
    if body and len(body[0]) > width:  # pandas checks every row but its first
        raise ragged_row(header.last_row + 1, place)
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


def _read_chunks(data: bytes, layout: Layout, place: Place, progress: Progress) -> Iterator[_Chunk]:
    stream = io.BytesIO(data)
    stream.seek(layout.start)
    options: dict[str, Any] = {
        "sep": layout.separator,
        "decimal": layout.mark or numbers.POINT,
        "names": range(layout.width),
        "dtype": layout.text_columns,
        "na_values": ["", "NA"],
    }
    try:
        for frame in pandas.read_csv(
            stream,
            header=None,
            index_col=False,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,  # so that a record's place gives its row
            low_memory=False,
            chunksize=_CHUNK_RECORDS,
            **options,
        ):
            yield _Chunk(len(frame), [_entries(frame[column]) for column in range(layout.width)])
            progress(stream.tell() / len(data))
    except pandas.errors.ParserError as error:
        raise _unreadable(str(error), layout.header.last_row, place) from None


def _unreadable(cause: str, rows_above: int, place: Place) -> InputError:
    """Turn pandas' parsing error into a refusal. pandas gives the faulty row only in its message, `cause`."""
    if match := re.search(r"fields in line (\d+)", cause):
        return ragged_row(rows_above + int(match[1]), place)
    if match := re.search(r"inside string starting at row (\d+)", cause):
        return delimited.open_quote(rows_above + int(match[1]) + 1, place)
    return InputError.at(
        place, "The file cannot be read as a table. Open it in Excel and save it again as CSV."
    )


def _entries(cells: "pandas.Series[Any]") -> Entries:
    if cells.dtype.kind in "iuf":
        return Entries(cells.to_numpy(float, copy=True), None, [])
    codes, different = cells.factorize()
    return Entries(None, codes.astype(np.int32), [_trimmed(str(cell)) for cell in different.tolist()])


def _trimmed(text: str) -> str:
    """Return a cell's plain text, mending any UTF-8 that was read as Windows-1252.

    Files in two encodings may have been joined, which would give one vessel two names.
    """
    if not text.isascii():
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode("utf-8")
    return plain_text(text).strip()


def _joined(parts: list[Entries], sizes: list[int]) -> Entries:
    """Join one column's entries from every chunk. `sizes` has the number of records in each chunk."""
    figures = codes = None
    if any(part.numbers is not None for part in parts):
        figures = np.concatenate(
            [
                np.full(size, np.nan) if part.numbers is None else part.numbers
                for part, size in zip(parts, sizes, strict=True)
            ]
        )
    texts: dict[Value, int] = {}
    if any(part.codes is not None for part in parts):
        recoded = []
        for part, size in zip(parts, sizes, strict=True):
            new_codes = [texts.setdefault(text, len(texts)) if text else -1 for text in part.others]
            old_codes = np.full(size, -1) if part.codes is None else part.codes
            recoded.append(np.array([*new_codes, -1], np.int32)[old_codes])
        codes = np.concatenate(recoded)
    return Entries(figures, codes, list(texts))


def _check_rows(table: RecordTable, layout: Layout) -> None:
    """Refuse a value that lies beyond the last heading, or a quotation mark that has swallowed other rows."""
    for column in table.columns:
        if column.number > max(layout.header.headings) and not (is_blank := column.is_blank()).all():
            raise ragged_row(table.rows[is_blank.argmin()], table.sheet.whole)
        for code, cell in enumerate(column.entries.others):
            if delimited.swallows_rows(str(cell), layout.separator):
                raise delimited.open_quote(
                    table.rows[np.argmax(column.entries.codes == code)], table.sheet.whole
                )
