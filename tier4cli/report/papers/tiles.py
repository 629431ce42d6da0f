"""The few figures that head a stock's chapter."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.document import Tile
from tier4cli.report.papers.decisions import place_in_term
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.tac import tac_label
from tier4cli.report.rules import section_for


def headline_tiles(entry: Entry) -> Iterator[Tile]:
    """The RBC that stands, its change or else the rule's RBC, where the stock stands, and the TAC that stands."""
    if entry.stands.is_rbc_agreed:
        yield Tile("Agreed RBC", entry.weight(entry.rbc), f"for {entry.stands.year}")
    if not (entry.stands.is_rbc_agreed and entry.has_rules_rbc):
        yield from _rules_rbc(entry)
    if entry.has_rules_rbc and entry.rbc_change is not None:
        yield _change(entry)
    yield from section_for(given(entry.stock)).tiles()
    yield from _tac(entry)


def rule_tiles(entry: Entry) -> Iterator[Tile]:
    """The rule's RBC and TAC, whatever was agreed, and where the stock stands: the figures that a what-if moves."""
    yield from _rules_rbc(entry)
    yield from section_for(given(entry.stock)).tiles()
    holder = Entry(None, entry.group) if entry.group else entry
    if not holder.stands.follows_decision:
        yield from _tac(entry)
    elif holder.rule_tac is not None:
        yield Tile("Rule's TAC", entry.weight(holder.rule_tac), f"{entry.weight(holder.tac)} stands")


def _rules_rbc(entry: Entry) -> Iterator[Tile]:
    stock = given(entry.stock)
    if stock.rbc is not None:
        note = wording.rbc_qualifiers(stock) or f"from data to {stock.data_year}"
        yield Tile("Rule's RBC" if entry.stands.is_rbc_agreed else "RBC", entry.weight(stock.rbc), note)


def _change(entry: Entry) -> Tile:
    rbc, previous = given(entry.rbc), given(entry.previous_rbc)
    if wording.looks_same(rbc, previous):
        return Tile("Change", "Nil", f"on {entry.weight(previous)}")
    change = wording.change_in_words(entry.rbc_change) if previous else ""
    moved = text.amount(rbc - previous, entry.units, signed=True)
    return Tile("Change", moved, text.sentences(change, f"on {entry.weight(previous)}"))


def _tac(entry: Entry) -> Iterator[Tile]:
    group = Entry(None, entry.group) if entry.group else None
    if group and group.tac is not None:
        yield Tile(tac_label(group), entry.weight(group.tac), "for the whole quota group")
    elif entry.tac is not None:
        yield Tile(tac_label(entry), entry.weight(entry.tac), _tac_note(entry))
    elif entry.steps and entry.is_due:
        part = entry.weight(entry.steps.calculated)
        yield Tile("Part of a shared TAC", part, "before the group's constraints")


def _tac_note(entry: Entry) -> str:
    if entry.is_in_force:
        return place_in_term(entry)
    if entry.is_tac_above_rbc:
        return "above the RBC"
    if entry.previous_tac is None:
        return ""
    is_same = wording.looks_same(given(entry.tac), entry.previous_tac)
    return "as before" if is_same else f"from {entry.weight(entry.previous_tac)}"
