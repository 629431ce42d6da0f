"""The values of a stock's settings, handed out by group."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from tier4cli.base.declarations import SettingGroup
from tier4cli.base.errors import SettingError
from tier4cli.model.settings.groups import (
    DataSettings,
    DecisionSettings,
    ReadingSettings,
    SimulationSettings,
    StockSettings,
    TacSettings,
)
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.settings.names import declarations, for_rule, settings_of, split_rule
from tier4cli.rules import RULES
from tier4cli.rules.shared.rule import Rule

G = TypeVar("G", bound=SettingGroup)
T = TypeVar("T")


def in_effect(settings: Mapping[str, T], rule: str) -> dict[str, T]:
    """The settings that hold under a rule, by plain name. Those given to the rule outrank the shared ones."""
    shared, for_this_rule = {}, {}
    for name, value in settings.items():
        given_to, plain_name = split_rule(name)
        if not given_to:
            shared[name] = value
        elif given_to == rule:
            for_this_rule[plain_name] = value
    return shared | for_this_rule


@dataclass(frozen=True)
class Settings:
    """Every setting of a stock. It may hold those of several rules, so that the rules can be compared."""

    values: Mapping[str, object]
    """The settings that were given. The rest take their defaults."""

    def __getitem__(self, name: str) -> Any:
        """A setting's value under the stock's rule."""
        return self._in_effect[name] if name in self._in_effect else self.default(name)

    def as_given(self, name: str) -> Any:
        """The value that was given under just this name, which may have a rule in front; or else the default."""
        return self.values[name] if name in self.values else self.default(name)

    @cached_property
    def _in_effect(self) -> dict[str, object]:
        return in_effect(self.values, self._rule_class.name)

    def default(self, name: str) -> object:
        """A setting's default under the stock's rule."""
        return self._rule_class.defaults.get(name, declarations()[name].default)

    def states(self, name: str) -> bool:
        """Whether a setting was given a value, as against being left at its default or turned off."""
        return self._in_effect.get(name) is not None

    def of(self, group: type[G]) -> G:
        """One group's settings, and no others."""
        values: dict[str, Any] = {name: self[name] for name in group.names()}
        return group(stated=frozenset(filter(self.states, values)), **values)

    def changed(self, **changes: object) -> "Settings":
        """A copy with some values replaced. They are the program's own, and are not checked."""
        outranked = {for_rule(self._rule_class.name, name) for name in changes}
        kept = {name: value for name, value in self.values.items() if name not in outranked}
        return Settings(kept | changes)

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
    def decisions(self) -> DecisionSettings:
        return self.of(DecisionSettings)

    @cached_property
    def simulation(self) -> SimulationSettings:
        return self.of(SimulationSettings)

    @property
    def units(self) -> str:
        return self.reading.units

    @property
    def scales_shared_tac(self) -> bool:
        """Whether the rule scales a TAC that the stock has only a share of."""
        return self.rule.advises == "tac" and bool(self.about.quota_group) and self.about.quota_group_size > 1

    @property
    def uses_catches(self) -> bool:
        """Whether catches matter beyond the rule's needs: for the deductions, or for a share of a TAC."""
        return self.rule.advises == "removals" or self.scales_shared_tac

    def advice_names(self) -> list[str]:
        """The names of the rule's settings, and of the steps to a TAC if the rule leads to one."""
        return settings_of(self._rule_class)

    def relevant(self) -> list[str]:
        """The names of the settings that bear on an assessment."""
        reading = *ReadingSettings.names(), *(LogbookSettings.names() if self.states("logbook") else ())
        return [
            *StockSettings.names(),
            *self.advice_names(),
            *DecisionSettings.names(),
            *DataSettings.names(),
            *reading,
        ]


def conflicts(settings: Settings) -> Iterator[SettingError]:
    """The settings that the chosen rule lacks, and those that contradict each other."""
    rule, small, large = settings.rule, settings.tac.small_change, settings.tac.large_change
    for name in rule.requires:
        if settings[name] is None:
            yield SettingError(name, lacking(f"The {rule.name} rule", name, rule.name))
    yield from rule.conflicts()
    if small and large and small > large:
        yield SettingError("small_change", "small_change is above large_change. Lower it, or turn one off.")


def lacking(who: str, name: str, rule: str = "") -> str:
    """The message for a setting that has no default. If it is for a rule, the remedy gives it to no other."""
    meaning, to_type = declarations()[name].meaning, for_rule(rule, name) if rule else name
    return f"{who} needs the setting {name}. {meaning} Add it to the settings, or give --set {to_type}=VALUE."
