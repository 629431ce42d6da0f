"""Figures that are valid, but more often a slip than the truth."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from tier4cli.advice.revisions import Previous, is_same
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import History
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_SOURCES, LABELS, Reading, Stock

_SERIES = {"removals": ("landings", "total"), "cpue": ("cpue",), "biomass": ("biomass",)}
"""For each series that a rule may need, the series as they were read that are checked."""
_FACTORS = {"landings": 30, "total": 30, "cpue": 5, "biomass": 5}
"""A change by more than this factor in a year is suspect. A small fishery's catch can jump further than its stock."""
_TAC_FACTOR = 100
"""A TAC that is this many times larger or smaller than the landings is suspect."""
_NEIGHBOURS = 2
"""The number of nearest years with which a figure is compared."""
_RUN = 2
"""The fewest years on each side of a step. One alone is an outlier."""
_FIRST_YEARS, _STEADY = 3, 4
"""Catches are building up in a fishery's first years, or while they differ by more than this factor."""


def outliers(stock: Stock) -> Iterator[CodedWarning]:
    """Warn of figures that are far from those of the years around them, in the series that the rule needs."""
    for need in stock.settings.rule.series():
        for name in _SERIES.get(need, ()):
            if name not in stock.series:
                continue
            in_order = sorted(stock.series[name].readings.items())
            readings = [(year, reading) for year, reading in in_order if reading.value != 0]
            yield from _spikes(name, readings)
            yield from _steps(name, readings)


def _spikes(name: str, readings: list[tuple[int, Reading]]) -> Iterator[CodedWarning]:
    """Warn of each figure that is far above both of its nearest neighbours, or far below both."""
    if len(readings) <= _NEIGHBOURS:
        return
    factor = _FACTORS[name]
    for position, (year, reading) in enumerate(readings):
        before = readings[max(position - _NEIGHBOURS, 0) : position]
        after = readings[position + 1 : position + 1 + _NEIGHBOURS]
        nearest = sorted(before + after, key=lambda neighbour: abs(neighbour[0] - year))[:_NEIGHBOURS]
        ratios = [reading.value / neighbour.value for _, neighbour in nearest]
        if min(ratios) > factor or max(ratios) < 1 / factor:
            others = text.listed(f"{neighbour.value:,g} in {when}" for when, neighbour in nearest)
            yield CodedWarning(
                "outlier",
                f"{LABELS[name]} for {year} ({reading.place.cell}) is {reading.value:,g}, against {others}. "
                "It was used as it stands: check it.",
            )


def _steps(name: str, readings: list[tuple[int, Reading]]) -> Iterator[CodedWarning]:
    """Warn of each lasting step up or down, as when a run of years is in another unit.

    A new fishery also leaps, but from catches that were already rising.
    """
    values, factor = [reading.value for _, reading in readings], _FACTORS[name]
    for position in range(_RUN, len(values) - _RUN + 1):
        before, after = values[max(position - _RUN - 1, 0) : position], values[position : position + _RUN]
        is_fall = min(before) > factor * max(after)
        is_rise = min(after) > factor * max(before)
        is_build_up = name in CATCH_SOURCES and (
            position <= _FIRST_YEARS or max(before) > _STEADY * min(before)
        )
        if is_fall or (is_rise and not is_build_up):
            year_before, earlier = readings[position - 1]
            year, later = readings[position]
            yield CodedWarning(
                "outlier",
                f"{LABELS[name]} steps from {earlier.value:,g} in {year_before} to {later.value:,g} in {year} "
                f"({later.place.cell}), for more than one year. It was used as it stands: check "
                "that the unit is the same.",
            )


def tac_slips(stock: Stock, last: Previous | None) -> Iterator[CodedWarning]:
    """Warn if the latest TAC in the stock's column may not be the one in force.

    It may be unchanged since the `last` assessment, be a 0 that stands for a blank, or differ from `previous_tac`.
    """
    settings, stated = stock.settings, stock.in_effect.get("previous_tac")
    if not stock.has("tac") or settings.rule.advises == "effort":
        return
    year, latest = max(stock.series["tac"].readings.items())
    data_year = stock.data_year(settings.rule.series())
    if year < data_year:
        return
    previous, weight = settings.tac.previous_tac, partial(text.amount, units=settings.units)
    if last and _was_in_force(year, latest, last) and data_year > last.data_year:
        if previous is None:
            yield Caveat(
                "no-previous-tac",
                f"No TAC has been given since the last assessment, so changes are still measured from "
                f"{weight(latest.value)}, the TAC for {year}.",
                "Add the TAC now in force to the column, or set previous_tac.",
            )
    elif previous is None and latest.value == 0:
        has_other_data = any(
            year in series.readings for name, series in stock.series.items() if name != "tac"
        )
        if not has_other_data:
            yield CodedWarning(
                "zero-tac",
                f"The TAC for {year} ({latest.place.cell}) is 0, so no limit on change applies. Clear it if it is not "
                "yet set; if the fishery is closed, set previous_tac = 0.",
            )
    elif (
        stated
        and previous is not None
        and not stated.place.is_typed
        and abs(previous - latest.value) > latest.rounding
    ):
        yield CodedWarning(
            "previous-tac-differs",
            f"previous_tac is {weight(previous)}, and was used, but the TAC for {year} ({latest.place.cell}) is "
            f"{weight(latest.value)}. Clear the setting, or add the TAC now in force to the column.",
        )


def _was_in_force(year: int, tac: Reading, last: Previous) -> bool:
    """Whether the last assessment already had this TAC for this year, and measured changes from it.

    A TAC column may run a year ahead of the data, and then looks current even if nothing is added to it.
    """
    in_column = last.inputs.get("tac", {}).get(year)
    in_settings = last.settings.get("previous_tac")
    return is_same(in_column, tac.value) and (not in_settings or is_same(in_settings, tac.value))


def tac_out_of_scale(history: History, settings: Settings) -> Iterator[CodedWarning]:
    """Warn if the previous TAC is out of all proportion to the landings.

    It may have been typed in tonnes for a stock in kilograms. The limit on change would hold the new TAC near it.
    """
    if not history.has("landings"):
        return
    tac, recent = float(history.previous_tac), history.window("landings", history.latest("landings", _RUN))
    greatest = np.nanmax(history["landings"])
    is_large = greatest > 0 and tac > _TAC_FACTOR * greatest and not settings.about.quota_group
    is_small = tac > 0 and _TAC_FACTOR * tac < recent.min()
    if is_large or is_small:
        yield Caveat(
            "outlier",
            f"The previous TAC is {history.weight(tac)}, against landings of {history.weight(recent[-1])} in the "
            "latest year. It was used as it stands.",
            f"Check that it is in {history.units}.",
        )


def zero_catches(landings: Mapping[int, float]) -> Iterator[CodedWarning]:
    """Warn of landings of 0 after the fishery began. A total's formula shows 0 in a year that has no figures yet."""
    first_fished = min((year for year, value in landings.items() if value != 0), default=None)
    if first_fished is None:
        return
    zeros = [year for year, value in landings.items() if year > first_fished and value == 0]
    if zeros:
        finding = f"Landings are 0 in {text.year_runs(zeros)}, and count as 0."
        yield Caveat("zero-catch", finding, "Clear them if it means no data.")
