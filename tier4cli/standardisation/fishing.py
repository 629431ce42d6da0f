"""How the fishing changed from year to year, and what each zone alone says of the index."""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.series import ratio
from tier4cli.standardisation.records import Factor, Records

SMALL_SHOT_KG = 30
FEWEST_RECORDS, FEWEST_VESSELS = 30, 3
"""A year with fewer than either draws a warning. A zone with fewer is not shown by itself."""
FEWEST_IN_CELL = 10
"""A zone has no implied index in a year with fewer positive catches."""
_MOST_ZONES = 6
_DEPTH_QUANTILES = (0.1, 0.5, 0.9)


class Turnover(NamedTuple):
    """The share of each year's records that came from the vessels of the first year, and of the last."""

    of_first_fleet: Array
    of_last_fleet: Array


class Depths(NamedTuple):
    """The 10th, 50th and 90th percentiles of each year's depths, each as the shallow end of its class."""

    shallow: Array
    median: Array
    deep: Array


class Zone(NamedTuple):
    """One zone's part in each year's fishing."""

    name: str
    """The heading and the label, as in Zone 10."""
    share: Array
    """Its share of each year's records."""
    implied: Array
    """The year's effect plus the mean residual of that year and zone, on the scale of `FishingHistory.year_effect`."""


class FishingHistory(NamedTuple):
    """The records that were fitted, by year. A part is None or empty if the logbook does not have its column."""

    years: Array
    catch: Array
    small_share: Array
    """The share of the catch from shots of `SMALL_SHOT_KG` or less, if the catch is in tonnes."""
    turnover: Turnover | None
    depths: Depths | None
    zones: tuple[Zone, ...]
    """The zones with the most records."""
    year_effect: Array
    """The index of all zones together, in the model that gave their implied indices. Its mean is 1."""


def described(records: Records, year_effect: Array, residuals: Array) -> FishingHistory:
    """Summarise the records by year. `residuals` are those of the log catch rates that are positive."""
    year, by_role = records.year, {term.role: term for term in reversed(records.terms)}
    is_small = records.catch <= SMALL_SHOT_KG / 1000 * (1 + 1e-9)  # converting to tonnes rounds
    catch = np.bincount(year.codes, records.catch)
    return FishingHistory(
        years=year.labels,
        catch=catch,
        small_share=ratio(np.bincount(year.codes, records.catch * is_small), catch),
        turnover=_turnover(year, records.vessel) if records.vessel else None,
        depths=_depths(year, by_role["depth"]) if "depth" in by_role else None,
        zones=_zones(records, by_role["zone"], year_effect, residuals) if "zone" in by_role else (),
        year_effect=year_effect,
    )


def _totals(rows: Factor, columns: Factor, values: Array | None = None) -> Array:
    """Return the count of the records, or the sum of their values, for each pair of two factors' levels."""
    cells = rows.codes * columns.size + columns.codes
    return np.bincount(cells, values, rows.size * columns.size).reshape(rows.size, columns.size)


def _turnover(year: Factor, vessel: Factor) -> Turnover | None:
    """Return None if either fleet is so small that its share would tell of one vessel's fishing."""
    counts = _totals(year, vessel)
    fleets = counts[[0, -1]] > 0
    if fleets.sum(axis=1).min() < FEWEST_VESSELS:
        return None
    return Turnover(*(counts @ fleet / counts.sum(axis=1) for fleet in fleets))


def _depths(year: Factor, depth: Factor) -> Depths:
    no_deeper, edges = _totals(year, depth).cumsum(axis=1), depth.labels.astype(float)
    shares = no_deeper / no_deeper[:, -1:]
    return Depths(*(edges[(shares >= quantile).argmax(axis=1)] for quantile in _DEPTH_QUANTILES))


def _zones(records: Records, zone: Factor, year_effect: Array, residuals: Array) -> tuple[Zone, ...]:
    counts, is_caught = _totals(zone, records.year), records.catch > 0
    is_shown = counts.sum(axis=1) >= FEWEST_RECORDS
    if records.vessel:
        is_shown &= (_totals(zone, records.vessel) > 0).sum(axis=1) >= FEWEST_VESSELS
    largest = [level for level in np.argsort(-counts.sum(axis=1), kind="stable") if is_shown[level]]
    of_every_record = np.zeros(len(records))
    of_every_record[is_caught] = residuals
    caught = _totals(zone, records.year, is_caught)
    means = ratio(_totals(zone, records.year, of_every_record), caught)
    implied = np.where(caught >= FEWEST_IN_CELL, year_effect * np.exp(means), np.nan)
    return tuple(
        Zone(f"{zone.name} {zone.labels[level]}", counts[level] / counts.sum(axis=0), implied[level])
        for level in sorted(largest[:_MOST_ZONES])
    )
