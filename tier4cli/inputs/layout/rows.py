"""Sort the lines under a header into years, dressing that can be passed over, and lines that may be data."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from tier4cli.base.errors import Place
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import CellError, Value, as_text
from tier4cli.inputs.layout.grid import Anchor, Grid
from tier4cli.inputs.layout.headings import series_headed
from tier4cli.inputs.layout.withholding import heads_vessels
from tier4cli.inputs.values.numbers import is_missing, looks_numeric
from tier4cli.inputs.values.years import parse_year, year_among_words
from tier4cli.model.settings.confidential import WITHHELD

_LIKE_A_YEAR = re.compile(r"^\W*\d{4}|current|latest|this year|provisional|preliminary", re.IGNORECASE)
_PERIOD = re.compile(r"(\d{4})\s*(?:[-‐-―]|to)\s*(?:\d{4}|\d{2})")
_LONGEST_QUOTED = 40
"""The characters of a label that a message quotes."""
_MOST_WHAT_IFS = 3
"""Only so many rows at the foot of a table are searched for words such as 'scenario'."""


class Row(NamedTuple):
    """A line of a table that has a year."""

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
    """The year that its label starts with, if any."""


@dataclass
class Body:
    """The lines under one header, sorted by what they are."""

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
    """Sort the lines under an anchor. `positions` are those of the table's columns, and `block` numbers the rows."""
    return _BodyReader(grid, anchor, positions).read(block)


class _BodyReader:
    """Goes down the lines under one header, and files each in a `Body`."""

    def __init__(self, grid: Grid, anchor: Anchor, positions: list[int]) -> None:
        self._grid, self._anchor, self._positions = grid, anchor, positions
        self._body = Body()

    def read(self, block: int) -> Body:
        grid, anchor, rows = self._grid, self._anchor, self._body.rows
        years_seen: set[int] = set()
        pending: list[int] = []  # the lines since the last year
        for line in grid.between(anchor.first, anchor.stop):
            label = grid.lines[line].get(anchor.position) or grid.label_at(line, anchor.position)
            year = parse_year(label)
            if year is None:
                if self._values(line) or not is_missing(label):
                    pending.append(line)
                continue
            if pending or (rows and line > rows[-1].line + 1):
                headers = [between for between in pending if self._is_header(between)]
                if year in years_seen and (headers or not self._values(line)):  # some other table's years
                    self._body.doubted += [
                        self._labelled(header) for header in headers if self._names_more(header)
                    ]
                    break
                if headers:
                    self._file_under_new_header(line, year, headers[-1])
                for between in pending:
                    self._file_yearless(between, inside=True)
                pending.clear()
            years_seen.add(year)
            rows.append(Row(line, year, block))
        self._file_lines_below(pending)
        self._body.apart = self._rows_apart()
        return self._body

    def _file_under_new_header(self, line: int, year: int, header: int) -> None:
        message = (
            f"{year} stands under new headings (at {self._place(header).cell}), so "
            'it may not belong to the table above. Head its column "Year", or remove those headings.'
        )
        self._body.strays.append(Stray(line, self._place(line), message))

    def _file_lines_below(self, lines: list[int]) -> None:
        """File the lines after the last year. Only those that touch the table can be strays."""
        body = self._body
        touching = body.rows[-1].line + 1 if body.rows else self._anchor.first
        for line in lines:
            if line == touching:
                may_be_data = self._file_yearless(line, inside=False)
                if may_be_data:
                    touching += 1
            elif not body.skipped or line == lines[0]:
                body.skipped.append((self._place(line), "what lies below the table"))
        for line in lines:
            if self._is_header(line):
                break
            if line >= touching and self._is_like_data(line):
                body.doubted.append(self._labelled(line))
                break

    def _file_yearless(self, line: int, *, inside: bool) -> bool:
        """File a line with no year, from inside the table or touching its end. Returns whether it may be data."""
        value, (place, shown) = self._year_cell(line), self._labelled(line)
        label = as_text(value)
        is_summary = self._is_summary(line)
        has_figures = any(looks_numeric(cell) or isinstance(cell, CellError) for cell in self._values(line))
        could_be_year = not isinstance(value, str) or is_missing(value) or any(map(str.isdigit, label))
        if is_summary or not has_figures or not (inside or could_be_year):
            if label:
                self._body.skipped.append((place, f'"{shown}"'))
                if inside and not is_summary:
                    self._body.resumed.append((place, shown))
            return False
        if year := year_among_words(label):
            message = (
                f'"{shown}" may not be a whole year of data. If it is, leave only the year in the cell. If not, '
                f"delete the line, or give --through {year - 1}."
            )
            self._body.strays.append(Stray(line, place, message, year=year))
            return True
        cause = (
            f'"{shown}" is not a year from {EARLIEST_YEAR} to {LATEST_YEAR}' if label else "The year is blank"
        )
        message = f'{cause}, but there are figures beside it. Give the year, or label the line "Total".'
        self._body.strays.append(Stray(line, place, message, may_be_total=not label and not inside))
        return True

    def _rows_apart(self) -> list[Row]:
        """The last rows if they are marked as what-ifs, or else the last if the table's only gap sets it apart."""
        rows = self._body.rows
        if len(rows) <= _MOST_WHAT_IFS or self._body.resumed:
            return []
        if what_ifs := list(takewhile(self._is_what_if, reversed(rows[-_MOST_WHAT_IFS:]))):
            return what_ifs
        previous, last = rows[-2:]
        are_others_unbroken = previous.line - rows[0].line == len(rows) - 2
        follows_gap = last.line > previous.line + 1
        is_plain_later_year = looks_numeric(self._year_cell(last.line)) and last.year > previous.year
        return [last] if are_others_unbroken and follows_gap and is_plain_later_year else []

    def _is_what_if(self, row: Row) -> bool:
        cells = self._grid.line(row.line).values()
        return any(vocabulary.WHAT_IF.search(cell) for cell in cells if isinstance(cell, str))

    def _is_header(self, line: int) -> bool:
        """Whether a line is all words and follows a gap, as the header of another table would."""
        values = self._values(line)
        is_words = bool(values) and all(
            isinstance(value, str) and not looks_numeric(value) for value in values
        )
        follows_gap = not self._values(line - 1)
        return is_words and follows_gap and isinstance(self._year_cell(line), str)

    def _names_more(self, header: int) -> bool:
        """Whether a second header has a series that the first lacks."""
        return bool(self._series_on(header) - self._series_on(self._anchor.line) - {None})

    def _series_on(self, line: int) -> set[str | None]:
        return {series_headed(as_text(cell)) for cell in self._grid.line(line).values()}

    def _is_summary(self, line: int) -> bool:
        """Whether a line holds a total or a statistic, by its label or by a word further along it.

        A period such as 1986-1995 counts only if it starts in the table, since otherwise it may be a season.
        """
        label = as_text(self._year_cell(line))
        if period := _PERIOD.fullmatch(label):
            return int(period[1]) in self._anchor.years(self._grid)
        if year_among_words(label) and not _PERIOD.match(label):
            return vocabulary.is_aggregate(label)
        if vocabulary.is_summary(label):
            return True
        texts = [cell for cell in self._values(line) if isinstance(cell, str)]
        return not label[:1].isdigit() and any(vocabulary.is_summary(text.split()[0]) for text in texts)

    def _is_like_data(self, line: int) -> bool:
        """Whether a line has figures, and a label that may stand for a year."""
        figures = sum(map(looks_numeric, self._values(line)))
        return (
            figures >= min(2, len(self._positions))
            and _LIKE_A_YEAR.search(as_text(self._year_cell(line))) is not None
            and not self._is_summary(line)
        )

    def _values(self, line: int) -> list[Value]:
        """The values that a line has in the table's columns, other than that of the years."""
        cells = self._grid.line(line)
        return [cells[position] for position in self._positions if not is_missing(cells.get(position))]

    def _year_cell(self, line: int) -> Value | None:
        return self._grid.at(line, self._anchor.position)

    def _place(self, line: int) -> Place:
        return self._grid.place(line, self._anchor.position)

    def _labelled(self, line: int) -> tuple[Place, str]:
        """The place of a line's label, and the label as a message quotes it."""
        label = as_text(self._year_cell(line))[:_LONGEST_QUOTED]
        may_be_vessel = any(map(str.isalpha, label)) and heads_vessels(
            self._grid.line(self._anchor.line).values()
        )
        return self._place(line), WITHHELD if may_be_vessel and not vocabulary.is_whole(label) else label
