"""The header of a sheet of lengths, which shows how they are laid out."""

import re
from typing import NamedTuple

from tier4cli.base.text import key
from tier4cli.inputs.cells import Sheet, Value, as_text
from tier4cli.inputs.layout.headings import split_unit
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.years import parse_year
from tier4cli.inputs.vocabulary import LENGTH_HEADING, is_year_heading, may_head_years

_NUMBER = r"(\d+(?:\.\d+)?)"
RANGE = re.compile(rf"{_NUMBER}\s*[-–]\s*{_NUMBER}|[(\[]{_NUMBER},\s*{_NUMBER}[)\]]")
"""10-15, or R's (10,15]."""
PLUS_GROUP = re.compile(rf"(?:>=?|≥)\s*{_NUMBER}|{_NUMBER}\s*(?:\+|plus|and over)", re.IGNORECASE)
_HEADER_SEARCH = 200


class Header(NamedTuple):
    row: int
    names: dict[int, str]
    """The keys of its words, by column."""
    lengths: list[int]
    """The columns that are headed as lengths."""
    year: int | None
    years: dict[int, int]
    """The year that heads each column, where they run across."""
    classes: list[int]
    """The columns that are headed by a class, where those run across."""

    @property
    def length(self) -> int | None:
        return min(self.lengths, key=lambda at: ("mid" not in self.names[at], at), default=None)

    @property
    def others(self) -> list[int]:
        return [at for at in self.names if at not in (*self.lengths, self.year, *self.years, *self.classes)]


def find_header(sheet: Sheet) -> Header | None:
    for row in sorted(sheet.rows)[:_HEADER_SEARCH]:
        line = sheet.rows[row]
        names = {at: key(split_unit(cell)[0] or cell) for at, cell in line.items() if isinstance(cell, str)}
        lengths = [at for at, name in names.items() if LENGTH_HEADING.fullmatch(name)]
        dated = (at for test in (is_year_heading, may_head_years) for at, name in names.items() if test(name))
        year = next(dated, None)
        years = _years(line)
        classes = [at for at, cell in line.items() if _is_class(cell)]
        if year and not lengths and len(classes) > 2 and len(years) < len(classes):
            return Header(row, names, [], year, {}, classes)
        if lengths and year and not years:
            return Header(row, names, lengths, year, {}, [])
        if years and (lengths or len(years) == len(line)):
            return Header(row, names, lengths, None, years, [])
    return None


def _years(line: dict[int, Value]) -> dict[int, int]:
    return {at: year for at, cell in line.items() if (year := parse_year(cell))}


def _is_class(cell: Value) -> bool:
    text = as_text(cell)
    return looks_numeric(cell) or any(pattern.fullmatch(text) for pattern in (RANGE, PLUS_GROUP))
