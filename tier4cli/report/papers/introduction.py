"""What is said once for all of a paper's stocks."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.report.document import Block, Heading, headed
from tier4cli.report.papers import history, since_last_year
from tier4cli.report.papers.appendix import rules_of
from tier4cli.report.papers.entries import entries_of
from tier4cli.report.papers.points import Points
from tier4cli.report.settings_in_words import changed_from_files
from tier4cli.report.words import BUNDLED, Words
from tier4cli.rules.shared.description import Assumption
from tier4cli.rules.shared.rule import Rule

_MOST_ON_HALF_A_PAGE = 4
"""With no more stocks than this, the introduction fits on the same page as the summary."""


def not_as_filed(stocks: Sequence[Assessment], words: Words = BUNDLED) -> list[Block]:
    """A callout on any settings that this run changed from the files.

    It goes at the top of a report, so that a what-if is never taken for the base case.
    """
    changes = changed_from_files(stocks)
    return words.say("summary.changed_from_files", text=changes).blocks("callout") if changes else []


def introduction(batch: Batch, points: Points, words: Words) -> Iterator[Block]:
    """A paper's introduction: each rule with its assumptions, the points that stocks share, and what was revised."""
    yield Heading(words.line("introduction.heading"), new_page=len(batch.stocks) > _MOST_ON_HALF_A_PAGE)
    yield from words.say("introduction.opening").blocks()
    yield from history.seasons(entries_of(batch), words).blocks()
    explained: set[Assumption] = set()
    for rule in rules_of(batch.stocks):
        title = words.line("introduction.rule_heading", name=rule.title)
        yield from headed(title, 2, rule_and_assumptions(rule, words, explained))
        explained.update(rule.assumptions)
    yield from headed(words.line("introduction.in_common_heading"), 2, points.in_common())
    yield from headed(words.line("introduction.revisions_heading"), 2, since_last_year.in_paper(batch, words))


def rule_and_assumptions(
    rule: Rule[Any], words: Words, explained: Collection[Assumption] = ()
) -> Iterator[Block]:
    """What a rule does, and a bullet for each assumption. Those already `explained` are only named."""
    account = rule.introduction or rule.summary
    yield from words.say(
        "introduction.rule", name=rule.title, text=account, count=len(rule.assumptions)
    ).blocks()
    if repeated := [assumption.title for assumption in rule.assumptions if assumption in explained]:
        yield from words.say("introduction.assumptions_as_above", names="; ".join(repeated)).blocks("bullet")
    for title, meaning, codes in (
        assumption for assumption in rule.assumptions if assumption not in explained
    ):
        yield from words.say("introduction.assumption", name=title, text=meaning, count=len(codes)).blocks(
            "bullet"
        )
