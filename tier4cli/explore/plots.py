"""A chart laid out for the live page, in pixels, where its years can be dragged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tier4cli.base.series import Span
from tier4cli.report.chart import Chart, Panel, legend_of
from tier4cli.report.drawing.frame import Frame, Pen
from tier4cli.report.drawing.scales import Scale, x_limits, x_values, y_limits
from tier4cli.report.drawing.svg import Element

_WIDTH = 560
_LEFT_MARGIN, _RIGHT_MARGIN, _TOP_MARGIN = 74, 14, 8
_BOTTOM_MARGIN, _BOTTOM_MARGIN_WITH_LABEL = 28, 53
_PIXELS_AN_INCH = 105
_PEN = Pen(text_size=17, weight=1.6, most_y_ticks=3)
"""Bolder than in print, to be seen from the back of a room."""
_SWATCH = Frame(Scale(0, 1, 1, 25), Scale(0, 1, 11, 1), _PEN)
"""The frame of a mark's sample in the legend, which the page puts in a box of 26 by 12."""


@dataclass(frozen=True)
class Plot:
    """One panel, ready for the page to draw. Its scales let the page turn a drag into years."""

    title: str
    height: int
    x: Scale
    y: Scale
    years: Span | None
    """The years along the x axis, or None if the panel is not of a yearly series."""
    shapes: Sequence[Element]
    legend: Sequence[tuple[str, Sequence[Element]]]
    width: int = _WIDTH


def plots_of(chart: Chart, beside: Chart) -> list[Plot]:
    """A plot for each of the chart's panels.

    Its axes also take in the matching panel of the chart `beside` it, so that the two can be compared by eye.
    """
    plots = []
    for panel in chart.panels:
        matching = [neighbour for neighbour in beside.panels if neighbour.y_label == panel.y_label]
        plots.append(_plot(panel, matching, round(_PIXELS_AN_INCH * chart.panel_height)))
    return plots


def _plot(panel: Panel, matching: Sequence[Panel], height: int) -> Plot:
    bottom_margin = _BOTTOM_MARGIN_WITH_LABEL if panel.x_label else _BOTTOM_MARGIN
    x = Scale(*x_limits(panel, matching), _LEFT_MARGIN, _WIDTH - _RIGHT_MARGIN)
    y = Scale(*y_limits(panel, matching), height - bottom_margin, _TOP_MARGIN)
    frame, xs = Frame(x, y, _PEN), x_values([panel, *matching])
    years = None if panel.x_label else Span(math.ceil(xs.min()), math.floor(xs.max()))
    shapes = [*frame.shapes(panel), *frame.y_label(panel.y_label, across=_TOP_MARGIN)]
    legend = [(label, list(_SWATCH.swatch(mark))) for label, mark in legend_of([panel]).items()]
    return Plot(panel.y_label, height, x, y, years, shapes, legend)
