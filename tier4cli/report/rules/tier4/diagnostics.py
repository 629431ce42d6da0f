"""Tier 4's diagnostics in words and figures."""

from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.report import wording
from tier4cli.report.chart import (
    BLUE,
    GREY,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    marker,
)
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Table
from tier4cli.report.rules.section import Section
from tier4cli.rules.tier4.diagnostics import Diagnostics, Interval
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4
from tier4cli.series import History


def cause_of_change(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    history, change = section.history, diagnostics.change
    if change is None or change.data_revisions is None or change.new_data is None:
        return ""

    def effect(value: float) -> str:
        if wording.looks_same(value, 0):
            return "did not move it"
        return f"{'raised' if value > 0 else 'lowered'} it by {history.weight(abs(value))}"

    since = "Since the previous RBC"
    if section.assessment.revisions is None:  # without --previous, its data are taken to have ended last year
        since = f"If the previous RBC used data to {diagnostics.previous_data_year}"
    return (
        f"{since}, the new data {effect(change.new_data)}, and revisions to earlier data or "
        f"settings {effect(change.data_revisions)}."
    )


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    history, figure = section.history, _figure(section, diagnostics)
    if (change := diagnostics.change) and change.data_revisions is not None:
        rerun = history.weight(change.previous_rbc + change.data_revisions)
        yield Paragraph(
            Strong("Why the RBC moved. "),
            f"Today's data and settings, cut at {diagnostics.previous_data_year}, give {rerun} in place of "
            f"{history.weight(change.previous_rbc)}. {cause_of_change(section, diagnostics)}",
        )
    one, other = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    if one is not None and other is not None:
        both = f"The RBC is {history.weight(one)} with them, and {history.weight(other)} without."
        yield Paragraph(Strong("Discards in CPUE. "), both)
    yield Paragraph(Strong("Uncertainty. "), _interval(history, diagnostics.interval))
    yield Paragraph(Strong("Next year. "), _next_year(section, diagnostics))
    rbcs = [period.rbc for period in diagnostics.sensitivity.reference_years]
    windows = diagnostics.sensitivity.recent_years
    table = Table(
        f"{section.name}: the RBC with other numbers of recent years.",
        ["Recent years", *(str(window.recent_years) for window in windows)],
        [[f"RBC ({history.units})", *(text.number(window.rbc) for window in windows)]],
        "lr",
    )
    yield Paragraph(
        Strong("Other choices. "),
        f"Over all reference periods of the same length, the RBC runs from {history.weight(min(rbcs))} to "
        f"{history.weight(max(rbcs))} (",
        figure,
        "). ",
        table,
        " varies the recent years. Neither is a reason to choose a period for its answer.",
    )
    yield figure
    yield table


def _interval(history: History, interval: Interval | None) -> str:
    if interval is None:
        return "No usable CV or SE was given for CPUE, so the RBC has no interval."
    chance = interval.chance_below_limit
    odds = "less than 1%" if chance < 0.01 else "more than 99%" if chance > 0.99 else text.percent(chance)
    return (
        f"The {text.percent(interval.level)} interval for the RBC is {history.weight(interval.low)} to "
        f"{history.weight(interval.high)}, and the chance that recent CPUE is under the limit is {odds}. "
        f"This covers {interval.covers}, and so understates the real uncertainty."
    )


def _next_year(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    year, hold, breach = diagnostics.next_year
    rule, history, is_low = section.rule, section.history, bool(section.workings.below_limit)
    if rule.reference_span(history).last >= year:
        return f"The reference years include {year}, so the targets themselves will move."
    latest = f"In {year - 1} it was {text.index(history.newest('cpue_used'))}."
    level = "" if hold is None else f"CPUE of {text.index(hold)} in {year} would hold the RBC level."
    if hold is None and not is_low and rule.catch_years != "recent":
        level = f"The RBC will rise whatever CPUE is in {year}."
    if breach is None:
        limit = f"No CPUE in {year} could {'keep' if is_low else 'take'} the recent mean under the limit."
    elif is_low:
        limit = f"CPUE above {text.index(breach)} in {year} would lift the recent mean over the limit."
    else:
        limit = f"CPUE of {text.index(breach)} or less in {year} would breach the limit."
    scale = "These figures are for CPUE with discards." if rule.raises_cpue(history) else ""
    return text.sentences(level, latest if hold is not None else "", limit, scale if hold or breach else "")


def _figure(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Figure:
    rule, history, workings = section.rule, section.history, section.workings
    years, rbcs, removals, tacs = np.array(diagnostics.retrospective).T
    past: list[Mark] = [
        Line(years, rbcs, "RBC", BLUE, width=1.6, marker="o"),
        Line(years, removals, "Removals"),
        Level(float(workings.catch_target), "Target catch"),
    ]
    if np.isfinite(tacs).any():
        is_shared = section.assessment.quota_group
        past.append(Line(years, tacs, "Group's TAC" if is_shared else "TAC", GREY, "dotted", 1.4))
    periods = diagnostics.sensitivity.reference_years
    choices: list[Mark] = [
        Line(
            [period.reference_years.first for period in periods],
            [period.rbc for period in periods],
            "RBC",
            BLUE,
            marker="o",
        ),
        marker(rule.reference_span(history).first, workings.rbc, "The period used"),
    ]
    panels = [
        Panel(past, f"Catch ({history.units})", "Last year of data"),
        Panel(choices, f"RBC ({history.units})", "First reference year"),
    ]
    return Figure(
        f"{section.name}: the RBC that each earlier year would have given with no later data, beside that year's "
        "removals (left); and today's RBC under other reference periods (right).",
        Chart(panels, columns=2, panel_height=2.1),
    )
