"""Where the record is on a sheet: its row of headings, and the field that each heads."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Lines, Sheet, Value, as_text
from tier4cli.inputs.values.units import other_unit_in, trailing_unit
from tier4cli.model.decisions import HEADINGS, WEIGHTS

_FIELDS = {key(heading): name for name, heading in HEADINGS.items()} | {
    "agreedrbc": "rbc",
    "agreedtac": "tac",
    "firstyear": "year",
    "adviceyear": "year",
}
_HEADER_SEARCH = 30
_MISREAD_MARK = codecs.BOM_UTF8.decode("cp1252")
"""What LibreOffice may make of the byte order mark that a new record starts with."""
_REMARK = re.compile(r"\s*[(\[].*")


def field_headed(heading: str) -> str | None:
    """The field that a heading names outright, with any unit or remark in brackets; None if it names none."""
    names = (heading, trailing_unit(heading)[0], _REMARK.sub("", heading))
    return next((_FIELDS[key(name)] for name in names if key(name) in _FIELDS), None)


def fields_in(line: Mapping[int, Value]) -> dict[int, str] | None:
    """The field of each column, if this line is the record's headings. Other tables' words serve for Stock and Year."""
    headings = {column: as_text(cell).removeprefix(_MISREAD_MARK) for column, cell in sorted(line.items())}
    fields = {column: name for column, heading in headings.items() if (name := field_headed(heading))}
    usual = {
        "name": lambda heading: vocabulary.dimension_headed(heading) == "stock",
        "year": vocabulary.is_year_heading,
    }
    for name, is_heading in usual.items():
        if name not in fields.values():
            columns = [
                column for column, heading in headings.items() if column not in fields and is_heading(heading)
            ]
            if not columns:
                return None
            fields[columns[0]] = name
    return fields


@dataclass(frozen=True)
class DecisionTable:
    """The record on one sheet."""

    sheet: Sheet
    lines: Lines
    """The sheet's rows; or its columns, if the headings run down it."""
    header: int
    columns: Mapping[str, int]
    """The column of each field that it has."""
    is_sideways: bool

    def heading_of(self, column: int) -> str:
        return as_text(self.lines[self.header].get(column))

    def place(self, line: int, column: int) -> Place:
        return self.sheet.place(*self._address(line, column))

    def value(self, line: int, column: int) -> Value | None:
        """What a cell holds, or what the merged cell over it does."""
        row, column = self._address(line, column)
        row, column = self.sheet.merged.get((row, column), (row, column))
        return self.sheet.rows.get(row, {}).get(column)

    def unit_of(self, name: str) -> str:
        """The unit in a field's heading; empty if it has none."""
        return trailing_unit(self.heading_of(self.columns[name]))[1] if name in self.columns else ""

    @property
    def units(self) -> str | None:
        """The unit of the weights, from the first heading that has one or else from a title; None if none does."""
        titles = [
            as_text(cell)
            for line, cells in self.lines.items()
            if line < self.header
            for cell in cells.values()
        ]
        stated = [*map(self.unit_of, WEIGHTS), *(other_unit_in(title, declared=True) for title in titles)]
        return next(filter(None, stated), None)

    def _address(self, line: int, column: int) -> tuple[int, int]:
        return (column, line) if self.is_sideways else (line, column)


def tables_in(sheets: list[Sheet]) -> list[DecisionTable]:
    """The record on a sheet called Decisions, or else on each sheet that has it. Raises `InputError` if none does."""
    filled = [sheet for sheet in sheets if sheet.rows]
    named = [sheet for sheet in filled if key(sheet.name) == "decisions"]
    tables = [table for sheet in named or filled if (table := table_on(sheet))]
    if filled and not tables:
        raise InputError.at(
            (named or filled)[0].whole,
            'A record of decisions needs the headings "Stock" and "Year", and "RBC" or "TAC", in one row. Add them; or '
            "if this file is something else, rename it.",
        )
    return tables


def table_on(sheet: Sheet) -> DecisionTable | None:
    """The record on a sheet; None if it has not the headings. Raises `InputError` if it has one of them twice."""
    for is_sideways in (False, True):
        lines = _columns_of(sheet) if is_sideways else sheet.rows
        for header in sorted(lines)[:_HEADER_SEARCH]:
            fields = fields_in(lines[header])
            if fields and {"rbc", "tac"} & set(fields.values()):
                table = DecisionTable(sheet, lines, header, {}, is_sideways)
                refuse(_repeated(table, fields.items()))
                return replace(table, columns={name: column for column, name in fields.items()})
    return None


def _columns_of(sheet: Sheet) -> Lines:
    columns: Lines = {}
    for (row, column), value in sheet.cells():
        columns.setdefault(column, {})[row] = value
    return columns


def _repeated(table: DecisionTable, fields: Iterable[tuple[int, str]]) -> Iterator[Problem]:
    seen = set()
    for column, name in fields:
        if name in seen:
            message = (
                f"The record has two columns of {HEADINGS[name]}. Keep one, and head the other as a note."
            )
            yield Problem(table.place(table.header, column), message)
        seen.add(name)
