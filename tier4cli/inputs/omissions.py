"""What gave a stock nothing: a sheet with no table, a table with none of its rows, a line that is no year."""

from collections.abc import Iterator
from itertools import islice, pairwise

from tier4cli.base.errors import Problem
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.sheets import Book, Page, role_of
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.values.number_cells import shape_of
from tier4cli.inputs.values.numbers import looks_numeric
from tier4cli.inputs.vocabulary import is_year_heading
from tier4cli.model.stock import CATCH_SOURCES, NO_ROWS, SeriesProblem

_MAIN_SERIES = ("removals", "cpue", "biomass", "cpue_prime")
_ROWS_SEARCHED = 20
_MOST_CELLS_QUOTED = 12
_MOST_LINES_LISTED = 10


def missing_tables(pages: list[Page], books: list[Book]) -> Iterator[SeriesProblem]:
    """A problem for each sheet or file that is named for a series and has no table, lest it be ignored in silence.

    If there is no table anywhere, the problem is that of every series that a rule could start from.
    """
    if not any(page.tables for page in pages):
        headed = [page for page in pages if page.sheet.find(is_year_heading)]
        for page in headed or pages:
            if page.sheet.rows:
                problem = _no_table(page.sheet)
                yield from (SeriesProblem(name, problem) for name in _MAIN_SERIES)
        return
    file_roles = {id(sheet): book.role for book in books for sheet in book.sheets}
    files_with_tables = {page.sheet.file for page in pages if page.tables}
    for page in pages:
        sheet = page.sheet
        if page.tables or not sheet.rows:
            continue
        if role := file_roles[id(sheet)]:
            is_harmless = sheet.file in files_with_tables
        else:
            role, is_harmless = role_of(sheet), len(sheet.rows) == 1  # a form with only its header
        if role and not is_harmless:
            yield SeriesProblem("removals" if role == "catch" else role, _no_table(sheet))


def _no_table(sheet: Sheet) -> Problem:
    if sheet.find(is_year_heading):
        return Problem(
            sheet.whole,
            f"There is a heading for years, but no years from {EARLIEST_YEAR} to {LATEST_YEAR} follow it. Fill in "
            "the table, with the years directly under that heading.",
        )
    likeliest_header = max(islice(sheet.rows.values(), _ROWS_SEARCHED), key=len)
    cells = list(islice(likeliest_header.values(), _MOST_CELLS_QUOTED))
    is_record = any(
        looks_numeric(cell) and not looks_numeric(following) for cell, following in pairwise(cells)
    )
    seen = ", ".join(
        shape_of(cell) if is_record else as_text(cell)[:30] for cell in cells
    )  # it may be a logbook's
    return Problem(
        sheet.whole,
        f'No table of years was found. Head the years "Year", or name them with year_column. Seen: {seen}.',
    )


def missing_rows(choice: Choice, rows: OwnRows) -> Iterator[SeriesProblem]:
    """A problem for each table that would have given the stock's catch or index, but has none of its rows.

    Other series need no such problem: a stock may well have no discards in a fishery's table.
    """
    for page in choice.pages:
        if not page.in_use:
            continue
        for table in page.tables:
            problem = rows.absence(table)
            if problem is None:
                continue
            offered = (
                {page.role} if page.role else {family(column.heading.series) for column in table.columns}
            )
            if table.of_kind("series"):
                offered |= {"catch", "cpue"}
            if "catch" in offered and choice.lacks(*CATCH_SOURCES):
                yield SeriesProblem("removals", problem)
            for name in ("cpue", "biomass"):
                if name in offered and choice.lacks(name):
                    yield SeriesProblem(name, problem)


def skipped(choice: Choice) -> Iterator[str]:
    """Describe, for the user, each sheet, column and line that was passed over."""
    used = {column.table for column in choice.used}
    for page in choice.pages:
        if used.isdisjoint(page.tables):
            if page.tables and all(table.chosen_by and not table.rows for table in page.tables):
                yield f"{page.sheet.whole.local.page}: {NO_ROWS}"
            elif page.sheet.name:
                yield f'Sheet "{page.sheet.name}"'
            continue
        for table in page.tables:
            if table not in used:
                yield from (
                    f"Column {column}: {'not used' if column.values else 'blank'}" for column in table.columns
                )
            lines = [line for block in table.blocks for line in block.body.skipped]
            yield from (f"At {place.cell}: {label}" for place, label in lines[:_MOST_LINES_LISTED])
            if more := lines[_MOST_LINES_LISTED:]:
                yield f"{len(more):,} more lines, from {more[0][0].cell}"
