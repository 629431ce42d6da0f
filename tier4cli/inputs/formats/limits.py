"""The limits on a file, checked before it is parsed so that a refusal is quick and takes little memory."""

import zipfile
from collections.abc import Iterable, Iterator

import numpy as np

from tier4cli.base.errors import InputError, Place

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
CELLS, TEXT_CELLS = 5_000_000, 20_000_000
"""The most cells with values in a workbook, and in a text file, which is far quicker to read."""
LOGBOOK_BYTES, LOGBOOK_RECORDS = 2_000_000_000, 20_000_000
"""The limits on a logbook in a text file, which is read as columns and not as cells."""

PASSWORD = "The workbook is protected by a password. Save a copy without one."

CHUNK_BYTES = 1 << 17
"""Cells are counted in pieces of this size, which stay in the processor's cache."""
_SMALLEST_CELL_BYTES = 10
_REMEDY = "Leave out the sheets and columns that are not needed, or split it by species."


def check_size(size: int, place: Place, most: int) -> None:
    """Refuse a file of more than `most` bytes."""
    if size > most:
        raise InputError.at(place, f"The file is over the limit of {most // 10**6:,} MB. {_REMEDY}")


def check_records(count: int, place: Place) -> None:
    """Refuse a logbook with too many records."""
    if count > LOGBOOK_RECORDS:
        raise InputError.at(place, f"The file has more than {LOGBOOK_RECORDS:,} records. {_REMEDY}")


def check_cells(count: int, place: Place, *, is_text: bool = False) -> None:
    """Refuse a workbook, or a text file, with too many cells that have values."""
    most = TEXT_CELLS if is_text else CELLS
    if count > most:
        raise InputError.at(place, f"The file has more than {most // 10**6} million cells. {_REMEDY}")


def check_unpacked(size: int, place: Place, kind: str) -> None:
    """Refuse a compressed file that unpacks too large. `kind` is what the message calls it."""
    if size > UNPACKED_BYTES:
        raise InputError.at(
            place, f"The {kind} unpacks to more than the limit of {UNPACKED_BYTES // 10**6} MB. {_REMEDY}"
        )


def check_archive(archive: zipfile.ZipFile, members: str, markers: Iterable[bytes], place: Place) -> None:
    """Refuse a zipped workbook that unpacks too large, or that has too many cells with values.

    The cells are in the files whose names contain `members`, and each holds one of `markers`.
    """
    size = sum(member.file_size for member in archive.infolist())
    check_unpacked(size, place, "workbook")
    if size < CELLS * _SMALLEST_CELL_BYTES:
        return
    count = 0
    for chunk in _chunks(archive, members):
        count += sum(_occurrences(marker, chunk) for marker in markers)
        check_cells(count, place)


def _occurrences(marker: bytes, chunk: bytes) -> int:
    """Count a short marker in a chunk, several times as fast as `bytes.count` does."""
    octets = np.frombuffer(chunk, np.uint8)
    starts = max(len(chunk) - len(marker) + 1, 0)
    is_match = np.ones(starts, dtype=bool)
    for offset, octet in enumerate(marker):
        is_match &= octets[offset : offset + starts] == octet
    return int(np.count_nonzero(is_match))


def _chunks(archive: zipfile.ZipFile, members: str) -> Iterator[bytes]:
    for name in archive.namelist():
        if members in name:
            with archive.open(name) as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    yield chunk
