"""A change to the record's file, as its contents before and after: the rows that it writes, and how to take it back."""

import csv
import hashlib
import io
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import name_key
from tier4cli.inputs.decisions.table import table_on
from tier4cli.inputs.decisions.text_file import RecordText
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.formats.delimited import encoding_of
from tier4cli.workflow.deciding.record_file import encoded

Cells: TypeAlias = dict[str, str]
"""The cells of a row that are not blank, by heading."""


class RowChange(NamedTuple):
    """A row that is written, and any that it is written over."""

    new: Cells
    old: Cells | None


@dataclass(frozen=True)
class Amendment:
    """The record's contents before a ruling, and after it."""

    path: Path
    before: bytes
    after: bytes
    is_new_file: bool

    @property
    def rows(self) -> list[RowChange]:
        """The rows that differ. One that is replaced keeps its place, and new ones go at the end."""
        old, new = (_Rows(data, self.path).cells for data in (self.before, self.after))
        return [RowChange(cells, old.get(line)) for line, cells in new.items() if cells != old.get(line)]

    @property
    def digest(self) -> str:
        """A checksum of the rows, by which to tell that they are the ones that were shown."""
        return hashlib.sha256(repr(self.rows).encode("utf-8", "replace")).hexdigest()

    def taken_back(self, current: bytes, names: Collection[str]) -> bytes:
        """The record as it is now, without this change but with every other.

        `names` are the stocks and the group that it is for. Raises `InputError` if their rows have changed since,
        because a later row may rest on this one.
        """
        if current == self.after:
            return self.before
        rows = _Rows(current, self.path)
        is_intact = all(change.new in rows.cells.values() for change in self.rows)
        if not is_intact or rows.of(names) != _Rows(self.after, self.path).of(names):
            message = (
                "The rows for this stock or its group have changed since, so nothing was undone. Edit the file, or "
                "record another decision in its place."
            )
            raise InputError.at(Place(file_name(self.path)), message)
        return encoded(rows.text_without(self.rows), encoding_of(current, Place(file_name(self.path))))


class _Rows:
    """The rows beneath a record's headings, by their position in the file."""

    def __init__(self, data: bytes, path: Path) -> None:
        file = file_name(path)
        self._text = text = RecordText.of(data, file) or RecordText(file, [], ",", 0, "\r\n")
        table = table_on(text.sheet()) if text.rows else None
        self._headings = _unique(text.rows[text.header].fields) if table else []
        self._name_heading = self._headings[table.columns["name"] - 1] if table else ""
        self.cells: dict[int, Cells] = {
            line: {heading: cell for heading, cell in zip(self._headings, row.fields, strict=False) if cell}
            for line, row in enumerate(text.rows)
            if line > text.header
        }

    def of(self, names: Collection[str]) -> list[list[tuple[str, str]]]:
        """The rows for these stocks and groups, in an order that sorting the file does not change."""
        keys = set(map(name_key, names))
        rows = (cells for cells in self.cells.values() if name_key(cells.get(self._name_heading)) in keys)
        return sorted(sorted(cells.items()) for cells in rows)

    def text_without(self, changes: list[RowChange]) -> str:
        """The file's text with each new row removed, or turned back into the one that it replaced."""
        lines = {line: row.raw for line, row in enumerate(self._text.rows)}
        for new, old in changes:
            line = next(line for line, cells in self.cells.items() if cells == new)
            if old is None:
                del lines[line]
            else:
                stream = io.StringIO(newline="")
                writer = csv.writer(stream, delimiter=self._text.separator)
                writer.writerow(old.get(heading, "") for heading in self._headings)
                lines[line] = stream.getvalue().removesuffix("\r\n")
        return "".join(line + self._text.line_end for line in lines.values())


def _unique(headings: list[str]) -> list[str]:
    """The headings, with a column's number added to any that is blank or repeated."""
    return [
        heading if heading and heading not in headings[:column] else f"{heading} ({column + 1})".strip()
        for column, heading in enumerate(headings)
    ]
