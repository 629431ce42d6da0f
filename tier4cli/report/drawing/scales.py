"""The range of each axis of a panel, and its ticks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.report.chart import Band, Bars, Level, Mark, Panel, Shade

Limits = tuple[float, float]
Ticks = list[tuple[float, str]]

_X_MARGIN, _Y_MARGIN = 0.02, 0.06
_PAST_LAST_NAME = 0.6
_ROUNDING = 1e-9


class Scale(NamedTuple):
    """From values between `low` and `high` to places between `start` and `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Array:
        share = (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)


def x_values(panels: Sequence[Panel]) -> Array:
    extents = (_extent(mark)[0] for panel in panels for mark in panel.marks)
    return _known([*extents, *(panel.x_covers for panel in panels)])


def x_limits(panel: Panel, beside: Sequence[Panel] = ()) -> Limits:
    """They take in every mark, of the panels `beside` it too."""
    if not panel.has_axes:
        return 0.0, 1.0
    if panel.x_names:
        return -_PAST_LAST_NAME, len(panel.x_names) - 1 + _PAST_LAST_NAME
    return _around(x_values([panel, *beside]), panel.x_from_zero, _X_MARGIN)


def y_limits(panel: Panel, beside: Sequence[Panel] = ()) -> Limits:
    if not panel.has_axes:
        return 0.0, 1.0
    if panel.y_names:
        return len(panel.y_names) - 1 + _PAST_LAST_NAME, -_PAST_LAST_NAME
    values = _known([_extent(mark)[1] for one in (panel, *beside) for mark in one.marks])
    return _around(values, panel.y_from_zero, _Y_MARGIN)


def x_ticks(panel: Panel, limits: Limits) -> Ticks:
    if panel.x_names:
        return list(enumerate(panel.x_names))
    if not panel.x_label or "year" in panel.x_label.lower():
        return _ticks(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1), limits, "z.0f")
    return _ticks(MaxNLocator(6, steps=[1, 2, 5, 10]), limits)


def y_ticks(limits: Limits, most: int) -> Ticks:
    return _ticks(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]), limits)


def outline_of(bars: Bars) -> tuple[Array, Array, Array]:
    """Each bar's two edges, with the bottom and the top at each."""
    x = np.asarray(bars.x, dtype=float)
    half = (x[1] - x[0]) / 2 if len(x) > 1 else 0.5
    bottom, top = (np.repeat(np.broadcast_to(edge, x.shape), 2) for edge in (bars.bottom, bars.top))
    return np.stack([x - half, x + half], axis=-1).ravel(), bottom, top


def _extent(mark: Mark) -> tuple[ArrayLike, ArrayLike]:
    match mark:
        case Level():
            return [], mark.y
        case Shade():
            return [mark.first, mark.last], []
        case Band():
            return mark.x, np.append(mark.low, mark.high)
        case Bars():
            edges, bottom, top = outline_of(mark)
            return edges, np.append(bottom, top)
    return mark.x, mark.y


def _known(extents: Sequence[ArrayLike]) -> Array:
    values = np.concatenate([[], *(np.ravel(np.asarray(extent, dtype=float)) for extent in extents)])
    known: Array = values[np.isfinite(values)]
    return known if known.size else np.zeros(1)


def _around(values: Array, from_zero: bool, margin: float) -> Limits:
    low, high = float(values.min()), float(values.max())
    if from_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    room = 1.0 if math.isclose(low, high, rel_tol=_ROUNDING) else margin * (high - low)
    return 0.0 if from_zero and low > -_ROUNDING * room else low - room, high + room


def _ticks(locator: MaxNLocator, limits: Limits, style: str = "z,.10g") -> Ticks:
    low, high = limits
    places = 9 - math.floor(math.log10(high - low))  # or zero may be written as 5.6e-17
    values = (round(float(value), places) for value in locator.tick_values(low, high))
    return [(value, format(value, style).replace("-", "−")) for value in values if low <= value <= high]
