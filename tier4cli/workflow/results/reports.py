"""What the results share: how a notebook shows one, and how its report is written."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning, InputError, Place
from tier4cli.report.document import Block, Document
from tier4cli.report.formats import FORMATS, Templates, render
from tier4cli.workflow.writing.names import with_endings
from tier4cli.workflow.writing.outputs import json_text

if TYPE_CHECKING:
    import pandas

    from tier4cli.report.papers.edition import Edition

Location: TypeAlias = str | PathLike[str]
DETAILS = ("brief", "full")


class Result(ABC):
    """What a command prints, and what the function behind it returns."""

    @property
    @abstractmethod
    def warnings(self) -> Sequence[CodedWarning]:
        """Every warning, each with a `code` and a `message`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @abstractmethod
    def summary(self) -> Iterable[Block]:
        """What the command shows in the terminal. Private to the package."""

    @abstractmethod
    def _main_table(self) -> "pandas.DataFrame": ...

    def _repr_html_(self) -> str:
        return frames.as_html(self, self._main_table())

    def _json(self) -> bytes:
        return json_text(self.to_dict()).encode()


def checked_formats(formats: str | Iterable[str]) -> list[str]:
    """The names of formats, from a list or from text such as "html,pdf". Raises `InputError` for any other."""
    typed = formats.split(",") if isinstance(formats, str) else formats
    names = list(dict.fromkeys(name.strip(" .").lower() for name in typed))
    if unknown := [name for name in names if name not in FORMATS]:
        message = (
            f'"{text.printable(unknown[0])}" is not a format of report. Give {text.listed(FORMATS, "or")}.'
        )
        raise InputError.at(Place("formats"), message)
    return names


def checked_detail(detail: str) -> str:
    """The name of a level of detail, in lower case. Raises `InputError` for any other."""
    name = text.one_line(detail).lower()
    if name not in DETAILS:
        raise InputError.at(
            Place("detail"), f'"{name}" is not a level of detail. Give {text.listed(DETAILS, "or")}.'
        )
    return name


def edition_of(templates: Location | None, detail: str) -> "Edition":
    """How a report is to be written. Raises `InputError` for an unknown detail, or a mistake in the user's words."""
    from tier4cli.report.papers.edition import Edition  # `--json` does not wait for Jinja
    from tier4cli.report.words import Words

    return Edition(Words(None if templates is None else Path(templates)), checked_detail(detail) == "full")


def report_files(
    document: Document, stem: Path, formats: str | Iterable[str], templates: Location | None
) -> dict[Path, bytes]:
    """A document in each format, by path."""
    own_templates = Templates(None if templates is None else Path(templates))
    return with_endings(stem, render(document, checked_formats(formats), own_templates))


def report_file(document: Document, path: Path, templates: Location | None) -> dict[Path, bytes]:
    """A document in the format that a file's ending names."""
    if path.suffix[1:].lower() not in FORMATS:
        endings = text.listed((f".{name}" for name in FORMATS), "or")
        raise InputError.at(Place(text.printable(str(path))), f"A report's name must end in {endings}.")
    (data,) = report_files(document, path, [path.suffix], templates).values()
    return {path: data}
