"""What gave a stock nothing: a sheet with no table, a table with none of its rows, a line that is no year."""

from collections.abc import Iterator

from tier4cli.base.errors import Problem
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.sheets import Book, Page, role_of
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.vocabulary import is_year_heading
from tier4cli.model.stock import CATCH_SOURCES, NO_ROWS, SeriesProblem

_MOST_LINES_LISTED = 10


def missing_tables(pages: list[Page], books: list[Book]) -> Iterator[SeriesProblem]:
    """A sheet or file that is named for a series and gives none would otherwise be ignored in silence."""
    given_for = {id(sheet): book.role for book in books for sheet in book.sheets}
    no_tables = not any(page.tables for page in pages)
    headed = [page for page in pages if no_tables and page.sheet.find(is_year_heading)]
    for page in headed or pages:
        role = given_for[id(page.sheet)] or role_of(page.sheet)
        siblings = [other for other in pages if other.sheet.file == page.sheet.file and other.tables]
        is_blank_form = len(page.sheet.rows) <= 1 and not given_for[id(page.sheet)]
        if page.tables or (given_for[id(page.sheet)] and siblings) or not page.sheet.rows:
            continue
        if no_tables or (role and not is_blank_form):
            names = ["removals", "cpue", "biomass", "cpue_prime"] if no_tables else [role or ""]
            problem = Problem(page.sheet.whole, _no_table(page.sheet))
            yield from (SeriesProblem("removals" if name == "catch" else name, problem) for name in names)


def _no_table(sheet: Sheet) -> str:
    if sheet.find(is_year_heading):
        return (
            "There is a heading for years, but no years from 1800 to 2200 follow it. Fill in the table, with the "
            "years directly under that heading."
        )
    fullest = max(list(sheet.rows.values())[:20], key=len)
    seen = ", ".join(as_text(value)[:30] for value in list(fullest.values())[:12])
    return f'No table of years was found. Head the years "Year", or name them with year_column. Seen: {seen}.'


def missing_rows(choice: Choice, rows: OwnRows) -> Iterator[SeriesProblem]:
    """A stock may have no discards in a fishery's table. If it has no catch or index, this is why."""
    for page in (page for page in choice.pages if page.in_use):
        for table in page.tables:
            if problem := rows.absence(table):
                offered = (
                    {page.role} if page.role else {family(column.heading.series) for column in table.columns}
                )
                if table.of_kind("series"):
                    offered |= {"catch", "cpue"}
                if "catch" in offered and choice.lacks(*CATCH_SOURCES):
                    yield SeriesProblem("removals", problem)
                yield from (
                    SeriesProblem(name, problem)
                    for name in ("cpue", "biomass")
                    if name in offered and choice.lacks(name)
                )


def skipped(choice: Choice) -> Iterator[str]:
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
