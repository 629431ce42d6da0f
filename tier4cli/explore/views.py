"""The base case and the what-if, side by side. Every sentence, table and figure is the report's own."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError
from tier4cli.base.series import Span
from tier4cli.explore.phrasing import of_controls
from tier4cli.explore.plots import Plot, plots_of
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import build_settings, state
from tier4cli.model.stock import WhatIf
from tier4cli.report import wording
from tier4cli.report.document import Block, Document, Paragraph, Strong, Tile, Tiles
from tier4cli.report.formats.outline import outline
from tier4cli.report.papers import tac
from tier4cli.report.papers.answer import above_rbc, group_answer, stock_answer
from tier4cli.report.papers.calculation import workings_table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.tiles import rule_tiles
from tier4cli.report.papers.warning_lists import warning_list
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import changes_in_words
from tier4cli.workflow.what_ifs.changes import Changes, GroupChanges
from tier4cli.workflow.what_ifs.snapshot import Answer, BaseCase

Outline = list[dict[str, Any]]


class Side(NamedTuple):
    """The base case or the what-if: one half of a stock's page."""

    rbc: float | None
    tac: float | None
    tiles: Outline
    plots: list[Plot]
    reference: Span | None
    """The years to mark on the plots."""
    details: Outline


def drawn(blocks: Iterable[Block], units: Iterable[str] = ()) -> Outline:
    document = Document("", "", Meeting(""), list(blocks), units=list(units))
    return list(outline(document, str, str)["blocks"]) if document.blocks else []


def sides(base: Answer, what_if: Answer) -> tuple[Side, Side]:
    """The two halves of a stock's page, whose plots share their scales."""
    base_chart, what_if_chart = (section_for(answer.assessment).figure().chart for answer in (base, what_if))
    return (
        _side(base, _tiles(base, None), plots_of(base_chart, what_if_chart)),
        _side(what_if, _tiles(what_if, base), plots_of(what_if_chart, base_chart)),
    )


def tac_of(answer: Answer) -> Tac | None:
    """The rule's TAC for a stock, or for its quota group."""
    return answer.group.tac if answer.group else answer.assessment.tac


def held_from(figures: Tac | None) -> str:
    """The words that give the calculated TAC, if a constraint has held the TAC away from it."""
    if (
        figures is None
        or figures.recommended is None
        or wording.looks_same(figures.recommended, figures.calculated)
    ):
        return ""
    return f"held; calculated {text.weight(figures.calculated)}"


def _side(answer: Answer, tiles: list[Tile], plots: list[Plot]) -> Side:
    assessment, figures = answer.assessment, tac_of(answer)
    units, reference = [assessment.settings.units], assessment.rule.reference_span(assessment.history)
    return Side(
        assessment.rbc,
        figures.recommended if figures else None,
        drawn([Tiles(tiles)], units),
        plots,
        reference,
        drawn(_details(answer), units),
    )


def _tiles(answer: Answer, base: Answer | None) -> list[Tile]:
    """The headline figures, from the RBC to the TAC, with the change on the base case and any constraint."""
    tiles = list(rule_tiles(Entry(*answer)))
    rbc, base_rbc = answer.assessment.rbc, base and base.assessment.rbc
    if rbc is not None and base_rbc is not None:
        change = wording.change_in_words(wording.change_from(rbc, base_rbc))
        tiles[0] = tiles[0]._replace(note=f"{change} on the base case")
    figures = tac_of(answer)
    stands = answer.group.stands if answer.group else answer.assessment.stands
    is_agreed = stands is not None and stands.follows_decision
    if held := held_from(figures):
        tiles[-1] = tiles[-1]._replace(note=f"{held}; {tiles[-1].note}" if is_agreed else held)
    if answer.group and figures and (held or is_agreed):
        tiles[-1] = tiles[-1]._replace(label="Rule's group TAC" if is_agreed else "Group's TAC")
    return tiles


def _details(answer: Answer) -> Iterator[Block]:
    assessment, group = answer
    entry = Entry(assessment, group)
    yield from tac.steps_table(entry)
    if group:
        reason = group.reason and of_controls(group.reason)
        yield Paragraph(
            Strong("Quota group. "),
            str(group_answer(group, reason=reason)),
        )
        yield from above_rbc(Entry(None, group))
    accepted = (*assessment.accepted_warnings, *(group.accepted_warnings if group else ()))
    warnings = (*assessment.warnings, *(group.warnings if group else ()))
    yield from warning_list(
        tuple(CodedWarning(code, of_controls(message)) for code, message in warnings), accepted
    )
    yield from stock_answer(entry)
    yield workings_table(assessment)


def described(case: BaseCase, changes: GroupChanges) -> str:
    """A stock's changes in words, and then those for any others of its group."""
    own = changes[case]
    others = {stock.name: typed for stock, typed in changes.items() if typed and stock is not case}
    if own and others and len(others) == len(changes) - 1 and all(typed == own for typed in others.values()):
        return f"{in_words(own)}, for {text.listed(others)} too"
    return ". ".join(
        filter(None, [in_words(own), *(f"{name}: {in_words(typed)}" for name, typed in others.items())])
    )


def in_words(changes: Changes) -> str:
    """Some settings and their values; just as they were typed, if they are refused."""
    try:
        return changes_in_words(build_settings(state(changes)).values)
    except InputError:
        return "; ".join(f"{name}={value}" for name, value in changes.items())


def news(case: BaseCase, base: Answer, what_if: Answer, changes: GroupChanges) -> list[str]:
    """The warnings that a what-if has and the base case lacks, and why its group has lost its TAC."""
    run = SensitivityRun(WhatIf("", state(changes[case])), what_if.assessment)
    messages = [warning.message for warning in run.warnings_beyond(base.assessment)]
    if base.group and what_if.group:
        for before, after in zip(base.group.members, what_if.group.members, strict=True):
            if after is not what_if.assessment:
                beyond = SensitivityRun(WhatIf("", {}), after).warnings_beyond(before)
                messages += [f"{after.name}: {warning.message}" for warning in beyond]
        if what_if.group.reason and not base.group.reason:
            messages.append(f"{what_if.group.name} has no TAC. {what_if.group.reason}")
    return list(map(of_controls, messages))
