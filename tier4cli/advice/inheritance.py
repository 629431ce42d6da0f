"""What a stock takes from its last assessment: the RBC, and the settings that its rule keeps."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from tier4cli.advice.decisions.terms import Timeline
from tier4cli.advice.history import by_calendar
from tier4cli.advice.revisions import Previous, is_same
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import CodedWarning, Place
from tier4cli.base.plain import plain
from tier4cli.base.series import History, above, ratio
from tier4cli.model.settings import Settings, Stated
from tier4cli.model.stock import Stock, label
from tier4cli.rules.shared.rule import Estimates

_SAME_SCALE = 0.02
"""A series counts as rescaled if its old years have typically moved by more than this share."""


class Precedent(NamedTuple):
    """The settings of an earlier assessment, among them those that its rule keeps."""

    place: Place
    settings: Mapping[str, object]
    scale: Mapping[str, Mapping[int, float]]
    """The series by year on whose scale the kept settings are. It is empty if they were not recorded."""


def precedent_for(settings: Settings, previous: Previous | None, timeline: Timeline) -> Precedent | None:
    """Where a stock's kept settings come from: the latest earlier decision that has any, or else last year's result."""
    last_result = None
    if previous:
        series = {name for row in previous.rows for name in row} | set(scaled_series(settings, None))
        last_result = Precedent(
            previous.place, previous.settings, {name: previous.series(name) for name in series}
        )
    for decision in timeline.earlier:
        if any(name in decision.settings for name in settings.rule.kept):
            scale = decision.scale or (last_result.scale if last_result else {})
            return Precedent(decision.place_of("settings"), decision.settings, scale)
    return last_result


def scaled_series(settings: Settings, estimates: Estimates | None) -> list[str]:
    """The series whose scale a rule's kept settings depend on: its indicator, and what it estimates from lengths."""
    return list(filter(None, (settings.rule.indicator(), *(estimates.series if estimates else ()))))


def scale_of(
    settings: Settings, history: History, estimates: Estimates | None
) -> dict[str, dict[int, float]]:
    """The values by year of each series whose scale a rule's kept settings depend on."""
    return {
        name: {
            int(year): float(value)
            for year, value in zip(history.years, history[name], strict=True)
            if np.isfinite(value)
        }
        for name in scaled_series(settings, estimates)
    }


def inheriting(stock: Stock, values: Mapping[str, object], place: Place) -> Stock:
    """The stock with these settings from last year, but for any that it states itself."""
    return stock.restated(
        {
            name: Stated(value, place, implied=True)
            for name, value in values.items()
            if not stock.settings.states(name)
        }
    )


def with_previous_rbc(stock: Stock, previous: Previous) -> tuple[Stock, list[CodedWarning]]:
    """The stock with last year's RBC, and with last year's previous TAC as `lapsed_tac` if it gives no TAC now."""
    stock = _with_lapsed_tac(stock, previous)
    if stock.settings.states("previous_rbc") or not (previous.is_unsplit or previous.rbc is not None):
        return stock, []
    cause, remedy = _other_units(stock.settings, previous), "Set previous_rbc."
    if previous.is_unsplit:
        cause = f"In {previous.place.local.file} the group's TAC was not split among its stocks"
        remedy = "Give --previous last year's folder with all of the group's stocks, or set previous_rbc."
    if cause:
        return stock, [
            CodedWarning("previous-not-carried", f"{cause}, so it gives no previous RBC. {remedy}")
        ]
    return inheriting(stock, {"previous_rbc": previous.rbc}, previous.place), []


def _with_lapsed_tac(stock: Stock, previous: Previous) -> Stock:
    known = (previous.previous_tac, *map(previous.settings.get, ("previous_tac", "lapsed_tac")))
    lapsed = next((tac for tac in known if isinstance(tac, int | float) and tac >= 0), None)
    if lapsed is None or stock.settings.states("previous_tac") or stock.has("tac"):
        return stock
    return inheriting(stock, {"lapsed_tac": lapsed}, previous.place)


def kept_since(earlier: Precedent, settings: Settings) -> dict[str, float]:
    """Last year's values of the kept settings, but for any that would override a setting which has changed."""
    rule = settings.rule
    overriding = {
        rival
        for name, rival in rule.displaced
        if settings.states(name) and not is_same(plain(settings[name]), plain(earlier.settings.get(name)))
    }
    return {
        name: value
        for name in rule.kept
        if name not in overriding and isinstance(value := earlier.settings.get(name), int | float)
    }


def scale_warnings(
    earlier: Precedent, settings: Settings, history: History, estimates: Estimates | None
) -> list[CodedWarning]:
    """A warning if last year's kept settings would be used on data that are no longer on last year's scale."""
    kept = kept_since(earlier, settings)
    blank = [name for name in kept if not settings.states(name)]
    is_unchanged = not blank and all(math.isclose(settings[name], value) for name, value in kept.items())
    if not kept or not (blank or is_unchanged):
        return []
    causes = [_other_units(settings, earlier), *rescalings(earlier, settings, history, estimates)]
    if not (cause := next(filter(None, causes), None)):
        return []
    then = text.listed(f"{name} of {shown(kept[name])}" for name in blank or kept)
    outcome = "could not be kept, and this year's data were used instead" if blank else "may no longer fit"
    message = (
        f"{cause}, so last year's {then} {outcome}. Set {text.listed(blank or kept)} on the present scale."
    )
    return [CodedWarning("previous-not-carried", message)]


def _other_units(settings: Settings, earlier: Previous | Precedent) -> str | None:
    units = str(earlier.settings.get("units", settings.units))
    if text.key(units) == text.key(settings.units):
        return None
    return f"The weights of {earlier.place.local.file} are in {units}, and not {settings.units}"


def rescalings(
    earlier: Precedent, settings: Settings, history: History, estimates: Estimates | None
) -> Iterator[str]:
    """How each series was rescaled, judged by the median ratio so that a few revised figures do not count."""
    file = earlier.place.local.file
    for name in scaled_series(settings, estimates) if earlier.scale else ():
        ratios = ratio(history[name], by_calendar(earlier.scale.get(name, {}), history.years))
        if np.isfinite(ratios).any():
            if above(abs((factor := float(np.nanmedian(ratios))) - 1), _SAME_SCALE):
                yield f"{label(name)} is typically {factor:.4g} times that of {file} for the same years"
        elif name == settings.rule.indicator():
            yield f"{label(name)} has no year in common with {file}"
