"""Tier 4's figures of the data and the rule."""

import numpy as np

from tier4cli.advice import Assessment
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
from tier4cli.report.rules.base import series_line, thickened, workings_of
from tier4cli.rules.tier4 import Tier4Workings, catch_span, recent_span, scaling_factor, target_span


def is_raised(found: Assessment) -> bool:
    return found.settings.discards_in_cpue and found.history.has("discards")


def removals_and_cpue(found: Assessment) -> Figure:
    w, history, settings = workings_of(found, Tier4Workings), found.history, found.settings
    reference, catch_years = target_span(history, settings), catch_span(history, settings)
    catches: list[Mark] = [
        series_line(history, "removals", "Removals"),
        Level(float(w.catch_target), "Target catch"),
    ]
    if catch_years:
        label = "Reference years" if catch_years == reference else "Years of the target catch"
        catches.append(thickened(history, "removals", catch_years, label, BLUE, "o"))
    unadjusted = Line(
        history.years, history["cpue"] / np.nanmean(history["cpue"]), "Unadjusted", dash="dotted"
    )
    cpue: list[Mark] = [
        series_line(history, "cpue_used", "With discards" if is_raised(found) else "CPUE"),
        *([unadjusted] if is_raised(found) else []),
        Level(float(w.cpue_target), "Target", GREEN),
        Level(float(w.cpue_limit), "Limit", RED, "dashdot"),
        thickened(history, "cpue_used", reference, "Reference", BLUE, "o"),
        thickened(history, "cpue_used", recent_span(history, settings), "Recent", ORANGE, "s"),
    ]
    ends = Line(history.years[[0, -1]], [0, 0], dash="none")  # gives both panels the same years
    panels = [
        Panel([*catches, ends], f"Removals ({settings.units})"),
        Panel([*cpue, ends], "Standardised CPUE"),
    ]
    dotted = " The dotted line is CPUE before discards were included; both have a mean of one." * is_raised(
        found
    )
    return Figure(
        f"{found.name}: total removals with the target catch (top), and CPUE with its target and limit (bottom). "
        f"Thick lines are the years that the rule averages.{dotted}",
        Chart(panels, panel_height=1.75),
    )


def control_rule(found: Assessment) -> Figure:
    w, settings = workings_of(found, Tier4Workings), found.settings
    end = 1.25 * max(float(w.cpue_target), float(w.cpue_recent))
    cpue = np.sort([*np.linspace(0, end, 100), float(w.cpue_limit)])
    rbc = w.catch_target * scaling_factor(cpue, w.cpue_target, w.cpue_limit, settings.max_rbc_ratio)
    marks: list[Mark] = [
        Line(cpue, rbc, "The rule", width=1.6),
        Line(
            w.cpue_target * np.array([0, 1, 1]),
            w.catch_target * np.array([1, 1, 0]),
            "Targets",
            GREEN,
            "dashed",
            1,
        ),
        Line(w.cpue_limit, 0, "Limit", INK, "none", marker="^", size=6),
        marker(w.cpue_recent, w.rbc, "This stock"),
    ]
    panel = Panel(marks, f"RBC ({settings.units})", "Recent CPUE", x_from_zero=True)
    return Figure(
        f"{found.name}: the control rule, and the stock's place on it.", Chart([panel], panel_height=1.9)
    )


def removals_split(found: Assessment) -> list[Figure]:
    history = found.history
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
    chart = Chart([Panel(marks, f"Removals ({found.settings.units})")], panel_height=1.8)
    return [Figure(f"{found.name}: removals by source.", chart)]
