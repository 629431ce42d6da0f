"""Figures that are valid, but more often a slip than the truth."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from tier4cli.advice.revisions import Previous, is_same
from tier4cli.base import text
from tier4cli.base.errors import COMMAND_LINE, Caveat, CodedWarning
from tier4cli.base.series import History
from tier4cli.model.settings import Settings
from tier4cli.model.stock import CATCH_SOURCES, LABELS, Reading, Stock

_SERIES = {"removals": ("landings", "total"), "cpue": ("cpue",), "biomass": ("biomass",)}
_FACTORS = {"landings": 30, "total": 30, "cpue": 5, "biomass": 5}
"""Beyond real yearly changes. A small fishery's catch can jump much further than its stock."""
_TAC_FACTOR = 100
_RUN = 2
"""The fewest years on each side of a step. One alone is an outlier."""
_FIRST_YEARS, _STEADY = 3, 4
"""Catches are building up in a fishery's first years, or while they differ by more than this factor."""


def outliers(stock: Stock) -> Iterator[CodedWarning]:
    needs = stock.settings.rule.series()
    for name in (name for need in needs for name in _SERIES.get(need, ()) if name in stock.series):
        readings = [
            (year, reading) for year, reading in sorted(stock.series[name].readings.items()) if reading.value
        ]
        for at, (year, reading) in enumerate(readings):
            nearest = sorted(readings[max(at - 2, 0) : at + 3], key=lambda pair: abs(pair[0] - year))[1:3]
            ratios = [reading.value / neighbour.value for _, neighbour in nearest]
            if len(ratios) > 1 and (min(ratios) > _FACTORS[name] or max(ratios) < 1 / _FACTORS[name]):
                others = text.listed(f"{neighbour.value:,g} in {when}" for when, neighbour in nearest)
                yield CodedWarning(
                    "outlier",
                    f"{LABELS[name]} for {year} ({reading.place.cell}) is {reading.value:,g}, against {others}. "
                    "It was used as it stands: check it.",
                )
        yield from _steps(name, readings)


def _steps(name: str, readings: list[tuple[int, Reading]]) -> Iterator[CodedWarning]:
    """A run of years in another unit. A new fishery also leaps, but from catches that were already rising."""
    values, factor = [reading.value for _, reading in readings], _FACTORS[name]
    for at in range(_RUN, len(values) - _RUN + 1):
        before, after = values[max(at - _RUN - 1, 0) : at], values[at : at + _RUN]
        is_fall = min(before) > factor * max(after)
        is_build_up = name in CATCH_SOURCES and (at <= _FIRST_YEARS or max(before) > _STEADY * min(before))
        if is_fall or (min(after) > factor * max(before) and not is_build_up):
            (last, earlier), (year, later) = readings[at - 1 : at + 1]
            yield CodedWarning(
                "outlier",
                f"{LABELS[name]} steps from {earlier.value:,g} in {last} to {later.value:,g} in {year} "
                f"({later.place.cell}), for more than one year. It was used as it stands: check "
                "that the unit is the same.",
            )


def tac_slips(stock: Stock, last: Previous | None) -> Iterator[CodedWarning]:
    settings, stated = stock.settings, stock.stated.get("previous_tac")
    if not stock.has("tac") or settings.rule.advises == "effort":
        return
    year, latest = max(stock.series["tac"].readings.items())
    previous, weight = settings.tac.previous_tac, partial(text.amount, units=settings.units)
    if year < stock.data_year(settings.rule.series()):
        return
    if (
        last
        and _was_in_force(year, latest, last)
        and stock.data_year(settings.rule.series()) > last.data_year
    ):
        if previous is None:
            yield Caveat(
                "no-previous-tac",
                f"No TAC has been given since the last assessment, so changes are still measured from "
                f"{weight(latest.value)}, the TAC for {year}.",
                "Add the TAC now in force to the column, or set previous_tac.",
            )
    elif previous is None and latest.value == 0:
        if not any(year in series.readings for name, series in stock.series.items() if name != "tac"):
            yield CodedWarning(
                "zero-tac",
                f"The TAC for {year} ({latest.place.cell}) is 0, so no limit on change applies. Clear it if it is not "
                "yet set; if the fishery is closed, set previous_tac = 0.",
            )
    elif (
        stated
        and previous is not None
        and stated.place != COMMAND_LINE
        and abs(previous - latest.value) > latest.rounding
    ):
        yield CodedWarning(
            "previous-tac-differs",
            f"previous_tac is {weight(previous)}, and was used, but the TAC for {year} ({latest.place.cell}) is "
            f"{weight(latest.value)}. Clear the setting, or add the TAC now in force to the column.",
        )


def _was_in_force(year: int, tac: Reading, last: Previous) -> bool:
    """A TAC column may run a year ahead of the data, and then looks current even if nothing is added to it."""
    then = (last.inputs.get("tac", {}).get(year), last.settings.get("previous_tac") or tac.value)
    return all(is_same(figure, tac.value) for figure in then)


def tac_out_of_scale(history: History, settings: Settings) -> Iterator[CodedWarning]:
    """As when it is typed in tonnes for a stock in kilograms. The limit on change would hold the TAC near it."""
    if not history.has("landings"):
        return
    tac, recent = float(history.previous_tac), history.window("landings", history.latest("landings", _RUN))
    is_large = tac > _TAC_FACTOR * np.nanmax(history["landings"]) > 0 and not settings.about.quota_group
    if is_large or 0 < _TAC_FACTOR * tac < recent.min():
        yield Caveat(
            "outlier",
            f"The previous TAC is {history.weight(tac)}, against landings of {history.weight(recent[-1])} in the "
            "latest year. It was used as it stands.",
            f"Check that it is in {history.units}.",
        )


def zero_catches(landings: Mapping[int, float]) -> Iterator[CodedWarning]:
    """A formula for a total shows 0 in a year that has no figures yet."""
    first = min((year for year, value in landings.items() if value), default=None)
    if zeros := [year for year, value in landings.items() if first and year > first and not value]:
        finding = f"Landings are 0 in {text.year_runs(zeros)}, and count as 0."
        yield Caveat("zero-catch", finding, "Clear them if it means no data.")
