"""How a column of the managers' table is declared. The columns themselves are the fields of `rbc_table.RbcRow`.

Managers may edit the workbook, so every column says what becomes of it after an edit:

- `Follows(line)`: its cell is a formula that shows a line of the stock's or quota group's sheet.
  A figure that a meeting agreed has none.
- `NoFormula.FIXED`: no edit that the sheet accepts can change it.
- `NoFormula.UNTIL_RERUN`: it stays as written, though an edit may outdate it. Only text may do that.
"""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Literal, get_args, get_type_hints

RULE_FACTOR = "the rule's factor"
"""Stands for the line of the working that multiplies a TAC, a catch or effort, which each rule names for itself."""


def standing(line: str) -> str:
    """The name of the line that a decision puts in place of one of the rule's."""
    return f"standing_{line}"


@dataclass(frozen=True)
class Follows:
    """The line of a sheet that a column shows. A row whose sheet has no such line keeps its figure, if it has one."""

    line: str
    _: KW_ONLY
    member_line: str | None = None
    """The line to show instead for a stock in a quota group."""
    is_blank_for_members: bool = False
    """Whether the figure belongs to a quota group as a whole, so that its stocks show none."""
    shows_what_stands: bool = False
    """Whether the line gives way to any that a decision has put in its place."""

    def line_of_stock(self, *, is_member: bool) -> str | None:
        """The line to show for a stock, in a quota group or not; None if it shows none."""
        if not is_member:
            return self.line
        return None if self.is_blank_for_members else self.member_line or self.line


class NoFormula(Enum):
    """Why a column has no formula."""

    FIXED = auto()
    UNTIL_RERUN = auto()


@dataclass(frozen=True)
class RbcColumn:
    """What a column of the managers' table means, how it looks, and what a quota group and an edit do to it."""

    meaning: str
    on_edit: Follows | NoFormula
    _: KW_ONLY
    style: Literal["plain", "wrapped", "weight", "index", "share", "change"] = "plain"
    width: int = 14
    """In characters."""
    is_strong: bool = False
    is_summed: bool = False
    """Whether a quota group's figure is the sum of its stocks' figures."""

    @property
    def number_style(self) -> str:
        """The style that formats its numbers; empty for text and years."""
        return "" if self.style in ("plain", "wrapped") else self.style


def columns_of(row_class: type) -> dict[str, RbcColumn]:
    """Collect the `RbcColumn` with which each field of a class is annotated, by the field's name.

    Raises `TypeError` for a field that has none, and for a number that an edit could leave out of date.
    """
    columns = {}
    for name, hint in get_type_hints(row_class, include_extras=True).items():
        value_type, column = get_args(hint)[:2] if hasattr(hint, "__metadata__") else (hint, None)
        if not isinstance(column, RbcColumn):
            raise TypeError(f"Declare the column {name} as Annotated[its type, RbcColumn(...)].")
        is_number = not {int, float}.isdisjoint([value_type, *get_args(value_type)])
        if is_number and column.on_edit is NoFormula.UNTIL_RERUN:
            raise TypeError(
                f"The column {name} holds numbers, so it must follow a line or be NoFormula.FIXED."
            )
        columns[name] = column
    return columns
