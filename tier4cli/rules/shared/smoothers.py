"""The four CPUE smoothers of Campbell et al., and their two measures. A gap stays a gap."""

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import mean, ratio

MOVING_AVERAGE_WEIGHTS = (1.0, 3.0, 5.0)
"""The weights of the moving average, oldest year first (Campbell et al., equation 4)."""
_VARIANCE_RATIOS = (0.1, 10.0)
"""The least and greatest ratio of process to observation variance, in the state-space smoother."""
_TINY = 1e-12
"""Stands in for a divisor of 0."""


def trailing_mean(values: Array, weights: tuple[float, ...]) -> Array:
    """Each year's weighted mean with the years before it. Weights are oldest first, and are rescaled."""
    padding = np.full((*values.shape[:-1], len(weights) - 1), np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(
        np.concatenate([padding, values], -1), len(weights), -1
    )
    return np.where(np.isnan(values), np.nan, mean(windows, weights))


def exponential(values: Array, weight: float) -> Array:
    """Exponential smoothing (Campbell et al., equation 5).

    The level starts at the mean of the first two values, and moves `weight` of the way to each later one.
    """
    smooth = np.full(values.shape, np.nan)
    present = np.flatnonzero(_has_value(values))
    level = values[..., present[:2]].mean(axis=-1)
    for year in present:
        if year > present[0]:
            level = weight * values[..., year] + (1 - weight) * level
        smooth[..., year] = level
    return smooth


def loess(years: Array, values: Array, points: int) -> Array:
    """Each year's value on a line fitted to the nearest `points` years, with tricube weights.

    There are no robustness passes, so the smooth series is linear in the data, and one matrix serves every
    replicate.
    """
    present = _has_value(values)
    offsets = (years[present] - years[present, None]).astype(float)
    reach = np.sort(np.abs(offsets), axis=-1)[:, min(points, len(offsets)) - 1, None]
    weights = (1 - np.minimum(np.abs(offsets) / np.maximum(reach, _TINY), 1) ** 3) ** 3
    weights /= weights.sum(axis=-1, keepdims=True)
    centre = (weights * offsets).sum(axis=-1, keepdims=True)
    variance = (weights * (offsets - centre) ** 2).sum(axis=-1, keepdims=True)
    hat_matrix = weights * (1 - centre * (offsets - centre) / np.maximum(variance, _TINY))
    smooth = np.full(values.shape, np.nan)
    smooth[..., present] = values[..., present] @ hat_matrix.T
    return smooth


def state_space(values: Array, catch: Array) -> Array:
    """A Kalman filter on log CPUE, driven by log catch. The paper leaves the form open; this one is ours.

    True log CPUE changes each year by a + b (log catch - its mean), plus noise, and is seen with error.
    a and b come from least squares on the yearly changes, with b at most 0. The ratio q of process to
    observation variance comes from the residuals' lag-one correlation, which is -1 / (q + 2).
    """
    log_cpue, log_catch = (np.log(np.where(series > 0, series, np.nan)) for series in (values, catch))
    changes = np.diff(log_cpue, axis=-1)
    drift = _fitted_drift(changes, log_catch)
    smooth = _kalman_filter(log_cpue, drift, _variance_ratio(changes - drift))
    return np.where(np.isnan(log_cpue), values, np.exp(smooth))


def _fitted_drift(changes: Array, log_catch: Array) -> Array:
    """Each year's expected change in log CPUE, a + b (log catch - its mean), by least squares with b at most 0."""
    is_gap = np.isnan(changes)
    driver = np.nan_to_num(log_catch - mean(log_catch)[..., None])[..., :-1] + np.zeros_like(changes)
    driver -= np.nan_to_num(mean(np.where(is_gap, np.nan, driver)))[..., None]
    fitted_slope = ratio(mean(driver * changes), mean(np.where(is_gap, np.nan, driver**2)))
    b = np.minimum(np.nan_to_num(fitted_slope), 0.0)
    a = np.nan_to_num(mean(changes))
    return a[..., None] + b[..., None] * driver


def _variance_ratio(residuals: Array) -> Array:
    """The ratio q of process to observation variance, from a lag-one correlation of -1 / (q + 2)."""
    correlation = np.nan_to_num(ratio(mean(residuals[..., 1:] * residuals[..., :-1]), mean(residuals**2)))
    negative_correlation = np.minimum(correlation, -1e-6)  # any other gives the greatest ratio
    return np.clip(-1 / negative_correlation - 2, *_VARIANCE_RATIOS)


def _kalman_filter(observed: Array, drift: Array, variance_ratio: Array) -> Array:
    """The filtered level of a random walk with drift, which starts at the first observation.

    Variances are multiples of the observation variance.
    """
    level, variance = np.full(variance_ratio.shape, np.nan), np.ones(variance_ratio.shape)
    filtered = np.empty(observed.shape)
    for year in range(observed.shape[-1]):
        if year > 0:
            level, variance = level + drift[..., year - 1], variance + variance_ratio
        observation, is_unstarted = observed[..., year], np.isnan(level)
        gain = np.where(np.isnan(observation), 0.0, variance / (variance + 1))
        variance = np.where(is_unstarted, 1.0, variance * (1 - gain))
        level = np.where(is_unstarted, observation, level + gain * np.nan_to_num(observation - level))
        filtered[..., year] = level
    return filtered


def distance(smooth: Array, values: Array) -> Array:
    """How far a smooth series lies from the data: the sum of absolute differences (U1, equation 7a)."""
    return np.nansum(np.abs(smooth - values), axis=-1)


def roughness(smooth: Array) -> Array:
    """How rough a smooth series is: the sum of its absolute second differences (U2, equation 7b)."""
    return np.nansum(np.abs(np.diff(smooth, n=2, axis=-1)), axis=-1)


def _has_value(values: Array) -> Array:
    """Which years have a value in every replicate."""
    return np.asarray(np.isfinite(values).reshape(-1, values.shape[-1]).all(axis=0))
