"""The names of the settings.

A plain name, such as `catch_years`, is shared by every rule that has the setting. With a rule in front, as in
`recent-catch.catch_years`, it is for that rule alone.
"""

from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

from tier4cli.base import text
from tier4cli.base.declarations import Declaration, declarations_in
from tier4cli.base.errors import Place, Problem
from tier4cli.model.settings.groups import COMMON_GROUPS, TacSettings
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.rules import RULES
from tier4cli.rules.shared.rule import Rule


def declarations() -> dict[str, Declaration]:
    """Every setting, by its plain name."""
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


def for_rule(rule: str, name: str) -> str:
    """The name under which a setting is given to one rule alone."""
    return f"{rule}.{name}"


def split_rule(name: str) -> tuple[str, str]:
    """The rule that a setting is given to, which is empty if it is shared, and the setting's plain name."""
    rule, _, plain_name = name.rpartition(".")
    return rule, plain_name


def declaration_of(name: str) -> Declaration:
    """The declaration of a setting, whether or not its name has a rule in front."""
    return declarations()[split_rule(name)[1]]


def settings_of(rule: type[Rule[Any]]) -> list[str]:
    """The names of a rule's settings, and of the steps to a TAC if the rule leads to one."""
    return [*rule.names(), *(() if rule.advises == "effort" else TacSettings.names())]


def rule_named(typed: str) -> str | None:
    """The rule meant by a name that was typed with any spacing and capitals."""
    return next((name for name in RULES if text.key(name) == text.key(typed)), None)


def setting_name(typed: str) -> str | None:
    """The setting meant by a name that was typed with any spacing and capitals."""
    names = _names_by_key(tuple(RULES.values()))
    typed_rule, typed_name = split_rule(typed)
    rule = rule_named(typed_rule) if typed_rule else None
    if rule is None:
        return names.get(text.key(typed))
    name = names.get(text.key(typed_name))
    return for_rule(rule, name) if name and name in settings_of(RULES[rule]) else None


@cache
def _names_by_key(rules: tuple[type[Rule[Any]], ...]) -> dict[str, str]:
    return {text.key(name): name for name in _declarations(rules)}


def unknown_setting(typed: str, place: Place) -> Problem:
    """The problem with a name that `setting_name` does not know."""
    typed_rule, typed_name = split_rule(typed)
    name = setting_name(typed_name)
    if rule := rule_named(typed_rule):
        hint = text.suggestion(typed_name, settings_of(RULES[rule]))
        remedy = f" Give it to every rule, as plain {name}." if name else hint
        return Problem(place, f'"{typed_name}" is not a setting of the {rule} rule.{remedy}')
    if typed_rule and name:
        hint = text.suggestion(typed_rule, RULES)
        return Problem(place, f'In "{typed}", "{typed_rule}" is not a rule.{hint} `tier4 rules` lists them.')
    remedy = text.suggestion(typed, declarations()) or " The manual's settings page lists them."
    return Problem(place, f'"{typed}" is not a setting.{remedy}')
