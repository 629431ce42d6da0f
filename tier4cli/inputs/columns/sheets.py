"""Which sheets of a stock's files hold its data, and what each is named for."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tier4cli.base.errors import SettingError
from tier4cli.base.text import key, listed
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.columns.candidates import Candidate, Rank, candidates_of
from tier4cli.inputs.layout.headings import family, split_unit
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.vocabulary import FILLERS, LENGTH_SHEET, series_named, words_of
from tier4cli.model.settings import Settings

_ROLES = ("catch", "discards", "state", "cpue", "tac", "biomass")


class Book(NamedTuple):
    """The sheets of an open file, other than its settings; and the series that it was given for, if any."""

    sheets: list[Sheet]
    role: str | None

    @property
    def yearly_sheets(self) -> list[Sheet]:
        """The sheets that could hold yearly data.

        In a file given for one series, they are those named for it, or else all that are not hidden.
        """
        sheets = [sheet for sheet in self.sheets if "lengths" not in (role_of(sheet), self.role)]
        if self.role is None:
            return sheets
        named = [sheet for sheet in sheets if role_of(sheet) == self.role]
        return named or [sheet for sheet in sheets if not sheet.hidden]


class Page(NamedTuple):
    """A sheet's tables and the series that they could supply."""

    sheet: Sheet
    role: str | None
    """The family of series that the sheet, or its file, is named for."""
    tables: list[YearTable]
    candidates: list[Candidate]
    in_use: bool
    """Whether its candidates compete to be chosen."""


def role_of(sheet: Sheet) -> str | None:
    """The family of series that a sheet is named for, or "lengths", or None."""
    name = key(split_unit(sheet.name)[0])
    if LENGTH_SHEET.fullmatch(name):
        return "lengths"
    role = family(series_named(name) or series_named(name.removesuffix("data")))
    return role if role in _ROLES else None


def _hinted_role(sheet: Sheet) -> str | None:
    """The family that a sheet's name only hints at, as 'Landings by year' does.

    Such a sheet is used only if no other has that series.
    """
    role = family(series_named(" ".join(word for word in words_of(sheet.name) if word not in FILLERS)))
    return role if role in ("catch", "cpue") else None


def columns_of(pages: Iterable[Page]) -> list[Column]:
    """The columns of every table on these pages, other than years and dimensions."""
    return [column for page in pages for table in page.tables for column in table.columns]


def pages_of(
    books: list[Book], tables_of: Callable[[Sheet], list[YearTable]], settings: Settings
) -> list[Page]:
    """Every sheet that could hold yearly data, marked with whether it is used."""
    pages = [page for book in books for page in _pages(book, tables_of, settings)]
    wanted = settings.reading.data_sheet
    if wanted and not any(key(page.sheet.name) == key(wanted) for page in pages):
        names = listed(f'"{page.sheet.name}"' for page in pages if page.sheet.name) or "none"
        raise SettingError(
            "data_sheet", f'data_sheet is "{wanted}", but there is no such sheet. The sheets are: {names}.'
        )
    if wanted:
        return pages
    # A sheet with no telling name is used only if it has catch or CPUE that the others lack. Hidden ones come last.
    for hidden in (False, True):
        supplied = _families([page for page in pages if page.in_use], Rank.DATA)
        pages = [
            page._replace(in_use=True) if page.sheet.hidden == hidden and _is_needed(page, supplied) else page
            for page in pages
        ]
    return pages


def _pages(book: Book, tables_of: Callable[[Sheet], list[YearTable]], settings: Settings) -> Iterator[Page]:
    """A file's pages. One is in use if it is named for a series, is the data sheet, or is the only sheet."""
    sheets = book.yearly_sheets
    for sheet in sheets:
        role, tables = book.role or role_of(sheet), tables_of(sheet)
        likely_role = role or _hinted_role(sheet)
        rank = Rank.OWN_FILE if book.role else Rank.DATA
        candidates = [
            candidate for table in tables for candidate in candidates_of(table, likely_role, rank, settings)
        ]
        is_main = key(sheet.name) == key(settings.reading.data_sheet or "data") or len(sheets) == 1
        yield Page(sheet, likely_role, tables, candidates, in_use=bool(role) or is_main)


def _families(pages: list[Page], worst: Rank) -> set[str | None]:
    """The families of series that these pages offer at this rank or better."""
    return {
        family(candidate.name) for page in pages for candidate in page.candidates if candidate.rank <= worst
    }


def _is_needed(page: Page, supplied: set[str | None]) -> bool:
    offered = _families([page], Rank.ELSEWHERE) & {"catch", "cpue"}
    return bool(page.tables) and (not supplied or bool(offered - supplied))
