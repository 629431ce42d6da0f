"""Find the yearly tables on a sheet, wherever they stand and whichever way their years run."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from tier4cli.errors import Place, Problem
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.grid import Anchor, Grid, find_anchors
from tier4cli.inputs.headings import ColumnHeading, family, series_headed, series_named, split_unit
from tier4cli.inputs.numbers import counts_rows, is_missing, looks_numeric
from tier4cli.inputs.rows import Body, read_body
from tier4cli.inputs.units import is_converted, other_unit_in
from tier4cli.inputs.years import are_consecutive, is_year_heading, parse_year
from tier4cli.text import key

_WORDY = re.compile(r"^\D\D|^\D$|\d [a-z]{4}")


@dataclass(frozen=True)
class Run:
    """The part of a column that stands under one copy of its header."""

    grid: Grid
    body: Body
    position: int

    def cell(self, line: int) -> Cell | None:
        value = self.grid.at(line, self.position)
        return None if value is None else Cell(value, self.grid.place(line, self.position))

    def cells_between_years(self) -> list[Cell]:
        lines = {row.line for row in self.body.rows}
        between = self.grid.between(min(lines, default=0), max(lines, default=0))
        return [cell for line in between if line not in lines and (cell := self.cell(line))]

    @property
    def place(self) -> Place:
        first, last = (self.grid.place(self.body.rows[end].line, self.position) for end in (0, -1))
        return Place(first.file, first.sheet, f"{first.cell}:{last.cell}")


@dataclass(eq=False)
class Column:
    heading: ColumnHeading
    place: Place
    """Of its heading."""
    table: "YearTable"
    runs: list[Run]
    rival_years: Problem | None = None
    """Another column of years, which disagrees with the one used and may be this column's own."""

    @cached_property
    def values(self) -> list[Value]:
        found = (run.grid.at(row.line, run.position) for run in self.runs for row in run.body.rows)
        return [value for value in found if value is not None and not is_missing(value)]

    @property
    def years(self) -> list[int]:
        """Those with a value."""
        rows = ((run, row) for run in self.runs for row in run.body.rows)
        return [row.year for run, row in rows if not is_missing(run.grid.at(row.line, run.position))]

    @cached_property
    def is_quantity(self) -> bool:
        """Whether it holds figures, some perhaps faulty, as against comments, row numbers or nothing."""
        if any(map(looks_numeric, self.values)):
            return not counts_rows(self.values)
        words = sum(isinstance(value, str) and bool(_WORDY.search(value)) for value in self.values)
        return 2 * words < len(self.values)

    def __str__(self) -> str:
        return (
            f'"{self.heading.text}" ({self.place.sheet + "!" if self.place.sheet else ""}{self.place.cell})'
        )


@dataclass(eq=False)
class YearTable:
    grid: Grid
    anchor: Anchor
    """Of its first block."""
    columns: list[Column] = field(default_factory=list)

    @property
    def sheet(self) -> Sheet:
        return self.grid.sheet

    @cached_property
    def declared_unit(self) -> Cell | None:
        """A unit other than tonnes, if a title says that the table is in it."""
        return _other_unit(self.grid.text_above(self.anchor), declared=True)

    @cached_property
    def mentioned_unit(self) -> Cell | None:
        """Any that is merely spoken of, in or around the table."""
        return _other_unit(self.grid.text_around(self.anchor), declared=False)


def find_tables(sheet: Sheet, year_column: str | None = None) -> list[YearTable]:
    """Every table on a sheet. Blocks under the same header, as after a page break, are one table."""
    tables: dict[tuple[str, ...], YearTable] = {}
    for grid, anchors in find_anchors(sheet, _year_test(sheet, year_column)):
        for anchor in anchors:
            positions, rival = _positions(grid, anchor, anchors)
            headings = dict(_headings(grid, anchor, positions))
            if not headings:
                continue
            body = read_body(grid, anchor, list(headings))
            signature = tuple(key(heading.name) + heading.unit for _, heading in headings.values())
            if (table := tables.get(signature)) is None:
                table = tables[signature] = YearTable(grid, anchor)
                start, problem = _other_years(grid, anchor, body, headings)
                table.columns = [
                    Column(heading, place, table, [], rival or (problem if at > start else None))
                    for at, (place, heading) in headings.items()
                ]
            for column, position in zip(table.columns, headings, strict=True):
                column.runs.append(Run(grid, body, position))
    return list(tables.values())


def _other_unit(cells: Iterable[Cell], *, declared: bool) -> Cell | None:
    found = ((other_unit_in(as_text(value), declared=declared), place) for value, place in cells)
    return next((Cell(unit, place) for unit, place in found if unit), None)


def _other_years(
    grid: Grid, anchor: Anchor, body: Body, headed: Collection[int]
) -> tuple[int, Problem | None]:
    """Where a table to the side starts, if its years have no known heading. It must not be joined by position."""
    for at in range(anchor.position + 2, max(headed)):
        if at - 1 not in headed:
            pairs = [(row.year, own) for row in body.rows if (own := parse_year(grid.at(row.line, at)))]
            if are_consecutive([own for _, own in pairs]) and any(year != own for year, own in pairs):
                message = 'These years differ from those to their left. Head them "Year", or remove them.'
                return at, Problem(grid.place(anchor.line, at), message)
    return 0, None


def _year_test(sheet: Sheet, year_column: str | None) -> Callable[[str], bool]:
    """year_column decides on the sheets that have it; the others keep the usual names."""
    if year_column is not None:
        wanted = key(year_column)
        if any(isinstance(value, str) and key(value) == wanted for _, value in sheet.cells()):
            return lambda text: key(text) == wanted
    return is_year_heading


def _positions(grid: Grid, anchor: Anchor, anchors: list[Anchor]) -> tuple[list[int], Problem | None]:
    """The columns that belong to this column of years, where tables stand side by side."""
    beside = sorted((each for each in anchors if each.overlaps(anchor)), key=lambda each: each.position)
    headed = sorted({at for each in beside for line in _header_lines(grid, each) for at in grid.line(line)})
    years_at = [each.position for each in beside]
    years_come_last = headed[:1] < years_at[:1] and headed[-1:] == years_at[-1:]
    edges, rival = [0], None
    for left, right in pairwise(beside):
        gaps = [at for at in range(left.position + 1, right.position) if at not in headed]
        if right.position == left.position + 1 and not years_come_last:
            edges.append(edges[-1])
            if right is anchor and left.years(grid) != right.years(grid):
                message = "Two columns of years disagree. Name one with year_column."
                rival = Problem(grid.place(left.line, left.position), message)
        else:
            edges.append(left.position + 1 if years_come_last else gaps[-1] if gaps else right.position)
    edges.append(max(headed, default=0) + 1)
    order = beside.index(anchor)
    return [at for at in headed if edges[order] <= at < edges[order + 1] and at not in years_at], rival


def _header_lines(grid: Grid, anchor: Anchor) -> list[int]:
    """The line of the year heading, those under it, and the one over it unless that is a title."""
    over = grid.line(anchor.line - 1)
    is_header = (
        anchor.line > 1
        and all(isinstance(value, str) and not looks_numeric(value) for value in over.values())
        and (anchor.position not in over or is_year_heading(f"{over[anchor.position]} year"))
    )
    return list(range(anchor.line - is_header, anchor.first))


def _headings(
    grid: Grid, anchor: Anchor, positions: list[int]
) -> Iterator[tuple[int, tuple[Place, ColumnHeading]]]:
    """Each column's heading. A top cell with blanks to its right spans the headings under those blanks."""
    lines = _header_lines(grid, anchor)
    cells = {at: [(line, text) for line in lines if (text := _label(grid.at(line, at)))] for at in positions}
    top = min((own[0][0] for own in cells.values() if own), default=0)
    over = ""
    for at, own in cells.items():
        if not own:
            continue
        following = cells.get(at + 1)
        if own[0][0] == top:
            repeats = any(cells.get(other, [])[:1] == own[:1] for other in (at - 1, at + 1))
            spans = len(own) > 1 and (repeats or bool(following and following[0][0] > top))
            over, own = (own[0][1], own[1:]) if spans else ("", own)
        elif at - 1 not in cells:
            over = ""
        texts = [text for _, text in own]
        named_line = next((line for line, text in own if series_headed(text)), own[0][0])
        yield at, (grid.place(named_line, at), ColumnHeading.read(texts, over or _sheets_unit(grid.sheet)))


def _sheets_unit(sheet: Sheet) -> str:
    """The unit in a name such as Catch (kg), as if it spanned every column."""
    name, unit = split_unit(sheet.name)
    is_for_weights = is_converted(unit) and family(series_named(name)) != "cpue"
    return f"({unit})" if is_for_weights or (unit == "%" and series_named(name) == "discards") else ""


def _label(value: Value | None) -> str:
    """A header cell's text, unless it is only a rule drawn with dashes."""
    text = as_text(value)
    return text if key(text) or "%" in text else ""
