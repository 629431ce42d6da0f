"""Tier 4's figures of the data and the rule."""

import numpy as np

from tier4cli.base import text
from tier4cli.base.series import History
from tier4cli.report.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    Bars,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    marker,
)
from tier4cli.report.document import Figure
from tier4cli.report.rules.last_year import last_years_line
from tier4cli.report.rules.section import Section, series_line, thickened
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4


def removals_and_cpue(section: Section[Tier4, Tier4Workings]) -> Figure:
    """The main figure: removals with the target catch, above CPUE with its target and limit."""
    rule, history, workings = section.rule, section.history, section.workings
    reference, catch_years = rule.reference_span(history), rule.catch_span(history)
    catches = [*_removal_bars(history), Level(float(workings.catch_target), "Target catch")]
    if catch_years:
        legend = "Reference years" if catch_years == reference else "Its years"
        ends = [catch_years.first - 0.5, catch_years.last + 0.5]
        catches.append(Line(ends, [workings.catch_target] * 2, legend, GREEN, width=3.2))
    is_raised = rule.raises_cpue(history)
    cpue = last_years_line(section.assessment, "cpue_used", history["cpue_used"])
    cpue.append(series_line(history, "cpue_used", "With discards" if is_raised else "CPUE"))
    if is_raised:
        unadjusted = history["cpue"] / np.nanmean(history["cpue"])
        cpue.append(Line(history.years, unadjusted, "Unadjusted", dash="dotted"))
    cpue += [
        Level(float(workings.cpue_target), "Target", GREEN),
        Level(float(workings.cpue_limit), "Limit", RED, "dashdot"),
        thickened(history, "cpue_used", reference, "Reference", BLUE, "o"),
        thickened(history, "cpue_used", rule.recent_span(history), "Recent", ORANGE, "s"),
    ]
    years = history.years[0] - 0.5, history.years[-1] + 0.5
    is_unstandardised = section.assessment.stock.has_unstandardised_cpue
    panels = [
        Panel(catches, f"Removals ({history.units})", x_covers=years),
        Panel(cpue, "Unstandardised CPUE" if is_unstandardised else "Standardised CPUE", x_covers=years),
    ]
    caption = text.sentences(
        section.caption("tier4.figure_caption", kind="in" if is_raised else ""),
        section.words.line("chapter.unstandardised") if is_unstandardised else "",
    )
    return Figure(caption, Chart(panels, panel_height=1.5))


def _removal_bars(history: History) -> list[Mark]:
    """Each year's removals as a stack of State catch, other landings and discards."""
    has_state, has_discards = history.has("state"), history.has("discards")
    state, landings, removals = (np.nan_to_num(history[name]) for name in ("state", "landings", "removals"))
    state = np.minimum(state, landings)
    bars: list[Mark] = []
    if has_state:
        bars.append(Bars(history.years, state, "State", BLUE))
    bars.append(Bars(history.years, landings, "Other landings" if has_state else "Landings", SKY, state))
    if has_discards:
        bars.append(Bars(history.years, removals, "Discards", bottom=landings, is_hatched=True))
    return bars


def rule_and_its_past(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Figure:
    """The control rule with the stock's place on it, beside the RBC that each earlier year would have given."""
    return Figure(
        section.caption("tier4.control_rule_caption"),
        Chart(
            [_control_rule_panel(section), _retrospective_panel(section, diagnostics)],
            columns=2,
            panel_height=1.9,
        ),
    )


def _control_rule_panel(section: Section[Tier4, Tier4Workings]) -> Panel:
    rule, history, workings = section.rule, section.history, section.workings
    end = 1.25 * max(float(workings.cpue_target), float(workings.cpue_recent))
    cpue = np.sort([*np.linspace(0, end, 100), float(workings.cpue_limit)])
    rbc = workings.catch_target * rule.scaling(cpue, workings.cpue_target, workings.cpue_limit)
    marks: list[Mark] = [
        Line(cpue, rbc, width=1.6),
        Line(
            workings.cpue_target * np.array([0, 1, 1]),
            workings.catch_target * np.array([1, 1, 0]),
            "Targets",
            GREEN,
            "dashed",
            1,
        ),
        Line(workings.cpue_limit, 0, "Limit", INK, "none", marker="^", size=6),
        marker(workings.cpue_recent, workings.rbc, "This stock"),
    ]
    return Panel(marks, f"RBC ({history.units})", "Recent CPUE", x_from_zero=True)


def _retrospective_panel(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Panel:
    years, rbcs, removals, tacs = np.array(diagnostics.retrospective).T
    marks: list[Mark] = [
        Line(years, rbcs, "RBC", BLUE, width=1.6, marker="o"),
        Line(years, removals, "Removals"),
    ]
    if np.isfinite(tacs).any() and not section.assessment.quota_group:
        marks.append(Line(years, tacs, "TAC", GREY, "dotted", 1.4))
    marks.append(Level(float(section.workings.catch_target)))
    return Panel(marks, f"Catch ({section.history.units})", "Last year of data", x_is_years=True)
