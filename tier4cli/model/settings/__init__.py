"""A stock's settings: one flat list of names, checked with their places, and handed out by group."""

from tier4cli.model.settings.names import (
    declaration_of,
    declarations,
    for_rule,
    rule_named,
    setting_name,
    split_rule,
    unknown_setting,
)
from tier4cli.model.settings.stated import Stated, build_settings, layered, state
from tier4cli.model.settings.values import Settings, conflicts, in_effect, lacking

__all__ = [
    "Settings",
    "Stated",
    "build_settings",
    "conflicts",
    "declaration_of",
    "declarations",
    "for_rule",
    "in_effect",
    "lacking",
    "layered",
    "rule_named",
    "setting_name",
    "split_rule",
    "state",
    "unknown_setting",
]
