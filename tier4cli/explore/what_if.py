"""A what-if, answered by the functions that `assess` and `batch` use."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.groups import GROUP_SETTINGS, Group, form_group
from tier4cli.advice.procedure import assess_since
from tier4cli.base.declarations import shown
from tier4cli.base.errors import InputError
from tier4cli.explore.controls import adjustable
from tier4cli.explore.workspace import BaseCase, Workspace
from tier4cli.model.settings import Settings, build_settings, state

Changes: TypeAlias = Mapping[str, str]
"""Settings by name, each with its value as it was typed."""


class Advice(NamedTuple):
    assessment: Assessment
    group: Group | None


def under_rule(case: BaseCase, typed: Changes) -> Settings:
    """The base case's settings under the rule that was chosen, whose defaults may differ."""
    base = case.alone.stock.settings
    try:
        settings = base.changed(**build_settings(state({"rule": typed.get("rule", base["rule"])})).values)
    except InputError:
        return base
    return settings.changed(**_groups_limits(base, settings))


def _groups_limits(base: Settings, settings: Settings) -> dict[str, object]:
    """Those that another rule's defaults would alter. They belong to the quota group, and so stay."""
    names = GROUP_SETTINGS if base.about.quota_group else ()
    return {
        name: base[name] for name in names if not base.states(name) and settings.default(name) != base[name]
    }


def changes_in(case: BaseCase, typed: Changes) -> dict[str, str]:
    """Those that have a control under the chosen rule, and that differ from the base case."""
    base, settings = case.alone.stock.settings, under_rule(case, typed)
    changes = {
        name: "off" if value is None else shown(value)
        for name, value in _groups_limits(base, settings).items()
    }
    for name in (name for name in adjustable(settings) if name in typed):
        if not _is_as_filed(name, typed[name], base if name == "rule" else settings):
            changes[name] = typed[name].strip() or "off"
    return changes


def _is_as_filed(name: str, typed: str, settings: Settings) -> bool:
    """To state a default in other words counts as a change, since a rule may act on what is stated."""
    if not settings.states(name):
        return typed.strip() in (["", "off"] if settings[name] is None else [shown(settings[name])])
    try:
        return bool(build_settings(state({name: typed}))[name] == settings[name])
    except InputError:
        return False


def for_each_stock(workspace: Workspace, case: BaseCase, changes: Changes) -> list[tuple[BaseCase, Changes]]:
    """A setting of a quota group's one TAC is changed for all of its stocks."""
    shared = {name: value for name, value in changes.items() if name in GROUP_SETTINGS}
    return [(partner, changes if partner is case else shared) for partner in workspace.partners_of(case)]


def base_advice(workspace: Workspace, case: BaseCase) -> Advice:
    assessment = workspace.advised[case.key]
    return Advice(assessment, workspace.batch.group_of(assessment))


def advice_under(workspace: Workspace, case: BaseCase, changes: Changes) -> Advice:
    """Raises `InputError`, as `assess` would."""
    return advice_together(workspace, case, for_each_stock(workspace, case, changes))


def advice_together(
    workspace: Workspace, case: BaseCase, stocks: Sequence[tuple[BaseCase, Changes]]
) -> Advice:
    """`stocks` has the changes for each of its quota group."""
    base = base_advice(workspace, case)
    if not any(own for _, own in stocks):
        return base
    assessments = [
        assess_since(stock.read_with(state(own)), stock.alone.evidence.previous)
        if own
        else replace(stock.alone, sensitivities=())
        for stock, own in stocks
    ]
    if base.group is None:
        return Advice(assessments[0], None)
    group = form_group(base.group.name, assessments, workspace.batch.failed)
    return Advice(
        next(member for member, (stock, _) in zip(group.members, stocks, strict=True) if stock is case), group
    )


def problems_by_control(error: InputError, changes: Changes, controls: Iterable[str]) -> dict[str, str]:
    """A message goes beside the setting that it names, a changed one first; or else beside the last one changed."""
    names, messages = [*changes, *controls], dict[str, list[str]]()
    for problem in error.problems:
        words = re.findall(r"\w+", problem.message)
        named = (
            name
            for name in names
            if name in words and (name != "rule" or " is not a rule" in problem.message)
        )
        messages.setdefault(next(named, list(changes)[-1]), []).append(problem.message)
    return {name: " ".join(dict.fromkeys(own[:3])) for name, own in messages.items()}
