"""Tier 4's figures of the data and the rule."""

import numpy as np

from tier4cli.report.chart import (
    BLUE,
    GREEN,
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
from tier4cli.report.rules.section import Section, series_line, thickened, whole_period
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4


def removals_and_cpue(section: Section[Tier4, Tier4Workings]) -> Figure:
    rule, history, workings = section.rule, section.history, section.workings
    reference, catch_years = rule.reference_span(history), rule.catch_span(history)
    catches: list[Mark] = [
        series_line(history, "removals", "Removals"),
        Level(float(workings.catch_target), "Target catch"),
    ]
    if catch_years:
        legend = "Reference years" if catch_years == reference else "Years of the target catch"
        catches.append(thickened(history, "removals", catch_years, legend, BLUE, "o"))
    unadjusted = Line(
        history.years, history["cpue"] / np.nanmean(history["cpue"]), "Unadjusted", dash="dotted"
    )
    cpue: list[Mark] = [
        series_line(history, "cpue_used", "With discards" if rule.raises_cpue(history) else "CPUE"),
        *([unadjusted] if rule.raises_cpue(history) else []),
        Level(float(workings.cpue_target), "Target", GREEN),
        Level(float(workings.cpue_limit), "Limit", RED, "dashdot"),
        thickened(history, "cpue_used", reference, "Reference", BLUE, "o"),
        thickened(history, "cpue_used", rule.recent_span(history), "Recent", ORANGE, "s"),
    ]
    panels = [
        Panel(catches, f"Removals ({history.units})", x_covers=whole_period(history)),
        Panel(cpue, "Standardised CPUE", x_covers=whole_period(history)),
    ]
    dotted = " The dotted line is CPUE before discards were included; both have a mean of one."
    return Figure(
        f"{section.name}: total removals with the target catch (top), and CPUE with its target and limit (bottom). "
        f"Thick lines are the years that the rule averages.{dotted if rule.raises_cpue(history) else ''}",
        Chart(panels, panel_height=1.75),
    )


def control_rule(section: Section[Tier4, Tier4Workings]) -> Figure:
    rule, history, workings = section.rule, section.history, section.workings
    end = 1.25 * max(float(workings.cpue_target), float(workings.cpue_recent))
    cpue = np.sort([*np.linspace(0, end, 100), float(workings.cpue_limit)])
    rbc = workings.catch_target * rule.scaling(cpue, workings.cpue_target, workings.cpue_limit)
    marks: list[Mark] = [
        Line(cpue, rbc, "The rule", width=1.6),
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
    panel = Panel(marks, f"RBC ({history.units})", "Recent CPUE", x_from_zero=True)
    return Figure(
        f"{section.name}: the control rule, and the stock's place on it.", Chart([panel], panel_height=1.9)
    )


def removals_split(section: Section[Tier4, Tier4Workings]) -> list[Figure]:
    history = section.history
    has_state, has_discards = history.has("state"), history.has("discards")
    if not (has_state or has_discards):
        return []
    state, landings, removals = (np.nan_to_num(history[name]) for name in ("state", "landings", "removals"))
    state = np.minimum(state, landings)
    marks = [
        *([Bars(history.years, state, "State", BLUE)] if has_state else []),
        Bars(history.years, landings, "Other landings" if has_state else "Landings", SKY, state),
        *([Bars(history.years, removals, "Discards", "white", landings, "/////")] if has_discards else []),
    ]
    chart = Chart([Panel(marks, f"Removals ({history.units})")], panel_height=1.8)
    return [Figure(f"{section.name}: removals by source.", chart)]
