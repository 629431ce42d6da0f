"""The options that were set side by side: which is best, their catch against their risk, and their table."""

from collections.abc import Iterator, Sequence
from itertools import count, cycle

from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.report.chart import DISTINCT, INK, RED, Chart, Line, Mark, Panel, marker
from tier4cli.report.document import Figure, Paragraph, Strong, Table
from tier4cli.report.papers.simulation.overview import OptionPoint, point_labels
from tier4cli.report.papers.simulation.shares import share_of
from tier4cli.report.papers.simulation.tables import UNCLEAR, VERDICT_CELLS, rough_weight
from tier4cli.report.settings_in_words import label_of, value_of
from tier4cli.simulation.results import OptionResult, Results

_MOST_NUMBERED = 30
"""With more options than this, the figure has no room for their numbers."""
_MARGIN = 0.14
"""The room that is left around the points, as a share of their range."""
_LEAST_RANGE = 0.05
"""The axis of catch covers at least this share of the greatest, so that no trifle looks like a difference."""


def paragraphs(results: Results) -> Iterator[Paragraph]:
    """The paragraph that names the option with most catch of those that meet the limit, if there are options."""
    options, best = results.options, results.best_option
    if not options:
        return
    units, how_many = results.plan.trials[0].settings.units, text.counted(len(options), "option")

    def fares(result: OptionResult) -> str:
        settings = "; ".join(
            f"{label_of(name)}: {value_of(name, value)}" for name, value in result.option.settings.items()
        )
        at_worst = (
            f", or {share_of(result.worst_risk)} in the worst scenario"
            if len(result.option.trials) > 1
            else ""
        )
        return (
            f"({settings}) lands {rough_weight(result.mean_catch, units)} a year at a risk of "
            f"{share_of(result.risk.value)}{at_worst}."
        )

    if best:
        meeting = sum(result.risk.meets_limit for result in options)
        words = text.sentences(
            f"The risk limit is met by {meeting} of {how_many}. The one with most catch {fares(best)}",
            "Whether it meets the limit is too close to call."
            if best.risk.verdict is Verdict.TOO_CLOSE
            else "",
            "These are the present settings." if best.option.is_present else "",
        )
    else:
        finding = "meets the risk limit" if results.plan.has_verdict else "can be given a verdict"
        safest = min(options, key=lambda result: (result.risk.value, -result.mean_catch))
        words = f"None of the {how_many} {finding}. The safest {fares(safest)}"
    yield Paragraph(Strong("Which settings would be safe. "), words)


def figure(results: Results) -> Figure:
    """Catch against risk, with a point for each option, and the present settings marked."""
    options, first = results.options, results.plan.trials[0]
    present_risk, present_catch = 100 * results.risk_of(first).value, results.value(first, "mean_catch")
    risks = [present_risk, *(100 * result.risk.value for result in options)]
    catches = [present_catch, *(result.mean_catch for result in options)]
    allowed = 100 * first.settings.simulation.risk_limit
    room = _MARGIN * max(max(catches) - min(catches), _LEAST_RANGE * max(catches), 1e-9)
    marks: list[Mark] = [
        Line([allowed] * 2, [max(min(catches) - room, 0), max(catches) + room], "Risk limit", RED, "dashdot"),
        *_points(options),
        Line([present_risk], [present_catch], "Present settings", INK, "none", marker="X", size=8),
    ]
    if best := results.best_option:
        marks.append(marker([100 * best.risk.value], [best.mean_catch], "Most catch within the limit"))
    width = (1 + _MARGIN) * max(*risks, allowed)
    if len(options) <= _MOST_NUMBERED:
        points = map(OptionPoint, map(str, count(1)), risks[1:], catches[1:])
        marks += point_labels(list(points), width, max(catches) - min(catches) + 2 * room)
    panel = Panel(
        marks,
        f"Mean catch ({first.settings.units})",
        "Years under the limit (%)",
        x_from_zero=True,
        y_from_zero=False,
        x_covers=[width],
    )
    caption = (
        "Each option's catch against its risk, in the first scenario. Higher and further left is better."
    )
    return Figure(caption, Chart([panel], panel_height=2.7, one_legend=True))


def _points(options: Sequence[OptionResult]) -> Iterator[Line]:
    """The options' points, with a symbol for each value of the first setting that has few enough of them."""
    by_label: dict[str, list[OptionResult]] = {"Option": list(options)}
    for name in options[0].option.settings:
        by_value: dict[str, list[OptionResult]] = {}
        for result in options:
            label = f"{text.capitalised(label_of(name))} {value_of(name, result.option.settings[name])}"
            by_value.setdefault(label, []).append(result)
        if 1 < len(by_value) <= len(DISTINCT):
            by_label = by_value
            break
    for (label, members), (colour, _, symbol) in zip(by_label.items(), cycle(DISTINCT)):
        risks, catches = (
            [100 * result.risk.value for result in members],
            [result.mean_catch for result in members],
        )
        yield Line(risks, catches, label, colour, "none", marker=symbol, size=5)


def table(results: Results) -> Table:
    """A row for each option. The best is in bold, and the present settings are shaded."""
    options, best, units = results.options, results.best_option, results.plan.trials[0].settings.units
    is_reviewed = any(result.years_reviewed for result in options)
    places = 0 if max(result.mean_catch for result in options) >= 100 else 2
    rows = [
        (
            str(number),
            *(value_of(name, value) for name, value in result.option.settings.items()),
            share_of(result.risk.value),
            VERDICT_CELLS[result.risk.verdict] if results.plan.has_verdict else text.UNKNOWN,
            share_of(result.worst_risk),
            text.number(result.mean_catch, places),
            share_of(result.catch_change),
            *([share_of(result.years_reviewed)] if is_reviewed else []),
        )
        for number, result in enumerate(options, 1)
    ]
    varied = [text.capitalised(label_of(name)) for name in options[0].option.settings]
    headings = [
        "Option",
        *varied,
        "Risk",
        "Within limit",
        "Worst risk",
        f"Mean catch ({units})",
        "Yearly change",
    ]
    return Table(
        f"{results.plan.title}: each option.",
        [*headings, *(["Years reviewed"] if is_reviewed else [])],
        rows,
        "l" * (1 + len(varied)) + "rlr",
        "All but the worst risk is of the first scenario. Bold has most catch of those that meet the limit, and "
        f"shading marks the present settings. {UNCLEAR}",
        strong=[row for row, result in enumerate(options) if best and result.option is best.option],
        shaded=[row for row, result in enumerate(options) if result.option.is_present],
    )
