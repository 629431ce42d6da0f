"""What a spreadsheet's number format adds to the figure that is stored."""

import re
from functools import lru_cache

from tier4cli.inputs.cells import Formatted, Percent
from tier4cli.inputs.values.units import is_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_SCALING = re.compile(r"[0#?](,+)(?![0#?,])")


def as_formatted(number: float, code: str | None) -> float:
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
    """Of its section for positive numbers: whether it shows per cent, what it divides by, and any unit."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', code)
    positive = section[0] if section else ""
    symbols = _LITERAL.sub("", positive)
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    scaling = _SCALING.search(symbols)
    return "%" in symbols, 1000 ** len(scaling[1]) if scaling else 1, words if is_unit(words) else ""
