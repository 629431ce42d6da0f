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
    """Lines are the sheet's rows, or its columns if the years run `across`."""

    sheet: Sheet
    across: bool

    @cached_property
    def lines(self) -> Lines:
        if not self.across:
            return self.sheet.rows
        lines: Lines = {}
        for (row, column), value in self.sheet.cells():
            lines.setdefault(column, {})[row] = value
        return lines

    @cached_property
    def _numbers(self) -> list[int]:
        return sorted(self.lines)

    def between(self, first: int, stop: float) -> list[int]:
        """The lines from `first` up to `stop` that hold anything."""
        return self._numbers[bisect_left(self._numbers, first) : bisect_left(self._numbers, stop)]

    def line(self, line: int) -> dict[int, Value]:
        return self.lines.get(line, {})

    def at(self, line: int, position: int) -> Value | None:
        row, column = (position, line) if self.across else (line, position)
        return self.sheet.rows.get(row, {}).get(column)

    def merged_from(self, line: int, position: int) -> tuple[int, int] | None:
        """The line and position of the merged cell that hides this one."""
        origin = self.sheet.merged.get((position, line) if self.across else (line, position))
        return (origin[1], origin[0]) if origin and self.across else origin

    def label_at(self, line: int, position: int) -> Value | None:
        """A year or a label holds for all the lines that it is merged over."""
        value = self.at(line, position)
        if value is None and self.sheet.merged and (origin := self.merged_from(line, position)):
            return self.at(*origin) if origin[1] == position else None
        return value

    def place(self, line: int, position: int) -> Place:
        return self.sheet.place(position, line) if self.across else self.sheet.place(line, position)

    def is_ragged(self, line: int, position: int) -> bool:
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
            for position, value in self.lines[line].items():
                if isinstance(value, str) and not value[-1].isdigit() and value not in seen:
                    seen.add(value)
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
        return self.line <= other.last and other.line <= self.last

    def years(self, grid: Grid) -> list[int | None]:
        return [parse_year(grid.at(line, self.position)) for line in grid.between(self.first, self.last + 1)]


def find_anchors(
    sheet: Sheet, headings: Sequence[tuple[int, int]], *, are_named: bool
) -> Iterator[tuple[Grid, list[Anchor]]]:
    """Of the cells that are year `headings`, those with years under them, and then those with years beside them."""
    down, across = Grid(sheet, across=False), Grid(sheet, across=True)
    by_way: dict[bool, list[Anchor]] = {False: [], True: []}
    cells = set(headings)
    for row, column in headings:
        if anchor := _anchor(down, row, column, cells):
            by_way[False].append(anchor)
        elif (anchor := _anchor(across, column, row, cells)) and _two_years(across, anchor):
            by_way[True].append(anchor)
    if not by_way[True] and not are_named:
        by_way[False] += _other_year_columns(down, by_way[False])
    if not by_way[False] and not by_way[True]:
        for grid in (down, across):
            by_way[grid.across] = _unheaded(grid)
    for grid in (down, across):
        stops = [anchor.position for anchor in by_way[True]] if grid is down else []
        yield grid, [_bounded(grid, anchor, by_way[grid.across], stops) for anchor in by_way[grid.across]]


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
    """By line, as far as the column holds nothing else."""
    years = {}
    for line in grid.between(first, inf):
        if not is_missing(value := grid.at(line, position)):
            if (year := parse_year(value)) is None:
                break
            years[line] = year
    return years


def _is_disordered(years: dict[int, int]) -> bool:
    """Hours of trawling may pass for years, but they do not rise or fall from line to line."""
    return len({(later > earlier) - (later < earlier) for earlier, later in pairwise(years.values())}) > 1


def _anchor(grid: Grid, line: int, position: int, headings: set[tuple[int, int]]) -> Anchor | None:
    for below in range(line + 1, line + _HEADER_DEPTH + 2):
        value = grid.at(below, position)
        if ((position, below) if grid.across else (below, position)) in headings:
            return None
        if parse_year(value) is not None:
            # A line of figures above the first year is data whose year is faulty, and not more header.
            lines = range(line + 1, below)
            first = next(
                (between for between in lines if _has_figures_beside(grid, between, position)), below
            )
            return Anchor(line, position, first)
    return None


def _has_figures_beside(grid: Grid, line: int, position: int) -> bool:
    return any(looks_numeric(grid.at(line, position + step)) for step in (0, 1))


def _two_years(grid: Grid, anchor: Anchor) -> bool:
    """'Year: 2023' in a preamble is no table."""
    lines = range(anchor.first, anchor.first + _HEADER_DEPTH)
    return sum(parse_year(grid.at(line, anchor.position)) is not None for line in lines) > 1


def _unheaded(grid: Grid) -> list[Anchor]:
    """Years under a blank corner, as R writes row names, beside headings of which one is known.

    Where consecutive years run across, the corner may hold any other label.
    """
    for line in grid.between(1, inf):
        headings = grid.line(line)
        known = [at for at, cell in headings.items() if isinstance(cell, str) and series_headed(cell)]
        if not known:
            continue
        corner = min(headings) - 1
        for position in range(corner, min(known)) if grid.across else [corner]:
            years = [parse_year(grid.at(line + step, position)) for step in (1, 2, 3)]
            if are_consecutive(years) or (position == corner and len(set(years) - {None}) == len(years)):
                return [Anchor(line, position, line + 1)]
    return []


def _bounded(grid: Grid, anchor: Anchor, anchors: list[Anchor], stops: list[int]) -> Anchor:
    """End a table where another starts under it. One that starts beside its years does not end it."""

    def ends_it(line: int) -> bool:
        here, following = (grid.at(at, anchor.position) for at in (line, line + 1))
        return parse_year(following if here is None else here) is None

    starts = sorted(line for line in [*(other.line for other in anchors), *stops] if line > anchor.first)
    stop = next(filter(ends_it, starts), inf)
    lines = reversed(grid.between(anchor.first, stop))
    last = next((line for line in lines if parse_year(grid.at(line, anchor.position))), anchor.first)
    return replace(anchor, stop=stop, last=last)
