"""Check the years that a rule reads against the years that have data."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning, InputError, Place, Problem, refuse
from tier4cli.rules.shared.rule import Window
from tier4cli.series import History
from tier4cli.stock import CPUE_SERIES, Stock, label


def check_windows(
    history: History, windows: Sequence[Window], place_of: Callable[[str], Place]
) -> Iterator[CodedWarning]:
    """Warn of gaps in the years that the rule reads, and refuse where too few of them have values."""
    refuse(
        Problem(place_of(window.setting or "through"), _too_few(window, history))
        for window in windows
        if not window.is_filled(history)
    )
    for series, span, setting, _ in windows:
        if missing := history.missing(series, span):
            gaps, years = text.year_runs(missing), f"{span} ({setting})" if setting else span
            message = f"{label(series)} is missing for {gaps}, so the other years of {years} were used."
            yield CodedWarning("missing-years", message)
        if series in CPUE_SERIES and (is_zero := history.window(series, span) == 0).any():
            zeros = text.year_runs(np.array(span.years)[is_zero])
            message = f"{label(series)} is 0 in {zeros}, and counts as 0. Clear it if it means no data."
            yield CodedWarning("zero-cpue", message)


def _too_few(window: Window, history: History) -> str:
    years, present = len(window.span.years), history.years_with(window.series)
    count = years - len(history.missing(window.series, window.span))
    needed = f"{window.fewest} are needed" if window.fewest > years / 2 else "at least half are needed"
    return text.sentences(
        f"{label(window.series)} has values for {count} of the {text.counted(years, 'year')} {window.span},",
        f"and {needed}.",
        f"The data cover {text.year_runs(present)}." if len(present) else "",
        f"Add the missing years, or {f'change {window.setting}' if window.setting else 'use --through'}.",
    )


def check_currency(history: History, stock: Stock) -> Iterator[CodedWarning]:
    """The series that drives a rule should be as recent as the catches, and they as recent as it."""
    rule = stock.settings.rule
    indicator, stale_at = rule.indicator(), rule.years_until_stale()
    if indicator is None or not history.has(indicator) or not history.has("removals"):
        return
    name, last, caught = label(indicator), history.latest(indicator).last, history.latest("removals").last
    if caught > last:
        cause = f"{name} ends in {last}, but catches run to {caught}"
        if stale_at and caught - last >= stale_at:
            raise InputError.at(
                stock.place,
                f"{cause}, so it says nothing of the stock now. Add the later years, or assess the stock as "
                f"it was then with --through {last}.",
            )
        message = f"{cause}. The advice rests on older data."
        yield CodedWarning("stale-cpue" if indicator in CPUE_SERIES else "stale-data", message)
    elif caught < last and rule.advises == "removals":
        yield CodedWarning(
            "stale-catch",
            f"Catches end in {caught}, but {name} runs to {last}. The advice uses {name} to {last}; give "
            f"--through {caught} to leave the later years out.",
        )
