"""Put a set of files in place: all of them or none, even if one is open elsewhere or the run is stopped.

The new files, and copies of the old, are first written to a hidden folder. Only then are the new ones renamed into
place. If one cannot be, the old ones go back. If the run is killed part way, the next one finishes the renaming.
"""

import os
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import takewhile
from pathlib import Path

from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.inputs.formats import file_name
from tier4cli.workflow.writing.locking import locked

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75)
"""Seconds between tries. A virus scanner or a sync program lets go within these, and Excel does not."""
_STOPPING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class _Staging:
    """The hidden folder in which the files for another are made ready."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / ".tier4-writing"
        self.ready = self.path / "ready"
        """A file that is there from when every draft is whole. Without it, no output has been touched."""

    def draft_of(self, target: Path) -> Path:
        return self.path / "new" / target.relative_to(self.folder)

    def copy_of(self, target: Path) -> Path:
        return self.path / "old" / target.relative_to(self.folder)

    def waiting(self) -> list[Path]:
        """The targets whose drafts are whole, and not yet in place."""
        drafts = self.path / "new"
        found = sorted(drafts.rglob("*")) if self.ready.exists() else []
        return [self.folder / draft.relative_to(drafts) for draft in found if draft.is_file()]

    def remove(self) -> None:
        self.ready.unlink(missing_ok=True)
        shutil.rmtree(self.path, ignore_errors=True)


@contextmanager
def sole_writer(folder: Path) -> Iterator[list[str]]:
    """Hold a folder against other runs, so that what is found there stays true until it is replaced.

    It gives notice of any killed run that was mended first. Raises `InputError`.
    """
    new_folders = list(takewhile(_is_missing, (folder, *folder.parents)))
    try:
        with naming(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with _signals_deferred(), locked(folder):
                yield _notices_of(_finish(_Staging(folder)), folder)
    finally:
        _remove_if_empty(new_folders)


def replace_all(files: Mapping[Path, bytes]) -> None:
    """Write files in or beneath a folder, as its `sole_writer`. Raises `InputError`, with none of them changed."""
    new_folders = {parent for path in files for parent in takewhile(_is_missing, path.parents)}
    try:
        _replace(files, _Staging(folder_of(files)))
    finally:
        _remove_if_empty(new_folders)


def finish_interrupted(folder: Path) -> list[str]:
    """Mend a folder in which a run was killed as it wrote, and say what was done. It is quick if none was."""
    if not os.path.isdir(_Staging(folder).path):  # noqa: PTH112 (it cannot raise)
        return []
    with sole_writer(folder) as notices:
        return notices


def _notices_of(finished: list[Path], folder: Path) -> list[str]:
    if not finished:
        return []
    names = ", ".join(file_name(path.relative_to(folder)) for path in finished)
    return [
        f"A run was stopped while it wrote to {folder}. The rest of its outputs were put in place: {names}."
    ]


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def folder_of(files: Mapping[Path, bytes]) -> Path:
    """The folder that all these files are in or beneath."""
    return min((path.parent for path in files), key=lambda folder: len(folder.parts))


def _replace(files: Mapping[Path, bytes], staging: _Staging) -> None:
    begun: list[Path] = []
    try:
        for target, data in files.items():
            with naming(target):
                _stage(target, data, staging)
        staging.ready.touch()
        for target in files:
            begun.append(target)  # first, since an error may come between any two lines
            _place(target, staging)
    except BaseException as error:
        placed = [target for target in begun if not staging.draft_of(target).exists()]
        if stranded := _put_back(placed, staging):
            raise InputError(
                [*(error.problems if isinstance(error, InputError) else ()), *stranded]
            ) from None
        raise
    finally:
        staging.remove()


def _stage(target: Path, data: bytes, staging: _Staging) -> None:
    draft, copy = staging.draft_of(target), staging.copy_of(target)
    for path in (draft, copy):
        path.parent.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(data)
    if target.exists():
        shutil.copyfile(target, copy)
        with suppress(OSError):  # some network drives keep no times
            shutil.copystat(target, copy)


def _place(target: Path, staging: _Staging) -> None:
    """Rename a draft. Its folder is made only at this point, since an empty one could be taken for an archive."""
    with naming(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        _patiently(partial(staging.draft_of(target).replace, target))


def _finish(staging: _Staging) -> list[Path]:
    """Rename the drafts that a killed run left, but over no file that has changed since. Gives those renamed."""
    finished = []
    for target in staging.waiting():
        copy = staging.copy_of(target)
        if not target.exists() or (copy.exists() and copy.read_bytes() == target.read_bytes()):
            _place(target, staging)
            finished.append(target)
    staging.remove()
    return finished


def _put_back(targets: list[Path], staging: _Staging) -> list[Problem]:
    """Undo the renaming of these files. An old file that cannot go back is left beside its place, and named."""
    stranded = []
    for target in targets:
        copy = staging.copy_of(target)
        try:
            _patiently(partial(copy.replace, target) if copy.exists() else target.unlink)
        except OSError:
            remedy = "delete it"
            if copy.exists():
                spare = copy.replace(target.with_name(f"{target.name}.{os.getpid()}.old"))
                remedy = f"rename {spare.name}, beside it, to take its place"
            message = (
                f"This file is from the run that failed, and could not be taken back. Close it, and {remedy}."
            )
            stranded.append(Problem(Place(file_name(target)), message))
    return stranded


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and any request to terminate until the block has ended. Only the main thread can."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _STOPPING_SIGNALS if hasattr(signal, name)]
    handlers = {number: signal.getsignal(number) for number in numbers if is_main_thread}
    handlers = {
        number: handler for number, handler in handlers.items() if handler is not None
    }  # not Python's
    heard: list[int] = []
    for number in handlers:
        signal.signal(number, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in heard:
            signal.raise_signal(number)


def _is_missing(folder: Path) -> bool:
    return not os.path.lexists(folder)


def _patiently(action: Callable[[], object]) -> None:
    """Do something to a file, and try again for a while if another program has it."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def check_free(targets: Iterable[Path]) -> None:
    """Raise `InputError` with every file that another program holds, so that one trip closes them all."""
    paths = list(filter(os.path.exists, targets))
    held: dict[Path, OSError] = {}
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        held = {path: error for path in paths if (error := _obstacle(path))}
        if not any(isinstance(error, PermissionError) for error in held.values()):
            break
    refuse(_unwritable(path, error) for path, error in held.items())


def _obstacle(path: Path) -> OSError | None:
    """The error that replacing a file would meet, if any."""
    try:
        path.open("ab").close()  # Excel and Word let nobody else write
        if os.name == "nt":
            path.rename(path)  # a viewer may allow that, and still not let it be replaced
    except OSError as error:
        return error
    return None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` about this file."""
    try:
        yield
    except OSError as error:
        raise InputError([_unwritable(path, error)]) from None


def _unwritable(path: Path, error: OSError) -> Problem:
    if isinstance(error, FileExistsError | NotADirectoryError):
        remedy = "A file stands where its folder should be. Write somewhere else."
    elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (it cannot raise)
        remedy = "If it is open in Excel, Word or a PDF viewer, close it and run this again."
    else:
        remedy = "Write somewhere else, with room and where you may write."
    message = f"It cannot be written ({error.strerror}), so the outputs were left as they were. {remedy}"
    return Problem(Place(file_name(path)), message)
