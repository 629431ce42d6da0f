"""A chart laid out for a page, in points. The same chart always gives the same bytes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from tier4cli.report.chart import INK, Chart, Panel, legend_of
from tier4cli.report.drawing import svg
from tier4cli.report.drawing.frame import HATCH, TICK, Frame, Pen
from tier4cli.report.drawing.lettering import FAMILY, width_of
from tier4cli.report.drawing.scales import Scale, x_limits, y_limits, y_ticks
from tier4cli.report.drawing.svg import Element

_INCH = 72
_WIDTH = 6.7 * _INCH
"""The width of a printed chart, which is that of the text on an A4 page."""
_NARROW_WIDTH = 3.8 * _INCH
_PEN = Pen(text_size=8, weight=1, most_y_ticks=5)

# The room that is kept around a panel.
_GAP = 11
_SPACE_ABOVE = 5
_TITLE_HEIGHT = 14
_X_TICKS_HEIGHT = 19
_X_LABEL_HEIGHT = 11
_Y_LABEL_WIDTH = 25

# The parts of a legend. A swatch is the sample of a mark that stands before its label.
_LEGEND_TEXT_SIZE = 7.5
_LEGEND_ROW_HEIGHT = 11.5
_LEGEND_INDENT = 36
_SWATCH_WIDTH = 15
_SWATCH_HEIGHT = 5.5
_AFTER_SWATCH = 4

_HATCHING = (
    f'<pattern id="{HATCH}" width="4" height="4" patternUnits="userSpaceOnUse">'
    f'<path d="M0 0H4V4H0Z" fill="white"/><path d="M-1 1L1-1M0 4L4 0M3 5L5 3" stroke="{INK}" stroke-width=".5"/>'
    "</pattern>"
)


def draw_narrow(chart: Chart) -> bytes:
    """The chart for a phone, on which the printed one's words would be too small: its panels are in one column.

    A diagram, or a panel with names along its x axis, needs the width that it was made for.
    """
    panels = chart.panels
    keeps_width = any(panel.x_names or not panel.has_axes for panel in panels)
    least = max(_NARROW_WIDTH, _WIDTH / chart.columns) if keeps_width else _NARROW_WIDTH
    labels = [width_of(label, _LEGEND_TEXT_SIZE) for label in legend_of(panels)]
    legend = _LEGEND_INDENT + _SWATCH_WIDTH + _AFTER_SWATCH + max(labels, default=0)
    headings = (words for panel in panels for words in (panel.title, panel.x_label))
    heading = max(width_of(words, _PEN.text_size, is_bold=True) for words in headings)
    left = _names_width(panels) or max(map(_left_margin, panels))
    return draw(replace(chart, columns=1), max(least, legend + _GAP, left + heading + 2 * _GAP))


def draw(chart: Chart, width: float = _WIDTH) -> bytes:
    """The chart as an SVG file, with its panels in rows under their legends."""
    names_width = _names_width(chart.panels)
    margin = _GAP if names_width else max(map(_left_margin, chart.panels))
    panel_width = (width - names_width) / chart.columns
    shapes: list[Element] = []
    top = 0.0
    if chart.one_legend:
        legend = _Legend(chart.panels, width)
        indent = max(names_width, _LEGEND_INDENT)
        shapes += legend.shapes(min(indent, width - legend.width), top)
        top += legend.height
    for start in range(0, len(chart.panels), chart.columns):
        row = chart.panels[start : start + chart.columns]
        legends = [] if chart.one_legend else [_Legend([panel], panel_width) for panel in row]
        for column, legend in enumerate(legends):
            shapes += legend.shapes(column * panel_width + _LEGEND_INDENT, top)
        top += max((legend.height for legend in legends), default=0)
        bottom = top + chart.panel_height * _INCH
        for column, panel in enumerate(row):
            left = names_width + column * panel_width
            frame = _frame(panel, left + margin, left + panel_width - _GAP, top, bottom)
            shapes += [*frame.shapes(panel), *_headings(panel, frame, shows_names=column == 0)]
        top = bottom
    return _picture(shapes, width, top)


def _names_width(panels: Sequence[Panel]) -> float:
    """The room at the chart's left for the names of the y axis's categories, or 0 if there are none."""
    longest = max((width_of(name, _PEN.text_size) for panel in panels for name in panel.y_names), default=0)
    return longest + TICK if longest else 0


def _picture(shapes: Sequence[Element], width: float, height: float) -> bytes:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="{FAMILY}">',
        _HATCHING,
        *map(Element.markup, [svg.rectangle(0, 0, width, height, fill="white"), *shapes]),
        "</svg>",
    ]
    return "\n".join(lines).encode("utf-8")


def _frame(panel: Panel, left: float, right: float, top: float, bottom: float) -> Frame:
    """The frame for a panel's marks, inside the room that its title and its x axis need."""
    top += _SPACE_ABOVE + (_TITLE_HEIGHT if panel.title else 0)
    if panel.has_axes:
        bottom -= _X_TICKS_HEIGHT + (_X_LABEL_HEIGHT if panel.x_label else 0)
    return Frame(Scale(*x_limits(panel), left, right), Scale(*y_limits(panel), bottom, top), _PEN)


def _left_margin(panel: Panel) -> float:
    """Room for the y axis's ticks and label."""
    if not panel.has_axes:
        return _GAP
    ticks = y_ticks(y_limits(panel), _PEN.most_y_ticks)
    return _Y_LABEL_WIDTH + max(width_of(label, _PEN.text_size) for _, label in ticks)


def _headings(panel: Panel, frame: Frame, *, shows_names: bool) -> Iterator[Element]:
    """A panel's title, its y axis's label and, if it `shows_names`, the names of that axis's categories."""
    left, size = frame.x.start, _PEN.text_size
    yield from svg.words(panel.title, left, frame.y.end - size, size, **{"font-weight": "bold"})
    if panel.y_label:
        yield from frame.y_label(panel.y_label, left - _left_margin(panel) + _GAP)
    for row, name in enumerate(panel.y_names if shows_names else ()):
        yield from svg.words(name, left - TICK, float(frame.y(row)), size, "end")


class _Legend:
    """The legend of some panels, laid out in as many columns as fit in the width of `room`."""

    def __init__(self, panels: Sequence[Panel], room: float) -> None:
        self._marks = legend_of(panels)
        widths = [
            _SWATCH_WIDTH + _AFTER_SWATCH + width_of(label, _LEGEND_TEXT_SIZE) + _GAP for label in self._marks
        ]
        self._column_widths = [max(widths, default=0)]
        for columns in range(2, len(widths) + 1):
            column_widths = [max(widths[column::columns]) for column in range(columns)]
            if sum(column_widths) <= room - _LEGEND_INDENT + _GAP:
                self._column_widths = column_widths
        rows = math.ceil(len(widths) / len(self._column_widths))
        self.width = sum(self._column_widths)
        self.height = rows * _LEGEND_ROW_HEIGHT + _SPACE_ABOVE if rows else 0

    def shapes(self, left: float, top: float) -> Iterator[Element]:
        column_lefts = list(accumulate(self._column_widths, initial=left))
        for position, (label, mark) in enumerate(self._marks.items()):
            row, column = divmod(position, len(self._column_widths))
            x, y = column_lefts[column], top + (row + 0.6) * _LEGEND_ROW_HEIGHT
            across = Scale(0, 1, x, x + _SWATCH_WIDTH)
            up = Scale(0, 1, y + _SWATCH_HEIGHT / 2, y - _SWATCH_HEIGHT / 2)
            yield from Frame(across, up, _PEN).swatch(mark)
            yield from svg.words(label, x + _SWATCH_WIDTH + _AFTER_SWATCH, y, _LEGEND_TEXT_SIZE)
