"""What a spreadsheet's number format adds to the figure that is stored."""

import re
from functools import lru_cache

from tier4cli.inputs.cells import Formatted, Percent
from tier4cli.inputs.values.units import is_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
"""Quoted text, an escaped character, padding, or a colour or condition in square brackets."""
_SCALING = re.compile(r"[0#?](,+)(?![0#?,])")
"""Commas after the last digit. Each divides the figure that is shown by 1,000."""
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
"""All before the first semicolon, which is the format of positive numbers."""


def as_formatted(number: float, code: str | None) -> float:
    """The number as a `Percent` or a `Formatted` if its format code changes its meaning, or else as it is."""
    is_percent, divisor, unit = _meaning(code or "")
    if is_percent:
        return Percent(number)
    if divisor == 1 and not unit:
        return number
    formatted = Formatted(number)
    formatted.code, formatted.shown_as, formatted.unit = code or "", number / divisor, unit
    return formatted


@lru_cache(maxsize=256)
def _meaning(code: str) -> tuple[bool, int, str]:
    """Whether a format shows a positive number in per cent, what it divides that by, and any unit that it adds."""
    section = _FIRST_SECTION.match(code)
    positive = section[0] if section else ""
    symbols = _LITERAL.sub("", positive)
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    scaling = _SCALING.search(symbols)
    divisor = 1000 ** len(scaling[1]) if scaling else 1
    return "%" in symbols, divisor, words if is_unit(words) else ""
