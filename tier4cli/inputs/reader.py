"""Put a stock together from its files and settings."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tier4cli.base.errors import (
    CodedWarning,
    InputError,
    Place,
    Problem,
    UnusedSetting,
    placing_errors,
    refuse,
)
from tier4cli.base.text import listed, printable
from tier4cli.inputs import other_stocks
from tier4cli.inputs.account import with_account
from tier4cli.inputs.columns.choice import choose
from tier4cli.inputs.columns.derived import with_derived_series
from tier4cli.inputs.columns.discard_notes import DiscardNotes
from tier4cli.inputs.columns.fates import Fates
from tier4cli.inputs.columns.sheets import columns_of, pages_of
from tier4cli.inputs.columns.warnings import reading_warnings
from tier4cli.inputs.files import Paths, paths_of
from tier4cli.inputs.fishery import ByStock, Fishery
from tier4cli.inputs.frames import TableLike
from tier4cli.inputs.lengths.labels import LabelledLengths
from tier4cli.inputs.lengths.samples import LengthReading
from tier4cli.inputs.omissions import missing_rows, missing_tables, skipped
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.sensitivities import unread_sheets, what_ifs_in
from tier4cli.inputs.stock_list import Member
from tier4cli.inputs.values.years import is_season
from tier4cli.model.settings import Settings, Stated, build_settings, in_effect, layered
from tier4cli.model.settings import state as state_settings
from tier4cli.model.stock import InputFile, SeriesProblem, SeriesWarning, Stock, WhatIf

_MOST_HEADINGS, _LONGEST_HEADING = 40, 40
"""Limits on the headings that a message lists."""


def read_stock(
    path: "TableLike | None" = None,
    *,
    catch: "TableLike | None" = None,
    discards: "TableLike | None" = None,
    state: "TableLike | None" = None,
    cpue: "TableLike | None" = None,
    lengths: "TableLike | None" = None,
    settings: Mapping[str, object] | None = None,
) -> Stock:
    """Read one stock from a file, from a file for each series, or from both.

    A pandas DataFrame may stand for any file. It is read as a sheet would be, with its years in a column or
    in its index.

    Args:
        path: A stock's or a fishery's workbook, or any table with several series.
        catch, discards, state, cpue, lengths: A table of that series alone.
        settings: Values by name, which outrank those in the files. `stock` chooses one of a fishery's.

    Raises:
        InputError: With every problem that stops the stock's rule from using what was read.
    """
    paths = paths_of(path, catch=catch, discards=discards, state=state, cpue=cpue, lengths=lengths)
    stock = _read_to_keep(paths, state_settings(settings or {}), (), {})
    refuse(stock.problems())
    return stock


def _read_to_keep(
    paths: Paths,
    overrides: Mapping[str, Stated],
    files: Collection[InputFile],
    changes: Mapping[str, Stated],
    asked: Sequence[WhatIf] = (),
) -> Stock:
    """A stock that can be read again, since more settings may choose other cells. Its `files` must not change."""
    overrides = layered(overrides, changes)
    stock = read_only(paths, overrides, asked)
    checksums = dict(files)
    message = "This file has changed since the stock was read from it. Call read_stock again."
    refuse(Problem(Place(name), message) for name, now in stock.files if checksums.get(name, now) != now)
    return replace(stock, read_again=partial(_read_to_keep, paths, overrides, stock.files))


def read_only(paths: Paths, overrides: Mapping[str, Stated], asked: Sequence[WhatIf] = ()) -> Stock:
    """The one stock that the files and settings call for. Raises `InputError` if they leave a choice."""
    fishery = Fishery(paths, overrides)
    return _with_what_ifs(fishery, fishery.only(), asked)


class StockRead(NamedTuple):
    """A stock as it was read, or what stopped that."""

    file: str
    member: str | None
    """The stock's name, if it is one of a fishery's."""
    quota_group: str | None
    result: Stock | Exception
    again: Callable[[Mapping[str, Stated]], Stock] | None = None
    """Reads the stock under other settings, without opening its files again."""
    fishery: Fishery | None = None
    """The open files that the stock was read from."""


def read_all(
    paths: Paths,
    overrides: Mapping[str, Stated],
    asked: Sequence[WhatIf] = (),
    by_stock: ByStock | None = None,
) -> Iterator[StockRead]:
    """Each stock in the files, which are read once. No error is raised, so that one stock stops no other."""
    file = ", ".join(printable(str(path)) for path in paths.values())
    try:
        fishery = Fishery(paths, overrides, by_stock)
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
            group_name = stock.settings.about.quota_group
            yield StockRead(file, member.name or None, group_name, stock, again, fishery)


def read_commented_out(fishery: Fishery) -> Iterator[Stock]:
    """Each stock that # leaves out of a Stocks sheet, unless its row has a fault."""
    for member in fishery.commented_out:
        with suppress(InputError):
            yield _load_member(fishery, member, {})


def _with_what_ifs(fishery: Fishery, member: Member, asked: Sequence[WhatIf]) -> Stock:
    """The base case, with the what-ifs of its files and then those `asked`. A later one replaces its namesake."""
    rows = fishery.opened.what_if_rows
    if not member.name:
        rows = [row._replace(stock="") for row in rows]
    in_files, problems = what_ifs_in(rows, member.name)
    stock = _load_member(fishery, member._replace(problems=(*member.problems, *problems)), {})
    by_name = {
        what_if.name.casefold(): what_if for what_if in (*in_files, *asked) if what_if.is_for(stock.name)
    }
    what_ifs: list[tuple[WhatIf, Stock | InputError]] = []
    for what_if in by_name.values():
        try:
            what_ifs.append((what_if, _load_member(fishery, member, what_if.changes)))
        except InputError as error:
            what_ifs.append((what_if, error))
    return replace(stock, what_ifs=tuple(what_ifs), overridden=_overridden(fishery, member, stock.settings))


def _overridden(fishery: Fishery, member: Member, settings: Settings) -> dict[str, object]:
    """For each setting that was changed for this run, the value that the files give or imply."""
    in_files = in_effect(fishery.in_files_for(member), settings.rule.name)
    changed = {}
    for name in in_effect(fishery.overrides_for(member), settings.rule.name):
        if name in in_files:
            try:
                as_filed = build_settings({name: in_files[name]})[name]
            except InputError:  # the override has mended it
                as_filed = in_files[name].value
        else:
            as_filed = settings.default(name)
        if name != "stock" and as_filed != settings[name]:
            changed[name] = as_filed
    return changed


def _load_member(fishery: Fishery, member: Member, changes: Mapping[str, Stated]) -> Stock:
    """One stock. Problems with its settings are raised; those in its data are kept, as its rule may not mind."""
    files, stated = fishery.opened.files, layered(fishery.stated_for(member), changes)
    stated |= fishery.withheld_select(stated)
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
    if not stock.settings.states("logbook"):
        return stock
    from tier4cli.inputs.logbooks.stocks import with_logbook  # pandas is slow to import

    return with_logbook(stock, fishery)


def _with_series(stock: Stock, fishery: Fishery, rows: OwnRows) -> Stock:
    """The stock with its yearly series, and with all that was found in reading them."""
    settings, books = stock.settings, fishery.opened.books
    pages = other_stocks.own_pages(pages_of(books, rows.on, settings), fishery, settings)
    choice = choose(pages, stock)
    discard_notes = DiscardNotes(choice, stock)
    fates = Fates(choice, settings, other_stocks.named_by_others(fishery, pages, stock.name))
    general = [
        *choice.warnings,
        *reading_warnings(choice, settings),
        *rows.disagreement(column.table for column in choice.used),
        *_not_ignored(fishery, stock),
        *unread_sheets(sheet for book in books for sheet in book.sheets),
    ]
    headings = dict.fromkeys(column.heading.text[:_LONGEST_HEADING] for column in columns_of(pages))
    stock = replace(
        stock,
        series={
            name: replace(candidate.series, is_by_season=is_season(candidate.last_label[0]))
            for name, candidate in choice.chosen.items()
            if candidate.series.readings
        },
        series_problems=(
            *choice.series_problems,
            *(problem for candidate in choice.chosen.values() for problem in candidate.series_problems),
            *missing_tables(pages, books),
            *missing_rows(choice, rows),
        ),
        series_warnings=(
            *fates.warnings(),
            *(SeriesWarning(None, warning) for warning in general),
        ),
        fates=tuple(fates.columns),
        skipped=tuple(dict.fromkeys(skipped(choice))),
        headings=tuple(headings)[:_MOST_HEADINGS],
    )
    return with_derived_series(with_account(discard_notes.added_to(stock), choice, rows), choice)


def _not_ignored(fishery: Fishery, stock: Stock) -> Iterator[CodedWarning]:
    if absent := fishery.opened.tables(stock.settings.reading).not_found:
        yield UnusedSetting.about(
            ["ignore_columns"], f"ignore_columns lists {listed(absent)}, but no column has that heading."
        )


def _with_lengths(stock: Stock, fishery: Fishery, rows: OwnRows) -> Stock:
    """The stock with any length samples. A file with no yearly series may be all lengths, whatever it is called."""
    lengths = fishery.lengths
    if lengths is None and not stock.series and stock.settings.rule.reads_lengths():
        filled = [sheet for book in fishery.opened.books for sheet in book.sheets if sheet.rows]
        lengths = LabelledLengths(filled[0]) if filled else None
    if lengths is None:
        return stock
    sheet = rows.of_lengths(lengths)
    if isinstance(sheet, Problem):
        return replace(stock, series_problems=(*stock.series_problems, SeriesProblem("lengths", sheet)))
    reading = LengthReading(sheet, stock.settings)
    samples = reading.read()
    series_problems = [SeriesProblem("lengths", problem) for problem in reading.tally.problems]
    is_shared = len(fishery.members) > 1 and sheet is lengths.sheet
    return replace(
        stock,
        lengths=samples,
        series_problems=(*stock.series_problems, *series_problems),
        series_warnings=(
            *stock.series_warnings,
            *(SeriesWarning("lengths", warning) for warning in reading.tally.warnings),
            *([other_stocks.given_to_all("lengths", sheet.whole.local)] if is_shared else []),
        ),
    )
