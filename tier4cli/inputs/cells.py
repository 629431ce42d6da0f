"""A sheet as it was saved: the cells that hold something, each with its address."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from tier4cli.declarations import shown
from tier4cli.errors import Place
from tier4cli.text import printable


@dataclass(frozen=True)
class CellError:
    """A cell that should have a value and does not."""

    error: str
    """Such as #DIV/0!; empty for a formula with no saved value."""


UNSAVED_FORMULA = CellError("")


class Percent(float):
    """A number formatted as a percentage. A cell that shows 19.2% holds 0.192."""


Value: TypeAlias = str | float | datetime.date | CellError
Lines: TypeAlias = dict[int, dict[int, Value]]


class Cell(NamedTuple):
    value: Value
    place: Place


@dataclass
class Sheet:
    """Rows and columns count from 1. A text file is one sheet with no name."""

    file: str
    name: str = ""
    hidden: bool = False
    rows: Lines = field(default_factory=dict)
    separator: str = ""
    ragged: set[int] = field(default_factory=set)
    """Rows of a text file whose values cannot be matched to its headings."""

    def put(self, row: int, column: int, value: object) -> None:
        """Keep a value from any file library, unless it is blank."""
        kept: Value
        if value is None:
            return
        if isinstance(value, CellError | Percent | datetime.date):
            kept = value
        elif isinstance(value, bool):
            kept = str(value).upper()
        elif isinstance(value, int | float):
            kept = float(value)
        elif not (kept := printable(str(value)).strip()):
            return
        self.rows.setdefault(row, {})[column] = kept

    def cells(self) -> Iterator[tuple[tuple[int, int], Value]]:
        return (((row, column), value) for row, line in self.rows.items() for column, value in line.items())

    @property
    def whole(self) -> Place:
        return Place(self.file, self.name)

    def place(self, row: int, column: int) -> Place:
        return Place(self.file, self.name, f"{column_letters(column)}{row}")


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, remainder = divmod(column - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def as_text(value: Value | None) -> str:
    """A cell as a message would quote it, on one line."""
    if isinstance(value, CellError):
        return value.error or "a formula"
    if isinstance(value, datetime.date):
        return f"{value.year}-{value.month:02}-{value.day:02}"
    return "" if value is None else " ".join(shown(value).split())


def cell_error_message(what: str, fault: CellError) -> str:
    if fault.error:
        return f"{what} is {fault.error}. Fix the formula, or clear the cell if there is no value."
    return f"{what} is a formula with no saved value. Open the workbook in Excel or LibreOffice and save it."
