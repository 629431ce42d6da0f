"""A `tier4` command as a line to paste into the user's shell, whatever its names contain."""

import os
import re
import shlex

VERBATIM = "--%"
"""PowerShell expands nothing after this word. Command Prompt passes it on, and `tier4` passes over it."""

_NEEDS_NO_QUOTES = re.compile(r"[\w.:/\\=][\w.:/\\=-]*|--[a-z-]+")
_SPECIAL_TO_POWERSHELL = re.compile(r'[$`"“”„%]|\\$|^$')
"""What PowerShell would alter even between double quotation marks, on its way to a program."""


def shell_line(*words: object) -> str:
    """A command, or some of its arguments, quoted so that no part of a name is expanded or run.

    On Windows, one line serves both Command Prompt and PowerShell. Elsewhere, and in Git Bash, it is for sh.
    """
    arguments = [_as_argument(word) for word in words]
    if os.name == "nt" and "MSYSTEM" not in os.environ:
        return windows_line(arguments)
    return shlex.join(arguments)


def _as_argument(word: object) -> str:
    """A word as text, with a folder in front of any path that could be taken for an option."""
    if isinstance(word, os.PathLike) and str(word).startswith("-"):
        return f".{os.sep}{word}"
    return str(word)


def windows_line(arguments: list[str]) -> str:
    """The line for Command Prompt and PowerShell. Neither can take a line break, so that becomes a space."""
    words: list[str] = []
    for argument in arguments:
        if _SPECIAL_TO_POWERSHELL.search(argument) and VERBATIM not in words:
            words.append(VERBATIM)
        words.append(_quoted(" ".join(argument.splitlines())))
    return " ".join(words)


def _quoted(argument: str) -> str:
    """An argument in double quotation marks, which close around each `%` so that `%NAME%` names no variable."""
    if _NEEDS_NO_QUOTES.fullmatch(argument):
        return argument
    return "%".join(_enclosed(part) if part else "" for part in argument.split("%")) or '""'


def _enclosed(part: str) -> str:
    """Windows reads `""` as a quotation mark, and halves the backslashes that come before any such mark."""
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""')
    return f'"{escaped}"'
