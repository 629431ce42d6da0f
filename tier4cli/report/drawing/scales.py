"""The range of each axis of a panel, and its ticks."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.report.chart import Band, Bars, Level, Mark, Panel, Shade

Limits = tuple[float, float]
Ticks = Sequence[tuple[float, str]]
"""Each tick's value and its label."""

_X_MARGIN, _Y_MARGIN = 0.02, 0.06
"""The room beyond the marks at each end of an axis, as a share of their range."""
_PAST_LAST_NAME = 0.6
"""The room at each end of an axis of categories, which are 1 apart."""
_MOST_X_INTERVALS = 6
_ROUNDING = 1e-9
_REMEMBERED_AXES = 256
"""An axis's ticks are slow to choose, and are needed for its margin, for the page and for a phone."""


class Scale(NamedTuple):
    """A linear map from values between `low` and `high` to places in a picture between `start` and `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Array:
        share = (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)


def x_values(panels: Sequence[Panel]) -> Array:
    """Every finite x that the panels' x axes must take in."""
    extents = (_extent(mark)[0] for panel in panels for mark in panel.marks)
    return _finite_values([*extents, *(panel.x_covers for panel in panels)])


def _y_values(panels: Sequence[Panel]) -> Array:
    return _finite_values([_extent(mark)[1] for panel in panels for mark in panel.marks])


def x_limits(panel: Panel, beside: Sequence[Panel] = ()) -> Limits:
    """The values at the left and the right of a panel. They also take in the marks of the panels `beside` it."""
    if not panel.has_axes:
        return 0.0, 1.0
    if panel.x_names:
        return -_PAST_LAST_NAME, len(panel.x_names) - 1 + _PAST_LAST_NAME
    return _limits_around(x_values([panel, *beside]), panel.x_from_zero, _X_MARGIN)


def y_limits(panel: Panel, beside: Sequence[Panel] = ()) -> Limits:
    """The values at the bottom and the top of a panel. They also take in the marks of the panels `beside` it."""
    if not panel.has_axes:
        return 0.0, 1.0
    if panel.y_names:
        return len(panel.y_names) - 1 + _PAST_LAST_NAME, -_PAST_LAST_NAME
    return _limits_around(_y_values([panel, *beside]), panel.y_from_zero, _Y_MARGIN)


def x_ticks(panel: Panel, limits: Limits) -> Ticks:
    """The ticks of the x axis: categories, whole years, or round numbers."""
    if panel.x_names:
        return list(enumerate(panel.x_names))
    return _x_ticks(limits, is_years=not panel.x_label or panel.x_is_years)


@lru_cache(_REMEMBERED_AXES)
def _x_ticks(limits: Limits, *, is_years: bool) -> Ticks:
    if is_years:
        whole_years = MaxNLocator(_MOST_X_INTERVALS, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        return _ticks(whole_years, limits, "z.0f")
    return _ticks(MaxNLocator(_MOST_X_INTERVALS, steps=[1, 2, 5, 10]), limits)


@lru_cache(_REMEMBERED_AXES)
def y_ticks(limits: Limits, most: int) -> Ticks:
    """Ticks at round numbers, which cut the y axis into no more than `most` intervals."""
    return _ticks(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]), limits)


def outline_of(bars: Bars) -> tuple[Array, Array, Array]:
    """Bars as a band: the x of each bar's two edges, and the bottom and the top at each edge."""
    x = np.asarray(bars.x, dtype=float)
    half_width = (x[1] - x[0]) / 2 if len(x) > 1 else 0.5
    bottom, top = (np.repeat(np.broadcast_to(edge, x.shape), 2) for edge in (bars.bottom, bars.top))
    return np.stack([x - half_width, x + half_width], axis=-1).ravel(), bottom, top


def _extent(mark: Mark) -> tuple[ArrayLike, ArrayLike]:
    """The x values and the y values that a mark reaches."""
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


def _finite_values(extents: Sequence[ArrayLike]) -> Array:
    """The finite values of all the extents in one array, or a single 0 if there are none."""
    values = np.concatenate([[], *(np.ravel(np.asarray(extent, dtype=float)) for extent in extents)])
    known: Array = values[np.isfinite(values)]
    return known if known.size else np.zeros(1)


def _limits_around(values: Array, from_zero: bool, margin: float) -> Limits:
    """Limits that take in the values with a margin. An axis `from_zero` has none below 0, unless a value is."""
    low, high = float(values.min()), float(values.max())
    if from_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    room = 1.0 if math.isclose(low, high, rel_tol=_ROUNDING) else margin * (high - low)
    if from_zero and low > -_ROUNDING * room:
        return 0.0, high + room
    return low - room, high + room


def _ticks(locator: MaxNLocator, limits: Limits, style: str = "z,.10g") -> Ticks:
    low, high = limits
    places = 9 - math.floor(math.log10(high - low))  # or zero may be written as 5.6e-17
    values = (round(float(value), places) for value in locator.tick_values(low, high))
    return [(value, format(value, style).replace("-", "−")) for value in values if low <= value <= high]
