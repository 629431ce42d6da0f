"""A sheet as it was saved: the cells that hold something, each with its address."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple, TypeAlias

from tier4cli.base.declarations import shown
from tier4cli.base.errors import Place
from tier4cli.base.text import printable

_FULL_WIDTH = str.maketrans("０１２３４５６７８９（）［］．％＋－／\u3000", "0123456789()[].%+-/ ")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_MERGED, _MERGED_A_ROW = 100_000, 50
"""The cells that a sheet's merges may cover, and how many more for each row. Every one has to be listed."""


@dataclass(frozen=True)
class CellError:
    """A cell that should have a value and does not."""

    error: str
    """Such as #DIV/0!; empty for a formula with no saved value."""


UNSAVED_FORMULA = CellError("")


class Percent(float):
    """A number formatted as a percentage. A cell that shows 19.2% holds 0.192."""


class Formatted(float):
    """A number whose format says more than its digits: it shows thousands, or a unit."""

    code: str
    """The number format, as the workbook has it."""
    shown_as: float
    """The figure that the user sees: the stored one, divided by any thousands."""
    unit: str


Value: TypeAlias = str | float | datetime.date | CellError
Lines: TypeAlias = dict[int, dict[int, Value]]
"""Values by row and then by column, or the other way about. Blank cells and blank lines have no entry."""


class Cell(NamedTuple):
    """A value and its address."""

    value: Value
    place: Place


@dataclass
class Sheet:
    """One sheet of a workbook, or the whole of a text file, which is a sheet with no name.

    Rows and columns count from 1.
    """

    file: str
    name: str = ""
    hidden: bool = False
    rows: Lines = field(default_factory=dict)
    separator: str = ""
    """What stands between the fields of a text file."""
    ragged: set[int] = field(default_factory=set)
    """Rows of a text file whose values cannot be matched to its headings."""
    merged: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """For each cell that is hidden under a merged one, the cell that has the value."""
    _merged_count: int = 0

    def put(self, row: int, column: int, value: object) -> None:
        """Store a value from any file library as a `Value`, unless it is blank."""
        kept: Value
        if value is None:
            return
        if isinstance(value, CellError | Percent | Formatted | datetime.date):
            kept = value
        elif isinstance(value, bool):
            kept = str(value).upper()
        elif isinstance(value, int | float):
            kept = float(value)
        elif not (kept := plain_text(str(value)).strip()):
            return
        self.rows.setdefault(row, {})[column] = kept

    def merge(self, rows: range, columns: range) -> None:
        """Record that these cells are merged, if their top left cell has a value and there are not too many."""
        origin, count = (rows.start, columns.start), self._merged_count + len(rows) * len(columns)
        is_within_limit = count <= _MOST_MERGED + _MERGED_A_ROW * len(self.rows)
        if columns.start in self.rows.get(rows.start, {}) and is_within_limit:
            self._merged_count = count
            self.merged |= {cell: origin for cell in product(rows, columns) if cell != origin}

    def find(self, test: Callable[[str], bool]) -> list[tuple[int, int]]:
        """The row and column of each text that passes the test, in reading order.

        A long table repeats few values, so a row is passed over at once if all of its values have already failed.
        """
        failed: set[Value] = set()
        found = []
        for row, line in self.rows.items():
            if failed.issuperset(line.values()):
                continue
            for column, value in line.items():
                if isinstance(value, str) and value not in failed and test(value):
                    found.append((row, column))
                else:
                    failed.add(value)
        return sorted(found)

    def cells(self) -> Iterator[tuple[tuple[int, int], Value]]:
        """Each cell that holds something, as its row and column and then its value."""
        return (((row, column), value) for row, line in self.rows.items() for column, value in line.items())

    @property
    def whole(self) -> Place:
        """The place of the sheet itself, for a problem that is in no one cell."""
        return Place(self.file, self.name)

    def place(self, row: int, column: int) -> Place:
        return Place(self.file, self.name, f"{column_letters(column)}{row}")


def plain_text(text: str) -> str:
    """The text without control characters, and with full-width digits, brackets and signs in their plain forms."""
    return printable(text if text.isascii() else text.translate(_FULL_WIDTH))


def raised(text: str) -> str:
    """The text with its digits as superscripts, so that a footnote's mark does not join the figure before it."""
    return text.translate(_SUPERSCRIPTS)


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 1, and AA for 27."""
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


def cell_error_message(what: str, cell: CellError) -> str:
    """Say that the cell called `what` holds an error or an unsaved formula, and how to mend it."""
    if cell.error:
        return f"{what} is {cell.error}. Fix the formula, or clear the cell if there is no value."
    return f"{what} is a formula with no saved value. Open the workbook in Excel or LibreOffice and save it."
