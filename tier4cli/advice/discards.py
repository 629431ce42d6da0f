"""Discards as the estimates that they are: which are rejected, how sure the others are, and how gaps are filled."""

from collections.abc import Iterator
from statistics import fmean, median
from typing import NamedTuple

from tier4cli.advice.year_catch import YearCatch
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, UnusedSetting
from tier4cli.base.series import above
from tier4cli.model.stock import Stock

_GREATEST_USUAL_CV = 2.0
"""CVs that are mostly above this are surely percentages."""


class Discards(NamedTuple):
    """The discards of every year with a catch."""

    weights: dict[int, float]
    replaced: dict[int, float]
    """The rejected estimates, by year. A year may also be rejected with no figure."""
    filled: list[int]
    """The years whose discards were blank or rejected, and were estimated from other years."""
    warnings: list[CodedWarning]


def rejected_years(stock: Stock) -> set[int]:
    """The years whose estimate of discards is flagged as not valid, or has a CV above discard_max_cv."""
    flagged = {year for year, is_valid in _values(stock, "discard_valid").items() if not is_valid}
    most = stock.settings.data.discard_max_cv
    if most is None:
        return flagged
    return flagged | {year for year, cv in discard_cvs(stock).items() if above(cv, most)}


def discard_cvs(stock: Stock) -> dict[int, float]:
    """The CV of each year's discards; none if they seem to be in other units."""
    cvs = _values(stock, "discard_cv")
    return cvs if cvs and median(cvs.values()) <= _GREATEST_USUAL_CV else {}


def _values(stock: Stock, name: str) -> dict[int, float]:
    readings = stock.series[name].readings if name in stock.series else {}
    return {year: reading.value for year, reading in readings.items()}


def cv_warnings(stock: Stock) -> Iterator[CodedWarning]:
    """Warn if the discards' CVs could not be used, or if there are none for discard_max_cv to test."""
    if discard_cvs(stock):
        return
    if stock.has("discard_cv"):
        yield CodedWarning(
            "implausible-cv",
            f"The CV of the discards is mostly above {_GREATEST_USUAL_CV:g}, so it was not used. Give it as a share, "
            "or with (%) in its heading.",
        )
    if stock.settings.data.discard_max_cv is not None:
        yield UnusedSetting.about(
            ["discard_max_cv"],
            'discard_max_cv rejected nothing, since the discards have no CV. Give them a column headed "Discard CV".',
        )


def discards_of(years: list[YearCatch], stock: Stock) -> Discards:
    """Each year's discards. Those that are blank or rejected are filled from the valid ones.

    A Total holds the estimate of its year, so the landings beside a rejected one are the Total less that estimate.
    """
    given = {row.year: weight for row in years if (weight := row.known_discards()) is not None}
    rejected = rejected_years(stock) & {row.year for row in years}
    replaced = {year: weight for year, weight in given.items() if year in rejected}
    weights = {year: weight for year, weight in given.items() if year not in replaced}
    gaps = [row for row in years if row.year not in weights]
    if not gaps:
        return Discards(weights, {}, [], [])
    rates = {row.year: row.discard_rate(weights[row.year]) for row in years if row.year in weights}
    filler = _Filler({year: rate for year, rate in rates.items() if rate is not None}, stock)
    filled = [row.year for row in gaps]
    cause = _cause(filled, rejected)
    if not filler.rates:
        lack = (
            "nothing was landed in the years that could fill them" if weights else "none is left to fill them"
        )
        raise InputError.at(
            stock.place_of("discard_fill_years"),
            f"{cause}, and {lack}. Give discards for a year with landings.",
        )
    for row in gaps:
        rate = filler.rate_for(row.year)
        if row.year in replaced:
            weights[row.year] = row.discarded_beside(row.landings(replaced[row.year]), rate)
        else:
            weights[row.year] = row.discarded_at(rate)
    remedy = "Enter 0 for a year that had none." if len(filled) > len(rejected) else ""
    warning = Caveat("discards-filled", f"{cause}, and were taken as {filler.in_words(filled)}.", remedy)
    return Discards(weights, replaced, filled, [warning])


def _cause(filled: list[int], rejected: set[int]) -> str:
    """Why these years have no discards of their own, as the start of a sentence."""
    blank = [year for year in filled if year not in rejected]
    causes = [f"are blank for {text.year_runs(blank)}"] if blank else []
    if rejected:
        causes.append(f"were rejected for {text.year_runs(sorted(rejected))}")
    return f"Discards {' and '.join(causes)}"


class _Filler:
    """The discard rates that stand in for unknown ones, from the valid `rates` by year."""

    def __init__(self, rates: dict[int, float], stock: Stock) -> None:
        self.rates, self._settings = rates, stock.settings.data
        fill_years = self._settings.discard_fill_years.years
        self._averaged = [year for year in rates if year in fill_years] or list(rates)

    def rate_for(self, year: int) -> float:
        source = self._carried_from(year)
        return self._mean() if source is None else self.rates[source]

    def _mean(self) -> float:
        """The mean rate of `discard_fill_years`, or of all years if none of those has one."""
        return fmean(self.rates[year] for year in self._averaged)

    def _carried_from(self, year: int) -> int | None:
        """The year whose rate is carried forward to this one; None if this one takes the mean."""
        if self._settings.discard_fill != "last":
            return None
        return max((earlier for earlier in self.rates if earlier < year), default=None)

    def in_words(self, filled: list[int]) -> str:
        """The rates that these years took, and where each came from."""
        of = "removals" if self._settings.discard_rate_of == "all" else "Commonwealth removals"
        by_source: dict[int | None, list[int]] = {}
        for year in filled:
            by_source.setdefault(self._carried_from(year), []).append(year)
        mean = f"{self._mean():.1%} of {of}, the mean of {text.year_runs(self._averaged)}"
        sources = [source for source in by_source if source is not None]
        if not sources:
            return mean
        carried = text.some_of(f"{self.rates[source]:.1%} in {source}" for source in sources)
        last = f"the last valid share of {of} before them ({carried})"
        return f"{last}; or, in {text.year_runs(by_source[None])}, as {mean}" if None in by_source else last
