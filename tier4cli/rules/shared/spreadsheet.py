"""A rule's part of the managers' sheet, as data. In a formula, a name in braces stands for its cell."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from tier4cli.base.series import Span
from tier4cli.rules.shared.workings import Quantity


class SheetLine(NamedTuple):
    """A figure that a reader may not change. `value` is what the product got, which any formula must give."""

    name: str
    label: str
    value: object
    quantity: Quantity = "plain"
    formula: str = ""
    note: str = ""


class SheetSetting(NamedTuple):
    """A setting that a reader may change, within the limits of its declaration."""

    name: str
    label: str
    value: object
    quantity: Quantity = "plain"
    note: str = ""
    needed: bool = False
    """Whether the formulas cannot do without it, although the product can."""
    end_of: str = ""
    """The setting, such as reference_years, whose first or last year this is. If empty, `name` is the setting."""


class SheetColumn(NamedTuple):
    """A figure a year, which a reader may change if it has no formula.

    In its formula, {name} is a column's value that year, or "" for none. Anywhere, {all_name} is the whole column.
    """

    name: str
    heading: str
    values: ArrayLike
    quantity: Quantity = "plain"
    formula: str = ""


class SheetRefusal(NamedTuple):
    """When the sheet is to give no answer, and why. The reason too may name lines in braces."""

    condition: str
    reason: str


SheetEntry: TypeAlias = SheetLine | SheetSetting | SheetColumn | SheetRefusal


def last_year_formula(column: str) -> str:
    """A formula for the last year in which a column has a number. It gives 0 if the column is empty."""
    return f"SUMPRODUCT(MAX(ISNUMBER({{all_{column}}})*{{all_year}}))"


def within(span: str) -> str:
    """The criteria with which AVERAGEIFS and its kin keep to the years from {span_first} to {span_last}."""
    return f'{{all_year}},">="&{{{span}_first}},{{all_year}},"<="&{{{span}_last}}'


def span_setting(name: str, label: str, span: Span, setting: str) -> Iterator[SheetEntry]:
    """Cells for the first and last years of a setting that is a span, and a refusal if they are out of order."""
    yield SheetSetting(f"{name}_first", f"First {label}", span.first, end_of=setting)
    yield SheetSetting(f"{name}_last", f"Last {label}", span.last, end_of=setting)
    yield SheetRefusal(f"{{{name}_first}}>{{{name}_last}}", f"The first {label} is after the last.")


def too_few(column: str, label: str, span: str) -> SheetRefusal:
    """A refusal if a column has values in under half of a span's years, as `Window.is_filled` would find."""
    first, last = f"{{{span}_first}}", f"{{{span}_last}}"
    return SheetRefusal(
        f'2*COUNTIFS({{all_{column}}},">=0",{within(span)})<{last}-{first}+1',
        f"{label} has values for fewer than half of the years {first}-{last}.",
    )
