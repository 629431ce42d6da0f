"""The columns of the managers' Summary sheet, and what each says of a row."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tier4cli.advice.decisions.standing import Standing, WhatStands
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.workbooks.live_rows import LiveRow
from tier4cli.report.workbooks.rbc_table import CODE_SEPARATOR, COLUMNS
from tier4cli.report.workbooks.refusals import quoted
from tier4cli.report.workbooks.writer import Formula
from tier4cli.rules import RULES

_HEADINGS = {
    "data_year": "Data to",
    "previous_rbc": "Previous RBC",
    "rbc": "RBC",
    "change": "Change in RBC",
    "calculated_tac": "TAC before limits",
    "previous_tac": "Previous TAC",
    "tac": "Indicative TAC",
}
"""The columns of the managers' table that are shown if there are no decisions, each with its heading here."""
_FIGURE_WIDTH, _NARROW_FIGURE_WIDTH, _YEAR_WIDTH = 11, 10, 7
_REVIEW_TESTS = {"limit": "at the limit", "fall": "RBC fell", "overcatch": "overcaught"}


class SummaryCell(NamedTuple):
    content: object
    styles: str


class SummaryColumn(NamedTuple):
    heading: str
    width: int
    """In characters."""
    alignment: str
    cell: Callable[[LiveRow], SummaryCell]


def summary_columns(rows: Sequence[LiveRow], *, has_decisions: bool) -> list[SummaryColumn]:
    """The summary's columns. Units go in the headings if all stocks share them, and otherwise in a column."""
    all_units = {row.saved.units for row in rows if row.saved.units}
    is_one_unit = len(all_units) == 1
    units = all_units.pop() if is_one_unit else "units"
    columns = [
        SummaryColumn("Stock or quota group", 31 if has_decisions else 34, "left", _name),
        SummaryColumn("Rule", 13 if has_decisions else 17, "left", _rule),
    ]
    if not is_one_unit:
        columns.append(SummaryColumn("Units", 9, "left", lambda row: SummaryCell(row.saved.units, "wrapped")))
    if has_decisions:
        columns += _with_decisions(units)
    else:
        columns += [_figure(name, heading, _FIGURE_WIDTH, units) for name, heading in _HEADINGS.items()]
    return [
        *columns,
        SummaryColumn("Warnings", 10, "right", _warning_count),
        SummaryColumn("Limit on the TAC, or note", 28 if has_decisions else 32, "indented", _note),
    ]


def _with_decisions(units: str) -> list[SummaryColumn]:
    """The figures that stand, then how each stands, and then the rule's figures."""

    def figure(name: str, heading: str | None = None, width: int = _NARROW_FIGURE_WIDTH) -> SummaryColumn:
        return _figure(name, heading or _HEADINGS[name], width, units)

    return [
        figure("data_year", width=_YEAR_WIDTH),
        *map(figure, ("previous_rbc", "rbc", "change", "previous_tac")),
        figure("tac", "TAC"),
        figure("advice_year", "For", _YEAR_WIDTH),
        SummaryColumn("Decision", 24, "indented", _decision),
        figure("last_year", "Stands until", _YEAR_WIDTH + 1),
        SummaryColumn("Review", 21, "indented", _review),
        figure("rule_rbc", "Rule's RBC"),
        figure("rule_tac", "Rule's TAC"),
    ]


def _figure(name: str, heading: str, width: int, units: str) -> SummaryColumn:
    """A column that repeats one of the managers' table. A quota group's stocks have no bold."""
    column = COLUMNS[name]

    def cell(row: LiveRow) -> SummaryCell:
        emphasis = "strong" if column.is_strong and not row.is_member else ""
        return SummaryCell(row.cell(name), f"right shrunk {column.number_style} {emphasis}")

    return SummaryColumn(
        f"{heading} ({units})" if column.style == "weight" else heading, width, "right", cell
    )


def _name(row: LiveRow) -> SummaryCell:
    return SummaryCell(row.saved.name, "wrapped indented" if row.is_member else "wrapped strong")


def _rule(row: LiveRow) -> SummaryCell:
    if row.saved.rule:
        return SummaryCell(RULES[row.saved.rule].title, "wrapped")
    return SummaryCell("Quota group" if row.saved.kind == "group" else "", "wrapped")


def _warning_count(row: LiveRow) -> SummaryCell:
    codes = row.saved.warnings
    return SummaryCell(len(codes.split(CODE_SEPARATOR)) if codes else None, "right")


def _decision(row: LiveRow) -> SummaryCell:
    """Whether the row's figures are agreed, and on what basis."""
    stands = row.stands
    if stands is None:
        return SummaryCell(None, "indented")
    if stands.standing is Standing.DUE:
        return SummaryCell("Not yet agreed", "indented strong")
    if row.is_member and stands.is_tac_agreed and not stands.is_rbc_agreed:
        return SummaryCell("Only the TAC is agreed", "indented")
    if stands.standing is Standing.IN_FORCE:
        words = "In force"
    elif stands.is_rbc_agreed and (row.is_member or not stands.is_tac_agreed):
        words = "RBC agreed"
    else:
        words = "Agreed"
    return SummaryCell(f"{words}: {stands.basis.in_words}" if stands.basis else words, "indented")


def _review(row: LiveRow) -> SummaryCell:
    """Whether a TAC in force is to be looked at again, and why."""
    stands = row.stands
    if stands and stands.review:
        return SummaryCell(
            f"Due: {', '.join(_REVIEW_TESTS[test] for test in stands.review)}", "indented wrapped alarm"
        )
    is_reviewed = stands and stands.standing is Standing.IN_FORCE and row.sheet and not row.is_member
    return SummaryCell("Not due" if is_reviewed else None, "indented")


def _note(row: LiveRow) -> SummaryCell:
    """What set a row's TAC, or why it has none. It gives way to the sheet's reason for having no answer."""
    saved = row.saved
    if row.sheet is None:
        words = "No TAC" if saved.tac is None else "No TAC by the rule"
        return SummaryCell(f"{'Not assessed' if saved.kind == 'failed' else words}: see below", "indented")
    if saved.constraint in wording.CONSTRAINTS:
        formula = row.sheet.address("constraint")
        for name, words in wording.CONSTRAINTS.items():
            formula = f'SUBSTITUTE({formula},"{name}","{words.capitalize()}")'
        words = wording.CONSTRAINTS[saved.constraint].capitalize()
    else:
        words = _without_constraint(row, given(row.stands))
        formula = quoted(words)
    return SummaryCell(Formula(row.unless_refused(formula), words), "indented")


def _without_constraint(row: LiveRow, stands: WhatStands) -> str:
    if stands.follows_decision:
        return _from_decision(stands)
    if row.is_member and stands.rbc is not None:
        return "Part of the group's TAC"
    if stands.rbc is not None:
        return "The rule gives no TAC"
    if row.saved.multiplier is not None:
        return f"No RBC. Its multiplier is {text.number(row.saved.multiplier, 3)}"
    return "No RBC: see its warnings"


def _from_decision(stands: WhatStands) -> str:
    if not stands.is_tac_agreed:
        return "Some RBCs are agreed" if stands.standing is Standing.DUE else "From the agreed RBC"
    first_year, last_year = given(stands.first_year), given(stands.last_year)
    if first_year == last_year:
        return "As agreed"
    return f"As agreed: year {stands.year - first_year + 1} of {last_year - first_year + 1}"
