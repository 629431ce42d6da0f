""".csv, .tsv and .txt: the encoding and the separator are found from the file itself."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import pairwise

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import Lines, Sheet, Value, plain_text
from tier4cli.inputs.formats import aligned, limits
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import is_year_heading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS, SPACES = "\t;,|", " "
_SAMPLE_CHARACTERS = 50_000


def decode(data: bytes, place: Place) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, with or without a mark, or else in Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:200]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    for candidate in [encoding] if encoding else ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError.at(
        place, "The file is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8."
    )


def read(data: bytes, file: str) -> list[Sheet]:
    place = Place(file)
    if len(data) > 2 * limits.TEXT_CELLS:
        separator = separator_of(data[:_SAMPLE_CHARACTERS].decode("latin-1").replace("\0", ""))
        limits.check_cells(_count_values(data, separator), place, is_text=True)
    text = plain_text(decode(data, place).replace("\r\n", "\n").replace("\r", "\n"))
    separator = separator_of(text[:_SAMPLE_CHARACTERS])
    if separator == SPACES:
        rows, ragged = aligned.split(text.splitlines())
    else:
        rows = split(text, separator)
        if '"' in text:
            _check_quotes(rows, separator, place)
        skip_row_names(rows, text)
        ragged = _ragged(rows)
    lines: Lines = {}
    shared: dict[str, str] = {}  # a long table repeats its labels, which need be kept only once
    for row, fields in enumerate(rows, 1):
        line: dict[int, Value] = {
            column: shared.setdefault(field, field)
            for column, field in enumerate(map(str.strip, fields), 1)
            if field
        }
        fields.clear()
        if line:
            lines[row] = line
    return [Sheet(file, rows=lines, separator=separator, ragged=ragged)]


def split(text: str, separator: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True))


def separator_of(sample: str) -> str:
    """The separator that sets the most years apart as fields of their own."""

    def years_in(rows: list[list[str]]) -> int:
        fields = (field.strip() for row in rows if len(row) > 1 for field in row)
        return sum(is_year_heading(field) or parse_year(field) is not None for field in fields)

    scores = {separator: years_in(split(sample, separator)) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if years_in([line.split() for line in sample.splitlines()]) > 2 * scores[best] + 1:
        return SPACES
    if scores[best] or parse_year(sample.split(maxsplit=1)[0] if sample.split() else "") is not None:
        return best
    return max(_SEPARATORS, key=sample.count)


def _count_values(data: bytes, separator: str) -> int:
    gaps = (separator + "\r\n").encode()
    table = bytes(ord(" ") if byte in gaps else ord("x") for byte in range(256))
    count, step = 0, 1 << 20
    for start in range(0, len(data), step):
        count += data[start : start + step + 1].translate(table, b"\0").count(b"x ")
        if count > limits.TEXT_CELLS:
            break
    return count


def _check_quotes(rows: list[list[str]], separator: str, place: Place) -> None:
    for number, row in enumerate(rows, 1):
        if any(swallows_rows(field, separator) for field in row):
            raise open_quote(number, place)


def swallows_rows(field: str, separator: str) -> bool:
    return "\n" in field and bool(re.search(rf"\n[^\n]*\d\s*{re.escape(separator)}\s*\d", field))


def open_quote(row: int, place: Place) -> InputError:
    return InputError.at(
        place, f"Row {row} opens a quotation mark that swallows later rows. Close it or remove it."
    )


def skip_row_names(rows: list[list[str]], text: str) -> None:
    """R's write.table gives its row names no heading, which leaves every heading one place to the left."""
    body = [row for row in rows[1:] if row]
    if body and all(len(row) == len(rows[0]) + 1 and row[-1] for row in body):
        first_is_quoted = re.match(r'[^\n]*\n"', text) is not None
        if aligned.are_row_names(rows[0], [row[0] for row in body], first_is_quoted):
            rows[0].insert(0, "")


def _ragged(rows: list[list[str]]) -> set[int]:
    """Rows with more fields than their header, as when 1,077 is not quoted and pushes later values along."""
    usual = Counter(len(row) for row in rows if len(row) > 1).most_common(1)
    ragged, width = set[int](), None
    if usual and usual[0][1] == sum(len(row) > 1 for row in rows):
        return ragged
    for number, row in enumerate(rows, 1):
        if any(is_year_heading(field) for field in row):
            width = max(
                len(row), len(rows[number - 2]) if number > 1 and not _has_number(rows[number - 2]) else 0
            )
        elif width is not None and len(row) > width:
            if not _has_number(row):
                width = len(row)
            elif _has_number(row[width:]) or (len(row) != usual[0][0] and _has_split_number(row)):
                ragged.add(number)
    return ragged


def _has_number(fields: list[str]) -> bool:
    return any(looks_numeric(field.strip()) for field in fields)


def _has_split_number(fields: list[str]) -> bool:
    return any(re.fullmatch(r"\d{1,3}", left) and looks_numeric(right) for left, right in pairwise(fields))
