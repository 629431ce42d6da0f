"""The page that a member reads in a minute: what is to be decided, and which stocks need the meeting's time."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.model.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.document import Block, Figure, Heading, Paragraph, Table
from tier4cli.report.papers import decisions
from tier4cli.report.papers.entries import Entry, entries_of, years_advised_on
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.overview import advice_table, overview_figures
from tier4cli.report.papers.points import Points, cautions
from tier4cli.report.rules import section_for
from tier4cli.report.words import BUNDLED, Prose, Words, joined

_NOTABLE_CHANGE = 0.1
"""An RBC or a TAC that moves by this share is worth naming."""
_LEAST_CHANGE = 0.005
"""A smaller change is never named, even if it is the greatest."""
_MOST_NAMED = 3
"""The most stocks that a line of the summary names. The table has the rest."""


class _Move(NamedTuple):
    entry: Entry
    change: float
    """The change in its RBC or its TAC, as a share of the previous one."""


def executive_summary(batch: Batch, meeting: Meeting, points: Points, words: Words) -> Iterator[Block]:
    """The decision that is asked for, the author's words, a line on each kind of news, and every stock at a glance."""
    entries = entries_of(batch)
    table, figures = advice_table(entries, words=words), list(overview_figures(entries, words))
    yield Heading(words.line("summary.heading"), numbered=False, new_page=True)
    yield from not_as_filed(batch.stocks, words)
    yield from _request(entries, table, figures[0], words).blocks()
    yield from map(Paragraph, meeting.opening)
    for number, recommendation in enumerate(meeting.recommendations, 1):
        yield from words.say("summary.recommendation", count=number, text=recommendation).blocks()
    for entry in entries:
        if entry.is_under_review and not entry.is_member:
            review = words.say("summary.review", name=entry.name, text=decisions.findings(entry))
            yield from review.blocks("bullet")
    yield from decision_lines(entries, words)
    lines = [
        _under_limit(entries, words),
        _no_advice(batch, entries, words),
        _moved_most(entries, words),
        _above_rbc(entries, words),
        _groups(entries, words),
        _open_choices(entries, words),
        _naming("summary.cautions", (entry for entry in entries if points.has_caution(entry)), words),
        *(
            words.say("summary.caution_on_all", text=point.words)
            for point in cautions(batch.run_warnings, words)
        ),
    ]
    for line in lines:
        yield from line.blocks("bullet")
    yield table
    yield from figures


def decision_lines(entries: Sequence[Entry], words: Words = BUNDLED) -> Iterator[Block]:
    """A line on each departure, one on the acceptances, and one on the TACs in force that are not in question."""
    with_tacs = [entry for entry in entries if not entry.is_member]
    accepted = [entry for entry in entries if entry.is_decided and not decisions.is_departure(entry)]
    lines = [
        *(decisions.departure(entry, words) for entry in entries if decisions.is_departure(entry)),
        _naming("summary.accepted", accepted, words),
        _naming("summary.in_force", (entry for entry in with_tacs if entry.is_unquestioned), words),
    ]
    for line in lines:
        yield from line.blocks("bullet")


def _naming(key: str, entries: Iterable[Entry], words: Words, **values: object) -> Prose:
    """A passage that names a few of these entries. Empty if there are none."""
    names = text.some_of((entry.name for entry in entries), most=_MOST_NAMED)
    return words.say(key, names=names, **values) if names else Prose()


def _request(entries: Sequence[Entry], table: Table, figure: Figure, words: Words) -> Prose:
    """The opening sentence, on what the meeting is asked to agree."""
    due = [entry for entry in entries if entry.is_due]
    stocks = [entry.stock for entry in due if entry.stock]
    year = years_advised_on(stocks or [entry.stock for entry in entries if entry.stock])
    common = {"year": year, "table": table, "figure": figure}
    reviewed = text.some_of(entry.name for entry in entries if entry.is_under_review and not entry.is_member)
    if not stocks and not reviewed:
        return words.say("summary.nothing_due", **common)
    if not stocks:
        return words.say("summary.asked_only_to_review", names=reviewed, **common)
    with_rbc = sum(stock.rbc is not None for stock in stocks)
    tacs = sum(entry.tac is not None for entry in due)
    return words.say(
        "summary.asked", count=with_rbc, other=len(stocks) - with_rbc, tacs=tacs, names=reviewed, **common
    )


def _under_limit(entries: Sequence[Entry], words: Words) -> Prose:
    low = [entry for entry in entries if entry.is_below_limit]
    names, is_rules = text.some_of(entry.name for entry in low), all(entry.has_rules_rbc for entry in low)
    return words.say("summary.under_limit", names=names, is_due=is_rules) if low else Prose()


def _no_advice(batch: Batch, entries: Sequence[Entry], words: Words) -> Prose:
    lacking = {
        "not_assessed": [failure.name_in_paper for failure in batch.failed],
        "no_rbc": [
            entry.name
            for entry in entries
            if entry.stock and entry.is_due and entry.rbc is None and entry.stock.rule.advises != "effort"
        ],
        "no_tac": [entry.bare_name for entry in entries if not entry.stock and entry.tac is None],
    }
    sentences = joined(
        *(
            words.say(f"summary.{lack}", names=text.some_of(names, most=_MOST_NAMED))
            for lack, names in lacking.items()
            if names
        )
    )
    return words.say("summary.no_advice", text=sentences) if sentences else Prose()


def _moved_most(entries: Sequence[Entry], words: Words) -> Prose:
    """The line on the RBCs and TACs that changed most. A stock newly under its limit has been named already."""
    candidates = [
        entry for entry in entries if entry.is_due and not (entry.is_below_limit and entry.previous_rbc != 0)
    ]
    rbc_moves = _greatest_moves([(entry, entry.rbc_change) for entry in candidates if entry.stock])
    tac_moves = _notable(_greatest_moves([(entry, entry.tac_change) for entry in candidates]))
    if not (rbc_moves or tac_moves):
        return Prose()
    return words.say(
        "summary.moved_most",
        rbc=text.listed(_rbc_move(move, words) for move in _notable(rbc_moves) or rbc_moves[:1]),
        tac=text.listed(
            f"{move.entry.bare_name} ({wording.change_in_words(move.change)})" for move in tac_moves
        ),
        count=sum(entry.previous_rbc is not None for entry in entries),
    )


def _rbc_move(move: _Move, words: Words) -> str:
    entry = move.entry
    return words.line(
        "summary.rbc_move",
        name=entry.name,
        change=wording.change_in_words(move.change),
        rbc=entry.weight(entry.rbc),
        reason=section_for(given(entry.stock), words).main_cause(),
    )


def _greatest_moves(changes: Sequence[tuple[Entry, float | None]]) -> list[_Move]:
    """The few greatest of the changes, up or down, with the greatest first."""
    moves = [
        _Move(entry, change)
        for entry, change in changes
        if change is not None and abs(change) >= _LEAST_CHANGE
    ]
    return sorted(moves, key=lambda move: abs(move.change), reverse=True)[:_MOST_NAMED]


def _notable(moves: Sequence[_Move]) -> list[_Move]:
    return [move for move in moves if abs(move.change) >= _NOTABLE_CHANGE]


def _above_rbc(entries: Sequence[Entry], words: Words) -> Prose:
    above = [entry for entry in entries if entry.is_tac_above_rbc]
    if not above:
        return Prose()
    first = above[0]
    return _naming(
        "summary.above_rbc",
        above,
        words,
        count=len(above),
        tac=first.weight(first.tac),
        rbc=first.weight(first.rbc),
    )


def _groups(entries: Sequence[Entry], words: Words) -> Prose:
    clauses = [
        words.line(
            "summary.group", name=group.bare_name, rbc=group.weight(group.rbc), tac=group.weight(group.tac)
        )
        for group in entries
        if not group.stock and group.is_due and group.tac is not None
    ]
    return words.say("summary.groups", count=len(clauses), text="; ".join(clauses)) if clauses else Prose()


def _open_choices(entries: Sequence[Entry], words: Words) -> Prose:
    """The line on the stocks whose RBC hangs on a choice that the meeting could make otherwise."""
    clauses = {
        entry: words.line("summary.choice", name=entry.name, text=choice)
        for entry in entries
        if entry.stock and entry.is_open and (choice := section_for(entry.stock, words).open_choice())
    }
    return _naming("summary.choices", clauses, words, count=len(clauses), text="; ".join(clauses.values()))
