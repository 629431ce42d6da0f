"""Stocks whose one fleet takes each year's catch in a single pulse.

A harvest rate is then a division, where Baranov's equation needs a search, and that makes these quick enough
to fit. One step serves both the fit and the future. Each row is a stock with parameters of its own.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.population.dynamics import Dynamics, Population, State, Year

GREATEST_HARVEST_RATE = 0.85
LEAST_DEPLETION = 0.001
"""A production stock is not let fall below this, before its deviation."""


class CatchShares(NamedTuple):
    """Of all that is removed. Anything that is neither goes unreported."""

    landed: float = 1.0
    discarded: float = 0.0


class Pulse(NamedTuple):
    """One year, or many along a first axis."""

    spawning_biomass: Array
    fishable: Array
    """What the catch is a share of."""
    indexed: Array
    """What CPUE follows."""
    removed: Array


class PulseFished(Dynamics, Protocol):
    def step(
        self, numbers: Array, error: ArrayLike, removals: ArrayLike, rate: ArrayLike
    ) -> tuple[Array, Pulse]:
        """Next year's numbers, after these removals or this harvest rate, whichever is less."""


def course(stock: PulseFished, errors: Array, removals: Array) -> Pulse:
    """From unfished, through each year's removals. `errors` is years by rows."""
    numbers, years = stock.equilibrium().numbers, []
    for error, wanted in zip(errors, removals.tolist(), strict=True):
        numbers, year = stock.step(numbers, error, wanted, GREATEST_HARVEST_RATE)
        years.append(year)
    return Pulse(*map(np.array, zip(*years, strict=True)))


def _harvest_rate(f: ArrayLike) -> Array:
    return np.minimum(-np.expm1(np.negative(f)), GREATEST_HARVEST_RATE)


def _asked(shares: CatchShares, landings: Array | None, f: Array | None) -> tuple[ArrayLike, ArrayLike]:
    """The fleet's landings or its F, as the removals and the harvest rate of a step."""
    if landings is None:
        return np.inf, _harvest_rate(np.asarray(f)[..., 0])
    return landings[..., 0] / shares.landed, GREATEST_HARVEST_RATE


def _year(pulse: Pulse, shares: CatchShares, spr: Array, present: tuple[Array, ...] = ()) -> Year:
    removed = pulse.removed[..., None]
    return Year(
        spawning_biomass=pulse.spawning_biomass,
        spr=spr,
        f=-np.log1p(-removed / pulse.fishable[..., None]),
        landings=shares.landed * removed,
        discards=shares.discarded * removed,
        vulnerable_biomass=pulse.indexed[..., None],
        present=present,
    )


@dataclass(frozen=True)
class PulseProduction:
    """Schaefer's model, with an error on the whole biomass. Its state holds biomass in place of numbers."""

    r: Array
    capacity: Array
    shares: CatchShares

    @property
    def unfished_biomass(self) -> Array:
        return self.capacity

    @cached_property
    def _constants(self) -> tuple[Array, Array, Array]:
        return 1 + self.r, self.r / self.capacity, LEAST_DEPLETION * self.capacity

    def equilibrium(self, f: ArrayLike = 0.0) -> State:
        rate = _harvest_rate(np.atleast_1d(f)[..., 0])
        biomass = self.capacity * np.maximum(1 - rate / self.r, LEAST_DEPLETION)
        return State(biomass[..., None], np.ones(1), biomass)

    def step(
        self, numbers: Array, error: ArrayLike, removals: ArrayLike, rate: ArrayLike
    ) -> tuple[Array, Pulse]:
        """B' = max(B + r B (1 - B / K) - C, 0.001 K) x error. CPUE follows the mean of B and B'."""
        biomass = numbers[..., 0]
        removed = np.minimum(removals, rate * biomass)
        growth, crowding, least = self._constants
        after = np.maximum(biomass * (growth - crowding * biomass) - removed, least) * error
        return after[..., None], Pulse(biomass, biomass, 0.5 * (biomass + after), removed)

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        numbers, pulse = self.step(state.numbers, recruitment_error, *_asked(self.shares, landings, f))
        year = _year(pulse, self.shares, np.full(pulse.removed.shape, np.nan))
        return State(numbers, state.per_recruit, pulse.spawning_biomass), year


@dataclass(frozen=True)
class PulsePopulation(Population):
    """An age-structured stock in yearly steps, which is fished at mid-year (Pope's approximation)."""

    shares: CatchShares = CatchShares()  # noqa: RUF009 (a tuple cannot change)

    @classmethod
    def of(cls, population: Population, shares: CatchShares) -> Self:
        return cls(**{name: getattr(population, name) for name in population.__match_args__}, shares=shares)

    @cached_property
    def _half_survival(self) -> Array:
        return np.exp(-self.m / 2)

    @cached_property
    def _by_age(self) -> tuple[Array, Array, Array]:
        """Fishable weight at mid-year; survival with no fishing; and its loss for each unit of harvest rate."""
        unfished = np.exp(-self.m)
        return self._half_survival * self.caught_weight[0, 0], unfished, unfished * self.selectivity[0, 0]

    def mortality(self, rates: Array, step: int) -> Array:
        return self.m - np.log1p(-_harvest_rate(rates) @ self.selectivity[step])

    def step(
        self, numbers: Array, error: ArrayLike, removals: ArrayLike, rate: ArrayLike
    ) -> tuple[Array, Pulse]:
        """The error multiplies recruitment. CPUE follows the fishable biomass at mid-year."""
        numbers = self._aged(numbers, 0.0)
        spawners = numbers @ self.spawning_weight[0]
        numbers[..., 0] = self.recruitment(spawners) * error
        fishable = numbers @ self._by_age[0] + 1e-200
        removed = np.minimum(removals, rate * fishable)
        return numbers * self._survival(removed / fishable), Pulse(spawners, fishable, fishable, removed)

    def _survival(self, harvest_rate: Array) -> Array:
        _, unfished, loss = self._by_age
        return unfished - harvest_rate[..., None] * loss

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        numbers, pulse = self.step(state.numbers, recruitment_error, *_asked(self.shares, landings, f))
        alive, survival = self._aged(state.per_recruit, 1.0), self._survival(pulse.removed / pulse.fishable)
        spr = alive @ self.spawning_weight[0] / self.unfished_per_recruit
        present = (numbers / survival * self._half_survival + numbers / self._half_survival) / 2
        year = _year(pulse, self.shares, spr, (present,))
        return State(numbers, alive * survival, pulse.spawning_biomass), year
