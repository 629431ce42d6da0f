"""Tell a last line of sums or means, which needs no label, from a year of data that has lost its year."""

from tier4cli.inputs.cells import Value
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.numbers import Number

_BY_CHANCE = 0.1
"""A year's figure may well fit the mean, if rounding lets it miss by over this share of the column's range."""


def is_footer(number: Number, column: list[Number], table: YearTable, line: int, block: int) -> bool:
    """Whether a number on a line is its column's sum or mean, and some figure there is too exact to be so by chance."""
    if not (_fits(number, column, 1) or _fits(number, column, len(column) or 1)):
        return False
    return _is_telling(number, column) or any(_tells(other, line, block) for other in table.columns)


def _slack(number: Number, column: list[Number], divisor: int) -> float:
    return number.rounding + sum(part.rounding for part in column) / divisor


def _fits(number: Number, column: list[Number], divisor: int) -> bool:
    """Whether a number is a column's sum over `divisor`, to within their rounding."""
    total = sum(part.value for part in column)
    return abs(number.value - total / divisor) <= _slack(number, column, divisor)


def _is_telling(number: Number, column: list[Number]) -> bool:
    """Whether a number is a column's sum or mean, where another year's figure would hardly be."""
    values = [part.value for part in column]
    if len(values) < 2:
        return False
    if number.value > max(values):
        return _fits(number, column, 1) and _slack(number, column, 1) < number.value - max(values)
    is_exact = _slack(number, column, len(values)) <= _BY_CHANCE * (max(values) - min(values))
    return is_exact and _fits(number, column, len(values))


def _tells(column: Column, line: int, block: int) -> bool:
    number = _parsed(column.at(line, block))
    return number is not None and _is_telling(number, list(filter(None, map(_parsed, column.values))))


def _parsed(cell: Value | None) -> Number | None:
    return None if cell is None else numbers.parse(cell, numbers.POINT) or numbers.parse(cell, numbers.COMMA)
