"""What is said once for all of a paper's stocks."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.report.document import Block, Heading, Paragraph, Strong, headed
from tier4cli.report.papers.appendix import rules_of
from tier4cli.report.papers.entries import entries_of
from tier4cli.report.papers.history import SEASONS, shows_catch
from tier4cli.report.papers.points import Points
from tier4cli.report.settings_in_words import changed_from_files
from tier4cli.rules.shared.description import Assumption
from tier4cli.rules.shared.rule import Rule

_MOST_ON_HALF_A_PAGE = 4
"""With no more stocks than this, the introduction fits on the same page as the summary."""


def not_as_filed(stocks: Sequence[Assessment]) -> list[Block]:
    """A callout on any settings that this run changed from the files.

    It goes at the top of a report, so that a what-if is never taken for the base case.
    """
    changes = changed_from_files(stocks)
    if not changes:
        return []
    return [Paragraph(Strong("Changed from the files for this run. "), changes, style="callout")]


def introduction(batch: Batch, points: Points) -> Iterator[Block]:
    """A paper's introduction: each rule with its assumptions, and the points that several stocks share."""
    stocks = batch.stocks
    yield Heading("Introduction", new_page=len(stocks) > _MOST_ON_HALF_A_PAGE)
    yield Paragraph(
        "These stocks lack the data for a full stock assessment, so an agreed harvest control rule turns the data that "
        "they do have into advice. That advice passes on any error in the data, and is only as sound as the rule's "
        "assumptions. Any interval given for an RBC covers only part of the uncertainty. Results under other choices "
        "show how much hangs on them, and are no reason to choose one for its answer."
    )
    if any(map(shows_catch, entries_of(batch))):
        yield Paragraph(SEASONS)
    explained: set[Assumption] = set()
    for rule in rules_of(stocks):
        yield from headed(
            f"{rule.title}: the rule and its assumptions", 2, rule_and_assumptions(rule, explained)
        )
        explained.update(rule.assumptions)
    yield from headed("What several stocks have in common", 2, points.in_common())


def rule_and_assumptions(rule: Rule[Any], explained: Collection[Assumption] = ()) -> Iterator[Block]:
    """What a rule does, and a bullet for each assumption. Those already `explained` are only named."""
    yield Paragraph(
        text.sentences(rule.introduction or rule.summary, "It assumes:" if rule.assumptions else "")
    )
    repeated = [assumption.title for assumption in rule.assumptions if assumption in explained]
    if repeated:
        yield Paragraph(Strong("As above. "), f"{'; '.join(repeated)}.", style="bullet")
    for assumption in rule.assumptions:
        if assumption in explained:
            continue
        untested = "" if assumption.codes else "The data cannot test this."
        yield Paragraph(
            Strong(f"{assumption.title}. "), text.sentences(assumption.text, untested), style="bullet"
        )
