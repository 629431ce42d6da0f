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
"""Half the 95% point of chi-squared, with one degree of freedom."""
_COARSE_POINTS, _FINE_POINTS = 25, 60
_SMALLEST_SIZE = 0.5
"""Of K on the profile, in reference catches."""


class FittedYear(NamedTuple):
    year: int
    depletion: float
    """At its start."""
    cpue: float
    deviation: float
    """Of log biomass, from what growth and catch explain."""


class ProfilePoint(NamedTuple):
    unfished_biomass: float
    rise: float
    """Of minus the log likelihood, over its least."""
    rbc: float


class ProfileRange(NamedTuple):
    low: float
    high: float | None
    """None where the data set no upper bound."""


class OtherR(NamedTuple):
    production_r: float
    rbc: float | None


@dataclass(frozen=True)
class Uncertainty:
    fit: list[FittedYear]
    profile: list[ProfilePoint]
    unfished_range: ProfileRange
    rbc_range: ProfileRange
    rbc_by_r: list[OtherR]
    """At half, once and twice the stated r."""


def uncertainty_of(rule: DynamicTier4Equations, history: History, best: ProductionFit) -> Uncertainty:
    """`best` is a sound fit to this one stock."""
    years = zip(
        catch_history(history).years, best.depletion[0], best.cpue[0], best.deviations[0], strict=False
    )
    profile = _profile(rule, history, best)
    unfished, rise, rbc = np.array(profile).T
    sizes, rbcs = _within_rise(unfished, rise), _within_rise(rbc, rise)
    is_bounded = rise[-1] >= RISE
    rates = [factor * given(rule.production_r) for factor in (0.5, 1, 2)]
    return Uncertainty(
        fit=[FittedYear(*year) for year in years],
        profile=profile,
        unfished_range=ProfileRange(sizes.min(), sizes.max() if is_bounded else None),
        rbc_range=ProfileRange(rbcs.min(), rbcs.max() if is_bounded else None),
        rbc_by_r=[OtherR(r, plain(replace(rule, production_r=r).apply(history).rbc)) for r in rates],
    )


def _profile(rule: DynamicTier4Equations, history: History, best: ProductionFit) -> list[ProfilePoint]:
    """A coarse pass over every size finds the stretch that matters, and a fine one follows it."""

    def points_of(fit: ProductionFit) -> list[ProfilePoint]:
        advice = rule.advice_from(fit, history)
        points = np.column_stack([advice.unfished_biomass, fit.cost - best.cost[0], advice.rbc])
        return [ProfilePoint(*point) for point in points[np.isfinite(points).all(axis=-1)].tolist()]

    def at(sizes: Array) -> list[ProfilePoint]:
        return points_of(rule.model(history, len(sizes)).fit(1 / sizes))

    sizes = np.geomspace(_SMALLEST_SIZE, GREATEST_SIZE, _COARSE_POINTS)
    coarse, step = [*points_of(best), *at(sizes)], sizes[1] / sizes[0]
    likely = [point.unfished_biomass for point in coarse if point.rise <= RISE] / rule.reference_catch(
        history
    )
    fine = np.geomspace(min(likely) / step, min(max(likely) * step, GREATEST_SIZE), _FINE_POINTS)
    return sorted([*coarse, *at(fine[1:-1])])


def _within_rise(values: Array, rise: Array) -> Array:
    """The values inside the 95% range, with those at which the profile crosses its edges."""
    inside = rise <= RISE
    before = np.flatnonzero(inside[:-1] != inside[1:])
    share = (RISE - rise[before]) / (rise[before + 1] - rise[before])
    return np.concatenate([values[inside], values[before] + share * (values[before + 1] - values[before])])
