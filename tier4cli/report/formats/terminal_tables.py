"""A table in the terminal. When room is short, headings and prose wrap; numbers and names never break."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Group, JustifyMethod, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from tier4cli.report.document import Table

_GAP, _LONGEST_WORD = 2, 30


class _Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    is_right: bool

    @property
    def least(self) -> int:
        words = self.cells if self.is_right else " ".join(self.cells).split()
        return min(max(map(cell_len, [*self.heading.split(), *words]), default=1), _LONGEST_WORD)

    @property
    def wanted(self) -> int:
        return max(1, *map(cell_len, [self.heading, *self.cells]))


def drawn_table(table: Table, width: int) -> RenderableType:
    columns = [
        _Column(heading, [row[at] for row in table.rows], is_right)
        for at, (heading, is_right) in enumerate(zip(table.headings, table.is_right, strict=True))
    ]
    parts = [_drawn(some, table, width) for some in _parts(columns, width)]
    return Group(Text(table.caption, style="bold"), *parts, *([Text(table.note)] if table.note else []))


def _parts(columns: Sequence[_Column], width: int) -> Iterator[list[_Column]]:
    """Columns that cannot fit go on below, with the first column again."""
    part = [columns[0]]
    for column in columns[1:]:
        if len(part) > 1 and sum(placed.least + _GAP for placed in [*part, column]) > width:
            yield part
            part = [columns[0]]
        part.append(column)
    yield part


def _drawn(columns: Sequence[_Column], table: Table, width: int) -> RichTable:
    widths = {at: column.least for at, column in enumerate(columns)}
    spare = max(width - sum(widths.values()) - _GAP * len(columns), 0)
    for at, column in sorted(
        enumerate(columns), key=lambda numbered: (numbered[1].is_right, numbered[1].wanted)
    ):
        extra = min(column.wanted - widths[at], spare)
        widths[at], spare = widths[at] + extra, spare - extra
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
    for at, column in enumerate(columns):
        side: JustifyMethod = "right" if column.is_right else "left"
        drawn.add_column(Text(column.heading), justify=side, overflow="fold", width=widths[at])
    for at, row in enumerate(zip(*(column.cells for column in columns), strict=True)):
        drawn.add_row(*map(Text, row), style="bold" if at in table.strong else None)
    return drawn
