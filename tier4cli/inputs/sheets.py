"""Which sheets of a stock's files hold its data, and what each is named for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tier4cli.errors import InputError
from tier4cli.inputs.candidates import Candidate, Rank, candidates_of
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.headings import family, series_named, split_unit
from tier4cli.inputs.settings import is_settings_sheet
from tier4cli.inputs.tables import YearTable, find_tables
from tier4cli.inputs.words import FILLERS, words_of
from tier4cli.stock import Stock
from tier4cli.text import key, listed

_ROLES = ("catch", "discards", "state", "cpue", "tac", "biomass")
_LENGTH_SHEETS = re.compile(r"lengths?(data|frequency|frequencies)?")


class Book(NamedTuple):
    """An open file, and the series that it was given for, if any."""

    sheets: list[Sheet]
    role: str | None


class Page(NamedTuple):
    """A sheet's tables and the series that they could supply."""

    sheet: Sheet
    tables: list[YearTable]
    candidates: list[Candidate]
    in_use: bool


def role_of(sheet: Sheet) -> str | None:
    name = key(split_unit(sheet.name)[0])
    if _LENGTH_SHEETS.fullmatch(name):
        return "lengths"
    role = family(series_named(name) or series_named(name.removesuffix("data")))
    return role if role in _ROLES else None


def _hinted_role(sheet: Sheet) -> str | None:
    """That of a name such as 'Landings by year'. The sheet is used only if no other has that series."""
    role = family(series_named(" ".join(word for word in words_of(sheet.name) if word not in FILLERS)))
    return role if role in ("catch", "cpue") else None


def pages_of(books: list[Book], stock: Stock) -> list[Page]:
    """Every sheet that could hold yearly data, marked with whether it is used."""
    pages = [page for book in books if book.role != "lengths" for page in _pages(book, stock)]
    wanted = stock.settings.reading.data_sheet
    if wanted and not any(key(page.sheet.name) == key(wanted) for page in pages):
        names = listed(f'"{page.sheet.name}"' for page in pages if page.sheet.name) or "none"
        message = f'data_sheet is "{wanted}", but there is no such sheet. The sheets are: {names}.'
        raise InputError.at(stock.place_of("data_sheet"), message)
    # A sheet with no telling name is used only if the others lack catch or CPUE and it has that.
    for hidden in (False, True):
        supplied = _families([page for page in pages if page.in_use], besides=Rank.ELSEWHERE)
        pages = [
            page._replace(in_use=True)
            if page.sheet.hidden == hidden and not wanted and _is_needed(page, supplied)
            else page
            for page in pages
        ]
    return pages


def _pages(book: Book, stock: Stock) -> Iterator[Page]:
    settings = stock.settings
    sheets = [sheet for sheet in book.sheets if not is_settings_sheet(sheet) and role_of(sheet) != "lengths"]
    if book.role:
        named = [sheet for sheet in sheets if role_of(sheet) == book.role]
        sheets = named or [sheet for sheet in sheets if not sheet.hidden]
    for sheet in sheets:
        role = book.role or role_of(sheet)
        rank = Rank.OWN_FILE if book.role else Rank.DATA
        tables = find_tables(sheet, settings.reading.year_column)
        candidates = [
            candidate
            for table in tables
            for candidate in candidates_of(table, role or _hinted_role(sheet), rank, settings)
        ]
        is_main = key(sheet.name) == key(settings.reading.data_sheet or "data") or len(sheets) == 1
        yield Page(sheet, tables, candidates, in_use=bool(role) or is_main)


def _families(pages: list[Page], besides: Rank | None = None) -> set[str | None]:
    return {
        family(candidate.name) for page in pages for candidate in page.candidates if candidate.rank != besides
    }


def _is_needed(page: Page, supplied: set[str | None]) -> bool:
    return bool(page.tables) and (not supplied or bool((_families([page]) & {"catch", "cpue"}) - supplied))
