"""A simulation's figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli import study, text
from tier4cli.report.chart import (
    BLUE,
    DISTINCT,
    GREEN,
    GREY,
    INK,
    RED,
    Band,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    Shade,
    Text,
)
from tier4cli.report.document import Figure
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Outcome, Results
from tier4cli.simulation.statistics import LATE_YEARS, goal_of

_ROWS_A_FIGURE = 5
_MOST_LABELLED = 15
_NEAR = 0.035
"""Points closer than this share of each axis have one label between them."""
_LEAD_IN_SHOWN = 15
_NAMES = {
    "depletion": "spawning biomass as a share of unfished",
    "cpue_ratio": "CPUE over its target",
    "catch": "landings",
    "spr": "the transitional spawning potential ratio (SPR)",
    "rule": f"RBC against CPUE, each over its target, in the last {LATE_YEARS} years of some replicates",
}


def catch_against_risk(results: Results) -> Figure:
    """Symbols tell the rules apart; or the scenarios, where there are too many rules."""
    kinds = len({trial.name.partition("/")[2] for trial in results.plan.trials})
    points: dict[str, list[tuple[str, float, float]]] = {}
    for trial, outcome in results:
        risk, catch = (outcome.statistics[name].value for name in ("years_under_limit", "mean_catch"))
        scenario, _, variant = trial.name.partition("/")
        kind, name = (variant, scenario) if kinds <= len(DISTINCT) else (scenario, variant)
        points.setdefault(kind, []).append((name, 100 * risk, catch))
    marks: list[Mark] = []
    for at, (name, own) in enumerate(points.items()):
        colour, _, symbol = DISTINCT[at % len(DISTINCT)]
        _, x, y = zip(*own, strict=True)
        marks.append(Line(x, y, name if len(points) > 1 else "", colour, "none", marker=symbol, size=5))
    all_points = [point for own in points.values() for point in own]
    widest, highest = (
        max(5.0, *(point[1] for point in all_points)),
        max(1e-9, *(point[2] for point in all_points)),
    )
    marks += _labels(all_points, widest, highest) if len(all_points) <= _MOST_LABELLED else []
    marks.append(Line([1.2 * widest], [1.08 * highest], dash="none"))  # room for the labels
    units = results.plan.trials[0].settings.units
    panel = Panel(marks, f"Mean catch ({units})", "Time under the limit (%)", x_from_zero=True)
    return Figure("Catch against risk. Higher and further left is better.", Chart([panel], panel_height=2.7))


def _labels(points: Sequence[tuple[str, float, float]], width: float, height: float) -> list[Mark]:
    labels: list[Text] = []
    for name, x, y in sorted(points, key=lambda point: point[1]):
        for at, label in enumerate(labels):
            reach = _NEAR + 0.011 * len(label.text)
            if abs(x - label.x) < reach * width and abs(y - label.y) < 1.6 * _NEAR * height:
                labels[at] = label._replace(text=", ".join(dict.fromkeys([*label.text.split(", "), name])))
                break
        else:
            labels.append(Text(x, y, name))
    return [*labels]


def conditioning_figure(plan: Plan) -> Figure:
    trial = plan.trials[0]
    years = trial.model.first_year + np.arange(trial.model.years_before)
    cpue: list[Mark] = [*_reference(trial)]
    depletion: list[Mark] = [
        *_reference(trial),
        Level(trial.settings.of(DepletionSettings).limit_depletion, "Limit", GREY, "dotted"),
    ]
    for fit, (colour, dash, _) in zip(plan.conditioning, DISTINCT, strict=False):
        label = f"Reference at {fit.reference_depletion:g}"
        cpue.append(Line(years, fit.cpue, label, colour, dash))
        depletion.append(Line(years, fit.depletion, label, colour, dash))
    panels, caption = [Panel(depletion, "Depletion")], "The modelled depletion of the past years."
    if plan.observed_cpue is not None:
        observed = Line(years, plan.observed_cpue, "Observed", INK, "none", marker="o", size=3)
        panels.insert(0, Panel([*cpue, observed], "CPUE / reference"))
        caption = "Modelled CPUE over the observed (top), and the depletion that goes with it (bottom)."
    return Figure(caption, Chart(panels, panel_height=1.9, one_legend=True))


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
            caption = f"Scenario {trial.name}. {trial.description} The panels show {_listed(names)}. {legend}"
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
    return ["depletion", "cpue_ratio", "catch", "rule" if _has(outcome, "rule") else "spr"]


def _has(outcome: Outcome, name: str) -> bool:
    return bool(np.isfinite(outcome.scatter[1]).any()) if name == "rule" else name in outcome.trajectories


def _listed(names: Sequence[str]) -> str:
    return "; ".join(_NAMES[name] for name in names)


def _reference(trial: Trial) -> list[Mark]:
    span = trial.reference_years
    return [Shade(span.first - 0.5, span.last + 0.5, "Reference years")] if span else []


def _panel(name: str, trial: Trial, outcome: Outcome, plan: Plan) -> Panel:
    settings = trial.settings
    if name == "rule":
        dots = Line(*outcome.scatter, colour=BLUE, dash="none", marker="o", size=1.3)
        corner = Line([0, 1, 1], [1, 1, 0], "Target", GREEN, "dashed", 1)
        return Panel([dots, corner], "RBC / target", "CPUE / target", x_from_zero=True)
    first = max(len(trial.model.lead_in) - _LEAD_IN_SHOWN, 0)
    past, (median, low, high) = slice(first, outcome.years_before + 1), outcome.managed(name)
    marks: list[Mark] = [
        *_reference(trial),
        Band(outcome.managed_years, low, high, f"{text.exact_percent(plan.band)} band"),
        Line(outcome.years[past], outcome.trajectories[name].median[past], "Past", width=0.9),
        Line(outcome.managed_years, median, "Median", BLUE, width=1.7),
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
    labels = {"depletion": "Depletion", "cpue_ratio": "CPUE / target", "spr": "SPR"}
    return Panel(marks, labels.get(name, f"Landings ({settings.units})"))
