"""Each scenario's course over the years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.base import text
from tier4cli.base.series import Span
from tier4cli.model import study
from tier4cli.report.chart import (
    BLUE,
    GREEN,
    INK,
    RED,
    Band,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    Shade,
)
from tier4cli.report.document import Figure
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Outcome, Results
from tier4cli.simulation.statistics import LATE_YEARS, goal_of

_ROWS_A_FIGURE = 5
_LEAD_IN_SHOWN = 15
_NAMES = {
    "depletion": "the stock as a share of its unfished size",
    "cpue_ratio": "CPUE over its target",
    "catch": "landings",
    "spr": "the transitional spawning potential ratio (SPR)",
    "effort": "fishing effort, over that of the last year before management",
    "rule": f"RBC against CPUE, each over its target, in the last {LATE_YEARS} years of some replicates",
}


def trajectory_figures(results: Results) -> Iterator[Figure]:
    """A figure for each scenario; or, where each has only a panel or two, several scenarios to a figure."""
    plan = results.plan
    legend = (
        f"The line is the median and the band holds {text.exact_percent(plan.band)} of replicates. "
        "Black is the time before management."
    )
    if not 0 < len(plan.panels) <= 2:
        for trial, outcome in results:
            names = [name for name in plan.panels or _usual_panels(outcome) if _has(outcome, name)] or [
                "depletion"
            ]
            panels = [_panel(name, trial, outcome, plan) for name in names]
            named = "" if plan.conditioning else f"Scenario {trial.name}."
            caption = text.sentences(named, trial.description, f"The panels show {_listed(names)}.", legend)
            yield Figure(caption, Chart(panels, 2, 1.7, one_legend=True))
        return
    names = [name for name in plan.panels if all(_has(outcome, name) for _, outcome in results)] or [
        "depletion"
    ]
    columns = 2 if len(names) == 2 else 3
    panels = [
        replace(_panel(name, trial, outcome, plan), title=trial.name)
        for trial, outcome in results
        for name in names
    ]
    for first in range(0, len(panels), columns * _ROWS_A_FIGURE):
        some = panels[first : first + columns * _ROWS_A_FIGURE]
        span = " to ".join(dict.fromkeys([some[0].title, some[-1].title]))
        yield Figure(f"{span}: {_listed(names)}. {legend}", Chart(some, columns, 1.5, one_legend=True))


def _usual_panels(outcome: Outcome) -> list[study.Panel]:
    fourth: list[study.Panel] = ["rule", "spr"]
    return [
        "depletion",
        "cpue_ratio",
        "catch",
        next((name for name in fourth if _has(outcome, name)), "effort"),
    ]


def _has(outcome: Outcome, name: str) -> bool:
    return bool(np.isfinite(outcome.scatter[1]).any()) if name == "rule" else name in outcome.trajectories


def _listed(names: Sequence[str]) -> str:
    return "; ".join(_NAMES[name] for name in names)


def reference_shade(span: Span | None) -> list[Mark]:
    return [Shade(span.first - 0.5, span.last + 0.5, "Reference years")] if span else []


def _panel(name: str, trial: Trial, outcome: Outcome, plan: Plan) -> Panel:
    settings = trial.settings
    if name == "rule":
        dots = Line(*outcome.scatter, colour=BLUE, dash="none", marker="o", size=1.3)
        corner = Line([0, 1, 1], [1, 1, 0], "Target", GREEN, "dashed", 1)
        return Panel([dots, corner], "RBC / target", "CPUE / target", x_from_zero=True)
    first = max(len(trial.model.lead_in) - _LEAD_IN_SHOWN, 0)
    past, (median, low, high) = slice(first, outcome.years_before + 1), outcome.trajectories[name]
    banded = slice(0 if plan.conditioning else outcome.years_before, None)  # a fitted past is uncertain too
    marks: list[Mark] = [
        *reference_shade(trial.reference_years),
        Band(outcome.years[banded], low[banded], high[banded], f"{text.exact_percent(plan.band)} band"),
        Line(outcome.years[past], median[past], "Past", width=0.9),
        Line(outcome.managed_years, outcome.managed(name).median, "Median", BLUE, width=1.7),
    ]
    targets = dict([("cpue_ratio", 1.0), ("catch", trial.catch_target), goal_of(settings)])
    if target := targets.get(name):
        marks.append(Level(target, "Target"))
    if name == "depletion":
        marks.append(Level(settings.of(DepletionSettings).limit_depletion, "Limit", RED, "dashdot"))
    if f"{name}_estimate" in outcome.trajectories:
        marks.append(
            Line(
                outcome.managed_years, outcome.managed(f"{name}_estimate").median, "Estimated", INK, "dotted"
            )
        )
    labels = {
        "depletion": "Depletion",
        "cpue_ratio": "CPUE / target",
        "spr": "SPR",
        "effort": "Relative effort",
    }
    return Panel(marks, labels.get(name, f"Landings ({settings.units})"))
