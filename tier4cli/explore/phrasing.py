"""Messages as the page gives them. Those of the commands name settings and options, where the page has controls."""

import re
from collections.abc import Mapping
from pathlib import PurePath

from tier4cli.base import text
from tier4cli.base.errors import InputError
from tier4cli.model.settings import declarations

_MOST_MESSAGES = 3
_NAME = re.compile(
    r"""(?P<quoted>"[^"]*")
    | --set\ (?:[\w-]+\.)?(?P<set>\w+)=\w+
    | (?P<option>--[a-z]+(?:-[a-z]+)*)
    | (?<![\w./\\])(?P<setting>[a-z]+(?:_[a-z0-9]+)+)(?!\w|\.\w)
    """,
    re.VERBOSE,
)
"""A setting's name or an option. What is in quotation marks is the user's own text."""


def label_of(setting: str) -> str:
    """What a setting's control is called."""
    return text.capitalised(declarations()[setting].label)


def of_controls(message: str) -> str:
    """A message about a what-if, with each setting and option named as its control is."""

    def renamed(match: re.Match[str]) -> str:
        setting = (
            match["set"] or match["setting"] or (match["option"] or "").removeprefix("--").replace("-", "_")
        )
        if setting in declarations():
            return f"“{label_of(setting)}”"
        return "the controls" if match["option"] == "--set" else match[0]

    return _NAME.sub(renamed, message)


def of_fields(message: str, fields: Mapping[str, str]) -> str:
    """A message about a decision, with each option named as its field is. `fields` are their labels, by option."""

    def renamed(match: re.Match[str]) -> str:
        if match["set"]:
            return f"{match['set']} in the stock's settings"
        if match["option"] in fields:
            return f"“{fields[match['option']]}”"
        return "the stocks' settings" if match["option"] == "--set" else match[0]

    return _NAME.sub(renamed, message)


def in_a_line(error: InputError) -> str:
    """An error's first few messages, each after the name of any file that it is about."""
    said = (
        f"{problem.place}: {problem.message}" if PurePath(problem.place.file).suffix else problem.message
        for problem in error.problems[:_MOST_MESSAGES]
    )
    return " ".join(dict.fromkeys(said))
