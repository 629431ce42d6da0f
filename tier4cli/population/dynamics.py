"""An age- and sex-structured stock, fished by several fleets, in yearly or quarterly steps.

Sexes and ages share one axis of classes, a whole sex at a time. A cohort changes class once a year, when
recruits arrive; its size and weight still change with every step. Any leading axes are replicates.
"""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.population.catch import GREATEST_F, fishing_mortality
from tier4cli.population.recruitment import BevertonHolt, Ricker


@dataclass(frozen=True)
class State:
    """A stock at the start of a year."""

    numbers: Array
    per_recruit: Array
    """The share of each cohort still alive, for the transitional SPR."""
    spawners: Array
    """Spawning biomass at the last spawning."""
    recruited: bool = False
    """Whether this year's recruits are already among the numbers."""

    def repeated(self, count: int) -> "State":
        """This state with `count` replicates. One that has them already is only copied."""
        numbers, alive = (values * np.ones((count, 1)) for values in (self.numbers, self.per_recruit))
        return State(numbers, alive, np.full(count, self.spawners), self.recruited)


@dataclass(frozen=True)
class Year:
    """What happened in a year. Weights are tonnes; `f` and the weights after it are by fleet."""

    spawning_biomass: Array
    spr: Array
    """The transitional spawning potential ratio: spawners per recruit of the living cohorts, over unfished."""
    f: Array
    landings: Array
    discards: Array
    vulnerable_biomass: Array
    """What a fleet could land, at mid-year (Little et al. 2011, equation 4)."""
    present: tuple[Array, ...] = ()
    """The mean numbers in each step, which is what a catch is drawn from."""


class Dynamics(Protocol):
    """What a closed loop needs of a stock."""

    @property
    def unfished_biomass(self) -> Array:
        """The spawning biomass with no fishing, which depletion is a share of."""

    def equilibrium(self, f: ArrayLike = 0.0) -> State:
        """The stock that a constant yearly F by fleet leads to, with no recruitment error."""

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        """Run one year, given each fleet's `landings` or its yearly `f`. The error multiplies recruitment."""


@dataclass(frozen=True)
class Population:
    """A stock's schedules by class, with the equations that advance it (Little et al. 2011)."""

    m: Array
    """Yearly natural mortality, by class."""
    spawning_weight: Array
    """Tonnes of spawners per fish: steps by classes."""
    selectivity: Array
    """The share selected: steps by fleets by classes. The two weights below have the same shape."""
    caught_weight: Array
    """Tonnes per fish, times selectivity."""
    landed_weight: Array
    """The part of `caught_weight` that is kept."""
    recruitment: BevertonHolt | Ricker
    sexes: int = 1
    plus_group: bool = True
    """Whether the oldest class keeps its survivors. Otherwise they die."""
    recruit_step: int = 0
    """The step of the year at whose start recruits arrive, counting from 0."""
    recruit_lag: bool = False
    """Whether recruits come from the spawners of the step before, and not of their own step."""
    spawning_time: float = 0.0
    """The share of its step's mortality that comes before spawning. It needs `recruit_lag`."""
    length_edges: Array | None = None
    landed_lengths: Array | None = None
    """The chance that a fish is in each length class and is landed: steps, fleets, classes, lengths."""

    @property
    def steps(self) -> int:
        return len(self.selectivity)

    @property
    def _spawning_step(self) -> int:
        return (self.recruit_step - self.recruit_lag) % self.steps

    @cached_property
    def unfished_per_recruit(self) -> float:
        """The lifetime spawning biomass of a recruit, with no fishing."""
        return float(self.per_recruit(0.0)[1])

    @cached_property
    def unfished_biomass(self) -> Array:
        return self.equilibrium().spawners

    @cached_property
    def _spawning_weight_once_aged(self) -> Array:
        """The tonnes of spawners that a fish in each class will make once it has moved up a class."""
        return self._aged(np.eye(len(self.m)), 0.0) @ self.spawning_weight[self.recruit_step]

    @cached_property
    def _discarded_weight(self) -> Array:
        return np.maximum(self.caught_weight - self.landed_weight, 0.0)

    @cached_property
    def _vulnerable_weight(self) -> Array:
        """The tonnes that each fleet could land halfway through a step, for each fish alive at its start."""
        return self.landed_weight * np.exp(-self.m / self.steps / 2)

    def sized(self, unfished_biomass: Array | float, steepness: float) -> Self:
        """The same fish, with the Beverton-Holt recruitment that gives this unfished spawning biomass."""
        per_recruit = self.unfished_per_recruit
        return replace(self, recruitment=BevertonHolt(unfished_biomass / per_recruit, per_recruit, steepness))

    def mortality(self, rates: Array, step: int) -> Array:
        """Each class's total mortality in a step, under these yearly rates by fleet."""
        return (self.m + rates @ self.selectivity[step]) / self.steps

    def per_recruit(self, f: ArrayLike) -> tuple[Array, Array]:
        """Under a constant F by fleet: survivors at the start of a year, and spawning biomass, per recruit."""
        rates = np.asarray(f) * np.ones(self.selectivity.shape[1])
        order = [(self.recruit_step + step) % self.steps for step in range(self.steps)]
        z = np.stack([self.mortality(rates, step) for step in order])
        yearly = z.sum(axis=0).reshape(*z.shape[1:-1], self.sexes, -1)
        alive = np.exp(yearly - yearly.cumsum(axis=-1)) / self.sexes
        if self.plus_group:
            alive[..., -1] /= -np.expm1(-yearly[..., -1])
        alive = alive.reshape(z.shape[1:])
        steps_to_spawning = order.index(self._spawning_step)
        spawning = alive * np.exp(
            -z[:steps_to_spawning].sum(axis=0) - self.spawning_time * z[steps_to_spawning]
        )
        at_new_year = alive * np.exp(-z[: self.steps - self.recruit_step].sum(axis=0))
        return at_new_year, spawning @ self.spawning_weight[self._spawning_step]

    def equilibrium(self, f: ArrayLike = 0.0) -> State:
        alive, spawning = self.per_recruit(f)
        recruits = np.asarray(self.recruitment.equilibrium(spawning))
        return State(recruits[..., None] * alive, alive, recruits * spawning)

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        """Run one year, given each fleet's `landings` or its yearly `f`. The error multiplies recruitment."""
        numbers, alive, spawners = state.numbers, state.per_recruit, state.spawners
        m = self.m / self.steps
        rates, landed, discarded, vulnerable, present = [], [], [], [], []
        for step in range(self.steps):
            if step == self.recruit_step and not state.recruited:
                if not self.recruit_lag:
                    spawners = numbers @ self._spawning_weight_once_aged
                numbers = self._aged(numbers, self.recruitment(spawners) * recruitment_error)
                alive = self._aged(alive, 1.0)
            selectivity, landed_weight = self.selectivity[step], self.landed_weight[step]
            if landings is None:
                rate = np.asarray(f) / self.steps
            else:
                greatest = GREATEST_F / self.steps
                rate = fishing_mortality(
                    numbers, landings / self.steps, m, selectivity, landed_weight, greatest
                )
            z = m + rate @ selectivity
            if step == self._spawning_step:
                weight = self.spawning_weight[step]
                if self.spawning_time:
                    weight = weight * np.exp(-self.spawning_time * z)
                spawners = np.vecdot(numbers, weight)
                spr = np.vecdot(alive, weight) / self.unfished_per_recruit
            survival = np.exp(-z)
            mean_numbers = numbers * ((1 - survival) / z)
            present.append(mean_numbers)
            rates.append(rate)
            landed.append(rate * (mean_numbers @ landed_weight.T))
            discarded.append(rate * (mean_numbers @ self._discarded_weight[step].T))
            vulnerable.append(numbers @ self._vulnerable_weight[step].T)
            numbers, alive = numbers * survival, alive * survival
        year = Year(
            spawning_biomass=spawners,
            spr=spr,
            f=reduce(np.add, rates),
            landings=reduce(np.add, landed),
            discards=reduce(np.add, discarded),
            vulnerable_biomass=reduce(np.add, vulnerable) / self.steps,
            present=tuple(present),
        )
        return State(numbers, alive, spawners), year

    def harvest(
        self, numbers: Array, recruitment_error: Array, landings: float
    ) -> tuple[Array, Array, Array]:
        """Run one year for one fleet and yearly steps, without the figures that only a simulation reads.

        Gives next year's numbers, this year's spawning biomass, and the landings that could be taken.
        """
        (selectivity,), (landed_weight,) = self.selectivity, self.landed_weight
        numbers = self._aged(numbers, 0.0)
        spawners = numbers @ self.spawning_weight[0]
        numbers[..., 0] = self.recruitment(spawners) * recruitment_error
        if not landings:
            return numbers * np.exp(-self.m), spawners, np.zeros(len(numbers))
        f = fishing_mortality(numbers, np.array([landings]), self.m, selectivity, landed_weight, GREATEST_F)
        z = self.m + f * selectivity
        dying = numbers * -np.expm1(-z)
        return numbers - dying, spawners, f[:, 0] * ((dying / z) @ landed_weight[0])

    def _aged(self, numbers: Array, recruits: ArrayLike) -> Array:
        """Every cohort a class older, and the recruits shared equally between the sexes."""
        by_sex = numbers.reshape(*numbers.shape[:-1], self.sexes, -1)
        leading = np.broadcast(numbers[..., 0], recruits).shape
        older = np.empty((*leading, *by_sex.shape[-2:]))
        older[..., 0] = np.asarray(recruits)[..., None] / self.sexes
        older[..., 1:] = by_sex[..., :-1]
        if self.plus_group:
            older[..., -1] += by_sex[..., -1]
        return older.reshape(*leading, -1)
