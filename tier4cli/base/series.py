"""Yearly series. Time is the last axis, any leading axes are free, and NaN is a year with no value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base import text
from tier4cli.base.arrays import Array

TOLERANCE = 1e-9
"""Relative tolerance of every threshold, so that 90 after 100 is a change of 10% and not of 9.999...%."""

EARLIEST_YEAR, LATEST_YEAR = 1800, 2200


class Span(NamedTuple):
    """Consecutive calendar years, both ends included."""

    first: int
    last: int

    @classmethod
    def ending(cls, last: int, length: int) -> "Span":
        return cls(last - length + 1, last)

    @classmethod
    def starting(cls, first: int, length: int) -> "Span":
        return cls(first, first + length - 1)

    @property
    def years(self) -> range:
        return range(self.first, self.last + 1)

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


class Correlation(NamedTuple):
    """The correlation between the errors of a series in different years."""

    years: Array
    matrix: Array

    def root(self, years: Array) -> Array:
        """The square root of the matrix for these years, which gives independent normal draws this correlation."""
        positions = np.searchsorted(self.years, years)
        values, vectors = np.linalg.eigh(self.matrix[np.ix_(positions, positions)])
        return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


@dataclass(frozen=True)
class History:
    """All that a rule may know: series over the same consecutive years, and the advice now in force."""

    years: Array
    series: Mapping[str, Array]
    previous_tac: Array = field(default_factory=lambda: np.array(np.nan))
    previous_rbc: Array = field(default_factory=lambda: np.array(np.nan))
    units: str = "t"
    cpue_correlation: Correlation | None = None
    """The correlation of the index's errors. It is known only for an index that was made from a logbook."""

    def __getitem__(self, name: str) -> Array:
        """A series; one that the stock lacks is all gaps."""
        return self.series[name] if name in self.series else np.full(len(self.years), np.nan)

    def years_with(self, name: str) -> Array:
        """The years in which a series has a value, in any replicate."""
        return self.years[np.isfinite(self[name]).reshape(-1, len(self.years)).any(axis=0)]

    def has(self, name: str) -> bool:
        """Whether a series has a value in any year."""
        return self._is_current(name) or len(self.years_with(name)) > 0

    def latest(self, name: str, length: int = 1) -> Span:
        """The calendar years that end with the last value of a series."""
        years = self.years if self._is_current(name) else self.years_with(name)
        return Span.ending(int(years[-1]), length)

    def _is_current(self, name: str) -> bool:
        """Whether the last year has a value, which spares a simulation the search of every other."""
        return bool(np.isfinite(self[name][..., -1:]).any())

    def window(self, name: str, span: Span) -> Array:
        """A series over a span of calendar years, with gaps where the span lies outside the data."""
        values = self[name]
        start, length = span.first - int(self.years[0]), len(span.years)
        inside = values[..., max(start, 0) : max(start + length, 0)]
        years_before = max(-start, 0)
        window = np.full((*values.shape[:-1], length), np.nan, order="F")  # by year, which is quick to sum
        window[..., years_before : years_before + inside.shape[-1]] = inside
        return window

    def mean(self, name: str, span: Span) -> Array:
        """The mean of a series over those years of a span in which it has a value."""
        return mean(self.window(name, span))

    def newest(self, name: str) -> Array:
        """The last value of a series."""
        return self.window(name, self.latest(name))[..., 0]

    def through(self, year: int) -> "History":
        """This history without the years after `year`."""
        count = year - int(self.years[0]) + 1
        series = {name: values[..., :count] for name, values in self.series.items()}
        return replace(self, years=self.years[:count], series=series)

    def having(self, **series: Array) -> "History":
        """This history with these series added, or put in place of those of the same names."""
        return replace(self, series={**self.series, **series})

    def missing(self, name: str, span: Span) -> list[int]:
        """The years of a span in which one stock's series has no value."""
        return np.array(span.years)[np.isnan(self.window(name, span))].tolist()

    def weight(self, value: SupportsFloat | None, places: int = 2) -> str:
        """A weight in words, with its units."""
        return text.amount(value, self.units, places)


@dataclass(frozen=True)
class LengthSamples:
    """The lengths of the fish sampled in each year.

    If `classed`, they are counts in classes of one width. Otherwise they are counts of single fish at each
    recorded length.
    """

    years: tuple[int, ...]
    lengths: Array
    counts: Array
    """Any leading axes, by years, by lengths."""
    classed: bool
    plus_group: bool = field(default=False, kw_only=True)
    """Whether the last class also holds every longer fish."""


def ratio(top: ArrayLike, bottom: ArrayLike) -> Array:
    """top / bottom, and NaN where bottom is zero."""
    return np.asarray(top) / np.where(np.asarray(bottom) == 0, np.nan, bottom)


def mean(values: Array, weights: ArrayLike = 1.0) -> Array:
    """The weighted mean of the years present; the weights of those years are rescaled to sum to one."""
    present = np.isfinite(values)
    if present.all():  # as it nearly always is in a simulation, where this halves the work
        total_weight = np.multiply(np.ones(values.shape[-1]), weights).sum(axis=-1)
        return ratio(np.multiply(values, weights).sum(axis=-1), total_weight)
    used = np.where(present, weights, 0.0)
    return ratio((np.where(present, values, 0.0) * used).sum(axis=-1), used.sum(axis=-1))


def slope(values: Array) -> Array:
    """The least-squares change per year, through the years present."""
    years = np.where(np.isfinite(values), np.arange(values.shape[-1]), np.nan)
    offsets = years - mean(years)[..., None]
    return ratio(mean(offsets * values), mean(offsets**2))


def above(value: ArrayLike, threshold: ArrayLike) -> Array:
    """Whether a value passes a threshold by more than the tolerance. False if either is unknown."""
    return np.asarray(np.asarray(value) > np.asarray(threshold) + TOLERANCE * np.abs(threshold))


def below(value: ArrayLike, threshold: ArrayLike) -> Array:
    """Whether a value falls short of a threshold by more than the tolerance. False if either is unknown."""
    return np.asarray(np.asarray(value) < np.asarray(threshold) - TOLERANCE * np.abs(threshold))


def hold_within(value: Array, previous: ArrayLike, fall: float | None, rise: float | None) -> Array:
    """A value, held so that it falls or rises by no more than these shares of the previous value.

    A share of None sets no limit, and nor does a previous value that is 0 or unknown.
    """
    base = np.where(np.greater(previous, 0), previous, np.nan)
    low = base * (np.nan if fall is None else 1 - fall)
    high = base * (np.nan if rise is None else 1 + rise)
    return np.where(above(value, high), high, np.where(below(value, low), low, value))
