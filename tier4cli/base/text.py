"""Small pieces of wording that messages and reports share. Numbers are rounded here and nowhere else."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import SupportsFloat

UNKNOWN = "–"
_MOST_LISTED = 12
_LEAST_WEIGHT = 1e-9
"""Anything less is what is left when two equal weights are subtracted."""

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
_SUPERSCRIPTS = re.compile("[¹²³⁰⁴-⁹ᵃ-ᵛᶜ]")


def printable(text: str) -> str:
    """Text without the control characters that steer a terminal or that XML cannot hold."""
    return _UNPRINTABLE.sub("", _INVISIBLE.sub("", text))


def one_line(value: object) -> str:
    """Any value as printable text with no line breaks; empty for None."""
    return " ".join(printable(str(value or "")).split())


@lru_cache(maxsize=4096)  # the same headings and labels are looked up again and again
def key(name: str) -> str:
    """A name with its case, spacing, accents, punctuation and footnote marks taken out."""
    plain = unicodedata.normalize("NFKD", _SUPERSCRIPTS.sub("", name)).casefold()
    return "".join(filter(str.isalnum, plain))


def name_key(name: str | None) -> str:
    """What a stock's or a group's name is matched by, whatever its capitals and spacing."""
    return key(name or "") or name or ""


def suggestion(name: str, known: Iterable[str]) -> str:
    """' Did you mean ...?' for the nearest known name, or nothing if none is near."""
    by_key = {key(candidate): candidate for candidate in known}
    nearest = difflib.get_close_matches(key(name), by_key, n=1, cutoff=0.5)
    return f" Did you mean {by_key[nearest[0]]}?" if nearest else ""


def listed(items: Iterable[object], word: str = "and") -> str:
    """A list in words, as in 'a, b and c'."""
    *others, last = [str(item) for item in items] or [""]
    return f"{', '.join(others)} {word} {last}" if others else last


def sentences(*parts: str | None) -> str:
    """The sentences that are not empty, joined by spaces."""
    return " ".join(filter(None, parts))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in '1 stock' or '12 stocks'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def year_runs(years: Iterable[int]) -> str:
    """Years in words, as in '1986-1997, 2011 and 2016'."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return listed(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def number(value: SupportsFloat | None, places: int = 2, *, signed: bool = False) -> str:
    """A number to so many decimal places, or a dash if it is unknown."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{float(value):{'+' if signed else ''}z,.{places}f}"


def weight(value: SupportsFloat | None, places: int = 2, *, signed: bool = False) -> str:
    """A weight, with more places if it is so small that these would leave under three significant figures."""
    size = 0.0 if value is None else abs(float(value))
    if _LEAST_WEIGHT < size < 100 and not math.isclose(size, round(size, places)):
        places = max(places, 2 - math.floor(math.log10(float(f"{size:.3g}"))))
    return number(value, places, signed=signed and size > _LEAST_WEIGHT)


def amount(value: SupportsFloat | None, units: str, places: int = 2, *, signed: bool = False) -> str:
    """A weight with its units. Units that start with a number read as '70.00 × 1000 lbs'."""
    shown = weight(value, places, signed=signed)
    return shown if shown == UNKNOWN else f"{shown} {'× ' if units[:1].isdigit() else ''}{units}"


def percent(share: SupportsFloat | None, places: int = 0, *, signed: bool = False) -> str:
    shown = number(None if share is None else 100 * float(share), places, signed=signed)
    return shown if shown == UNKNOWN else f"{shown}%"


def exact_percent(share: float) -> str:
    """A setting as a percentage, with just the digits that it has: 15%, 12.5%."""
    return f"{100 * share:.6g}%"


def effect_of(factor: float) -> str:
    """What a multiplier does, as in 'a cut of 4.6%'."""
    change = percent(abs(factor - 1), 1)
    return "no change" if change == "0.0%" else f"a {'rise' if factor > 1 else 'cut'} of {change}"


def index(value: SupportsFloat | None) -> str:
    """A CPUE or other index, whose scale is arbitrary: four decimals near 1, five figures elsewhere."""
    if value is None or not math.isfinite(value) or float(value) == 0:
        return number(value, 4)
    magnitude = math.floor(math.log10(abs(float(value))))
    if abs(magnitude) > 9:
        return f"{float(value):.4e}"
    return number(value, max(0, 4 - magnitude) if magnitude >= 0 else 3 - magnitude)


def some_of(names: Iterable[object], word: str = "and", most: int = _MOST_LISTED) -> str:
    """A list for a message, which stays short however long the table is."""
    shown = [str(name) for name in dict.fromkeys(names)]
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return listed(shown, word)


def natural_key(name: str) -> list[str | int]:
    """A key that sorts names as people do: Stock 2 before Stock 10, whatever their capitals."""
    parts = re.split(r"(\d{1,30})", " ".join(name.casefold().split()))
    return [int(part) if part.isdecimal() else part for part in parts]
