"""A pandas DataFrame in the place of a file. Its cells are named as in a spreadsheet, with the headings in row 1."""

import datetime
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.values.years import parse_year
from tier4cli.model.stock import InputFile

if TYPE_CHECKING:
    import pandas

TableLike: TypeAlias = "str | PathLike[str] | pandas.DataFrame | pandas.Series[Any]"
"""What Python's callers may give for a table."""
_BLANK_HEADING = re.compile(r"|nan|None|<NA>|Unnamed: \d+_level_\d+")


@dataclass(frozen=True, eq=False)
class GivenFrame:
    """A copy of a caller's DataFrame, or one from an R or Parquet file, with its years in a column."""

    name: str
    table: "pandas.DataFrame"
    sheet_name: str = ""
    """What an R file calls it."""

    def __str__(self) -> str:
        return self.name

    @cached_property
    def csv(self) -> bytes:
        return self.table.to_csv(index=False, lineterminator="\n").encode("utf-8", "replace")

    @property
    def file(self) -> InputFile:
        return InputFile(self.name, hashlib.sha256(self.csv).hexdigest())

    def sheet(self) -> Sheet:
        sheet = Sheet(self.name, self.sheet_name)
        for column, (heading, values) in enumerate(self.table.items(), 1):
            sheet.put(1, column, _cell(heading))
            is_blank = values.isna().tolist()
            for position, value in enumerate(values.array):
                if not is_blank[position]:
                    sheet.put(position + 2, column, _cell(value))
        sheet.rows = dict(sorted(sheet.rows.items()))
        return sheet


def path_or_frame(table: TableLike, role: str | None = None) -> Path | GivenFrame:
    """What a caller gave for a table. `role` is the argument that it was given as, if that is for one series."""
    if isinstance(table, str | PathLike):
        return Path(table)
    import pandas  # slow to import, but a caller with a DataFrame has done so already

    if isinstance(table, pandas.Series):
        table = table.to_frame(role if table.name is None else table.name)
    if not isinstance(table, pandas.DataFrame):
        message = f"A {type(table).__name__} cannot be read. Give a file's path, or a pandas DataFrame."
        raise InputError.at(Place(role or "data"), message)
    return GivenFrame(f"{role} DataFrame" if role else "DataFrame", with_index_as_columns(table))


def with_index_as_columns(table: "pandas.DataFrame") -> "pandas.DataFrame":
    """A copy with one row of headings. Numbers in an index with no name only count rows, unless they are the years."""
    table = table.copy()
    if table.columns.nlevels > 1:
        table.columns = [_heading(levels) for levels in table.columns]
    has_years = any(vocabulary.is_year_heading(str(name)) for name in [*table.columns, *table.index.names])
    for level, name in reversed(list(enumerate(table.index.names))):
        labels = table.index.get_level_values(level)
        if name is None and not has_years and all(_is_year(label) for label in labels.unique()):
            name = "Year"
        elif name is None and not all(str(label).isdecimal() for label in labels.unique()):
            name = table.columns.name or ""
        if name is not None and not (name in table and list(table[name]) == list(labels)):
            table.insert(0, name, labels, allow_duplicates=True)
    return table.reset_index(drop=True)


def _heading(levels: Iterable[object]) -> str:
    """Several rows of headings as one, without the blanks, which pandas holds as NaN or names for their place."""
    return " ".join(str(level) for level in levels if not _BLANK_HEADING.fullmatch(str(level)))


def _is_year(label: object) -> bool:
    return parse_year(label if isinstance(label, datetime.date) else str(label)) is not None


def _cell(value: object) -> object:
    """A value as `Sheet.put` takes it. A 32-bit float goes by its digits, or 1.2 would be 1.2000000476837158."""
    if isinstance(value, np.floating):
        return float(str(value))
    return value.item() if isinstance(value, np.integer | np.bool_) else value
