"""Add rows to the record's file. Its other rows and columns, its separator and its encoding stay as they were."""

import codecs
import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path

from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import name_key
from tier4cli.inputs.decisions import converted, record_in
from tier4cli.inputs.decisions.lists import scale_cell, settings_cell
from tier4cli.inputs.decisions.table import DecisionTable, table_on
from tier4cli.inputs.decisions.text_file import RecordText
from tier4cli.inputs.formats import file_name, identify
from tier4cli.inputs.formats.delimited import encoding_of
from tier4cli.inputs.values import numbers
from tier4cli.model.decisions import HEADINGS, WEIGHTS, Decision, DecisionRecord
from tier4cli.report.workbooks.delimited import inert
from tier4cli.workflow.deciding.proposal import NewRow

_RARE = ("rule", "files_ran_to", "scale")
"""The fields that get a column only once a row has one."""
_NEW_RECORD = ",".join(heading for name, heading in HEADINGS.items() if name not in _RARE) + "\r\n"
_DIGITS = 10
"""Significant figures, which is as many as Excel keeps when it saves a CSV file."""


def with_entries(data: bytes, path: Path, entries: Sequence[NewRow]) -> bytes:
    """A record's contents with these rows in it. Raises `InputError` unless it then reads back as was meant."""
    place = Place(file_name(path))
    text = RecordText.of(data, place.file)
    if text and not text.rows:
        data = codecs.BOM_UTF8 + _NEW_RECORD.encode()  # without the mark, Excel assumes a Windows code page
        text = RecordText.of(data, place.file)
    table = table_on(text.sheet()) if text else None
    if text is None or table is None or table.is_sideways:
        raise _unwritable(place)
    written = encoded(_Editor(text, table).with_entries(entries), encoding_of(data, place))
    if not _holds(_record(written, path), _record(data, path), entries):
        raise _unwritable(place)
    return written


class _Editor:
    """The lines of a record, and how its cells are written."""

    def __init__(self, text: RecordText, table: DecisionTable) -> None:
        self._text, self._table = text, table
        self._columns = dict(table.columns)
        self._width = len(text.rows[text.header].fields)
        self._lines = [row.raw for row in text.rows]
        figures = [
            table.value(line, table.columns[name])
            for line in table.lines
            for name in WEIGHTS
            if name in table.columns
        ]
        marks = numbers.evidence(figure for figure in figures if figure is not None)
        usual = numbers.COMMA if text.separator == ";" else numbers.POINT
        self._mark = max(marks, key=marks.count, default=usual)

    def with_entries(self, entries: Sequence[NewRow]) -> str:
        cells = [self._cells_of(entry.row) for entry in entries]
        self._add_columns(
            [name for name in HEADINGS if name not in self._columns and any(row[name] for row in cells)]
        )
        for entry, row in zip(entries, cells, strict=True):
            fields = list(self._text.rows[entry.replaced.line - 1].fields) if entry.replaced else []
            fields += [""] * (self._width - len(fields))
            for name, column in self._columns.items():
                fields[column - 1] = row[name]
            if entry.replaced:
                self._lines[entry.replaced.line - 1] = self._joined(fields)
            else:
                self._lines.append(self._joined(fields))
        return "".join(line + self._text.line_end for line in self._lines)

    def _add_columns(self, names: list[str]) -> None:
        if not names:
            return
        if ragged := self._table.sheet.ragged:  # its stray values would come under the new headings
            message = (
                "This row has more values than there are headings, so no column can be added. Mend it first."
            )
            raise InputError.at(self._table.place(min(ragged), 1), message)
        self._columns |= {name: column for column, name in enumerate(names, self._width + 1)}
        self._width += len(names)
        separator, header = self._text.separator, self._text.header
        self._lines[header] += "".join(separator + HEADINGS[name] for name in names)
        for position, row in enumerate(self._text.rows):
            if position > header and row.fields:
                self._lines[position] += separator * (self._width - len(row.fields))

    def _joined(self, fields: list[str]) -> str:
        stream = io.StringIO(newline="")
        csv.writer(stream, delimiter=self._text.separator).writerow(fields)
        return stream.getvalue().removesuffix("\r\n")

    def _cells_of(self, decision: Decision) -> dict[str, str]:
        cells = {name: "" if (value := getattr(decision, name)) is None else str(value) for name in HEADINGS}
        cells |= {"settings": settings_cell(decision.settings), "scale": scale_cell(decision.scale)}
        for name in WEIGHTS:
            units = self._table.unit_of(name) or self._table.units or given(decision.units)
            cells[name] = self._number(getattr(converted(decision, units), name))
        if decision.step_down:
            cells["step_down"] = self._number(
                decision.step_down * (100 if self._table.unit_of("step_down") == "%" else 1)
            )
        return {
            name: f"'{cell}" if cell.startswith("#") else str(inert(cell)) for name, cell in cells.items()
        }

    def _number(self, value: float | None) -> str:
        """A figure with the file's decimal mark. One with three decimals gets a fourth, so as not to look grouped."""
        if value is None:
            return ""
        digits = f"{value:z.{_DIGITS}g}"
        return (f"{digits}0" if numbers.is_ambiguous(digits) else digits).replace(numbers.POINT, self._mark)


def encoded(text: str, encoding: str) -> bytes:
    """Text in the file's encoding, unless Excel would then misread it or it cannot hold it."""
    try:
        return text.encode("ascii" if encoding == "utf-8" else encoding)
    except UnicodeEncodeError:
        return text.encode("utf-8-sig")


def _record(data: bytes, path: Path) -> DecisionRecord:
    text = RecordText.of(data, file_name(path))
    return record_in([(identify(path, data), [text.sheet()] if text else [])])


def _holds(after: DecisionRecord, before: DecisionRecord, entries: Sequence[NewRow]) -> bool:
    """Whether a record has the new rows, and all of the others as they were."""
    replaced = {entry.replaced.line for entry in entries if entry.replaced}
    kept = [row for row in before.decisions if row.line not in replaced]
    new = [row for row in after.decisions if row not in kept]
    return (
        len(after.faults) == len(before.faults)
        and len(after.decisions) == len(kept) + len(entries)
        and all(any(_is_read_as(entry.row, row) for row in new) for entry in entries)
        and len(new) == len(entries)
    )


def _is_read_as(meant: Decision, read: Decision) -> bool:
    if (name_key(meant.name), meant.year, meant.rule) != (name_key(read.name), read.year, read.rule):
        return False
    read = converted(read, given(meant.units))
    figures = ((getattr(meant, name), getattr(read, name)) for name in (*WEIGHTS, "years", "step_down"))
    return all(math.isclose(one or 0, other or 0, rel_tol=10 ** (1 - _DIGITS)) for one, other in figures)


def _unwritable(place: Place) -> InputError:
    return InputError.at(
        place,
        "Rows cannot safely be added to this layout, so it was left as it is. In Excel, put the headings in one row "
        "with a decision in each row beneath, and save it as CSV.",
    )
