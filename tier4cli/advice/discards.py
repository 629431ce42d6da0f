"""Discards as the estimates that they are: which are rejected, how sure the others are, and how gaps are filled."""

from collections.abc import Collection, Iterator
from statistics import fmean
from typing import NamedTuple

from tier4cli.advice.year_catch import YearCatch
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, UnusedSetting
from tier4cli.base.series import above
from tier4cli.model.stock import Stock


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
    """The CV of each year's discards."""
    return _values(stock, "discard_cv")


def recorded_parts(stock: Stock) -> dict[int, float]:
    """The discards that were given in each year that lacks some zone's or fleet's, unless they are rejected."""
    weights = stock.incomplete_discards.weights if stock.incomplete_discards else {}
    rejected, through = rejected_years(stock), stock.settings.data.through
    return {
        year: weight for year, weight in weights.items() if year not in rejected and year <= (through or year)
    }


def _values(stock: Stock, name: str) -> dict[int, float]:
    readings = stock.series[name].readings if name in stock.series else {}
    return {year: reading.value for year, reading in readings.items()}


def cv_warnings(stock: Stock) -> Iterator[CodedWarning]:
    """Warn if there are no CVs for discard_max_cv to test."""
    if stock.settings.data.discard_max_cv is not None and not stock.has("discard_cv"):
        yield UnusedSetting.about(
            ["discard_max_cv"],
            'discard_max_cv rejected nothing, since the discards have no CV. Give them a column headed "Discard CV".',
        )


def discards_of(years: list[YearCatch], stock: Stock) -> Discards:
    """Each year's discards. Those that are blank or rejected are filled from the valid ones.

    A Total holds the estimate of its year, so the landings beside a rejected one are the Total less that estimate.
    A year that lacks a part is filled with no less than its other parts have.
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
    recorded = {year: weight for year, weight in recorded_parts(stock).items() if year in filled}
    cause = _cause(filled, rejected, recorded.keys())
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
            weights[row.year] = max(row.discarded_at(rate), recorded.get(row.year, 0.0))
    kept = [year for year, weight in recorded.items() if weight and weights[year] == weight]
    finding = text.sentences(
        f"{cause}, and were taken as {filler.in_words(filled)}.",
        f"In {text.year_runs(kept)} the part that is recorded is greater, and was used." if kept else None,
    )
    remedy = "Enter 0 for a year that had none." if len(filled) > len(rejected) + len(recorded) else ""
    return Discards(weights, replaced, filled, [Caveat("discards-filled", finding, remedy)])


def with_incomplete_years(warnings: list[CodedWarning], stock: Stock) -> list[CodedWarning]:
    """The warnings, saying too where any year lacks a part of its discards: in the one of filling, if there is one."""
    incomplete = stock.incomplete_discards
    if incomplete is None:
        return warnings
    lack = incomplete.warning
    for index, warning in enumerate(warnings):
        if isinstance(warning, Caveat) and warning.code == lack.code:
            joined = Caveat(warning.code, warning.finding, text.sentences(lack.message, warning.remedy))
            return [*warnings[:index], joined, *warnings[index + 1 :]]
    unused = f"The discards given for {text.year_runs(incomplete.weights)} were not used."
    return [*warnings, CodedWarning(lack.code, f"{unused} {lack.message}")]


def _cause(filled: list[int], rejected: set[int], incomplete: Collection[int]) -> str:
    """Why these years have no discards of their own, as the start of a sentence."""
    blank = [year for year in filled if year not in rejected and year not in incomplete]
    kinds = {"are blank": blank, "are incomplete": incomplete, "were rejected": rejected}
    causes = [f"{kind} for {text.year_runs(sorted(years))}" for kind, years in kinds.items() if years]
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
