"""The first page: how each stock stands, and what has been kept for it."""

from collections import Counter
from typing import Any, NamedTuple

from tier4cli.advice.decisions.checks import review_findings
from tier4cli.base import text
from tier4cli.explore.cases import CaseRow, rows_for
from tier4cli.explore.views import drawn, held_from, in_words
from tier4cli.report import wording
from tier4cli.report.papers import record
from tier4cli.report.papers.decisions import place_in_term, standing_in_words
from tier4cli.report.papers.entries import Entry, entries_of
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.meeting import in_reading_order
from tier4cli.report.rules import section_for
from tier4cli.workflow.project import Project
from tier4cli.workflow.what_ifs.minutes import Minutes
from tier4cli.workflow.what_ifs.snapshot import BaseCase


class Item(NamedTuple):
    """A stock or a quota group on the agenda. Its RBC and TAC are those that stand."""

    key: str | None
    """None for a quota group."""
    name: str
    status: str
    rbc: str
    rbc_note: str
    change: str
    tac: str
    tac_note: str
    standing: str
    kind: str
    """due, review, decided or in-force."""
    is_low: bool
    warnings: int
    kept: list[CaseRow]


def agenda(project: Project, minutes: Minutes) -> dict[str, Any]:
    """What the first page shows."""
    snapshot = minutes.snapshot
    batch = in_reading_order(snapshot.batch)
    entries = entries_of(batch)
    cases = {id(snapshot.base_answer(case).assessment): case for case in snapshot.cases.values()}
    units = {entry.units for entry in entries}
    items = [_item(project, minutes, entry, cases.get(id(entry.stock)), len(units) > 1) for entry in entries]
    return {
        "notices": drawn(not_as_filed(batch.stocks)),
        "summary": _summary(items, units),
        "items": items,
        "reviews": [
            (entry.name, "; ".join(review_findings(entry.stocks, entry.stands)))
            for entry in entries
            if entry.stands.review and not entry.is_member
        ],
        "strays": [(kept, in_words(kept.changes)) for kept in minutes.strays],
        "stocks": {case.key: snapshot.label_of(case) for case in cases.values()},
        "run_warnings": [warning.message for warning in batch.run_warnings],
        "failures": drawn(record.failures(batch)),
    }


def _summary(items: list[Item], units: set[str]) -> str:
    counts = Counter(item.kind for item in items if item.key)
    words = {"due": "due", "review": "to review", "decided": "decided", "in-force": "in force"}
    standings = text.listed(f"{counts[kind]} {said}" for kind, said in words.items() if counts[kind])
    return text.sentences(
        standings and f"Stocks: {standings}.", f"Weights are in {min(units)}." if len(units) == 1 else ""
    )


def _item(
    project: Project, minutes: Minutes, entry: Entry, case: BaseCase | None, has_mixed_units: bool
) -> Item:
    name = minutes.snapshot.label_of(case) if case else entry.name
    is_review = entry.is_in_force and entry.is_under_review
    return Item(
        key=case.key if case else None,
        name=f"{name} ({entry.units})" if has_mixed_units else name,
        status=section_for(entry.stock).status() if entry.stock else "",
        rbc=text.weight(entry.rbc),
        rbc_note="" if entry.has_rules_rbc else f"rule {text.weight(entry.rule_rbc)}",
        change="" if entry.rbc_change is None else wording.change_in_words(entry.rbc_change),
        tac="" if entry.is_member else text.weight(entry.tac),
        tac_note=_tac_note(entry),
        standing=_standing(entry),
        kind="review" if is_review else entry.stands.standing.value,
        is_low=entry.is_below_limit,
        warnings=len(entry.stock.warnings if entry.stock else entry.group.warnings if entry.group else ()),
        kept=[row for row in rows_for(project, minutes, case) if row.is_kept and row.is_own]
        if case and minutes.kept[case]
        else [],
    )


def _standing(entry: Entry) -> str:
    if entry.is_due:
        return "Due"
    if entry.is_in_force:
        return f"{'To review' if entry.is_under_review else 'In force'}: {place_in_term(entry)}"
    return f"Decided: {standing_in_words(entry)}"


def _tac_note(entry: Entry) -> str:
    if entry.is_member:
        return ""
    if not entry.has_rules_tac:
        return f"rule {text.weight(entry.rule_tac)}"
    return held_from(entry.standing_steps)
