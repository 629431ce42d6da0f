"""Check the years that a rule reads against the years that have data."""

from collections.abc import Callable, Iterator

import numpy as np

from tier4cli import text
from tier4cli.errors import CodedWarning, InputError, Place, Problem, SettingError, refuse
from tier4cli.rules.shared.rule import Window
from tier4cli.series import History
from tier4cli.settings import Settings
from tier4cli.stock import Stock, label


def check_windows(
    history: History, settings: Settings, place_of: Callable[[str], Place]
) -> list[CodedWarning]:
    """Warn of gaps in the years that the rule reads, and refuse where too few of them have values."""
    try:
        windows = list(dict.fromkeys(settings.harvest_rule.windows(history, settings)))
    except SettingError as error:
        raise InputError.at(place_of(error.setting), error.message) from None
    problems, warnings = [], []
    for window in windows:
        values = history.window(window.series, window.span)
        missing = [year for year, value in zip(window.span.years, values, strict=True) if np.isnan(value)]
        if len(values) - len(missing) < max(window.fewest, len(values) / 2):
            problems.append(Problem(place_of(window.setting), _too_few(window, missing, history)))
        elif missing:
            message = (
                f"{label(window.series)} is missing for {text.year_runs(missing)}, so the other years of "
                f"{window.span} ({window.setting}) were used."
            )
            warnings.append(CodedWarning("missing-years", message))
        if window.series.startswith("cpue") and (values == 0).any():
            zeros = text.year_runs(np.array(window.span.years)[values == 0])
            message = (
                f"{label(window.series)} is 0 in {zeros}, and counts as 0. Clear it if it means no data."
            )
            warnings.append(CodedWarning("zero-cpue", message))
    refuse(problems)
    return warnings


def _too_few(window: Window, missing: list[int], history: History) -> str:
    years, name = window.span.years, label(window.series)
    present = history.years_with(window.series)
    covers = f"The data cover {text.year_runs(present)}." if len(present) else ""
    needed = f"{window.fewest} are needed" if window.fewest > len(years) / 2 else "at least half are needed"
    remedy = "use --through" if window.setting == "through" else f"change {window.setting}"
    return (
        f"{name} has values for {len(years) - len(missing)} of the {text.counted(len(years), 'year')} "
        f"{window.span}, and {needed}. {covers} Add the missing years, or {remedy}."
    )


def check_currency(history: History, stock: Stock) -> Iterator[CodedWarning]:
    """The series that drives a rule should be as recent as the catches, and they as recent as it."""
    settings = stock.settings
    needs = settings.harvest_rule.series(settings)
    driver = next((name for name in needs if name != "removals"), "lengths")
    name = "cpue_used" if "cpue_used" in history.series else driver
    if not history.has(name) or not history.has("removals"):
        return
    last, caught = history.latest(name).last, history.latest("removals").last
    is_cpue = driver.startswith("cpue")
    if caught > last:
        cause = f"{label(driver)} ends in {last}, but catches run to {caught}"
        if is_cpue and caught - last >= settings.recent_years:
            raise InputError.at(
                stock.place,
                f"{cause}, so it says nothing of the stock now. Add the later years, or assess the stock as "
                f"it was then with --through {last}.",
            )
        yield CodedWarning(
            "stale-cpue" if is_cpue else "stale-data", f"{cause}. The advice rests on older data."
        )
    elif caught < last and settings.harvest_rule.advises == "removals":
        yield CodedWarning(
            "stale-catch",
            f"Catches end in {caught}, but {label(driver)} runs to {last}. The advice uses {label(driver)} to "
            f"{last}; give --through {caught} to leave the later years out.",
        )
