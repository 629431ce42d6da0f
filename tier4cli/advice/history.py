"""A stock's readings -> the arrays that its rule sees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tier4cli.advice.removals import Removals, removals_of
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.base.series import History
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_SERIES, Stock
from tier4cli.population.recruitment import log_spread

_GREATEST_SPREAD = 2.0
"""A CV or log-scale SE above this is surely in other units."""


@dataclass(frozen=True)
class Data:
    """A stock's history as its rule sees it, and what was assumed in making it."""

    history: History
    filled: tuple[int, ...]
    """The years whose discards were estimated."""
    rejected: tuple[int, ...]
    """The filled years whose own estimate was rejected."""
    warnings: tuple[CodedWarning, ...]


def data_of(stock: Stock, needs: tuple[str, ...], agreed_tacs: Mapping[int, float] | None = None) -> Data:
    """Put a stock's series on one run of calendar years, with its removals worked out.

    The stock must already be cut at `through`, and have no problems in the series that its rule `needs`.
    `agreed_tacs` fill the years that its TAC column lacks.
    """
    stock = _without_faulty_series(stock)
    settings, catches = stock.settings, _catches(stock, needs)
    by_year = {
        name: {year: reading.value for year, reading in series.readings.items()}
        for name, series in stock.series.items()
        if name not in CATCH_SERIES
    } | {name: getattr(catches, name) for name in ("landings", "discards", "discard_cv", "removals", "state")}
    if agreed_tacs:
        first_year = min((year for values in by_year.values() for year in values), default=0)
        since_data_began = {year: tac for year, tac in agreed_tacs.items() if year >= first_year}
        by_year["tac"] = since_data_began | by_year.get("tac", {})
    years_with_data = [year for values in by_year.values() for year in values]
    if stock.lengths:
        years_with_data += stock.lengths.years
    years = np.arange(min(years_with_data), max(years_with_data) + 1)
    series = {name: by_calendar(values, years) for name, values in by_year.items() if values}
    warnings = [*catches.warnings, *_add_spread(series, settings)]
    previous_tac, last_tac_year = settings.tac.previous_tac, max(by_year.get("tac", ()), default=0)
    if previous_tac is None and last_tac_year >= stock.data_year(needs):
        previous_tac = by_year["tac"][last_tac_year]
    previous_rbc = np.array(settings.tac.previous_rbc, dtype=float)
    history = History(
        years,
        series,
        np.array(previous_tac, dtype=float),
        previous_rbc,
        settings.units,
        stock.cpue_correlation,
    )
    return Data(history, tuple(catches.filled), tuple(catches.rejected), tuple(warnings))


def _without_faulty_series(stock: Stock) -> Stock:
    """The stock without the series that have problems. A fault in one series of catch takes all of them out.

    A problem in a series that the rule does not use stops nothing, but that series is not to be trusted. A fault in
    one year's TAC leaves the other years' in place.
    """
    faulty = {name for name, _, year in stock.series_problems if name != "tac" or year is None}
    if faulty & {"removals", *CATCH_SERIES}:
        faulty |= set(CATCH_SERIES)
    return replace(
        stock, series={name: series for name, series in stock.series.items() if name not in faulty}
    )


def _catches(stock: Stock, needs: tuple[str, ...]) -> Removals:
    """The stock's removals. If the advice does not use them, they raise no warning and no error."""
    if stock.settings.uses_catches or "removals" in needs:
        return removals_of(stock, needs)
    try:
        return replace(removals_of(stock, needs), warnings=[])
    except InputError:  # the catches would only have been shown in the report
        return Removals()


def by_calendar(values: Mapping[int, float], years: Array) -> Array:
    """Values by year as an array over `years`, with NaN for a year that has none."""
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
    cv = np.where(np.isnan(cv), settings.data.cpue_cv or np.nan, cv)
    spread = np.where(np.isnan(se), log_spread(cv), se)
    spread = np.where(np.isnan(series["cpue"]), np.nan, spread)
    if np.isfinite(spread).any():
        series["cpue_se"] = spread
