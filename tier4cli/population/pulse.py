"""Stocks whose one fleet takes each year's catch in a single pulse.

A harvest rate is then a division, where Baranov's equation needs a search, and that makes these quick enough
to fit. One step serves both the fit and the future. Each row is a stock with parameters of its own.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.population.catch import TRACE
from tier4cli.population.dynamics import Dynamics, Population, State, Year

GREATEST_HARVEST_RATE = 0.85
"""No more than this share of the fishable biomass can be taken in a year."""
LEAST_DEPLETION = 0.001
"""A production stock is not let fall below this, before its deviation."""


class CatchShares(NamedTuple):
    """The shares of all removals that are landed and discarded. The rest goes unreported."""

    landed: float = 1.0
    discarded: float = 0.0


class Pulse(NamedTuple):
    """The biomass and the removals of one year, or of many along a first axis."""

    spawning_biomass: Array
    fishable: Array
    """The biomass that the catch is a share of."""
    indexed: Array
    """The biomass that CPUE follows."""
    removed: Array


class PulseFished(Dynamics, Protocol):
    """What a fit needs of a stock, beyond what a closed loop does."""

    def step(
        self, numbers: Array, error: ArrayLike, removals: ArrayLike, rate: ArrayLike
    ) -> tuple[Array, Pulse]:
        """Next year's numbers, after these removals or this harvest rate, whichever is less."""


def course(stock: PulseFished, errors: Array, removals: Array) -> Pulse:
    """Run a stock from unfished through each year's removals. `errors` is years by rows."""
    numbers, years = stock.equilibrium().numbers, []
    for error, wanted in zip(errors, removals.tolist(), strict=True):
        numbers, year = stock.step(numbers, error, wanted, GREATEST_HARVEST_RATE)
        years.append(year)
    return Pulse(*(np.array(by_year) for by_year in zip(*years, strict=True)))


def _harvest_rate(f: ArrayLike) -> Array:
    """The share of the fishable biomass that a pulse of this F takes."""
    return np.minimum(-np.expm1(np.negative(f)), GREATEST_HARVEST_RATE)


def _removals_and_rate(
    shares: CatchShares, landings: Array | None, f: Array | None
) -> tuple[ArrayLike, ArrayLike]:
    """The fleet's landings or its F, as the removals and the harvest rate of a step."""
    if landings is None:
        return np.inf, _harvest_rate(np.asarray(f)[..., 0])
    return landings[..., 0] / shares.landed, GREATEST_HARVEST_RATE


def _year(pulse: Pulse, shares: CatchShares, spr: Array, present: tuple[Array, ...] = ()) -> Year:
    """A pulse as a closed loop records it, with an axis for its one fleet."""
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
    def _step_constants(self) -> tuple[Array, Array, Array]:
        """1 + r, r / K and the least biomass. They are kept, since a fit takes many thousands of steps."""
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
        growth, crowding, least = self._step_constants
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
        removals, rate = _removals_and_rate(self.shares, landings, f)
        numbers, pulse = self.step(state.numbers, recruitment_error, removals, rate)
        year = _year(pulse, self.shares, np.full(pulse.removed.shape, np.nan))
        return State(numbers, state.per_recruit, pulse.spawning_biomass), year


@dataclass(frozen=True)
class PulsePopulation(Population):
    """An age-structured stock in yearly steps, which is fished at mid-year (Pope's approximation)."""

    shares: CatchShares = CatchShares()  # noqa: RUF009 (a tuple cannot change)

    @classmethod
    def of(cls, population: Population, shares: CatchShares) -> Self:
        """The same fish as `population`, fished in a pulse."""
        schedules = {declared.name: getattr(population, declared.name) for declared in fields(population)}
        return cls(**schedules, shares=shares)

    @cached_property
    def _half_survival(self) -> Array:
        return np.exp(-self.m / 2)

    @cached_property
    def _fishable_weight(self) -> Array:
        """The tonnes that can be caught at mid-year, for each fish alive at the start of the year."""
        return self._half_survival * self.caught_weight[0, 0]

    @cached_property
    def _survival_terms(self) -> tuple[Array, Array]:
        """A year's survival with no fishing, and what it loses for each unit of harvest rate."""
        unfished = np.exp(-self.m)
        return unfished, unfished * self.selectivity[0, 0]

    def mortality(self, rates: Array, step: int) -> Array:
        return self.m - np.log1p(-_harvest_rate(rates) @ self.selectivity[step])

    def step(
        self, numbers: Array, error: ArrayLike, removals: ArrayLike, rate: ArrayLike
    ) -> tuple[Array, Pulse]:
        """The error multiplies recruitment. CPUE follows the fishable biomass at mid-year."""
        numbers = self._aged(numbers, 0.0)
        spawners = numbers @ self.spawning_weight[0]
        numbers[..., 0] = self.recruitment(spawners) * error
        fishable = numbers @ self._fishable_weight + TRACE
        removed = np.minimum(removals, rate * fishable)
        return numbers * self._survival(removed / fishable), Pulse(spawners, fishable, fishable, removed)

    def _survival(self, harvest_rate: Array) -> Array:
        unfished, loss = self._survival_terms
        return unfished - harvest_rate[..., None] * loss

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        removals, rate = _removals_and_rate(self.shares, landings, f)
        numbers, pulse = self.step(state.numbers, recruitment_error, removals, rate)
        alive, survival = self._aged(state.per_recruit, 1.0), self._survival(pulse.removed / pulse.fishable)
        spr = alive @ self.spawning_weight[0] / self.unfished_per_recruit
        before_pulse, after_pulse = numbers / survival * self._half_survival, numbers / self._half_survival
        year = _year(pulse, self.shares, spr, present=((before_pulse + after_pulse) / 2,))
        return State(numbers, alive * survival, pulse.spawning_biomass), year
