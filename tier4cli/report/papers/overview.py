"""Every stock at a glance: one table and one figure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.base import text
from tier4cli.report import wording
from tier4cli.report.chart import BLUE, GREEN, GREY, INK, RED, Chart, Line, Mark, Panel, Text
from tier4cli.report.document import Figure, Table
from tier4cli.report.papers.decisions import standing_in_words
from tier4cli.report.papers.entries import Entry, years_advised_on
from tier4cli.report.papers.simulation import in_meeting_paper as risks
from tier4cli.report.papers.tac import note_on_tacs
from tier4cli.report.rules import section_for
from tier4cli.report.rules.section import StockStatus
from tier4cli.report.words import BUNDLED, Words

_ROWS_A_FIGURE = 40
_AXIS_HEIGHT, _ROW_HEIGHT = 0.6, 0.165
"""The inches that a figure needs for its x axis, and for each stock."""
_LONGEST_NAME, _END_OF_NAME = 30, 8
"""A figure shortens a name to so many characters, of which so many are from its end."""
_GREATEST_CHANGE_DRAWN = 2.0
"""No bar is longer than this rise, which is 200%."""
_COLUMNS_OF_WORDS = ("Stock", "Rule", "Status", "Decision", "Constraint")
_SHOWN_IF_THEY_DIFFER = ("Rule", "Data to", "For")


def advice_table(
    entries: Sequence[Entry], extra: Mapping[str, Sequence[str]] = {}, words: Words = BUNDLED
) -> Table:
    """The table of what stands for every entry, followed by any `extra` columns, which are given by their headings."""
    units = {entry.units for entry in entries}
    every_column = {**_columns(entries, has_mixed_units=len(units) > 1), **extra}
    columns = {heading: cells for heading, cells in every_column.items() if _is_worth_showing(heading, cells)}
    years = years_advised_on(entry.stock for entry in entries if entry.stock)
    caption = words.line("summary.table_caption", year=years, value=min(units) if len(units) == 1 else "")
    is_held = any(entry.steps and entry.tac not in (None, entry.steps.calculated) for entry in entries)
    notes = {
        "summary.note_on_constraints": is_held and "Calculated TAC" in columns,
        "summary.note_on_decisions": "Decision" in columns,
        "summary.note_on_reviews": any(entry.is_under_review for entry in entries),
        "summary.note_on_star": any(entry.is_tac_above_rbc for entry in entries),
    }
    note = text.sentences(
        *(words.line(key) for key, applies in notes.items() if applies),
        note_on_tacs(entries, words) if any(entry.tac is not None for entry in entries) else "",
        risks.table_note((entry.stock for entry in entries), words),
    )
    rows = list(zip(*columns.values(), strict=True))
    align = "".join("l" if heading in _COLUMNS_OF_WORDS else "r" for heading in columns)
    group_rows = [row for row, entry in enumerate(entries) if entry.stock is None]
    chapters = [entry.name if entry.stock else "" for entry in entries]
    return Table(caption, list(columns), rows, align, note, shaded=group_rows, chapters=chapters)


def _columns(entries: Sequence[Entry], *, has_mixed_units: bool) -> dict[str, Sequence[str]]:
    """The cells of every column that the table could have, by its heading."""
    rows = [_row(entry, has_mixed_units=has_mixed_units) for entry in entries]
    qualifiers = dict.fromkeys(
        label for entry in entries if entry.stock for label in entry.stock.rbc_qualifiers
    )
    about, rbcs = (
        ["Stock", "Rule", "Status", "Data to", "For"],
        ["Previous RBC", "RBC", *qualifiers, "Change"],
    )
    if all(entry.is_due for entry in entries):
        headings = [*about, *rbcs, "Previous TAC", "Calculated TAC", "Indicative TAC"]
    else:
        headings = [*about, "Decision", *rbcs, "Previous TAC", "TAC"]
    return {heading: [row.get(heading, "") for row in rows] for heading in (*headings, *risks.COLUMNS)}


def _is_worth_showing(heading: str, cells: Sequence[str]) -> bool:
    values = set(cells) - {"", text.UNKNOWN}
    return len(values) > 1 if heading in _SHOWN_IF_THEY_DIFFER else len(values) > 0


def _row(entry: Entry, *, has_mixed_units: bool) -> dict[str, str]:
    row = {
        "Stock": f"{entry.name} ({entry.units})" if has_mixed_units else entry.name,
        "Decision": standing_in_words(entry),
        "Previous RBC": text.weight(entry.previous_rbc),
        "RBC": text.weight(entry.rbc),
        "Change": wording.change_in_words(entry.rbc_change),
    }
    if stock := entry.stock:
        row |= {"Rule": stock.rule.title, "Status": section_for(stock).status()}
        row |= {"Data to": str(stock.data_year), "For": str(stock.advice_year), **risks.cells(stock)}
        if entry.has_rules_rbc:
            row |= {label: text.weight(value) for label, value in stock.rbc_qualifiers.items()}
    if entry.tac is not None:
        row["Previous TAC"] = text.weight(entry.previous_tac)
        row["Calculated TAC"] = text.weight(entry.steps.calculated if entry.steps else None)
        row["Indicative TAC"] = row["TAC"] = ("*" if entry.is_tac_above_rbc else "") + text.weight(entry.tac)
    elif entry.stock is None:
        row["Indicative TAC"] = row["TAC"] = "none"
    return row


def overview_figures(entries: Sequence[Entry], words: Words) -> Iterator[Figure]:
    """Figures of each stock against its target, and of the change in its RBC: as many as the stocks need.

    With no previous RBC for any stock, the change in the TAC is shown instead.
    """
    shows_rbc = any(entry.rbc_change is not None for entry in entries)
    drawn = [entry for entry in entries if entry.stock or (entry.tac is not None and not shows_rbc)]
    for number, start in enumerate(range(0, len(drawn), _ROWS_A_FIGURE), 1):
        yield _figure(drawn[start : start + _ROWS_A_FIGURE], number, words, shows_rbc=shows_rbc)


def _figure(entries: Sequence[Entry], number: int, words: Words, *, shows_rbc: bool) -> Figure:
    blank = Panel([], y_names=[_shortened(entry.name) for entry in entries], y_from_zero=False)
    x_label = "Level, as a share of the target (%)"
    panels = [replace(blank, marks=_standings(entries), x_label=x_label, x_from_zero=True, x_covers=[0, 120])]
    quantity = ""
    changes = [entry.rbc_change if shows_rbc else entry.tac_change for entry in entries]
    if any(change is not None for change in changes):
        quantity = "RBC" if shows_rbc else "TAC"
        marks, x_range = _changes(changes)
        panels.append(replace(blank, marks=marks, x_label=f"Change in {quantity} (%)", x_covers=x_range))
    caption = words.line("summary.figure_caption", kind=quantity, count=number)
    height = _AXIS_HEIGHT + _ROW_HEIGHT * len(entries)
    return Figure(caption, Chart(panels, columns=len(panels), panel_height=height, one_legend=True))


def _shortened(name: str) -> str:
    """A name cut to fit beside a figure. Its end is kept, since that often tells two stocks apart."""
    if len(name) <= _LONGEST_NAME:
        return name
    ending = f"…{name[-_END_OF_NAME:]}"
    return name[: _LONGEST_NAME - len(ending)] + ending


def _standings(entries: Sequence[Entry]) -> list[Mark]:
    """Marks for each stock's level, target and limit, as percentages of its target, with a row for each entry."""
    standings = [section_for(entry.stock).standing() if entry.stock else None for entry in entries]
    levels, limits = 100 * np.array([standing or StockStatus(np.nan) for standing in standings]).T
    targets = np.where(np.isfinite(levels), 100, np.nan)
    rows = np.arange(len(entries))
    is_low = np.array([entry.is_below_limit for entry in entries])
    # A target or a limit is an upright stroke across its row. The NaN breaks the line before the next row's.
    strokes = np.column_stack([rows - 0.5, rows + 0.5, np.full(len(rows), np.nan)]).ravel()
    lines = [
        Line(np.repeat(targets, 3), strokes, "Target", GREEN, width=1.3),
        Line(np.repeat(limits, 3), strokes, "Limit", RED, "dotted", width=1.6),
        Line(levels[~is_low], rows[~is_low], "Stock", BLUE, "none", marker="o", size=5.5),
        Line(levels[is_low], rows[is_low], "At or under its limit", RED, "none", marker="X", size=7),
    ]
    marks: list[Mark] = [line for line in lines if np.isfinite(line.x).any()]
    for row, entry in enumerate(entries):
        if entry.stock and standings[row] is None:
            marks.append(Text(0, row, "no target under its rule", "right"))
    return marks


def _changes(changes: Sequence[float | None]) -> tuple[list[Mark], list[float]]:
    """A bar for each change, in percent, and the range of x that the bars and their labels need.

    Each bar is labelled with its figure, so that one too long to draw is still read rightly.
    """
    lengths = {
        row: 100 * min(change, _GREATEST_CHANGE_DRAWN)
        for row, change in enumerate(changes)
        if change is not None
    }
    marks: list[Mark] = [Line([0, 0], [-0.5, len(changes) - 0.5], colour=GREY, width=0.7)]
    for row, length in lengths.items():
        marks.append(Line([0, length], [row, row], colour=BLUE if length > 0 else INK, width=6))
        marks.append(
            Text(length, row, wording.change_in_words(changes[row]), "left" if length < 0 else "right")
        )
    low, high = min(0, *lengths.values()), max(0, *lengths.values())
    room = 0.3 * max(high - low, 10)
    return marks, [low - room if low else 0, high + room]
