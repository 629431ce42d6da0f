"""What the pages show. Every sentence, table and figure is the report's own."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.base import text
from tier4cli.base.errors import InputError
from tier4cli.base.series import Span
from tier4cli.explore.plots import Plot, plots_of
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import build_settings, state
from tier4cli.model.stock import WhatIf
from tier4cli.report import wording
from tier4cli.report.document import Block, Document, Paragraph, Strong, Tile, Tiles
from tier4cli.report.formats.outline import outline
from tier4cli.report.papers import record, tac
from tier4cli.report.papers.answer import above_rbc, group_answer, stock_answer
from tier4cli.report.papers.calculation import workings_table
from tier4cli.report.papers.entries import Entry, entries_of
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.meeting import in_reading_order
from tier4cli.report.papers.overview import advice_table
from tier4cli.report.papers.tiles import rule_tiles
from tier4cli.report.papers.warning_lists import warning_list
from tier4cli.report.rules import section_for
from tier4cli.report.settings_in_words import changes_in_words
from tier4cli.workflow.what_ifs.changes import Answer, Changes, answer_together, base_answer
from tier4cli.workflow.what_ifs.minutes import Kept, Minutes
from tier4cli.workflow.what_ifs.workspace import BaseCase, Workspace

Outline = list[dict[str, Any]]


class Side(NamedTuple):
    """The base case or the what-if: one half of a stock's page."""

    rbc: float | None
    tiles: Outline
    plots: list[Plot]
    reference: Span | None
    """The years to mark on the plots."""
    details: Outline


class Compared(NamedTuple):
    """A row of the table of what-ifs."""

    name: str
    changes: Changes
    described: str
    figures: list[str]
    command: str
    is_kept: bool


def _drawn(blocks: Iterable[Block], units: Iterable[str] = ()) -> Outline:
    document = Document("", "", Meeting(""), list(blocks), units=list(units))
    return list(outline(document, str, str)["blocks"]) if document.blocks else []


def overview(workspace: Workspace) -> dict[str, Any]:
    """What the first page shows."""
    batch = in_reading_order(workspace.batch)
    entries, keys = entries_of(batch), {id(stock): key for key, stock in workspace.advised.items()}
    counts = [str(len(entry.stock.warnings) or "") if entry.stock else "" for entry in entries]
    return {
        "notices": _drawn(not_as_filed(batch.stocks)),
        "table": advice_table(entries, {"Warnings": counts}),
        "stocks": [keys[id(entry.stock)] if entry.stock else None for entry in entries],
        "is_low": [bool(entry.stock and entry.stock.workings.below_limit) for entry in entries],
        "failures": _drawn(record.failures(batch)),
    }


def sides(base: Answer, what_if: Answer) -> tuple[Side, Side]:
    """The two halves of a stock's page, whose plots share their scales."""
    base_chart, what_if_chart = (section_for(answer.assessment).figure().chart for answer in (base, what_if))
    return (
        _side(base, _tiles(base, None), plots_of(base_chart, what_if_chart)),
        _side(what_if, _tiles(what_if, base), plots_of(what_if_chart, base_chart)),
    )


def _side(answer: Answer, tiles: list[Tile], plots: list[Plot]) -> Side:
    assessment = answer.assessment
    units, reference = [assessment.settings.units], assessment.rule.reference_span(assessment.history)
    return Side(
        assessment.rbc, _drawn([Tiles(tiles)], units), plots, reference, _drawn(_details(answer), units)
    )


def _tiles(answer: Answer, base: Answer | None) -> list[Tile]:
    """The headline figures, with the change on the base case in place of that on last year."""
    tiles = list(rule_tiles(Entry(*answer)))
    rbc, base_rbc = answer.assessment.rbc, base and base.assessment.rbc
    if rbc is not None and base_rbc is not None:
        tiles[0] = tiles[0]._replace(
            note=f"{wording.change_in_words(wording.change_from(rbc, base_rbc))} on the base case"
        )
    return tiles


def _details(answer: Answer) -> Iterator[Block]:
    assessment, group = answer
    entry = Entry(assessment, group)
    yield from tac.steps_table(entry)
    if group:
        yield Paragraph(Strong("Quota group. "), str(group_answer(group, reason=group.reason)))
        yield from above_rbc(Entry(None, group))
    accepted = (*assessment.accepted_warnings, *(group.accepted_warnings if group else ()))
    yield from warning_list((*assessment.warnings, *(group.warnings if group else ())), accepted)
    yield from stock_answer(entry)
    yield workings_table(assessment)


def described(changes: Changes) -> str:
    return changes_in_words(build_settings(state(changes)).values)


def new_warnings(base: Answer, what_if: Answer, changes: Changes) -> list[str]:
    """The messages of the warnings that a what-if has and the base case lacks."""
    run = SensitivityRun(WhatIf("", state(changes)), what_if.assessment)
    return [warning.message for warning in run.warnings_beyond(base.assessment)]


def comparison(workspace: Workspace, minutes: Minutes, case: BaseCase) -> dict[str, Any]:
    """The table of a stock's base case, its sensitivities and the what-ifs that were kept."""
    base, kept = base_answer(workspace, case), minutes.kept_for(case)
    rows = [Compared("Base case", {}, "", _figures(base, None), minutes.command(case, {}), is_kept=False)]
    by_name = {run.name.casefold(): run for run in (*minutes.in_files_for(case), *kept)}
    for name, changes in by_name.values():
        stocks = minutes.run_named(case, name)
        try:
            answer = answer_together(workspace, case, stocks)
            figures, trouble = _figures(answer, base), answer.group.reason if answer.group else None
        except InputError as error:
            figures, trouble = ["No answer", *[text.UNKNOWN] * 3], error.problems[0].message
        others = [stock.name for stock, changed in stocks if changed and stock is not case]
        words = described(changes) + (f" (with a change for {text.listed(others)})" if others else "")
        words = f"{words}. {trouble}" if trouble else words
        rows.append(
            Compared(
                name, changes, words, figures, minutes.command(case, changes), Kept(name, changes) in kept
            )
        )
    units, whose = base.assessment.settings.units, "Group's" if base.group else "Indicative"
    return {"headings": ["Status", f"RBC ({units})", "Change", f"{whose} TAC ({units})"], "rows": rows}


def _figures(answer: Answer, base: Answer | None) -> list[str]:
    assessment, group = answer
    change = wording.change_in_words(wording.change_from(assessment.rbc, base.assessment.rbc)) if base else ""
    figures = group.tac if group else assessment.tac
    recommended = text.weight(figures.recommended if figures else None)
    return [section_for(assessment).status(), text.weight(assessment.rbc), change, recommended]
