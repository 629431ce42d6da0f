"""The four CPUE smoothers of Campbell et al., and their two measures. A gap stays a gap."""

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import mean, ratio

MOVING_AVERAGE_WEIGHTS = (1.0, 3.0, 5.0)
"""Oldest first (equation 4)."""
_VARIANCE_RATIOS = (0.1, 10.0)


def trailing_mean(values: Array, weights: tuple[float, ...]) -> Array:
    """Each year's weighted mean with the years before it. Weights are oldest first, and are rescaled."""
    padding = np.full((*values.shape[:-1], len(weights) - 1), np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(
        np.concatenate([padding, values], -1), len(weights), -1
    )
    return np.where(np.isnan(values), np.nan, mean(windows, weights))


def exponential(values: Array, weight: float) -> Array:
    """Equation 5: start from the mean of the first two values, then move `weight` of the way each year."""
    smooth = np.full(values.shape, np.nan)
    present = np.flatnonzero(_present(values))
    level = values[..., present[:2]].mean(axis=-1)
    for year in present:
        if year > present[0]:
            level = weight * values[..., year] + (1 - weight) * level
        smooth[..., year] = level
    return smooth


def loess(x: Array, values: Array, points: int) -> Array:
    """A local line through the nearest points, with tricube weights and no robustness passes."""
    present = _present(values)
    offsets = (x[present] - x[present, None]).astype(float)
    reach = np.sort(np.abs(offsets), axis=-1)[:, min(points, len(offsets)) - 1, None]
    weights = (1 - np.minimum(np.abs(offsets) / np.maximum(reach, 1e-12), 1) ** 3) ** 3
    weights /= weights.sum(axis=-1, keepdims=True)
    centre = (weights * offsets).sum(axis=-1, keepdims=True)
    variance = (weights * (offsets - centre) ** 2).sum(axis=-1, keepdims=True)
    hat = weights * (1 - centre * (offsets - centre) / np.maximum(variance, 1e-12))
    smooth = np.full(values.shape, np.nan)
    smooth[..., present] = values[..., present] @ hat.T
    return smooth


def state_space(values: Array, catch: Array) -> Array:
    """A Kalman filter on log CPUE, driven by log catch. The paper leaves the form open; this one is ours.

    True log CPUE changes each year by a + b (log catch - its mean), plus noise, and is seen with error.
    a and b come from least squares on the yearly changes, with b at most 0. The ratio q of process to
    observation variance comes from the residuals' lag-one correlation, which is -1 / (q + 2).
    """
    seen, effort = (np.log(np.where(series > 0, series, np.nan)) for series in (values, catch))
    changes = np.diff(seen, axis=-1)
    driver = np.nan_to_num(effort - mean(effort)[..., None])[..., :-1] + np.zeros_like(changes)
    driver -= np.nan_to_num(mean(np.where(np.isnan(changes), np.nan, driver)))[..., None]
    response = np.minimum(np.nan_to_num(ratio(mean(driver * changes), mean(driver**2 + 0 * changes))), 0.0)
    drift = np.nan_to_num(mean(changes))[..., None] + response[..., None] * driver
    residuals = changes - drift
    correlation = np.nan_to_num(ratio(mean(residuals[..., 1:] * residuals[..., :-1]), mean(residuals**2)))
    q = np.clip(-1 / np.minimum(correlation, -1e-6) - 2, *_VARIANCE_RATIOS)
    level, variance = np.full(q.shape, np.nan), np.ones(q.shape)
    smooth = np.empty(seen.shape)
    for year in range(seen.shape[-1]):
        if year:
            level, variance = level + drift[..., year - 1], variance + q
        gain = np.where(np.isnan(seen[..., year]), 0.0, variance / (variance + 1))
        variance = np.where(np.isnan(level), 1.0, variance * (1 - gain))
        level = np.where(
            np.isnan(level), seen[..., year], level + gain * np.nan_to_num(seen[..., year] - level)
        )
        smooth[..., year] = level
    return np.where(np.isnan(seen), values, np.exp(smooth))


def distance(smooth: Array, values: Array) -> Array:
    """U1, equation 7a: how far the smooth series lies from the data."""
    return np.nansum(np.abs(smooth - values), axis=-1)


def roughness(smooth: Array) -> Array:
    """U2, equation 7b: the sum of its absolute second differences."""
    return np.nansum(np.abs(np.diff(smooth, n=2, axis=-1)), axis=-1)


def _present(values: Array) -> Array:
    return np.asarray(np.isfinite(values).reshape(-1, values.shape[-1]).all(axis=0))
