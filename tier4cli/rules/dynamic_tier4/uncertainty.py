"""How far one stock's RBC could be from the best fit's: along the profile of K, and at other values of r."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.plain import plain
from tier4cli.base.series import History
from tier4cli.rules.dynamic_tier4.equations import GREATEST_SIZE, DynamicTier4Equations
from tier4cli.rules.dynamic_tier4.model import ProductionFit
from tier4cli.rules.shared.projection.futures import catch_history

RISE = 1.92
"""The loss of log likelihood at the edge of a 95% range: half that point of chi-squared with one degree of
freedom.
"""
_COARSE_POINTS, _FINE_POINTS = 25, 60
_SMALLEST_SIZE = 0.5
"""The least K on the profile, in reference catches."""


class FittedYear(NamedTuple):
    """One year of the best fit."""

    year: int
    depletion: float
    """B / K at the start of the year."""
    cpue: float
    deviation: float
    """The change in log biomass that growth and catch do not explain."""


class ProfilePoint(NamedTuple):
    """The best fit with K held at one size."""

    unfished_biomass: float
    rise: float
    """How far minus the log likelihood is above that of the best fit of all."""
    rbc: float


class ProfileRange(NamedTuple):
    """The 95% range of a figure along the profile of K."""

    low: float
    high: float | None
    """None where the data set no upper bound."""


class OtherR(NamedTuple):
    """The RBC at one value of r; None if the fit then gives no answer."""

    production_r: float
    rbc: float | None


@dataclass(frozen=True)
class Uncertainty:
    """Dynamic Tier 4's diagnostics, whose fields become `diagnostics` in the JSON."""

    fit: list[FittedYear]
    profile: list[ProfilePoint]
    unfished_range: ProfileRange
    rbc_range: ProfileRange
    rbc_by_r: list[OtherR]
    """The RBC at half, once and twice the stated r."""


def uncertainty_of(rule: DynamicTier4Equations, history: History, best: ProductionFit) -> Uncertainty:
    """Profile K and vary r for one stock. `best` is the fit to its prepared history, and must have no fault."""
    years = zip(
        catch_history(history).years, best.depletion[0], best.cpue[0], best.deviations[0], strict=False
    )
    profile = _profile(rule, history, best)
    unfished, rise, rbc = np.array(profile).T
    sizes, rbcs = _within_rise(unfished, rise), _within_rise(rbc, rise)
    is_bounded = rise[-1] >= RISE
    productivities = [factor * given(rule.production_r) for factor in (0.5, 1, 2)]
    return Uncertainty(
        fit=[FittedYear(*year) for year in years],
        profile=profile,
        unfished_range=ProfileRange(sizes.min(), sizes.max() if is_bounded else None),
        rbc_range=ProfileRange(rbcs.min(), rbcs.max() if is_bounded else None),
        rbc_by_r=[OtherR(r, plain(replace(rule, production_r=r).apply(history).rbc)) for r in productivities],
    )


def _profile(rule: DynamicTier4Equations, history: History, best: ProductionFit) -> list[ProfilePoint]:
    """The profile of K, from the smallest size to the largest.

    A coarse pass over every size finds the stretch that matters, and a fine one follows it.
    """

    def points_of(fit: ProductionFit) -> list[ProfilePoint]:
        advice = rule.advice_from(fit, history)
        points = np.column_stack([advice.unfished_biomass, fit.cost - best.cost[0], advice.rbc])
        return [ProfilePoint(*point) for point in points[np.isfinite(points).all(axis=-1)].tolist()]

    def points_at(sizes: Array) -> list[ProfilePoint]:
        return points_of(rule.model(history, len(sizes)).fit(1 / sizes))

    sizes = np.geomspace(_SMALLEST_SIZE, GREATEST_SIZE, _COARSE_POINTS)
    step = sizes[1] / sizes[0]
    coarse = [*points_of(best), *points_at(sizes)]
    likely_biomasses = np.array([point.unfished_biomass for point in coarse if point.rise <= RISE])
    likely_sizes = likely_biomasses / rule.reference_catch(history)
    fine = np.geomspace(min(likely_sizes) / step, min(max(likely_sizes) * step, GREATEST_SIZE), _FINE_POINTS)
    return sorted([*coarse, *points_at(fine[1:-1])])


def _within_rise(values: Array, rise: Array) -> Array:
    """The values inside the 95% range, with those at which the profile crosses its edges."""
    inside = rise <= RISE
    before = np.flatnonzero(inside[:-1] != inside[1:])
    share = (RISE - rise[before]) / (rise[before + 1] - rise[before])
    return np.concatenate([values[inside], values[before] + share * (values[before + 1] - values[before])])
