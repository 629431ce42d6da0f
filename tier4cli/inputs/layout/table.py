"""A table of years: its blocks, rows and columns, with the address of every cell."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise
from math import inf
from pathlib import PurePath
from string import digits
from typing import Protocol, TypeVar

from tier4cli.base.errors import Place, Problem
from tier4cli.base.text import key
from tier4cli.inputs.cells import Cell, Sheet, Value, as_text
from tier4cli.inputs.layout.grid import Anchor, Grid
from tier4cli.inputs.layout.headings import ColumnHeading
from tier4cli.inputs.layout.rows import Body, Row, Stray
from tier4cli.inputs.layout.withholding import Secrets
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.inputs.values.numbers import counts_rows, is_missing, looks_numeric
from tier4cli.inputs.values.units import other_unit_in
from tier4cli.inputs.vocabulary import DimensionKind

_WORDY = re.compile(r"^\D\D|^\D$|\d [a-z]{4}")
"""Text that reads as words, and not as a mistyped figure such as 12O or <5."""
_MOST_RANGES = 3
"""A place lists no more ranges of cells than this."""


@dataclass(frozen=True, eq=False)
class TableBlock:
    """The part of a table that stands under one copy of its header."""

    grid: Grid
    anchor: Anchor
    body: Body
    beside_header: Sequence[Cell]
    """The words in its header that have no figures under them."""

    @cached_property
    def declared_unit(self) -> Cell | None:
        """A unit other than tonnes, if a title or the header says that the table is in it."""
        return _other_unit([*self.grid.text_above(self.anchor), *self.beside_header], declared=True)

    @cached_property
    def mentioned_unit(self) -> Cell | None:
        """A unit other than tonnes that is merely spoken of: in or around the table, or in the file's name."""
        name = Cell(PurePath(self.grid.sheet.file).stem, Place(self.grid.sheet.file, cell="the file's name"))
        return _other_unit([*self.grid.text_around(self.anchor), name], declared=False)

    @cached_property
    def lines_between_years(self) -> list[int]:
        """The lines among the block's rows that hold something, but have no year."""
        return [
            line
            for row, following in pairwise(self.body.rows)
            if following.line > row.line + 1
            for line in self.grid.between(row.line + 1, following.line)
        ]


def _other_unit(cells: Iterable[Cell], *, declared: bool) -> Cell | None:
    """The first unit other than tonnes in these cells, with its place."""
    for value, place in cells:
        if unit := other_unit_in(as_text(value), declared=declared):
            return Cell(unit, place)
    return None


@dataclass(eq=False)
class Column:
    """One column of a table, through all of the table's blocks."""

    heading: ColumnHeading
    place: Place
    """Where its heading is."""
    table: "YearTable"
    positions: list[int]
    """Its position in each block."""
    rows: list[Row]
    rival_years: Problem | None = None
    """Another column of years, which disagrees with the one used and may be this column's own."""
    described: str = ""
    """Which rows it has, if they are not all of its table's."""
    _last_rows: Sequence[Row] = field(default=(), init=False, repr=False)
    _last_cells: list[Value | None] = field(default_factory=list, init=False, repr=False)

    def at(self, line: int, block: int) -> Value | None:
        """The column's value on any line of a block, even a line that is no row."""
        return self.table.blocks[block].grid.at(line, self.positions[block])

    def cells(self, rows: Sequence[Row]) -> list[Value | None]:
        """The column's cell on each row.

        The last answer is kept, since each step of reading a stock asks for the same rows.
        """
        if rows is not self._last_rows:
            lines, positions = [block.grid.lines for block in self.table.blocks], self.positions
            self._last_cells = [lines[block][line].get(positions[block]) for line, _, block in rows]
            self._last_rows = rows
        return self._last_cells

    def label_cells(self, rows: Sequence[Row]) -> list[Value | None]:
        """The column's cell on each row, where a merged cell counts on every row that it covers."""
        if not self.table.sheet.merged:
            return self.cells(rows)
        return [
            self.table.blocks[block].grid.label_at(line, self.positions[block]) for line, _, block in rows
        ]

    def labels(self, rows: Sequence[Row]) -> list[Label]:
        """The column's label on each row, in the form in which labels are compared."""
        return list(map(label_of, self.label_cells(rows)))

    def rows_labelled(self, wanted: set[Label], rows: Sequence[Row]) -> list[Row]:
        """The rows, of those given, that have one of the wanted labels in this column."""
        return [row for row, label in zip(rows, self.labels(rows), strict=True) if label in wanted]

    def shown_labels(self, rows: Sequence[Row]) -> dict[Label, str]:
        """The distinct labels on these rows, each with the text in which it is first written, unless withheld."""
        shown: dict[Label, str] = {}
        for cell in dict.fromkeys(self.label_cells(rows)):
            shown.setdefault(label_of(cell), self.showable(as_text(cell)))
        return shown

    def showable(self, label: str) -> str:
        """A label of this column, or what was typed for one, as a message or a paper may give it."""
        secrets = self.table.secrets
        return secrets.shown(self.heading.text, label) if secrets else label

    def place_of(self, *rows: Row) -> Place:
        """Where the column's cells on these rows are: a cell, a few ranges, or the extent of many scattered cells."""
        runs = list(islice(self._runs(rows), _MOST_RANGES + 1))
        if len(runs) > _MOST_RANGES:
            return replace(self.place, cell=f"{self._range(rows[0], rows[-1])} ({len(rows):,} cells)")
        return replace(self.place, cell=", ".join(self._range(first, last) for first, last in runs))

    def _runs(self, rows: Sequence[Row]) -> Iterator[tuple[Row, Row]]:
        """The first and last row of each run. Only in a long table does a gap end one, as other rows lie in it."""
        if not rows:
            return
        longest_step = 1 if self.table.dimensions else inf
        first = rows[0]
        for row, following in pairwise(rows):
            if following.block != row.block or following.line - row.line > longest_step:
                yield first, row
                first = following
        yield first, rows[-1]

    def _range(self, first: Row, last: Row) -> str:
        start, end = self._address(first), self._address(last)
        return start if start == end else f"{start}:{end}"

    def _address(self, row: Row) -> str:
        return self.table.blocks[row.block].grid.place(row.line, self.positions[row.block]).cell

    @cached_property
    def values(self) -> list[Value]:
        """The column's cells that are neither blank nor marked as missing."""
        cells = self.cells(self.rows)
        missing = set(filter(is_missing, set(cells)))
        return [value for value in cells if value is not None and value not in missing]

    @property
    def years(self) -> list[int]:
        """The year of each row that has a value in this column."""
        return [
            row.year
            for row, value in zip(self.rows, self.cells(self.rows), strict=True)
            if not is_missing(value)
        ]

    @cached_property
    def is_quantity(self) -> bool:
        """Whether the column holds figures, some perhaps faulty, as against comments, row numbers or nothing."""
        if any(map(looks_numeric, self.values)):
            return not counts_rows(self.values)
        words = sum(isinstance(value, str) and bool(_WORDY.search(value)) for value in self.values)
        return 2 * words < len(self.values)

    def __str__(self) -> str:
        return self.place.naming(self.heading.text)


class Headed(Protocol):
    """Anything with a heading and a place: a column of a yearly table, or of a logbook."""

    @property
    def heading(self) -> ColumnHeading: ...

    @property
    def place(self) -> Place: ...


H = TypeVar("H", bound=Headed)


def columns_called(typed: str, columns: Iterable[H]) -> list[H]:
    """The columns that a user means by a heading, a letter or a cell, with `Sheet!` in front if need be.

    The closest kind of match wins: the exact heading, then its `key`, then its name without the unit.
    """
    sheet, _, wanted = typed.strip().rpartition("!")
    within = [column for column in columns if not sheet or key(column.place.sheet) == key(sheet)]
    return (
        [column for column in within if column.heading.text == wanted]
        or [column for column in within if key(column.heading.text) == key(wanted)]
        or [column for column in within if key(column.heading.name) == key(wanted)]
        or [
            column
            for column in within
            if wanted.upper() in (column.place.cell, column.place.cell.rstrip(digits))
        ]
    )


@dataclass(eq=False)
class Dimension:
    """A column of labels that says what each row is about."""

    kind: DimensionKind
    column: Column

    @property
    def name(self) -> str:
        return self.column.heading.text

    @cached_property
    def shown(self) -> dict[Label, str]:
        """The labels of the whole table, whichever rows a stock then takes."""
        return self.column.shown_labels(self.column.rows)


@dataclass(eq=False)
class YearTable:
    """A table with a column of years: as it is in the file, or narrowed to one stock's rows."""

    blocks: list[TableBlock]
    years: Column = field(init=False)
    columns: list[Column] = field(default_factory=list)
    """Every column but the years, the dimensions and those that are ignored."""
    dimensions: list[Dimension] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    strays: list[tuple[int, Stray]] = field(default_factory=list)
    """The lines that may be data but are no rows, each with the index of its block."""
    chosen_by: str = ""
    """Which rows it has, if they are not all of those in the file."""
    ignored: list[Column] = field(default_factory=list)
    """The columns that ignore_columns lists."""
    dimensions_elsewhere: frozenset[str] = frozenset()
    """The keys of the dimensions of the stock's other tables."""

    @cached_property
    def secrets(self) -> Secrets | None:
        """What must be withheld, if the table is confidential."""
        whole = self.years.table
        return Secrets.of(self) if whole is self else whole.secrets

    @property
    def sheet(self) -> Sheet:
        return self.blocks[0].grid.sheet

    @property
    def every_column(self) -> list[Column]:
        """The dimensions' columns, and then the other columns. The column of years is left out."""
        return [
            *(dimension.column for dimension in self.dimensions if dimension.column is not self.years),
            *self.columns,
        ]

    def of_kind(self, *kinds: DimensionKind) -> list[Dimension]:
        """The dimensions of any of these kinds."""
        return [dimension for dimension in self.dimensions if dimension.kind in kinds]

    def add_block(self, block: TableBlock, positions: list[int]) -> None:
        """Add a block's rows and strays. `positions` says where each of the table's columns is in it."""
        self.years.positions.append(block.anchor.position)
        for column, position in zip(self.columns, positions, strict=True):
            column.positions.append(position)
        self.rows += block.body.rows
        self.strays += [(len(self.blocks), stray) for stray in block.body.strays]
        self.blocks.append(block)

    def ignore(self, columns: list[Column]) -> None:
        """Set aside any of these columns that are the table's."""
        self.ignored = [column for column in self.every_column if column in columns]
        self.columns = [column for column in self.columns if column not in columns]
        self.dimensions = [dimension for dimension in self.dimensions if dimension.column not in columns]

    def with_rows(self, rows: list[Row], chosen_by: str) -> "YearTable":
        """A copy with only these rows. It shares the years and dimensions, which keep the whole table's labels."""
        table = YearTable(
            self.blocks,
            dimensions=self.dimensions,
            rows=rows,
            strays=self.strays,
            chosen_by=chosen_by,
            ignored=self.ignored,
        )
        table.years = self.years
        table.columns = [replace(column, table=table, rows=rows) for column in self.columns]
        return table
