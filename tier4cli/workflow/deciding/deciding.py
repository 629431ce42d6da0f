"""Record a ruling: assess, draft its rows and write them, while no other run does the same."""

import hashlib
import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tier4cli.advice.batch import Batch
from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import one_line
from tier4cli.inputs.decisions import RECORD_FILE
from tier4cli.inputs.formats import file_name, is_text, read_bytes
from tier4cli.workflow.deciding.amendment import Amendment
from tier4cli.workflow.deciding.proposal import propose
from tier4cli.workflow.deciding.record_file import with_entries
from tier4cli.workflow.deciding.ruling import Ruling, refusal
from tier4cli.workflow.results.decided import Decided
from tier4cli.workflow.writing.locking import locked
from tier4cli.workflow.writing.replacing import (
    check_free,
    finish_interrupted,
    naming,
    replace_all,
    sole_writer,
)

if TYPE_CHECKING:
    from tier4cli.workflow.project import Project

_LOCK_FILE = ".tier4-deciding"


@contextmanager
def drafting(project: "Project", ruling: Ruling) -> Iterator[Decided]:
    """The rows of a ruling, which are written when the block ends without an error."""
    path = record_path(project)
    with _held(path) as notices:
        data = _contents(path)
        batch = project.before_first_decision().assess().batch
        decided = _drafted(project, batch, ruling, data, notices)
        yield decided
        if decided.amendment:
            _replace(path, data, decided.amendment.after, {file.sha256 for file in batch.record.files})


def draft(project: "Project", batch: Batch, ruling: Ruling) -> Decided:
    """The rows that a ruling would write, given a run that has been assessed. Raises `InputError`."""
    return _drafted(project, batch, ruling, _contents(record_path(project)), ())


def undo(amendment: Amendment, names: Collection[str]) -> None:
    """Take back what was written for these stocks and their group, and nothing else. Raises `InputError`."""
    with _held(amendment.path):
        data = _contents(amendment.path)
        restored = amendment.taken_back(data, names)
        _replace(amendment.path, data, None if amendment.is_new_file and not restored else restored)


def _drafted(
    project: "Project", batch: Batch, ruling: Ruling, data: bytes, notices: Sequence[str]
) -> Decided:
    path, meeting = record_path(project), ruling.meeting or project.meeting().meeting
    in_full = replace(ruling, reason=one_line(ruling.reason) or None, meeting=one_line(meeting) or None)
    proposal = propose(batch, in_full)
    amendment = None
    if proposal.entries:
        amendment = Amendment(path, data, with_entries(data, path, proposal.entries), not path.exists())
    return Decided(path, proposal, batch.failed if ruling.rest else (), notices, amendment)


@contextmanager
def _held(path: Path) -> Iterator[list[str]]:
    """Hold a record against other runs. It gives notice of any killed run that was mended first."""
    folder = path.resolve().parent
    with naming(path), locked(folder, _LOCK_FILE):
        notices = finish_interrupted(folder)
        _check_closed(path)
        yield notices


def _replace(path: Path, old: bytes, new: bytes | None, as_assessed: Collection[str] = ()) -> None:
    """Write a record, or with None remove it, unless it differs from `old` or from those checksums."""
    target = path.resolve()  # a link is to stay a link
    with sole_writer(target.parent):
        check_free([target])
        if _contents(path) != old or not set(as_assessed) <= {hashlib.sha256(old).hexdigest()}:
            message = "This file was saved while tier4 worked on it, so it was left as it is. Run this again."
            raise InputError.at(Place(file_name(path)), message)
        if new is None:
            target.unlink()
        else:
            replace_all({target: new})


def record_path(project: "Project") -> Path:
    """The file that a project's decisions go in, which need not be there yet. Raises `InputError`."""
    records, folders = project.sources.records(), project.sources.folders
    if len(records) > 1 or (not records and len(folders) > 1):
        raise refusal("The stocks are in several folders. Name the record to add to, with --decisions.")
    path = records[0] if records else Path(*folders, RECORD_FILE)
    if not isinstance(path, Path):
        raise refusal("The decisions were given as a DataFrame. To add to them, give the path of a CSV file.")
    if not is_text(path):
        message = "Rows are added only to a text file, since a workbook would lose its formats. Keep the record as CSV."
        raise InputError.at(Place(file_name(path)), message)
    if not os.path.isdir(path.parent):  # noqa: PTH112 (it cannot raise)
        raise InputError.at(Place(file_name(path.parent)), "There is no such folder. Check its name.")
    return path


def _contents(path: Path) -> bytes:
    return read_bytes(path, may_be_empty=True) if os.path.lexists(path) else b""


def _check_closed(path: Path) -> None:
    """Refuse a file that a spreadsheet has open without locking it, since its next save would drop the new rows."""
    for marker in (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")):
        if os.path.lexists(marker):
            raise InputError.at(
                Place(file_name(path)),
                f"This file is open in Excel or LibreOffice, so it was left as it is. Close it and run this again. If "
                f"it is closed, delete {marker.name}.",
            )
