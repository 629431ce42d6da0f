""".csv, .tsv and .txt: the encoding and the separator are found from the file itself."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import Lines, Sheet, Value, plain_text
from tier4cli.inputs.formats import aligned, limits
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import is_year_heading

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;,|"
SPACES = " "
"""The separator of a file whose columns are lined up with spaces."""
_SAMPLE_CHARACTERS = 50_000


def decode(data: bytes, place: Place) -> str:
    """Decode text in UTF-8, UTF-16 or UTF-32, with or without a byte order mark, or else in Windows-1252."""
    return _decoded(data, place)[0]


def encoding_of(data: bytes, place: Place) -> str:
    """The encoding that would write text as this was written. Raises `InputError` if it is not text."""
    encoding = _decoded(data, place)[1]
    return "utf-8" if encoding == "utf-8-sig" and not data.startswith(codecs.BOM_UTF8) else encoding


def _decoded(data: bytes, place: Place) -> tuple[str, str]:
    for encoding in _possible_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding
    raise InputError.at(
        place, "The file is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8."
    )


def _possible_encodings(data: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:200]
    if start.count(0) > len(start) / 3:  # in UTF-16, every other byte of Latin text is zero
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8-sig", "cp1252"]


def read(data: bytes, file: str) -> list[Sheet]:
    """Read a text file as one sheet with no name, whose cells are all text."""
    place = Place(file)
    if len(data) > 2 * limits.TEXT_CELLS:  # a cell takes at least a character and a separator
        separator = separator_of(data[:_SAMPLE_CHARACTERS].decode("latin-1").replace("\0", ""))
        limits.check_cells(_count_values(data, separator), place, is_text=True)
    text = plain_text(decode(data, place).replace("\r\n", "\n").replace("\r", "\n"))
    separator = separator_of(text[:_SAMPLE_CHARACTERS])
    if separator == SPACES:
        rows, ragged = aligned.split(text.splitlines())
    else:
        rows = split(text, separator, place)
        if '"' in text:
            _check_quotes(rows, separator, place)
        skip_row_names(rows, text)
        ragged = _ragged_rows(rows)
    return [Sheet(file, rows=_take_cells(rows), separator=separator, ragged=ragged)]


def _take_cells(rows: list[list[str]]) -> Lines:
    """Return the fields that are not blank, by row and column. `rows` is emptied on the way, to save memory."""
    lines: Lines = {}
    for row, fields in enumerate(rows, 1):
        line: dict[int, Value] = {
            column: field for column, field in enumerate(map(str.strip, fields), 1) if field
        }
        fields.clear()
        if line:
            lines[row] = line
    return lines


def split(text: str, separator: str, place: Place) -> list[list[str]]:
    """The fields of each row. Raises `InputError` for one so long that its quotation mark cannot have been closed."""
    shared: dict[str, str] = {}  # a long table repeats its labels, which need be kept only once
    rows: list[list[str]] = []
    try:
        rows.extend(list(map(shared.setdefault, row, row)) for row in _reader(text, separator))
    except csv.Error:
        if '"' not in text:
            raise InputError.at(
                place, f"Row {len(rows) + 1} is too long to be a row of a table. Check the file."
            ) from None
        raise open_quote(len(rows) + 1, place) from None
    return rows


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def separator_of(sample: str) -> str:
    """Return the separator that sets the most years apart as fields of their own, or else the commonest.

    Spaces must do over twice as well as any other, since they also set apart the years in titles and notes.
    """
    scores = {separator: _count_years(_reader(sample, separator)) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    if _count_years([line.split() for line in sample.splitlines()]) > 2 * scores[best] + 1:
        return SPACES
    words = sample.split(maxsplit=1)
    starts_with_year = bool(words) and parse_year(words[0]) is not None
    if scores[best] or starts_with_year:
        return best
    return max(_SEPARATORS, key=sample.count)


def _count_years(rows: Iterable[list[str]]) -> int:
    """Count the years, and the headings of years, in the rows that have several fields."""
    fields = Counter(field.strip() for row in rows if len(row) > 1 for field in row)
    return sum(
        count for field, count in fields.items() if is_year_heading(field) or parse_year(field) is not None
    )


def _count_values(data: bytes, separator: str) -> int:
    """Count the fields that are not empty, without decoding them. It stops once they are past the limit."""
    count = 0
    for start in range(0, len(data), limits.CHUNK_BYTES):
        # One more byte shows whether the chunk's last field ends there. UTF-16 pads its characters with zeros.
        chunk = np.frombuffer(data[start : start + limits.CHUNK_BYTES + 1].replace(b"\0", b""), np.uint8)
        is_gap = (chunk == ord(separator)) | (chunk == ord("\r")) | (chunk == ord("\n"))
        count += int(np.count_nonzero(~is_gap[:-1] & is_gap[1:]))
        if count > limits.TEXT_CELLS:
            break
    return count


def _check_quotes(rows: list[list[str]], separator: str, place: Place) -> None:
    ((usual_width, _),) = Counter(len(row) for row in rows if row).most_common(1) or [(0, 0)]
    for number, row in enumerate(rows, 1):
        if any(swallows_rows(field, separator, usual_width) for field in row):
            raise open_quote(number, place)


def swallows_rows(field: str, separator: str, width: int) -> bool:
    """Whether a field holds later rows, as it does after a quotation mark that is not closed.

    A line of it is a row if it has two figures: side by side, or among as many fields as the file's `width`.
    """
    if "\n" not in field:
        return False
    for line in field.split("\n")[1:]:
        figures = [looks_numeric(part.strip()) for part in line.split(separator)]
        if re.search(rf"\d\s*{re.escape(separator)}\s*\d", line) or (
            len(figures) == width and sum(figures) > 1
        ):
            return True
    return False


def open_quote(row: int, place: Place) -> InputError:
    """Return the refusal of a row whose quotation mark is not closed."""
    return InputError.at(
        place, f"Row {row} opens a quotation mark that swallows later rows. Close it or remove it."
    )


def skip_row_names(rows: list[list[str]], text: str) -> None:
    """Put a blank heading over the row names of R's write.table, in place.

    R gives them none, which leaves every heading one place to the left.
    """
    body = [row for row in rows[1:] if row]
    if body and all(len(row) == len(rows[0]) + 1 and row[-1] for row in body):
        first_is_quoted = re.match(r'[^\n]*\n"', text) is not None
        if aligned.are_row_names(rows[0], [row[0] for row in body], first_is_quoted):
            rows[0].insert(0, "")


def _ragged_rows(rows: list[list[str]]) -> set[int]:
    """Find the rows with more fields than their header, as when 1,077 is not quoted and pushes values along."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if len(widths) < 2:
        return set()
    usual_width = max(widths, key=lambda width: widths[width])
    ragged: set[int] = set()
    header_width = None
    for number, row in enumerate(rows, 1):
        if any(is_year_heading(field) for field in row):
            above = rows[number - 2] if number > 1 else []  # a header may start on the row above
            header_width = len(row) if _has_number(above) else max(len(row), len(above))
        elif header_width is not None and len(row) > header_width:
            if not _has_number(row):
                header_width = len(row)
            elif _has_number(row[header_width:]) or (len(row) != usual_width and _has_split_number(row)):
                ragged.add(number)
    return ragged


def _has_number(fields: list[str]) -> bool:
    return any(looks_numeric(field.strip()) for field in fields)


def _has_split_number(fields: list[str]) -> bool:
    """Whether two neighbouring fields could be the halves of a number such as 1,077."""
    return any(re.fullmatch(r"\d{1,3}", left) and looks_numeric(right) for left, right in pairwise(fields))
