"""Sort the lines under a header into years, dressing that can be passed over, and lines that are in doubt."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from tier4cli.errors import Place
from tier4cli.inputs.cells import Fault, Value, as_text
from tier4cli.inputs.grid import Anchor, Grid
from tier4cli.inputs.numbers import is_missing, looks_numeric
from tier4cli.inputs.years import parse_year
from tier4cli.rules.series import EARLIEST_YEAR, LATEST_YEAR

_SUMMARY = re.compile(
    r"\b(?:(?:sub)?totals?|sum|means?|averages?|avg|median|min|max|minimum|maximum|sd|cv|count|target|limit"
    r"|reference|recent|change|all years)\b|^\d{4}\s*(?:[-‐-―]|to)\s*(?:\d{4}|\d{2})$|^\d{3}0s$",
    re.IGNORECASE,
)


class Row(NamedTuple):
    line: int
    year: int
    place: Place
    """Of its year."""


class Stray(NamedTuple):
    """A line that looks like data but cannot be trusted. It matters only to columns with a figure on it."""

    line: int
    place: Place
    message: str
    may_be_total: bool = False
    """It is unlabelled and last, so it is harmless if it holds the column's sum or mean."""


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    strays: list[Stray] = field(default_factory=list)
    skipped: list[tuple[Place, str]] = field(default_factory=list)
    """The labels of lines passed over."""
    resumed: list[tuple[Place, str]] = field(default_factory=list)
    """Labels with more years after them, which were read as part of the table."""


def read_body(grid: Grid, anchor: Anchor, positions: list[int]) -> Body:
    body = Body()
    seen: set[int] = set()
    pending: list[int] = []  # the lines since the last year
    for line in grid.between(anchor.first, anchor.stop):
        year = parse_year(grid.at(line, anchor.position))
        values = _values(grid, line, positions)
        if year is None:
            if values or grid.at(line, anchor.position) is not None:
                pending.append(line)
            continue
        detached = bool(pending) or (bool(body.rows) and line > body.rows[-1].line + 1)
        if year in seen and (_starts_a_block(grid, anchor, pending, positions) or (detached and not values)):
            break
        place = grid.place(line, anchor.position)
        if headers := [each for each in pending if _is_header(grid, each, anchor, positions)]:
            message = (
                f"{year} stands under new headings (at {grid.place(headers[-1], anchor.position).cell}), so "
                'it may not belong to the table above. Head its column "Year", or remove those headings.'
            )
            body.strays.append(Stray(line, place, message))
        for each in pending:
            _sort(grid, each, anchor, positions, body, inside=True)
        pending.clear()
        seen.add(year)
        body.rows.append(Row(line, year, place))
    touching = body.rows[-1].line + 1 if body.rows else anchor.first
    for line in pending:
        if line == touching:
            if _sort(grid, line, anchor, positions, body, inside=False):
                touching += 1
        elif not body.skipped or line == pending[0]:
            body.skipped.append((grid.place(line, anchor.position), "what lies below the table"))
    return body


def _values(grid: Grid, line: int, positions: list[int]) -> list[Value]:
    cells = grid.line(line)
    return [cells[at] for at in positions if at in cells and not is_missing(cells[at])]


def _is_header(grid: Grid, line: int, anchor: Anchor, positions: list[int]) -> bool:
    values = _values(grid, line, positions)
    is_words = bool(values) and all(isinstance(value, str) and not looks_numeric(value) for value in values)
    follows_gap = not _values(grid, line - 1, positions)
    return is_words and follows_gap and isinstance(grid.at(line, anchor.position), str)


def _starts_a_block(grid: Grid, anchor: Anchor, pending: list[int], positions: list[int]) -> bool:
    """Whether years that repeat after these lines are some other table's: they have headings of their own."""
    return any(_is_header(grid, line, anchor, positions) for line in pending)


def _sort(grid: Grid, line: int, anchor: Anchor, positions: list[int], body: Body, *, inside: bool) -> bool:
    """File a line with no year, from inside the table or touching its end. True if it may be data."""
    value, place = grid.at(line, anchor.position), grid.place(line, anchor.position)
    label = as_text(value)
    values = _values(grid, line, positions)
    is_summary = any(_SUMMARY.search(text) for text in [label, *values] if isinstance(text, str))
    has_figures = any(looks_numeric(each) or isinstance(each, Fault) for each in values)
    could_be_year = not isinstance(value, str) or is_missing(value) or any(map(str.isdigit, label))
    if is_summary or not has_figures or not (inside or could_be_year):
        if label:
            body.skipped.append((place, f'"{label[:40]}"'))
            if inside and not is_summary:
                body.resumed.append((place, label[:40]))
        return False
    cause = (
        f'"{label[:40]}" is not a year from {EARLIEST_YEAR} to {LATEST_YEAR}'
        if label
        else "The year is blank"
    )
    message = f'{cause}, but there are figures beside it. Give the year, or label the line "Total".'
    body.strays.append(Stray(line, place, message, may_be_total=not label and not inside))
    return True
