"""Next year's workbook for one file: its stocks, and all of the user's additions that leave them as they are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.revisions import inputs_of, is_same
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import gist
from tier4cli.inputs.additions import read_additions, without_runs
from tier4cli.inputs.reader import read_all
from tier4cli.model.additions import Additions, OwnColumn, OwnSheet
from tier4cli.model.settings import Stated
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import Stock, WhatIf
from tier4cli.report.workbooks.fishery_workbook import fishery_workbook
from tier4cli.report.workbooks.next_year import LAYOUT_SETTINGS, Contents
from tier4cli.report.workbooks.stock_workbook import OUR_WORDS, stock_workbook


class Carried(NamedTuple):
    workbook: bytes
    additions: Additions


class _ReadBack(NamedTuple):
    """What the reader makes of a stock in a trial workbook."""

    figures: object
    complaints: set[str]


def carried(
    path: Path, overrides: Mapping[str, Stated], assessments: Sequence[Assessment], stocks: Sequence[Contents]
) -> Carried:
    """Next year's workbook for the file at `path`. `stocks` are next year's contents for its `assessments`."""
    last_year = [assessment.stock for assessment in assessments]
    additions = read_additions(path, overrides, last_year, OUR_WORDS)
    if cut_at := [stock.settings.data.through for stock in last_year if stock.settings.data.through]:
        additions.left.append(f"Data after {cut_at[0]}")
    if additions.columns or additions.sheets:
        trials = _Trials(stocks, last_year)
        additions = trials.without_strayed_runs(trials.harmless(additions))
    return Carried(_workbook(stocks, additions, path.name), additions)


def _workbook(stocks: Sequence[Contents], additions: Additions, last_file: str = "") -> bytes:
    ignored = [column.heading for column in additions.columns if column.was_ignored]
    ignored += [f"{sheet.name}!{heading}" for sheet in additions.sheets for heading in sheet.ignored]
    terms = ", ".join(re.sub("[,;]", "", heading) for heading in ignored)  # headings match without them
    stocks = [contents.stating(ignore_columns=terms or None) for contents in stocks]
    if len(stocks) > 1:
        return fishery_workbook(stocks, additions, last_file)
    return stock_workbook(stocks[0], additions, last_file)


class _Trials:
    """Trial workbooks, which show whether the user's own columns and sheets are safe to carry over.

    The settings that steered the reader round them are gone, so each might now be taken for data. A workbook must
    give with them what it gives without them, and no new complaint.
    """

    def __init__(self, stocks: Sequence[Contents], last_year: Sequence[Stock]) -> None:
        self._stocks = [contents.stating(**dict.fromkeys(FILE_SETTINGS)) for contents in stocks]
        self._last_year = last_year
        self._known = [{warning.code for _, warning in stock.series_warnings} for stock in last_year]
        self._bare = self._read_back(Additions())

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
        for last, trial in zip(self._last_year, self._read(additions), strict=False):
            anew = {run.name: read for run, read in trial.what_ifs} if isinstance(trial, Stock) else {}
            for run, then in last.what_ifs:
                now = anew.get(run.name)
                if isinstance(then, Stock) and isinstance(now, Stock) and not _has_figures_of(now, then):
                    yield run

    def _passes(self, columns: list[OwnColumn], sheets: list[OwnSheet]) -> bool:
        trial = self._read_back(Additions(sheets, columns))
        return len(trial) == len(self._bare) and all(
            read.figures == bare.figures and read.complaints <= bare.complaints | known
            for read, bare, known in zip(trial, self._bare, self._known, strict=False)
        )

    def _read_back(self, additions: Additions) -> list[_ReadBack]:
        return list(map(_as_read, self._read(additions)))

    def _read(self, additions: Additions) -> list[Stock | Exception]:
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "trial.xlsx")
            path.write_bytes(_workbook(self._stocks, additions))
            return [read.result for read in read_all({None: path}, {})]


def _has_figures_of(now: Stock, then: Stock) -> bool:
    before = inputs_of(then)
    return all(
        is_same(value, before.get(name, {}).get(year))
        for name, by_year in inputs_of(now).items()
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
