"""A Schaefer surplus-production stock with one fleet. Its state holds biomass in place of numbers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.population.catch import GREATEST_F, TRACE
from tier4cli.population.dynamics import State, Year


@dataclass(frozen=True)
class Schaefer:
    """A stock with a yearly intrinsic growth rate `r`, and a carrying `capacity` in tonnes."""

    r: float
    capacity: float

    @property
    def unfished_biomass(self) -> Array:
        return np.array(self.capacity)

    def equilibrium(self, f: ArrayLike = 0.0) -> State:
        """The stock from which this share can be taken every year: B = K (1 - f / r)."""
        biomass = self.capacity * np.maximum(1 - np.asarray(f) * np.ones(1) / self.r, 0.0)
        return State(biomass, np.ones(1), biomass[..., 0])

    def advance(
        self,
        state: State,
        recruitment_error: ArrayLike,
        *,
        landings: Array | None = None,
        f: Array | None = None,
    ) -> tuple[State, Year]:
        """B' = B + recruitment_error r B (1 - B / K) - catch. Here `f` is the share of B that is caught."""
        biomass = state.numbers * np.ones((*np.shape(recruitment_error), 1))
        wanted = np.asarray(f) * biomass if landings is None else landings
        catch = np.minimum(wanted, -np.expm1(-GREATEST_F) * biomass)
        growth = np.asarray(recruitment_error)[..., None] * self.r * biomass * (1 - biomass / self.capacity)
        year = Year(
            spawning_biomass=biomass[..., 0],
            spr=np.full(biomass.shape[:-1], np.nan),
            f=catch / (biomass + TRACE),
            landings=catch,
            discards=np.zeros_like(catch),
            vulnerable_biomass=biomass,
        )
        return State(np.maximum(biomass + growth - catch, 0.0), state.per_recruit, biomass[..., 0]), year
