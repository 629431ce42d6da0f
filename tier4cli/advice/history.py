"""A stock's readings -> the arrays that its rule sees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tier4cli.advice.removals import Removals, removals_of
from tier4cli.errors import CodedWarning, InputError
from tier4cli.population import Array
from tier4cli.population.recruitment import log_spread
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.stock import CATCH_SERIES, Stock

_GREATEST_SPREAD = 2.0
"""A CV or log-scale SE above this is surely in other units."""


@dataclass(frozen=True)
class Data:
    history: History
    filled: tuple[int, ...]
    """The years whose discards were estimated."""
    warnings: tuple[CodedWarning, ...]


def data_of(stock: Stock) -> Data:
    """The series of a stock that has no problems under its rule, and has been cut at `through`."""
    stock = _without_flawed_series(stock)
    settings, rule = stock.settings, stock.settings.harvest_rule
    catches = _catches(stock)
    by_year = {
        name: {year: reading.value for year, reading in series.readings.items()}
        for name, series in stock.series.items()
        if name not in CATCH_SERIES
    } | {name: getattr(catches, name) for name in ("landings", "discards", "removals", "state")}
    every = [year for values in by_year.values() for year in values]
    every += stock.lengths.years if stock.lengths else []
    years = np.arange(min(every), max(every) + 1)
    series = {name: _array(values, years) for name, values in by_year.items() if values}
    warnings = [*catches.warnings, *_add_spread(series, settings)]
    previous = settings.previous_tac
    last_tac = max(by_year.get("tac", ()), default=0)
    if previous is None and last_tac >= stock.data_year(rule.series(settings)):
        previous = by_year["tac"][last_tac]
    history = History(years, series, np.array(np.nan if previous is None else previous))
    return Data(rule.prepare(history, settings), tuple(catches.filled), tuple(warnings))


def _without_flawed_series(stock: Stock) -> Stock:
    """A flaw in a series that the rule does not use stops nothing, but that series is not to be trusted."""
    flawed = {
        series_problem.series
        for series_problem in stock.series_problems
        if series_problem.series != "tac" or series_problem.year is None
    }
    if flawed & {"removals", *CATCH_SERIES}:
        flawed |= set(CATCH_SERIES)
    return replace(stock, series={name: each for name, each in stock.series.items() if name not in flawed})


def _catches(stock: Stock) -> Removals:
    rule = stock.settings.harvest_rule
    if rule.advises == "removals" or "removals" in rule.series(stock.settings):
        return removals_of(stock)
    try:
        return replace(removals_of(stock), warnings=[])
    except InputError:  # they would only have been shown
        return Removals()


def _array(values: Mapping[int, float], years: Array) -> Array:
    return np.array([values.get(year, np.nan) for year in years.tolist()])


def _add_spread(series: dict[str, Array], settings: Settings) -> Iterator[CodedWarning]:
    """Make `cpue_se` the log-scale error of each year's CPUE: its SE, else its CV, else the setting."""
    cv, se = series.pop("cpue_cv", np.array(np.nan)), series.pop("cpue_se", np.array(np.nan))
    if "cpue" not in series:
        return
    if (cv > _GREATEST_SPREAD).any() or (se > _GREATEST_SPREAD).any():
        yield CodedWarning(
            "implausible-cv",
            f"The CV or SE of CPUE goes above {_GREATEST_SPREAD:g}, so it was not used. Give a CV as a share "
            "or with (%) in its heading, and an SE on the log scale.",
        )
        cv = se = np.array(np.nan)
    spread = np.where(np.isnan(se), log_spread(np.where(np.isnan(cv), settings.cpue_cv or np.nan, cv)), se)
    spread = np.where(np.isnan(series["cpue"]), np.nan, spread)
    if np.isfinite(spread).any():
        series["cpue_se"] = spread
