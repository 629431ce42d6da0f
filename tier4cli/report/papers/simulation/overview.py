"""The figures that set a simulation's scenarios side by side."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.report.chart import (
    BLUE,
    DISTINCT,
    GREY,
    INK,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    Text,
)
from tier4cli.report.document import Figure
from tier4cli.simulation.results import ErrorSpread, Results

_MOST_LABELLED = 15
_NEAR = 0.035
"""Points closer than this share of each axis have one label between them."""
_MOST_CHARACTERS = 90
"""Of the names along an axis."""
_ESTIMATES = {
    "f_m": "F/M",
    "spr": "SPR",
    "sl50": "Length at 50% selection",
    "sl95": "Length at 95% selection",
}


def by_scenario(results: Results) -> Figure:
    """Risk and catch, for a real stock's few scenarios."""
    plan = results.plan
    scenarios = list(dict.fromkeys(map(plan.scenario_label, plan.trials)))
    rules = list(dict.fromkeys(map(plan.rule_label, plan.trials)))
    panels = []
    for statistic, scale, axis in (
        ("years_under_limit", 100, "Time under the limit (%)"),
        ("mean_catch", 1, f"Mean catch ({plan.trials[0].settings.units})"),
    ):
        marks: list[Mark] = []
        for at, (rule, (colour, _, symbol)) in enumerate(zip(rules, cycle(DISTINCT))):
            runs = [(trial, outcome) for trial, outcome in results if plan.rule_label(trial) == rule]
            aside = 0.4 * ((at + 0.5) / len(rules) - 0.5)
            x = [scale * outcome.statistics[statistic].value for _, outcome in runs]
            y = [scenarios.index(plan.scenario_label(trial)) + aside for trial, _ in runs]
            marks.append(Line(x, y, rule, colour, "none", marker=symbol, size=6))
        panels.append(
            Panel(
                marks, x_label=axis, x_from_zero=True, y_from_zero=False, x_covers=[0, 1], y_names=scenarios
            )
        )
    chart = Chart(panels, 2, 0.7 + 0.3 * len(scenarios), one_legend=True)
    return Figure("Risk (left) and catch in each scenario.", chart)


def catch_against_risk(results: Results) -> Figure:
    """Symbols tell the rules apart; or the scenarios, where there are too many rules."""
    kinds = len({trial.variant for trial in results.plan.trials})
    points: dict[str, list[tuple[str, float, float]]] = {}
    for trial, outcome in results:
        risk, catch = (outcome.statistics[name].value for name in ("years_under_limit", "mean_catch"))
        scenario, variant = trial.scenario, trial.variant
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


def estimate_errors(results: Results) -> Figure | None:
    """As in Hordyk et al. (2015), Figure 7: a panel for each estimate, and a box for each scenario."""
    scenarios = [
        (results.plan.label_of(trial), own.estimate_errors) for trial, own in results if own.estimate_errors
    ]
    if not 0 < len(scenarios) <= _MOST_LABELLED:
        return None
    names, band = [name for name, _ in scenarios], text.exact_percent(results.plan.band)
    is_numbered = sum(map(len, names)) > _MOST_CHARACTERS
    panels = []
    for estimate, title in _ESTIMATES.items():
        spreads = [errors.get(estimate, [np.nan] * len(ErrorSpread._fields)) for _, errors in scenarios]
        spread, x = ErrorSpread(*100 * np.array(spreads).T), np.arange(len(names))
        marks: list[Mark] = [
            Level(0, "No error", GREY, "dotted"),
            _uprights(x, spread.low, spread.high, f"{band} of replicates", 0.9),
            _uprights(x, spread.lower_quartile, spread.upper_quartile, "Half of them", 5),
            Line(x, spread.median, "Median", INK, "none", marker="D", size=4),
        ]
        if np.isfinite(spread.median).any():
            ticks = [str(at + 1) for at in x] if is_numbered else names
            panels.append(Panel(marks, "Error (%)", title=title, y_from_zero=False, x_names=ticks))
    caption = text.sentences(
        "The relative error of each estimate from the last year's lengths.",
        "; ".join(f"{at}: {name}" for at, name in enumerate(names, 1)) + "." if is_numbered else "",
    )
    return Figure(caption, Chart(panels, panel_height=1.55, one_legend=True))


def _uprights(x: Array, low: ArrayLike, high: ArrayLike, label: str, width: float) -> Line:
    """One line, broken between its strokes."""
    return Line(
        np.repeat(x, 3),
        np.column_stack([low, high, np.full(len(x), np.nan)]).ravel(),
        label,
        BLUE,
        width=width,
    )
