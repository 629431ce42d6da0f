"""What a stock's page asks, from its address, and the reply: an answer, or a message for each control at fault."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import urlencode

from tier4cli.base.errors import SETTINGS_ARGUMENT, InputError, Problem
from tier4cli.explore.phrasing import label_of, of_controls
from tier4cli.model.settings import Stated, declarations, in_effect
from tier4cli.workflow.what_ifs.changes import (
    OFF,
    Changes,
    GroupChanges,
    adjustable,
    answer_under,
    effective,
    under_rule,
    with_groups_settings,
)
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase, Snapshot

_MOST_MESSAGES = 3
GENERAL = ""
"""What stands for a setting's name, over a message that is about no one control."""


class Reply(NamedTuple):
    """What became of a question."""

    asked: GroupChanges
    """All that was asked for, whether or not the rule uses it."""
    changes: GroupChanges
    """What takes effect."""
    answer: Answer | None
    problems: Mapping[str, str]
    """Why there is no answer, by the name of each setting at fault."""


def reply_to(snapshot: Snapshot, case: BaseCase, query: Mapping[str, str]) -> Reply:
    """The reply to a query, in which `name` is a setting of this stock and `KEY:name` one of another of its group."""
    by_key: dict[str, dict[str, str]] = {stock.key: {} for stock in snapshot.partners_of(case)}
    for parameter, value in query.items():
        key, _, name = parameter.rpartition(":")
        if name in declarations() and (key or case.key) in by_key:
            by_key[key or case.key][name] = value
    asked = with_groups_settings(case, {snapshot.cases[key]: typed for key, typed in by_key.items()})
    changes = effective(asked)
    try:
        return Reply(asked, changes, answer_under(snapshot, case, changes), {})
    except InputError as error:
        return Reply(asked, changes, None, _by_control(error, case, changes[case]))


def query_for(case: BaseCase, changes: GroupChanges) -> str | None:
    """The query that asks for some changes; None if they include one that has no control, or names vessels."""
    parameters = {}
    for stock, typed in changes.items():
        settings = under_rule(stock, typed)
        for name, value in in_effect(typed, settings.rule.name).items():
            if name not in adjustable(settings) or Stated.typed(name, value, SETTINGS_ARGUMENT).is_withheld:
                return None
            parameters[name if stock is case else f"{stock.key}:{name}"] = value
    return urlencode(parameters) or "base"


def _by_control(error: InputError, case: BaseCase, changes: Changes) -> dict[str, str]:
    controls = adjustable(under_rule(case, changes))
    messages: dict[str, list[str]] = {}
    for problem in error.problems:
        name = problem.setting if problem.setting in controls else GENERAL
        messages.setdefault(name or GENERAL, []).append(_for_the_page(problem, name, case, changes))
    return {name: " ".join(dict.fromkeys(said[:_MOST_MESSAGES])) for name, said in messages.items()}


def _for_the_page(problem: Problem, name: str | None, case: BaseCase, changes: Changes) -> str:
    """A problem's message. The page has its own words for a value that is missing or is not allowed."""
    if name and name in changes:
        try:
            declarations()[name].read(changes[name])
        except ValueError:
            allowed = replace(declarations()[name], is_ever_on=False).allowed
            hint = " A share is written as 0.15 or 15%." if declarations()[name].is_share else ""
            return f"“{label_of(name)}” must be {allowed}.{hint}"
    settings = under_rule(case, changes)
    if (
        name
        and name in settings.rule.requires
        and changes.get(name, OFF if settings[name] is None else "") == OFF
    ):
        return f"{settings.rule.title} needs “{label_of(name)}”. {of_controls(declarations()[name].meaning)}"
    return of_controls(problem.message)
