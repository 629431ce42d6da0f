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
"""It is told what share of a file has been read."""

_CHUNK_RECORDS = 100_000
_SAMPLE_BYTES, _SEPARATOR_LINES = 200_000, 60
_FEW_LABELS = 2
"""Labels that are repeated more often than this are read quickest as categories."""
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Layout(NamedTuple):
    header: RecordHeader
    separator: str
    start: int
    """The byte at which the records begin."""
    width: int
    mark: str | None
    text_columns: dict[int, str]
    """Counted from 0, with their types. Without a `mark` all are text, or pandas would take 1.077 for a decimal."""


def read(file: InputFile, data: bytes, progress: Progress) -> RecordTable:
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
    chunks = list(_chunks(data, layout, place, progress))
    sizes = [size for size, _ in chunks]
    entries = {at + 1: _joined([parts.pop(0) for _, parts in chunks], sizes) for at in range(layout.width)}
    sheet, rows = Sheet(file.name, separator=separator), np.arange(sum(sizes)) + layout.header.last_row + 1
    table = RecordTable(file, sheet, layout.header.columns(sheet, entries, len(rows)), rows, layout.mark)
    _check_rows(table, layout)
    return table


def _layout(lines: list[bytes], separator: str, place: Place) -> Layout:
    reader = csv.reader(map(bytes.decode, lines), delimiter=separator, skipinitialspace=True)
    split = [([plain_text(field).strip() for field in row], reader.line_num) for row in reader]
    rows = [fields for fields, _ in split]
    if (header := header_of(_as_sheet(rows, place))) is None:
        raise no_header(place)
    lines_above = split[header.last_row - 1][1]
    heading_row, body = rows[header.row - 1], rows[header.last_row :]
    delimited.skip_row_names([heading_row, *body], b"".join(lines[lines_above - 1 :]).decode())
    header = header_of(_as_sheet(rows[: header.last_row], place)) or header
    usual = Counter(len(row) for row in body if row).most_common(1)
    width = max(len(heading_row), usual[0][0] if usual else 0)
    if body and len(body[0]) > width:  # pandas checks every row but its first
        raise ragged_row(header.last_row + 1, place)
    columns = [list({row[at] for row in body if row[at:]}) for at in range(width)]
    votes = set(numbers.evidence(chain.from_iterable(columns))) or (
        {numbers.POINT} if separator == "," else set()
    )
    mark = votes.pop() if len(votes) == 1 else None
    text_columns = {
        at: "category" if _FEW_LABELS * len(cells) < len(body) else "object"
        for at, cells in enumerate(columns)
        if not mark or _is_mostly_text(cells)
    }
    return Layout(header, separator, sum(map(len, lines[:lines_above])), width, mark, text_columns)


def _as_sheet(rows: list[list[str]], place: Place) -> Sheet:
    cells: Iterator[dict[int, Value]] = (
        {at: field for at, field in enumerate(row, 1) if field} for row in rows
    )
    return Sheet(place.file, rows={number: line for number, line in enumerate(cells, 1) if line})


def _is_mostly_text(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and not numbers.is_missing(cell)]
    return 2 * sum(map(numbers.looks_numeric, filled)) < len(filled)


def _chunks(
    data: bytes, layout: Layout, place: Place, progress: Progress
) -> Iterator[tuple[int, list[Entries]]]:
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
            yield len(frame), [_entries(frame[at]) for at in range(layout.width)]
            progress(stream.tell() / len(data))
    except pandas.errors.ParserError as error:
        raise _unreadable(str(error), layout.header.last_row, place) from None


def _unreadable(cause: str, rows_above: int, place: Place) -> InputError:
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
    """Files in two encodings may have been joined, which would give one vessel two names."""
    if not text.isascii():
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode("utf-8")
    return plain_text(text).strip()


def _joined(parts: list[Entries], sizes: list[int]) -> Entries:
    """One column of every chunk."""
    figures = codes = None
    if any(part.numbers is not None for part in parts):
        pairs = zip(parts, sizes, strict=True)
        figures = np.concatenate(
            [np.full(size, np.nan) if own is None else own for (own, _, _), size in pairs]
        )
    texts: dict[Value, int] = {}
    if any(part.codes is not None for part in parts):
        recoded = []
        for (_, own, others), size in zip(parts, sizes, strict=True):
            places = [texts.setdefault(text, len(texts)) if text else -1 for text in others]
            recoded.append(np.array([*places, -1], np.int32)[np.full(size, -1) if own is None else own])
        codes = np.concatenate(recoded)
    return Entries(figures, codes, list(texts))


def _check_rows(table: RecordTable, layout: Layout) -> None:
    """No value lies beyond the last heading, and no quotation mark has swallowed other rows."""
    for column in table.columns:
        if column.number > max(layout.header.headings) and not (is_blank := column.is_blank()).all():
            raise ragged_row(table.rows[is_blank.argmin()], table.sheet.whole)
        for code, cell in enumerate(column.entries.others):
            if delimited.swallows_rows(str(cell), layout.separator):
                raise delimited.open_quote(
                    table.rows[np.argmax(column.entries.codes == code)], table.sheet.whole
                )
