"""A `tier4` command as a line to paste into the user's shell, whatever its names contain."""

import os
import re
import shlex

_NEEDS_NO_QUOTES = re.compile(r"[\w.:/\\=][\w.:/\\=-]*|--[a-z-]+")
_ALTERED_IN_QUOTES = re.compile(
    r"""[$`"“”„\n\r]
    | %(?!\ |\Z)   # it may open a variable's name
    | \\\Z         # it would cancel the closing quotation mark
    | <(?=U\+)     # it would be taken for the start of a code
    """,
    re.VERBOSE,
)
"""What Command Prompt or PowerShell would alter even between double quotation marks."""
_CODES = {character: f"<U+{ord(character):04X}>" for character in '$`"“”„\n\r%\\<'}
_CHARACTERS = {code: character for character, code in _CODES.items()}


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
    """The line for Command Prompt and PowerShell, with a code such as `<U+0024>` for each character they would alter.

    The two share no way to escape a character, and from version 7.3 PowerShell's `--%` passes on quotation marks
    and splits at every space. So it is `tier4` that restores them, with `decoded`. No Windows file has `<` in its name.
    """
    return " ".join(map(_quoted, arguments))


def _quoted(argument: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(argument):
        return argument
    coded = _ALTERED_IN_QUOTES.sub(lambda match: _CODES[match[0]], argument)
    return f'"{coded}"'


def decoded(argument: str) -> str:
    """An argument with the characters that `windows_line` gave as codes. Any other code is left as it is."""
    return re.sub(r"<U\+\w{4}>", lambda match: _CHARACTERS.get(match[0], match[0]), argument)
