"""What differs from last year's assessment: every revised cell and every changed setting."""

import math
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from tier4cli.base.errors import InputError, Place
from tier4cli.base.plain import plain
from tier4cli.base.text import listed, name_key, printable
from tier4cli.base.version import FORMAT
from tier4cli.model.settings import Settings
from tier4cli.model.settings.groups import LAYOUT_SETTINGS, YEARLY_SETTINGS
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import OUR_HEADINGS, Fate, Stock
from tier4cli.rules import RULES


class _Result(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)
    rbc: float | None
    tac_share: float | None = None


class _TacRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)
    previous: float | None = None


class _Record(BaseModel):
    """The part of an assessment's JSON that is compared."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)
    stock: str
    data_year: int
    result: _Result
    tac: _TacRecord | None = None
    settings: dict[str, str | bool | int | float | None]
    inputs: dict[str, dict[int, float]]
    series: list[dict[str, float | None]] = []

    @property
    def is_unsplit(self) -> bool:
        """Whether its rule scaled a group's TAC with no share of it: in release 1.0.0, or when run alone."""
        is_shared = self.settings.get("rule") in RULES and Settings(self.settings).scales_shared_tac
        return is_shared and self.result.tac_share is None


class Previous(NamedTuple):
    """One stock's result from last year."""

    place: Place
    name: str
    data_year: int
    rbc: float | None
    """None if it `is_unsplit`, since any figure was then the whole group's."""
    is_unsplit: bool
    settings: Mapping[str, object]
    inputs: Mapping[str, Mapping[int, float]]
    rows: Sequence[Mapping[str, Any]]
    previous_tac: float | None = None
    """The TAC that was then in force."""

    def series(self, name: str) -> dict[int, float]:
        """A series by year, as it was used then."""
        return {row["year"]: row[name] for row in self.rows if "year" in row and row.get(name) is not None}


class RevisedCell(NamedTuple):
    series: str
    year: int
    previous: float | None
    now: float | None
    cell: str | None


class ChangedSetting(NamedTuple):
    setting: str
    previous: object
    now: object


class Revisions(NamedTuple):
    """All that differs from last year's result, which came from `file`."""

    file: str
    cells: list[RevisedCell]
    settings: list[ChangedSetting]
    """The user's changes."""
    by_rolling: list[ChangedSetting]
    """The changes that rolling forward made. Only the JSON lists them."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "cells": plain(self.cells),
            "settings": plain([*self.settings, *self.by_rolling]),
        }


def inputs_of(stock: Stock) -> dict[str, dict[int, float]]:
    """The series as they were read, before anything was derived from them."""
    return {
        name: {year: reading.value for year, reading in series.readings.items()}
        for name, series in stock.series.items()
    }


def previous_results(document: Any, place: Place) -> list[Previous]:
    """The stocks in the JSON of an assessment or a batch."""
    if isinstance(document, dict) and isinstance(document.get("format"), int) and document["format"] > FORMAT:
        raise InputError.at(place, "These results come from a later release. Upgrade tier4 to read them.")
    try:
        records = [_Record.model_validate(entry) for entry in document.get("stocks", [document])]
        return [
            Previous(
                place,
                printable(record.stock),
                record.data_year,
                None if record.is_unsplit else record.result.rbc,
                record.is_unsplit,
                record.settings,
                record.inputs,
                record.series,
                record.tac.previous if record.tac else None,
            )
            for record in records
        ]
    except (ValidationError, AttributeError, TypeError):
        message = "This is not the JSON of tier4 assess or tier4 batch. Give that, or last year's workbook."
        raise InputError.at(place, message) from None


def matching(results: Sequence[Previous], stock: Stock, *, must: bool) -> Previous | None:
    """Last year's result for a stock, under the same rule if it had several.

    If it `must` have one, a lone result will do whatever its name.
    """
    same_name = [result for result in results if name_key(result.name) == name_key(stock.name)]
    if must and results and not same_name:
        if len(results) > 1:
            names = listed(dict.fromkeys(result.name for result in results))
            message = f'There is no stock called "{stock.name}" here, only {names}.'
            raise InputError.at(results[0].place, f"{message} Give the name with --set stock=NAME.")
        return results[0]
    rules = {result.settings.get("rule") for result in same_name}
    if len(rules) > 1:
        same_name = [
            result for result in same_name if result.settings.get("rule") == stock.settings.rule.name
        ]
    return same_name[0] if same_name else None


def is_same(one: object, other: object) -> bool:
    """Whether two values are equal, allowing for the last digit that a number may lose in a workbook."""
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other)
    return one == other


def revisions_since(previous: Previous, stock: Stock, settings: Mapping[str, object]) -> Revisions:
    """The cells and settings that differ from last year's.

    Years after the previous data year are new data, and are listed only if they had a value then.
    A setting has not changed if it holds for one year, or if the value that it gave is now stated in its place.
    """
    now = inputs_of(stock)
    cells = []
    for name in dict.fromkeys([*now, *previous.inputs]):
        before, after = previous.inputs.get(name, {}), now.get(name, {})
        if_blank = 1.0 if name == "discard_valid" else math.nan  # an estimate with no flag is valid
        for year in sorted({*before, *(year for year in after if year <= previous.data_year)}):
            if not math.isclose(before.get(year, if_blank), after.get(year, if_blank)):
                cell = str(stock.series[name].readings[year].place.local) if year in after else None
                cells.append(RevisedCell(name, year, before.get(year), after.get(year), cell))
    superseded = {
        name
        for name, rival in stock.settings.rule.displaced
        if settings.get(name) is None
        and settings.get(rival)
        and is_same(settings[rival], previous.settings.get(rival))
    }
    changed = [
        ChangedSetting(name, previous.settings[name], value)
        for name, value in settings.items()
        if name not in (*YEARLY_SETTINGS, *superseded)
        and not is_same(previous.settings.get(name, value), value)
    ]
    by_rolling = [change for change in changed if _comes_of_rolling(change, previous, stock)]
    by_user = [change for change in changed if change not in by_rolling]
    return Revisions(previous.place.local.file, cells, by_user, by_rolling)


def _comes_of_rolling(change: ChangedSetting, previous: Previous, stock: Stock) -> bool:
    """Whether a change is one that rolling forward makes, and so is no choice of the user's.

    It clears what held for one year, and what found the figures in the old layout. It ignores the user's own
    columns, and moves a logbook.
    """
    name, rule = change.setting, stock.settings.rule
    if name in FILE_SETTINGS:  # a Windows path takes either kind of slash
        return PureWindowsPath(str(change.previous)).name == PureWindowsPath(str(change.now)).name
    if name == "ignore_columns":
        return _has_our_layout(stock) and stock.series.keys() == previous.inputs.keys()
    if stock.settings.states(name):
        return False
    if name in LAYOUT_SETTINGS:
        return _has_our_layout(stock)
    return name in rule.yearly


def _has_our_layout(stock: Stock) -> bool:
    """Whether a stock's figures are on a Data sheet as tier4 writes it, where no setting is needed to find them."""
    return all(
        column.place.sheet == "Data" and column.heading in ("Stock", "Year", *OUR_HEADINGS)
        for column in stock.fates
        if column.fate in (Fate.USED, Fate.DIMENSION) and column.place.file == stock.place.file
    )
