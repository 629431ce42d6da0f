"""A file of records -> its table, read once however many stocks use it."""

from contextlib import suppress
from pathlib import Path

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs import formats
from tier4cli.inputs.formats import limits
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.logbooks import text_files
from tier4cli.inputs.logbooks.data_frames import table_of_frames
from tier4cli.inputs.logbooks.table import RecordTable, table_of
from tier4cli.inputs.logbooks.text_files import Progress

_MOST_KEPT = 4
_kept: dict[tuple[object, ...], RecordTable] = {}
"""The tables last used, oldest first, by the path and the state of their files."""


def open_records(
    path: Path | GivenFrame, progress: Progress | None = None, sheet: str | None = None
) -> RecordTable:
    """The records of a file, of one sheet of it, or of a DataFrame. An unchanged file is not read again."""
    progress = progress or (lambda _: None)
    if isinstance(path, GivenFrame):
        return _read(path, progress, sheet)
    identity: tuple[object, ...] = ()
    with suppress(OSError, ValueError):  # the reader will say what is wrong with it
        state = path.stat()
        identity = (
            sheet,
            path,
            path.resolve(),
            state.st_ino,
            state.st_size,
            state.st_mtime_ns,
            state.st_ctime_ns,
        )
    table = _kept.pop(identity) if identity in _kept else _read(path, progress, sheet)
    _kept[identity] = table
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return table


def _read(path: Path | GivenFrame, progress: Progress, sheet: str | None) -> RecordTable:
    if isinstance(path, GivenFrame):
        table = text_files.read(path.file, path.csv, progress)
    elif formats.is_text(path):
        data = formats.read_bytes(path, most=limits.LOGBOOK_BYTES)
        formats.check_kind(data, "delimited", path.suffix, Place(formats.file_name(path)))
        table = text_files.read(formats.identify(path, data), data, progress)
    elif formats.holds_frames(path):
        table = table_of_frames(*formats.open_frames(path, progress, limits.LOGBOOK_BYTES), sheet)
    else:
        table = table_of(*formats.open_file(path), sheet)
    if not table.is_filled.any():
        raise InputError.at(
            table.sheet.whole, "There are headings, but no records under them. Add the records."
        )
    return table
