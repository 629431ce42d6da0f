"""One writer at a time in a folder.

The lock is the operating system's, so a run that is killed cannot leave it held. The usual libraries leave their
file behind, and this is a user's own folder.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.formats import file_name

_LOCK_FILE = ".tier4-lock"
_PATIENCE, _PAUSE = 60, 0.02
"""Seconds: to wait for another run in all, and between tries."""
_HELD_ELSEWHERE = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(folder: Path, name: str = _LOCK_FILE) -> Iterator[None]:
    """Hold a lock in a folder, once any other run has let it go. Raises `OSError` if the folder is not writable."""
    path = folder / name
    lock = _acquired(path)
    try:
        yield
    finally:
        if sys.platform == "win32":  # it cannot remove a file that is open, so a run that waits keeps it
            lock.close()
        with suppress(OSError):
            path.unlink()
        lock.close()


def _acquired(path: Path) -> BinaryIO:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        lock = _opened(path)
        if _try_to_lock(lock) and _is_still_at(lock, path):
            return lock
        lock.close()
        time.sleep(_PAUSE)
    message = "Another run of tier4 is writing in this folder. Let it finish, and run this again."
    raise InputError.at(Place(file_name(path.parent)), message)


def _opened(path: Path) -> BinaryIO:
    """The lock's file. Windows refuses to open one for the moment in which it is being removed."""
    with suppress(PermissionError):
        return path.open("ab")
    time.sleep(5 * _PAUSE)
    return path.open("ab")


def _try_to_lock(lock: BinaryIO) -> bool:
    """Whether this run may go on. On a drive that has no locks, it may."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _HELD_ELSEWHERE
    return True


def _is_still_at(lock: BinaryIO, path: Path) -> bool:
    """Whether the file was not removed, by the run that held it, between being opened and being locked."""
    try:
        return os.path.samestat(os.fstat(lock.fileno()), os.stat(path))  # noqa: PTH116 (as fstat gives it)
    except OSError:
        return False
