"""Check that the series which drives a rule is as recent as the catches and the TACs."""

from collections.abc import Iterator
from typing import Any

from tier4cli.errors import CodedWarning, InputError, Place
from tier4cli.rules.shared.rule import Rule
from tier4cli.series import History
from tier4cli.stock import CPUE_SERIES, label

USUAL_TAC_LEAD = 2
"""Data to one year set the TAC for the year after next, so the TAC column may run this far ahead of them."""


def check_currency(history: History, rule: Rule[Any], place: Place) -> list[CodedWarning]:
    """Raises `InputError` if it is so far behind that the rule counts it as stale."""
    indicator, stale_at = rule.indicator(), rule.years_until_stale()
    if indicator is None or not history.has(indicator):
        return []
    name = "Length sampling" if indicator == "lengths" else label(indicator)
    last = history.latest(indicator).last
    fished_to, later = max(_later_data(history, last), default=(last, ""))
    if fished_to == last:
        return list(_stale_catch(history, name, last)) if rule.advises == "removals" else []
    cause = f"{name} ends in {last}, but {later}"
    if stale_at and fished_to - last >= stale_at:
        raise InputError.at(
            place,
            f"{cause}, so it says nothing of the stock now. Add the later years, or assess the stock as it "
            f"was then with --through {last}.",
        )
    message = f"{cause}. The advice rests on older data."
    return [CodedWarning("stale-cpue" if indicator in CPUE_SERIES else "stale-data", message)]


def _later_data(history: History, last: int) -> Iterator[tuple[int, str]]:
    """Each later year that is known to have been fished, and what shows it."""
    for name in filter(history.has, ("removals", "discards", "state")):
        if (caught := history.latest(name).last) > last:
            yield caught, f"catches run to {caught}"
    if history.has("tac") and (in_force := history.latest("tac").last) > last + USUAL_TAC_LEAD:
        yield in_force - 1, f"TACs run to {in_force}"


def _stale_catch(history: History, name: str, last: int) -> Iterator[CodedWarning]:
    series = next(filter(history.has, ("removals", "discards")), None)
    if series and (caught := history.latest(series).last) < last:
        yield CodedWarning(
            "stale-catch",
            f"Catches end in {caught}, but {name} runs to {last}. The advice uses {name} to {last}; give "
            f"--through {caught} to leave the later years out.",
        )
