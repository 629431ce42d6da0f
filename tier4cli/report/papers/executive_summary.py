"""The page that a member reads in a minute: what is to be decided, and which stocks need the meeting's time."""

from collections.abc import Iterator, Sequence

from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import Place
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Inline, Paragraph, Strong
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.overview import Entry, advice_table, entries_of, overview_figures
from tier4cli.report.papers.points import Points, cautions
from tier4cli.report.rules import section_for

_NOTABLE_CHANGE = 0.1
_MOST_NAMED = 3
"""In a line of the summary. The table has the rest."""


def executive_summary(batch: Batch, points: Points) -> Iterator[Block]:
    entries = entries_of(batch)
    table, figures = advice_table(entries), list(overview_figures(entries))
    yield Heading("Executive summary", numbered=False, new_page=True)
    yield from not_as_filed(batch.stocks)
    yield Paragraph(*_decision(entries), " (", table, " and ", figures[0], ").")
    lines = {
        "At or under the limit": _under_limit(batch),
        "No advice": _no_advice(batch),
        "Moved most": _moved_most(entries),
        "TAC above the RBC": _above_rbc(entries),
        "Quota groups" if len(batch.groups) > 1 else "Quota group": _groups(batch),
        "Hangs on a choice": _open_choices(batch),
        "Cautions": _cautions(batch, points),
    }
    yield from (
        Paragraph(Strong(f"{title}: "), words, style="bullet") for title, words in lines.items() if words
    )
    yield table
    yield from figures


def _decision(entries: Sequence[Entry]) -> list[Inline]:
    stocks = [entry for entry in entries if entry.stock]
    rbcs, tacs = sum(entry.rbc is not None for entry in stocks), sum(bool(entry.tac) for entry in entries)
    if not rbcs:
        return [Strong(f"The meeting is asked to agree the advice for {text.counted(len(stocks), 'stock')}")]
    asked = f"The meeting is asked to agree a recommended biological catch (RBC) for {text.counted(rbcs, 'stock')}"
    others = f", and other advice for {len(stocks) - rbcs}" if rbcs < len(stocks) else ""
    follow = f", from which {tacs} total allowable catches (TACs) would follow" if tacs > 1 else ""
    return [
        Strong(asked),
        (", from which one total allowable catch (TAC) would follow" if tacs == 1 else follow) + others,
    ]


def _under_limit(batch: Batch) -> str:
    names = [stock.name for stock in batch.stocks if stock.workings.below_limit]
    return f"{text.some_of(names)}, whose RBC is zero." if names else ""


def _no_advice(batch: Batch) -> str:
    failed = [failure.stock or failure.called or Place(failure.file).local.file for failure in batch.failed]
    unscaled = [stock.name for stock in batch.stocks if stock.rbc is None and stock.rule.advises != "effort"]
    groups = [group.name for group in batch.groups if group.tac is None]
    clauses = [
        f"{text.some_of(names, most=_MOST_NAMED)} {words}"
        for names, words in (
            (failed, "could not be assessed"),
            (unscaled, "could not be given an RBC"),
            (groups, "could not be given a TAC"),
        )
        if names
    ]
    if not clauses:
        return ""
    return text.sentences(
        f"{'; '.join(clauses)}.", "This paper is incomplete." if failed else "", "The appendix says why."
    )


def _moved_most(entries: Sequence[Entry]) -> str:
    """A stock under its limit has been named already."""
    others = [entry for entry in entries if not (entry.stock and entry.stock.workings.below_limit)]
    rbcs = _by_size([(entry, entry.rbc_change) for entry in others if entry.stock])
    tacs = _by_size([(entry, entry.tac_change) for entry in others])
    rbcs = [moved for moved in rbcs if abs(moved[1]) >= _NOTABLE_CHANGE] or rbcs[:1]
    tacs = [moved for moved in tacs if abs(moved[1]) >= _NOTABLE_CHANGE]
    clauses = []
    if rbcs:
        clauses.append(f"the RBC of {text.listed(_rbc_move(entry, change) for entry, change in rbcs)}")
    if tacs:
        clauses.append(
            "the TAC of "
            f"{text.listed(f'{entry.bare_name} ({wording.change_in_words(change)})' for entry, change in tacs)}"
        )
    unknown = (
        "" if any(entry.previous_rbc is not None for entry in entries) else " No previous RBC was given."
    )
    return f"{'; '.join(clauses)}.{unknown}" if clauses else ""


def _rbc_move(entry: Entry, change: float) -> str:
    cause = section_for(given(entry.stock)).main_cause()
    moved = f"{wording.change_in_words(change)} to {text.amount(entry.rbc, entry.units)}"
    return f"{entry.name} ({moved}{cause and f', mostly from {cause}'})"


def _by_size(changes: Sequence[tuple[Entry, float | None]]) -> list[tuple[Entry, float]]:
    """The few greatest."""
    known = [(entry, change) for entry, change in changes if change is not None and abs(change) >= 0.005]
    return sorted(known, key=lambda moved: -abs(moved[1]))[:_MOST_NAMED]


def _above_rbc(entries: Sequence[Entry]) -> str:
    above = [entry for entry in entries if wording.exceeds_rbc(entry.tac, entry.rbc)]
    if len(above) == 1:
        (entry,) = above
        tac, rbc = (text.amount(weight, entry.units) for weight in (given(entry.tac).recommended, entry.rbc))
        return f"{entry.name}, at {tac} against {rbc}."
    return f"{text.some_of((entry.name for entry in above), most=_MOST_NAMED)}." if above else ""


def _groups(batch: Batch) -> str:
    groups = [group for group in batch.groups if group.tac]
    if len(groups) > 2:
        return f"{len(groups)} share a TAC among their stocks, and are shaded in the table."
    clauses = [
        f"{group.name} has an RBC of {text.amount(group.rbc, group.units)} and a TAC of "
        f"{text.amount(given(group.tac).recommended, group.units)}"
        for group in groups
    ]
    return f"{'; '.join(clauses)}." if clauses else ""


def _open_choices(batch: Batch) -> str:
    choices = {stock.name: choice for stock in batch.stocks if (choice := section_for(stock).open_choice())}
    if len(choices) > 2:
        return f"the RBC of {text.some_of(choices, most=_MOST_NAMED)}. Their chapters give the alternative."
    return " ".join(
        f"{'The' if at else 'the'} RBC of {name} is {choice}."
        for at, (name, choice) in enumerate(choices.items())
    )


def _cautions(batch: Batch, points: Points) -> str:
    names = [stock.name for stock in batch.stocks if points.has_own_caution(stock)]
    names += [f"{group.name} (group)" for group in batch.groups if cautions(group.warnings)]
    places = (
        [f"the chapter{'s' if len(names) > 1 else ''} on {text.some_of(names, most=_MOST_NAMED)}"]
        if names
        else []
    )
    places += ["the introduction, for what several stocks share"] if points.has_common_caution() else []
    return f"see {', and '.join(places)}." if places else ""
