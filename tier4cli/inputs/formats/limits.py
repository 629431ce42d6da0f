"""The limits on a file, checked before it is parsed so that a refusal is quick and takes little memory."""

import zipfile
from collections.abc import Iterable, Iterator

from tier4cli.base.errors import InputError, Place

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
CELLS, TEXT_CELLS = 5_000_000, 20_000_000
"""With values, in a workbook and in a text file, which is far quicker to read."""
LOGBOOK_BYTES, LOGBOOK_RECORDS = 2_000_000_000, 20_000_000
"""Of a logbook in a text file, which is read as columns and not as cells."""

PASSWORD = "The workbook is protected by a password. Save a copy without one."

_CHUNK_BYTES = 1 << 20
_SMALLEST_CELL_BYTES = 10
_REMEDY = "Leave out the sheets and columns that are not needed, or split it by species."


def check_size(size: int, place: Place, most: int) -> None:
    if size > most:
        raise InputError.at(place, f"The file is over the limit of {most // 10**6:,} MB. {_REMEDY}")


def check_records(count: int, place: Place) -> None:
    if count > LOGBOOK_RECORDS:
        raise InputError.at(place, f"The file has more than {LOGBOOK_RECORDS:,} records. {_REMEDY}")


def check_cells(count: int, place: Place, *, is_text: bool = False) -> None:
    if count > (most := TEXT_CELLS if is_text else CELLS):
        raise InputError.at(place, f"The file has more than {most // 10**6} million cells. {_REMEDY}")


def check_archive(archive: zipfile.ZipFile, members: str, markers: Iterable[bytes], place: Place) -> None:
    """Refuse a zipped workbook that unpacks too large, or whose `members` mark too many cells with values."""
    size = sum(member.file_size for member in archive.infolist())
    if size > UNPACKED_BYTES:
        raise InputError.at(
            place, f"The workbook unpacks to more than the limit of {UNPACKED_BYTES // 10**6} MB. {_REMEDY}"
        )
    if size < CELLS * _SMALLEST_CELL_BYTES:
        return
    count = 0
    for chunk in _chunks(archive, members):
        count += sum(chunk.count(marker) for marker in markers)
        check_cells(count, place)


def _chunks(archive: zipfile.ZipFile, members: str) -> Iterator[bytes]:
    for name in archive.namelist():
        if members in name:
            with archive.open(name) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
