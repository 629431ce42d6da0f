"""Write outputs without losing anybody's work: an input, another's file, or edits to one of ours."""

import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.inputs.formats import file_name, read_bytes
from tier4cli.report.formats import FORMATS, FileWithNotices
from tier4cli.workflow.writing.ownership import Ownership, ownership_of, sealed
from tier4cli.workflow.writing.replacing import check_free, folder_of, replace_all, sole_writer


@dataclass(frozen=True)
class Written:
    """What was written, as `paths`; and `notices` of anything else that was done, such as moving a file aside."""

    paths: tuple[Path, ...]
    notices: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([*(f"Wrote {path}" for path in self.paths), *self.notices])

    def __repr__(self) -> str:
        return str(self)

    def noting(self, *notices: str) -> "Written":
        return replace(self, notices=(*self.notices, *notices))


@dataclass(frozen=True)
class Archive:
    """Copies of earlier outputs, by the paths where they are to be kept, and what to tell the user of them."""

    copies: Mapping[Path, bytes]
    notices: tuple[str, ...] = ()


def json_text(record: object) -> str:
    """A result as it is printed and stored."""
    return json.dumps(record, indent=1, allow_nan=False) + "\n"


def write_outputs(
    files: Mapping[Path, bytes], inputs: Iterable[Path] = (), archive: Callable[[], Archive] | None = None
) -> Written:
    """Write all of these outputs, or raise `InputError` and write none.

    An earlier output is replaced, but if it was edited it is first moved aside. `archive` says which others to keep.
    Files are judged only after all waiting, since they may be saved meanwhile.
    """
    with sole_writer(folder_of(files)) as notices:
        check_free(files)
        edited = _edited_among(files, inputs)
        archived = archive() if archive else Archive({})
        aside = {path: _free_name(path) for path in edited}
        kept = {aside[path]: data for path, data in edited.items()}
        replace_all({**archived.copies, **kept, **{path: sealed(path, data) for path, data in files.items()}})
    notices += [
        f"{path} had been edited, so it was moved aside to {moved.name}." for path, moved in aside.items()
    ]
    for path, data in files.items():
        if isinstance(data, FileWithNotices):
            notices += [f"{path}: {notice}" for notice in data.notices]
    notices += [f"Not updated, and from an earlier run: {path}" for path in _in_other_formats(files)]
    return Written(tuple(files), (*notices, *archived.notices))


def write_new(files: Mapping[Path, bytes]) -> Written:
    """Write files for the user to fill in. Raises `InputError`, and writes none, if any is there already."""
    with sole_writer(folder_of(files)) as notices:
        message = " ".join([*notices, "This file already exists, and was left as it is. Give another name."])
        refuse(Problem(_place(path), message) for path in files if os.path.lexists(path))
        replace_all(files)
    return Written(tuple(files), tuple(notices))


def _edited_among(paths: Collection[Path], inputs: Iterable[Path]) -> dict[Path, bytes]:
    """The contents of each output that was edited. Raises `InputError` if any path holds what is not an output."""
    read = list(inputs)
    edited, problems = {}, []
    for path in filter(os.path.isfile, paths):
        if any(is_same_file(path, source) for source in read):
            problems.append(Problem(_place(path), "This is one of the inputs. Write somewhere else."))
            continue
        data = read_bytes(path, may_be_empty=True)
        match ownership_of(path, data):
            case Ownership.EDITED:
                edited[path] = data
            case Ownership.FOREIGN:
                message = (
                    "tier4 did not write this file, so it was left as it is, and nothing was written. Rename it, "
                    "or write somewhere else."
                )
                problems.append(Problem(_place(path), message))
    refuse(problems)
    return edited


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths are one file or folder.

    Some network and cloud drives give every file the number 0, and there only the paths can tell.
    """
    try:
        first, second = one.stat(), other.stat()
    except (OSError, ValueError):
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second)
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()


def _free_name(path: Path) -> Path:
    """Where an edited output goes: `paper (edited).docx`, then `paper (edited 2).docx`, and so on."""
    labels = ("edited" if number == 1 else f"edited {number}" for number in count(1))
    names = (path.with_stem(f"{path.stem} ({label})") for label in labels)
    return next(name for name in names if not os.path.lexists(name))


def _in_other_formats(written: Collection[Path]) -> Sequence[Path]:
    """Our earlier reports that have the name of one just written, and now say something else."""
    reports = [path for path in written if path.suffix[1:] in FORMATS]
    namesakes = dict.fromkeys(path.with_suffix(f".{ending}") for path in reports for ending in FORMATS)
    return [path for path in namesakes if path not in written and _is_output(path)]


def _is_output(path: Path) -> bool:
    try:
        return ownership_of(path, read_bytes(path)) is not Ownership.FOREIGN
    except InputError:
        return False


def _place(path: Path) -> Place:
    return Place(file_name(path))
