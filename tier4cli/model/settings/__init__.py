"""A stock's settings: one flat list of names, checked with their places, and handed out by group."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from tier4cli.base import text
from tier4cli.base.declarations import Declaration, SettingGroup, declarations_in, shown
from tier4cli.base.errors import COMMAND_LINE, Place, Problem, SettingError, refuse
from tier4cli.model.settings.groups import (
    COMMON_GROUPS,
    DataSettings,
    ReadingSettings,
    SimulationSettings,
    StockSettings,
    TacSettings,
)
from tier4cli.model.settings.logbook import WITHHELD, LogbookSettings, public_select
from tier4cli.rules import RULES
from tier4cli.rules.shared.rule import Rule

G = TypeVar("G", bound=SettingGroup)


def declarations() -> dict[str, Declaration]:
    """Every setting, by name."""
    return _declarations(tuple(RULES.values()))


@cache
def _declarations(rules: tuple[type[Rule[Any]], ...]) -> dict[str, Declaration]:
    declared = declarations_in([*COMMON_GROUPS, LogbookSettings, *rules])
    for rule in rules:
        named = {*rule.requires, *rule.tunable, *rule.kept, *rule.yearly, *chain(*rule.displaced)}
        named |= rule.defaults.keys() - set(TacSettings.names())
        if strays := named - set(rule.names()):
            raise TypeError(
                f"The {rule.name} rule names {min(strays)}, which it neither declares nor shares."
            )
    turned_on = {name for rule in rules for name in rule.defaults}
    return {
        name: replace(declaration, is_ever_on=name in turned_on or declaration.default is not None)
        for name, declaration in declared.items()
    }


declarations()  # a faulty declaration fails at import


@dataclass(frozen=True)
class Settings:
    """Every setting. A stock may hold those of several rules, so that they can be compared."""

    values: Mapping[str, object]
    """Those that were given. The rest take their defaults."""

    def __getitem__(self, name: str) -> Any:
        return self.values[name] if name in self.values else self.default(name)

    def default(self, name: str) -> object:
        """Under its rule."""
        return self._rule_class.defaults.get(name, declarations()[name].default)

    def states(self, name: str) -> bool:
        return self.values.get(name) is not None

    def of(self, group: type[G]) -> G:
        """One group's settings, and no others."""
        values: dict[str, Any] = {name: self[name] for name in group.names()}
        return group(stated=frozenset(filter(self.states, values)), **values)

    def changed(self, **changes: object) -> "Settings":
        """A copy with some values replaced. They are the program's own, and are not checked."""
        return Settings({**self.values, **changes})

    @property
    def _rule_class(self) -> type[Rule[Any]]:
        return RULES[str(self.values.get("rule", StockSettings.rule))]

    @cached_property
    def rule(self) -> Rule[Any]:
        return self.of(self._rule_class)

    @cached_property
    def about(self) -> StockSettings:
        return self.of(StockSettings)

    @cached_property
    def data(self) -> DataSettings:
        return self.of(DataSettings)

    @cached_property
    def reading(self) -> ReadingSettings:
        return self.of(ReadingSettings)

    @cached_property
    def logbook(self) -> LogbookSettings:
        return self.of(LogbookSettings)

    @cached_property
    def tac(self) -> TacSettings:
        return self.of(TacSettings)

    @cached_property
    def simulation(self) -> SimulationSettings:
        return self.of(SimulationSettings)

    @property
    def units(self) -> str:
        return self.reading.units

    @property
    def scales_shared_tac(self) -> bool:
        """Whether its rule scales a TAC that the stock has only a share of."""
        return self.rule.advises == "tac" and bool(self.about.quota_group) and self.about.quota_group_size > 1

    @property
    def uses_catches(self) -> bool:
        """Beyond its rule's needs, they give the deductions, or a stock's share of a TAC."""
        return self.rule.advises == "removals" or self.scales_shared_tac

    def advice_names(self) -> list[str]:
        """The settings of its rule, and of the steps to a TAC if the rule leads to one."""
        return [*self.rule.names(), *(() if self.rule.advises == "effort" else TacSettings.names())]

    def relevant(self) -> list[str]:
        """The names of the settings that bear on an assessment."""
        reading = *ReadingSettings.names(), *(LogbookSettings.names() if self.states("logbook") else ())
        return [*StockSettings.names(), *self.advice_names(), *DataSettings.names(), *reading]


class Stated(NamedTuple):
    """A setting's value as it was typed, and where."""

    value: object
    place: Place
    implied: bool = False
    """Taken from the file's name or its data, and not typed as a setting."""
    confidential: str | None = None
    """All that was typed, where `value` withholds some of it. No output may show it."""

    @classmethod
    def typed(cls, name: str, value: object, place: Place) -> "Stated":
        """Vessels and positions are taken out here, so that whatever shows a setting is safe."""
        if name == "logbook_select" and isinstance(value, str) and declarations()[name].read(value):
            public = public_select(value)
            return cls(public, place, confidential=None if public == value else value)
        return cls(value, place)

    @property
    def in_full(self) -> object:
        return self.confidential or self.value


def setting_name(typed: str) -> str | None:
    """The setting meant by a name typed with any spacing and capitals."""
    return _names_by_key(tuple(RULES.values())).get(text.key(typed))


@cache
def _names_by_key(rules: tuple[type[Rule[Any]], ...]) -> dict[str, str]:
    return {text.key(name): name for name in _declarations(rules)}


def unknown_setting(typed: str, place: Place) -> Problem:
    remedy = text.suggestion(typed, declarations()) or " The manual's settings page lists them."
    return Problem(place, f'"{typed}" is not a setting.{remedy}')


def state(values: Mapping[str, object], place: Place = COMMAND_LINE) -> dict[str, Stated]:
    """Settings typed in one place, under their proper names."""
    stated, problems = {}, []
    for typed, value in values.items():
        name = setting_name(typed)
        if name is None:
            problems.append(unknown_setting(text.printable(typed), place))
        elif name in stated:
            problems.append(Problem(place, f"{name} is given twice. Keep one."))
        else:
            stated[name] = Stated.typed(
                name, text.printable(value) if isinstance(value, str) else value, place
            )
    refuse(problems)
    return stated


def check_typed(values: Mapping[str, object]) -> None:
    """Before any file is read: a mistyped setting is then one fault, and not one for each file."""
    build_settings(state(values))


def build_settings(stated: Mapping[str, Stated]) -> Settings:
    """Check each value against its declaration, and report all that fail."""
    values, problems = {}, []
    for name, typed in stated.items():
        try:
            values[name] = _rule_name(typed) if name == "rule" else declarations()[name].read(typed.value)
        except ValueError:
            problems.append(_unknown_rule(typed) if name == "rule" else _bad_value(name, typed))
    refuse(problems)
    return Settings(values)


def rule_named(typed: str) -> str | None:
    return next((name for name in RULES if text.key(name) == text.key(typed)), None)


def _rule_name(stated: Stated) -> str:
    if name := rule_named(str(stated.value)):
        return name
    raise ValueError(stated.value)


def _unknown_rule(stated: Stated) -> Problem:
    typed = str(stated.value)
    hint = text.suggestion(typed, RULES)
    return Problem(stated.place, f'"{typed}" is not a rule.{hint} The rules are {text.listed(RULES)}.')


def _bad_value(name: str, stated: Stated) -> Problem:
    declared, typed = declarations()[name], WITHHELD if name == "logbook_select" else shown(stated.value)
    hint = ""
    if declared.kind is float and "," in typed:
        hint = " Write it with a decimal point and no commas."
    elif declared.kind is float and 1 in (declared.bounds.get("lt"), declared.bounds.get("le")):
        hint = " A share is written as 0.15 or 15%."
    return Problem(stated.place, f'{name} is "{typed[:60]}". It must be {declared.allowed}.{hint}')


def conflicts(settings: Settings) -> Iterator[SettingError]:
    """What the chosen rule lacks, and the settings that contradict each other."""
    rule, small, large = settings.rule, settings.tac.small_change, settings.tac.large_change
    for name in rule.requires:
        if settings[name] is None:
            yield SettingError(name, lacking(f"The {rule.name} rule", name))
    yield from rule.conflicts()
    if small and large and small > large:
        yield SettingError("small_change", "small_change is above large_change. Lower it, or turn one off.")


def lacking(who: str, name: str) -> str:
    """The message for a setting that has no default."""
    meaning = declarations()[name].meaning
    return f"{who} needs the setting {name}. {meaning} Add it to the settings, or give --set {name}=VALUE."
