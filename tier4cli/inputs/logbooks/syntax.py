"""The settings of a logbook that hold a list. Each function raises `SettingError` with an example."""

import re

from tier4cli.base.errors import SettingError
from tier4cli.inputs.values import numbers

_NUMBER = r"\d+(?:\.\d+)?"
_TWO_NUMBERS = re.compile(rf"({_NUMBER})\s*(?:m|kg)?\s*(?:[-‐-―−,;]|to|and|\.\.)\s*({_NUMBER})\s*(?:m|kg)?")
_OUTSIDE_BRACKETS = r"(?![^()]*\))"


def names_in(typed: str | None) -> list[str]:
    """Vessel, Depth. R's Vessel + Depth will do."""
    return [name.strip() for name in re.split(rf"[,;+]{_OUTSIDE_BRACKETS}", typed or "") if name.strip()]


def pairs_in(typed: str | None) -> list[tuple[str, str]]:
    """Zone:Month, Zone:Depth."""
    pairs = [[name.strip() for name in re.split(r"[:*×]", part)] for part in names_in(typed)]
    if any(len(pair) != 2 or not all(pair) for pair in pairs):
        raise _miswritten("interactions", typed, "Zone:Month, Zone:Depth")
    return [(one, other) for one, other in pairs]


def sizes_in(typed: str | None, setting: str, example: str) -> list[tuple[str, float]]:
    """Names, each with a positive number: 'Depth: 25; Temperature: 2'. A comma will do before a name."""
    sizes = []
    for part in filter(str.strip, re.split(r";|,(?=[^,;]*:)", typed or "")):
        name, _, figure = part.rpartition(":")
        number = numbers.parse(figure.strip(), numbers.POINT)
        if not (name.strip() and number and 1e-9 < number.value < 1e15):
            raise _miswritten(setting, typed, example)
        sizes.append((name.strip(), number.value))
    return sizes


def bounds_in(typed: str | None, setting: str, example: str) -> tuple[float, float] | None:
    """Two numbers, the lower first."""
    if typed is None:
        return None
    if not (match := _TWO_NUMBERS.fullmatch(typed)) or float(match[1]) >= float(match[2]):
        raise _miswritten(setting, typed, f"{example}, with the lower first")
    return float(match[1]), float(match[2])


def _miswritten(setting: str, typed: str | None, example: str) -> SettingError:
    return SettingError(setting, f'{setting} is "{(typed or "")[:60]}". Write it as in {example}.')
