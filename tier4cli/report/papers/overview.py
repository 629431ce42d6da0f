"""Every stock at a glance: one table and one figure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.report import wording
from tier4cli.report.chart import BLUE, GREEN, GREY, INK, RED, Chart, Line, Mark, Panel, Text
from tier4cli.report.document import Figure, Table
from tier4cli.report.rules import section_for
from tier4cli.report.rules.section import Standing

_ROWS_A_FIGURE = 40
_LONGEST_NAME = 30
_GREATEST_CHANGE_DRAWN = 2.0
_WORDS = ("Stock", "Rule", "Status", "Constraint")


class Entry(NamedTuple):
    """A stock, or a quota group."""

    bare_name: str
    units: str
    rbc: float | None
    previous_rbc: float | None
    tac: Tac | None
    """None for a member of a group, which has no TAC of its own."""
    stock: Assessment | None = None

    @classmethod
    def of_stock(cls, stock: Assessment) -> "Entry":
        tac = None if stock.quota_group else stock.tac
        return cls(stock.name, stock.settings.units, stock.rbc, stock.previous_rbc, tac, stock)

    @classmethod
    def of_group(cls, group: Group) -> "Entry":
        return cls(group.name, group.units, group.rbc, group.previous_rbc, group.tac)

    @property
    def name(self) -> str:
        return self.bare_name if self.stock else f"{self.bare_name} (group)"

    @property
    def rbc_change(self) -> float | None:
        return wording.change_from(self.rbc, self.previous_rbc)

    @property
    def tac_change(self) -> float | None:
        return wording.change_from(self.tac.recommended, self.tac.previous) if self.tac else None


def entries_of(batch: Batch) -> list[Entry]:
    """A group's stocks stand together, where the first of them would, with the group's row below."""
    entries, placed = [], set[int]()
    groups = [batch.group_of(stock) for stock in batch.stocks]
    for stock, group in zip(batch.stocks, groups, strict=True):
        if group is None:
            entries.append(Entry.of_stock(stock))
        elif id(group) not in placed:
            placed.add(id(group))
            entries += [
                Entry.of_stock(other) for other, own in zip(batch.stocks, groups, strict=True) if own is group
            ]
            entries.append(Entry.of_group(group))
    return entries + [Entry.of_group(group) for group in batch.groups if not group.members]


def advice_table(entries: Sequence[Entry], extra: Mapping[str, Sequence[str]] = {}) -> Table:
    """A column with nothing to tell the stocks apart is left out."""
    units = {entry.units for entry in entries}
    rows = [_row(entry, has_mixed_units=len(units) > 1) for entry in entries]
    headings = ["Stock", "Rule", "Status", "Data to", "Previous RBC", "RBC"]
    headings += dict.fromkeys(
        label for entry in entries if entry.stock for label in entry.stock.rbc_qualifiers
    )
    headings += ["Change", "Previous TAC", "Calculated TAC", "Indicative TAC"]
    columns: dict[str, Sequence[str]] = {
        heading: [row.get(heading, "") for row in rows] for heading in headings
    }
    columns = {
        heading: cells
        for heading, cells in {**columns, **extra}.items()
        if len(set(cells) - {"", text.UNKNOWN}) > (heading in ("Rule", "Data to"))
    }
    caption = "The advice." + (f" Weights are in {min(units)}." if len(units) == 1 else "")
    is_flagged = any(wording.exceeds_rbc(entry.tac, entry.rbc) for entry in entries)
    is_held = any(entry.tac and entry.tac.recommended != entry.tac.calculated for entry in entries)
    note = text.sentences(
        "The indicative TAC is the calculated one after the constraints on change." if is_held else "",
        "* Above the RBC." if is_flagged else "",
        wording.INDICATIVE if "Indicative TAC" in columns else "",
    )
    align = "".join("l" if heading in _WORDS else "r" for heading in columns)
    groups = [at for at, entry in enumerate(entries) if entry.stock is None]
    return Table(
        caption, list(columns), list(zip(*columns.values(), strict=True)), align, note, shaded=groups
    )


def _row(entry: Entry, *, has_mixed_units: bool) -> dict[str, str]:
    row = {
        "Stock": f"{entry.name} ({entry.units})" if has_mixed_units else entry.name,
        "Previous RBC": text.weight(entry.previous_rbc),
        "RBC": text.weight(entry.rbc),
        "Change": wording.change_in_words(entry.rbc_change),
    }
    if stock := entry.stock:
        row |= {
            "Rule": stock.rule.title,
            "Status": section_for(stock).status(),
            "Data to": str(stock.data_year),
        }
        row |= {label: text.weight(value) for label, value in stock.rbc_qualifiers.items()}
    if tac := entry.tac:
        flag = "*" if wording.exceeds_rbc(tac, entry.rbc) else ""
        row |= {
            "Previous TAC": text.weight(tac.previous),
            "Calculated TAC": text.weight(tac.calculated),
            "Indicative TAC": flag + text.weight(tac.recommended),
        }
    elif entry.stock is None:
        row["Indicative TAC"] = "none"
    return row


def overview_figures(entries: Sequence[Entry]) -> Iterator[Figure]:
    """With no previous RBC for any stock, the change in the TAC is all that can be shown."""
    shows_rbc = any(entry.rbc_change is not None for entry in entries)
    drawn = [entry for entry in entries if entry.stock or (entry.tac and not shows_rbc)]
    moved = "RBC" if shows_rbc else "TAC"
    for first in range(0, len(drawn), _ROWS_A_FIGURE):
        some = drawn[first : first + _ROWS_A_FIGURE]
        rows = Panel([], y_names=[_shortened(entry.name) for entry in some], y_from_zero=False)
        axis = "Level, as a share of the target (%)"
        panels = [replace(rows, marks=_standings(some), x_label=axis, x_from_zero=True, x_covers=[0, 120])]
        caption = "Each stock against its target and limit"
        changes = [entry.rbc_change if shows_rbc else entry.tac_change for entry in some]
        if any(change is not None for change in changes):
            marks, reach = _changes(changes)
            panels.append(replace(rows, marks=marks, x_label=f"Change in {moved} (%)", x_covers=reach))
            caption += f" (left), and the change in its {moved} (right)"
        chart = Chart(panels, len(panels), panel_height=0.6 + 0.165 * len(some), one_legend=True)
        yield Figure(f"{caption}{', continued' if first else ''}.", chart)


def _shortened(name: str) -> str:
    """Its end is kept, since that often tells two stocks apart."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"


def _standings(entries: Sequence[Entry]) -> list[Mark]:
    standings = [section_for(entry.stock).standing() if entry.stock else None for entry in entries]
    levels, limits = 100 * np.array([standing or Standing(np.nan) for standing in standings]).T
    rows = np.arange(len(entries))
    is_low = np.array([bool(entry.stock and entry.stock.workings.below_limit) for entry in entries])
    edges = np.stack([rows - 0.5, rows + 0.5, rows * np.nan], axis=-1).ravel()
    marks: list[Mark] = [
        Line(np.repeat(levels * 0 + 100, 3), edges, "Target", GREEN, width=1.3),
        Line(np.repeat(limits, 3), edges, "Limit", RED, "dotted", 1.6),
        Line(levels[~is_low], rows[~is_low], "Stock", BLUE, "none", marker="o", size=5.5),
        Line(levels[is_low], rows[is_low], "At or under its limit", RED, "none", marker="X", size=7),
    ]
    drawn: list[Mark] = [mark for mark in marks if isinstance(mark, Line) and np.isfinite(mark.x).any()]
    unplaced = (row for row, entry in enumerate(entries) if entry.stock and standings[row] is None)
    return [*drawn, *(Text(0, row, "no target under its rule", "right") for row in unplaced)]


def _changes(changes: Sequence[float | None]) -> tuple[list[Mark], list[float]]:
    """Each bar has its figure, so that one too long to draw is still read rightly. Also the room that they need."""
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
