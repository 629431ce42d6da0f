"""A table in the terminal. When room is short, headings and prose wrap; numbers and names never break."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Group, JustifyMethod, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from tier4cli.report.document import Table

_GAP = 2
"""The characters between two columns."""
_LONGEST_WORD = 30
"""A word of more characters than this may be broken."""


class _Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    is_right: bool

    @property
    def least_width(self) -> int:
        """The characters that the column needs so that no word or number is broken."""
        words = self.cells if self.is_right else " ".join(self.cells).split()
        return min(max(map(cell_len, [*self.heading.split(), *words]), default=1), _LONGEST_WORD)

    @property
    def wanted_width(self) -> int:
        """The characters that the column needs so that nothing wraps."""
        return max(1, *map(cell_len, [self.heading, *self.cells]))


def drawn_table(table: Table, width: int) -> RenderableType:
    """A table between its caption and its note, fitted to a terminal of `width` characters."""
    columns = [
        _Column(heading, [row[position] for row in table.rows], is_right)
        for position, (heading, is_right) in enumerate(zip(table.headings, table.is_right, strict=True))
    ]
    drawn: list[RenderableType] = [Text(table.caption, style="bold")]
    drawn += [_drawn_part(part, table.strong, width) for part in _parts(columns, width)]
    if table.note:
        drawn.append(Text(table.note))
    return Group(*drawn)


def _parts(columns: Sequence[_Column], width: int) -> Iterator[list[_Column]]:
    """The columns, split into parts that each fit the width. Every part starts with the first column."""
    part = [columns[0]]
    for column in columns[1:]:
        if len(part) > 1 and sum(placed.least_width + _GAP for placed in [*part, column]) > width:
            yield part
            part = [columns[0]]
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column], width: int) -> list[int]:
    """The width of each column. Spare room goes to words before numbers, and to the narrowest first."""
    widths = [column.least_width for column in columns]
    spare = max(width - sum(widths) - _GAP * len(columns), 0)
    priorities = [(column.is_right, column.wanted_width, position) for position, column in enumerate(columns)]
    for _, wanted, position in sorted(priorities):
        extra = min(wanted - widths[position], spare)
        widths[position] += extra
        spare -= extra
    return widths


def _drawn_part(columns: Sequence[_Column], strong_rows: Collection[int], width: int) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
    for column, column_width in zip(columns, _widths(columns, width), strict=True):
        side: JustifyMethod = "right" if column.is_right else "left"
        drawn.add_column(Text(column.heading), justify=side, overflow="fold", width=column_width)
    rows = zip(*(column.cells for column in columns), strict=True)
    for position, row in enumerate(rows):
        drawn.add_row(*map(Text, row), style="bold" if position in strong_rows else None)
    return drawn
