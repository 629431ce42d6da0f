"""The figures of each scenario's course over the years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli.base import text
from tier4cli.base.series import Span
from tier4cli.model import study
from tier4cli.report.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PURPLE,
    RED,
    Band,
    Chart,
    Dash,
    Level,
    Line,
    Mark,
    Panel,
    Shade,
)
from tier4cli.report.document import Figure
from tier4cli.simulation.outcomes import Outcome
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import LATE_YEARS, goal_of

_ROWS_A_FIGURE = 5
_LEAD_IN_SHOWN = 15
"""How many of the last years of a lead-in are drawn."""
_AXIS_LABELS = {
    "depletion": "Depletion",
    "cpue_ratio": "CPUE / target",
    "spr": "SPR",
    "effort": "Relative effort",
}
_MEANINGS = {
    "depletion": "the stock as a share of its unfished size",
    "cpue_ratio": "CPUE over its target",
    "catch": "landings",
    "spr": "the transitional spawning potential ratio (SPR)",
    "effort": "fishing effort, over that of the last year before management",
    "rule": f"RBC against CPUE, each over its target, in the last {LATE_YEARS} years of some replicates",
}


def shares_figures(plan: Plan) -> bool:
    """Whether each scenario has only a panel or two, so that several scenarios go in one figure."""
    return len(plan.panels) in (1, 2)


def trajectory_figures(results: Results) -> Iterator[Figure]:
    """A figure for each of a study's scenarios; or, where each has only a panel or two, several to a figure."""
    legend = _legend(results.plan)
    if shares_figures(results.plan):
        return _shared_figures(results, legend)
    return _separate_figures(results, legend)


def _legend(plan: Plan) -> str:
    return (
        f"The line is the median and the band holds {text.exact_percent(plan.band)} of replicates. "
        "Black is the time before management."
    )


def future_figure(results: Results) -> Figure:
    """A real stock's depletion and landings in its first scenario, with a row for each rule."""
    plan, panels = results.plan, []
    firsts = plan.in_first_scenario()
    for trial in firsts:
        depletion, catch = (
            _panel(name, trial, results.by_trial[trial], plan) for name in ("depletion", "catch")
        )
        depletion = replace(depletion, marks=[*depletion.marks, *_baseline_lines(results)])
        title = plan.rule_label(trial) if len(firsts) > 1 else ""
        panels += [replace(depletion, title=title), replace(catch, title=title)]
    caption = f"The stock's future (left) and its landings, if {plan.conditioning[0].truth.supposing}."
    return Figure(
        f"{caption} {_legend(plan)}", Chart(panels, 2, 1.9 if len(firsts) == 1 else 1.6, one_legend=True)
    )


def _baseline_lines(results: Results) -> Iterator[Line]:
    looks: list[tuple[str, Dash]] = [(GREY, "dotted"), (PURPLE, "dashed")]
    for trial, (colour, dash) in zip(results.plan.baselines, looks, strict=False):
        outcome = results.by_trial[trial]
        yield Line(
            outcome.managed_years,
            outcome.managed("depletion").median,
            results.plan.label_of(trial),
            colour,
            dash,
        )


def other_scenarios_figure(results: Results) -> Figure | None:
    """A real stock's depletion in each scenario but the first; None if it has no other."""
    plan = results.plan
    panels = [
        replace(_panel("depletion", trial, outcome, plan), title=plan.label_of(trial))
        for trial, outcome in results
        if trial not in plan.in_first_scenario()
    ]
    shown = panels[: 2 * _ROWS_A_FIGURE]
    which = "the other scenarios" if len(shown) == len(panels) else f"the next {len(shown)} scenarios"
    return Figure(f"Depletion in {which}.", Chart(shown, 2, 1.45, one_legend=True)) if panels else None


def goal_figure(results: Results) -> Figure | None:
    """The first scenario under each rule that aims at something other than depletion; None if none does."""
    plan, panels = results.plan, []
    for trial in plan.in_first_scenario():
        outcome = results.by_trial[trial]
        if goal := trial.settings.rule.goal():
            panels += [
                replace(_trajectory_panel(name, trial, outcome, plan), title=plan.rule_label(trial))
                for name in (goal[0], "effort")
            ]
    caption = "What the rule aims at (left), and fishing effort over that of the last year before management."
    return Figure(caption, Chart(panels, 2, 1.6, one_legend=True)) if panels else None


def _separate_figures(results: Results, legend: str) -> Iterator[Figure]:
    plan = results.plan
    for trial, outcome in results:
        names = _drawable(plan.panels or _usual_panels(outcome), [outcome])
        panels = [_panel(name, trial, outcome, plan) for name in names]
        caption = text.sentences(
            f"Scenario {trial.name}.", trial.description, f"The panels show {_meanings(names)}.", legend
        )
        yield Figure(caption, Chart(panels, 2, 1.7, one_legend=True))


def _shared_figures(results: Results, legend: str) -> Iterator[Figure]:
    names = _drawable(results.plan.panels, results.outcomes)
    panels = [
        replace(_panel(name, trial, outcome, results.plan), title=trial.name)
        for trial, outcome in results
        for name in names
    ]
    columns = 2 if len(names) == 2 else 3
    panels_a_figure = columns * _ROWS_A_FIGURE
    for start in range(0, len(panels), panels_a_figure):
        shown = panels[start : start + panels_a_figure]
        first, last = shown[0].title, shown[-1].title
        scenarios = first if first == last else f"{first} to {last}"
        yield Figure(
            f"{scenarios}: {_meanings(names)}. {legend}", Chart(shown, columns, 1.5, one_legend=True)
        )


def _usual_panels(outcome: Outcome) -> list[study.Panel]:
    fourth: study.Panel = "effort"
    if _can_draw("rule", outcome):
        fourth = "rule"
    elif _can_draw("spr", outcome):
        fourth = "spr"
    return ["depletion", "cpue_ratio", "catch", fourth]


def _drawable(wanted: Sequence[study.Panel], outcomes: Sequence[Outcome]) -> list[study.Panel]:
    """The wanted panels that every one of the outcomes has figures for; failing any, depletion."""
    names = [name for name in wanted if all(_can_draw(name, outcome) for outcome in outcomes)]
    return names or ["depletion"]


def _can_draw(name: study.Panel, outcome: Outcome) -> bool:
    if name == "rule":
        _, rbc_over_target = outcome.scatter
        return bool(np.isfinite(rbc_over_target).any())
    return name in outcome.trajectories


def _meanings(names: Sequence[str]) -> str:
    return "; ".join(_MEANINGS[name] for name in names)


def reference_shade(span: Span | None) -> list[Mark]:
    """The shading of the reference years, if there are any."""
    return [Shade(span.first - 0.5, span.last + 0.5, "Reference years")] if span else []


def _panel(name: study.Panel, trial: Trial, outcome: Outcome, plan: Plan) -> Panel:
    return _rule_panel(outcome) if name == "rule" else _trajectory_panel(name, trial, outcome, plan)


def _rule_panel(outcome: Outcome) -> Panel:
    dots = Line(*outcome.scatter, colour=BLUE, dash="none", marker="o", size=1.3)
    corner = Line([0, 1, 1], [1, 1, 0], "Target", GREEN, "dashed", 1)
    return Panel([dots, corner], "RBC / target", "CPUE / target", x_from_zero=True)


def _trajectory_panel(name: str, trial: Trial, outcome: Outcome, plan: Plan) -> Panel:
    median, low, high = outcome.trajectories[name]
    past = slice(max(len(trial.model.lead_in) - _LEAD_IN_SHOWN, 0), outcome.years_before + 1)
    banded = slice(0 if plan.conditioning else outcome.years_before, None)  # a fitted past is uncertain too
    marks: list[Mark] = [
        *reference_shade(trial.reference_years),
        Band(outcome.years[banded], low[banded], high[banded], f"{text.exact_percent(plan.band)} band"),
        Line(outcome.years[past], median[past], "Past", width=0.9),
        Line(outcome.managed_years, outcome.managed(name).median, "Median", BLUE, width=1.7),
    ]
    goal_series, goal = goal_of(trial.settings)
    targets = {"cpue_ratio": 1.0, "catch": trial.catch_target, goal_series: goal}
    if target := targets.get(name):
        marks.append(Level(target, "Target"))
    if name == "depletion":
        marks.append(Level(trial.limit, "Limit", RED, "dashdot"))
    if f"{name}_estimate" in outcome.trajectories:
        estimated = outcome.managed(f"{name}_estimate").median
        marks.append(Line(outcome.managed_years, estimated, "Estimated", INK, "dotted"))
    return Panel(marks, f"Landings ({trial.settings.units})" if name == "catch" else _AXIS_LABELS[name])
