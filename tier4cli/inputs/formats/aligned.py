"""Text whose columns are set apart by spaces, where a heading may hold a space and a value may be blank."""

import re
from itertools import pairwise
from typing import NamedTuple

from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import is_year_heading

_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
"""A quoted text, or a word with any unit in brackets after it."""
_PHRASE = re.compile(r"\S+(?: \S+)*")
"""Words that are set apart by single spaces."""


class _Field(NamedTuple):
    """A word or phrase, and the positions of its characters on the line."""

    text: str
    start: int
    end: int


def are_row_names(header: list[str], first_column: list[str], quoted: bool) -> bool:
    """Whether a first column that has no heading holds the row names that R writes."""
    if not any(is_year_heading(heading) for heading in header):
        return True
    counts_up = first_column == [str(number) for number in range(1, len(first_column) + 1)]
    return counts_up or (quoted and parse_year(first_column[0]) is None)


def split(lines: list[str]) -> tuple[list[list[str]], set[int]]:
    """Return the fields of each line, and the numbers of the rows whose values cannot be placed under a heading."""
    lines = [line.expandtabs() for line in lines]
    words = [_fields(_WORD, line) for line in lines]
    body = [index for index, fields in enumerate(words) if _is_data(fields)]
    top = _header_line(words[: body[0]]) if body else None
    if top is None:
        return [_texts(fields) for fields in words], set()
    header = _header_fields(lines[top], [words[index] for index in body], lines[body[0]].startswith('"'))
    columns = _column_spans([header, *(words[index] for index in body if len(words[index]) == len(header))])
    rows = [_texts(_fields(_PHRASE, line)) for line in lines]  # titles and notes stay as phrases
    ragged: set[int] = set()
    for index in [*range(top, body[0]), *body]:
        fields = header if index == top else words[index]
        placed = _texts(fields) if len(fields) == len(header) else _under_columns(fields, columns)
        rows[index] = placed or _texts(fields)
        if fields and not placed:
            if index >= body[0]:
                ragged.add(index + 1)
            elif "--" not in lines[index]:  # a rule under the headings is harmless, but a stray unit is not
                ragged.add(body[0] + 1)
    return rows, ragged


def _header_line(above_data: list[list[_Field]]) -> int | None:
    """Return the index of the last line that has a heading of years, or else of the last that is not blank."""
    filled = [index for index, fields in enumerate(above_data) if fields]
    with_year = [index for index in filled if any(map(is_year_heading, _texts(above_data[index])))]
    return max(with_year or filled, default=None)


def _header_fields(line: str, body: list[list[_Field]], is_quoted: bool) -> list[_Field]:
    """Split the header into words if there is one for each value, and otherwise into phrases.

    R's row names are given a blank heading. `is_quoted` is whether the first row starts with a quotation mark.
    """
    words, phrases = _fields(_WORD, line), _fields(_PHRASE, line)
    header = words if len(words) == max(map(len, body)) or len(phrases) < 2 else phrases
    lacks_heading = all(len(fields) == len(header) + 1 for fields in body)
    if lacks_heading and are_row_names(_texts(header), [fields[0].text for fields in body], is_quoted):
        return [_Field("", 0, 0), *header]
    return header


def _texts(fields: list[_Field]) -> list[str]:
    return [field.text for field in fields]


def _fields(pattern: re.Pattern[str], line: str) -> list[_Field]:
    return [_Field(match[0].strip('"'), *match.span()) for match in pattern.finditer(line)]


def _is_data(fields: list[_Field]) -> bool:
    """Whether a line has two numbers, or is a short one that starts with a year and is no header."""
    texts = _texts(fields)
    if sum(looks_numeric(text) or parse_year(text) is not None for text in texts) >= 2:
        return True
    starts_with_year = bool(texts) and parse_year(texts[0]) is not None
    return starts_with_year and len(texts) < 4 and not any(map(is_year_heading, texts))


def _column_spans(full_rows: list[list[_Field]]) -> list[range]:
    """Return the character positions of each column, or an empty list if the rows do not line up."""
    spans = [
        range(min(field.start for field in column), max(field.end for field in column))
        for column in zip(*full_rows, strict=True)
    ]
    lined_up = all(left.stop <= right.start for left, right in pairwise(spans))
    return spans if lined_up else []


def _under_columns(fields: list[_Field], columns: list[range]) -> list[str]:
    """Put each value under the one column that it touches. The list is empty if any touches none, or two."""
    placed = [""] * len(columns)
    for field in fields:
        touched = [
            column
            for column, span in enumerate(columns)
            if field.start < span.stop and field.end > span.start
        ]
        if len(touched) != 1:
            return []
        placed[touched[0]] = f"{placed[touched[0]]} {field.text}".strip()
    return placed
