"""Figures that are valid, but more often a slip than the truth."""

from collections.abc import Iterator, Mapping

from tier4cli import text
from tier4cli.errors import CodedWarning
from tier4cli.stock import LABELS, Stock

_SERIES = {"removals": ("landings", "total"), "cpue": ("cpue",), "biomass": ("biomass",)}
_FACTORS = {"landings": 30, "total": 30, "cpue": 5, "biomass": 5}
"""Beyond real yearly changes. A small fishery's catch can jump much further than its stock."""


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


def zero_catches(landings: Mapping[int, float]) -> Iterator[CodedWarning]:
    """A formula for a total shows 0 in a year that has no figures yet."""
    first = min((year for year, value in landings.items() if value), default=None)
    if zeros := [year for year, value in landings.items() if first and year > first and not value]:
        yield CodedWarning(
            "zero-catch",
            f"Landings are 0 in {text.year_runs(zeros)}, and count as 0. Clear them if it means no data.",
        )
