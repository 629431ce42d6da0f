"""A chart as shapes for the live page.

matplotlib takes longer to draw one figure than the page has for a whole answer, and its picture cannot be dragged.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.population import Array
from tier4cli.report.chart import GREY, INK, PALE, Band, Bars, Chart, Level, Line, Mark, Panel, Shade, Text
from tier4cli.report.formats.axes import is_of_years, outline_of, tick_labels, x_ticks, y_ticks
from tier4cli.series import Span

_WIDTH, _LEFT, _RIGHT, _TOP = 560, 74, 14, 8
_HEIGHT_AN_INCH = 105
_BOLDER = 1.6
"""Than in print, to be seen from the back of a room."""
_DASHES = {"dashed": "9 5", "dotted": "2 4", "dashdot": "9 4 2 4"}


class Element(NamedTuple):
    """An SVG element."""

    tag: str
    attributes: dict[str, Any]
    text: str = ""


class Scale(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Array:
        return self.start + (np.asarray(values, dtype=float) - self.low) * (self.end - self.start) / (
            self.high - self.low
        )


@dataclass(frozen=True)
class Plot:
    title: str
    height: int
    x: Scale
    y: Scale
    years: Span | None
    """Those that it covers, if it is of a yearly series."""
    shapes: Sequence[Element]
    legend: Sequence[tuple[str, Element]]
    width: int = _WIDTH


def plots_of(chart: Chart, beside: Chart) -> list[Plot]:
    """A panel takes in the values of its like in the chart `beside` it, so that the two can be compared by eye."""
    return [
        _plot(
            panel,
            [panel, *(other for other in beside.panels if other.y_label == panel.y_label)],
            chart.panel_height,
        )
        for panel in chart.panels
    ]


def _plot(panel: Panel, alike: Sequence[Panel], inches: float) -> Plot:
    height = round(_HEIGHT_AN_INCH * inches)
    xs, ys = zip(*(_extent(mark) for other in alike for mark in other.marks), strict=True)
    x = Scale(*_limits([*xs, panel.x_covers], panel.x_from_zero, 0.02), _LEFT, _WIDTH - _RIGHT)
    y = Scale(*_limits(ys, panel.y_from_zero, 0.06), height - (46 if panel.x_label else 27), _TOP)
    marks = sorted(panel.marks, key=lambda mark: not isinstance(mark, Shade))
    shapes = [*(shape for mark in marks for shape in _shapes(mark, x, y)), *_axes(panel, x, y, height)]
    legend = {mark.label: _swatch(mark) for mark in panel.marks if not isinstance(mark, Text) and mark.label}
    first, last = _limits([*xs, panel.x_covers], False, 0)
    years = None if panel.x_label else Span(math.ceil(first), math.floor(last))
    return Plot(panel.y_label, height, x, y, years, shapes, list(legend.items()))


def _extent(mark: Mark) -> tuple[ArrayLike, ArrayLike]:
    match mark:
        case Level():
            return [], mark.y
        case Shade():
            return [mark.first, mark.last], []
        case Band():
            return mark.x, np.append(mark.low, mark.high)
        case Bars():
            edges, _, top = outline_of(mark)
            return edges, top
    return mark.x, mark.y


def _limits(extents: Sequence[ArrayLike], from_zero: bool, margin: float) -> tuple[float, float]:
    values = np.concatenate([np.ravel(np.asarray(extent, dtype=float)) for extent in extents])
    known = values[np.isfinite(values)].tolist() or [0.0]
    low, high = 0.0 if from_zero else min(known), max(known)
    room = margin * (high - low) if high > low else 1.0
    return low if from_zero else low - room, high + room


def _path(xs: Array, ys: Array) -> str:
    """A year with no value breaks the line."""
    is_known = np.isfinite(xs + ys)
    goes_on = np.append(False, is_known[:-1])
    points = zip(xs[is_known].tolist(), ys[is_known].tolist(), goes_on[is_known].tolist(), strict=True)
    return "".join(f"{'L' if joined else 'M'}{x:.1f} {y:.1f}" for x, y, joined in points)


def _stroke(colour: str, dash: str, width: float) -> dict[str, Any]:
    return {
        "fill": "none",
        "stroke": colour,
        "stroke-width": f"{_BOLDER * width:.1f}",
        "stroke-dasharray": _DASHES.get(dash),
    }


def _dots(xs: Array, ys: Array, mark: Line) -> Element:
    points = _path(xs, ys).replace("L", "M").replace("M", "h0M")[2:] + "h0"
    cap = "round" if mark.marker == "o" else "square"
    return Element("path", _stroke(mark.colour, "", mark.size * 1.1) | {"d": points, "stroke-linecap": cap})


def _fill(mark: Band | Bars | Shade) -> dict[str, Any]:
    if isinstance(mark, Bars):
        return {"fill": "url(#hatch)" if mark.hatch else mark.colour, "stroke": INK, "stroke-width": 0.6}
    return {"fill": PALE if isinstance(mark, Shade) else mark.colour}


def _area(xs: Array, low: Array, high: Array) -> str:
    xs, ys = np.append(xs, xs[::-1]), np.append(high, low[::-1])
    is_known = np.isfinite(ys)
    return _path(xs[is_known], ys[is_known]) + "Z"


def _shapes(mark: Mark, x: Scale, y: Scale) -> Iterator[Element]:
    match mark:
        case Line():
            xs, ys = np.broadcast_arrays(np.atleast_1d(x(mark.x)), np.atleast_1d(y(mark.y)))
            if mark.dash != "none":
                yield Element("path", _stroke(mark.colour, mark.dash, mark.width) | {"d": _path(xs, ys)})
            if mark.marker and np.isfinite(ys).any():
                yield _dots(xs, ys, mark)
        case Level():
            yield from _shapes(Line([x.low, x.high], mark.y, "", mark.colour, mark.dash, 1.2), x, y)
        case Band():
            yield Element("path", _fill(mark) | {"d": _area(x(mark.x), y(mark.low), y(mark.high))})
        case Shade():
            yield Element(
                "path",
                _fill(mark)
                | {"d": _area(x([mark.first, mark.last]), np.full(2, y.start), np.full(2, y.end))},
            )
        case Bars():
            edges, bottom, top = outline_of(mark)
            yield Element("path", _fill(mark) | {"d": _area(x(edges), y(bottom), y(top))})
        case Text():
            yield _words(mark.text, float(x(mark.x)), float(y(mark.y)) - 8, "middle")


def _swatch(mark: Line | Level | Band | Shade | Bars) -> Element:
    """In a box of 26 by 12."""
    if isinstance(mark, Line) and mark.dash == "none":
        return _dots(np.array([13.0]), np.array([6.0]), mark)
    if isinstance(mark, Line | Level):
        return Element(
            "path", _stroke(mark.colour, mark.dash, getattr(mark, "width", 1.2)) | {"d": "M0 6H26"}
        )
    return Element("path", _fill(mark) | {"d": "M1 1H25V11H1Z"})


def _words(words: str, x: float, y: float, anchor: str, **more: str) -> Element:
    return Element("text", {"x": f"{x:.1f}", "y": f"{y:.1f}", "text-anchor": anchor, **more}, words)


def _axes(panel: Panel, x: Scale, y: Scale, height: int) -> Iterator[Element]:
    across, up = (
        [tick for tick in locator.tick_values(scale.low, scale.high) if scale.low <= tick <= scale.high]
        for locator, scale in ((x_ticks(panel), x), (y_ticks(3), y))
    )
    ticks = "".join(
        [*(f"M{at:.1f} {y.start}v5" for at in x(across)), *(f"M{x.start} {at:.1f}h-5" for at in y(up))]
    )
    yield Element("path", _stroke(GREY, "", 0.7) | {"d": f"M{x.start} {y.end}V{y.start}H{x.end}{ticks}"})
    for tick in across:
        yield _words(tick_labels(is_of_years(panel)).format(x=tick), float(x(tick)), y.start + 22, "middle")
    for tick in up:
        yield _words(tick_labels(False).format(x=tick), x.start - 8, float(y(tick)) + 5, "end")
    yield _words(panel.y_label, -(y.start + y.end) / 2, 14, "middle", transform="rotate(-90)")
    yield _words(panel.x_label, (x.start + x.end) / 2, height - 4, "middle")
