"""The data that the simulation of a user's own stock starts from, and the warnings about them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.advice.currency import check_currency
from tier4cli.advice.history import data_of
from tier4cli.advice.plausibility import outliers
from tier4cli.base import text
from tier4cli.base.arrays import Array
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
_LEAST_REFERENCE_COVERED = 0.5
"""The data must cover this share of the reference years."""


def observed_past(stock: Stock) -> tuple[History, list[CodedWarning]]:
    """A stock's data up to its last catch, and the warnings about them.

    A member of a quota group has no TAC of its own, so its landings stand in for one.
    """
    data = data_of(stock, ("removals",))
    history, caught = data.history, catch_history(data.history)
    if gaps := history.missing("removals", caught):
        message = f"A simulation needs the catch of every year, and {text.year_runs(gaps)} has none. Add it."
        raise InputError.at(stock.place, message)
    first_year = min(int(year) for name in ("removals", *INDICES) for year in history.years_with(name))
    span = Span(first_year, caught.last)
    observed = History(np.array(span.years), _series_over(span, history, stock), units=history.units)
    if not (observed["removals"] > 0).any() or discard_rate(observed) >= 1:
        raise InputError.at(
            stock.place, "Nothing has been landed, so there is no fishery to simulate. Check Catch."
        )
    left_out = [name for name in INDICES if (history.years_with(name) > span.last).any()]
    previous_tac = history.previous_tac
    if _has_later_tacs(history):
        left_out.append("tac")
        if stock.settings.tac.previous_tac is None:
            previous_tac = observed["tac"][-1]
    if not _shares_a_tac(stock):
        observed = replace(observed, previous_tac=previous_tac)
    return observed, [
        *stock.warnings_about(("removals", *INDICES, *stock.settings.rule.series())),
        *data.warnings,
        *outliers(stock),
        *_left_out_warnings(left_out, span.last),
        *_passed_over_tac_warnings(history, observed, stock),
        *_unfitted_cpue_warnings(observed),
    ]


def _series_over(span: Span, history: History, stock: Stock) -> dict[str, Array]:
    """The series that a simulation carries on. State catch and the TAC are filled in for every year."""
    series = {}
    for name in ("landings", "discards", "removals", "cpue_se", *INDICES):
        values = history.window(name, span)
        if np.isfinite(values).any():
            series[name] = values
    least_cv = stock.settings.data.cpue_cv
    if stock.settings.states("logbook") and least_cv and "cpue_se" in series:
        # A logbook's errors have no column that the user could leave out, so cpue_cv is a floor to them.
        series["cpue_se"] = np.maximum(series["cpue_se"], log_spread(least_cv))
    series["state"] = np.nan_to_num(history.window("state", span))
    tac = history.window("tac", span)
    series["tac"] = np.where(np.isnan(tac) | _shares_a_tac(stock), series["landings"] - series["state"], tac)
    return series


def _shares_a_tac(stock: Stock) -> bool:
    return stock.settings.about.quota_group is not None


def _has_later_tacs(history: History) -> bool:
    """Whether any TAC is for a later year than the last catch could have set."""
    return bool((history.years_with("tac") > catch_history(history).last + _TAC_LEAD).any())


def _left_out_warnings(series: Sequence[str], last: int) -> Iterator[CodedWarning]:
    """Warn of the series that go on after the `last` year of catch."""
    if series:
        yield Caveat(
            "stale-catch",
            f"Catches end in {last}, so the simulated stock starts in {last + 1}, and leaves out the later years of "
            f"{text.listed(map(label, series))}.",
            "Add the later catches to start from the stock as it is now.",
        )


def _passed_over_tac_warnings(history: History, observed: History, stock: Stock) -> Iterator[CodedWarning]:
    """Warn if the first simulated year is not fished at its own TAC.

    Until the first advice, fishing goes on at the latest TAC, which may be for the year after.
    """
    if stock.settings.tac.previous_tac is not None or _has_later_tacs(history):
        return
    year = int(observed.years[-1]) + 1
    stated, used = float(history.mean("tac", Span(year, year))), float(observed.previous_tac)
    if abs(stated - used) > 0:  # false if either is unknown
        yield Caveat(
            "stale-catch",
            f"The TAC for {year} is {history.weight(stated)}, but the simulation takes the later "
            f"{history.weight(used)} to be in force from that year.",
            "To start from the earlier one, set previous_tac.",
        )


def _unfitted_cpue_warnings(observed: History) -> Iterator[CodedWarning]:
    cpue = observed["cpue"]
    if not (cpue > 0).any():
        yield Caveat(
            "no-cpue-to-fit",
            "There is no CPUE to fit the stock to, so its present state rests on the catches, the reference years and "
            "our priors alone.",
            "Add a CPUE column.",
        )
    elif (cpue == 0).any():
        message = (
            f"CPUE is 0 in {text.year_runs(observed.years[cpue == 0])}, and was left out of the stock's fit."
        )
        yield Caveat("zero-cpue", message, "Clear it if it means no data.")


def first_data(stock: Stock) -> FirstData | None:
    """What `assess` gives the stock's rule, so that the first advice is the same. None if a series is lacking.

    An index that `assess` refuses as stale is refused. A series that is lacking is simulated, and so is current.
    """
    rule = stock.settings.rule
    if not all(stock.has(name) for name in rule.columns()):
        return None
    with placing_errors(stock.place_of):
        history = data_of(stock, ("removals",)).history
        check_currency(rule.prepare(history), rule, stock.place, stock)
        if _has_later_tacs(history):
            stock = stock.through(catch_history(history).last)
        if not all(stock.has(name) for name in rule.series()):
            return None
        if _shares_a_tac(stock) and "tac" in rule.series():
            return None
        history = data_of(stock, rule.series()).history
        if _shares_a_tac(stock):
            history = replace(history, previous_tac=np.array(np.nan))
        return FirstData(*rule.with_estimates(history, stock.lengths))


def reference_years(stock: Stock, observed: History) -> Span:
    """The years whose depletion fixes the stock's size. Raises `InputError` if the data cover too few of them."""
    with placing_errors(stock.place_of):
        span = stock.settings.of(ConditioningSettings).reference_span(observed)
    if np.isin(span.years, observed.years).mean() < _LEAST_REFERENCE_COVERED:
        raise InputError.at(
            stock.place_of("reference_years"),
            f"The stock's size is set by its depletion in {span}, but the data cover "
            f"{text.year_runs(observed.years)}. Choose reference_years among those.",
            "reference_years",
        )
    return span


def typical_cv(observed: History) -> float:
    """The CV that matches the mean log-scale standard error of a stock's CPUE, or the default if it has none."""
    spread = float(mean(observed["cpue_se"]))
    return float(np.sqrt(np.expm1(spread**2))) if spread > 0 else DEFAULT_CV
