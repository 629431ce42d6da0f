"""Read cells as checked numbers, for yearly series and length samples alike."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tier4cli.base.declarations import LARGEST
from tier4cli.inputs.cells import CellError, Formatted, Sheet, Value, as_text, cell_error_message
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.numbers import Number
from tier4cli.model.settings import Settings

SMALLEST = 1 / LARGEST**2
"""No real figure is nearer to 0 than this, without being 0."""


class BadNumberError(Exception):
    """Why a cell is not a usable figure, and what to do about it."""


def shape_of(value: Value) -> str:
    """How a confidential cell is written, in quotation marks: 9 stands for each digit, and x for each word."""
    return '"' + re.sub(r"[^\W\d]+", "x", re.sub(r"\d", "9", as_text(value)))[:40] + '"'


@dataclass(frozen=True)
class NumberReader:
    """Reads the cells of one column, all with the same decimal mark."""

    mark: str | None
    """The decimal mark, or None if nothing settles it. Ambiguous cells are then refused."""
    is_confidential: bool = False
    """Whether a message may not quote a cell."""

    @classmethod
    def of(
        cls, column: Sequence[Value], neighbours: Iterable[Value], sheet: Sheet, settings: Settings
    ) -> "NumberReader":
        """A reader with the mark that decimal_mark states, or else that which the column and its neighbours show."""
        stated = {"point": numbers.POINT, "comma": numbers.COMMA}.get(settings.reading.decimal_mark or "")
        return cls(stated or numbers.decimal_mark(column, neighbours, sheet.separator))

    def read_plain(self, value: Value | None) -> Number | None:
        """The number in a cell of plain digits that needs no other check, or else None. This is the quick way."""
        if self.mark == numbers.POINT and isinstance(value, str):
            number = numbers.parse_plain(value)
            if number and SMALLEST <= number.value <= LARGEST:
                return number
        return None

    def read(self, value: Value, what: str, *, may_be_negative: bool = False) -> Number:
        """The finite number in a cell. Raises `BadNumberError`, whose message calls the cell `what`."""
        if number := self.read_plain(value):
            return number
        if isinstance(value, Formatted) and value.shown_as != value:
            raise BadNumberError(
                f"{what} is stored as {value:,.10g}, but its number format ({value.code}) shows "
                f"{value.shown_as:,.10g}. Give the cells the General format, and put the stored figures' unit in "
                "the heading."
            )
        if isinstance(value, CellError):
            raise BadNumberError(cell_error_message(what, value))
        quoted = f'{what} is "{as_text(value)[:40]}"'
        if self.is_confidential:
            quoted = f"{what} is written like {shape_of(value)}"
        if self.mark is None and numbers.is_ambiguous(value):
            raise BadNumberError(
                f"{quoted}, where the separator could mark decimals or thousands. "
                "Set decimal_mark to point or comma."
            )
        number = numbers.parse(value, self.mark or numbers.POINT)
        if number is None and numbers.looks_numeric(value):
            raise BadNumberError(
                f"{quoted}, whose decimal mark differs from the rest. Retype it, or check decimal_mark."
            )
        if number is None:
            raise BadNumberError(
                f"{quoted}, which is not a number. Give a plain number, or clear the cell if there is no value."
            )
        if number.value < 0 and not may_be_negative:
            raise BadNumberError(
                f"{quoted}, which is negative. Correct it, or clear the cell if it is unknown."
            )
        size = abs(number.value)
        if math.isnan(size) or size > LARGEST or 0 < size < SMALLEST:
            raise BadNumberError(f"{quoted}, which is beyond any real figure. Correct it, or clear the cell.")
        return number._replace(value=number.value or 0.0)  # -0 is 0
