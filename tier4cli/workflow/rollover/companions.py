"""The files that lie with the stocks: which go on into next year's folder, and why the others do not."""

import os
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import printable
from tier4cli.inputs.decisions import RECORD_FILE
from tier4cli.inputs.formats import file_name, read_bytes
from tier4cli.inputs.layout.selection import clauses_of
from tier4cli.inputs.logbooks.request import located
from tier4cli.inputs.vocabulary import heads_species
from tier4cli.model.settings import Settings
from tier4cli.model.settings.logbook import FILE_SETTINGS, SAME
from tier4cli.model.stock import Stock
from tier4cli.report.formats import TEMPLATE_NAMES
from tier4cli.report.workbooks.next_year import Contents, Task
from tier4cli.workflow.sources import record_in_folder
from tier4cli.workflow.writing.names import PACK_FILES, RESULTS_FILE
from tier4cli.workflow.writing.outputs import is_same_file
from tier4cli.workflow.writing.ownership import is_own_table


class Folders(NamedTuple):
    """Last year's folder and next year's."""

    last: Path
    next: Path

    def copy(self, path: Path) -> dict[Path, bytes]:
        """A file's copy at the same place in next year's folder, unless that has such a file already."""
        new = self.next / os.path.relpath(path, self.last)
        try:
            return {} if new.exists() else {new: path.read_bytes()}
        except OSError as error:
            message = (
                f"It cannot be copied ({error.strerror}). Close it in other programs, and run this again."
            )
            raise InputError.at(Place(file_name(path)), message) from None


def record_carried(record: Path, folders: Folders) -> tuple[dict[Path, bytes], str | None]:
    """The record of decisions in next year's folder, under the name by which it is found; or what to do instead."""
    new = (folders.next / RECORD_FILE).with_suffix(record.suffix.lower())
    if not record.is_file():  # it was a DataFrame
        return {}, None
    data = read_bytes(record, may_be_empty=True)
    there = record_in_folder(folders.next)
    if not there:
        return {new: data}, None
    if read_bytes(there[0], may_be_empty=True) == data:
        return {}, None
    return (
        {},
        f"{there[0]} was left as it is, and differs from {record}. See that it has last year's decisions.",
    )


def templates(folders: Folders) -> dict[Path, bytes]:
    """Copies of loose templates, and of the whole of any subfolder with some, since they may use its other files."""
    paths = [folders.last / name for name in TEMPLATE_NAMES]
    for folder in filter(_has_templates, _entries(folders.last)):
        if not is_same_file(folder, folders.next):
            paths += sorted(path for path in folder.rglob("*") if not _is_hidden(path))
    return {new: data for path in paths if path.is_file() for new, data in folders.copy(path).items()}


def _has_templates(folder: Path) -> bool:
    is_results = os.path.isfile(folder / RESULTS_FILE)  # noqa: PTH113 (it cannot raise)
    return not is_results and any(os.path.isfile(folder / name) for name in TEMPLATE_NAMES)  # noqa: PTH113


def with_files_relinked(
    contents: Contents, stock: Stock, folders: Folders
) -> tuple[Contents, dict[Path, bytes]]:
    """A stock's contents with next year's names for its logbook and sizes, and the copies that those need."""
    copies: dict[Path, bytes] = {}
    tasks = list(contents.to_do)
    for setting in filter(contents.settings.states, FILE_SETTINGS):
        name, copy = _relinked(
            located(stock.stated[setting], folders.last), contents.settings[setting], folders
        )
        contents = contents.stating(**{setting: name})
        tasks.append(Task(f"Bring {name} up to date, or give this year's file as {setting}."))
        copies |= copy
    return replace(contents, to_do=[*tasks, *_species_task(stock.settings)]), copies


def _species_task(settings: Settings) -> Iterator[Task]:
    """The task of naming the logbook's species, if only `select` did so, which next year's workbook lacks."""
    species = _species_in(settings.reading.select)
    chosen = settings.logbook.logbook_select
    is_named = species in ("", settings.about.stock) or chosen == SAME or _species_in(chosen)
    if settings.states("logbook") and not is_named:
        yield Task(
            "If the logbook has several species, give logbook_select the one that select named.", species
        )


def _species_in(select: str | None) -> str:
    """The species or stocks that a `select` or a `logbook_select` names, as they were typed."""
    clauses = clauses_of(select)
    return ", ".join(clause.typed for clause in clauses if heads_species(clause.column))


def _relinked(path: Path, name: str, folders: Folders) -> tuple[str, dict[Path, bytes]]:
    """What next year's workbook should call a file that a setting names, with the copy that this needs.

    One that lies in last year's folder is copied, so that bringing it up to date leaves last year's as it was.
    """
    if Path(name).is_absolute():
        return name, {}
    if path.is_file() and path.resolve().is_relative_to(folders.last.resolve()):
        return Path(os.path.relpath(path, folders.last)).as_posix(), folders.copy(path)
    try:
        return Path(os.path.relpath(path.resolve(), folders.next.resolve())).as_posix(), {}
    except ValueError:  # on another drive
        return str(path.resolve()), {}


def toml_comments(path: Path) -> Iterator[str]:
    """A line for the account, if a stock's TOML file has comments, which are not carried over."""
    beside = path.with_suffix(".toml")
    if beside.is_file() and b"#" in beside.read_bytes():
        yield f"{printable(beside.name)}: its comments. Its settings are now in the workbook"


def left_behind(
    folders: Folders, used: Collection[Path], failed: Collection[Path], copies: Collection[Path]
) -> Iterator[str]:
    """Each entry of last year's folder that was neither rolled forward nor copied."""
    copied = {folders.last / new.relative_to(folders.next) for new in copies}

    def within(folder: Path) -> Iterator[str]:
        for path in _entries(folder):
            if any(path in copy.parents for copy in copied):
                yield from within(path)
            elif not (path in copied or path.resolve() in used or is_same_file(path, folders.next)):
                yield f"{file_name(path.relative_to(folders.last))}: {_why_left(path, folders, failed)}"

    return within(folders.last)


def _why_left(path: Path, folders: Folders, failed: Collection[Path]) -> str:
    if path.resolve() in failed:
        return "it could not be rolled forward; see above"
    if path.name in PACK_FILES or is_own_table(path) or os.path.isfile(path / RESULTS_FILE):  # noqa: PTH113
        return "last year's results"
    if (folders.next / path.relative_to(folders.last)).exists():
        return "the new folder has one already"
    return "a subfolder" if path.is_dir() else "no stock was read from it"


def _entries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not _is_hidden(path))


def _is_hidden(path: Path) -> bool:
    """Whether a file is hidden, or is one that Excel or Windows keeps for itself."""
    return path.name.startswith((".", "~$")) or path.name.casefold() in ("thumbs.db", "desktop.ini")
