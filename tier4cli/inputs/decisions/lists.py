"""The two cells of the record that hold lists: Settings, and Scale. Each is written and read here."""

import re
from collections.abc import Mapping

from tier4cli.base.declarations import shown
from tier4cli.base.errors import InputError, Place
from tier4cli.model.settings import build_settings, setting_name, state

_NEXT_SETTING = re.compile(r"[;\n]\s*(?=([\w .-]+)=)")
_SERIES = re.compile(r"(\w+):((?: \d{4}=\d+(?:\.\d+)?(?:e[-+]\d+)?)*)")


def settings_cell(settings: Mapping[str, object]) -> str:
    """Settings as in `index_trigger=1.26; through=2022`."""
    return "; ".join(f"{name}={'off' if value is None else shown(value)}" for name, value in settings.items())


def settings_in(cell: str, place: Place) -> dict[str, object]:
    """The settings in a cell. A value may have semicolons of its own, as `select` does. Raises `InputError`."""
    starts = [found for found in _NEXT_SETTING.finditer(cell) if setting_name(found[1])]
    firsts, ends = [0, *(found.end() for found in starts)], [*(found.start() for found in starts), len(cell)]
    pairs = [cell[first:end].strip("; ").partition("=") for first, end in zip(firsts, ends, strict=True)]
    if not all(equals for _, equals, _ in pairs):
        message = f'Settings is "{cell[:40]}". Write name=value; name=value. Other words go under Reason.'
        raise InputError.at(place, message)
    return dict(
        build_settings(state({name.strip(): value.strip() for name, _, value in pairs}, place)).values
    )


def scale_cell(scale: Mapping[str, Mapping[int, float]]) -> str:
    """Series as in `cpue: 2021=1.0732 2022=0.98114`."""
    return "; ".join(
        " ".join([f"{name}:", *(f"{year}={value:.5g}" for year, value in by_year.items())])
        for name, by_year in scale.items()
    )


def scale_in(cell: str, place: Place) -> dict[str, dict[int, float]]:
    """The series in a cell. Raises `InputError` if it is not as it was written."""
    scale = {}
    for part in cell.split(";"):
        series = _SERIES.fullmatch(part.strip())
        if series is None:
            raise InputError.at(
                place, "Scale is not as tier4 decide wrote it. Put it back, or clear the cell."
            )
        pairs = (pair.split("=") for pair in series[2].split())
        scale[series[1]] = {int(year): float(value) for year, value in pairs}
    return scale
