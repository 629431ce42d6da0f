"""A sheet seen so that years always run down it, and the places where a run of years starts."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from tier4cli.base.errors import Place
from tier4cli.inputs.cells import Cell, Lines, Sheet, Value
from tier4cli.inputs.layout.headings import series_headed
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.years import are_consecutive, parse_year
from tier4cli.inputs.vocabulary import may_head_years

_HEADER_DEPTH = 6
"""The most lines that may lie between a year heading and its first year."""
_HEADER_SEARCH = 30
"""The lines in which a header with no plain year heading is looked for."""


@dataclass(frozen=True)
class Grid:
    """A sheet, turned if need be so that its years run down.

    A `line` is a row and a `position` is a column, unless the years run `across`. Then they are the other way
    about.
    """

    sheet: Sheet
    across: bool

    @cached_property
    def lines(self) -> Lines:
        """The sheet's values, by line and then by position."""
        if not self.across:
            return self.sheet.rows
        lines: Lines = {}
        for (row, column), value in self.sheet.cells():
            lines.setdefault(column, {})[row] = value
        return lines

    @cached_property
    def _line_numbers(self) -> list[int]:
        return sorted(self.lines)

    def between(self, first: int, stop: float) -> list[int]:
        """The lines from `first` up to `stop` that hold anything."""
        return self._line_numbers[
            bisect_left(self._line_numbers, first) : bisect_left(self._line_numbers, stop)
        ]

    def line(self, line: int) -> dict[int, Value]:
        """The values on one line, by position."""
        return self.lines.get(line, {})

    def at(self, line: int, position: int) -> Value | None:
        """The value in one cell, or None if it is blank."""
        row, column = (position, line) if self.across else (line, position)
        return self.sheet.rows.get(row, {}).get(column)

    def merged_from(self, line: int, position: int) -> tuple[int, int] | None:
        """The line and position of the merged cell that hides this one."""
        origin = self.sheet.merged.get((position, line) if self.across else (line, position))
        return (origin[1], origin[0]) if origin and self.across else origin

    def label_at(self, line: int, position: int) -> Value | None:
        """A cell's value as a year or a label, which holds for all the lines that it is merged over."""
        value = self.at(line, position)
        if value is None and self.sheet.merged and (origin := self.merged_from(line, position)):
            return self.at(*origin) if origin[1] == position else None
        return value

    def place(self, line: int, position: int) -> Place:
        return self.sheet.place(position, line) if self.across else self.sheet.place(line, position)

    def is_ragged(self, line: int, position: int) -> bool:
        """Whether a cell is on a row of a text file whose values cannot be matched to its headings."""
        return (position if self.across else line) in self.sheet.ragged

    def text_above(self, anchor: "Anchor") -> list[Cell]:
        """The titles over a table: the text in the few rows above it."""
        row = anchor.position if self.across else anchor.line
        return [
            Cell(value, self.sheet.place(above, column))
            for above in range(max(1, row - _HEADER_DEPTH), row)
            for column, value in self.sheet.rows.get(above, {}).items()
            if isinstance(value, str)
        ]

    def text_around(self, anchor: "Anchor") -> Iterator[Cell]:
        """The words before, in and after a table, other than its header, each once."""
        seen: set[Value] = set()
        for line in [*self.between(1, anchor.line), *self.between(anchor.first, anchor.stop)]:
            cells = self.lines[line]
            for position, value in () if seen.issuperset(cells.values()) else cells.items():
                is_new_word = isinstance(value, str) and value not in seen and not value[-1].isdigit()
                seen.add(value)
                if is_new_word:
                    yield Cell(value, self.place(line, position))


@dataclass(frozen=True, eq=False)
class Anchor:
    """A year heading, and the lines that its table may fill."""

    line: int
    position: int
    first: int
    """The first line of data."""
    stop: float = inf
    """The line where another table starts."""
    last: int = 0
    """The last line with a year."""

    def overlaps(self, other: "Anchor") -> bool:
        """Whether the two tables have any line in common, and so stand side by side."""
        return self.line <= other.last and other.line <= self.last

    def years(self, grid: Grid) -> list[int | None]:
        """The year of each line of the table that holds anything, or None where it has none."""
        return [parse_year(grid.at(line, self.position)) for line in grid.between(self.first, self.last + 1)]


def find_anchors(
    sheet: Sheet, headings: Sequence[tuple[int, int]], *, are_named: bool
) -> Iterator[tuple[Grid, list[Anchor]]]:
    """The anchors of a sheet's tables, with their grid: first where the years run down, and then across.

    `headings` has the row and column of each year heading. If they `are_named` by year_column, other columns of
    years are not looked for beside them.
    """
    down, across = Grid(sheet, across=False), Grid(sheet, across=True)
    going_down: list[Anchor] = []
    going_across: list[Anchor] = []
    heading_cells = set(headings)
    for row, column in headings:
        if anchor := _anchor_at(down, row, column, heading_cells):
            going_down.append(anchor)
        elif (anchor := _anchor_at(across, column, row, heading_cells)) and _has_two_years(across, anchor):
            going_across.append(anchor)
    if not going_across and not are_named:
        going_down += _other_year_columns(down, going_down)
    if not going_down and not going_across:
        going_down, going_across = _unheaded_years(down), _unheaded_years(across)
    start_rows = [anchor.line for anchor in going_down] + [anchor.position for anchor in going_across]
    yield down, [_bounded(down, anchor, start_rows) for anchor in going_down]
    start_columns = [anchor.line for anchor in going_across]
    yield across, [_bounded(across, anchor, start_columns) for anchor in going_across]


def _other_year_columns(grid: Grid, anchors: list[Anchor]) -> list[Anchor]:
    """Anchors for columns that hold years under a heading such as timeI.

    Such a column gives a series its own years, beside a table in `anchors`, or else is a table's only years.
    """
    header_lines = {anchor.line for anchor in anchors} or grid.between(1, inf)[:_HEADER_SEARCH]
    found: list[Anchor] = []
    for line in sorted(header_lines):
        for position, heading in sorted(grid.line(line).items()):
            if not (isinstance(heading, str) and may_head_years(heading)):
                continue
            to_the_left = [
                anchor for anchor in (*anchors, *found) if anchor.line == line and anchor.position <= position
            ]
            if to_the_left:
                nearest = max(to_the_left, key=lambda anchor: anchor.position)
                if _has_separate_years(grid, position, nearest):
                    found.append(Anchor(line, position, nearest.first))
            elif not anchors and _are_several(_years_under(grid, line + 1, position)):
                found.append(Anchor(line, position, line + 1))
    return found


def _has_separate_years(grid: Grid, position: int, left: Anchor) -> bool:
    """Whether a column holds years that differ from those of the table to its left, and are as orderly."""
    if position - left.position < 2:
        return False
    years = _years_under(grid, left.first, position)
    if not _are_several(years):  # as under Month, and then a long table's years need not be read again
        return False
    left_years = _years_under(grid, left.first, left.position)
    if years.items() <= left_years.items():
        return False
    return _is_disordered(left_years) or not _is_disordered(years)


def _are_several(years: dict[int, int]) -> bool:
    return len(set(years.values())) > 2


def _years_under(grid: Grid, first: int, position: int) -> dict[int, int]:
    """The year on each line from `first` on, as far as the column holds nothing but years and blanks."""
    years = {}
    for line in grid.between(first, inf):
        if not is_missing(value := grid.at(line, position)):
            if (year := parse_year(value)) is None:
                break
            years[line] = year
    return years


def _is_disordered(years: dict[int, int]) -> bool:
    """Whether the years fail to rise, or to fall, all the way down, as do hours of trawling that pass for years."""
    steps = [following - year for year, following in pairwise(years.values())]
    directions = {(step > 0, step < 0) for step in steps}
    return len(directions) > 1


def _anchor_at(grid: Grid, line: int, position: int, headings: set[tuple[int, int]]) -> Anchor | None:
    """The anchor of a year heading, if a year comes under it soon, and before any other year heading."""
    for below in range(line + 1, line + _HEADER_DEPTH + 2):
        row_and_column = (position, below) if grid.across else (below, position)
        if row_and_column in headings:
            return None
        if parse_year(grid.at(below, position)) is not None:
            # A line of figures above the first year is data whose year is faulty, and not more header.
            faulty = [above for above in range(line + 1, below) if _has_figures_beside(grid, above, position)]
            return Anchor(line, position, first=min(faulty, default=below))
    return None


def _has_figures_beside(grid: Grid, line: int, position: int) -> bool:
    return any(looks_numeric(grid.at(line, position + step)) for step in (0, 1))


def _has_two_years(grid: Grid, anchor: Anchor) -> bool:
    """Whether more than one year follows a heading. 'Year: 2023' in a preamble is no table."""
    lines = range(anchor.first, anchor.first + _HEADER_DEPTH)
    return sum(parse_year(grid.at(line, anchor.position)) is not None for line in lines) > 1


def _unheaded_years(grid: Grid) -> list[Anchor]:
    """The anchor of years under a blank corner, as R writes row names, beside at least one known heading.

    Where consecutive years run across, the corner may hold any other label.
    """
    for line in grid.between(1, inf):
        headings = grid.line(line)
        known = [
            position for position, cell in headings.items() if isinstance(cell, str) and series_headed(cell)
        ]
        if not known:
            continue
        corner = min(headings) - 1
        for position in range(corner, min(known)) if grid.across else [corner]:
            years = [parse_year(grid.at(line + step, position)) for step in (1, 2, 3)]
            are_distinct_years = None not in years and len(set(years)) == len(years)
            if are_consecutive(years) or (position == corner and are_distinct_years):
                return [Anchor(line, position, line + 1)]
    return []


def _bounded(grid: Grid, anchor: Anchor, starts: list[int]) -> Anchor:
    """The anchor with its `stop` and `last` set, given the lines on which the sheet's tables start.

    A table ends where another starts under it. One that starts beside its years does not end it.
    """

    def has_year(line: int) -> bool:
        return parse_year(grid.at(line, anchor.position)) is not None

    def years_go_on(line: int) -> bool:
        is_blank = grid.at(line, anchor.position) is None
        return has_year(line + 1 if is_blank else line)

    stop = next((line for line in sorted(starts) if line > anchor.first and not years_go_on(line)), inf)
    last = next((line for line in reversed(grid.between(anchor.first, stop)) if has_year(line)), anchor.first)
    return replace(anchor, stop=stop, last=last)
