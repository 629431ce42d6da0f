"""The title page, from options and a meeting.toml."""

import datetime
import os
from collections.abc import Sequence
from pathlib import Path

from tier4cli.base import text
from tier4cli.base.errors import Place, Problem, refuse
from tier4cli.inputs.settings import read_toml
from tier4cli.model.meeting import Meeting

MEETING_FILE = "meeting.toml"
_KEYS = ("title", "meeting", "date", "authors")


def meeting_from(path: Path | None, **options: str | datetime.date | Sequence[str] | None) -> Meeting:
    """The title page from any meeting.toml, and from the options, which outrank it."""
    values = (_read(path) if path else {}) | {name: option for name, option in options.items() if option}
    authors = values.get("authors", [])

    def line(value: object) -> str:
        return " ".join(text.printable(str(value or "")).split())

    return Meeting(
        date=line(values.get("date") or _today()),
        title=line(values.get("title")) or None,
        meeting=line(values.get("meeting")) or None,
        authors=tuple(map(line, authors if isinstance(authors, list | tuple) else [authors])),
    )


def _read(path: Path) -> dict[str, object]:
    file, document = read_toml(path)
    values = {text.key(name): value for name, value in document.items()}
    problems = []
    for name, value in values.items():
        parts = value if isinstance(value, list) and name == "authors" else [value]
        if name not in _KEYS:
            problems.append(f'"{name}" is not known here. The file may have {text.listed(_KEYS)}.')
        elif not all(isinstance(part, str | datetime.date) for part in parts):
            problems.append(f"{name} must be text. Put it in quotation marks.")
    refuse(Problem(Place(file.name), message) for message in problems)
    return values


def _today() -> datetime.date:
    """Today, unless SOURCE_DATE_EPOCH fixes the date, as it does for a reproducible build."""
    try:
        return datetime.datetime.fromtimestamp(int(os.environ["SOURCE_DATE_EPOCH"]), datetime.UTC).date()
    except (KeyError, ValueError, OverflowError, OSError):
        return datetime.date.today()
