"""Find the yearly tables on a sheet, wherever they stand and whichever way their years run."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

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


def find_tables(sheet: Sheet, year_column: str | None = None) -> list[YearTable]:
    """Every table on a sheet. Blocks under the same header, as after a page break, are one table."""
    tables: dict[tuple[str, ...], YearTable] = {}
    named = _named_years(sheet, year_column) if year_column else []
    for grid, anchors in find_anchors(sheet, named or sheet.find(is_year_heading), are_named=bool(named)):
        for anchor in anchors:
            positions, rival = _positions(grid, anchor, anchors)
            headings = dict(_headings(grid, anchor, positions))
            if not headings:
                continue
            signature = tuple(key(heading.name) + heading.unit for _, heading in headings.values())
            table = tables.setdefault(signature, YearTable([]))
            body = read_body(grid, anchor, list(headings), len(table.blocks))
            if not table.blocks:
                years = ColumnHeading.read([as_text(grid.at(anchor.line, anchor.position)) or "Year"])
                table.years = Column(years, grid.place(anchor.line, anchor.position), table, [], table.rows)
                start, problem = _other_years(grid, anchor, body, headings)
                table.columns = [
                    Column(heading, place, table, [], table.rows, rival or (problem if at > start else None))
                    for at, (place, heading) in headings.items()
                ]
            for column, position in zip(
                [table.years, *table.columns], [anchor.position, *headings], strict=True
            ):
                column.positions.append(position)
            beside = [
                Cell(heading.text, place)
                for at, (place, heading) in headings.items()
                if not heading.series and all(grid.at(row.line, at) is None for row in body.rows)
            ]
            table.rows += body.rows
            table.strays += [(len(table.blocks), stray) for stray in body.strays]
            table.blocks.append(TableBlock(grid, anchor, body, beside))
    for table in tables.values():
        set_dimensions_apart(table)
    return list(tables.values())


def _named_years(sheet: Sheet, year_column: str) -> list[tuple[int, int]]:
    """year_column decides on the sheets that have it, by heading or else by letter. Others keep the usual names."""
    wanted = key(year_column)
    if headed := sheet.find(lambda text: key(text) == wanted):
        return headed
    if not re.fullmatch("[A-Z]{1,2}", letters := year_column.strip().upper()):
        return []
    column = next(at for at in range(1, 703) if column_letters(at) == letters)
    cells = [(row, line[column]) for row, line in sorted(sheet.rows.items()) if column in line]
    over_years = (
        row for (row, cell), (_, below) in pairwise(cells) if parse_year(below) and not looks_numeric(cell)
    )
    return [(row, column) for row in over_years if not parse_year(sheet.rows[row][column])][:1]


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


def _positions(grid: Grid, anchor: Anchor, anchors: list[Anchor]) -> tuple[list[int], Problem | None]:
    """The columns that belong to this column of years, where tables stand side by side."""
    beside = sorted((other for other in anchors if other.overlaps(anchor)), key=lambda other: other.position)
    headed = sorted({at for other in beside for line in _header_lines(grid, other) for at in grid.line(line)})
    years_at = [other.position for other in beside]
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
    over, is_merged = "", False
    for at, own in cells.items():
        if not own:
            continue
        following = cells.get(at + 1)
        if own[0][0] == top:
            repeats = any(cells.get(other, [])[:1] == own[:1] for other in (at - 1, at + 1))
            spans = len(own) > 1 and (repeats or bool(following and following[0][0] > top))
            over, own = (own[0][1], own[1:]) if spans else ("", own)
            is_merged = grid.merged_from(top, at + 1) is not None
        elif at - 1 not in cells or (is_merged and not grid.merged_from(top, at)):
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
