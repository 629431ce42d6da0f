"""A control for each setting that bears on a stock, made from its declaration."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.plain import plain
from tier4cli.model.settings import Settings, declarations
from tier4cli.model.settings.groups import TacSettings
from tier4cli.rules import RULES
from tier4cli.workflow.what_ifs.changes import adjustable

_MOST_ASKED = ("reference_years", "recent_years", "discards_in_cpue", "discount", "rule")


class Control(NamedTuple):
    """One setting on a stock's page."""

    name: str
    label: str
    meaning: str
    kind: str
    """switch, choice or text."""
    value: str
    base: str
    """The base case's value. A blank one may have been filled in from the data, which is then the `hint`."""
    hint: str
    choices: Sequence[tuple[str, str]]
    step: int
    """What an arrow key adds; 0 if it does nothing."""
    is_changed: bool
    problem: str


class ControlGroup(NamedTuple):
    """Controls under a title, which fold away unless they need attention. The first group has no title."""

    title: str
    controls: list[Control]

    @property
    def needs_attention(self) -> bool:
        return any(control.is_changed or control.problem for control in self.controls)


def controls_for(
    settings: Settings, base: Assessment, changes: Mapping[str, str], problems: Mapping[str, str]
) -> list[ControlGroup]:
    """A stock's controls, in groups. `settings` are the base case's, under the rule that was chosen."""
    names = adjustable(settings)
    groups: dict[str, list[Control]] = {
        "": [],
        settings.rule.title: [],
        "From RBC to TAC": [],
        "The data": [],
    }
    most_asked = [name for name in _MOST_ASKED if name in names]
    for name in dict.fromkeys([*most_asked, *names]):
        if name in _MOST_ASKED or name in settings.rule.requires:
            title = ""
        elif name in settings.rule.names():
            title = settings.rule.title
        else:
            title = "From RBC to TAC" if name in TacSettings.names() else "The data"
        groups[title].append(_control(name, settings, base, changes, problems.get(name, "")))
    return [ControlGroup(title, controls) for title, controls in groups.items() if controls]


def _control(
    name: str, settings: Settings, base: Assessment, changes: Mapping[str, str], problem: str
) -> Control:
    declared = declarations()[name]
    as_filed = base.stock.settings if name == "rule" else settings
    usual = "" if as_filed[name] is None else shown(plain(as_filed[name]))
    resolved = base.settings_used.get(name) if settings.rule.name == base.rule.name else None
    choices = [(word, word) for word in declared.words] if declared.kind is None else []
    if name == "rule":
        choices = [(rule.name, rule.title) for rule in RULES.values()]
    elif choices and declared.optional:
        choices.insert(0, ("", "not set"))
    return Control(
        name=name,
        label=text.capitalised(declared.label),
        meaning=declared.meaning,
        kind="switch" if declared.kind is bool else "choice" if choices else "text",
        value=changes.get(name, usual),
        base=usual,
        hint="" if usual or resolved is None else shown(plain(resolved)),
        choices=choices,
        step=int(declared.kind is int),
        is_changed=name in changes,
        problem=problem,
    )
