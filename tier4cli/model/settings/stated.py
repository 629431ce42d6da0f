"""Settings as they were typed, each with its place, and how they are checked."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import SETTINGS_ARGUMENT, Place, Problem, refuse
from tier4cli.base.warning_codes import codes_in, why_not_acceptable
from tier4cli.model.settings.confidential import WITHHELD, Withheld, in_full, names_vessels, public_select
from tier4cli.model.settings.logbook import SAME, SELECTIONS
from tier4cli.model.settings.names import (
    declaration_of,
    for_rule,
    rule_named,
    setting_name,
    split_rule,
    unknown_setting,
)
from tier4cli.model.settings.values import Settings
from tier4cli.rules import RULES


class Stated(NamedTuple):
    """A setting's value as it was typed, and where."""

    value: object
    place: Place
    implied: bool = False
    """Taken from the file's name or its data, and not typed as a setting."""

    @classmethod
    def typed(cls, name: str, value: object, place: Place) -> "Stated":
        """A setting with any vessels and positions withheld, so that whatever shows it is safe."""
        if (
            isinstance(value, str)
            and name in SELECTIONS
            and declaration_of(name).read(value) not in (None, SAME)
        ) or (isinstance(value, str) and name == "select" and names_vessels(value)):
            value = public_select(value)
        return cls(value, place)

    @property
    def in_full(self) -> object:
        return in_full(self.value)

    @property
    def is_withheld(self) -> bool:
        return isinstance(self.value, Withheld)


def state(values: Mapping[str, object], place: Place = SETTINGS_ARGUMENT) -> dict[str, Stated]:
    """Settings that were typed in one place, under their proper names. A `Stated` keeps its own place.

    Raises `InputError` for a name that is unknown or repeated.
    """
    stated, problems = {}, []
    for typed, value in _flattened(values):
        name = setting_name(typed)
        if name is None:
            problems.append(unknown_setting(text.printable(typed), place))
        elif name in stated:
            problems.append(Problem(place, f"{name} is given twice. Keep one.", name))
        elif isinstance(value, Stated):
            stated[name] = value
        else:
            printable = text.printable(in_full(value)) if isinstance(value, str) else value
            stated[name] = Stated.typed(name, printable, place)
    refuse(problems)
    return stated


def _flattened(values: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """Names and values, where a rule's name may head a table of its settings, as TOML reads `tier4.discount`."""
    for typed, value in values.items():
        if isinstance(value, Mapping) and rule_named(str(typed)):
            yield from ((for_rule(typed, name), setting) for name, setting in value.items())
        else:
            yield str(typed), value


def layered(*layers: Mapping[str, Stated]) -> dict[str, Stated]:
    """Settings from several places, of which each outranks those before it.

    A shared setting so also outranks one that an earlier place gave to a single rule.
    """
    stated: dict[str, Stated] = {}
    for layer in layers:
        for name in list(stated):
            rule, plain_name = split_rule(name)
            if rule and plain_name in layer and not layer[plain_name].implied:
                del stated[name]
        stated |= layer
    return stated


def build_settings(stated: Mapping[str, Stated]) -> Settings:
    """Check each value against its declaration. Raises `InputError` with all that fail."""
    values: dict[str, object] = {}
    problems: list[Problem] = []
    for name, typed in stated.items():
        if name == "accepted_warnings":
            codes = codes_in(typed.value)
            values[name] = ", ".join(codes) or None
            objections = filter(None, map(why_not_acceptable, codes))
            problems += [Problem(typed.place, f"{name} lists {objection}", name) for objection in objections]
            continue
        try:
            values[name] = _rule_name(typed) if name == "rule" else declaration_of(name).read(typed.value)
        except ValueError:
            problems.append(_unknown_rule(typed) if name == "rule" else _bad_value(name, typed))
    refuse(problems)
    return Settings(values | {name: typed.value for name, typed in stated.items() if typed.is_withheld})


def _rule_name(stated: Stated) -> str:
    if name := rule_named(str(stated.value)):
        return name
    raise ValueError(stated.value)


def _unknown_rule(stated: Stated) -> Problem:
    typed = str(stated.value)
    hint = text.suggestion(typed, RULES)
    return Problem(
        stated.place, f'"{typed}" is not a rule.{hint} The rules are {text.listed(RULES)}.', "rule"
    )


def _bad_value(name: str, stated: Stated) -> Problem:
    declared = declaration_of(name)
    typed = WITHHELD if name in SELECTIONS else shown(stated.value)
    hint = ""
    if declared.kind is float and "," in typed:
        hint = " Write it with a decimal point and no commas."
    elif declared.is_share:
        hint = " A share is written as 0.15 or 15%."
    return Problem(stated.place, f'{name} is "{typed[:60]}". It must be {declared.allowed}.{hint}', name)
