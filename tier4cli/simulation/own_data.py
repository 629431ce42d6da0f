"""A user's own stock -> the data that its simulation starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.advice.currency import check_currency
from tier4cli.advice.history import data_of
from tier4cli.advice.plausibility import outliers
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, placing_errors
from tier4cli.base.series import History, Span, mean
from tier4cli.model.settings.groups import ConditioningSettings
from tier4cli.model.stock import Stock, label
from tier4cli.population.recruitment import log_spread
from tier4cli.rules.shared.projection.futures import catch_history
from tier4cli.simulation.likelihood import discard_rate
from tier4cli.simulation.observation import DEFAULT_CV, INDICES, FirstData

_TAC_LEAD = 2
"""Data to one year set the TAC for the year after next. A later TAC is not that of their time."""


def observed_past(stock: Stock) -> tuple[History, list[CodedWarning]]:
    """The data up to the last catch. A member of a quota group has no TAC of its own."""
    data = data_of(stock, ("removals",))
    history, caught = data.history, catch_history(data.history)
    if gaps := history.missing("removals", caught):
        message = f"A simulation needs the catch of every year, and {text.year_runs(gaps)} has none. Add it."
        raise InputError.at(stock.place, message)
    span = caught._replace(
        first=min(int(year) for name in ("removals", *INDICES) for year in history.years_with(name))
    )
    series = {name: history.window(name, span) for name in history.series}
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    kept = ("landings", "discards", "removals", "cpue_se", *INDICES)
    state = np.nan_to_num(history.window("state", span))
    own = {name: series[name] for name in kept if name in series} | {"state": state}
    if stock.settings.states("logbook") and (least := stock.settings.data.cpue_cv) and "cpue_se" in own:
        own["cpue_se"] = np.maximum(own["cpue_se"], log_spread(least))  # it has no column to leave out
    is_shared = stock.settings.about.quota_group is not None
    tac = history.window("tac", span)
    own["tac"] = np.where(np.isnan(tac) | is_shared, own["landings"] - state, tac)
    observed = History(np.array(span.years), own, units=history.units)
    if not (own["removals"] > 0).any() or discard_rate(observed) >= 1:
        raise InputError.at(
            stock.place, "Nothing has been landed, so there is no fishery to simulate. Check Catch."
        )
    later = [name for name in INDICES if (history.years_with(name) > span.last).any()]
    previous_tac = history.previous_tac
    if _has_later_tacs(history):
        later.append("tac")
        previous_tac = own["tac"][-1] if stock.settings.tac.previous_tac is None else previous_tac
    observed = observed if is_shared else replace(observed, previous_tac=previous_tac)
    return observed, [
        *stock.warnings_about(("removals", *INDICES, *stock.settings.rule.series())),
        *data.warnings,
        *outliers(stock),
        *_left_out(later, span.last),
        *_passed_over_tac(history, observed, stock),
        *_unfitted(observed),
    ]


def _has_later_tacs(history: History) -> bool:
    return bool((history.years_with("tac") > catch_history(history).last + _TAC_LEAD).any())


def _left_out(series: Sequence[str], last: int) -> Iterator[CodedWarning]:
    if series:
        yield Caveat(
            "stale-catch",
            f"Catches end in {last}, so the simulated stock starts in {last + 1}, and leaves out the later years of "
            f"{text.listed(map(label, series))}.",
            "Add the later catches to start from the stock as it is now.",
        )


def _passed_over_tac(history: History, observed: History, stock: Stock) -> Iterator[CodedWarning]:
    """Until the first advice, fishing goes on at the latest TAC, which may be for a year after the next."""
    year = int(observed.years[-1]) + 1
    own, used = float(history.mean("tac", Span(year, year))), float(observed.previous_tac)
    if stock.settings.tac.previous_tac is None and not _has_later_tacs(history) and abs(own - used) > 0:
        yield Caveat(
            "stale-catch",
            f"The TAC for {year} is {history.weight(own)}, but the simulation takes the later {history.weight(used)} "
            "to be in force from that year.",
            "To start from the earlier one, set previous_tac.",
        )


def _unfitted(observed: History) -> Iterator[CodedWarning]:
    if not (observed["cpue"] > 0).any():
        yield Caveat(
            "no-cpue-to-fit",
            "There is no CPUE to fit the stock to, so its present state rests on the catches, the reference years and "
            "our priors alone.",
            "Add a CPUE column.",
        )
    elif (is_zero := observed["cpue"] == 0).any():
        message = (
            f"CPUE is 0 in {text.year_runs(observed.years[is_zero])}, and was left out of the stock's fit."
        )
        yield Caveat("zero-cpue", message, "Clear it if it means no data.")


def first_data(stock: Stock) -> FirstData | None:
    """What `assess` gives the stock's rule, so that the first advice is the same. None if a series is lacking.

    An index that `assess` refuses as stale is refused. A series that is lacking is simulated, and so is current.
    """
    rule, is_shared = stock.settings.rule, stock.settings.about.quota_group is not None
    if not all(map(stock.has, rule.columns())):
        return None
    with placing_errors(stock.place_of):
        history = data_of(stock, ("removals",)).history
        check_currency(rule.prepare(history), rule, stock.place, stock)
        if _has_later_tacs(history):
            stock = stock.through(catch_history(history).last)
        if not all(map(stock.has, rule.series())) or (is_shared and "tac" in rule.series()):
            return None
        history = data_of(stock, rule.series()).history
        history = replace(history, previous_tac=np.array(np.nan)) if is_shared else history
        return FirstData(*rule.with_estimates(history, stock.lengths))


def reference_years(stock: Stock, observed: History) -> Span:
    with placing_errors(stock.place_of):
        span = stock.settings.of(ConditioningSettings).reference_span(observed)
    if np.isin(span.years, observed.years).mean() < 0.5:
        raise InputError.at(
            stock.place_of("reference_years"),
            f"The stock's size is set by its depletion in {span}, but the data cover "
            f"{text.year_runs(observed.years)}. Choose reference_years among those.",
        )
    return span


def typical_cv(observed: History) -> float:
    spread = float(mean(observed["cpue_se"]))
    return float(np.sqrt(np.expm1(spread**2))) if spread > 0 else DEFAULT_CV
