"""what-ifs.csv, which has a row for each setting of each kept case. It may be edited, and other columns are kept."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.formats import file_name, read_bytes
from tier4cli.inputs.formats.delimited import decode, split
from tier4cli.model.settings import setting_name
from tier4cli.report.workbooks.delimited import csv_bytes, inert
from tier4cli.workflow.writing.replacing import check_free, replace_all, sole_writer

HEADINGS = ("Stock", "Name", "Setting", "Value")
_SEPARATORS = ",;\t"


class KeptRow(NamedTuple):
    """One setting of one case of one stock."""

    stock: str
    name: str
    setting: str
    value: str
    notes: tuple[str, ...] = ()
    """The cells of any further columns."""

    @property
    def is_note(self) -> bool:
        return not (self.setting or self.value)


def read_rows(path: Path) -> list[KeptRow]:
    """The file's rows; none if it is not there. Raises `InputError` if it cannot be read, or is somebody else's."""
    rows = [row for row in _read(path)[1] if not row.is_note]
    values: dict[tuple[str, str, str], str] = {}
    for row in rows:
        identity = text.name_key(row.stock), row.name.casefold(), row.setting
        if values.setdefault(identity, row.value) != row.value:
            message = f"“{row.name}” of {row.stock} has two values of {row.setting}. Remove one of the rows."
            raise InputError.at(Place(file_name(path)), message)
    return rows


@contextmanager
def editing(path: Path) -> Iterator[list[KeptRow]]:
    """The file's rows, to be changed in place. They are written whole when the block ends. Raises `InputError`."""
    with sole_writer(path.parent):
        headings, rows = _read(path)
        before = list(rows)
        yield rows
        if rows != before:
            check_free([path])
            replace_all({path: csv_bytes(headings, ([*row[:-1], *row.notes] for row in rows))})


def _read(path: Path) -> tuple[list[str], list[KeptRow]]:
    place = Place(file_name(path))
    contents = decode(read_bytes(path, may_be_empty=True), place) if os.path.lexists(path) else ""
    if not contents.strip():
        return list(HEADINGS), []
    for separator in _SEPARATORS:
        headings, *lines = split(contents, separator, place)
        if list(map(text.key, headings[: len(HEADINGS)])) == list(map(text.key, HEADINGS)):
            return headings, list(_named(_row(line) for line in lines if any(map(str.strip, line))))
    raise InputError.at(
        place,
        f"Its headings are not {text.listed(HEADINGS)}, so it was left as it is, and no case can be kept. Rename it, "
        "or mend its headings.",
    )


def _row(cells: list[str]) -> KeptRow:
    stock, name, setting, value = (_as_meant(cell) for cell in [*cells, "", "", ""][: len(HEADINGS)])
    return KeptRow(stock, name, setting_name(setting) or setting, value, tuple(cells[len(HEADINGS) :]))


def _named(rows: Iterable[KeptRow]) -> Iterator[KeptRow]:
    """The rows, of which one with no name goes on with the case above it, as on a Sensitivities sheet."""
    stock = name = ""
    for row in rows:
        if not row.is_note:
            stock = row.stock or ("" if row.name else stock)
            name = row.name or name or row.setting
        yield row if row.is_note else row._replace(stock=stock, name=name)


def _as_meant(cell: str) -> str:
    """A cell without the apostrophe that kept Excel from running it as a formula."""
    return text.printable(cell[1:] if inert(cell[1:]) == cell else cell).strip()
