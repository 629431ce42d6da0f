"""A panel's marks and axes as shapes, once it has been given a place."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.report.chart import BLUE, GREY, INK, PALE, Band, Bars, Level, Line, Mark, Panel, Shade, Text
from tier4cli.report.drawing import svg
from tier4cli.report.drawing.lettering import width_of
from tier4cli.report.drawing.markers import CORNERS
from tier4cli.report.drawing.scales import Scale, outline_of, x_ticks, y_ticks
from tier4cli.report.drawing.svg import Element

HATCH = "hatch"
"""The id of the SVG pattern for hatched bars, which whatever holds the shapes must define."""
TICK = 3.5
"""The length of a tick on an axis."""

_LAYERS = {Shade: 0, Band: 1, Bars: 1, Level: 2, Line: 2, Text: 3}
"""Marks of a higher layer are drawn over those of a lower."""
_STRIPE = "#f3f3f3"
_SMALL_TEXT = 7 / 8
"""The size of categories' names and of text among the marks, as a share of the pen's."""
_AXIS_WIDTH = 0.8
_DASHES = {"dashed": (3.7, 1.6), "dotted": (1, 1.65), "dashdot": (6.4, 1.6, 1, 1.6)}
"""The lengths of each style's dashes and gaps in turn, as multiples of the line's width."""
_CLEARANCES = {
    "none": (0.6, -0.9, "start"),
    "above": (-0.4, -1.2, "middle"),
    "left": (-0.45, 0, "end"),
    "right": (0.45, 0, "start"),
}
"""For text beside a point: how far across and down, in sizes of the text, and which part of it is there."""


class Pen(NamedTuple):
    """How boldly a chart is drawn, which differs between the page and the screen."""

    text_size: float
    weight: float
    """The factor on the width of every line and the size of every marker."""
    most_y_ticks: int


@dataclass(frozen=True)
class Frame:
    """The rectangle in which a panel is drawn, given by the scales from its values to the picture."""

    x: Scale
    y: Scale
    pen: Pen

    def shapes(self, panel: Panel) -> Iterator[Element]:
        """The panel's marks and axes, in order from the back to the front."""
        for row in range(0, len(panel.y_names), 2):
            yield self._box(self.x.low, self.x.high, row + 0.5, row - 0.5, fill=_STRIPE)  # every second row
        for mark in sorted(panel.marks, key=lambda mark: _LAYERS[type(mark)]):
            yield from self._mark(mark)
        if panel.has_axes:
            yield from self._x_axis(panel)
            if not panel.y_names:
                yield from self._y_axis()

    def y_label(self, label: str, across: float) -> Iterator[Element]:
        """The y axis's label, turned to read upwards, with its centre `across` from the picture's left edge."""
        middle = (self.y.start + self.y.end) / 2
        return svg.words(label, -middle, across, self.pen.text_size, "middle", transform="rotate(-90)")

    def _x_axis(self, panel: Panel) -> Iterator[Element]:
        x, size, tick_length = self.x, self.pen.text_size, TICK * self.pen.weight
        ticks = x_ticks(panel, (x.low, x.high))
        axis = f"M{x.start:.2f} {self.y.start:.2f}H{x.end:.2f}"
        tick_marks = "".join(f"M{x(value):.2f} {self.y.start:.2f}v{tick_length:g}" for value, _ in ticks)
        yield self._path(axis + tick_marks, GREY, _AXIS_WIDTH)
        labels_y = self.y.start + tick_length + 0.8 * size
        label_size = _SMALL_TEXT * size if panel.x_names else size
        for value, label in ticks if panel.x_names else self._legible(ticks):
            yield from svg.words(label, float(x(value)), labels_y, label_size, "middle")
        yield from svg.words(panel.x_label, (x.start + x.end) / 2, labels_y + 1.35 * size, size, "middle")

    def _legible(self, ticks: Sequence[tuple[float, str]]) -> Sequence[tuple[float, str]]:
        """The x axis's ticks whose labels have room: all of them, or every second, or every third."""
        if len(ticks) < 2:
            return ticks
        size = self.pen.text_size
        needed = max(width_of(label, size) for _, label in ticks) + size / 3
        step = math.ceil(needed / abs(float(self.x(ticks[1][0]) - self.x(ticks[0][0]))))
        return ticks[(len(ticks) - 1) % step :: step]

    def _y_axis(self) -> Iterator[Element]:
        y, size, tick_length = self.y, self.pen.text_size, TICK * self.pen.weight
        ticks = y_ticks((y.low, y.high), self.pen.most_y_ticks)
        axis = f"M{self.x.start:.2f} {y.start:.2f}V{y.end:.2f}"
        tick_marks = "".join(f"M{self.x.start:.2f} {y(value):.2f}h-{tick_length:g}" for value, _ in ticks)
        yield self._path(axis + tick_marks, GREY, _AXIS_WIDTH)
        for value, label in ticks:
            yield from svg.words(label, self.x.start - tick_length - 3, float(y(value)), size, "end")

    def swatch(self, mark: Line | Level | Band | Shade | Bars) -> Iterator[Element]:
        """A sample of the mark that fills the frame, for a legend."""
        across, middle = [self.x.low, self.x.high], (self.y.low + self.y.high) / 2
        if isinstance(mark, Line):
            yield from self._mark(mark._replace(x=across, y=middle, marker=""))
            yield from self._mark(mark._replace(x=np.mean(across), y=middle, dash="none"))
        elif isinstance(mark, Level):
            yield from self._mark(mark._replace(y=middle))
        else:
            yield self._box(self.x.low, self.x.high, self.y.low, self.y.high, **self._fill(mark))

    def _mark(self, mark: Mark) -> Iterator[Element]:
        x, y = self.x, self.y
        match mark:
            case Line():
                xs, ys = np.broadcast_arrays(np.atleast_1d(x(mark.x)), np.atleast_1d(y(mark.y)))
                if mark.dash != "none":
                    yield self._path(svg.line_through(xs, ys), mark.colour, mark.width, mark.dash)
                if mark.marker:
                    is_known = np.isfinite(xs + ys)
                    yield self._markers(xs[is_known], ys[is_known], mark)
            case Level():
                yield from self._mark(
                    Line([x.low, x.high], mark.y, colour=mark.colour, dash=mark.dash, width=1)
                )
            case Shade():
                yield self._box(mark.first, mark.last, y.low, y.high, **self._fill(mark))
            case Band() | Bars():
                across, low, high = (
                    outline_of(mark) if isinstance(mark, Bars) else (mark.x, mark.low, mark.high)
                )
                outline = svg.area_between(*np.broadcast_arrays(x(across), y(low), y(high)))
                yield Element("path", self._fill(mark) | {"d": outline})
            case Text() if np.isfinite(mark.x + mark.y):
                yield from self._text(mark)

    def _path(self, path: str, colour: str, width: float, dash: str = "solid", **attributes: str) -> Element:
        width *= self.pen.weight
        dashes = " ".join(f"{width * length:.2f}" for length in _DASHES.get(dash, ()))
        stroke = {"stroke": colour, "stroke-width": f"{width:.2f}", "stroke-dasharray": dashes or None}
        return Element("path", {"d": path, "fill": "none", "stroke-linejoin": "round"} | stroke | attributes)

    def _markers(self, xs: Array, ys: Array, mark: Line) -> Element:
        """One path that holds all of a line's markers.

        A dot is a very short line with round ends, which is much quicker to draw than a circle.
        """
        size, centres = mark.size + 1, svg.points(xs, ys)
        if mark.marker == "o":
            dots = "".join(f"M{centre}h.01" for centre in centres)
            return self._path(dots, mark.colour, size, **{"stroke-linecap": "round"})
        corners = size * self.pen.weight * CORNERS[mark.marker]
        across, down = np.diff(corners, axis=0, prepend=0).T  # from the centre, then from corner to corner
        outline = "l".join(svg.points(across, down))
        path = "".join(f"M{centre}m{outline}z" for centre in centres)
        return Element("path", {"d": path, "fill": mark.colour})

    def _fill(self, mark: Band | Bars | Shade) -> dict[str, Any]:
        if isinstance(mark, Bars):
            fill = f"url(#{HATCH})" if mark.is_hatched else mark.colour
            return {"fill": fill, "stroke": INK, "stroke-width": f"{0.4 * self.pen.weight:.2f}"}
        return {"fill": PALE if isinstance(mark, Shade) else mark.colour}

    def _box(self, first: float, last: float, low: float, high: float, **attributes: Any) -> Element:
        """A rectangle from `first` to `last` on the x axis, and from `low` to `high` on the y axis."""
        (left, right), (bottom, top) = self.x([first, last]), self.y([low, high])
        return svg.rectangle(left, top, right - left, bottom - top, **attributes)

    def _text(self, mark: Text) -> Iterator[Element]:
        """A text mark, either beside its point or in a rounded box that is centred on the point."""
        x, y, size = float(self.x(mark.x)), float(self.y(mark.y)), _SMALL_TEXT * self.pen.text_size
        if mark.box in _CLEARANCES:
            across, down, anchor = _CLEARANCES[mark.box]
            yield from svg.words(mark.text, x + across * size, y + down * size, size, anchor)
            return
        is_chosen = mark.box == "chosen"
        width = width_of(mark.text, size, is_bold=is_chosen) + 0.8 * size
        height = size * (svg.LINE_HEIGHT * len(mark.text.splitlines()) + 0.5)
        fill = BLUE if is_chosen else "white"
        yield svg.rectangle(
            x - width / 2, y - height / 2, width, height, rx=0.35 * size, fill=fill, stroke=GREY
        )
        emphasis = {"fill": "white", "font-weight": "bold"} if is_chosen else {}
        yield from svg.words(mark.text, x, y, size, "middle", **emphasis)
