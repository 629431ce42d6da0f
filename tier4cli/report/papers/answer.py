"""The sentences that give the advice for a stock or a quota group: what stands, and what the rule gives."""

from collections.abc import Iterator

from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.document import Block
from tier4cli.report.papers import decisions
from tier4cli.report.papers.entries import Entry
from tier4cli.report.rules import section_for
from tier4cli.report.words import BUNDLED, Prose, Words, joined


def stock_answer(
    entry: Entry, words: Words = BUNDLED, *, is_chapter: bool = False, is_beside_warnings: bool = False
) -> Iterator[Block]:
    """A stock's answer, to be read aloud: what has been agreed, if anything has, and then what the rule gives.

    A paper's chapter names the stock, and does not spell out what an RBC or a TAC is. A review that is triggered is
    left to the warnings, if they are listed.
    """
    stock, name = given(entry.stock), entry.name if is_chapter else ""
    section = section_for(stock, words)
    yield from joined(decisions.what_stands(entry, words), decisions.review_passed(entry, words)).blocks()
    if not is_beside_warnings:
        yield from decisions.review_callout(entry, words)
    yield from decisions.review_basis(entry, words).blocks()
    share = stock.tac_share
    yield from joined(
        _rbc_sentence(entry, name, words),
        section.explanation(),
        "" if share is None else words.say("chapter.share_of_group", share=text.percent(share, 1)),
        _tac_sentence(entry, stock.tac, name, words) if stock.tac else "",
    ).blocks()
    yield from above_rbc(entry, words)
    yield from section.highlights()


def group_answer(group: Group, words: Words = BUNDLED, reason: str | None = None) -> Prose:
    """What stands for a quota group, and then what the rule gives if that is in question.

    `reason` is what to say of why the rule gives no TAC, if it gives none.
    """
    entry = Entry(None, group)
    agreed = decisions.what_stands(entry, words)
    if group.tac is None:
        return joined(agreed, words.say("chapter.group_without_tac", is_due=entry.tac is None, reason=reason))
    basis = decisions.review_basis(entry, words)
    if entry.is_unquestioned:
        return joined(agreed, decisions.review_passed(entry, words), basis)
    rbc, steps = (entry.rbc, entry.steps) if entry.is_due else (entry.rule_rbc, group.tac)
    together = words.say(
        "chapter.group_rbc",
        names=text.listed(sorted((member.name for member in group.members), key=text.natural_key)),
        is_due=entry.is_due,
        rbc=entry.weight(rbc),
        count=sum(member.stands.is_rbc_agreed for member in group.members),
        **decisions.against(entry, given(rbc), group.previous_rbc, words),
    )
    return joined(agreed, together, _tac_sentence(entry, given(steps), group.name, words), basis)


def above_rbc(entry: Entry, words: Words = BUNDLED) -> list[Block]:
    """A callout that says why the TAC that stands is above the RBC, if it is."""
    if not entry.is_tac_above_rbc:
        return []
    cause = "decision"
    if steps := entry.standing_steps:
        cause = "bycatch" if steps.limit == "below-limit" else "constraint"
    figures = {"tac": entry.weight(entry.tac), "rbc": entry.weight(entry.rbc)}
    return words.say("chapter.above_rbc", name=entry.bare_name, kind=cause, **figures).blocks("callout")


def _rbc_sentence(entry: Entry, name: str, words: Words) -> Prose:
    """The rule's RBC against last year's. Empty if it gives none."""
    stock = given(entry.stock)
    if stock.rbc is None:
        return Prose()
    limited = stock.rbc_limited
    is_held = limited is not None and not wording.looks_same(limited, stock.rbc)
    return words.say(
        "chapter.rbc",
        name=name,
        is_due=entry.is_due,
        rbc=wording.qualified_rbc(stock),
        share=text.exact_percent(stock.settings.tac.rbc_change or 0),
        value=entry.weight(limited) if is_held else "",
        **decisions.against(entry, stock.rbc, stock.previous_rbc, words),
    )


def _tac_sentence(entry: Entry, tac: Tac, name: str, words: Words) -> Prose:
    """The TAC that these steps give, with any constraint that set it; or a stock's part of its group's."""
    settings, calculated = entry.stocks[0].settings, entry.weight(tac.calculated)
    if tac.recommended is None:
        group = settings.about.quota_group
        return words.say("chapter.part_of_tac", name=name, other=group, is_due=entry.is_due, tac=calculated)
    is_bycatch = tac.limit == "below-limit" and tac.recommended > tac.calculated
    share = settings.tac.small_change if tac.limit == "small-change" else settings.tac.large_change
    return words.say(
        "chapter.tac",
        name=name,
        is_due=entry.is_due,
        tac=entry.weight(tac.recommended),
        kind="bycatch" if is_bycatch else tac.limit,
        calculated=calculated,
        share=text.exact_percent(share or 0),
        **decisions.against(entry, tac.recommended, tac.previous, words),
    )
