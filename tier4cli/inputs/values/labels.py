"""The labels of a long table's rows. They match whatever their case and outer spaces, and numbers by value."""

import re
import unicodedata
from functools import lru_cache
from typing import TypeAlias

from tier4cli.inputs.cells import Value, as_text
from tier4cli.inputs.values import numbers

Label: TypeAlias = str | float
BLANK = ""
_LONG_NUMBER = re.compile(r"'?0*([1-9]\d{15,})", re.ASCII)
"""An identifier with more digits than a float can tell apart."""


@lru_cache(maxsize=65_536)
def label_of(value: Value | None) -> Label:
    """The form in which a cell is compared with other labels: its number, or else its text in lower case."""
    if value is None or value == "-":  # NA may be a zone's name, and so is kept
        return BLANK
    if isinstance(value, str) and (digits := _LONG_NUMBER.fullmatch(value)):
        return digits[1]
    number = numbers.parse(value, numbers.POINT)
    return number.value if number else unicodedata.normalize("NFC", as_text(value)).casefold()
