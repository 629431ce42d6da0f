"""Build a population's schedules at age from growth, maturity and gear described by length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.population.dynamics import Population
from tier4cli.population.growth import LONGEST, age_length_key, logistic, midpoints, von_bertalanffy
from tier4cli.population.recruitment import BevertonHolt

CLASSES_PER_LINF = 50
"""How many length classes lie below Linf, unless a width is stated."""
_SURVIVORS_AT_OLDEST_AGE = 0.01


class Growth(NamedTuple):
    """A von Bertalanffy curve: the asymptotic length, the yearly rate, and the age in years at length 0."""

    linf: float
    k: float
    t0: float = 0.0


class Curve(NamedTuple):
    """A logistic curve, given by the lengths at which it reaches 50% and 95%."""

    l50: float
    l95: float


@dataclass(frozen=True)
class Gear:
    """What a fleet catches, and what it keeps of that: a share of every length, or a curve."""

    selectivity: Curve
    retention: Curve | float = 1.0


@dataclass(frozen=True)
class LifeHistory:
    """All that describes an age-structured stock and its fleets. Rates are yearly, and lengths share one unit."""

    m: float
    steepness: float
    growth: Sequence[Growth]
    """A curve for each sex, females first. Only females count as spawners."""
    cv_length: float
    """The CV of length at age."""
    maturity: Curve
    fleets: Sequence[Gear]
    weight_b: float = 3.0
    weight_a: float = 1e-5
    """Weight in kg is a L^b. With `r0` in thousands, biomass is in tonnes."""
    r0: float = 1.0
    max_age: int | None = None
    """If None, the age that 1% reach unfished (Hordyk et al. 2015, equation 6)."""
    plus_group: bool = True
    first_mature_age: int = 1
    steps: int = 1
    """The time steps in a year. With more than one, recruits arrive halfway through it."""
    class_width: float | None = None

    @property
    def oldest_age(self) -> int:
        return self.max_age or max(2, round(-math.log(_SURVIVORS_AT_OLDEST_AGE) / self.m))


def build(life: LifeHistory) -> Population:
    """The population that has this life history.

    Fish spawn at their size at the start of a step, and are caught at their size halfway through it.
    """
    linf = max(growth.linf for growth in life.growth)
    width = life.class_width or linf / CLASSES_PER_LINF
    edges = width * np.arange(math.ceil(LONGEST * linf / width) + 1)
    lengths = midpoints(edges)
    recruit_step = life.steps // 2
    years_since_recruitment = (np.arange(life.steps) - recruit_step) % life.steps / life.steps
    ages = years_since_recruitment[:, None] + np.arange(life.oldest_age + 1)  # steps by ages

    def key_at(age: Array) -> Array:
        """The age-length key of both sexes: steps by classes by lengths."""
        mean_length = np.concatenate([von_bertalanffy(age, *growth) for growth in life.growth], axis=-1)
        return age_length_key(mean_length, life.cv_length, edges)

    spawning_key, key = key_at(ages), key_at(ages + 0.5 / life.steps)
    weight = life.weight_a * lengths**life.weight_b
    spawns = np.zeros(key.shape[:2], dtype=bool)
    spawns[:, : life.oldest_age + 1] = ages >= life.first_mature_age  # the females' classes come first
    selected = np.array([logistic(lengths, *gear.selectivity) for gear in life.fleets])
    kept = selected * np.array([_retained(lengths, gear) for gear in life.fleets])

    def at_age(by_length: Array) -> Array:
        """From fleets by lengths, to steps by fleets by classes."""
        return np.einsum("skl,fl->sfk", key, by_length)

    population = Population(
        m=np.full(key.shape[1], life.m),
        spawning_weight=spawns * (spawning_key @ (weight * logistic(lengths, *life.maturity))),
        selectivity=at_age(selected),
        caught_weight=at_age(selected * weight),
        landed_weight=at_age(kept * weight),
        recruitment=BevertonHolt(life.r0, 1.0, life.steepness),
        sexes=len(life.growth),
        plus_group=life.plus_group,
        recruit_step=recruit_step,
        recruit_lag=life.steps > 1,
        length_edges=edges,
        landed_lengths=key[:, None] * kept[:, None],
    )
    # The stock-recruit curve needs the unfished spawners per recruit, which only the population can give.
    return replace(
        population, recruitment=BevertonHolt(life.r0, population.unfished_per_recruit, life.steepness)
    )


def _retained(lengths: Array, gear: Gear) -> Array:
    if isinstance(gear.retention, Curve):
        return logistic(lengths, *gear.retention)
    return np.full(len(lengths), gear.retention)
