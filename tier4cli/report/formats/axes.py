"""What a chart's axes and bars are like, wherever it is drawn."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from tier4cli.population import Array
from tier4cli.report.chart import Bars, Panel


def is_of_years(panel: Panel) -> bool:
    return not panel.x_label or "year" in panel.x_label.lower()


def x_ticks(panel: Panel) -> MaxNLocator:
    is_whole = is_of_years(panel)
    return MaxNLocator(6, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1 if is_whole else 2)


def y_ticks(most: int = 5) -> MaxNLocator:
    return MaxNLocator(most, steps=[1, 2, 2.5, 5, 10])


def tick_labels(are_years: bool) -> str:
    """A format for `x`."""
    return "{x:.0f}" if are_years else "{x:z,.10g}"


def outline_of(bars: Bars) -> tuple[Array, Array, Array]:
    """Each bar's two edges, with the bottom and the top at each."""
    x = np.asarray(bars.x, dtype=float)
    half = (x[1] - x[0]) / 2 if len(x) > 1 else 0.5
    bottom, top = (np.repeat(np.broadcast_to(edge, x.shape), 2) for edge in (bars.bottom, bars.top))
    return np.stack([x - half, x + half], axis=-1).ravel(), bottom, top
