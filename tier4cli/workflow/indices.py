"""Gather the CPUE indices that reading a project's stocks has made."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from tier4cli.advice.groups import Failure
from tier4cli.advice.history import data_of
from tier4cli.advice.indices import FisheryIndices, StockIndex
from tier4cli.base.errors import InputError, Place
from tier4cli.base.text import name_key, natural_key
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.logbooks.request import may_name_logbook
from tier4cli.inputs.reader import StockRead
from tier4cli.inputs.values.units import tonnes_per
from tier4cli.model.settings import Stated, layered, state
from tier4cli.model.stock import Stock
from tier4cli.workflow.cases import Assessor, failure_of
from tier4cli.workflow.sources import Source

Outcome: TypeAlias = StockIndex | Failure | str
"""A stock's index; or what stopped it; or its name, if it has no logbook."""


def is_fishery(path: Path, overrides: Mapping[str, Stated]) -> bool:
    """Whether a file has several stocks that may have logbooks, and neither its name nor a setting chooses one."""
    if "stock" in overrides or not may_name_logbook({None: path}, overrides):
        return False
    fishery = Fishery({None: path}, overrides)
    try:
        fishery.only()
    except InputError:
        return fishery.is_listed or "logbook" in fishery.stated_for_all
    return False


def outcomes_of(overrides: Mapping[str, Stated], source: Source) -> list[Outcome]:
    """The outcome for each stock of a source. A file that never mentions a logbook is not read, so cannot fail."""
    if not isinstance(source, Stock):
        files = [path for path in source.values() if isinstance(path, Path) and path.is_file()]
        if len(files) == len(source) and not may_name_logbook(source, overrides):
            return [Place(str(files[0])).local.file]
    return [_outcome(read) for read in Assessor(overrides).reads(source)]


def _outcome(read: StockRead) -> Outcome:
    stock = read.result
    if isinstance(stock, Exception):
        return failure_of(read, stock)
    if not stock.settings.states("logbook"):
        return stock.name
    if stock.logbook is None:
        return failure_of(
            read, InputError(fault.problem for fault in stock.series_problems if fault.series == "cpue")
        )
    if stock.logbook.size_problems:
        return failure_of(read, InputError(stock.logbook.size_problems))
    return StockIndex(stock.logbook, landings_of(stock))


def gathered(outcomes: Sequence[Outcome], place: Place) -> FisheryIndices:
    """The outcomes, in order of name. Raises `InputError`, at `place`, if no stock names a logbook."""
    indices = sorted(_each_once(outcomes), key=lambda stock: natural_key(stock.name))
    failed = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
    if not (indices or failed):
        raise InputError.at(
            place,
            "No stock here names a logbook. Give each the setting logbook, or give all of them one with "
            "logbook=FILE. To standardise a logbook by itself, name its file.",
        )
    others = dict.fromkeys(outcome for outcome in outcomes if isinstance(outcome, str))
    return FisheryIndices(tuple(indices), failed, tuple(others))


def _each_once(outcomes: Sequence[Outcome]) -> Iterator[StockIndex]:
    """The indices. A stock that is listed under two rules has only one."""
    seen = set()
    for stock in outcomes:
        if isinstance(stock, StockIndex):
            identity = name_key(stock.name), stock.logbook.index.cpue.tobytes()
            if identity not in seen:
                seen.add(identity)
                yield stock


def landings_beside(path: Path, overrides: Mapping[str, Stated]) -> dict[int, float]:
    """The landings in a stock's own file, read without its logbook."""
    try:
        return landings_of(Assessor(layered(overrides, state({"logbook": "off"}))).read_only({None: path}))
    except InputError:
        return {}


def landings_of(stock: Stock) -> dict[int, float]:
    """A stock's landings in tonnes, by year. They are only shown, so any fault in them just leaves them out."""
    stock, tonnes = stock.through(stock.settings.data.through), tonnes_per(stock.settings.units)
    if not (tonnes and stock.has("removals")) or stock.problems_with(("removals",), ""):
        return {}
    try:
        history = data_of(stock, ("removals",)).history
    except InputError:
        return {}
    landings = zip(history.years.tolist(), (tonnes * history["landings"]).tolist(), strict=True)
    return {year: landed for year, landed in landings if np.isfinite(landed)}
