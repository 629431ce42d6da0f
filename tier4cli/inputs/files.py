"""The files of a stock or a fishery, opened once: their sheets, their settings and their tables."""

import gc
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.base.text import printable
from tier4cli.inputs import openmse
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.sheets import Book
from tier4cli.inputs.formats import file_name, open_file
from tier4cli.inputs.frames import GivenFrame, TableLike, path_or_frame
from tier4cli.inputs.layout.finding import find_tables
from tier4cli.inputs.layout.selection import LongTable
from tier4cli.inputs.layout.table import columns_called
from tier4cli.inputs.sensitivities import WhatIfRow, is_sensitivities_sheet, rows_of
from tier4cli.inputs.settings import Entry, entries_of, is_settings_sheet, merge, read_toml, toml_entries
from tier4cli.model.settings import Stated
from tier4cli.model.settings.groups import ReadingSettings
from tier4cli.model.stock import InputFile

Paths: TypeAlias = Mapping[str | None, Path | GivenFrame]
"""Files or DataFrames, keyed by what each was given for: a series, "stocks", or None for a workbook."""
_LONGEST_NAME = 200


def paths_of(main: "TableLike | None", /, **by_role: "TableLike | None") -> Paths:
    """The tables that were given, among a stock's main one and those for each series."""
    tables = [(None, main), *by_role.items()]
    return {role: path_or_frame(table, role) for role, table in tables if table is not None}


def on_disk(paths: Paths) -> list[Path]:
    """The files among a stock's tables, without the DataFrames."""
    return [path for path in paths.values() if isinstance(path, Path)]


class Tables(NamedTuple):
    """The tables of years in some files."""

    every: list[LongTable]
    not_found: list[str]
    """What `ignore_columns` lists, and no table has."""


@dataclass
class OpenFiles:
    """All that the files of a stock or a fishery hold."""

    files: tuple[InputFile, ...]
    sheets: list[Sheet]
    """Every sheet, whatever it holds, in the order of the files."""
    books: list[Book]
    stock_sheets: list[Sheet]
    """The sheets of a file that was given as the list of stocks."""
    stated: dict[str, Stated]
    problems: list[Problem]
    """The problems with the settings."""
    what_if_rows: list[WhatIfRow]
    _tables: dict[tuple[str | None, str | None], Tables] = field(default_factory=dict)

    def tables(self, reading: ReadingSettings) -> Tables:
        """The tables of years, which are found once however many stocks read them."""
        how = reading.year_column, reading.ignore_columns
        if how not in self._tables:
            with _collector_paused():
                self._tables.setdefault(how, self._find_tables(*how))  # another thread may have been first
        return self._tables[how]

    def _find_tables(self, year_column: str | None, ignored: str | None) -> Tables:
        sheets = [sheet for book in self.books for sheet in book.yearly_sheets]
        tables = [table for sheet in sheets for table in find_tables(sheet, year_column)]
        columns = [column for table in tables for column in table.every_column]
        terms = _terms_of(ignored or "", {column.heading.text for column in columns})
        matches = {term: columns_called(term, columns) for term in terms}
        for table in tables:
            table.ignore([column for named in matches.values() for column in named])
        return Tables(
            [LongTable(table) for table in tables], [term for term, named in matches.items() if not named]
        )


def _terms_of(ignored: str, headings: set[str]) -> list[str]:
    """The columns that `ignore_columns` lists. A comma divides them, unless it is in brackets or in a heading."""
    terms = [ignored] if ignored in headings else re.split(r"[,;](?![^()]*\))", ignored)
    return [term.strip() for term in terms if term.strip()]


def open_files(paths: Paths) -> OpenFiles:
    """Open each file, and any TOML file of the same name. Raises `InputError` if one cannot be opened."""
    if not paths.keys() - {"stocks"}:
        raise InputError.at(Place("data"), "No file was given. Name a workbook, or a file for each series.")
    files, books, stock_sheets, problems = [], [], list[Sheet](), list[Problem]()
    every_sheet: list[Sheet] = []
    entries: list[Entry] = []
    what_if_rows: list[WhatIfRow] = []
    for role, path in paths.items():
        try:
            with _collector_paused():
                file, sheets = (
                    (path.file, [path.sheet()]) if isinstance(path, GivenFrame) else open_file(path)
                )
        except InputError as error:
            problems += error.problems
            continue
        files.append(file)
        every_sheet += sheets
        entries += [entry for sheet in sheets if is_settings_sheet(sheet) for entry in entries_of(sheet)]
        what_if_rows += [row for sheet in sheets if is_sensitivities_sheet(sheet) for row in rows_of(sheet)]
        others = [
            sheet for sheet in sheets if not (is_settings_sheet(sheet) or is_sensitivities_sheet(sheet))
        ]
        if role == "stocks":
            stock_sheets = others
        else:
            books.append(Book(others, role))
    refuse(problems)
    toml_files, beside = settings_beside(on_disk(paths))
    stated, problems = merge([*entries, *beside])
    implied = {"stock": implied_name(next(iter(paths.values())))}
    for sheet in (sheet for book in books for sheet in book.sheets):
        implied |= openmse.take_settings(sheet)
    return OpenFiles(
        tuple(dict.fromkeys([*files, *toml_files])),
        every_sheet,
        books,
        stock_sheets,
        implied | stated,
        problems,
        what_if_rows,
    )


def settings_beside(paths: Iterable[Path]) -> tuple[list[InputFile], list[Entry]]:
    """The TOML files that have the same names as these, and their settings."""
    files, entries = [], list[Entry]()
    for beside in dict.fromkeys(path.with_suffix(".toml") for path in paths):
        if beside.is_file():
            file, document = read_toml(beside)
            files.append(file)
            entries += toml_entries(document, Place(file.name))
    return files, entries


def implied_name(path: Path | GivenFrame) -> Stated:
    """The name of a stock whose settings give it none."""
    if isinstance(path, GivenFrame):
        return Stated("stock", Place(path.name), implied=True)
    name = printable(path.stem)[:_LONGEST_NAME].strip() or "stock"
    return Stated(name, Place(file_name(path)), implied=True)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would scan a long table's millions of objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
