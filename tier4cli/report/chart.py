"""A figure as data. `drawing/` makes a picture of it.

The colours are Okabe and Ito's, and no mark is told from another by its colour alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

INK, GREY, PALE = "#1a1a1a", "#6b6b6b", "#e9e9e9"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#a8d5f0", "#007a59", "#e69f00", "#c44e00", "#aa4f83"

Dash: TypeAlias = Literal["solid", "dashed", "dotted", "dashdot", "none"]
DISTINCT: Sequence[tuple[str, Dash, str]] = (
    (BLUE, "solid", "o"),
    (RED, "dashed", "s"),
    (GREEN, "dashdot", "^"),
    (INK, "dotted", "D"),
    (PURPLE, "solid", "v"),
    (ORANGE, "dashed", "P"),
)
"""A colour, dash and marker for each of several like series."""


class Line(NamedTuple):
    """A line through points, with a marker on each if one is named. With the dash "none", only the markers show."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: str = INK
    dash: Dash = "solid"
    width: float = 1.1
    marker: str = ""
    """matplotlib's code for the shape: o (dot), s (square), D (diamond), ^ or v (triangles), P (plus) or X."""
    size: float = 2.6
    """The size of the markers, in points."""


class Level(NamedTuple):
    """A horizontal line across the panel."""

    y: float
    label: str = ""
    colour: str = GREEN
    dash: Dash = "dashed"


class Band(NamedTuple):
    """The filled area between two curves, such as an interval's limits."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    colour: str = SKY


class Shade(NamedTuple):
    """A shaded stretch of the x axis, as high as the panel."""

    first: float
    last: float
    label: str = ""


class Bars(NamedTuple):
    """Bars that touch, centred on evenly spaced x."""

    x: ArrayLike
    top: ArrayLike
    label: str = ""
    colour: str = SKY
    bottom: ArrayLike = 0.0
    is_hatched: bool = False


class Text(NamedTuple):
    """Words at a point."""

    x: float
    y: float
    text: str
    box: Literal["none", "above", "left", "right", "plain", "chosen"] = "none"
    """Where the words stand. "plain" and "chosen" put them in a box on the point, and "chosen" highlights it.

    "above", "left" and "right" put them beside the point with no box, and "none" above it and to the right.
    """


Mark: TypeAlias = Line | Level | Band | Shade | Bars | Text


@dataclass(frozen=True)
class Panel:
    """Marks that share a pair of axes."""

    marks: Sequence[Mark]
    y_label: str = ""
    x_label: str = ""
    """A panel with no label on its x axis has years along it."""
    title: str = ""
    x_is_years: bool = False
    """Whether an x axis that has a label has years along it all the same."""
    x_from_zero: bool = False
    y_from_zero: bool = True
    has_axes: bool = True
    x_covers: Sequence[float] = ()
    """Values that the x axis takes in, even if no mark is there."""
    x_names: Sequence[str] = ()
    """Categories at x = 0, 1, 2 and so on, in place of numbers."""
    y_names: Sequence[str] = ()
    """Categories at y = 0, 1, 2 and so on, from the top down. Only the first panel of a row shows them."""


@dataclass(frozen=True)
class Chart:
    """Panels in a grid, which they fill row by row."""

    panels: Sequence[Panel]
    columns: int = 1
    panel_height: float = 2.3
    """The height of each panel with its labels, in inches."""
    one_legend: bool = False
    """Whether the panels share a legend at the top, in place of one each."""


def legend_of(panels: Sequence[Panel]) -> dict[str, Line | Level | Band | Shade | Bars]:
    """The entries of the panels' legend: each label, with a mark that has it."""
    marks = (mark for panel in panels for mark in panel.marks if not isinstance(mark, Text))
    return {mark.label: mark for mark in marks if mark.label}


def marker(x: ArrayLike, y: ArrayLike, label: str) -> Line:
    """A red diamond, for the point that a figure is about."""
    return Line(x, y, label, RED, "none", marker="D", size=6.5)
