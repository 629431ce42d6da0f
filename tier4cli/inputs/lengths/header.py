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
"""A class such as 10-15, or R's (10,15]."""
PLUS_GROUP = re.compile(rf"(?:>=?|≥)\s*{_NUMBER}|{_NUMBER}\s*(?:\+|plus|and over)", re.IGNORECASE)
"""An open class, such as 50+ or >50."""
_HEADER_SEARCH = 200


class Header(NamedTuple):
    """The row that heads a sheet of lengths, and which column is which."""

    row: int
    names: dict[int, str]
    """The key of each heading that is text, by column."""
    lengths: list[int]
    """The columns that are headed as lengths."""
    year: int | None
    """The column of years, where they run down."""
    years: dict[int, int]
    """The year that heads each column, where they run across."""
    classes: list[int]
    """The columns that are headed by a class, where those run across."""

    @property
    def length(self) -> int | None:
        """The column that gives the lengths: the first of midpoints, or else the first of all."""
        midpoints = [column for column in self.lengths if "mid" in self.names[column]]
        return min(midpoints or self.lengths, default=None)

    @property
    def others(self) -> list[int]:
        """The columns that have a heading, but hold neither lengths nor years."""
        known = {*self.lengths, self.year, *self.years, *self.classes}
        return [column for column in self.names if column not in known]


def find_header(sheet: Sheet) -> Header | None:
    """Return the first row that heads lengths in any of the known layouts, or None."""
    for row in sorted(sheet.rows)[:_HEADER_SEARCH]:
        line = sheet.rows[row]
        names = {
            column: key(split_unit(cell)[0] or cell) for column, cell in line.items() if isinstance(cell, str)
        }
        lengths = [column for column, name in names.items() if LENGTH_HEADING.fullmatch(name)]
        year = _year_column(names)
        years = {column: heading for column, cell in line.items() if (heading := parse_year(cell))}
        classes = [column for column, cell in line.items() if _is_class(cell)]
        if year and not lengths and len(classes) > 2 and len(years) < len(classes):
            return Header(row, names, [], year, {}, classes)
        if lengths and year and not years:
            return Header(row, names, lengths, year, {}, [])
        if years and (lengths or len(years) == len(line)):
            return Header(row, names, lengths, None, years, [])
    return None


def _year_column(names: dict[int, str]) -> int | None:
    """Return the first column that is headed as years, or else the first that may be."""
    certain = [column for column, name in names.items() if is_year_heading(name)]
    possible = [column for column, name in names.items() if may_head_years(name)]
    return next(iter(certain or possible), None)


def _is_class(cell: Value) -> bool:
    text = as_text(cell)
    return looks_numeric(cell) or any(pattern.fullmatch(text) for pattern in (RANGE, PLUS_GROUP))
