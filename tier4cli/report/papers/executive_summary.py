"""The page that a member reads in a minute: what is to be decided, and which stocks need the meeting's time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import Place
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Inline, Paragraph, Strong
from tier4cli.report.papers import decisions
from tier4cli.report.papers.entries import Entry, entries_of, years_advised_on
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.overview import advice_table, overview_figures
from tier4cli.report.papers.points import Points, cautions
from tier4cli.report.rules import section_for

_NOTABLE_CHANGE = 0.1
"""An RBC or a TAC that moves by this share is worth naming."""
_LEAST_CHANGE = 0.005
"""A smaller change is never named, even if it is the greatest."""
_MOST_NAMED = 3
"""The most stocks that a line of the summary names. The table has the rest."""
_MOST_IN_FULL = 2
"""The most groups, or open choices, that a line of the summary gives in full."""


class _Move(NamedTuple):
    entry: Entry
    change: float
    """The change in its RBC or its TAC, as a share of the previous one."""


def executive_summary(batch: Batch, points: Points) -> Iterator[Block]:
    """The decision that is asked for, a line on each kind of news, and the table and figure of every stock."""
    entries = entries_of(batch)
    table, figures = advice_table(entries), list(overview_figures(entries))
    yield Heading("Executive summary", numbered=False, new_page=True)
    yield from not_as_filed(batch.stocks)
    yield Paragraph(*_decision(entries), " (", table, " and ", figures[0], ").")
    yield from decision_lines(entries)
    lines = {
        "At or under the limit": _under_limit(entries),
        "No advice": _no_advice(batch, entries),
        "Moved most": _moved_most(entries),
        "TAC above the RBC": _above_rbc(entries),
        "Quota groups" if len(batch.groups) > 1 else "Quota group": _groups(entries),
        "Hangs on a choice": _open_choices(entries),
        "Cautions": _cautions(batch, points),
        "The whole paper": " ".join(point.words for point in cautions(batch.run_warnings)),
    }
    for title, words in lines.items():
        if words:
            yield Paragraph(Strong(f"{title}: "), words, style="bullet")
    yield table
    yield from figures


def _decision(entries: Sequence[Entry]) -> list[Inline]:
    """The opening sentence, on what the meeting is asked to agree, without its full stop."""
    due = [entry for entry in entries if entry.is_due]
    stocks = [entry.stock for entry in due if entry.stock]
    year = years_advised_on(stocks or [entry.stock for entry in entries if entry.stock])
    reviewed = text.some_of(entry.name for entry in _holders(entries) if entry.is_under_review)
    if not stocks and reviewed:
        return [
            Strong(f"The meeting is asked to agree whether the TAC of {reviewed} should stand for {year}")
        ]
    if not stocks:
        return [Strong(f"The advice for {year} has been decided, and nothing is due")]
    again = f", and to look again at the TAC of {reviewed}" if reviewed else ""
    rbc_count = sum(stock.rbc is not None for stock in stocks)
    tac_count = sum(entry.tac is not None for entry in due)
    if rbc_count == 0:
        asked = (
            f"The meeting is asked to agree the advice for {text.counted(len(stocks), 'stock')} for {year}"
        )
        return [Strong(asked), again]
    asked = (
        "The meeting is asked to agree a recommended biological catch (RBC) for "
        f"{text.counted(rbc_count, 'stock')} for {year}"
    )
    if tac_count == 0:
        tacs = ""
    elif tac_count == 1:
        tacs = ", from which one total allowable catch (TAC) would follow"
    else:
        tacs = f", from which {tac_count} total allowable catches (TACs) would follow"
    other_advice = f", and other advice for {len(stocks) - rbc_count}" if rbc_count < len(stocks) else ""
    return [Strong(asked), tacs + other_advice + again]


def _holders(entries: Sequence[Entry]) -> list[Entry]:
    """The entries that can have a TAC: the quota groups, and the stocks that are in none."""
    return [entry for entry in entries if not entry.is_member]


def decision_lines(entries: Sequence[Entry]) -> Iterator[Block]:
    """A line on each review that is triggered and each departure; one on the acceptances, and one on the rest."""
    for entry in _holders(entries):
        if entry.is_under_review:
            yield Paragraph(
                Strong(f"Review of {entry.name}: "), f"{decisions.findings(entry)}.", style="bullet"
            )
    for entry in entries:
        if decisions.is_departure(entry):
            yield Paragraph(Strong(f"{entry.name}. "), decisions.departure(entry), style="bullet")
    lines = {
        "Accepted": [entry for entry in entries if entry.is_decided and not decisions.is_departure(entry)],
        "TAC in force": [
            entry for entry in _holders(entries) if entry.is_in_force and not entry.is_under_review
        ],
    }
    for title, chosen in lines.items():
        if chosen:
            names = text.some_of((entry.name for entry in chosen), most=_MOST_NAMED)
            yield Paragraph(Strong(f"{title}: "), f"{names}.", style="bullet")


def _under_limit(entries: Sequence[Entry]) -> str:
    low = [entry for entry in entries if entry.is_below_limit]
    outcome = (
        "whose RBC is zero" if all(entry.has_rules_rbc for entry in low) else "where the rule's RBC is zero"
    )
    return f"{text.some_of(entry.name for entry in low)}, {outcome}." if low else ""


def _no_advice(batch: Batch, entries: Sequence[Entry]) -> str:
    failed = [failure.stock or failure.called or Place(failure.file).local.file for failure in batch.failed]
    no_rbc = [
        entry.name
        for entry in entries
        if entry.stock and entry.is_due and entry.rbc is None and entry.stock.rule.advises != "effort"
    ]
    no_tac = [entry.bare_name for entry in entries if not entry.stock and entry.tac is None]
    clauses = [
        f"{text.some_of(names, most=_MOST_NAMED)} {words}"
        for names, words in (
            (failed, "could not be assessed"),
            (no_rbc, "could not be given an RBC"),
            (no_tac, "could not be given a TAC"),
        )
        if names
    ]
    if not clauses:
        return ""
    return text.sentences(
        f"{'; '.join(clauses)}.", "This paper is incomplete." if failed else "", "The appendix says why."
    )


def _moved_most(entries: Sequence[Entry]) -> str:
    """The line on the RBCs and TACs that changed most. A stock under its limit has been named already."""
    candidates = [entry for entry in entries if entry.is_due and not entry.is_below_limit]
    rbc_moves = _greatest_moves([(entry, entry.rbc_change) for entry in candidates if entry.stock])
    tac_moves = _greatest_moves([(entry, entry.tac_change) for entry in candidates])
    rbc_moves = _notable(rbc_moves) or rbc_moves[:1]
    tac_moves = _notable(tac_moves)
    clauses = []
    if rbc_moves:
        clauses.append(f"the RBC of {text.listed(map(_rbc_move, rbc_moves))}")
    if tac_moves:
        clauses.append(f"the TAC of {text.listed(map(_tac_move, tac_moves))}")
    if not clauses:
        return ""
    has_previous_rbc = any(entry.previous_rbc is not None for entry in entries)
    return text.sentences(f"{'; '.join(clauses)}.", "" if has_previous_rbc else "No previous RBC was given.")


def _rbc_move(move: _Move) -> str:
    entry = move.entry
    moved = f"{wording.change_in_words(move.change)} to {text.amount(entry.rbc, entry.units)}"
    if cause := section_for(given(entry.stock)).main_cause():
        moved += f", mostly from {cause}"
    return f"{entry.name} ({moved})"


def _tac_move(move: _Move) -> str:
    return f"{move.entry.bare_name} ({wording.change_in_words(move.change)})"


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


def _above_rbc(entries: Sequence[Entry]) -> str:
    above = [entry for entry in entries if entry.is_tac_above_rbc]
    if len(above) == 1:
        (entry,) = above
        tac, rbc = (text.amount(weight, entry.units) for weight in (entry.tac, entry.rbc))
        return f"{entry.name}, at {tac} against {rbc}."
    return f"{text.some_of((entry.name for entry in above), most=_MOST_NAMED)}." if above else ""


def _groups(entries: Sequence[Entry]) -> str:
    groups = [entry for entry in entries if not entry.stock and entry.is_due and entry.tac is not None]
    if len(groups) > _MOST_IN_FULL:
        return f"{len(groups)} share a TAC among their stocks, and are shaded in the table."
    clauses = [
        f"{group.bare_name} has an RBC of {group.weight(group.rbc)} and a TAC of {group.weight(group.tac)}"
        for group in groups
    ]
    return f"{'; '.join(clauses)}." if clauses else ""


def _open_choices(entries: Sequence[Entry]) -> str:
    """The line on the stocks whose RBC hangs on a choice that the meeting could make otherwise."""
    choices = {}
    for entry in entries:
        if entry.stock and entry.is_open and (choice := section_for(entry.stock).open_choice()):
            choices[entry.name] = choice
    if not choices:
        return ""
    if len(choices) > _MOST_IN_FULL:
        return f"the RBC of {text.some_of(choices, most=_MOST_NAMED)}. Their chapters give the alternative."
    first, *rest = (f"the RBC of {name} is {choice}." for name, choice in choices.items())
    return text.sentences(first, *map(text.capitalised, rest))  # the first follows the line's title


def _cautions(batch: Batch, points: Points) -> str:
    """The line that says where in the paper the cautions are."""
    names = [stock.name for stock in batch.stocks if points.has_own_caution(stock)]
    names += [f"{group.name} (group)" for group in batch.groups if cautions(group.warnings)]
    places = []
    if names:
        chapters = "chapters" if len(names) > 1 else "chapter"
        places.append(f"the {chapters} on {text.some_of(names, most=_MOST_NAMED)}")
    if points.has_common_caution():
        places.append("the introduction, for what several stocks share")
    return f"see {', and '.join(places)}." if places else ""
