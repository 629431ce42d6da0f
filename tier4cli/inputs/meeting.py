"""A meeting.toml: the title page, which options outrank, the author's own words, and the year advised on."""

import datetime
import os
import re
from collections.abc import Sequence
from pathlib import Path

from tier4cli.base import text
from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.inputs.formats import read_bytes
from tier4cli.inputs.formats.delimited import decode
from tier4cli.inputs.settings import read_toml
from tier4cli.inputs.values.years import parse_year
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import Stated, build_settings

MEETING_FILE = "meeting.toml"
_KEYS = ("title", "meeting", "date", "authors", "opening", "recommendations", "advice_year")
_LISTS = ("authors", "opening", "recommendations")


def meeting_from(path: Path | None, **options: str | datetime.date | Sequence[str] | None) -> Meeting:
    """The title page from any meeting.toml, and from the options, which outrank it."""
    values = (_read(path) if path else {}) | {name: option for name, option in options.items() if option}
    authors = values.get("authors", [])
    return Meeting(
        date=text.one_line(values.get("date") or _today()),
        title=text.one_line(values.get("title")) or None,
        meeting=text.one_line(values.get("meeting")) or None,
        authors=tuple(map(text.one_line, authors if isinstance(authors, list | tuple) else [authors])),
        opening=_paragraphs(values.get("opening", [])),
        recommendations=_paragraphs(values.get("recommendations", [])),
    )


def _paragraphs(value: object) -> tuple[str, ...]:
    """The paragraphs of a text, or of a list of texts. A blank line starts a paragraph."""
    parts = value if isinstance(value, list | tuple) else [value]
    paragraphs = (paragraph for part in parts for paragraph in re.split(r"\n\s*\n", str(part)))
    return tuple(filter(None, map(text.one_line, paragraphs)))


def advice_year_in(path: Path | None) -> Stated | None:
    """The year that a meeting.toml gives for all stocks. Raises `InputError`, unless the fault cannot touch that."""
    if path is None:
        return None
    try:
        file, document = read_toml(path)
    except InputError:
        if "adviceyear" in text.key(read_bytes(path, may_be_empty=True).decode("latin-1")):
            raise
        return None
    if (typed := _by_key(document).get("advice_year")) is None:
        return None
    year = parse_year(typed) if isinstance(typed, str) else None
    stated = Stated(year or typed, Place(file.name))
    build_settings({"advice_year": stated})
    return stated


def without_advice_year(data: bytes) -> bytes:
    """A meeting.toml for the next year, which must not advise on this one's again."""
    lines = decode(data, Place(MEETING_FILE)).splitlines(keepends=True)
    others = [
        line for line in lines if text.key(line.partition("=")[0]) != "adviceyear" or line.startswith("#")
    ]
    return data if others == lines else "".join(others).encode()


def _by_key(document: dict[str, object]) -> dict[str, object]:
    known = {text.key(name): name for name in _KEYS}
    return {known.get(text.key(name), text.key(name)): value for name, value in document.items()}


def _read(path: Path) -> dict[str, object]:
    file, document = read_toml(path)
    values = _by_key(document)
    problems = []
    for name, value in values.items():
        parts = value if isinstance(value, list) and name in _LISTS else [value]
        if name not in _KEYS:
            problems.append(f'"{name}" is not known here. The file may have {text.listed(_KEYS)}.')
        elif name != "advice_year" and not all(isinstance(part, str | datetime.date) for part in parts):
            problems.append(f"{name} must be text. Put it in quotation marks.")
    refuse(Problem(Place(file.name), message) for message in problems)
    return values


def _today() -> datetime.date:
    """Today, unless SOURCE_DATE_EPOCH fixes the date, as it does for a reproducible build."""
    try:
        return datetime.datetime.fromtimestamp(int(os.environ["SOURCE_DATE_EPOCH"]), datetime.UTC).date()
    except (KeyError, ValueError, OverflowError, OSError):
        return datetime.date.today()
