"""The few SVG elements that a chart is made of."""

from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array

LINE_HEIGHT = 1.2
"""The distance between lines of text, as a multiple of the text's size."""
_BASELINE = 0.36
"""How far the baseline is under the middle of a digit, as a share of the text's size."""


class Element(NamedTuple):
    """An SVG element with no children. An attribute whose value is None is left out."""

    tag: str
    attributes: dict[str, Any]
    text: str = ""

    def markup(self) -> str:
        attributes = " ".join(
            f'{name}="{escape(str(value))}"' for name, value in self.attributes.items() if value is not None
        )
        return f"<{self.tag} {attributes}>{escape(text.printable(self.text))}</{self.tag}>"


def words(
    string: str, x: float, y: float, size: float, anchor: str = "start", **attributes: Any
) -> Iterator[Element]:
    """A text element for each line of `string`, with the lines centred vertically on `y`."""
    lines = string.splitlines()
    middle_row = (len(lines) - 1) / 2
    for row, line in enumerate(lines):
        baseline = y + size * (_BASELINE + LINE_HEIGHT * (row - middle_row))
        place = {"x": f"{x:.2f}", "y": f"{baseline:.2f}", "font-size": f"{size:g}", "text-anchor": anchor}
        yield Element("text", place | attributes, line)


def rectangle(left: float, top: float, width: float, height: float, **attributes: Any) -> Element:
    sides = {"x": left, "y": top, "width": width, "height": height}
    return Element("rect", {name: f"{value:.2f}" for name, value in sides.items()} | attributes)


def points(xs: Array, ys: Array) -> list[str]:
    """Each point as a path writes it: 'x y'."""
    return [f"{x:.2f} {y:.2f}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]


def line_through(xs: Array, ys: Array) -> str:
    """The path of a line through the points, which breaks where a value is missing."""
    return "".join(f"M{'L'.join(points(xs[run], ys[run]))}" for run in _known_runs(xs + ys))


def area_between(xs: Array, low: Array, high: Array) -> str:
    """The path around the area from `low` to `high`, which breaks where a value is missing."""
    outlines = (
        points(xs[run], high[run]) + points(xs[run], low[run])[::-1] for run in _known_runs(xs + low + high)
    )
    return "".join(f"M{'L'.join(outline)}Z" for outline in outlines)


def _known_runs(values: Array) -> list[slice]:
    """A slice for each unbroken run of finite values."""
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]
