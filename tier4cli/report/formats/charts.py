"""Draw a chart with matplotlib. The same chart always gives the same bytes."""

import io
import math
import warnings
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tier4cli.report.chart import (
    BLUE,
    GREY,
    INK,
    PALE,
    Band,
    Bars,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    Shade,
    Text,
)
from tier4cli.report.formats.axes import is_of_years, outline_of, tick_labels, x_ticks, y_ticks

WIDTH = 6.7
"""Inches: the width of the text on an A4 page."""
_LEGEND_ROW, _TITLE, _CHARACTER, _INDENT = 0.16, 0.2, 0.07, 0.5
_NAME_CHARACTER = 0.068
_STRIPE = "#f3f3f3"
_CLEARANCES = {
    "none": (4, 4, "left", "baseline"),
    "above": (-3, 6, "center", "baseline"),
    "left": (-3, 0, "right", "center_baseline"),
    "right": (3, 0, "left", "center_baseline"),
}
"""For text beside a point: its offset in points, and its alignment."""
_STYLE = {
    "svg.hashsalt": "tier4",
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "axes.xmargin": 0.02,
    "hatch.linewidth": 0.5,
    "lines.solid_capstyle": "butt",
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0,
}


def draw(chart: Chart) -> bytes:
    """As SVG. Margins are worked out here in inches, since matplotlib's layout engines draw everything twice."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        width = WIDTH / chart.columns
        rows = [chart.panels[at : at + chart.columns] for at in range(0, len(chart.panels), chart.columns)]
        shared = _legend_height(_labels(*chart.panels), WIDTH) if chart.one_legend else 0.0
        legends = [
            0.0 if chart.one_legend else max(_legend_height(_labels(panel), width) for panel in row)
            for row in rows
        ]
        height = shared + sum(legends) + len(rows) * chart.panel_height
        figure = Figure(figsize=(WIDTH, height))
        drawn = [[_panel(figure, panel) for panel in row] for row in rows]
        names = max(
            (_NAME_CHARACTER * len(name) for panel in chart.panels for name in panel.y_names), default=0
        )
        left = 0.15 if names else max(_left_margin(axes) for axes in figure.axes)
        width -= names / chart.columns
        top = height - shared
        for row, axes_row, legend in zip(rows, drawn, legends, strict=True):
            for column, (panel, axes) in enumerate(zip(row, axes_row, strict=True)):
                start = names + column * width + left
                bottom = (
                    top - legend - chart.panel_height + (0.42 if panel.x_label else 0.27) * panel.has_axes
                )
                ceiling = top - legend - 0.07 - _TITLE * bool(panel.title)
                axes.set_position(
                    (
                        start / WIDTH,
                        bottom / height,
                        (width - left - 0.15) / WIDTH,
                        (ceiling - bottom) / height,
                    )
                )
                if panel.y_names and column == 0:
                    axes.set_yticks(range(len(panel.y_names)), panel.y_names)
                if not chart.one_legend:
                    _legend(figure, [axes], (column * width + _INDENT) / WIDTH, top / height, width)
            top -= legend + chart.panel_height
        if chart.one_legend:
            _legend(figure, figure.axes, (names or _INDENT) / WIDTH, 1.0, WIDTH)
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return stream.getvalue()


def _labels(*panels: Panel) -> list[str]:
    labels = (mark.label for panel in panels for mark in panel.marks if not isinstance(mark, Text))
    return list(dict.fromkeys(filter(None, labels)))


def _legend_columns(labels: list[str], width: float) -> int:
    """The most columns that fit. matplotlib fills them one after another."""
    for count in range(len(labels), 1, -1):
        columns = np.array_split(np.array([len(label) for label in labels]), count)
        if sum(0.42 + 0.058 * column.max() for column in columns) <= width - _INDENT:
            return count
    return 1


def _legend_height(labels: list[str], width: float) -> float:
    return _LEGEND_ROW * math.ceil(len(labels) / _legend_columns(labels, width)) + 0.06 * bool(labels)


def _legend(figure: Figure, axes: list[Axes], x: float, y: float, width: float) -> None:
    handles = {
        label: handle
        for panel_axes in axes
        for handle, label in zip(*panel_axes.get_legend_handles_labels(), strict=True)
    }
    if handles:
        columns = _legend_columns(list(handles), width)
        figure.legend(
            handles.values(), handles.keys(), loc="upper left", bbox_to_anchor=(x, y), ncols=columns
        )


def _left_margin(axes: Axes) -> float:
    if not axes.axison:
        return 0.15
    labels = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_major_locator()()))
    return 0.34 + _CHARACTER * max(map(len, labels))


def _panel(figure: Figure, panel: Panel) -> Axes:
    axes = figure.add_axes((0, 0, 1, 1))
    for mark in panel.marks:
        _mark(axes, mark)
    if panel.title:
        axes.set_title(panel.title, loc="left")
    if not panel.has_axes:
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.set_axis_off()
        return axes
    if panel.x_covers:
        axes.update_datalim([(x, 0) for x in panel.x_covers], updatey=bool(panel.y_names))
        axes.autoscale_view()
    if panel.y_from_zero:
        axes.set_ylim(0, 1.06 * axes.dataLim.ymax if axes.dataLim.ymax > 0 else 1)
    if panel.x_from_zero:
        axes.set_xlim(left=0)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.xaxis.set_major_locator(x_ticks(panel))
    axes.yaxis.set_major_locator(y_ticks())
    axes.xaxis.set_major_formatter(tick_labels(is_of_years(panel)))
    axes.yaxis.set_major_formatter(tick_labels(False))
    if panel.y_names:
        axes.set(ylim=(len(panel.y_names) - 0.4, -0.6), yticks=[])
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        for row in range(0, len(panel.y_names), 2):
            axes.axhspan(row - 0.5, row + 0.5, color=_STRIPE, linewidth=0, zorder=0)
    if panel.x_names:
        axes.set_xticks(range(len(panel.x_names)), panel.x_names, fontsize=7)
        axes.set_xlim(-0.6, len(panel.x_names) - 0.4)
    return axes


def _mark(axes: Axes, mark: Mark) -> None:
    match mark:
        case Line():
            style: dict[str, Any] = {"linestyle": mark.dash, "linewidth": mark.width, "marker": mark.marker}
            axes.plot(
                mark.x,
                mark.y,
                label=mark.label,
                color=mark.colour,
                markersize=mark.size,
                clip_on=False,
                **style,
            )
        case Level():
            axes.axhline(mark.y, label=mark.label, color=mark.colour, linestyle=mark.dash, linewidth=1)
            axes.update_datalim([(0, mark.y)], updatex=False)
        case Band():
            axes.fill_between(mark.x, mark.low, mark.high, label=mark.label, color=mark.colour, linewidth=0)
        case Shade():
            axes.axvspan(mark.first, mark.last, label=mark.label, color=PALE, linewidth=0, zorder=0)
        case Bars():
            style = {"facecolor": mark.colour, "edgecolor": INK, "hatch": mark.hatch, "linewidth": 0.4}
            axes.fill_between(*outline_of(mark), label=mark.label, **style)
        case Text():
            _text(axes, mark)


def _text(axes: Axes, mark: Text) -> None:
    if mark.box in _CLEARANCES:
        across, up, side, height = _CLEARANCES[mark.box]
        axes.annotate(
            mark.text, (mark.x, mark.y), (across, up), textcoords="offset points", size=7, ha=side, va=height
        )
        return
    is_chosen = mark.box == "chosen"
    box = {"boxstyle": "round,pad=0.35", "facecolor": BLUE if is_chosen else "white", "edgecolor": GREY}
    colour, weight = ("white", "bold") if is_chosen else (INK, "normal")
    axes.text(
        mark.x, mark.y, mark.text, ha="center", va="center", size=7, color=colour, weight=weight, bbox=box
    )
