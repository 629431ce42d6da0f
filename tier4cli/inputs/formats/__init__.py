"""A file of any supported format -> its sheets of cells."""

import hashlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import listed, printable
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.formats import limits
from tier4cli.inputs.frames import GivenFrame, with_index_as_columns
from tier4cli.model.stock import InputFile

_READERS = {
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xls": "xls",
    ".xlsb": "xlsb",
    ".ods": "ods",
    ".csv": "delimited",
    ".tsv": "delimited",
    ".txt": "delimited",
}
"""The module for each ending. Each has `read(data, file)`, and is imported only for a file that needs it."""
ENDINGS = tuple(_READERS)
_FRAME_READERS = {".rds": "r", ".rda": "r", ".rdata": "r", ".parquet": "parquet"}
"""The module for each kind of file that holds data frames. Each has `frames(data, file, progress)`."""
FRAME_ENDINGS = tuple(_FRAME_READERS)

_DAMAGED = "The file is damaged or cut short. Open it in Excel and save it again, or get a fresh copy."
_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MARKUP = (b"<html", b"<!doctype", b"<?xml", b"<table", b"%pdf")
_ZIP_MEMBERS = {b"xl/workbook.bin": "xlsb", b"xl/workbook.xml": "xlsx", b"opendocument.spreadsheet": "ods"}


def file_name(path: Path) -> str:
    """A path as messages show it."""
    return printable(str(path))


def read_bytes(path: Path, *, may_be_empty: bool = False, most: int | None = None) -> bytes:
    """The contents of a file that is there, readable, not empty and within the size limit."""
    place, most = Place(file_name(path)), most or limits.FILE_BYTES
    try:
        if path.is_dir():
            raise InputError.at(place, "This is a folder. Name a file in it, or use `tier4 batch`.")
        limits.check_size(size := path.stat().st_size, place, most)
        with path.open("rb") as stream:
            data = stream.read((size or most) + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError.at(place, "There is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError.at(
            place,
            f"It cannot be opened ({cause}). Close it in other programs, and check that you may read it.",
        ) from None
    limits.check_size(len(data), place, most)
    if not may_be_empty and (not data or data.isspace()):
        raise InputError.at(place, "The file is empty. Save it again, with its data.")
    return data


def identify(path: Path, data: bytes) -> InputFile:
    """A file's name and checksum."""
    return InputFile(file_name(path), hashlib.sha256(data).hexdigest())


def is_text(path: Path) -> bool:
    return _READERS.get(path.suffix.lower()) == "delimited"


def holds_frames(path: Path) -> bool:
    return path.suffix.lower() in FRAME_ENDINGS


def open_frames(
    path: Path, progress: Callable[[float], None] = lambda _: None, most: int | None = None
) -> tuple[InputFile, list[GivenFrame]]:
    """An R or Parquet file of at most so many bytes, and its data frames. Raises `InputError`."""
    data = read_bytes(path, most=most)
    file, module = identify(path, data), import_module(f"{__name__}.{_FRAME_READERS[path.suffix.lower()]}")
    named = module.frames(data, file.name, progress)
    return file, [
        GivenFrame(file.name, with_index_as_columns(table), printable(name)) for name, table in named
    ]


def open_file(path: Path) -> tuple[InputFile, list[Sheet]]:
    """A file and its sheets. Raises `InputError` if it cannot be read, with the cause."""
    if holds_frames(path):
        file, frames = open_frames(path)
        limits.check_cells(sum(frame.table.size for frame in frames), Place(file.name))
        return file, [frame.sheet() for frame in frames]
    data = read_bytes(path)
    place = Place(file_name(path))
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        endings = listed([*ENDINGS, *FRAME_ENDINGS], "or")
        raise InputError.at(place, f"This kind of file is not read. Save it as {endings}.")
    check_kind(data, reader, path.suffix, place)
    module = import_module(f"{__name__}.{reader}")
    try:
        sheets: list[Sheet] = module.read(data, place.file)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # each library fails on a damaged file in its own ways, and Rust's by a panic
        raise InputError.at(place, _DAMAGED) from error
    return identify(path, data), sheets


def check_kind(
    data: bytes, reader: str, ending: str, place: Place, remedy: str = "open it in Excel and save it as .xlsx"
) -> None:
    """Raise `InputError` if a file has a password, or its contents are not for the reader that its ending names."""
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError.at(place, limits.PASSWORD)
    kind = _reader_for(data)
    may_be_damaged_workbook = not kind and data.startswith(_ZIP) and reader in _ZIP_MEMBERS.values()
    if kind != reader and not may_be_damaged_workbook:
        kinds = {"": "some other kind of file", "delimited": "text, or is damaged"}
        raise InputError.at(
            place,
            f"The file is not what its ending ({ending}) says: it is {kinds.get(kind, f'an .{kind} workbook')}. "
            f"Give it the right ending, or {remedy}.",
        )


def _reader_for(data: bytes) -> str:
    """The module that reads these contents; empty if none does."""
    if data.startswith(_OLE):
        return "xls"
    if data.startswith(_ZIP):
        return next((reader for member, reader in _ZIP_MEMBERS.items() if member in data), "")
    return "" if data[:1000].lstrip().lower().startswith(_MARKUP) else "delimited"
