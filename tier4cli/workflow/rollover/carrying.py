"""Next year's workbook for one file: its stocks, and all of the user's additions that leave them as they are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeAlias

from tier4cli.advice.revisions import inputs_of, is_same
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import Problem, gist, refuse
from tier4cli.inputs.additions import read_additions, without_runs
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.reader import read_all
from tier4cli.model.additions import Additions, OwnColumn, OwnSheet
from tier4cli.model.settings import Settings
from tier4cli.model.settings.groups import LAYOUT_SETTINGS, DataSettings
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import CATCH_SOURCES, Stock, WhatIf
from tier4cli.report.workbooks.fishery_workbook import fishery_workbook
from tier4cli.report.workbooks.next_year import WORK_OUT_CPUE, Contents
from tier4cli.report.workbooks.stock_workbook import OUR_WORDS, heading_of, stock_workbook
from tier4cli.workflow.rollover.namesakes import with_data_labels

_Figures: TypeAlias = Mapping[str, Mapping[int, float]]
"""A stock's yearly data, by series and year."""


class Carried(NamedTuple):
    workbook: bytes
    additions: Additions
    stocks: Sequence[Contents]


class _ReadBack(NamedTuple):
    """What the reader makes of a stock in a trial workbook."""

    figures: object
    complaints: set[str]


def carried(path: Path, fishery: Fishery, last_year: Sequence[Stock], stocks: Sequence[Contents]) -> Carried:
    """Next year's workbook for the file at `path`. `stocks` are next year's contents for those of `last_year`.

    Raises `InputError` if the workbook would not give each stock as it was.
    """
    stocks = with_data_labels(stocks)
    trials = _Trials(stocks, last_year)
    refuse(trials.misread_stocks())
    additions = read_additions(path, fishery, last_year, OUR_WORDS)
    if additions.columns or additions.sheets:
        additions = trials.without_strayed_runs(trials.harmless(additions))
    stocks = _with_ratios(stocks, last_year, additions)
    return Carried(_workbook(stocks, additions, path.name), additions, stocks)


def _with_ratios(
    stocks: Sequence[Contents], last_year: Sequence[Stock], additions: Additions
) -> Sequence[Contents]:
    """The stocks, with any CPUE of catch over effort still worked out, if the new columns give the same figures."""
    ratios = [_with_ratio(contents, last) for contents, last in zip(stocks, last_year, strict=True)]
    if ratios == list(stocks):
        return stocks
    reads = _read([contents.stating(**dict.fromkeys(FILE_SETTINGS)) for contents in ratios], additions)
    return [
        ratio if _is_as_written(read, contents) else contents
        for contents, ratio, read in zip_longest(stocks, ratios, reads)
    ]


def _with_ratio(contents: Contents, last: Stock) -> Contents:
    """The contents with cpue_column in place of the figures of an unstandardised CPUE. Its effort is an addition."""
    if not last.has_unstandardised_cpue:
        return contents
    effort = next(fate.heading for fate in last.fates if "cpue" in fate.series)
    catch = next((name for name in CATCH_SOURCES if name in contents.series), "landings")
    return replace(
        contents,
        series={name: by_year for name, by_year in contents.series.items() if name != "cpue"},
        from_other_files={*contents.from_other_files, "cpue"},
        to_do=[task for task in contents.to_do if task != WORK_OUT_CPUE],
    ).stating(cpue_column=f"{heading_of(catch, contents)} / {effort}")


def _read(stocks: Sequence[Contents], additions: Additions) -> list[Stock | Exception]:
    """What the reader makes of each stock in a trial workbook."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "trial.xlsx")
        path.write_bytes(_workbook(stocks, additions))
        return [read.result for read in read_all({None: path}, {})]


def _workbook(stocks: Sequence[Contents], additions: Additions, last_file: str = "") -> bytes:
    ignored = [column.heading for column in additions.columns if column.was_ignored]
    ignored += [f"{sheet.name}!{heading}" for sheet in additions.sheets for heading in sheet.ignored]
    terms = ", ".join(re.sub("[,;]", "", heading) for heading in ignored)  # headings match without them
    stocks = [contents.stating(ignore_columns=terms or None) for contents in stocks]
    if len(stocks) > 1:
        return fishery_workbook(stocks, additions, last_file)
    return stock_workbook(stocks[0], additions, last_file)


class _Trials:
    """Trial workbooks, which show that each stock reads back, and which of the user's additions are safe to carry.

    The settings that steered the reader round their columns and sheets are gone, so each might be taken for data.
    A workbook must give with them what it gives without them, and no new complaint about the years that were used.
    """

    def __init__(self, stocks: Sequence[Contents], last_year: Sequence[Stock]) -> None:
        self._stocks = [
            contents.stating(**dict.fromkeys(FILE_SETTINGS), through=last.settings.data.through)
            for contents, last in zip(stocks, last_year, strict=True)
        ]
        self._last_year = last_year
        self._known = [{warning.code for _, warning in stock.series_warnings} for stock in last_year]
        self._bare_stocks = _read(self._stocks, Additions())
        self._bare = list(map(_as_read, self._bare_stocks))

    def misread_stocks(self) -> Iterator[Problem]:
        """A problem for the first stock that a workbook with no additions would not give as it was written."""
        reads = iter(self._bare_stocks)
        for contents, last in zip(self._stocks, self._last_year, strict=True):
            if not contents.is_commented_out and not _is_as_written(next(reads, None), contents):
                message = (
                    f'Next year\'s workbook would not give "{contents.name}" as it is here. Give the stock a plain '
                    "name that no other has, or copy this file and bring the copy up to date."
                )
                yield Problem(last.place_of("stock"), message)
                return

    def harmless(self, additions: Additions) -> Additions:
        """The additions that change nothing, with the others listed as left."""
        if self._passes(additions.columns, additions.sheets):
            return additions
        columns: list[OwnColumn] = []
        sheets: list[OwnSheet] = []
        left = list(additions.left)
        for column in additions.columns:
            forms = (column, replace(column, was_ignored=True))
            if form := next((form for form in forms if self._passes([*columns, form], [])), None):
                columns.append(form)
            else:
                left.append(f'Column "{column.heading}", which would be misread')
        for sheet in additions.sheets:
            if self._passes(columns, [*sheets, sheet]):
                sheets.append(sheet)
            else:
                left.append(f'Sheet "{sheet.name}", which would be misread')
        return Additions(sheets, columns, additions.remarks, left)

    def without_strayed_runs(self, additions: Additions) -> Additions:
        """The additions less any sensitivity whose column, named by letter or heading, would now be another."""
        strayed = {run.name: run for run in self._strayed_runs(additions)}
        if not strayed:
            return additions
        left = [
            f'The sensitivity "{name}" ('
            + ", ".join(f"{setting} = {shown(stated.value)}" for setting, stated in run.changes.items())
            + "), which would read other figures in the new layout. Enter it again"
            for name, run in strayed.items()
        ]
        sheets = [without_runs(sheet, strayed) for sheet in additions.sheets]
        return replace(additions, sheets=sheets, left=[*additions.left, *left])

    def _strayed_runs(self, additions: Additions) -> Iterator[WhatIf]:
        if all(
            LAYOUT_SETTINGS.isdisjoint(run.changes) for stock in self._last_year for run, _ in stock.what_ifs
        ):
            return
        for last, trial in zip(self._last_year, _read(self._stocks, additions), strict=False):
            anew = {run.name: read for run, read in trial.what_ifs} if isinstance(trial, Stock) else {}
            for run, then in last.what_ifs:
                now = anew.get(run.name)
                if (
                    isinstance(then, Stock)
                    and isinstance(now, Stock)
                    and not _are_among(inputs_of(now), inputs_of(then))
                ):
                    yield run

    def _passes(self, columns: list[OwnColumn], sheets: list[OwnSheet]) -> bool:
        trial = self._read_back(Additions(sheets, columns))
        return len(trial) == len(self._bare) and all(
            read.figures == bare.figures and read.complaints <= bare.complaints | known
            for read, bare, known in zip(trial, self._bare, self._known, strict=False)
        )

    def _read_back(self, additions: Additions) -> list[_ReadBack]:
        return list(map(_as_read, _read(self._stocks, additions)))


def _is_as_written(read: Stock | Exception | None, contents: Contents) -> bool:
    """Whether a stock has the figures that were written for it, and the settings that bear on its advice."""
    if not isinstance(read, Stock):
        return False
    written = Settings(
        {name: value for name, value in contents.settings.values.items() if name in contents.stated}
    )
    names = ("rule", *written.advice_names(), *DataSettings.names())
    return _are_among(contents.series, inputs_of(read)) and all(
        is_same(read.settings[name], written[name]) for name in names
    )


def _are_among(figures: _Figures, others: _Figures) -> bool:
    return all(
        is_same(value, others.get(name, {}).get(year))
        for name, by_year in figures.items()
        for year, value in by_year.items()
    )


def _as_read(stock: Stock | Exception) -> _ReadBack:
    if isinstance(stock, Exception):
        return _ReadBack(None, set())
    lengths = stock.lengths and stock.lengths.counts.tolist()
    problems = {gist(fault.problem.message) for fault in stock.series_problems}
    return _ReadBack(
        (inputs_of(stock), lengths), problems | {warning.code for _, warning in stock.series_warnings}
    )


def described(additions: Additions) -> str | None:
    """What was carried over, beyond the figures and settings."""
    parts = [
        f"{kind}{'s' if len(names) > 1 else ''} {text.some_of(names)}"
        for kind, names in (
            ("sheet", [f'"{sheet.name}"' for sheet in additions.sheets]),
            ("column", [f'"{column.heading}"' for column in additions.columns]),
        )
        if names
    ]
    if count := len(additions.remarks):
        parts.append(f"{count:,} comments and notes" if count > 1 else "1 comment or note")
    return "; ".join(parts) or None
