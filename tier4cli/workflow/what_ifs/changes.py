"""A what-if: from the settings that were asked for to those that take effect, and the advice under them.

It is assessed as a sensitivity is. So the page, a kept case, the paper and a decision that adopts it all agree.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from tier4cli.advice import Assessment
from tier4cli.advice.groups import GROUP_SETTINGS, form_group
from tier4cli.advice.procedure import outcome_of
from tier4cli.base.declarations import shown
from tier4cli.base.errors import InputError
from tier4cli.inputs.sensitivities import FIXED, checked_what_ifs
from tier4cli.model.settings import Settings, Stated, build_settings, declarations, in_effect, state
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase, Snapshot

Changes: TypeAlias = Mapping[str, str]
"""Settings by name, each with its value as it was typed."""
GroupChanges: TypeAlias = Mapping[BaseCase, Changes]
"""The changes for each stock of a quota group, or for the one stock that is in none."""
OFF = "off"


def adjustable(settings: Settings) -> list[str]:
    """The settings that a what-if may change. None names a file, so a page can never be made to read another."""
    return [name for name in settings.relevant() if name not in FIXED and not declarations()[name].names_file]


def under_rule(case: BaseCase, asked: Changes) -> Settings:
    """The base case's settings under the rule that was asked for, whose defaults may differ."""
    base = case.alone.settings
    try:
        return base.changed(**build_settings(state({"rule": asked.get("rule") or base["rule"]})).values)
    except InputError:
        return base


def stated_in_base(case: BaseCase, rule: str) -> dict[str, Stated]:
    """The settings that a stock's files or the command line state under a rule, and that nothing outranks."""
    stated = in_effect(case.alone.stock.stated, rule)
    return {name: setting for name, setting in stated.items() if not setting.implied}


def with_groups_settings(case: BaseCase, asked: GroupChanges) -> dict[BaseCase, Changes]:
    """What was asked, with any setting of the group's one TAC given to all of its stocks. This stock's value stands."""
    shared = {
        name: value
        for changes in (*asked.values(), asked[case])
        for name, value in changes.items()
        if name in GROUP_SETTINGS
    }
    return {stock: {**changes, **shared} for stock, changes in asked.items()}


def effective(asked: GroupChanges) -> dict[BaseCase, Changes]:
    """The changes that take effect. What another rule would use is left out, and is still there when that is chosen.

    The limits on a group's TAC stay as they were, unless its stocks' new rules agree on others.
    """
    changes = {case: _effective(case, typed) for case, typed in asked.items()}
    settings = {case: under_rule(case, typed) for case, typed in asked.items()}
    for name in GROUP_SETTINGS:
        if len({values[name] for values in settings.values()}) > 1:
            for case, values in settings.items():
                if (as_filed := case.alone.settings[name]) != values[name] and name in adjustable(values):
                    changes[case].setdefault(name, as_typed(as_filed))
    return dict(changes)


def _effective(case: BaseCase, asked: Changes) -> dict[str, str]:
    """A typed value is stated, even if it is the default, since a rule may act on that. A blank takes one back."""
    settings = under_rule(case, asked)
    stated, changes = stated_in_base(case, settings.rule.name), {}
    for name in (name for name in adjustable(settings) if name in asked):
        value = asked[name].strip()
        if not value and name in stated and declarations()[name].optional:
            value = OFF
        is_known = name == "rule" or (name in stated and name not in settings.rule.kept)
        if value and not (
            is_known and _reads_as(name, value, case.alone.settings if name == "rule" else settings)
        ):
            changes[name] = value
    return changes


def _reads_as(name: str, typed: str, settings: Settings) -> bool:
    try:
        return bool(build_settings(state({name: typed}))[name] == settings[name])
    except InputError:
        return False


def as_typed(value: object) -> str:
    """A setting's value as the text that states it."""
    return OFF if value is None else shown(value)


def assessed_under(case: BaseCase, changes: Changes) -> Assessment | InputError:
    """A stock's assessment under some changes, apart from any quota group; or the error that stops it."""
    if not changes:
        return replace(case.alone, sensitivities=())
    try:
        (what_if,) = checked_what_ifs({"": changes})
        return outcome_of(what_if, case.read.read_with(what_if.changes), case.alone)
    except InputError as error:
        return error


def answer_under(snapshot: Snapshot, case: BaseCase, changes: GroupChanges) -> Answer:
    """A stock's advice under the changes for each stock of its group. Raises `InputError`, as `assess` would."""
    if not any(changes.values()):
        return snapshot.base_answer(case)
    return answer_from(
        snapshot, case, {stock: assessed_under(stock, typed) for stock, typed in changes.items()}
    )


def answer_from(
    snapshot: Snapshot, case: BaseCase, outcomes: Mapping[BaseCase, Assessment | InputError]
) -> Answer:
    """A stock's advice, given the outcome for each stock of its group. Raises `InputError` if any has no answer."""
    if isinstance(outcome := outcomes[case], InputError):
        raise InputError(outcome.problems)
    assessments = []
    for stock, outcome in outcomes.items():
        if isinstance(outcome, InputError):
            raise InputError(
                replace(problem, message=f"{stock.name}: {problem.message}", setting=None)
                for problem in outcome.problems
            )
        assessments.append(outcome)
    batch, base_group = snapshot.batch, snapshot.base_answer(case).group
    if base_group is None:
        return Answer(assessments[0], None)
    group = form_group(base_group.name, assessments, batch.failed, batch.previous or ())
    return Answer(group.members[list(outcomes).index(case)], group)
