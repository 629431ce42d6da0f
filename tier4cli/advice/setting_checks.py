"""Settings that do not do what their author probably meant."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from tier4cli.advice.decisions.last_year import NEAR_ENOUGH
from tier4cli.advice.revisions import Previous
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, UnusedSetting
from tier4cli.model.settings import split_rule
from tier4cli.model.settings.groups import SimulationSettings
from tier4cli.model.stock import Stock, label
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.rule import Rule

_FOR_SIMULATION = {*BiologySettings.names(), *SimulationSettings.names()}


def rule_setting_warnings(rule: Rule[Any], typed: Collection[str]) -> Iterator[CodedWarning]:
    """The warnings about a rule's settings that hold whatever the data are."""
    yield from rule.setting_warnings()
    for name, rival in rule.displaced:
        if name in typed and rival in typed:
            yield UnusedSetting.about([name, rival], f"{name} was not used, because {rival} is set.")


def for_absent_rules(names: Iterable[str], rules: Collection[str]) -> list[CodedWarning]:
    """A warning if any of these settings is given to one rule, and that is not among the rules that are run."""
    idle = [name for name in names if split_rule(name)[0] not in ("", *rules)]
    if not idle:
        return []
    absent = text.listed(dict.fromkeys(split_rule(name)[0] for name in idle), "or")
    return [
        UnusedSetting.about(idle, f"{text.listed(idle)} had no effect, since the {absent} rule was not run.")
    ]


def not_used_by(rule: Rule[Any], names: Collection[str]) -> UnusedSetting:
    """The warning that some settings are nothing to do with a rule."""
    return UnusedSetting.about(names, f"The {rule.name} rule does not use {text.listed(names, 'or')}.")


def setting_warnings(stock: Stock, previous: Previous | None) -> Iterator[CodedWarning]:
    """The warnings about a stock's settings, and about how they stand to last year's result."""
    settings, relevant = stock.settings, stock.settings.relevant()
    places = {
        name: stated.place
        for name, stated in stock.in_effect.items()
        if not stated.implied and settings.states(name)
    }
    idle = [
        name
        for name, place in places.items()
        if name not in relevant and (name not in _FOR_SIMULATION or place.is_typed)
    ]
    if idle:
        yield not_used_by(settings.rule, idle)
    yield from rule_setting_warnings(settings.rule, places)
    needs, through = settings.rule.series(), settings.data.through
    in_file = [
        name for name in ("previous_rbc", "previous_tac") if name in places and not places[name].is_typed
    ]
    if in_file and stock.through(through).data_year(needs) < stock.data_year(needs):
        yield CodedWarning(
            "previous-from-later-year",
            f"The data stop at {through}, but the file's {text.listed(in_file)} still applied. "
            "Use --set to give the figures of that time.",
        )
    if previous:
        yield from _previous_warnings(stock, previous, is_named="stock" in places)


def no_new_year(stock: Stock, data_year_then: int) -> CodedWarning:
    """The warning for a stock whose data end no later than they did at its last assessment."""
    cut, needs = stock.through(stock.settings.data.through), stock.settings.rule.series()
    year = cut.data_year(needs)
    then = "as they did" if year == data_year_then else f"although they ran to {data_year_then}"
    is_partly_new = any(cut.data_year((need,)) > year for need in needs)
    lacking = "catch" if "removals" in needs else label(needs[0])
    return Caveat(
        "no-new-year",
        f"There is no new year of data{f' on {lacking}' if is_partly_new else ''}: they end in {year}, {then} "
        "at the last assessment.",
        f"Add the figures for {year + 1}, if there are any.",
    )


def _previous_warnings(stock: Stock, previous: Previous, *, is_named: bool) -> Iterator[CodedWarning]:
    settings = stock.settings
    if stock.through(settings.data.through).data_year(settings.rule.series()) <= previous.data_year:
        yield no_new_year(stock, previous.data_year)
    if is_named and text.key(previous.name) != text.key(stock.name):
        yield CodedWarning(
            "previous-other-stock",
            f'{previous.place.file} is for "{previous.name}", and was taken as the last assessment of this stock.',
        )
    agreed = settings.tac.previous_rbc
    if agreed is None or previous.rbc is None or stock.in_effect["previous_rbc"].implied:
        return
    if abs(agreed - previous.rbc) > NEAR_ENOUGH * agreed:
        yield CodedWarning(
            "previous-rbc-differs",
            f"previous_rbc is {text.amount(agreed, settings.units)} and was used, but {previous.place.file} "
            f"gives {text.amount(previous.rbc, settings.units)}.",
        )
