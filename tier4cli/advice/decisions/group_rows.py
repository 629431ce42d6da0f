"""What the record says of a quota group, set against what it says of the group's stocks."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tier4cli.advice.decisions.last_year import NEAR_ENOUGH
from tier4cli.advice.decisions.standing import WhatStands
from tier4cli.advice.decisions.terms import beginning, covering
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.series import above
from tier4cli.model.decisions import Decision

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


def previous_tacs_of(members: Sequence["Assessment"]) -> list[float | None]:
    """What each stock says that its group's previous TAC is; None if it does not know, or is outranked.

    Where last year's TAC is on record every stock has it, so one stock's typed figure or TAC column must prevail.
    """
    ranks = [_rank_of_previous_tac(member) for member in members]
    return [
        plain(member.history.previous_tac) if rank == max(ranks) else None
        for member, rank in zip(members, ranks, strict=True)
    ]


def _rank_of_previous_tac(member: "Assessment") -> int:
    last_year = member.advice_year - 1
    if member.timeline.tac_in(last_year) is None:
        return 0
    if not member.stock.in_effect["previous_tac"].implied:
        return 2
    return 1 if last_year in member.evidence.column_tacs else 0


def group_row_faults(members: Sequence["Assessment"]) -> Iterator[str]:
    """A reason for no TAC if the group's row for this year or last has none, since its RBC cannot be split."""
    if any(map(has_groups_name, members)):
        return
    timeline = members[0].timeline
    for decision in timeline.without_tac:
        if decision.year <= timeline.year <= decision.year + (decision.years or 1):
            yield (
                f"Its decision for {decision.year} ({decision.place_of('tac').local}) has no TAC. Give the group's "
                "TAC there, and each RBC in its stock's row."
            )


def has_groups_name(stock: "Assessment") -> bool:
    """Whether a stock has the name of its quota group, so that one row of the record is for both."""
    return text.name_key(stock.name) == text.name_key(stock.quota_group)


def calculated_together(rows: Sequence[Decision]) -> float | None:
    """The sum of the Calculated RBCs of a group's stocks; None unless there are rows, and each has one."""
    rbcs = [row.calculated_rbc for row in rows]
    return sum(map(given, rbcs)) if rbcs and None not in rbcs else None


def group_row_warnings(members: Sequence["Assessment"], stands: WhatStands) -> Iterator[CodedWarning]:
    """A warning if the group's row has an RBC, and it is not the sum of what stands for its stocks."""
    term = covering(members[0].timeline.of_tac, stands.year)
    if term is None or term.decision.rbc is None or stands.rbc is None:
        return
    decision, rbc, weight = term.decision, term.decision.rbc, members[0].history.weight
    if above(abs(rbc - stands.rbc), NEAR_ENOUGH * rbc) and not any(map(has_groups_name, members)):
        yield CodedWarning(
            "decision-differs",
            f"The group's RBC is on record as {weight(rbc)} ({decision.place_of('rbc').local}), but its stocks' RBCs "
            f"come to {weight(stands.rbc)}, which is shown. Give each agreed RBC in its stock's row.",
        )


def changed_group_warning(stocks: Sequence["Assessment"], year: int) -> Iterator[CodedWarning]:
    """A warning if a stock has joined or left since the TAC that stands, or else that limits the change, was agreed."""
    of_tac = stocks[0].timeline.of_tac
    term = covering(of_tac, year) or covering(of_tac, year - 1)
    if term and (sign := _sign_of_change(stocks, term.decision)):
        effect = "It still stands in full." if term.covers(year) else "The change is still measured from it."
        yield Caveat(
            "group-changed",
            f"The TAC for {term.span} seems to have been agreed for other stocks than have it now. {sign} {effect}",
            "If a stock was renamed, rename it in the record too. If one has joined or left, decide the TAC afresh.",
        )


def _sign_of_change(stocks: Sequence["Assessment"], decision: Decision) -> str | None:
    """A sentence on how a TAC's row fails to fit these stocks; None if it fits, or if the record cannot tell.

    A group's Calculated RBC is the sum of its stocks'. A row that is also a stock's has the group's size instead.
    """
    size = decision.settings.get("quota_group_size")
    if size and size != len(stocks):
        return f"It was for {size} stocks, and not {len(stocks)}."
    rows = {stock.name: beginning(stock.timeline.of_stock, decision.year) for stock in stocks}
    then, of_stocks = decision.calculated_rbc, calculated_together([row for row in rows.values() if row])
    if then is None or of_stocks is None:
        return None
    if newcomers := [name for name, row in rows.items() if row is None]:
        return f"There is no decision of that year for {text.listed(newcomers, 'or')}."
    if decision in rows.values() or not above(abs(then - of_stocks), NEAR_ENOUGH * then):
        return None
    weight = stocks[0].history.weight
    return f"It rested on an RBC of {weight(then)}, but the present stocks' came to {weight(of_stocks)}."
