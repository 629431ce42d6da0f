"""A chart laid out for a page, in points. The same chart always gives the same bytes."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from tier4cli.report.chart import INK, Chart, Panel, legend_of
from tier4cli.report.drawing import svg
from tier4cli.report.drawing.frame import HATCH, TICK, Frame, Pen
from tier4cli.report.drawing.lettering import FAMILY, width_of
from tier4cli.report.drawing.scales import Scale, x_limits, y_limits, y_ticks
from tier4cli.report.drawing.svg import Element

_INCH = 72
_WIDTH = 6.7 * _INCH
"""That of the text on an A4 page."""
_PEN = Pen(text_size=8, weight=1, most_y_ticks=5)
_GAP, _ABOVE, _TITLE, _X_TICKS, _X_LABEL, _Y_LABEL = 11, 5, 14, 19, 11, 25
_KEY_SIZE, _KEY_ROW, _KEY_INDENT, _SWATCH, _SWATCH_HEIGHT, _AFTER_SWATCH = 7.5, 11.5, 36, 15, 5.5, 4
_HATCHING = (
    f'<pattern id="{HATCH}" width="4" height="4" patternUnits="userSpaceOnUse">'
    f'<path d="M0 0H4V4H0Z" fill="white"/><path d="M-1 1L1-1M0 4L4 0M3 5L5 3" stroke="{INK}" stroke-width=".5"/>'
    "</pattern>"
)


def draw(chart: Chart) -> bytes:
    longest = max(
        (width_of(name, _PEN.text_size) for panel in chart.panels for name in panel.y_names), default=0
    )
    names = longest + TICK if longest else 0
    margin = _GAP if names else max(map(_left_margin, chart.panels))
    width = (_WIDTH - names) / chart.columns
    shapes: list[Element] = []
    top = 0.0
    if chart.one_legend:
        legend = _Legend(chart.panels, _WIDTH)
        shapes += legend.shapes(min(max(names, _KEY_INDENT), _WIDTH - legend.width), top)
        top += legend.height
    for first in range(0, len(chart.panels), chart.columns):
        row = chart.panels[first : first + chart.columns]
        legends = [] if chart.one_legend else [_Legend([panel], width) for panel in row]
        for column, legend in enumerate(legends):
            shapes += legend.shapes(column * width + _KEY_INDENT, top)
        top += max((legend.height for legend in legends), default=0)
        bottom = top + chart.panel_height * _INCH
        for column, panel in enumerate(row):
            left = names + column * width
            frame = _frame(panel, left + margin, left + width - _GAP, top, bottom)
            shapes += [*frame.shapes(panel), *_headings(panel, frame, shows_names=column == 0)]
        top = bottom
    return _picture(shapes, top)


def _picture(shapes: Sequence[Element], height: float) -> bytes:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {_WIDTH:g} {height:g}" font-family="{FAMILY}">',
        _HATCHING,
        *map(Element.markup, [svg.rectangle(0, 0, _WIDTH, height, fill="white"), *shapes]),
        "</svg>",
    ]
    return "\n".join(lines).encode("utf-8")


def _frame(panel: Panel, left: float, right: float, top: float, bottom: float) -> Frame:
    top += _ABOVE + (_TITLE if panel.title else 0)
    if panel.has_axes:
        bottom -= _X_TICKS + (_X_LABEL if panel.x_label else 0)
    return Frame(Scale(*x_limits(panel), left, right), Scale(*y_limits(panel), bottom, top), _PEN)


def _left_margin(panel: Panel) -> float:
    """Room for the y axis's ticks and label."""
    if not panel.has_axes:
        return _GAP
    ticks = y_ticks(y_limits(panel), _PEN.most_y_ticks)
    return _Y_LABEL + max(width_of(label, _PEN.text_size) for _, label in ticks)


def _headings(panel: Panel, frame: Frame, *, shows_names: bool) -> Iterator[Element]:
    left, size = frame.x.start, _PEN.text_size
    yield from svg.words(panel.title, left, frame.y.end - size, size, **{"font-weight": "bold"})
    if panel.y_label:
        yield from frame.y_label(panel.y_label, left - _left_margin(panel) + _GAP)
    for row, name in enumerate(panel.y_names if shows_names else ()):
        yield from svg.words(name, left - TICK, float(frame.y(row)), size, "end")


class _Legend:
    """In as many columns as fit."""

    def __init__(self, panels: Sequence[Panel], room: float) -> None:
        self._marks = legend_of(panels)
        widths = [_SWATCH + _AFTER_SWATCH + width_of(label, _KEY_SIZE) + _GAP for label in self._marks]
        self._columns = [max(widths, default=0)]
        for count in range(2, len(widths) + 1):
            columns = [max(widths[column::count]) for column in range(count)]
            if sum(columns) <= room - _KEY_INDENT + _GAP:
                self._columns = columns
        rows = len(widths[:: len(self._columns)])
        self.width = sum(self._columns)
        self.height = rows * _KEY_ROW + _ABOVE if rows else 0

    def shapes(self, left: float, top: float) -> Iterator[Element]:
        starts = list(accumulate(self._columns, initial=left))
        for at, (label, mark) in enumerate(self._marks.items()):
            row, column = divmod(at, len(self._columns))
            x, y = starts[column], top + (row + 0.6) * _KEY_ROW
            up = Scale(0, 1, y + _SWATCH_HEIGHT / 2, y - _SWATCH_HEIGHT / 2)
            yield from Frame(Scale(0, 1, x, x + _SWATCH), up, _PEN).swatch(mark)
            yield from svg.words(label, x + _SWATCH + _AFTER_SWATCH, y, _KEY_SIZE)
