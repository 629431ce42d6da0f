"""What the record says of a quota group, set against what it says of the group's stocks."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tier4cli.advice.decisions.last_year import NEAR_ENOUGH
from tier4cli.advice.decisions.standing import WhatStands
from tier4cli.advice.decisions.terms import covering
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.series import above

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


def group_row_faults(name: str, members: Sequence["Assessment"]) -> Iterator[str]:
    """A reason for no TAC if the group's row for this year or last has none, since its RBC cannot be split."""
    if _is_named_after_a_stock(name, members):
        return
    timeline = members[0].timeline
    for decision in timeline.without_tac:
        if decision.year <= timeline.year <= decision.year + (decision.years or 1):
            yield (
                f"Its decision for {decision.year} ({decision.place_of('tac').local}) has no TAC. Give the group's "
                "TAC there, and each RBC in its stock's row."
            )


def group_row_warnings(members: Sequence["Assessment"], stands: WhatStands) -> Iterator[CodedWarning]:
    """A warning if the group's row has an RBC, and it is not the sum of what stands for its stocks."""
    term = covering(members[0].timeline.of_tac, stands.year)
    if term is None or term.decision.rbc is None or stands.rbc is None:
        return
    decision, rbc, weight = term.decision, term.decision.rbc, members[0].history.weight
    if above(abs(rbc - stands.rbc), NEAR_ENOUGH * rbc) and not _is_named_after_a_stock(
        decision.name, members
    ):
        yield CodedWarning(
            "decision-differs",
            f"The group's RBC is on record as {weight(rbc)} ({decision.place_of('rbc').local}), but its stocks' RBCs "
            f"come to {weight(stands.rbc)}, which is shown. Give each agreed RBC in its stock's row.",
        )


def _is_named_after_a_stock(name: str, members: Sequence["Assessment"]) -> bool:
    """Whether a group's row is also that of one of its stocks, and so has that stock's RBC."""
    return any(text.name_key(member.name) == text.name_key(name) for member in members)
