"""Text whose columns are set apart by spaces, where a heading may hold a space and a value may be blank."""

import re
from typing import NamedTuple

from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import is_year_heading

_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
_PHRASE = re.compile(r"\S+(?: \S+)*")


class _Field(NamedTuple):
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
    """The fields of each line, and the rows whose values cannot be placed under a heading."""
    lines = [line.expandtabs() for line in lines]
    words = [_fields(_WORD, line) for line in lines]
    body = [index for index, row in enumerate(words) if _is_data(row)]
    rows = [[field.text for field in _fields(_PHRASE, line)] for line in lines]
    above = [index for index in range(body[0] if body else 0) if words[index]]
    if not above:
        return [[field.text for field in row] for row in words], set()
    top = next((i for i in reversed(above) if any(is_year_heading(f.text) for f in words[i])), above[-1])
    widest = max(len(words[index]) for index in body)
    phrases = _fields(_PHRASE, lines[top])
    header = words[top] if len(words[top]) == widest or len(phrases) < 2 else phrases
    names = [field.text for field in header]
    if all(len(words[index]) == len(header) + 1 for index in body):
        first_column = [words[index][0].text for index in body]
        if are_row_names(names, first_column, lines[body[0]].startswith('"')):
            header = [_Field("", 0, 0), *header]
    columns = _columns([header, *(words[index] for index in body if len(words[index]) == len(header))])
    ragged: set[int] = set()
    for index in sorted({*range(top, body[0]), *body}):
        fields = header if index == top else words[index]
        placed = [field.text for field in fields] if len(fields) == len(header) else _place(fields, columns)
        rows[index] = placed or [field.text for field in fields]
        if not placed and fields:
            ragged.update([index + 1] if index in body else [] if "--" in lines[index] else [body[0] + 1])
    return rows, ragged


def _fields(pattern: re.Pattern[str], line: str) -> list[_Field]:
    return [_Field(match[0].strip('"'), *match.span()) for match in pattern.finditer(line)]


def _is_data(fields: list[_Field]) -> bool:
    numbers = sum(looks_numeric(field.text) or parse_year(field.text) is not None for field in fields)
    starts_with_year = bool(fields) and parse_year(fields[0].text) is not None
    is_header = any(is_year_heading(field.text) for field in fields)
    return numbers >= 2 if is_header else numbers >= 2 or (starts_with_year and len(fields) < 4)


def _columns(full_rows: list[list[_Field]]) -> list[range]:
    """The character positions of each column; none if the rows do not line up."""
    spans = [
        range(min(field.start for field in column), max(field.end for field in column))
        for column in zip(*full_rows, strict=True)
    ]
    lined_up = all(spans[i].stop <= spans[i + 1].start for i in range(len(spans) - 1))
    return spans if lined_up else []


def _place(fields: list[_Field], columns: list[range]) -> list[str]:
    """Put each value under the one column that it touches; nothing if any touches none, or two."""
    placed = [""] * len(columns)
    for field in fields:
        touched = [i for i, span in enumerate(columns) if field.start < span.stop and field.end > span.start]
        if len(touched) != 1:
            return []
        placed[touched[0]] = f"{placed[touched[0]]} {field.text}".strip()
    return placed
