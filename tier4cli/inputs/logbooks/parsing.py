"""The records of a text file -> its columns. pandas parses a block of lines at a time, on several cores."""

import io
import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas
from pandas.errors import ParserError

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import Value, plain_text
from tier4cli.inputs.formats import delimited
from tier4cli.inputs.logbooks.headers import RecordHeader, ragged_row
from tier4cli.inputs.logbooks.table import Entries, renumbered_cells
from tier4cli.inputs.values import numbers

Progress: TypeAlias = Callable[[float], None]
"""A function that is told what share of a file has been read."""

_BLOCK_BYTES, _MOST_THREADS = 4_000_000, 4
_MOST_JOINED = 4
"""A quotation that is still open after so many blocks is taken never to close."""
_LINE_END = re.compile(rb"\r\n|\r|\n")
_INEXACT = 1e15
"""A float cannot tell all longer whole numbers apart, so they are read as text."""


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


class _Block(NamedTuple):
    """Some consecutive records."""

    size: int
    columns: dict[int, Entries]


class _Fault(NamedTuple):
    """Why a block cannot be parsed. `record` counts from 1 within it, and is None if the cause is unknown."""

    record: int | None
    is_open_quote: bool = False

    @classmethod
    def of(cls, error: ParserError) -> "_Fault":
        """pandas gives the faulty row only in its message."""
        if match := re.search(r"fields in line (\d+)", str(error)):
            return cls(int(match[1]) - 1)
        match = re.search(r"inside string starting at row (\d+)", str(error))
        return cls(int(match[1]), is_open_quote=True) if match else cls(None)

    def refusal(self, rows_above: int, place: Place) -> InputError:
        if self.record is None:
            return InputError.at(place, "The file cannot be read as a table. Export it again as CSV.")
        return (delimited.open_quote if self.is_open_quote else ragged_row)(rows_above + self.record, place)


def parsed(data: bytes, layout: Layout, place: Place, progress: Progress) -> tuple[dict[int, Entries], int]:
    """Return each column's entries by its number, and the count of records. Raises `InputError`."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))  # pandas frees the interpreter's lock
    try:
        blocks = list(_blocks(data, layout, place, progress, pool))
        columns = pool.map(partial(_joined, blocks), range(1, layout.width + 1))
        return dict(enumerate(columns, 1)), sum(block.size for block in blocks)
    finally:
        pool.shutdown(cancel_futures=True)


def _spans(data: bytes, start: int) -> Iterator[slice]:
    """Cut the data after `start` into blocks of whole lines."""
    while start < len(data):
        line_end = _LINE_END.search(data, start + _BLOCK_BYTES)
        stop = line_end.end() if line_end else len(data)
        yield slice(start, stop)
        start = stop


def _blocks(
    data: bytes, layout: Layout, place: Place, progress: Progress, pool: ThreadPoolExecutor
) -> Iterator[_Block]:
    """Yield the blocks in order. One that ends within a quoted field is parsed again, together with the next."""
    spans, parse = list(_spans(data, layout.start)), partial(_parse, data, layout)
    start, rows_above = layout.start, layout.header.last_row
    for span, alone in zip(spans, pool.map(parse, spans), strict=True):
        block = alone if span.start == start else parse(slice(start, span.stop))
        if isinstance(block, _Block):
            start, rows_above = span.stop, rows_above + block.size
            progress(start / len(data))
            yield block
        elif not block.is_open_quote or span is spans[-1] or span.stop - start > _MOST_JOINED * _BLOCK_BYTES:
            raise block.refusal(rows_above, place)


def _parse(data: bytes, layout: Layout, span: slice) -> _Block | _Fault:
    # pandas does not check the width of its first row, so that is a dummy, which is dropped. Its letters keep
    # pandas from turning categories into numbers, and so 1.070 into 1.07.
    dummy = layout.separator.join(
        "x" if column in layout.text_columns else "0" for column in range(layout.width)
    )
    lines = b"".join([dummy.encode(), b"\n", memoryview(data)[span]])
    try:
        columns = _columns(lines, layout, layout.text_columns)
    except ParserError as error:
        return _Fault.of(error)
    if too_long := [number for number, cells in enumerate(columns) if _is_inexact(cells)]:
        columns = _columns(lines, layout, layout.text_columns | dict.fromkeys(too_long, "object"))
    return _Block(len(columns[0]), dict(enumerate(map(_entries, columns), 1)))


def _columns(lines: bytes, layout: Layout, types: dict[int, str]) -> "list[pandas.Series[Any]]":
    options: dict[str, Any] = {
        "sep": layout.separator,
        "decimal": layout.mark or numbers.POINT,
        "names": range(layout.width),
        "dtype": types,
        "na_values": ["", "NA"],
    }
    frame = pandas.read_csv(
        io.BytesIO(lines),
        header=None,
        index_col=False,
        keep_default_na=False,
        skipinitialspace=True,
        skip_blank_lines=False,  # so that a record's place gives its row
        low_memory=False,
        **options,
    )
    return [cells for _, cells in frame.iloc[1:].items()]


def _is_inexact(cells: "pandas.Series[Any]") -> bool:
    return cells.dtype.kind in "iuf" and bool((cells.to_numpy() >= _INEXACT).any())


def _entries(cells: "pandas.Series[Any]") -> Entries:
    """Return a block's column. Its numbers may be integers. Its texts are trimmed, but may be repeated, or empty."""
    if cells.dtype.kind in "iuf":
        return Entries(cells.to_numpy(), None, [])
    if isinstance(cells.array, pandas.Categorical):
        codes, present = renumbered_cells(cells.array.codes)
        given = cells.array.categories.to_numpy()[present].tolist()
    else:
        is_filled = cells.notna().to_numpy()
        codes, given = np.where(is_filled, np.cumsum(is_filled) - 1, -1), cells.to_numpy()[is_filled].tolist()
    texts = [*map(str, given)]
    together = "|".join(["", *texts, ""])
    if not (together.isascii() and together.isprintable()) or " |" in together or "| " in together:
        texts = [*map(cache(_trimmed), texts)]
    return Entries(None, codes.astype(np.int32), [*texts])


def _trimmed(text: str) -> str:
    """Return a cell's plain text, mending any UTF-8 that was read as Windows-1252.

    Files in two encodings may have been joined, which would give one vessel two names.
    """
    if not text.isascii():
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode("utf-8")
    return plain_text(text.replace("\r\n", "\n").replace("\r", "\n")).strip()


def _joined(blocks: list[_Block], number: int) -> Entries:
    """Join one column's entries from every block. They are taken out of the blocks, to save memory."""
    parts = [block.columns.pop(number) for block in blocks]
    sized, figures = [(part, block.size) for part, block in zip(parts, blocks, strict=True)], None
    if any(part.numbers is not None for part in parts):
        figures = np.concatenate(
            [np.full(size, np.nan) if part.numbers is None else part.numbers for part, size in sized],
            dtype=float,
        )
    if all(part.codes is None for part in parts):
        return Entries(figures, None, [])
    numbered, texts = _numbered([text for part in parts for text in part.others])
    ends = np.cumsum([len(part.others) for part in parts])
    codes = [
        np.full(size, -1, np.int32) if part.codes is None else np.append(new, -1).astype(np.int32)[part.codes]
        for (part, size), new in zip(sized, np.split(numbered, ends[:-1]), strict=True)
    ]
    return Entries(figures, np.concatenate(codes), texts)


def _numbered(texts: list[Value]) -> tuple[Array, list[Value]]:
    """Return each text's position among the different ones, or -1 if it is empty; and those different texts.

    Their 64-bit hashes are compared, which for millions of identifiers is much quicker.
    """
    hashes = np.fromiter(map(hash, ["", *texts]), np.int64, len(texts) + 1)
    positions = pandas.factorize(hashes)[0] - 1
    is_new = np.diff(np.maximum.accumulate(positions)) > 0
    return positions[1:], list(compress(texts, is_new.tolist()))
