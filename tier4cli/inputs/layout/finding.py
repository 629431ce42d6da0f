"""Find the yearly tables on a sheet, wherever they stand and whichever way their years run."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from tier4cli.base.errors import Place, Problem
from tier4cli.base.text import key
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text, column_letters
from tier4cli.inputs.layout.dimensions import set_dimensions_apart
from tier4cli.inputs.layout.grid import Anchor, Grid, find_anchors
from tier4cli.inputs.layout.headings import ColumnHeading, family, series_headed, split_unit
from tier4cli.inputs.layout.rows import Body, read_body
from tier4cli.inputs.layout.table import Column, TableBlock, YearTable
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.values.units import is_converted
from tier4cli.inputs.values.years import are_consecutive, parse_year
from tier4cli.inputs.vocabulary import is_year_heading, series_named

_Headings: TypeAlias = dict[int, tuple[Place, ColumnHeading]]
"""The place and meaning of each column's heading, by its position."""
_COLUMN_ZZ = 702


class _HeaderCell(NamedTuple):
    line: int
    text: str


def find_tables(sheet: Sheet, year_column: str | None = None) -> list[YearTable]:
    """Every table on a sheet. Blocks under the same header, as after a page break, are one table."""
    tables: dict[tuple[str, ...], YearTable] = {}
    named = _named_year_headings(sheet, year_column) if year_column else []
    for grid, anchors in find_anchors(sheet, named or sheet.find(is_year_heading), are_named=bool(named)):
        for anchor in anchors:
            positions, rival_years = _positions(grid, anchor, anchors)
            headings = _headings(grid, anchor, positions)
            if not headings:
                continue
            signature = tuple(key(heading.name) + heading.unit for _, heading in headings.values())
            table = tables.setdefault(signature, YearTable([]))
            body = read_body(grid, anchor, list(headings), len(table.blocks))
            block = TableBlock(grid, anchor, body, _words_beside_header(grid, body, headings))
            if not table.blocks:
                _add_columns(table, block, headings, rival_years)
            table.add_block(block, list(headings))
    for table in tables.values():
        set_dimensions_apart(table)
    return list(tables.values())


def _add_columns(
    table: YearTable, block: TableBlock, headings: _Headings, rival_years: Problem | None
) -> None:
    """Give a new table the columns of its first block."""
    grid, anchor = block.grid, block.anchor
    year_heading = ColumnHeading.read([as_text(grid.at(anchor.line, anchor.position)) or "Year"])
    table.years = Column(year_heading, grid.place(anchor.line, anchor.position), table, [], table.rows)
    start, other_years = _other_years(grid, anchor, block.body, headings)
    for position, (place, heading) in headings.items():
        problem = rival_years or (other_years if position > start else None)
        table.columns.append(Column(heading, place, table, [], table.rows, problem))


def _words_beside_header(grid: Grid, body: Body, headings: _Headings) -> list[Cell]:
    """The header cells that name no series and have nothing under them, such as a note of units."""
    return [
        Cell(heading.text, place)
        for position, (place, heading) in headings.items()
        if not heading.series and all(grid.at(row.line, position) is None for row in body.rows)
    ]


def _named_year_headings(sheet: Sheet, year_column: str) -> list[tuple[int, int]]:
    """The row and column of each cell that year_column names, by its heading or else by its column's letter.

    A sheet that has none keeps the usual year headings.
    """
    wanted = key(year_column)
    if headed := sheet.find(lambda text: key(text) == wanted):
        return headed
    letters = year_column.strip().upper()
    if not re.fullmatch("[A-Z]{1,2}", letters):
        return []
    column = next(number for number in range(1, _COLUMN_ZZ + 1) if column_letters(number) == letters)
    cells = [(row, line[column]) for row, line in sorted(sheet.rows.items()) if column in line]
    for (row, cell), (_, below) in pairwise(cells):
        if parse_year(below) and not looks_numeric(cell) and not parse_year(cell):
            return [(row, column)]
    return []


def _other_years(
    grid: Grid, anchor: Anchor, body: Body, headed: Collection[int]
) -> tuple[int, Problem | None]:
    """The position of another table's years that have no known heading, and the problem for the columns after it.

    Those columns must not be joined, line by line, to this table's years. Gives 0 and None if there is no such table.
    """
    for position in range(anchor.position + 2, max(headed)):
        if position - 1 in headed:
            continue
        years = {row: year for row in body.rows if (year := parse_year(grid.at(row.line, position)))}
        if are_consecutive(list(years.values())) and any(row.year != year for row, year in years.items()):
            message = 'These years differ from those to their left. Head them "Year", or remove them.'
            return position, Problem(grid.place(anchor.line, position), message)
    return 0, None


def _positions(grid: Grid, anchor: Anchor, anchors: list[Anchor]) -> tuple[list[int], Problem | None]:
    """The positions of the columns that belong to this column of years, where tables may stand side by side.

    Two adjacent columns of years share the same columns. If they disagree, that problem is returned too.
    """
    beside = sorted((other for other in anchors if other.overlaps(anchor)), key=lambda other: other.position)
    header_lines = {line for other in beside for line in _header_lines(grid, other)}
    headed = sorted({position for line in header_lines for position in grid.line(line)})
    year_positions = [other.position for other in beside]
    years_come_last = bool(headed) and headed[0] < year_positions[0] and headed[-1] == year_positions[-1]
    edges, rival_years = [0], None  # where each table starts
    for left, right in pairwise(beside):
        if years_come_last:
            edges.append(left.position + 1)
        elif right.position == left.position + 1:
            edges.append(edges[-1])
            if right is anchor and left.years(grid) != right.years(grid):
                message = "Two columns of years disagree. Name one with year_column."
                rival_years = Problem(grid.place(left.line, left.position), message)
        else:
            gaps = [
                position for position in range(left.position + 1, right.position) if position not in headed
            ]
            edges.append(max(gaps, default=right.position))
    edges.append(max(headed, default=0) + 1)
    index = beside.index(anchor)
    span = range(edges[index], edges[index + 1])
    return [
        position for position in headed if position in span and position not in year_positions
    ], rival_years


def _header_lines(grid: Grid, anchor: Anchor) -> list[int]:
    """The line of the year heading, those under it, and the one over it unless that is a title."""
    over = grid.line(anchor.line - 1)
    is_header = (
        anchor.line > 1
        and all(isinstance(value, str) and not looks_numeric(value) for value in over.values())
        and (anchor.position not in over or is_year_heading(f"{over[anchor.position]} year"))
    )
    return list(range(anchor.line - 1 if is_header else anchor.line, anchor.first))


def _headings(grid: Grid, anchor: Anchor, positions: list[int]) -> _Headings:
    """Each column's heading. A top cell with blanks to its right spans the headings under those blanks."""
    header = _header_cells(grid, anchor, positions)
    top_line = min((cells[0].line for cells in header.values() if cells), default=0)
    headings: _Headings = {}
    over, is_merged = "", False  # the spanning heading that is in force
    for position, cells in header.items():
        if not cells:
            continue
        if cells[0].line == top_line:
            over = ""
            if _spans_others(header, position):
                over, cells = cells[0].text, cells[1:]
            is_merged = grid.merged_from(top_line, position + 1) is not None
        elif position - 1 not in header or (is_merged and not grid.merged_from(top_line, position)):
            over = ""
        named_line = next((cell.line for cell in cells if series_headed(cell.text)), cells[0].line)
        heading = ColumnHeading.read([cell.text for cell in cells], over or _unit_in_name(grid.sheet))
        headings[position] = grid.place(named_line, position), heading
    return headings


def _header_cells(grid: Grid, anchor: Anchor, positions: list[int]) -> dict[int, list[_HeaderCell]]:
    """The cells of the header that hold text, top down, by position."""
    lines = _header_lines(grid, anchor)
    return {
        position: [
            _HeaderCell(line, text) for line in lines if (text := _header_text(grid.at(line, position)))
        ]
        for position in positions
    }


def _spans_others(header: dict[int, list[_HeaderCell]], position: int) -> bool:
    """Whether a column's top cell heads its neighbours too: it is repeated beside it, or the next top is blank."""
    top, *lower = header[position]
    left, right = header.get(position - 1), header.get(position + 1)
    is_repeated = any(cells and cells[0] == top for cells in (left, right))
    is_blank_on_right = bool(right and right[0].line > top.line)
    return bool(lower) and (is_repeated or is_blank_on_right)


def _unit_in_name(sheet: Sheet) -> str:
    """The unit in a sheet's name such as Catch (kg), written as a heading that spans every column; or nothing."""
    name, unit = split_unit(sheet.name)
    is_for_weights = is_converted(unit) and family(series_named(name)) != "cpue"
    return f"({unit})" if is_for_weights or (unit == "%" and series_named(name) == "discards") else ""


def _header_text(value: Value | None) -> str:
    """A header cell's text, unless it is only a rule drawn with dashes."""
    text = as_text(value)
    return text if key(text) or "%" in text else ""
