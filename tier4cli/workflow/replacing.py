"""Put a set of files in place: all of them or none, even if another program has one open."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import takewhile
from pathlib import Path

from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.inputs.formats import file_name

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75)
"""Seconds between tries. A virus scanner or a sync program lets go within these, and Excel does not."""


def replace_all(files: Mapping[Path, bytes]) -> None:
    """Each is written beside its place first, and each old file is kept until the last new one is in."""
    old = [path for path in files if os.path.exists(path)]  # noqa: PTH110 (it cannot raise)
    _check_free(old)
    drafts, copies = _beside(files, "part"), _beside(old, "old")
    new_folders = {folder for path in files for folder in takewhile(_is_missing, path.parents)}
    placed: list[Path] = []
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(files[path])
            if path in copies:
                _copy(path, copies[path])
        for path, draft in drafts.items():
            placed.append(path)  # first, since Ctrl-C may come between any two lines
            _patiently(partial(draft.replace, path))
    except BaseException as error:  # Ctrl-C too
        stranded = _put_back([path for path in placed if not drafts[path].exists()], copies)
        refuse([*([_unwritable(path, error)] if isinstance(error, OSError) else []), *stranded])
        raise
    finally:
        for spare in (*drafts.values(), *copies.values()):
            with suppress(OSError):
                spare.unlink()
        for folder in sorted(new_folders, reverse=True):
            with suppress(OSError):
                folder.rmdir()  # only if it was made for nothing


def _beside(paths: Iterable[Path], ending: str) -> dict[Path, Path]:
    return {path: path.with_name(f".tier4-{os.getpid()}-{at}.{ending}") for at, path in enumerate(paths)}


def _is_missing(folder: Path) -> bool:
    return not os.path.lexists(folder)


def _copy(path: Path, copy: Path) -> None:
    shutil.copyfile(path, copy)
    with suppress(OSError):  # some network drives keep no times
        shutil.copystat(path, copy)


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _check_free(paths: list[Path]) -> None:
    """Names every file that is held, so that one trip closes them all."""
    held: dict[Path, OSError] = {}
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        held = {path: error for path in paths if (error := _obstacle(path))}
        if not any(isinstance(error, PermissionError) for error in held.values()):
            break
    if held:
        raise InputError(_unwritable(path, error) for path, error in held.items())


def _obstacle(path: Path) -> OSError | None:
    try:
        path.open("ab").close()  # Excel and Word let nobody else write
        if os.name == "nt":
            path.rename(path)  # a viewer may allow that, and still not let it be replaced
    except OSError as error:
        return error
    return None


def _put_back(paths: list[Path], copies: dict[Path, Path]) -> list[Problem]:
    """A copy that cannot go back is taken out of `copies`, and so stays on the disk."""
    stranded = []
    for path in paths:
        copy = copies.pop(path, None)
        try:
            _patiently(partial(copy.replace, path) if copy else path.unlink)
        except OSError:
            remedy = f"rename {copy.name}, beside it, to take its place" if copy else "delete it"
            message = (
                f"This file is from the run that failed, and could not be taken back. Close it, and {remedy}."
            )
            stranded.append(Problem(Place(file_name(path)), message))
    return stranded


def _unwritable(path: Path, error: OSError) -> Problem:
    if isinstance(error, FileExistsError | NotADirectoryError):
        remedy = "A file stands where its folder should be. Write somewhere else."
    elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (it cannot raise)
        remedy = "If it is open in Excel, Word or a PDF viewer, close it and run this again."
    else:
        remedy = "Write somewhere else, with room and where you may write."
    message = f"It cannot be written ({error.strerror}), so the outputs were left as they were. {remedy}"
    return Problem(Place(file_name(path)), message)
