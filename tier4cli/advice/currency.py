"""Check that the series which drives a rule is as recent as the stock's other data."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from tier4cli.advice.windows import no_discard_ratio, unraised_years
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, Place
from tier4cli.base.series import History
from tier4cli.model.stock import CATCH_SOURCES, CPUE_SERIES, DISCARD_NOTES, Stock, label
from tier4cli.rules.shared.rule import Rule

GREATEST_TAC_LEAD = 4
"""The most years by which a TAC may be ahead of the data.

Data to one year set the TAC for the year after next, and a multi-year TAC for two more.
"""
_CATCHES = ("removals", "discards", "state", *CATCH_SOURCES)
_PLURALS = {"tac": "TACs", "lengths": "lengths"}


class _YearSeen(NamedTuple):
    """A year for which a series has a cell."""

    series: str
    year: int

    @property
    def data_year(self) -> int:
        """The year to which the stock must have data, if this series has this year."""
        if self.series == "tac":
            return self.year - GREATEST_TAC_LEAD
        if self.series in _CATCHES:
            return self.year
        return self.year - 1  # a survey or a sample may be a year ahead

    def in_words(self) -> str:
        if self.series in _CATCHES:
            return f"catches run to {self.year}"
        if self.series in _PLURALS:
            return f"{_PLURALS[self.series]} run to {self.year}"
        return f"{label(self.series)} runs to {self.year}"


def check_currency(
    history: History, rule: Rule[Any], place: Place, stock: Stock | None = None
) -> list[CodedWarning]:
    """Warn if the series that drives the rule ends before the stock's other data, or after its catches.

    Raises `InputError` if the series is so far behind that the rule counts it as stale. Every series of the `stock`
    shows what year it is, even one that is faulty or that the rule does not use.
    """
    indicator, stale_at = rule.indicator(), rule.years_until_stale()
    if indicator is None or not history.has(indicator):
        return []
    name = "Length sampling" if indicator == "lengths" else label(indicator)
    last = history.latest(indicator).last
    warnings = list(_stale_catch(history, name, last)) if rule.advises == "removals" else []
    newest = max(_years_seen(history, stock), key=lambda seen: seen.data_year)
    lag = newest.data_year - last
    if lag <= 0:
        return warnings
    usable = "Usable " if label(newest.series) == name else ""
    cause = f"{usable}{name} ends in {last}, but {newest.in_words()}"
    remedy = "Add the later years"
    if unraised := unraised_years(history, rule, range(last + 1, newest.year + 1)):
        cause = (
            f"{text.capitalised(no_discard_ratio(unraised))}. {name} with discards therefore ends in {last}"
        )
        if history.latest("cpue").last > last:
            remedy = "Set discards_in_cpue to no"
    if stale_at and lag >= stale_at:
        raise InputError.at(
            place,
            f"{cause}, so it says nothing of the stock now. {remedy}, or assess the stock as it was then with "
            f"--through {last}.",
        )
    message = f"{cause}. The advice rests on older data."
    return [Caveat("stale-cpue" if indicator in CPUE_SERIES else "stale-data", message), *warnings]


def _years_seen(history: History, stock: Stock | None) -> Iterator[_YearSeen]:
    """The last year of each series, as it is used and as it was read, and the year of each faulty cell."""
    for name in history.series:
        if history.has(name):
            yield _YearSeen(name, history.latest(name).last)
    if stock is None:
        return
    for name, _ in stock.sources():
        if name not in DISCARD_NOTES:  # a form may have them filled in ahead
            yield _YearSeen(name, max(stock.years_of(name)))
    for fault in stock.series_problems:
        if fault.year:
            yield _YearSeen(fault.series, fault.year)


def _stale_catch(history: History, name: str, last: int) -> Iterator[CodedWarning]:
    """Warn if the catches end before `last`, the last year of the series that is called `name`."""
    series = "removals" if history.has("removals") else "discards"
    if not history.has(series):
        return
    last_catch = history.latest(series).last
    if last_catch < last:
        yield Caveat(
            "stale-catch",
            f"Catches end in {last_catch}, but {name} runs to {last}, and the advice uses all of it.",
            f"Give --through {last_catch} to leave the later years out.",
        )
