"""Sort the lines under a header into years, dressing that can be passed over, and lines that may be data."""

import re
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import NamedTuple

from tier4cli.base.errors import Place
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import CellError, Value, as_text
from tier4cli.inputs.layout.grid import Anchor, Grid
from tier4cli.inputs.layout.headings import series_headed
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.years import parse_year, year_among_words

_LIKE_A_YEAR = re.compile(r"^\W*\d{4}|current|latest|this year|provisional|preliminary", re.IGNORECASE)
_PERIOD = re.compile(r"(\d{4})\s*(?:[-‐-―]|to)\s*(?:\d{4}|\d{2})")


class Row(NamedTuple):
    line: int
    year: int
    block: int
    """Which of its table's blocks it is in."""


class Stray(NamedTuple):
    """A line that looks like data but cannot be trusted. It matters only to columns with a figure on it."""

    line: int
    place: Place
    message: str
    may_be_total: bool = False
    """It is unlabelled and last, so it is harmless if it holds the column's sum or mean."""
    year: int | None = None


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    strays: list[Stray] = field(default_factory=list)
    skipped: list[tuple[Place, str]] = field(default_factory=list)
    """The labels of lines passed over."""
    resumed: list[tuple[Place, str]] = field(default_factory=list)
    """Labels with more years after them, which were read as part of the table."""
    doubted: list[tuple[Place, str]] = field(default_factory=list)
    """The labels of lines below the table that were passed over, although they look like data."""
    apart: list[Row] = field(default_factory=list)
    """The last rows, if they are set apart from the rest or marked as a what-if."""


def read_body(grid: Grid, anchor: Anchor, positions: list[int], block: int) -> Body:
    body = Body()
    seen: set[int] = set()
    pending: list[int] = []  # the lines since the last year
    for line in grid.between(anchor.first, anchor.stop):
        label = grid.label_at(line, anchor.position)
        if (year := parse_year(label)) is None:
            if _values(grid, line, positions) or not is_missing(label):
                pending.append(line)
            continue
        if not pending and (not body.rows or line == body.rows[-1].line + 1):
            seen.add(year)
            body.rows.append(Row(line, year, block))
            continue
        headers = [skipped for skipped in pending if _is_header(grid, skipped, anchor, positions)]
        if year in seen and (headers or not _values(grid, line, positions)):  # some other table's years
            body.doubted += [
                _labelled(grid, header, anchor) for header in headers if _names_more(grid, header, anchor)
            ]
            break
        place = grid.place(line, anchor.position)
        if headers:
            message = (
                f"{year} stands under new headings (at {grid.place(headers[-1], anchor.position).cell}), so "
                'it may not belong to the table above. Head its column "Year", or remove those headings.'
            )
            body.strays.append(Stray(line, place, message))
        for between in pending:
            _sort(grid, between, anchor, positions, body, inside=True)
        pending.clear()
        seen.add(year)
        body.rows.append(Row(line, year, block))
    touching = body.rows[-1].line + 1 if body.rows else anchor.first
    for line in pending:
        if line == touching:
            if _sort(grid, line, anchor, positions, body, inside=False):
                touching += 1
        elif not body.skipped or line == pending[0]:
            body.skipped.append((grid.place(line, anchor.position), "what lies below the table"))
    below = takewhile(lambda line: not _is_header(grid, line, anchor, positions), pending)
    doubted = (line for line in below if line >= touching and _is_like_data(grid, line, anchor, positions))
    body.doubted += [_labelled(grid, line, anchor) for line in islice(doubted, 1)]
    body.apart = _apart(grid, anchor, body)
    return body


def _apart(grid: Grid, anchor: Anchor, body: Body) -> list[Row]:
    def is_what_if(row: Row) -> bool:
        return any(
            vocabulary.WHAT_IF.search(cell) for cell in grid.line(row.line).values() if isinstance(cell, str)
        )

    rows = body.rows
    if len(rows) < 4 or body.resumed:
        return []
    has_one_gap = rows[-2].line - rows[0].line == len(rows) - 2 and rows[-1].line > rows[-2].line + 1
    is_bare = looks_numeric(grid.at(rows[-1].line, anchor.position)) and rows[-1].year > rows[-2].year
    return list(takewhile(is_what_if, reversed(rows[-3:]))) or ([rows[-1]] if has_one_gap and is_bare else [])


def _labelled(grid: Grid, line: int, anchor: Anchor) -> tuple[Place, str]:
    return grid.place(line, anchor.position), as_text(grid.at(line, anchor.position))[:40]


def _values(grid: Grid, line: int, positions: list[int]) -> list[Value]:
    cells = grid.line(line)
    return [cells[at] for at in positions if at in cells and not is_missing(cells[at])]


def _is_header(grid: Grid, line: int, anchor: Anchor, positions: list[int]) -> bool:
    values = _values(grid, line, positions)
    is_words = bool(values) and all(isinstance(value, str) and not looks_numeric(value) for value in values)
    follows_gap = not _values(grid, line - 1, positions)
    return is_words and follows_gap and isinstance(grid.at(line, anchor.position), str)


def _names_more(grid: Grid, line: int, anchor: Anchor) -> bool:
    """Whether a second header has a series that the first lacks."""
    second, first = (
        {series_headed(as_text(cell)) for cell in grid.line(at).values()} for at in (line, anchor.line)
    )
    return bool(second - first - {None})


def _is_summary(grid: Grid, line: int, anchor: Anchor, positions: list[int]) -> bool:
    """By its label, or by a label further along. A period must start in the table, or it may be a season."""
    label = as_text(grid.at(line, anchor.position))
    if period := _PERIOD.fullmatch(label):
        return int(period[1]) in anchor.years(grid)
    if year_among_words(label) and not _PERIOD.match(label):
        return vocabulary.is_aggregate(label)
    others = (cell for cell in _values(grid, line, positions) if isinstance(cell, str))
    return vocabulary.is_summary(label) or any(
        vocabulary.is_summary(other.split()[0]) for other in others if not label[:1].isdigit()
    )


def _is_like_data(grid: Grid, line: int, anchor: Anchor, positions: list[int]) -> bool:
    figures = sum(map(looks_numeric, _values(grid, line, positions)))
    return (
        figures >= min(2, len(positions))
        and _LIKE_A_YEAR.search(as_text(grid.at(line, anchor.position))) is not None
        and not _is_summary(grid, line, anchor, positions)
    )


def _sort(grid: Grid, line: int, anchor: Anchor, positions: list[int], body: Body, *, inside: bool) -> bool:
    """File a line with no year, from inside the table or touching its end. True if it may be data."""
    value, place = grid.at(line, anchor.position), grid.place(line, anchor.position)
    label = as_text(value)
    values = _values(grid, line, positions)
    is_summary = _is_summary(grid, line, anchor, positions)
    has_figures = any(looks_numeric(cell) or isinstance(cell, CellError) for cell in values)
    could_be_year = not isinstance(value, str) or is_missing(value) or any(map(str.isdigit, label))
    if is_summary or not has_figures or not (inside or could_be_year):
        if label:
            body.skipped.append((place, f'"{label[:40]}"'))
            if inside and not is_summary:
                body.resumed.append((place, label[:40]))
        return False
    if year := year_among_words(label):
        message = (
            f'"{label[:40]}" may not be a whole year of data. If it is, leave only the year in the cell. If not, '
            f"delete the line, or give --through {year - 1}."
        )
        body.strays.append(Stray(line, place, message, year=year))
        return True
    cause = (
        f'"{label[:40]}" is not a year from {EARLIEST_YEAR} to {LATEST_YEAR}'
        if label
        else "The year is blank"
    )
    message = f'{cause}, but there are figures beside it. Give the year, or label the line "Total".'
    body.strays.append(Stray(line, place, message, may_be_total=not label and not inside))
    return True
