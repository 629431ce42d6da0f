"""Check the years that a rule reads against the years that have data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, Place, Problem, refuse
from tier4cli.base.series import History
from tier4cli.model.stock import CPUE_SERIES, label
from tier4cli.rules.shared.rule import Rule, Window


def check_windows(
    history: History, rule: Rule[Any], windows: Sequence[Window], place_of: Callable[[str], Place]
) -> Iterator[CodedWarning]:
    """Warn of gaps in the years that the rule reads, and refuse where too few of them have values."""
    refuse(
        Problem(
            place_of(window.setting or "through"), _too_few(window, history, rule), window.setting or None
        )
        for window in windows
        if not window.is_filled(history)
    )
    for window in windows:
        yield from _missing_years(window, history, rule)
        if window.series in CPUE_SERIES:
            yield from _zero_cpue(window, history)


def _missing_years(window: Window, history: History, rule: Rule[Any]) -> Iterator[CodedWarning]:
    missing = history.missing(window.series, window.span)
    if not missing:
        return
    unraised = unraised_years(history, rule, missing) if window.series in CPUE_SERIES else []
    blank = [year for year in missing if year not in unraised]
    causes = []
    if blank:
        causes.append(f"{label(window.series)} is missing for {text.year_runs(blank)}")
    if unraised:
        causes.append(no_discard_ratio(unraised))
    finding = f"{text.capitalised('; '.join(causes))}, so the other years of {window.span} were used."
    remedy = f"The window is set by {window.setting}." if window.setting else ""
    yield Caveat("missing-years", finding, remedy)


def _zero_cpue(window: Window, history: History) -> Iterator[CodedWarning]:
    is_zero = history.window(window.series, window.span) == 0
    if is_zero.any():
        zeros = text.year_runs(np.array(window.span.years)[is_zero])
        finding = f"{label(window.series)} is 0 in {zeros}, and counts as 0."
        yield Caveat("zero-cpue", finding, "Clear it if it means no data.")


def unraised_years(history: History, rule: Rule[Any], among: Iterable[int]) -> list[int]:
    """The years, `among` those given, in which CPUE could not be raised to allow for discards.

    The discard ratio divides by the landings, and these years have none.
    """
    if not (rule.index_needs_landings() and history.has("discards")):
        return []
    landings = history["landings"]
    has_no_ratio = (landings == 0) | (np.isnan(landings) & np.isfinite(history["cpue"]))
    return sorted(set(among) & set(history.years[has_no_ratio].tolist()))


def no_discard_ratio(years: Sequence[int]) -> str:
    """The clause that tells a user why CPUE could not be raised in these years."""
    has = "has" if len(years) == 1 else "have"
    return f"with no landings, {text.year_runs(years)} {has} no discard ratio to raise CPUE by"


def _too_few(window: Window, history: History, rule: Rule[Any]) -> str:
    """The message for a window that has values in too few of its years, with what to do about it."""
    years, present = len(window.span.years), history.years_with(window.series)
    missing = history.missing(window.series, window.span)
    unraised = unraised_years(history, rule, missing) if window.series in CPUE_SERIES else []
    needed = f"{window.fewest} are needed" if window.fewest > years / 2 else "at least half are needed"
    shortfall = f"{years - len(missing)} of the {text.counted(years, 'year')} {window.span}, and {needed}."
    remedy = f"change {window.setting}" if window.setting else "use --through"
    if unraised:
        cause = text.capitalised(no_discard_ratio(unraised))
        return f"{cause}. That leaves {shortfall} Set discards_in_cpue to no, or {remedy}."
    return text.sentences(
        f"{label(window.series)} has values for {shortfall}",
        f"The data cover {text.year_runs(present)}." if len(present) else "",
        f"Add the missing years, or {remedy}.",
    )
