"""Put a stock together from its files and settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tier4cli.errors import COMMAND_LINE, InputError, Place, Problem, refuse
from tier4cli.inputs import openmse
from tier4cli.inputs.cells import Sheet, as_text
from tier4cli.inputs.choice import Choice, choose
from tier4cli.inputs.formats import open_file
from tier4cli.inputs.headings import DERIVED
from tier4cli.inputs.lengths import LengthReading
from tier4cli.inputs.settings import Entry, entries_of, is_settings_sheet, merge, read_toml, toml_entries
from tier4cli.inputs.sheets import Book, Page, pages_of, role_of
from tier4cli.inputs.years import is_year_heading
from tier4cli.settings import Stated, build_settings, state
from tier4cli.stock import InputFile, SeriesProblem, Stock
from tier4cli.text import printable

Location = str | PathLike[str]
_LONGEST_NAME = 200


def read_stock(
    path: Location | None = None,
    *,
    catch: Location | None = None,
    discards: Location | None = None,
    state: Location | None = None,
    cpue: Location | None = None,
    lengths: Location | None = None,
    settings: Mapping[str, object] | None = None,
) -> Stock:
    """Read a stock from one file, from a file for each series, or from both.

    `settings` outrank those in the files. Raises `InputError`, with every problem found, if the stock's
    rule cannot use what was read.
    """
    given = {
        None: path,
        "catch": catch,
        "discards": discards,
        "state": state,
        "cpue": cpue,
        "lengths": lengths,
    }
    stock = load({role: Path(each) for role, each in given.items() if each is not None}, settings or {})
    refuse(stock.problems())
    return stock


def load(paths: Mapping[str | None, Path], settings: Mapping[str, object]) -> Stock:
    """Read files, keyed by the series that each was given for. Flaws in the data are kept, not raised."""
    if not paths:
        raise InputError.at(COMMAND_LINE, "No file was given. Name a workbook, or a file for each series.")
    overrides = state(settings)
    files, books, entries = _open(paths)
    stated, problems = merge(entries)
    name = printable(next(iter(paths.values())).stem)[:_LONGEST_NAME].strip() or "stock"
    implied = {"stock": Stated(name, Place(files[0].name), implied=True)}
    for book in books:
        for sheet in book.sheets:
            implied |= openmse.take_settings(sheet)
    stated = {**implied, **stated, **overrides}
    try:
        stock = Stock(tuple(files), stated, build_settings(stated), {})
    except InputError as error:
        problems += error.problems
        faulty = {problem.place for problem in error.problems}
        sound = {name: each for name, each in stated.items() if each.place not in faulty}
        stock = Stock(tuple(files), sound, build_settings(sound), {})
    stock = _with_lengths(_with_series(stock, books), books)
    if problems:
        # Faulty cells are worth listing too, but not what seems missing only because a setting was lost.
        raise InputError([*problems, *(problem for problem in stock.problems() if problem.place.cell)])
    return stock


def _open(paths: Mapping[str | None, Path]) -> tuple[list[InputFile], list[Book], list[Entry]]:
    files, books, problems = [], [], list[Problem]()
    entries: list[Entry] = []
    for role, path in paths.items():
        try:
            file, sheets = open_file(path)
        except InputError as error:
            problems += error.problems
            continue
        files.append(file)
        books.append(Book(sheets, role))
        entries += [entry for sheet in sheets if is_settings_sheet(sheet) for entry in entries_of(sheet)]
    refuse(problems)
    for beside in dict.fromkeys(path.with_suffix(".toml") for path in paths.values()):
        if beside.is_file():
            file, document = read_toml(beside)
            files.append(file)
            entries += toml_entries(document, Place(file.name))
    return list(dict.fromkeys(files)), books, entries


def _with_series(stock: Stock, books: list[Book]) -> Stock:
    pages = pages_of(books, stock)
    columns = [column for page in pages for table in page.tables for column in table.columns]
    choice = choose(
        [candidate for page in pages if page.in_use for candidate in page.candidates], columns, stock
    )
    series_problems = [
        *choice.series_problems,
        *(
            series_problem
            for candidate in choice.chosen.values()
            for series_problem in candidate.series_problems
        ),
    ]
    return replace(
        stock,
        series={
            name: candidate.series for name, candidate in choice.chosen.items() if candidate.series.readings
        },
        series_problems=(*series_problems, *_unread(pages, books)),
        warnings=tuple(choice.warnings),
        passed_over=tuple(dict.fromkeys(_passed_over(pages, choice))),
        headings=tuple(dict.fromkeys(column.heading.text[:40] for column in columns))[:40],
    )


def _unread(pages: list[Page], books: list[Book]) -> Iterator[SeriesProblem]:
    """A sheet or file that is named for a series and gives none would otherwise be ignored in silence."""
    given_for = {id(sheet): book.role for book in books for sheet in book.sheets}
    no_tables = not any(page.tables for page in pages)
    headed = [page for page in pages if no_tables and _has_year_heading(page.sheet)]
    for page in headed or pages:
        role = given_for[id(page.sheet)] or role_of(page.sheet)
        siblings = [each for each in pages if each.sheet.file == page.sheet.file and each.tables]
        is_blank_form = len(page.sheet.rows) <= 1 and not given_for[id(page.sheet)]
        if page.tables or (given_for[id(page.sheet)] and siblings) or not page.sheet.rows:
            continue
        if no_tables or (role and not is_blank_form):
            names = ["removals", "cpue", "biomass", "cpue_prime"] if no_tables else [role or ""]
            problem = Problem(page.sheet.whole, _no_table(page.sheet))
            yield from (SeriesProblem("removals" if name == "catch" else name, problem) for name in names)


def _has_year_heading(sheet: Sheet) -> bool:
    return any(isinstance(value, str) and is_year_heading(value) for _, value in sheet.cells())


def _no_table(sheet: Sheet) -> str:
    fullest = max(list(sheet.rows.values())[:20], key=len)
    found = ", ".join(as_text(value)[:30] for value in list(fullest.values())[:12])
    if _has_year_heading(sheet):
        return (
            "There is a heading for years, but no years from 1800 to 2200 follow it. Fill in the table, with the "
            "years directly under that heading."
        )
    return (
        f'No table of years was found. Head the years "Year", or name them with year_column. Seen: {found}.'
    )


def _passed_over(pages: list[Page], choice: Choice) -> Iterator[str]:
    used = [column for candidate in choice.chosen.values() for column in candidate.columns]
    for page in pages:
        tables = [table for table in page.tables if any(column.table is table for column in used)]
        if not tables and page.sheet.name:
            yield f'Sheet "{page.sheet.name}"'
        for table in page.tables if tables else []:
            for column in table.columns:
                if column not in used:
                    why = "derived" if column.heading.series == DERIVED else "not used"
                    yield f"Column {column}: {why if column.values else 'blank'}"
            for run in table.columns[0].runs:
                yield from (f"At {place.cell}: {label}" for place, label in run.body.skipped)


def _with_lengths(stock: Stock, books: list[Book]) -> Stock:
    """Lengths come from --lengths, else a Lengths sheet, else openMSE rows, else a file with nothing else."""
    own = [sheet for book in books if book.role == "lengths" for sheet in book.sheets]
    every = [sheet for book in books for sheet in book.sheets]
    wanted = stock.settings.rule.reads_lengths()
    candidates = [
        *(sheet for sheet in own if role_of(sheet) == "lengths"),
        *(sheet for sheet in own if not is_settings_sheet(sheet)),
        *(sheet for sheet in every if role_of(sheet) == "lengths"),
        *(sheet for sheet in every if {"calbins", "calmids"} & openmse.labelled_rows(sheet).keys()),
        *(sheet for sheet in every if wanted and not stock.series and not is_settings_sheet(sheet)),
    ]
    if not (sheet := next((sheet for sheet in candidates if sheet.rows), None)):
        return stock
    reading = LengthReading(sheet, stock.settings)
    lengths = reading.read()
    series_problems = [SeriesProblem("lengths", problem) for problem in reading.problems]
    return replace(stock, lengths=lengths, series_problems=(*stock.series_problems, *series_problems))
