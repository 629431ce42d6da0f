"""Tier 4's diagnostics in words and figures."""

from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.diagnostics import Diagnostics, Interval
from tier4cli.report import wording
from tier4cli.report.chart import BLUE, GREY, Chart, Level, Line, Mark, Panel, marker
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Table, sentences
from tier4cli.report.rules.base import workings_of
from tier4cli.report.rules.tier4_figures import is_raised
from tier4cli.rules.tier4 import Tier4Workings, target_span


def cause_of_change(found: Assessment) -> str:
    if found.diagnostics is None or (change := found.diagnostics.change) is None:
        return ""
    if change.data_revisions is None or change.new_data is None:
        return ""

    def effect(value: float) -> str:
        if wording.looks_same(value, 0):
            return "did not move it"
        return f"{'raised' if value > 0 else 'lowered'} it by {wording.weight(found, abs(value))}"

    since = "Since the previous RBC"
    if found.revisions is None:  # without --previous, its data are taken to have ended last year
        since = f"If the previous RBC used data to {found.diagnostics.previous_data_year}"
    return (
        f"{since}, the new data {effect(change.new_data)}, and revisions to earlier data or "
        f"settings {effect(change.data_revisions)}."
    )


def blocks(found: Assessment) -> Iterator[Block]:
    diagnostics = found.diagnostics
    if diagnostics is None:
        return
    figure = _figure(found, diagnostics)
    if (change := diagnostics.change) and change.data_revisions is not None:
        rerun = wording.weight(found, change.previous_rbc + change.data_revisions)
        yield Paragraph(
            Strong("Why the RBC moved. "),
            f"Today's data and settings, cut at {diagnostics.previous_data_year}, give {rerun} in place of "
            f"{wording.weight(found, change.previous_rbc)}. {cause_of_change(found)}",
        )
    one, other = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    if one is not None and other is not None:
        both = (
            f"The RBC is {wording.weight(found, one)} with them, and {wording.weight(found, other)} without."
        )
        yield Paragraph(Strong("Discards in CPUE. "), both)
    yield Paragraph(Strong("Uncertainty. "), _interval(found, diagnostics.interval))
    yield Paragraph(Strong("Next year. "), _next_year(found, diagnostics))
    rbcs = [each.rbc for each in diagnostics.sensitivity.reference_years]
    windows = diagnostics.sensitivity.recent_years
    table = Table(
        f"{found.name}: the RBC with other numbers of recent years.",
        ["Recent years", *(str(each.recent_years) for each in windows)],
        [[f"RBC ({found.settings.units})", *(text.number(each.rbc) for each in windows)]],
        "lr",
    )
    yield Paragraph(
        Strong("Other choices. "),
        f"Over all reference periods of the same length, the RBC runs from {wording.weight(found, min(rbcs))} to "
        f"{wording.weight(found, max(rbcs))} (",
        figure,
        "). ",
        table,
        " varies the recent years. Neither is a reason to choose a period for its answer.",
    )
    yield figure
    yield table


def _interval(found: Assessment, interval: Interval | None) -> str:
    if interval is None:
        return "No usable CV or SE was given for CPUE, so the RBC has no interval."
    chance = interval.chance_below_limit
    odds = "less than 1%" if chance < 0.01 else "more than 99%" if chance > 0.99 else text.percent(chance)
    return (
        f"The {text.percent(interval.level)} interval for the RBC is {wording.weight(found, interval.low)} to "
        f"{wording.weight(found, interval.high)}, and the chance that recent CPUE is under the limit is {odds}. "
        f"This covers {interval.covers}, and so understates the real uncertainty."
    )


def _next_year(found: Assessment, diagnostics: Diagnostics) -> str:
    year, hold, breach = diagnostics.next_year
    history, is_low = found.history, bool(found.workings.below_limit)
    if target_span(history, found.settings).last >= year:
        return f"The reference years include {year}, so the targets themselves will move."
    latest = f"In {year - 1} it was {text.index(history.newest('cpue_used'))}."
    level = "" if hold is None else f"CPUE of {text.index(hold)} in {year} would hold the RBC level."
    if hold is None and not is_low and found.settings.catch_years != "recent":
        level = f"The RBC will rise whatever CPUE is in {year}."
    if breach is None:
        limit = f"No CPUE in {year} could {'keep' if is_low else 'take'} the recent mean under the limit."
    elif is_low:
        limit = f"CPUE above {text.index(breach)} in {year} would lift the recent mean over the limit."
    else:
        limit = f"CPUE of {text.index(breach)} or less in {year} would breach the limit."
    scale = "These figures are for CPUE with discards." * is_raised(found)
    return sentences(level, latest if hold is not None else "", limit, scale if hold or breach else "")


def _figure(found: Assessment, diagnostics: Diagnostics) -> Figure:
    w, settings = workings_of(found, Tier4Workings), found.settings
    years, rbcs, removals, tacs = np.array(diagnostics.retrospective).T
    past: list[Mark] = [
        Line(years, rbcs, "RBC", BLUE, width=1.6, marker="o"),
        Line(years, removals, "Removals"),
        Level(float(w.catch_target), "Target catch"),
    ]
    if np.isfinite(tacs).any():
        past.append(Line(years, tacs, "Group's TAC" if settings.quota_group else "TAC", GREY, "dotted", 1.4))
    periods = diagnostics.sensitivity.reference_years
    choices: list[Mark] = [
        Line(
            [each.reference_years.first for each in periods],
            [each.rbc for each in periods],
            "RBC",
            BLUE,
            marker="o",
        ),
        marker(target_span(found.history, settings).first, w.rbc, "The period used"),
    ]
    panels = [
        Panel(past, f"Catch ({settings.units})", "Last year of data"),
        Panel(choices, f"RBC ({settings.units})", "First reference year"),
    ]
    return Figure(
        f"{found.name}: the RBC that each earlier year would have given with no later data, beside that year's "
        "removals (left); and today's RBC under other reference periods (right).",
        Chart(panels, columns=2, panel_height=2.1),
    )
