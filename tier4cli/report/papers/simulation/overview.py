"""The figures that set a simulation's scenarios side by side."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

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
from tier4cli.simulation.outcomes import ErrorSpread
from tier4cli.simulation.results import Results

_MOST_LABELLED = 15
"""With more scenarios than this, a figure has no room to name each."""
_NEAR_ACROSS, _NEAR_UP = 0.035, 0.056
"""Points closer than these shares of the two axes have one label between them."""
_CHARACTER_WIDTH = 0.011
"""The share of the horizontal axis that each character of a label takes."""
_MOST_CHARACTERS = 90
"""Names along an axis are replaced by numbers if together they are longer than this."""
_LEAST_RISK_AXIS = 5.0
"""The axis of risk reaches at least this percentage."""
_ESTIMATES = {
    "f_m": "F/M",
    "spr": "SPR",
    "sl50": "Length at 50% selection",
    "sl95": "Length at 95% selection",
}


class OptionPoint(NamedTuple):
    """A trial in the figure of catch against risk."""

    name: str
    risk: float
    """The percentage of years under the limit."""
    catch: float


def catch_against_risk(results: Results) -> Figure:
    """The figure of catch against risk for a study, with a point for each trial."""
    by_symbol = _points_by_symbol(results)
    marks: list[Mark] = []
    for (name, points), (colour, _, symbol) in zip(by_symbol.items(), cycle(DISTINCT)):
        risks, catches = [point.risk for point in points], [point.catch for point in points]
        label = name if len(by_symbol) > 1 else ""
        marks.append(Line(risks, catches, label, colour, "none", marker=symbol, size=5))
    all_points = [point for points in by_symbol.values() for point in points]
    width = max(_LEAST_RISK_AXIS, *(point.risk for point in all_points))
    height = max(1e-9, *(point.catch for point in all_points))
    if len(all_points) <= _MOST_LABELLED:
        marks += point_labels(all_points, width, height)
    marks.append(Line([1.2 * width], [1.08 * height], dash="none"))  # room for the labels
    units = results.plan.trials[0].settings.units
    panel = Panel(marks, f"Mean catch ({units})", "Time under the limit (%)", x_from_zero=True)
    return Figure("Catch against risk. Higher and further left is better.", Chart([panel], panel_height=2.7))


def _points_by_symbol(results: Results) -> dict[str, list[OptionPoint]]:
    """Symbols tell the rules apart and labels the scenarios; or the reverse, where there are too many rules."""
    has_few_rules = len({trial.variant for trial in results.plan.trials}) <= len(DISTINCT)
    by_symbol: dict[str, list[OptionPoint]] = {}
    for trial, outcome in results:
        group, name = (trial.variant, trial.scenario) if has_few_rules else (trial.scenario, trial.variant)
        risk, catch = outcome.statistics["years_under_limit"].value, outcome.statistics["mean_catch"].value
        by_symbol.setdefault(group, []).append(OptionPoint(name, 100 * risk, catch))
    return by_symbol


def point_labels(points: Sequence[OptionPoint], width: float, height: float) -> list[Text]:
    """A label for each point, from left to right. A name that would overlap an earlier label joins it."""
    labels: list[Text] = []
    for name, x, y in sorted(points, key=lambda point: point.risk):
        for position, label in enumerate(labels):
            reach = _NEAR_ACROSS + _CHARACTER_WIDTH * len(label.text)
            if abs(x - label.x) < reach * width and abs(y - label.y) < _NEAR_UP * height:
                if name not in label.text.split(", "):
                    labels[position] = label._replace(text=f"{label.text}, {name}")
                break
        else:
            labels.append(Text(x, y, name))
    return labels


def estimate_errors(results: Results) -> Figure | None:
    """The figure of the errors of the rule's estimates, or None if there are none or too many to draw.

    As in Hordyk et al. (2015), Figure 7, it has a panel for each estimate and a box for each scenario.
    """
    scenarios = [
        (results.plan.label_of(trial), outcome.estimate_errors)
        for trial, outcome in results
        if outcome.estimate_errors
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
            ticks = [str(position + 1) for position in x] if is_numbered else names
            panels.append(Panel(marks, "Error (%)", title=title, y_from_zero=False, x_names=ticks))
    caption = text.sentences(
        "The relative error of each estimate from the last year's lengths.",
        "; ".join(f"{number}: {name}" for number, name in enumerate(names, 1)) + "." if is_numbered else "",
    )
    return Figure(caption, Chart(panels, panel_height=1.55, one_legend=True))


def _uprights(x: Array, low: ArrayLike, high: ArrayLike, label: str, width: float) -> Line:
    """An upright stroke from `low` to `high` at each x, drawn as one line with gaps."""
    return Line(
        np.repeat(x, 3),
        np.column_stack([low, high, np.full(len(x), np.nan)]).ravel(),
        label,
        BLUE,
        width=width,
    )
