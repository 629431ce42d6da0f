"""Check that the series which drives a rule is as recent as the stock's other data."""

from collections.abc import Iterator
from typing import Any

from tier4cli.advice.windows import no_discard_ratio, unraised_years
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, Place
from tier4cli.base.series import History
from tier4cli.model.stock import CATCH_SOURCES, CPUE_SERIES, Stock, label
from tier4cli.rules.shared.rule import Rule

GREATEST_TAC_LEAD = 4
"""Data to one year set the TAC for the year after next, and a multi-year TAC for two more."""
_CATCHES = "catches run"
_SUBJECTS = dict.fromkeys(("removals", "discards", "state", *CATCH_SOURCES), _CATCHES) | {
    "tac": "TACs run",
    "lengths": "lengths run",
}


def check_currency(
    history: History, rule: Rule[Any], place: Place, stock: Stock | None = None
) -> list[CodedWarning]:
    """Raises `InputError` if it is so far behind that the rule counts it as stale.

    Every series of the `stock` shows what year it is, even one that is faulty or that the rule does not use.
    """
    indicator, stale_at = rule.indicator(), rule.years_until_stale()
    if indicator is None or not history.has(indicator):
        return []
    name = "Length sampling" if indicator == "lengths" else label(indicator)
    last = history.latest(indicator).last
    warnings = list(_stale_catch(history, name, last)) if rule.advises == "removals" else []
    later, year = max(_years_seen(history, stock), key=_data_year_shown)
    lag = _data_year_shown((later, year)) - last
    if lag <= 0:
        return warnings
    usable = "Usable " if label(later) == name else ""
    cause = f"{usable}{name} ends in {last}, but {_SUBJECTS.get(later, f'{label(later)} runs')} to {year}"
    remedy = "Add the later years"
    if unraised := unraised_years(history, rule, range(last + 1, year + 1)):
        cause = (
            f"{text.capitalised(no_discard_ratio(unraised))}. {name} with discards therefore ends in {last}"
        )
        remedy = "Set discards_in_cpue to no" if history.latest("cpue").last > last else remedy
    if stale_at and lag >= stale_at:
        raise InputError.at(
            place,
            f"{cause}, so it says nothing of the stock now. {remedy}, or assess the stock as it was then with "
            f"--through {last}.",
        )
    message = f"{cause}. The advice rests on older data."
    return [Caveat("stale-cpue" if indicator in CPUE_SERIES else "stale-data", message), *warnings]


def _years_seen(history: History, stock: Stock | None) -> Iterator[tuple[str, int]]:
    """Each series with its last year, and with the years of its faulty cells."""
    yield from ((name, history.latest(name).last) for name in filter(history.has, history.series))
    if stock:
        yield from ((name, max(stock.years_of(name))) for name, _ in stock.sources())
        yield from ((fault.series, fault.year) for fault in stock.series_problems if fault.year)


def _data_year_shown(seen: tuple[str, int]) -> int:
    """The year to which there must be data, if a series has this year."""
    name, year = seen
    if name == "tac":
        return year - GREATEST_TAC_LEAD
    return year if _SUBJECTS.get(name) == _CATCHES else year - 1  # a survey or a sample may be a year ahead


def _stale_catch(history: History, name: str, last: int) -> Iterator[CodedWarning]:
    series = next(filter(history.has, ("removals", "discards")), None)
    if series and (caught := history.latest(series).last) < last:
        yield Caveat(
            "stale-catch",
            f"Catches end in {caught}, but {name} runs to {last}, and the advice uses all of it.",
            f"Give --through {caught} to leave the later years out.",
        )
