"""The one model of a report. Each format, and the terminal, only draws it. All of its text is plain text."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from tier4cli.model.meeting import Meeting
from tier4cli.model.stock import METRIC_UNITS
from tier4cli.report.chart import Chart
from tier4cli.rules.shared.description import Equation

_LINE_CHARACTERS = 104
"""About how many characters of a table's type fit across the page."""
_SHORT_WORD = 8
"""A shorter one may be all capitals, and is given more room."""
_SHORT_LINES = 24
"""About two fifths of a page."""
_PADDING, _LONGEST_WORD, _NARROWEST = 3, 22, 0.62


class Strong(NamedTuple):
    text: str


@dataclass(frozen=True, eq=False)
class Heading:
    text: str
    level: int = 1
    numbered: bool = True
    new_page: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """A letter for each column: l or r. The last letter serves any further columns."""
    note: str = ""
    strong: Collection[int] = ()
    """Rows in bold."""
    shaded: Collection[int] = ()

    @cached_property
    def is_right(self) -> list[bool]:
        return [letter == "r" for letter in self.align.ljust(len(self.headings), self.align[-1])]

    @cached_property
    def is_indented(self) -> list[bool]:
        """Words that follow a column of numbers would otherwise touch them."""
        return [before and not right for before, right in pairwise([False, *self.is_right])]

    @cached_property
    def widths(self) -> list[float]:
        """Each column's share of the page. Numbers never wrap; prose gives way when room is short."""
        least, wanted = [], []
        for heading, *cells in zip(self.headings, *self.rows, strict=True):
            words = [word for cell in (heading, *cells) for word in cell.split()]
            longest = max(map(len, words), default=1)
            least.append(min(longest + (longest < _SHORT_WORD), _LONGEST_WORD) + _PADDING)
            wanted.append(max(least[-1], min(max(map(len, cells), default=0), 90) + _PADDING))
        spare, hunger = _LINE_CHARACTERS - sum(least), sum(wanted) - sum(least)
        fed = min(max(spare / hunger, 0.0), 1.0) if hunger else 0.0
        sizes = [low + fed * (high - low) for low, high in zip(least, wanted, strict=True)]
        whole = min(max(1.25 * sum(sizes) / _LINE_CHARACTERS, _NARROWEST), 1.0)
        return [round(whole * size / sum(sizes), 4) for size in sizes]

    @cached_property
    def is_short(self) -> bool:
        """Whether it should be kept on one page."""
        room = [_LINE_CHARACTERS * width - _PADDING for width in self.widths]
        lines = (
            max(math.ceil(len(cell) / across) for cell, across in zip(row, room, strict=True))
            for row in self.rows
        )
        return sum(lines) <= _SHORT_LINES


@dataclass(frozen=True, eq=False)
class Figure:
    caption: str
    chart: Chart


Inline: TypeAlias = str | Strong | Table | Figure
"""A table or figure in a sentence stands for its number."""


class Paragraph:
    def __init__(
        self,
        *runs: Inline,
        style: Literal["body", "note", "callout", "bullet"] = "body",
        is_users: bool = False,
    ) -> None:
        """A user's own words are never reworded."""
        self.runs, self.style, self.is_users = runs, style, is_users


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""


class Tiles(NamedTuple):
    """The few figures that a reader must leave with."""

    tiles: Sequence[Tile]


Block: TypeAlias = Heading | Paragraph | Table | Figure | Equation | Tiles


class Piece(NamedTuple):
    """A run, ready to draw."""

    text: str
    is_strong: bool = False
    anchor: str = ""


def bullets(items: Iterable[str]) -> list[Block]:
    return [Paragraph(item, style="bullet") for item in items]


def headed(title: str, level: int, blocks: Iterable[Block]) -> list[Block]:
    """A section, or nothing if it would be empty."""
    section = list(blocks)
    return section and [Heading(title, level), *section]


def two_up(
    caption: str, headings: tuple[str, str], pairs: Sequence[tuple[str, str]], note: str = ""
) -> Table:
    """Names and values, folded into two pairs of columns."""
    half = (len(pairs) + 1) // 2
    right = [*pairs[half:], ("", "")]
    return Table(
        caption, headings * 2, [(*one, *right[at]) for at, one in enumerate(pairs[:half])], "lrlr", note
    )


def keeping_units(words: str, units: Collection[str] = (), space: str = "\u00a0") -> str:
    """With a space that does not break between each number and its unit."""
    if " " not in words:  # as in most cells of a table
        return words
    return _unit_pattern(frozenset(units)).sub(lambda unit: unit[0].replace(" ", space), words)


@cache
def _unit_pattern(units: frozenset[str]) -> re.Pattern[str]:
    named = "|".join(re.escape(unit) for unit in sorted({*METRIC_UNITS, *units}, key=len, reverse=True))
    return re.compile(rf"(?<=\d) (?:× )?(?:{named})(?!\w)")


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    meeting: Meeting
    blocks: Sequence[Block]
    is_paper: bool = False
    """A paper has a title page and contents."""
    units: Collection[str] = ()
    """Those of its weights, where they may be other than t, kg and kt."""

    def typeset(self, words: str) -> str:
        return keeping_units(words, self.units)

    @property
    def byline(self) -> list[str]:
        meeting = self.meeting
        return [line for line in (meeting.meeting, ", ".join(meeting.authors), meeting.date_shown) if line]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.blocks if isinstance(block, Figure)]

    @property
    def contents(self) -> list[Heading]:
        """Sections are listed only while the list stays short."""
        headings = [block for block in self.blocks if isinstance(block, Heading)]
        depth = 2 if sum(heading.level <= 2 for heading in headings) <= 38 else 1
        return [heading for heading in headings if heading.level <= depth]

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {id(block): at for at, block in enumerate(self.blocks)}

    @cached_property
    def _numbers(self) -> dict[int, str]:
        numbers, counts, sections, in_numbered = {}, Counter[type](), list[int](), True
        for block in self.blocks:
            if isinstance(block, Table | Figure):
                counts[type(block)] += 1
                numbers[id(block)] = str(counts[type(block)])
            elif isinstance(block, Heading):
                in_numbered = block.numbered if block.level == 1 else in_numbered
                if in_numbered and block.numbered:
                    sections = [*sections, *[0] * block.level][: block.level]
                    sections[-1] += 1
                    numbers[id(block)] = ".".join(map(str, sections))
        return numbers

    def number(self, block: Block) -> str:
        return self._numbers.get(id(block), "")

    def anchor(self, block: Block) -> str:
        return f"b{self._positions[id(block)]}"

    def pieces(self, paragraph: Paragraph) -> list[Piece]:
        return [
            Piece(f"{type(run).__name__}\u00a0{self.number(run)}", anchor=self.anchor(run))
            if isinstance(run, Table | Figure)
            else Piece(self.typeset(run.text), is_strong=True)
            if isinstance(run, Strong)
            else Piece(self.typeset(run))
            for run in paragraph.runs
        ]
