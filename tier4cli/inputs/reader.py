"""Put a stock together from its files and settings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from tier4cli.base.errors import CodedWarning, InputError, Problem, placing_errors, refuse
from tier4cli.base.text import listed
from tier4cli.inputs import sharing
from tier4cli.inputs.columns.choice import choose
from tier4cli.inputs.columns.derived import with_derived_series
from tier4cli.inputs.columns.fates import Fates
from tier4cli.inputs.columns.sheets import columns_of, pages_of
from tier4cli.inputs.columns.warnings import reading_warnings
from tier4cli.inputs.files import Paths
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.lengths.labels import LabelledLengths
from tier4cli.inputs.lengths.samples import LengthReading
from tier4cli.inputs.logbooks.stocks import with_logbook
from tier4cli.inputs.omissions import missing_rows, missing_tables, skipped
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.sensitivities import unread_sheets, what_ifs_in
from tier4cli.inputs.stock_list import Member
from tier4cli.inputs.values.years import is_season
from tier4cli.model.settings import Settings, Stated, build_settings
from tier4cli.model.stock import SeriesProblem, SeriesWarning, Stock, WhatIf

Location = str | PathLike[str]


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

    `settings` outrank those in the files; `stock` chooses one of a fishery's. Raises `InputError`, with every
    problem found, if the stock's rule cannot use what was read.
    """
    given = {
        None: path,
        "catch": catch,
        "discards": discards,
        "state": state,
        "cpue": cpue,
        "lengths": lengths,
    }
    stock = load({role: Path(file) for role, file in given.items() if file is not None}, settings or {})
    refuse(stock.problems())
    return stock


def load(paths: Paths, settings: Mapping[str, object], asked: Sequence[WhatIf] = ()) -> Stock:
    """The one stock that the files and settings call for."""
    fishery = Fishery(paths, settings)
    return _with_what_ifs(fishery, fishery.only(), asked)


class StockRead(NamedTuple):
    """A stock as it was read, or what stopped that."""

    file: str
    member: str | None
    """Its name, if it is one of a fishery's."""
    quota_group: str | None
    result: Stock | Exception
    again: Callable[[Mapping[str, Stated]], Stock] | None = None
    """Reads it under other settings, without opening its files again."""

    def stock_or_raise(self) -> Stock:
        if isinstance(self.result, Exception):
            raise self.result
        return self.result


def read_all(
    paths: Paths, settings: Mapping[str, object], asked: Sequence[WhatIf] = ()
) -> Iterator[StockRead]:
    """Each stock in the files, which are read once. No error is raised, so that one stock stops no other."""
    file = ", ".join(map(file_name, paths.values()))
    try:
        fishery = Fishery(paths, settings)
        members = fishery.wanted()
        refuse(fishery.opened.problems if fishery.members else ())
    except Exception as error:
        yield StockRead(file, None, None, error)
        return
    for member in members:
        try:
            stock = _with_what_ifs(fishery, member, asked)
        except Exception as error:
            group = fishery.stated_for(member).get("quota_group") if member.name else None
            yield StockRead(file, member.name or None, str(group.value) if group else None, error)
        else:
            again = partial(_load_member, fishery, member)
            yield StockRead(file, member.name or None, stock.settings.about.quota_group, stock, again)


def _with_what_ifs(fishery: Fishery, member: Member, asked: Sequence[WhatIf]) -> Stock:
    """The base case, with the what-ifs of its files and then those `asked`."""
    rows = fishery.opened.what_if_rows
    in_files, problems = what_ifs_in(
        rows if member.name else [row._replace(stock="") for row in rows], member.name
    )
    stock = _load_member(fishery, member._replace(problems=(*member.problems, *problems)), {})
    what_ifs: list[tuple[WhatIf, Stock | InputError]] = []
    for what_if in {what_if.name.casefold(): what_if for what_if in (*in_files, *asked)}.values():
        try:
            what_ifs.append((what_if, _load_member(fishery, member, what_if.changes)))
        except InputError as error:
            what_ifs.append((what_if, error))
    return replace(stock, what_ifs=tuple(what_ifs), overridden=_overridden(fishery, member, stock.settings))


def _overridden(fishery: Fishery, member: Member, settings: Settings) -> dict[str, object]:
    in_files = fishery.in_files_for(member)
    values = {}
    for name in (name for name in fishery.overrides if name != "stock"):
        try:
            own = build_settings({key: in_files[key] for key in (name, "rule") if key in in_files})
            values[name] = own[name] if name in in_files or name == "rule" else settings.default(name)
        except InputError:  # the command line has mended it
            values[name] = in_files[name].value if name in in_files else settings.default(name)
    return {name: value for name, value in values.items() if value != settings[name]}


def _load_member(fishery: Fishery, member: Member, changes: Mapping[str, Stated]) -> Stock:
    """Problems with its settings are raised. Those in its data are kept, since its rule may not need them."""
    files, stated = fishery.opened.files, {**fishery.stated_for(member), **changes}
    problems = [*fishery.opened.problems, *member.problems]
    try:
        stock = Stock(files, stated, build_settings(stated), {})
    except InputError as error:
        problems += error.problems
        faulty = {problem.place for problem in error.problems}
        sound = {name: setting for name, setting in stated.items() if setting.place not in faulty}
        stock = Stock(files, sound, build_settings(sound), {})
    with placing_errors(stock.place_of):
        rows = OwnRows(fishery, stock.settings)
        stock = _with_lengths(_with_series(stock, fishery, rows), fishery, rows)
    if problems:
        # Faulty cells are worth listing too, but not what seems missing only because a setting was lost.
        raise InputError([*problems, *(problem for problem in stock.problems() if problem.place.cell)])
    return with_logbook(stock, fishery)


def _with_series(stock: Stock, fishery: Fishery, rows: OwnRows) -> Stock:
    settings, books = stock.settings, fishery.opened.books
    pages = sharing.own_pages(pages_of(books, rows.on, settings), fishery, settings)
    choice = choose(pages, stock)
    fates = Fates(choice, settings, sharing.named_by_others(fishery, pages, stock.name))
    readings = [reading for candidate in choice.chosen.values() for reading in candidate.column_readings]
    general = [
        *choice.warnings,
        *reading_warnings(choice, settings),
        *(
            warning
            for page in pages
            if page.in_use
            for table in page.tables
            for warning in rows.misspellings(table)
        ),
        *rows.disagreement(column.table for column in choice.used),
        *_not_ignored(fishery, stock),
        *unread_sheets(sheet for book in books for sheet in book.sheets),
    ]
    stock = replace(
        stock,
        series={
            name: replace(candidate.series, is_by_season=is_season(candidate.last_label[0]))
            for name, candidate in choice.chosen.items()
            if candidate.series.readings
        },
        series_problems=(
            *choice.series_problems,
            *(problem for reading in readings for problem in reading.problems),
            *missing_tables(pages, books),
            *missing_rows(choice, rows),
        ),
        series_warnings=(
            *fates.warnings(),
            *(SeriesWarning(None, warning) for warning in general),
            *(SeriesWarning(reading.name, warning) for reading in readings for warning in reading.warnings),
            *(sharing.shared_figures(choice, rows, settings) if len(fishery.members) > 1 else ()),
        ),
        fates=tuple(fates.columns),
        skipped=tuple(dict.fromkeys(skipped(choice))),
        headings=tuple(dict.fromkeys(column.heading.text[:40] for column in columns_of(pages)))[:40],
    )
    return with_derived_series(stock, choice)


def _not_ignored(fishery: Fishery, stock: Stock) -> Iterator[CodedWarning]:
    if absent := fishery.opened.tables(stock.settings.reading).not_found:
        yield CodedWarning(
            "unused-setting", f"ignore_columns lists {listed(absent)}, but no column has that heading."
        )


def _with_lengths(stock: Stock, fishery: Fishery, rows: OwnRows) -> Stock:
    """A file with no yearly series may be all lengths, whatever it is called."""
    lengths = fishery.lengths
    if lengths is None and not stock.series and stock.settings.rule.reads_lengths():
        sheets = (sheet for book in fishery.opened.books for sheet in book.sheets)
        lengths = next((LabelledLengths(sheet) for sheet in sheets if sheet.rows), None)
    if lengths is None:
        return stock
    own = rows.of_lengths(lengths)
    if isinstance(own, Problem):
        return replace(stock, series_problems=(*stock.series_problems, SeriesProblem("lengths", own)))
    reading = LengthReading(own, stock.settings)
    samples = reading.read()
    series_problems = [SeriesProblem("lengths", problem) for problem in reading.tally.problems]
    is_shared = len(fishery.members) > 1 and own is lengths.sheet
    return replace(
        stock,
        lengths=samples,
        series_problems=(*stock.series_problems, *series_problems),
        series_warnings=(
            *stock.series_warnings,
            *(SeriesWarning("lengths", warning) for warning in reading.tally.warnings),
            *([sharing.given_to_all("lengths", own.whole.local)] if is_shared else []),
        ),
    )
