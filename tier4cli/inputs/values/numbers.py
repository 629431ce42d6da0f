"""Numbers stored as text: thousands separators, decimal commas, percentages and marks for 'no value'."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from tier4cli.inputs.cells import Percent, Value, as_text
from tier4cli.inputs.vocabulary import MISSING

POINT, COMMA = ".", ","

_GROUPING_SPACE = "[ \u00a0\u2009\u202f'’]"
_LONGEST = 60
"""In characters. Longer text is not tried as a number."""
_FEWEST_ROW_NUMBERS = 5
_FEWEST_TO_JUDGE_SIZE = 3


def _pattern(mark: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark, whose thousands may be grouped by the other mark or by spaces."""
    thousands = "," if mark == POINT else r"\."
    whole = rf"[1-9]\d{{0,2}}(?:(?:{thousands}\d{{3}})+|(?:{_GROUPING_SPACE}\d{{3}})+)|\d*"
    return re.compile(
        rf"'?(?P<sign>[-+−]?)(?=[.,]?\d)(?P<whole>{whole})(?:{re.escape(mark)}(?P<part>\d*))?"
        r"(?P<power>[eE][-+]?\d{1,3})?[ \u00a0\u202f]?(?P<percent>%)?",
        re.ASCII,
    )


_PATTERNS = {mark: _pattern(mark) for mark in (POINT, COMMA)}
_PLAIN = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")
_HALF_UNITS = [float(f"5e-{places + 1}") for places in range(21)]
"""Half a unit in the last digit, by the count of decimal places."""


class Number(NamedTuple):
    """A figure, and how precisely it was written."""

    value: float
    rounding: float
    """Half a unit in the last digit."""
    is_percent: bool
    """It carried a % sign, and `value` is already a share."""


def is_missing(value: Value | None) -> bool:
    """Whether a cell is blank, or has a mark for 'no value' such as NA or a dash."""
    return value is None or (isinstance(value, str) and value.casefold() in MISSING)


def parse(value: Value, mark: str) -> Number | None:
    """The number in a cell, reading text with this decimal mark; None if it is not one."""
    if isinstance(value, str):
        plain = parse_plain(value) if mark == POINT else None
        return plain or _parse_text(value, mark)
    if isinstance(value, float):
        exponent = Decimal(f"{value:.12g}").as_tuple().exponent
        places = min(exponent, 0) if isinstance(exponent, int) else 0  # NaN and infinity have none
        return Number(float(value), 0.5 * 10.0**places, isinstance(value, Percent))
    return None


def parse_plain(text: str) -> Number | None:
    """The number in a text of only digits and a decimal point, as nearly every cell of a long table is."""
    if not _PLAIN.fullmatch(text):
        return None
    decimals = text.partition(POINT)[2]
    return Number(float(text), _HALF_UNITS[len(decimals)], False)


def _parse_text(text: str, mark: str) -> Number | None:
    match = _PATTERNS[mark].fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        return None
    whole, part, power = re.sub(r"\D", "", match["whole"]), match["part"] or "", match["power"] or ""
    sign = "-" if match["sign"] in ("-", "−") else ""
    scale = 100 if match["percent"] else 1
    return Number(
        float(f"{sign}{whole or 0}.{part}{power}") / scale,
        float(f"0.{'0' * len(part)}5{power}") / scale,
        bool(match["percent"]),
    )


def readings(value: Value) -> dict[str, float]:
    """What a cell means under each decimal mark that fits it."""
    return {mark: number.value for mark in _PATTERNS if (number := parse(value, mark)) is not None}


def looks_numeric(value: Value | None) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return isinstance(value, float) or (
        isinstance(value, str) and bool(_PLAIN.fullmatch(value) or readings(value))
    )


def counts_from(first: int, values: Iterable[Value]) -> bool:
    """Whether the values are the whole numbers in order, starting at `first`."""
    return all(as_text(value) == str(number) for number, value in enumerate(values, first))


def counts_rows(values: Sequence[Value]) -> bool:
    """Whether a column's values are the row numbers that R, pandas and Access add."""
    return len(values) >= _FEWEST_ROW_NUMBERS and (counts_from(0, values) or counts_from(1, values))


def is_ambiguous(value: Value) -> bool:
    """Whether a text's value depends on the decimal mark, as that of 1,077 does, but not that of 1,07 or 0.077."""
    return isinstance(value, str) and len(set(readings(value).values())) > 1


def evidence(values: Iterable[Value]) -> list[str]:
    """One vote for a decimal mark from each text that can be read only one way."""
    votes: list[str] = []
    for value in values:
        if isinstance(value, str) and len(by_mark := readings(value)) == 1:
            votes += by_mark.keys()
    return votes


def decimal_mark(column: Sequence[Value], neighbours: Iterable[Value], separator: str) -> str | None:
    """The decimal mark of a column, or None if nothing settles it.

    The evidence is, in order: the column's own unmistakable numbers; those of the rest of its table; that
    a point, with no comma in sight, is a decimal point outside semicolon files; that a comma in a
    comma-separated file groups thousands; and the size of the column's other numbers.
    """
    texts = [value for value in set(column) if isinstance(value, str) and not value.isdigit()]
    may_be_grouped = any(COMMA in text or text.count(POINT) > 1 for text in texts)
    if not texts or (not may_be_grouped and any(evidence([text]) for text in texts)):
        return POINT  # which spares parsing all of a long column
    if votes := evidence(column):
        return max((POINT, COMMA), key=votes.count)
    doubtful = [text for text in texts if is_ambiguous(text)]
    if not doubtful:
        return POINT
    by_size = _mark_by_size(column, doubtful)
    if len(marks := set(evidence(neighbours))) == 1:
        (mark,) = marks
        return mark if by_size in (None, mark) else None
    has_comma = any(COMMA in str(value) for value in doubtful)
    if not marks and separator != ";" and not has_comma:
        return None if by_size == COMMA and separator != "," else POINT
    if not marks and separator == "," and by_size != COMMA:
        return POINT
    return by_size


def _mark_by_size(column: Sequence[Value], doubtful: Sequence[Value]) -> str | None:
    """The one mark, if any, that puts every doubtful number within tenfold of the column's plain numbers.

    The two readings of a doubtful number differ a thousandfold, so a few plain ones can tell which is meant.
    """
    plain = [readings(value).get(POINT, 0.0) for value in column if not is_ambiguous(value)]
    plain = [value for value in plain if 0 < value < math.inf]
    if len(plain) < _FEWEST_TO_JUDGE_SIZE:
        return None
    low, high = min(plain) / 10, max(plain) * 10
    fitting = [mark for mark in _PATTERNS if all(low <= readings(value)[mark] <= high for value in doubtful)]
    return fitting[0] if len(fitting) == 1 else None
