"""A file of records -> its table, read once however many stocks use it."""

import threading
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from tier4cli.base.errors import InputError, Place, Problem
from tier4cli.inputs import formats
from tier4cli.inputs.formats import limits
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.logbooks import text_files
from tier4cli.inputs.logbooks.data_frames import table_of_frames
from tier4cli.inputs.logbooks.headers import table_of
from tier4cli.inputs.logbooks.parsing import Progress
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.model.stock import InputFile

MOST_KEPT = 4
_kept: dict[tuple[Path, str | None], tuple[Hashable, RecordTable | tuple[Problem, ...]]] = {}
"""The files last used, oldest first, by path and sheet: the state of each, and its table or why it has none."""
_one_at_a_time = threading.Lock()
_of_frames: WeakKeyDictionary[GivenFrame, RecordTable] = WeakKeyDictionary()


def state_of(path: Path) -> Hashable:
    """Return something that changes whenever a file does."""
    try:
        state = path.stat()
        return path.resolve(), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns
    except (OSError, ValueError):  # the reader will say what is wrong with it
        return None


def open_records(
    path: Path | GivenFrame, progress: Progress | None = None, sheet: str | None = None
) -> RecordTable:
    """The records of a file, of one sheet of it, or of a DataFrame. An unchanged file is not read again."""
    progress = progress or (lambda _: None)
    if isinstance(path, GivenFrame):
        if path not in _of_frames:
            _of_frames[path] = _read(path, progress, sheet)
        return _of_frames[path]
    with _one_at_a_time:
        state, kept = state_of(path), _kept.pop((path, sheet), None)
        if kept is None or kept[0] != state:
            del kept  # so that the old records and the new are not in memory at once
            kept = state, _table_or_faults(path, progress, sheet)
        _kept[path, sheet] = kept
        if len(_kept) > MOST_KEPT:
            del _kept[next(iter(_kept))]
    if isinstance(kept[1], RecordTable):
        return kept[1]
    raise InputError(kept[1])


def _table_or_faults(path: Path, progress: Progress, sheet: str | None) -> RecordTable | tuple[Problem, ...]:
    """Read a file, or return the faults in it. A file that cannot be opened may only be locked, so that is raised."""
    try:
        return _read(path, progress, sheet)
    except InputError as error:
        with suppress(OSError, ValueError):
            if path.is_file():
                path.open("rb").close()
                return error.problems
        raise


def _read(path: Path | GivenFrame, progress: Progress, sheet: str | None) -> RecordTable:
    if isinstance(path, GivenFrame):
        table = text_files.read(path.file, path.csv, progress)
    elif formats.is_text(path):
        table = _read_text(path, progress)
    elif formats.holds_frames(path):
        table = table_of_frames(*formats.open_frames(path, progress, limits.LOGBOOK_BYTES), sheet)
    elif path.is_file() and path.suffix.lower() not in formats.ENDINGS:
        message = "This kind of file is not read. Export the records as CSV, and not through Excel."
        raise InputError.at(Place(formats.file_name(path)), message)
    else:
        table = table_of(*formats.open_file(path), sheet)
    if not table.is_filled.any():
        raise InputError.at(
            table.sheet.whole, "There are headings, but no records under them. Add the records."
        )
    return table


def _read_text(path: Path, progress: Progress) -> RecordTable:
    """Read a text file, while another thread works out its checksum."""
    data, name = formats.read_bytes(path, most=limits.LOGBOOK_BYTES), formats.file_name(path)
    formats.check_kind(data, "delimited", path.suffix, Place(name), "export it again as CSV")
    with ThreadPoolExecutor(1) as pool:
        identified = pool.submit(formats.identify, path, data)
        table = text_files.read(InputFile(name, ""), data, progress)
    table.file = identified.result()
    return table
