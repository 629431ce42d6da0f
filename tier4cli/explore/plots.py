"""A chart laid out for the live page, in pixels, where its years can be dragged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tier4cli.base.series import Span
from tier4cli.report.chart import Chart, Panel, legend_of
from tier4cli.report.drawing.frame import Frame, Pen
from tier4cli.report.drawing.scales import Scale, x_limits, x_values, y_limits
from tier4cli.report.drawing.svg import Element

_WIDTH, _LEFT, _RIGHT, _TOP = 560, 74, 14, 8
_HEIGHT_AN_INCH = 105
_PEN = Pen(text_size=17, weight=1.6, most_y_ticks=3)
"""Bolder than in print, to be seen from the back of a room."""
_SWATCH = Frame(Scale(0, 1, 1, 25), Scale(0, 1, 11, 1), _PEN)
"""In a box of 26 by 12."""


@dataclass(frozen=True)
class Plot:
    title: str
    height: int
    x: Scale
    y: Scale
    years: Span | None
    """Those that it covers, if it is of a yearly series."""
    shapes: Sequence[Element]
    legend: Sequence[tuple[str, Sequence[Element]]]
    width: int = _WIDTH


def plots_of(chart: Chart, beside: Chart) -> list[Plot]:
    """A panel takes in the values of its like in the chart `beside` it, so that the two can be compared by eye."""
    return [
        _plot(panel, [other for other in beside.panels if other.y_label == panel.y_label], chart.panel_height)
        for panel in chart.panels
    ]


def _plot(panel: Panel, alike: Sequence[Panel], inches: float) -> Plot:
    height = round(_HEIGHT_AN_INCH * inches)
    x = Scale(*x_limits(panel, alike), _LEFT, _WIDTH - _RIGHT)
    y = Scale(*y_limits(panel, alike), height - (53 if panel.x_label else 28), _TOP)
    frame, across = Frame(x, y, _PEN), x_values([panel, *alike])
    years = None if panel.x_label else Span(math.ceil(across.min()), math.floor(across.max()))
    shapes = [*frame.shapes(panel), *frame.y_label(panel.y_label, _TOP)]
    legend = [(label, list(_SWATCH.swatch(mark))) for label, mark in legend_of([panel]).items()]
    return Plot(panel.y_label, height, x, y, years, shapes, legend)
