"""The one model of a report. Each format, and the terminal, only draws it. All of its text is plain text."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, pairwise, zip_longest
from typing import Literal, NamedTuple, TypeAlias

from tier4cli.model.meeting import Meeting
from tier4cli.model.stock import METRIC_UNITS
from tier4cli.report.chart import Chart
from tier4cli.report.column_widths import (
    LINE_CHARACTERS,
    PADDING,
    least_width,
    shares_of_line,
    unwrapped_width,
)
from tier4cli.rules.shared.description import Equation

_SHORT_LINES = 24
"""The most lines in a table that is kept on one page: about two fifths of a page."""
_PAGE_LINES = 52
"""The most lines of a table that a page can hold."""
_LAST_LINES = 8
"""So many lines at the end of a table go to a new page together; or a short table's worth, if it outruns a page."""
_MOST_CONTENTS = 38
"""The most lines in a list of contents that has sections as well as chapters."""


class Strong(NamedTuple):
    """Words in bold, within a paragraph."""

    text: str


@dataclass(frozen=True, eq=False)
class Heading:
    """The title of a section. Level 1 is the highest, and the document gives it its number."""

    text: str
    level: int = 1
    numbered: bool = True
    new_page: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """A table whose cells are already text. The document gives it its number."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    """A letter for each column: l or r. The last letter serves any further columns."""
    note: str = ""
    strong: Collection[int] = ()
    """The positions in `rows` of the rows in bold."""
    shaded: Collection[int] = ()
    """The positions in `rows` of the shaded rows."""
    is_dense: bool = False
    """Whether it is set small and close, as a long table of figures is."""
    chapters: Sequence[str] = ()
    """The title of the chapter that each row is about, where that is not just what its first cell says."""

    @cached_property
    def is_right(self) -> list[bool]:
        """For each column, whether it is aligned to the right."""
        return [letter == "r" for letter in self.align.ljust(len(self.headings), self.align[-1])]

    @cached_property
    def is_indented(self) -> list[bool]:
        """For each column, whether it has words that would otherwise touch the numbers to their left."""
        return [
            follows_right and not is_right for follows_right, is_right in pairwise([False, *self.is_right])
        ]

    @cached_property
    def widths(self) -> list[float]:
        """Each column's share of the page. Numbers never wrap; prose gives way when room is short."""
        columns = zip(self._least_widths, *self.rows, strict=True)
        wanted = [max(least, unwrapped_width(cells)) for least, *cells in columns]
        return shares_of_line(self._least_widths, wanted, LINE_CHARACTERS)

    @cached_property
    def _least_widths(self) -> list[int]:
        return [least_width(column) for column in zip(self.headings, *self.rows, strict=True)]

    @property
    def type_scale(self) -> float:
        """The factor on the size of its type at which its words fit across the page: 1, unless it is crowded."""
        return round(min(LINE_CHARACTERS / sum(self._least_widths), 1.0), 2)

    @cached_property
    def _lines(self) -> list[int]:
        """About how many lines each row takes."""
        lengths = [max(LINE_CHARACTERS * width - PADDING, 1) for width in self.widths]
        return [
            max(math.ceil(len(cell) / length) for cell, length in zip(row, lengths, strict=True))
            for row in self.rows
        ]

    @property
    def is_short(self) -> bool:
        """Whether the table has few enough lines to be kept on one page, wherever it stands."""
        return sum(self._lines) <= _SHORT_LINES

    @property
    def fits_a_page(self) -> bool:
        return sum(self._lines) <= _PAGE_LINES

    @property
    def last_rows(self) -> int:
        """How many rows at the end stay together if the table is split between pages."""
        most = _LAST_LINES if self.fits_a_page else _SHORT_LINES
        return sum(lines <= most for lines in accumulate(reversed(self._lines))) or min(len(self.rows), 1)


@dataclass(frozen=True, eq=False)
class Figure:
    """A chart with its caption. The document gives it its number."""

    caption: str
    chart: Chart


Inline: TypeAlias = str | Strong | Table | Figure
"""A table or figure in a sentence stands for its number."""


ParagraphStyle: TypeAlias = Literal["body", "note", "callout", "bullet"]


class Paragraph:
    """Runs of text, one after another."""

    def __init__(self, *runs: Inline, style: ParagraphStyle = "body") -> None:
        self.runs, self.style = runs, style


class Tile(NamedTuple):
    """One headline figure, shown large between its label and a note."""

    label: str
    value: str
    note: str = ""


class Tiles(NamedTuple):
    """The few figures that a reader must leave with."""

    tiles: Sequence[Tile]


Block: TypeAlias = Heading | Paragraph | Table | Figure | Equation | Tiles


class Piece(NamedTuple):
    """A run of a paragraph, ready to draw. With an `anchor`, it links to that table or figure."""

    text: str
    is_strong: bool = False
    anchor: str = ""


def bullets(items: Iterable[str]) -> list[Block]:
    return [Paragraph(item, style="bullet") for item in items]


def headed(title: str, level: int, blocks: Iterable[Block]) -> list[Block]:
    """The blocks under a heading, or nothing if there are no blocks."""
    section = list(blocks)
    return [Heading(title, level), *section] if section else []


def two_up(
    caption: str, headings: tuple[str, str], pairs: Sequence[tuple[str, str]], note: str = ""
) -> Table:
    """A table of names and values, with the second half of them beside the first."""
    half = math.ceil(len(pairs) / 2)
    halves = zip_longest(pairs[:half], pairs[half:], fillvalue=("", ""))
    return Table(caption, headings * 2, [(*left, *right) for left, right in halves], "lrlr", note)


def keeping_units(words: str, units: Collection[str] = (), space: str = "\u00a0") -> str:
    """The words with `space`, by default one that does not break, between each number and its unit."""
    if " " not in words:  # as in most cells of a table
        return words
    return _unit_pattern(frozenset(units)).sub(lambda unit: unit[0].replace(" ", space), words)


@cache
def _unit_pattern(units: frozenset[str]) -> re.Pattern[str]:
    """A pattern for the space and the unit that follow a digit. It tries the longest units first."""
    named = "|".join(re.escape(unit) for unit in sorted({*METRIC_UNITS, *units}, key=len, reverse=True))
    return re.compile(rf"(?<=\d) (?:× )?(?:{named})(?!\w)")


def _is_note(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.style == "note"


@dataclass(frozen=True)
class Document:
    """A whole report. It numbers its headings, tables and figures, and resolves references to them."""

    title: str
    subtitle: str
    meeting: Meeting
    blocks: Sequence[Block]
    is_paper: bool = False
    """A paper has a title page and contents."""
    units: Collection[str] = ()
    """The units of the document's weights. It need not list t, kg or kt."""

    def typeset(self, words: str) -> str:
        """The words with each number tied to its unit, so that no line breaks between them."""
        return keeping_units(words, self.units)

    @property
    def byline(self) -> list[str]:
        """The lines under the title: the meeting, the authors and the date, where each is known."""
        meeting = self.meeting
        return [line for line in (meeting.meeting, ", ".join(meeting.authors), meeting.date_shown) if line]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.blocks if isinstance(block, Figure)]

    @property
    def contents(self) -> list[Heading]:
        """The headings in the list of contents. Those of level 2 are listed only if the list stays short."""
        headings = [block for block in self.blocks if isinstance(block, Heading) and block.level <= 2]
        if len(headings) <= _MOST_CONTENTS:
            return headings
        return [heading for heading in headings if heading.level == 1]

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {id(block): position for position, block in enumerate(self.blocks)}

    @cached_property
    def _numbers(self) -> dict[int, str]:
        """The number of each table, figure and numbered heading, by the block's `id`."""
        numbers = {}
        counts: Counter[type] = Counter()
        section: list[int] = []
        is_in_numbered_chapter = True
        for block in self.blocks:
            if isinstance(block, Table | Figure):
                counts[type(block)] += 1
                numbers[id(block)] = str(counts[type(block)])
            elif isinstance(block, Heading):
                if block.level == 1:
                    is_in_numbered_chapter = block.numbered
                if is_in_numbered_chapter and block.numbered:
                    section = _next_section(section, block.level)
                    numbers[id(block)] = ".".join(map(str, section))
        return numbers

    def number(self, block: Block) -> str:
        """A block's number, such as '3' for a table or '2.1' for a heading. Empty if it has none."""
        return self._numbers.get(id(block), "")

    def anchor(self, block: Block) -> str:
        """The name by which links reach a block: 'b' and its position in the document."""
        return f"b{self._positions[id(block)]}"

    @cached_property
    def _chapters(self) -> dict[str, str]:
        """The anchor of each of a paper's chapters, by its title. A title that two share names neither."""
        anchors: dict[str, str] = {}
        for level in (2, 1):  # a TAC in force has only a section
            headings = [block for block in self.blocks if isinstance(block, Heading) and block.level == level]
            counts = Counter(heading.text for heading in headings)
            anchors |= {
                heading.text: self.anchor(heading) for heading in headings if counts[heading.text] == 1
            }
        return anchors

    def links(self, table: Table) -> list[str]:
        """For each row, the anchor of the chapter that its first cell links to, or "" if there is none."""
        return [self._chapters.get(title, "") for title in table.chapters or [row[0] for row in table.rows]]

    def ends_page(self, table: Table) -> bool:
        """Whether only notes come between a table and a new page. If it were split, its last rows would be alone."""
        for block in self.blocks[self._positions[id(table)] + 1 :]:
            if not _is_note(block):
                return isinstance(block, Heading) and block.new_page
        return True

    @cached_property
    def notes_before_notes(self) -> set[int]:
        """The `id` of each note that another follows. Notes in a row, such as references, turn the page together."""
        return {id(block) for block, after in pairwise(self.blocks) if _is_note(block) and _is_note(after)}

    def pieces(self, paragraph: Paragraph) -> list[Piece]:
        """A paragraph's runs, ready to draw. A table or figure among them becomes a link such as 'Table 3'."""
        return [self._piece(run) for run in paragraph.runs]

    def _piece(self, run: Inline) -> Piece:
        if isinstance(run, Table | Figure):
            return Piece(f"{type(run).__name__}\u00a0{self.number(run)}", anchor=self.anchor(run))
        if isinstance(run, Strong):
            return Piece(self.typeset(run.text), is_strong=True)
        return Piece(self.typeset(run))


def _next_section(section: Sequence[int], level: int) -> list[int]:
    """The number of the next heading of this level: after 2.1 comes 3 at level 1, and 2.2 at level 2."""
    padded = [*section, *[0] * level]
    return [*padded[: level - 1], padded[level - 1] + 1]
