"""The settings of a logbook that hold a list. Each function raises `SettingError` with an example."""

import re

from tier4cli.base.errors import SettingError
from tier4cli.inputs.values import numbers

_NUMBER = r"\d+(?:\.\d+)?"
_TWO_NUMBERS = re.compile(rf"({_NUMBER})\s*(?:m|kg)?\s*(?:[-‐-―−,;]|to|and|\.\.)\s*({_NUMBER})\s*(?:m|kg)?")
_OUTSIDE_BRACKETS = r"(?![^()]*\))"
_SMALLEST, _LARGEST = 1e-9, 1e15
"""A class's width or a zone's area must lie between these."""


def names_in(typed: str | None) -> list[str]:
    """Split a list such as 'Vessel, Depth'. R's 'Vessel + Depth' will do."""
    return [name.strip() for name in re.split(rf"[,;+]{_OUTSIDE_BRACKETS}", typed or "") if name.strip()]


def pairs_in(typed: str | None) -> list[tuple[str, str]]:
    """Split a list of interactions, such as 'Zone:Month, Zone:Depth'."""
    pairs = [[name.strip() for name in re.split(r"[:*×]", part)] for part in names_in(typed)]
    if any(len(pair) != 2 or not all(pair) for pair in pairs):
        raise _miswritten("interactions", typed, "Zone:Month, Zone:Depth")
    return [(left, right) for left, right in pairs]


def named_numbers_in(typed: str | None, setting: str, example: str) -> list[tuple[str, float]]:
    """Split names that each have a positive number: 'Depth: 25; Temperature: 2'.

    A comma will do for a semicolon before a name.
    """
    named_numbers = []
    for part in filter(str.strip, re.split(r";|,(?=[^,;]*:)", typed or "")):
        name, _, figure = part.rpartition(":")
        number = numbers.parse(figure.strip(), numbers.POINT)
        if not (name.strip() and number and _SMALLEST < number.value < _LARGEST):
            raise _miswritten(setting, typed, example)
        named_numbers.append((name.strip(), number.value))
    return named_numbers


def bounds_in(typed: str | None, setting: str, example: str) -> tuple[float, float] | None:
    """Read two numbers such as '0-600', the lower first. It is None if nothing was typed."""
    if typed is None:
        return None
    if not (match := _TWO_NUMBERS.fullmatch(typed)) or float(match[1]) >= float(match[2]):
        raise _miswritten(setting, typed, f"{example}, with the lower first")
    return float(match[1]), float(match[2])


def _miswritten(setting: str, typed: str | None, example: str) -> SettingError:
    return SettingError(setting, f'{setting} is "{(typed or "")[:60]}". Write it as in {example}.')
