"""The figures of a standardisation. None has a mark for a single record, vessel or place."""

from statistics import NormalDist

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.report.chart import BLUE, GREY, INK, RED, SKY, Band, Bars, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Figure
from tier4cli.standardisation.residuals import Scatter
from tier4cli.standardisation.results import Standardisation
from tier4cli.standardisation.sizes import SizeClasses

_LEAST_LOG_INFLUENCE = 0.02
"""The scale of influence reaches at least about 2% each way, so that a trifling influence looks flat."""


def _with_gaps(years: Array, *series: Array) -> list[Array]:
    """Every calendar year in the range, and then each series with NaN in the years that it lacks.

    No line is then drawn across a year that has no index.
    """
    filled = np.full((len(series), years[-1] - years[0] + 1), np.nan)
    filled[:, years - years[0]] = series
    return [np.arange(years[0], years[-1] + 1), *filled]


def _yearly(years: Array, values: Array) -> Line:
    x, y = _with_gaps(years, values)
    return Line(x, y, colour=BLUE, marker="o")


def _index_marks(index: Standardisation) -> list[Mark]:
    """An index with its 95% limits, and the geometric mean.

    A band cannot show the limits of a year with a gap on each side, so that year has a whisker.
    """
    years, cpue, geomean, low, high = _with_gaps(index.years, index.cpue, index.geomean, *index.limits)
    is_alone = ~(np.isin(index.years - 1, index.years) | np.isin(index.years + 1, index.years))
    whiskers = np.stack([*index.limits, np.full(len(index.years), np.nan)], axis=1)[is_alone]
    return [
        Band(years, low, high, "95% limits"),
        Line(np.repeat(index.years[is_alone], 3), whiskers.ravel(), colour=SKY, width=5),
        Line(years, geomean, "Geometric mean", GREY, "dashed", marker="X", size=3.5),
        Line(years, cpue, "Standardised", BLUE, width=1.6, marker="o"),
    ]


def index_figure(index: Standardisation) -> Figure:
    """The figure of the standardised index against the geometric mean."""
    caption = (
        "The standardised index with its 95% limits, against the geometric mean of the positive catch rates."
    )
    return Figure(caption, Chart([Panel(_index_marks(index), "CPUE, with a mean of 1")], panel_height=2.8))


def influence_figure(index: Standardisation) -> Figure:
    """The figure of each term's influence by year, with a panel for each term."""
    greatest_log = max(
        _LEAST_LOG_INFLUENCE, *(np.abs(np.log(term.by_year)).max() for term in index.influence)
    )
    reach, first_year = 1.05 * greatest_log, index.years[0]
    unseen_range = Line(
        [first_year, first_year], np.exp([-reach, reach]), dash="none"
    )  # gives panels one scale
    panels = []
    for term in index.influence:
        marks: list[Mark] = [Level(1, colour=GREY), unseen_range, _yearly(index.years, term.by_year)]
        panels.append(Panel(marks, "Influence", title=term.term, y_from_zero=False))
    caption = (
        "Each term's influence, on one scale. Above 1, that year's fishing favoured the term's better levels, which "
        "raised the raw catch rate; the index takes that out."
    )
    return Figure(caption, Chart(panels, columns=min(len(panels), 2), panel_height=1.7))


def residuals_figure(index: Standardisation) -> Figure:
    """The figure of the residuals: their histogram, their quantiles, and their spread by fitted value and year."""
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
    panels = [
        Panel(histogram, "Density", "Residual", "Distribution"),
        Panel(quantiles, "Residual", "Normal quantile", "Quantiles", y_from_zero=False),
        _scatter(residuals.by_fitted, "Fitted log catch rate, less the mean", "By fitted value"),
    ]
    kind = "Deviance residuals" if index.distribution.endswith("gamma") else "Residuals"
    caption = (
        f"{kind} of the positive catch rates, divided by their standard deviation. Above, the dashed lines are "
        "those of a normal distribution. Below are their mean and a band of one standard deviation each way, which "
        "should be level."
    )
    if index.distribution.endswith("gamma"):
        caption += " Under a gamma model their mean is below zero."
    return Figure(caption, Chart(panels, columns=2, panel_height=2.1))


def _scatter(scatter: Scatter, x_label: str, title: str) -> Panel:
    """A panel of the residuals' mean, in a band of one standard deviation each way."""
    x, mean, sd = scatter
    marks: list[Mark] = [
        Band(x, mean - sd, mean + sd),
        Level(0, colour=GREY),
        Line(x, mean, colour=INK, marker="o"),
    ]
    return Panel(marks, "Residual", x_label, title, y_from_zero=False)


def sizes_figure(sizes: SizeClasses) -> Figure:
    """The figure of each size class's index, and of the old fish's share of the catch."""
    panels = [
        Panel(_index_marks(index), "CPUE", title=name.capitalize()) for name, index in sizes.indices.items()
    ]
    share = _yearly(sizes.years, sizes.proportion_old)
    panels.append(Panel([share], f"Share, by {sizes.basis}", title="Proportion old"))
    chart = Chart(panels, columns=2, panel_height=1.9, one_legend=True)
    return Figure("The index of each size class, and the old fish's share of the catch.", chart)
