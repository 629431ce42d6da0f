"""The few SVG elements that a chart is made of."""

from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array

LINE_HEIGHT = 1.2
_BASELINE = 0.36
"""How far the baseline is under the middle of a digit. Both are shares of the size of the text."""


class Element(NamedTuple):
    tag: str
    attributes: dict[str, Any]
    """One that is None is left out."""
    text: str = ""

    def markup(self) -> str:
        given = (
            f'{name}="{escape(str(value))}"' for name, value in self.attributes.items() if value is not None
        )
        return f"<{self.tag} {' '.join(given)}>{escape(text.printable(self.text))}</{self.tag}>"


def words(
    string: str, x: float, y: float, size: float, anchor: str = "start", **attributes: Any
) -> Iterator[Element]:
    """An element for each line, with the middle of them all at `y`."""
    lines = string.splitlines()
    for at, line in enumerate(lines):
        baseline = y + size * (_BASELINE + LINE_HEIGHT * (at - (len(lines) - 1) / 2))
        place = {"x": f"{x:.2f}", "y": f"{baseline:.2f}", "font-size": f"{size:g}", "text-anchor": anchor}
        yield Element("text", place | attributes, line)


def rectangle(left: float, top: float, width: float, height: float, **attributes: Any) -> Element:
    sides = {"x": left, "y": top, "width": width, "height": height}
    return Element("rect", {name: f"{value:.2f}" for name, value in sides.items()} | attributes)


def points(xs: Array, ys: Array) -> list[str]:
    return [f"{x:.2f} {y:.2f}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]


def line_through(xs: Array, ys: Array) -> str:
    """A path, which breaks where there is no value."""
    return "".join(f"M{'L'.join(points(xs[run], ys[run]))}" for run in _known_runs(xs + ys))


def area_between(xs: Array, low: Array, high: Array) -> str:
    """Likewise."""
    outlines = (
        points(xs[run], high[run]) + points(xs[run], low[run])[::-1] for run in _known_runs(xs + low + high)
    )
    return "".join(f"M{'L'.join(outline)}Z" for outline in outlines)


def _known_runs(values: Array) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return map(slice, edges[::2], edges[1::2])
