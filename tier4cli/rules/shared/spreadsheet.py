"""A rule's part of the managers' sheet, as data. In a formula, a name in braces stands for its cell."""

from typing import NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from tier4cli.rules.shared.workings import Quantity


class SheetLine(NamedTuple):
    """One figure. With no formula, a reader may change it. `value` is what the product got."""

    name: str
    label: str
    value: object
    quantity: Quantity = "plain"
    formula: str = ""
    note: str = ""


class SheetColumn(NamedTuple):
    """A figure a year. In its formula, {name} is a column's value that year; {all_name} is the whole column."""

    name: str
    heading: str
    values: ArrayLike
    quantity: Quantity = "plain"
    formula: str = ""


SheetEntry: TypeAlias = SheetLine | SheetColumn


def last_year_formula(column: str) -> str:
    return f"SUMPRODUCT(MAX(ISNUMBER({{all_{column}}})*{{all_year}}))"
