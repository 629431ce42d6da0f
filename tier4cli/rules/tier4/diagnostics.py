"""Tier 4's answers to 'why?' and 'what if?'. Each one reruns the rule itself."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, mean
from tier4cli.population.recruitment import log_spread, lognormal
from tier4cli.rules.shared.rule import Case, Hindsight
from tier4cli.rules.tier4.equations import Tier4Equations, Tier4Workings

RECENT_WINDOWS = range(2, 9)
"""The numbers of recent years that the sensitivity tries."""
INTERVAL_LEVEL = 0.9
_DRAWS = 10_000
_CPUE_SEED, _DISCARDS_SEED = 1, 2


class Change(NamedTuple):
    """Why the RBC moved. The two parts add up to the change, and are None if last year cannot be rerun."""

    previous_rbc: float
    data_revisions: float | None
    """The RBC from today's data cut at the last assessment, less the previous RBC."""
    new_data: float | None
    """The rest of the change, which the years since then have made."""


class PastYear(NamedTuple):
    """The RBC from the data up to a year, with that year's removals and TAC."""

    year: int
    rbc: float
    removals: float
    tac: float


class ByReference(NamedTuple):
    """The RBC under one choice of reference years."""

    reference_years: Span
    rbc: float


class ByRecent(NamedTuple):
    """The RBC under one number of recent years."""

    recent_years: int
    rbc: float


class Sensitivity(NamedTuple):
    """The RBC under each other choice of years that the data allow, and under the one that was made."""

    reference_years: list[ByReference]
    recent_years: list[ByRecent]


class Interval(NamedTuple):
    """The range of the RBC, and the chance of being at or below the limit, from the sampling error that it `covers`."""

    low: float
    high: float
    chance_below_limit: float
    level: float
    covers: str


class NextYear(NamedTuple):
    """The CPUE next year that would hold the RBC level, and the one that would take the stock to its limit.

    Each is on the scale of `cpue_used`, and is None where no CPUE could do it.
    """

    year: int
    cpue_to_hold_rbc: float | None
    cpue_to_breach_limit: float | None


@dataclass(frozen=True)
class Diagnostics:
    """Tier 4's diagnostics, whose fields become `diagnostics` in the JSON. docs/tier4.md describes each."""

    previous_data_year: int
    change: Change | None
    rbc_with_discards_in_cpue: float | None
    rbc_without_discards_in_cpue: float | None
    retrospective: list[PastYear]
    sensitivity: Sensitivity
    interval: Interval | None
    next_year: NextYear


def diagnose(rule: Tier4Equations, case: Case[Tier4Workings], hindsight: Hindsight) -> Diagnostics:
    """Rerun the rule for one stock: in earlier years, under other settings, and with errors in its data."""
    history = case.history
    with_discards = without_discards = None
    if history.has("discards"):
        with_discards = _rerun(replace(rule, discards_in_cpue=True), history)
        without_discards = _rerun(replace(rule, discards_in_cpue=False), history)
    return Diagnostics(
        previous_data_year=hindsight.last_assessed,
        change=_change(rule, case, hindsight),
        rbc_with_discards_in_cpue=with_discards,
        rbc_without_discards_in_cpue=without_discards,
        retrospective=_retrospective(rule, case, hindsight),
        sensitivity=_sensitivity(rule, history),
        interval=_interval(rule, history),
        next_year=_next_year(rule, case),
    )


def _rerun(rule: Tier4Equations, history: History | None) -> float | None:
    """The RBC, or None if an assessment would refuse these settings and data."""
    if history is None:
        return None
    history = rule.prepare(history)
    try:
        is_usable = all(window.is_filled(history) for window in rule.windows(history))
    except SettingError:
        return None
    return float(rule.apply(history).rbc) if is_usable else None


def _change(rule: Tier4Equations, case: Case[Tier4Workings], hindsight: Hindsight) -> Change | None:
    """The change from the previous RBC, split by cause; None if there is no previous RBC."""
    previous = float(case.history.previous_rbc)
    if np.isnan(previous):
        return None
    revised = _rerun(rule, hindsight.history_to(hindsight.last_assessed))
    if revised is None:
        return Change(previous, None, None)
    return Change(previous, revised - previous, float(case.workings.rbc) - revised)


def _retrospective(rule: Tier4Equations, case: Case[Tier4Workings], hindsight: Hindsight) -> list[PastYear]:
    """The RBC that each year would have given from no later data, from the first in which the targets were known."""
    history = case.history
    target_spans = rule.reference_span(history), rule.fixed_catch_span(history)
    first = max(span.last for span in target_spans if span)
    last = max(history.latest(name).last for name in ("removals", "cpue_used"))
    rbcs = {year: _rerun(rule, hindsight.history_to(year)) for year in range(first, last)}
    rbcs[last] = float(case.workings.rbc)

    def value(series: str, year: int) -> float:
        return float(history.mean(series, Span(year, year)))

    return [
        PastYear(year, rbc, value("removals", year), value("tac", year))
        for year, rbc in rbcs.items()
        if rbc is not None
    ]


def _sensitivity(rule: Tier4Equations, history: History) -> Sensitivity:
    """The RBC for every reference period of the same length that lies within the data, and each recent window."""
    reference, years = rule.reference_span(history), history.years_with("cpue_used")
    length = len(reference.years)
    first_years = range(years[0], Span.ending(years[-1], length).first + 1)
    spans = {reference, *(Span.starting(first, length) for first in first_years)}
    by_reference = {span: _rerun(replace(rule, reference_years=span), history) for span in sorted(spans)}
    counts = sorted({*RECENT_WINDOWS, rule.recent_years})
    by_recent = {count: _rerun(replace(rule, recent_years=count), history) for count in counts}
    return Sensitivity(
        [ByReference(span, rbc) for span, rbc in by_reference.items() if rbc is not None],
        [ByRecent(count, rbc) for count, rbc in by_recent.items() if rbc is not None],
    )


def _interval(rule: Tier4Equations, history: History) -> Interval | None:
    """The RBC's interval under lognormal errors in each year's CPUE and discards; None if neither has any."""
    drawn: dict[str, Array] = {}
    if history.has("cpue_se"):
        drawn |= _drawn_cpue(history)
    if history.has("discard_cv"):
        drawn |= _drawn_discards(history)
    if not drawn:
        return None
    in_same_years = replace(
        rule, reference_years=rule.reference_span(history)
    )  # `auto` would follow the draws
    workings = in_same_years.apply(history.having(**drawn))
    low, high = np.quantile(workings.rbc, [(1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2])
    sources = errors_in(history)
    covers = f"sampling error in {text.listed(sources)}{'' if len(sources) > 1 else ' only'}"
    return Interval(float(low), float(high), float(workings.below_limit.mean()), INTERVAL_LEVEL, covers)


def errors_in(history: History) -> list[str]:
    """What the RBC's interval covers the sampling error of."""
    return [words for name, words in (("cpue_se", "CPUE"), ("discard_cv", "discards")) if history.has(name)]


def _drawn_cpue(history: History) -> dict[str, Array]:
    """Draws of CPUE. A year with no SE takes the mean of the others.

    The errors are independent unless a logbook gave their correlation.
    """
    present, spread = np.isfinite(history["cpue"]), history["cpue_se"]
    spread = np.where(np.isnan(spread), mean(spread), spread)[present]
    normal = _normal_draws(_CPUE_SEED, len(spread))
    if history.cpue_correlation:
        normal = normal @ history.cpue_correlation.root(history.years[present])
    drawn = np.full((_DRAWS, len(present)), np.nan, order="F")  # by year, as the rule reads it
    drawn[:, present] = history["cpue"][present] * lognormal(normal, spread)
    return {"cpue": drawn}


def _drawn_discards(history: History) -> dict[str, Array]:
    """Independent draws of each year's discards, and the removals that they make.

    A year that was filled, or has no CV, takes the mean CV of the others.
    """
    cv = history["discard_cv"]
    spread = log_spread(np.where(np.isnan(cv), mean(cv), cv))
    discards = history["discards"] * lognormal(_normal_draws(_DISCARDS_SEED, len(spread)), spread)
    return {"discards": discards, "removals": history["landings"] + discards}


@lru_cache(maxsize=2)
def _normal_draws(seed: int, year_count: int) -> Array:
    """Standard normal errors, draws by years. The seeds are fixed, so any stock with as many years can share them."""
    draws = np.asfortranarray(np.random.default_rng(seed).standard_normal((_DRAWS, year_count)))
    draws.flags.writeable = False
    return draws


def _next_year(rule: Tier4Equations, case: Case[Tier4Workings]) -> NextYear:
    """What next year's CPUE could do, when it replaces the oldest of the recent years and the targets stay put."""
    history, workings = case.history, case.workings
    recent = rule.recent_span(history)
    staying = history.window("cpue_used", recent)[1:]

    def cpue_for(recent_mean: float) -> float | None:
        cpue = float(recent_mean * (np.isfinite(staying).sum() + 1) - np.nansum(staying))
        return cpue if cpue >= 0 else None

    limit, target = float(workings.cpue_limit), float(workings.cpue_target)
    targets_move = rule.reference_span(history).last > recent.last
    catch_moves = rule.catch_years == "recent" and rule.catch_target is None
    hold = cpue_for(limit + float(workings.scaling) * (target - limit))
    return NextYear(
        recent.last + 1,
        None if targets_move or catch_moves or workings.below_limit else hold,
        None if targets_move else cpue_for(limit),
    )
