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
    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: str = INK
    dash: Dash = "solid"
    width: float = 1.1
    marker: str = ""
    """One of `DISTINCT`'s, or "X"."""
    size: float = 2.6


class Level(NamedTuple):
    """A horizontal line across the panel."""

    y: float
    label: str = ""
    colour: str = GREEN
    dash: Dash = "dashed"


class Band(NamedTuple):
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    colour: str = SKY


class Shade(NamedTuple):
    """A stretch of the x axis."""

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
    x: float
    y: float
    text: str
    box: Literal["none", "above", "left", "right", "plain", "chosen"] = "none"
    """The last two are boxes on the point. With the others it stands clear: by default, above and to the right."""


Mark: TypeAlias = Line | Level | Band | Shade | Bars | Text


@dataclass(frozen=True)
class Panel:
    marks: Sequence[Mark]
    y_label: str = ""
    x_label: str = ""
    """Without one, x is years."""
    title: str = ""
    x_from_zero: bool = False
    y_from_zero: bool = True
    has_axes: bool = True
    x_covers: Sequence[float] = ()
    """Values that the x axis takes in, even if no mark is there."""
    x_names: Sequence[str] = ()
    """Categories at x = 0, 1, 2 and so on, in place of numbers."""
    y_names: Sequence[str] = ()
    """Likewise, from the top down. Only the first panel of a row shows them."""


@dataclass(frozen=True)
class Chart:
    panels: Sequence[Panel]
    columns: int = 1
    panel_height: float = 2.3
    """Inches, with its labels."""
    one_legend: bool = False
    """Whether the panels share a legend at the top, in place of one each."""


def legend_of(panels: Sequence[Panel]) -> dict[str, Line | Level | Band | Shade | Bars]:
    """A mark for each label."""
    marks = (mark for panel in panels for mark in panel.marks if not isinstance(mark, Text))
    return {mark.label: mark for mark in marks if mark.label}


def marker(x: ArrayLike, y: ArrayLike, label: str) -> Line:
    """The point that a figure is about."""
    return Line(x, y, label, RED, "none", marker="D", size=6.5)
