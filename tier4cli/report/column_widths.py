"""How the columns of a table share the width of the page."""

from collections.abc import Sequence

LINE_CHARACTERS = 104
"""About how many characters of a table's type fit across the page."""
_SHORT_WORD = 8
"""A word of fewer characters may be all capitals, and is given one more."""
_LONGEST_WORD, _LONGEST_CELL = 22, 90
"""No column is widened for a word, or for a cell, of more characters than this."""
PADDING = 3
"""The space beside a cell's text, in characters."""
_STRETCH, _NARROWEST = 1.25, 0.62
"""A table with room to spare is widened by this factor, and to at least this share of the page."""


def shares_of_line(least: Sequence[float], wanted: Sequence[float], line: float) -> list[float]:
    """Each column's share of a line: its `least` width, and as much of what it `wanted` as there is room for."""
    spare, shortfall = line - sum(least), sum(wanted) - sum(least)
    share_met = min(max(spare / shortfall, 0.0), 1.0) if shortfall else 0.0
    widths = [low + share_met * (high - low) for low, high in zip(least, wanted, strict=True)]
    share_of_page = min(max(_STRETCH * sum(widths) / line, _NARROWEST), 1.0)
    return [round(share_of_page * width / sum(widths), 4) for width in widths]


def least_width(cells: Sequence[str]) -> int:
    """The characters that a column needs so that none of its words is broken."""
    longest = max((len(word) for cell in cells for word in cell.split()), default=1)
    if longest < _SHORT_WORD:
        longest += 1
    return min(longest, _LONGEST_WORD) + PADDING


def unwrapped_width(cells: Sequence[str]) -> int:
    """The characters that a column needs so that each of its cells is on one line."""
    longest = max(map(len, cells), default=0)
    return min(longest, _LONGEST_CELL) + PADDING
