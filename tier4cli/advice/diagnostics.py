"""Tier 4's answers to 'why?' and 'what if?'. Each one reruns the rule itself."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tier4cli.advice.history import data_of
from tier4cli.advice.windows import check_currency, check_windows
from tier4cli.errors import InputError
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.tier4 import Tier4, Tier4Workings, catch_span, recent_span, target_span
from tier4cli.series import History, Span, mean
from tier4cli.settings import Settings
from tier4cli.stock import Stock

RECENT_WINDOWS = range(2, 9)
INTERVAL_LEVEL = 0.9
_DRAWS, _SEED = 10_000, 1
_RULE = Tier4()


class Change(NamedTuple):
    """The two parts add up to the change in the RBC. They are None if last year cannot be rerun."""

    previous_rbc: float
    data_revisions: float | None
    new_data: float | None


class PastYear(NamedTuple):
    """The RBC from the data up to a year, with that year's removals and TAC."""

    year: int
    rbc: float
    removals: float
    tac: float


class ByReference(NamedTuple):
    reference_years: Span
    rbc: float


class ByRecent(NamedTuple):
    recent_years: int
    rbc: float


class Sensitivity(NamedTuple):
    reference_years: list[ByReference]
    recent_years: list[ByRecent]


class Interval(NamedTuple):
    low: float
    high: float
    chance_below_limit: float
    level: float = INTERVAL_LEVEL
    covers: str = "sampling error in CPUE only"


class NextYear(NamedTuple):
    """On the scale of `cpue_used`. None where no CPUE could do it."""

    year: int
    cpue_to_hold_rbc: float | None
    cpue_to_breach_limit: float | None


@dataclass(frozen=True)
class Diagnostics:
    previous_data_year: int
    change: Change | None
    rbc_with_discards_in_cpue: float | None
    rbc_without_discards_in_cpue: float | None
    retrospective: list[PastYear]
    sensitivity: Sensitivity
    interval: Interval | None
    next_year: NextYear


def diagnose(stock: Stock, history: History, workings: Tier4Workings, last_assessed: int) -> Diagnostics:
    """`last_assessed` is the data year of the previous RBC."""
    settings = stock.settings
    with_discards = without = None
    if history.has("discards"):
        with_discards, without = (
            _rerun(stock, history, settings.changed(discards_in_cpue=each)) for each in (True, False)
        )
    return Diagnostics(
        previous_data_year=last_assessed,
        change=_change(stock, float(workings.rbc), last_assessed),
        rbc_with_discards_in_cpue=with_discards,
        rbc_without_discards_in_cpue=without,
        retrospective=_retrospective(stock, history, float(workings.rbc)),
        sensitivity=_sensitivity(stock, history),
        interval=_interval(history, settings),
        next_year=_next_year(history, settings, workings),
    )


def _rerun(stock: Stock, history: History, settings: Settings) -> float | None:
    """The RBC under other settings, or None if an assessment would refuse them."""
    history = _RULE.prepare(history, settings)
    try:
        check_windows(history, settings, stock.place_of)
    except InputError:
        return None
    return float(_RULE.apply(history, settings).rbc)


def _as_of(stock: Stock, year: int) -> float | None:
    """The RBC that `--through` would give. Even blank discards are filled afresh, from no later data."""
    earlier = stock.through(year)
    if not all(map(earlier.has, _RULE.needs)):
        return None
    try:
        history = data_of(earlier).history
        list(check_currency(history, earlier))
    except InputError:
        return None
    return _rerun(earlier, history, stock.settings)


def _change(stock: Stock, rbc: float, last_assessed: int) -> Change | None:
    previous = stock.settings.previous_rbc
    if previous is None:
        return None
    revised = _as_of(stock, last_assessed)
    return (
        Change(previous, None, None)
        if revised is None
        else Change(previous, revised - previous, rbc - revised)
    )


def _retrospective(stock: Stock, history: History, rbc: float) -> list[PastYear]:
    """From the first year in which the targets were known."""
    settings = stock.settings
    fixed_catch = None if settings.catch_years == "recent" else catch_span(history, settings)
    last = max(history.latest(name).last for name in ("removals", "cpue_used"))
    first = max(span.last for span in (target_span(history, settings), fixed_catch) if span)
    found = {year: _as_of(stock, year) for year in range(first, last)} | {last: rbc}
    return [
        PastYear(year, each, *(float(history.mean(name, Span(year, year))) for name in ("removals", "tac")))
        for year, each in found.items()
        if each is not None
    ]


def _sensitivity(stock: Stock, history: History) -> Sensitivity:
    """Every reference period of the same length that lies within the data, and each recent window."""
    settings = stock.settings
    reference, years = target_span(history, settings), history.years_with("cpue_used")
    length = len(reference.years)
    spans = {reference, *(Span.starting(first, length) for first in range(years[0], years[-1] - length + 2))}
    by_reference = {
        span: _rerun(stock, history, settings.changed(reference_years=span)) for span in sorted(spans)
    }
    windows = sorted({*RECENT_WINDOWS, settings.recent_years})
    by_recent = {count: _rerun(stock, history, settings.changed(recent_years=count)) for count in windows}
    return Sensitivity(
        [ByReference(span, rbc) for span, rbc in by_reference.items() if rbc is not None],
        [ByRecent(count, rbc) for count, rbc in by_recent.items() if rbc is not None],
    )


def _interval(history: History, settings: Settings) -> Interval | None:
    """Independent lognormal errors on each year's CPUE. A year with no SE takes the mean of the others."""
    if not history.has("cpue_se"):
        return None
    cpue, spread = history["cpue"].copy(), history["cpue_se"]
    present = np.isfinite(cpue)
    spread = np.where(np.isnan(spread), mean(spread), spread)[present]
    drawn = np.tile(cpue, (_DRAWS, 1))
    drawn[:, present] *= lognormal(
        np.random.default_rng(_SEED).standard_normal((_DRAWS, len(spread))), spread
    )
    found = _RULE.apply(history.having(cpue=drawn), settings)
    low, high = np.quantile(found.rbc, [(1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2])
    return Interval(float(low), float(high), float(found.below_limit.mean()))


def _next_year(history: History, settings: Settings, workings: Tier4Workings) -> NextYear:
    """With the targets as they are now, one year's CPUE replaces the oldest of the recent window."""
    recent = recent_span(history, settings)
    kept = history.window("cpue_used", recent)[1:]

    def needed_for(level: float) -> float | None:
        cpue = float(level * (np.isfinite(kept).sum() + 1) - np.nansum(kept))
        return cpue if cpue >= 0 else None

    limit, target = float(workings.cpue_limit), float(workings.cpue_target)
    targets_move = target_span(history, settings).last > recent.last
    catch_moves = settings.catch_years == "recent" and settings.catch_target is None
    hold = needed_for(limit + float(workings.scaling) * (target - limit))
    return NextYear(
        recent.last + 1,
        None if targets_move or catch_moves or workings.below_limit else hold,
        None if targets_move else needed_for(limit),
    )
