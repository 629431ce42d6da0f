"""What users add to a workbook beyond its figures and settings: their own sheets, columns, notes and comments."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

CellValue: TypeAlias = str | float | datetime.date | datetime.time | datetime.timedelta | None


class Look(NamedTuple):
    """The plain part of a cell's format. Colours are as in #1f77b4."""

    number_format: str = "General"
    is_bold: bool = False
    is_italic: bool = False
    is_wrapped: bool = False
    colour: str | None = None
    fill: str | None = None


class OwnCell(NamedTuple):
    """A cell of the user's, with its formula, format and comment."""

    value: CellValue
    formula: str = ""
    """A formula is kept only if it reads no other sheet."""
    look: Look = Look()
    comment: str = ""


@dataclass(frozen=True)
class OwnSheet:
    """A copy of a sheet of the user's. Rows and columns count from 1."""

    name: str
    cells: dict[tuple[int, int], OwnCell]
    hidden: bool = False
    widths: dict[tuple[int, int], float] = field(default_factory=dict)
    """The width of each run of columns, by its first and last column."""
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The top, left, bottom and right of each merged area."""
    ignored: tuple[str, ...] = ()
    """The headings on it that `ignore_columns` lists."""


@dataclass(frozen=True)
class OwnColumn:
    """A column of a table of years that fed no series."""

    heading: str
    cells: dict[tuple[int, int], OwnCell]
    """The column's cells, by the stock's number and the year."""
    was_ignored: bool = False


class Spot(NamedTuple):
    """A cell, by what it holds, so that it can be found in a workbook of another layout."""

    part: Literal["series", "own column", "setting", "beside setting", "beside stock"]
    name: str
    """The name of the series (or "year"), column or setting."""
    stock: int | None = None
    """The stock's number among those of the file; None for a heading, or for what they all share."""
    year: int | None = None


class Remark(NamedTuple):
    """A cell comment, or words that stood around a table."""

    words: str
    origin: str
    """The cell that the words came from, such as Data!B5."""
    spot: Spot | None = None
    """The cell that they belong with, if any."""


class OurWords(NamedTuple):
    """What tier4 itself puts in a workbook, which is no addition."""

    comments: Collection[str]
    read_me_labels: Collection[str]


@dataclass(frozen=True)
class Additions:
    """Everything of the user's in one file, to be carried into next year's workbook."""

    sheets: list[OwnSheet] = field(default_factory=list)
    columns: list[OwnColumn] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    """Each thing that cannot be carried over, in words."""
