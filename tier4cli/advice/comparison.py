"""Every rule that one stock's data allow, side by side."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.last_year import with_advice_year
from tier4cli.advice.evidence import evidence_of, timeline_for
from tier4cli.advice.procedure import advise
from tier4cli.base import text
from tier4cli.base.errors import COMMAND_LINE, CodedWarning, InputError
from tier4cli.base.version import FORMAT
from tier4cli.model.decisions import NO_RECORD, StockRecord
from tier4cli.model.settings import Stated, conflicts, for_rule
from tier4cli.model.stock import Stock, label
from tier4cli.rules import RULES

PURPOSE = (
    "This is a cross-check, not a menu of TACs. The rules answer different questions from different "
    "assumptions, and a rule chosen for its answer is no longer a harvest strategy."
)
_OF_THE_DECIDING_RULE = ("changed-since-decision", "review-triggered", "decision-differs", "stale-setting")
"""The warnings that set a decision against the stock's own rule, and so say nothing of another."""


class Unavailable(NamedTuple):
    """A rule that could not run."""

    rule: str
    lacks: list[str]
    """The series and settings that it lacks, or else what is wrong."""
    settings: list[str]
    """The settings that it lacks, by the names that give them to it alone."""

    @property
    def prompts(self) -> list[str]:
        """What it lacks, with each setting as it is to be typed."""
        return [name if (name := for_rule(self.rule, lack)) in self.settings else lack for lack in self.lacks]


@dataclass(frozen=True)
class CrossCheck:
    """One stock under every rule."""

    name: str
    assessments: tuple[Assessment, ...]
    unavailable: tuple[Unavailable, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "stock": self.name,
            "purpose": PURPOSE,
            "rules": [assessment.to_dict() for assessment in self.assessments],
            "unavailable": [rule._asdict() for rule in self.unavailable],
        }


def cross_check(stock: Stock, record: StockRecord = NO_RECORD) -> CrossCheck:
    """Assess a stock under each rule in turn, from the figures that its decisions hand on."""
    assessments, unavailable, stock = [], [], with_advice_year(stock, record)
    timeline = timeline_for(stock, record)
    for rule in RULES:
        trial = stock.restated({"rule": Stated(rule, COMMAND_LINE)})
        try:
            assessment = advise(evidence_of(trial, None, timeline if timeline.has_decisions else None))
        except InputError as error:
            unavailable.append(_why_not(trial, error))
            continue
        assessment = assessment.without_warning("unused-setting")
        if rule == stock.settings.rule.name:
            for warning in shared_setting_warnings(stock, RULES):
                assessment = assessment.with_warning(warning)
        else:
            for code in _OF_THE_DECIDING_RULE:
                assessment = assessment.without_warning(code)
        assessments.append(assessment)
    return CrossCheck(stock.name, tuple(assessments), tuple(unavailable))


def _why_not(stock: Stock, error: InputError) -> Unavailable:
    settings, rule = stock.settings, stock.settings.rule
    faulty = {name for name, problem, _ in stock.series_problems if problem.place.cell}
    series = [f"{label(name)} data" for name in rule.series() if not stock.has(name) and name not in faulty]
    unset = [conflict.setting for conflict in conflicts(settings) if settings[conflict.setting] is None]
    problems = [text.sentences(problem.place.cell, problem.message) for problem in error.problems]
    return Unavailable(
        rule.name, [*series, *unset] or problems, [for_rule(rule.name, name) for name in unset]
    )


def shared_setting_warnings(stock: Stock, rules: Collection[str]) -> Iterator[CodedWarning]:
    """A warning for each setting that may have been typed for one of `rules`, but moves the stock's own rule too."""
    own_rule = stock.settings.rule
    for name, as_filed in stock.overridden.items():
        others = [rule for rule in rules if rule != own_rule.name and name in RULES[rule].names()]
        if not others or name not in own_rule.names() or for_rule(own_rule.name, name) in stock.stated:
            continue
        if change := _change_in_advice(stock, name, as_filed):
            yield CodedWarning(
                "shared-setting",
                f"{name} also changes this stock's own rule, {own_rule.name}: {change}. To give it to one rule "
                f"alone, write {text.some_of([for_rule(rule, name) for rule in (*others, own_rule.name)], 'or', 3)}.",
            )


def _change_in_advice(stock: Stock, name: str, as_filed: object) -> str | None:
    """How a typed setting moves the rule's answer; None if it does not, or if there is no answer without it."""
    try:
        before = stock.without([name])
        if as_filed != stock.settings.default(name):
            before = before.restated({name: Stated(as_filed, stock.place)})
        then, now = advise(evidence_of(before, None)), advise(evidence_of(stock, None))
    except InputError:
        return None
    if then.rbc is not None and now.rbc is not None:
        weight = now.history.weight
        is_same = math.isclose(then.rbc, now.rbc)
        return None if is_same else f"its RBC goes from {weight(then.rbc)} to {weight(now.rbc)}"
    old_factor, new_factor = (text.number(answer.workings.factor(), 3) for answer in (then, now))
    return None if old_factor == new_factor else f"its multiplier goes from {old_factor} to {new_factor}"
