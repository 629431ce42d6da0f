"""The widths of a Word table's columns, and the size of its type, such that no word or number is broken.

Word cuts a word that is wider than its cell, and the reader's computer chooses the font. So words are measured in
DejaVu Sans, which is as wide as Verdana and wider than the other usual fonts.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tier4cli.report.document import Table, shares_of_line
from tier4cli.report.drawing.lettering import width_of

_MARGINS, _INDENT = 9, 8
"""In points: the space on both sides of a cell's text, with one to spare; and the further space of an indented cell."""
_SMALLEST_TYPE = 6
_LONGEST_WORD, _LONGEST_CELL = 24, 50
"""No column is widened for a word, or for a cell, that is wider than this many times the type's size."""


class Layout(NamedTuple):
    widths: Sequence[float]
    """Each column's share of the line."""
    type_size: float


def layout_of(table: Table, typeset: Callable[[str], str], line: float, type_size: float) -> Layout:
    """A table's layout on a `line` of so many points. Its type is made smaller only if its words need that."""
    words, cells = zip(
        *(_widest(table, column, typeset) for column in range(len(table.headings))), strict=True
    )
    margins = [_MARGINS + _INDENT * is_indented for is_indented in table.is_indented]
    size_that_fits = math.floor(2 * (line - sum(margins)) / (sum(words) or 1)) / 2  # Word has half points
    size = min(type_size, max(size_that_fits, _SMALLEST_TYPE))
    least = [size * word + margin for word, margin in zip(words, margins, strict=True)]
    wanted = [size * cell + margin for cell, margin in zip(cells, margins, strict=True)]
    return Layout(shares_of_line(least, wanted, line, stretch=1), size)


def _widest(table: Table, column: int, typeset: Callable[[str], str]) -> tuple[float, float]:
    """The widths of a column's widest word and of its widest cell, as multiples of the type's size."""
    cells = {(typeset(row[column]), position in table.strong) for position, row in enumerate(table.rows)}
    word = max(
        width_of(word, 1, is_bold=is_bold)
        for text, is_bold in (*cells, (typeset(table.headings[column]), True))
        for word in text.split(" ")  # a space that does not break is within a word
    )
    cell = max((width_of(text, 1, is_bold=is_bold) for text, is_bold in cells), default=0)
    word = min(word, _LONGEST_WORD)
    return word, max(word, min(cell, _LONGEST_CELL))
