"""A logbook among the data frames of an R or Parquet file. It is read by columns, and never as cells."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas

from tier4cli.base.errors import Place
from tier4cli.inputs.cells import Sheet, Value, as_text, plain_text
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.logbooks.headers import RecordHeader, is_known, several_sheets, sheet_called
from tier4cli.inputs.logbooks.table import Entries, RecordTable
from tier4cli.inputs.settings import is_settings_sheet
from tier4cli.model.stock import InputFile

_LOGBOOK_HEADINGS = 3
"""A data frame with this many of a logbook's headings could be the one, even if another has more."""
_LARGEST_EXACT = 2**53


def table_of_frames(file: InputFile, frames: Sequence[GivenFrame], wanted: str | None) -> RecordTable:
    """Return the records of the data frame called `wanted`, or of the only likely one. Raises `InputError`."""
    sheets = [Sheet(file.name, frame.sheet_name) for frame in frames]
    headers = list(map(_header, frames))
    chosen = _chosen(sheets, headers, wanted, Place(file.name))
    table, sheet = frames[chosen].table, sheets[chosen]
    entries = {number: _entries(cells) for number, (_, cells) in enumerate(table.items(), 1)}
    others = [
        frame.sheet() if is_settings_sheet(other) else other
        for frame, other in zip(frames, sheets, strict=True)
        if other is not sheet
    ]
    columns = headers[chosen].columns(sheet, entries, len(table))
    return RecordTable(file, sheet, columns, np.arange(len(table)) + 2, other_sheets=others)


def _header(frame: GivenFrame) -> RecordHeader:
    headings = {number: as_text(plain_text(str(name))) for number, name in enumerate(frame.table.columns, 1)}
    return RecordHeader(headings, 1, 1, sum(map(is_known, headings.values())))


def _chosen(sheets: list[Sheet], headers: list[RecordHeader], wanted: str | None, place: Place) -> int:
    """Return the position of the records. A workspace often has them both raw and cleaned, so none is preferred."""
    if named := sheet_called(wanted, sheets, place):
        return sheets.index(named)
    enough = min(_LOGBOOK_HEADINGS, max(header.known for header in headers))
    likely = [position for position, header in enumerate(headers) if header.known >= enough]
    if len(likely) > 1:
        raise several_sheets([sheets[position] for position in likely], place)
    return likely[0]


def _entries(cells: "pandas.Series[Any]") -> Entries:
    if cells.dtype == np.float64:
        return Entries(cells.to_numpy(copy=True), None, [])
    try:
        positions, different = cells.factorize()
    except TypeError:  # lists, which cannot be hashed
        positions, different = cells.map(str).factorize()
    values = [*map(_value, pandas.Index(different).array), None]
    others: dict[Value, int] = {}
    codes = [
        -1 if value is None or isinstance(value, float) else others.setdefault(value, len(others))
        for value in values
    ]
    numbers = np.array([value if isinstance(value, float) else np.nan for value in values])
    return Entries(
        None if np.isnan(numbers).all() else numbers[positions],
        np.array(codes, dtype=np.int32)[positions] if others else None,
        list(others),
    )


def _value(cell: object) -> Value | None:
    """Return a cell as a sheet would hold it. An integer that a float would round is a label."""
    if isinstance(cell, datetime.date):
        return cell
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, int | np.integer) and abs(int(cell)) <= _LARGEST_EXACT:
        return float(cell)
    if isinstance(cell, float | np.floating):
        return float(str(cell))  # a 32-bit 1.2 is 1.2
    return plain_text(str(cell)).strip() or None
