"""A control for each setting that bears on a stock, made from its declaration."""

from collections.abc import Sequence
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.last_year import USUAL_LAG
from tier4cli.advice.groups import GROUP_SETTINGS
from tier4cli.base.declarations import Declaration, shown
from tier4cli.base.errors import InputError
from tier4cli.base.plain import plain
from tier4cli.explore.phrasing import label_of, of_controls
from tier4cli.explore.questions import Reply
from tier4cli.model.settings import Settings, build_settings, declarations, state
from tier4cli.model.settings.groups import TacSettings
from tier4cli.model.stock import COLUMN_SETTINGS
from tier4cli.rules import RULES
from tier4cli.workflow.what_ifs.changes import adjustable, stated_in_base, under_rule
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase

_MOST_ASKED = ("reference_years", "recent_years", "discards_in_cpue", "discount", "rule")
_SERIES_NAMED_BY = {setting: series for series, setting in COLUMN_SETTINGS.items()}
_NONE = "none"


class SettingControl(NamedTuple):
    """One setting on a stock's page."""

    name: str
    label: str
    meaning: str
    kind: str
    """switch, choice, words or number."""
    value: str
    """What was asked for, or is stated. It is empty for a default, unless the control cannot be left empty."""
    used: str
    """The value that is really used."""
    choices: Sequence[tuple[str, str]]
    step: int
    """What an arrow key adds; 0 if it does nothing."""
    is_default: bool
    is_asked: bool
    is_changed: bool
    is_shared: bool
    """Whether it belongs to a quota group's one TAC."""
    can_be_none: bool
    """Whether it has a default that may be taken away."""
    problem: str


class ControlGroup(NamedTuple):
    """Controls under a title, which fold away unless they need attention. The first group has no title."""

    title: str
    controls: list[SettingControl]

    @property
    def needs_attention(self) -> bool:
        return any(control.is_changed or control.problem for control in self.controls)


def controls_for(case: BaseCase, base: Answer, reply: Reply) -> list[ControlGroup]:
    """A stock's controls under the rule that was chosen, in groups."""
    settings = under_rule(case, reply.asked[case])
    names, rule = adjustable(settings), settings.rule
    assessment = reply.answer.assessment if reply.answer else base.assessment
    groups: dict[str, list[SettingControl]] = {"": [], rule.title: [], "From RBC to TAC": [], "The data": []}
    for name in dict.fromkeys([*(name for name in _MOST_ASKED if name in names), *names]):
        if name in _MOST_ASKED or name in rule.requires:
            title = ""
        elif name in rule.names():
            title = rule.title
        else:
            title = "From RBC to TAC" if name in TacSettings.names() else "The data"
        groups[title].append(_control(name, case, settings, assessment, reply))
    return [ControlGroup(title, controls) for title, controls in groups.items() if controls]


def set_aside(case: BaseCase, reply: Reply) -> list[str]:
    """The labels of what was asked for, but has no control under the rule that was chosen."""
    names = adjustable(under_rule(case, reply.asked[case]))
    return [
        label_of(name) for name, value in reply.asked[case].items() if value.strip() and name not in names
    ]


def _control(
    name: str, case: BaseCase, settings: Settings, assessment: Assessment, reply: Reply
) -> SettingControl:
    declared, asked = declarations()[name], reply.asked[case].get(name)
    choices, kind = _choices(name, declared), _kind(name, declared)
    used = _in_words(_used(name, settings, assessment))
    is_stated = name in stated_in_base(case, settings.rule.name)
    if reply.answer and name in settings.rule.kept:  # it is taken afresh if the index is on another scale
        is_stated = (
            is_stated and name in assessment.stock.in_effect and not assessment.stock.in_effect[name].implied
        )
    value = _in_words(settings[name]) if is_stated else ""
    value = value if asked is None else asked
    is_default = not value.strip()
    if kind in ("switch", "choice"):
        value = _as_chosen(name, value) or used
    return SettingControl(
        name=name,
        label=label_of(name),
        meaning=of_controls(declared.meaning),
        kind=kind,
        value=value,
        used=used,
        choices=choices,
        step=int(declared.kind is int),
        is_default=is_default,
        is_asked=asked is not None,
        is_changed=name in reply.changes[case],
        is_shared=name in GROUP_SETTINGS,
        can_be_none=kind == "number" and declared.optional and settings.default(name) is not None,
        problem=reply.problems.get(name, ""),
    )


def _kind(name: str, declared: Declaration) -> str:
    if declared.kind is bool:
        return "switch"
    if name == "rule" or declared.kind is None:
        return "choice"
    return "words" if declared.kind is str else "number"


def _choices(name: str, declared: Declaration) -> list[tuple[str, str]]:
    if name == "rule":
        return [(rule.name, rule.title) for rule in RULES.values()]
    return [(word, word) for word in (*([_NONE] if declared.optional else []), *declared.words)]


def _as_chosen(name: str, typed: str) -> str:
    """A value as its switch or its list has it, however it was spelt in an address or a file."""
    try:
        return typed and _in_words(build_settings(state({name: typed}))[name])
    except InputError:
        return typed


def _used(name: str, settings: Settings, assessment: Assessment) -> object:
    """A setting's value, with whatever the data or last year gave for a blank. `assessment` may be of another rule."""
    if name == "previous_tac":
        return assessment.history.previous_tac
    if name in settings.rule.unused_unless_stated and not settings.states(name):
        return None
    if assessment.rule.name != settings.rule.name:
        return settings[name]
    if (value := assessment.settings_used.get(name)) is not None:
        return value
    if series := assessment.stock.series.get(_SERIES_NAMED_BY.get(name, "")):
        return " + ".join(source.heading for source in series.sources)
    from_data = {
        "through": assessment.data_year,
        "previous_data_year": assessment.evidence.previous_data_year,
        "advice_lag": USUAL_LAG,
    }
    return from_data.get(name)


def _in_words(value: object) -> str:
    return _NONE if plain(value) is None else shown(plain(value))
