"""What users are told: a problem stops a result, and a warning qualifies one."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import NamedTuple, Self

MOST_LINES = 18
"""The most lines that one error takes, however many problems it has."""
_MOST_ALIKE = 3
"""More problems than this with the same words have one cause, which the first ones show."""
_PARTICULARS = re.compile(r'"[^"]*"|\b[A-Z]{0,3}\d[\d,.]*')


@dataclass(frozen=True)
class Place:
    """Where something was read: a file, with any sheet and cell; or the command line; or a Python argument."""

    file: str
    sheet: str = ""
    cell: str = ""

    @property
    def is_typed(self) -> bool:
        """Whether it was given for this run alone, on the command line or from Python, and not in a file."""
        return self in (COMMAND_LINE, SETTINGS_ARGUMENT)

    @property
    def page(self) -> str:
        """The file and sheet, without the cell."""
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file

    @property
    def local(self) -> "Place":
        """The place without the file's folder, which is no business of a paper's readers."""
        return replace(self, file=PurePath(self.file).name)

    def naming(self, heading: str) -> str:
        """A column, as a message refers to it."""
        return f'"{heading}" ({self.sheet + "!" if self.sheet else ""}{self.cell})'

    def __str__(self) -> str:
        return f"{self.page}, {self.cell}" if self.cell else self.page


COMMAND_LINE = Place("command line")
SETTINGS_ARGUMENT = Place("settings")


@dataclass(frozen=True)
class Problem:
    """One fault in the input. The message gives the cause, then the remedy."""

    place: Place
    message: str
    setting: str | None = None
    """The setting that is at fault, if one is."""


class CodedWarning(NamedTuple):
    """A warning. The code is stable between releases; the message is for people."""

    code: str
    message: str


class Note(NamedTuple):
    """A finding that needs no decision, in a form that lets a paper give it once for many stocks."""

    general: str
    particular: str
    """The few words that differ from stock to stock."""


class Caveat(CodedWarning):
    """A warning that the meeting should hear, and not only whoever prepares the files.

    Its message is the `finding`, which names no setting or cell, and then any `remedy` for the operator. A paper
    gives the one in its body and the other in its appendix.
    """

    finding: str
    remedy: str
    note: Note | None

    def __new__(cls, code: str, finding: str, remedy: str = "", note: Note | None = None) -> Self:
        caveat = super().__new__(cls, code, f"{finding} {remedy}".strip())
        caveat.finding, caveat.remedy, caveat.note = finding, remedy, note
        return caveat


class UnusedSetting(CodedWarning):
    """The warning that some `settings` had no effect."""

    settings: frozenset[str]

    @classmethod
    def about(cls, settings: Iterable[str], message: str) -> Self:
        """`settings` are those that had no effect, and any that made it so."""
        warning = cls("unused-setting", message)
        warning.settings = frozenset(settings)
        return warning


class SettingError(Exception):
    """A setting that cannot be used with the others, or with these data. Or "lengths", if they are at fault."""

    def __init__(self, setting: str, message: str) -> None:
        super().__init__(setting, message)
        self.setting, self.message = setting, message


class InputError(Exception):
    """The input cannot be used.

    `str(error)` lists the problems by file and sheet, each with its cause and remedy, and is kept short.
    `problems` has them all, each with a `place` and a `message`.
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    @classmethod
    def at(cls, place: Place, message: str, setting: str | None = None) -> "InputError":
        """An error with one problem."""
        return cls([Problem(place, message, setting)])

    def __str__(self) -> str:
        pages: dict[str, list[Problem]] = {}
        for problem in self.problems:
            pages.setdefault(problem.place.page, []).append(problem)
        room = max(MOST_LINES // max(len(pages), 1), 3)
        lines = [line for page, problems in pages.items() for line in _listing(page, problems, room)]
        return "\n".join(lines if len(lines) <= MOST_LINES else [*lines[: MOST_LINES - 1], "...and more."])


def _listing(page: str, problems: list[Problem], room: int) -> Iterator[str]:
    """The lines for one sheet's problems, which take no more than `room`."""
    yield f"{page}: {len(problems):,} problem{'s' if len(problems) > 1 else ''}"
    shown = problems if len(problems) < room else _first_of_each_cause(problems, room - 2)
    for problem in shown:
        yield f"  {problem.place.cell}  {problem.message}" if problem.place.cell else f"  {problem.message}"
    if len(shown) < len(problems):
        yield f"  ...and {len(problems) - len(shown):,} more."


def _first_of_each_cause(problems: list[Problem], most: int) -> list[Problem]:
    """The first problem of each cause, then the second of each, and so on while there is room."""
    seen: Counter[str] = Counter()
    rank_in_cause = {}
    for problem in problems:
        cause = gist(problem.message)
        seen[cause] += 1
        if seen[cause] <= _MOST_ALIKE:
            rank_in_cause[problem] = seen[cause]
    chosen = set(sorted(rank_in_cause, key=rank_in_cause.__getitem__)[:most])
    return [problem for problem in rank_in_cause if problem in chosen]


def gist(message: str) -> str:
    """A message without its figures, addresses and quotations, so that messages with one cause are equal."""
    return _PARTICULARS.sub("", message)


@contextmanager
def placing_errors(place_of: Callable[[str], Place]) -> Iterator[None]:
    """Turn a `SettingError` into an `InputError` at the place where that setting was given."""
    try:
        yield
    except SettingError as error:
        raise InputError.at(place_of(error.setting), error.message, error.setting) from None


def refuse(problems: Iterable[Problem]) -> None:
    """Raise all of these problems at once, if there are any."""
    if listed := list(problems):
        raise InputError(listed)


def internal_error(error: Exception) -> str:
    """The message for an error that no check foresaw."""
    return (
        f"tier4 stopped on a fault of its own ({type(error).__name__}: {error}). Your files are unchanged. "
        "Please report it, with the command and the files."
    )
