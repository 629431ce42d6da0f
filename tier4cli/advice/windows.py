"""Check the years that a rule reads against the years that have data."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning, Place, Problem, refuse
from tier4cli.rules.shared.rule import Window
from tier4cli.series import History
from tier4cli.stock import CPUE_SERIES, label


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
