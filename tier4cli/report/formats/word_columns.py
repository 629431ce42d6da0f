"""The widths of a Word table's columns, and the size of its type, such that no word or number is broken.

Word cuts a word that is wider than its cell, and the reader's computer chooses the font. So words are measured in
DejaVu Sans, which is as wide as Verdana and wider than the other usual fonts.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tier4cli.report.column_widths import shares_of_line
from tier4cli.report.document import Table
from tier4cli.report.drawing.lettering import width_of

_MARGINS, _INDENT = 9, 8
"""In points: the space on both sides of a cell's text, with one to spare; and the further space of an indented cell."""
_SMALLEST_TYPE = 7
_LONGEST_WORD, _LONGEST_CELL = 24, 50
"""No column is widened for a word, or for a cell, that is wider than this many times the type's size."""


class Part(NamedTuple):
    """The columns of a table that stand side by side, with each one's share of the line."""

    columns: Sequence[int]
    widths: Sequence[float]
    type_size: float


class _WordColumn(NamedTuple):
    """Its widest `word` and its widest `cell` are in multiples of the type's size, and its `margin` in points."""

    position: int
    word: float
    cell: float
    margin: float


def parts_of(table: Table, typeset: Callable[[str], str], line: float, type_size: float) -> list[Part]:
    """A table's layout on a `line` of so many points. Its type is made smaller only if its words need that.

    If the smallest type is still too wide, the columns are shared among parts, each of which repeats the first.
    """
    first, *others = (_measured(table, position, typeset) for position in range(len(table.headings)))
    groups = [[first, *others]]
    while len(groups) < len(others) and any(_size_to_fit(group, line) < _SMALLEST_TYPE for group in groups):
        count = len(groups) + 1
        groups = [
            [first, *others[len(others) * part // count : len(others) * (part + 1) // count]]
            for part in range(count)
        ]
    size = min(type_size, *(max(_size_to_fit(group, line), _SMALLEST_TYPE) for group in groups))
    return [_part(group, line, size) for group in groups]


def _size_to_fit(columns: Sequence[_WordColumn], line: float) -> float:
    """The largest type, to Word's half a point, in which the columns' words fit on the line."""
    room = line - sum(column.margin for column in columns)
    return math.floor(2 * room / (sum(column.word for column in columns) or 1)) / 2


def _part(columns: Sequence[_WordColumn], line: float, size: float) -> Part:
    least = [size * column.word + column.margin for column in columns]
    wanted = [size * column.cell + column.margin for column in columns]
    return Part([column.position for column in columns], shares_of_line(least, wanted, line), size)


def _measured(table: Table, position: int, typeset: Callable[[str], str]) -> _WordColumn:
    cells = {(typeset(row[position]), number in table.strong) for number, row in enumerate(table.rows)}
    widest_word = max(
        width_of(word, 1, is_bold=is_bold)
        for text, is_bold in (*cells, (typeset(table.headings[position]), True))
        for word in text.split(" ")  # a space that does not break is within a word
    )
    widest_cell = max((width_of(text, 1, is_bold=is_bold) for text, is_bold in cells), default=0)
    word, cell = min(widest_word, _LONGEST_WORD), min(widest_cell, _LONGEST_CELL)
    return _WordColumn(position, word, max(word, cell), _MARGINS + _INDENT * table.is_indented[position])
