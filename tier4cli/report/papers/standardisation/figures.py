"""The figures of a standardisation. None has a mark for a single record, vessel or place."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from tier4cli.report.chart import BLUE, GREY, INK, RED, SKY, Band, Bars, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Figure
from tier4cli.report.papers.standardisation import marks
from tier4cli.standardisation.results import Standardisation
from tier4cli.standardisation.sizes import SizeClasses

_LONGEST_TITLE = 24
_LEAST_LOG_INFLUENCE = 0.02
"""The scale of influence reaches at least about 2% each way, so that a trifling influence looks flat."""


def _index_marks(index: Standardisation, marker_size: float = 2.6) -> list[Mark]:
    """An index with its 95% limits, and the geometric mean.

    A band cannot show the limits of a year with a gap on each side, so that year has a whisker.
    """
    years, cpue, geomean, low, high = marks.with_gaps(index.years, index.cpue, index.geomean, *index.limits)
    is_alone = ~(np.isin(index.years - 1, index.years) | np.isin(index.years + 1, index.years))
    whiskers = np.stack([*index.limits, np.full(len(index.years), np.nan)], axis=1)[is_alone]
    return [
        Band(years, low, high, "95% limits"),
        Line(np.repeat(index.years[is_alone], 3), whiskers.ravel(), colour=SKY, width=5),
        Line(years, geomean, "Geometric mean", GREY, "dashed", marker="X", size=1.35 * marker_size),
        Line(years, cpue, "Standardised", BLUE, width=1.6, marker="o", size=marker_size),
    ]


def index_figure(index: Standardisation) -> Figure:
    """The figure of the standardised index against the geometric mean."""
    caption = (
        "The standardised index with its 95% limits, against the geometric mean of the positive catch rates."
    )
    return Figure(caption, Chart([Panel(_index_marks(index), "CPUE, with a mean of 1")], panel_height=2.4))


def overview_figure(named: Sequence[tuple[str, Standardisation]]) -> Figure:
    """The figure of several stocks' indices, each given with its name."""
    panels = [Panel(_index_marks(index, 1.5), title=_shortened(name)) for name, index in named]
    chart = Chart(panels, columns=3 if len(panels) > 4 else 2, panel_height=1.45, one_legend=True)
    return Figure("The indices, each with a mean of 1.", chart)


def _shortened(name: str) -> str:
    """A name that fits over a narrow panel. It keeps its end, which tells East from West."""
    return name if len(name) <= _LONGEST_TITLE else f"{name[: _LONGEST_TITLE - 9]}…{name[-8:]}"


def steps_figure(index: Standardisation) -> Figure:
    """The step plot: the index of each model, against that of the model to which its term was added."""
    years, models = index.years, index.models
    scale, panels = marks.common_scale(years, (model.index for model in models)), []
    for position, model in enumerate(models[1:]):
        before = models[min(position, len(index.influence))]  # an interaction is added to the main effects
        lines = [
            marks.for_comparison(years, before.index, "Without the term"),
            marks.yearly(years, model.index, "With it"),
        ]
        panels.append(Panel([scale, *lines], "CPUE", title=_shortened(f"+ {model.term}"), y_from_zero=False))
    chart = Chart(panels, columns=marks.columns_for(panels), panel_height=1.3, one_legend=True)
    return Figure("The index as each term is added to Year.", chart)


def influence_figure(index: Standardisation) -> Figure:
    """The figure of each term's influence by year, with a panel for each term."""
    years, logs = index.years, np.log([term.by_year for term in index.influence])
    reach = 1.05 * max(_LEAST_LOG_INFLUENCE, np.nanmax(np.abs(logs)))
    shared: list[Mark] = [Level(1, colour=GREY), marks.common_scale(years, [np.exp([-reach, reach])])]
    panels = [
        Panel(
            [*shared, marks.yearly(years, term.by_year)],
            "Influence",
            title=_shortened(term.term),
            y_from_zero=False,
        )
        for term in index.influence
    ]
    caption = "Each term's influence. Above 1, that year's fishing favoured the term's better levels."
    return Figure(caption, Chart(panels, columns=marks.columns_for(panels), panel_height=1.3))


def residuals_figure(index: Standardisation) -> Figure:
    """The figure of the residuals: their histogram, their quantiles, and their spread by fitted value."""
    residuals, normal = index.residuals, NormalDist()
    expected = [normal.inv_cdf(probability) for probability in residuals.probabilities]
    curve = np.linspace(residuals.midpoints[0], residuals.midpoints[-1], 121)
    histogram: list[Mark] = [
        Bars(residuals.midpoints, residuals.density),
        Line(curve, [normal.pdf(x) for x in curve], colour=RED, dash="dashed"),
    ]
    quantiles = [
        Line(expected, expected, colour=RED, dash="dashed"),
        Line(expected, residuals.quantiles, colour=BLUE, dash="none", marker="o"),
    ]
    fitted, mean, sd = residuals.by_fitted
    spread: list[Mark] = [
        Band(fitted, mean - sd, mean + sd),
        Level(0, colour=GREY),
        Line(fitted, mean, colour=INK, marker="o"),
    ]
    panels = [
        Panel(histogram, "Density", "Residual", "Distribution"),
        Panel(quantiles, "Residual", "Normal quantile", "Quantiles", y_from_zero=False),
        Panel(spread, "Residual", "Fitted log rate, centred", "Mean and spread", y_from_zero=False),
    ]
    is_gamma = index.distribution.endswith("gamma")
    caption = (
        f"{'Deviance residuals' if is_gamma else 'Residuals'} of the positive catch rates, in standard deviations, "
        "against a normal distribution in red. Their mean and spread should be level"
        f"{', and under a gamma model the mean is below zero' if is_gamma else ''}."
    )
    return Figure(caption, Chart(panels, columns=3, panel_height=1.6))


def sizes_figure(sizes: SizeClasses) -> Figure:
    """The figure of each size class's index, and of the old fish's share of the catch."""
    panels = [
        Panel(_index_marks(index), "CPUE", title=name.capitalize()) for name, index in sizes.indices.items()
    ]
    share = marks.yearly(sizes.years, sizes.proportion_old)
    panels.append(Panel([share], f"Share, by {sizes.basis}", title="Proportion old"))
    chart = Chart(panels, columns=2, panel_height=1.9, one_legend=True)
    return Figure("The index of each size class, and the old fish's share of the catch.", chart)
