"""A what-if on one stock: which settings it really changes, and the advice under them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.groups import GROUP_SETTINGS, Group, form_group
from tier4cli.base.declarations import shown
from tier4cli.base.errors import InputError
from tier4cli.inputs.sensitivities import FIXED
from tier4cli.model.settings import Settings, build_settings, declarations, state
from tier4cli.workflow.what_ifs.workspace import BaseCase, Workspace

Changes: TypeAlias = Mapping[str, str]
"""Settings by name, each with its value as it was typed."""
_MOST_MESSAGES = 3


class Answer(NamedTuple):
    """A stock's assessment, and any quota group that it is in."""

    assessment: Assessment
    group: Group | None


def adjustable(settings: Settings) -> list[str]:
    """The settings that a what-if may change. None names a file, so a page can never be made to read another."""
    return [name for name in settings.relevant() if name not in FIXED and not declarations()[name].names_file]


def under_rule(case: BaseCase, typed: Changes) -> Settings:
    """The base case's settings under the rule that was chosen, whose defaults may differ."""
    base = case.alone.stock.settings
    try:
        settings = base.changed(**build_settings(state({"rule": typed.get("rule", base["rule"])})).values)
    except InputError:
        return base
    return settings.changed(**_groups_limits(base, settings))


def _groups_limits(base: Settings, settings: Settings) -> dict[str, object]:
    """The limits on a quota group's TAC that another rule would alter. They belong to the group, and so stay."""
    names = GROUP_SETTINGS if base.about.quota_group else ()
    return {name: base[name] for name in names if settings[name] != base[name]}


def changes_in(case: BaseCase, typed: Changes) -> dict[str, str]:
    """The typed settings that may be changed under the chosen rule, and that differ from the base case."""
    base, settings = case.alone.stock.settings, under_rule(case, typed)
    limits = _groups_limits(base, base.changed(rule=settings.rule.name))
    changes = {name: "off" if value is None else shown(value) for name, value in limits.items()}
    for name in adjustable(settings):
        if name in typed and not _is_as_filed(name, typed[name], base if name == "rule" else settings):
            changes[name] = typed[name].strip() or "off"
    return changes


def _is_as_filed(name: str, typed: str, settings: Settings) -> bool:
    """Whether a typed value is no change. A default in other words is one, since a rule may act on what is stated."""
    if not settings.states(name):
        return typed.strip() in (["", "off"] if settings[name] is None else [shown(settings[name])])
    try:
        return bool(build_settings(state({name: typed}))[name] == settings[name])
    except InputError:
        return False


def for_each_stock(workspace: Workspace, case: BaseCase, changes: Changes) -> list[tuple[BaseCase, Changes]]:
    """The changes for each stock of a quota group. A setting of the group's one TAC is changed for them all."""
    shared = {name: value for name, value in changes.items() if name in GROUP_SETTINGS}
    return [(partner, changes if partner is case else shared) for partner in workspace.partners_of(case)]


def base_answer(workspace: Workspace, case: BaseCase) -> Answer:
    """A stock's advice with nothing changed."""
    assessment = workspace.advised[case.key]
    return Answer(assessment, workspace.batch.group_of(assessment))


def answer_under(workspace: Workspace, case: BaseCase, changes: Changes) -> Answer:
    """A stock's advice under some changes. Raises `InputError`, as `assess` would."""
    return answer_together(workspace, case, for_each_stock(workspace, case, changes))


def answer_together(
    workspace: Workspace, case: BaseCase, stocks: Sequence[tuple[BaseCase, Changes]]
) -> Answer:
    """A stock's advice, given the changes for each stock of its quota group. Raises `InputError`."""
    base = base_answer(workspace, case)
    if not any(changes for _, changes in stocks):
        return base
    assessments = [
        workspace.assessor.assess(stock.read.read_with(state(changes)))
        if changes
        else replace(stock.alone, sensitivities=())
        for stock, changes in stocks
    ]
    if base.group is None:
        return Answer(assessments[0], None)
    group = form_group(base.group.name, assessments, workspace.batch.failed, workspace.assessor.previous)
    position = [stock.key for stock, _ in stocks].index(case.key)
    return Answer(group.members[position], group)


def problems_by_setting(error: InputError, changes: Changes, adjustable: Collection[str]) -> dict[str, str]:
    """An error's messages, under the setting that each is about; or failing that, under the last one changed."""
    messages: dict[str, list[str]] = {}
    for problem in error.problems:
        name = problem.setting if problem.setting and problem.setting in adjustable else list(changes)[-1]
        messages.setdefault(name, []).append(problem.message)
    return {name: " ".join(dict.fromkeys(said[:_MOST_MESSAGES])) for name, said in messages.items()}
