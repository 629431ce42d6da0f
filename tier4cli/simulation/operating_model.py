"""The operating model: the true stock of a simulation, and what has happened to it so far."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.base.series import History
from tier4cli.model.stock import CPUE_SERIES, SIZE_CLASSES
from tier4cli.population.catch import GREATEST_F, SUPPLIED, TRACE
from tier4cli.population.dynamics import Dynamics, Population, State, Year
from tier4cli.population.life_history import Curve
from tier4cli.population.search import largest_passing

SHARING_YEARS = 5
"""The TAC is shared among fleets by their landings in this many years (Little et al. 2011)."""
_CLASS_EDGES = np.array([0.0, 0.25, 0.75, 1.0])
"""The size classes, as shares of an unfished stock's catch in numbers."""


@dataclass(frozen=True)
class OperatingModel:
    """A stock at the start of a simulation, with its past and the way that its indices follow it."""

    population: Dynamics
    first_year: int
    past: Sequence[Year]
    """The years whose fishing and recruitment are settled."""
    state: State
    """The stock at the end of the settled years."""
    lead_in: Sequence[Array] = ()
    """Each fleet's F in any further years before management begins. Their recruitment is random."""
    deviation_sd: float | None = None
    """The SD of log recruitment, or of log biomass in a fitted production model. If None, `sigma_r` is used."""
    innovations: Array = field(default_factory=lambda: np.zeros(0))
    """The standard normal draws behind any fitted past, with which the future's are correlated."""
    corrects_bias: bool = True
    """Whether recruitment's mean, and not its median, lies on the stock-recruit curve."""
    surveys_spawners: bool = False
    """Whether the index follows spawning biomass, and not what the leading fleet can land."""
    selectivity: Curve | None = None
    """The true selectivity by length, where one curve describes the whole catch."""
    observed: History | None = None
    """A real stock's data for the past years. The rule sees these in place of simulated ones."""
    catchability: Mapping[str, Array] = field(default_factory=dict)
    """For each series, the factor that puts the simulated one on the scale of the observed one."""
    cpue_power: float = 1.0
    cpue_creep: float = 0.0
    state_catch: float = 0.0
    """The State catch, which is landed every year on top of the TAC."""

    def of(self, replicates: Sequence[int]) -> "OperatingModel":
        """The model of these replicates. Only a fitted model has a different stock for each."""
        return self

    @property
    def years_before(self) -> int:
        """How many years come before the first that is managed."""
        return len(self.past) + len(self.lead_in)

    @property
    def first_managed_year(self) -> int:
        return self.first_year + self.years_before

    @property
    def last_f(self) -> Array:
        """Each fleet's F in the last year before management."""
        return self.lead_in[-1] if len(self.lead_in) else self.past[-1].f

    @cached_property
    def shares(self) -> Array:
        """Each fleet's share of the TAC. In the years of a lead-in, its F stands in for its landings."""
        recent = [*(year.landings for year in self.past), *self.lead_in][-SHARING_YEARS:]
        total = np.nansum(np.vstack(recent), axis=0)
        return total / total.sum() if total.any() else np.full(len(total), 1 / len(total))

    @cached_property
    def leading_fleet(self) -> int:
        """The position of the fleet with the greatest share, whose CPUE and lengths are the ones observed."""
        return int(self.shares.argmax())

    @cached_property
    def _unfished(self) -> Year:
        _, year = self.population.advance(self.population.equilibrium(), 1.0, f=np.zeros_like(self.shares))
        return year

    @property
    def length_edges(self) -> Array | None:
        """The edges of the length classes, or None for a stock that has no lengths to sample."""
        return self.population.length_edges if isinstance(self.population, Population) else None

    def lengths(self, year: Year) -> Array:
        """The fish in each length class that the leading fleet lands for a unit of effort."""
        if not isinstance(self.population, Population) or self.population.landed_lengths is None:
            raise ValueError("this stock has no lengths")
        key_by_step = self.population.landed_lengths[:, self.leading_fleet]
        return np.sum([fish @ key for fish, key in zip(year.present, key_by_step, strict=True)], axis=0)

    @cached_property
    def _size_classes(self) -> Array:
        """The share of each length class that is in each size class: size classes by length classes.

        A length class on a boundary is split between the two size classes.
        """
        fish = np.atleast_2d(self.lengths(self._unfished))[0] + TRACE  # replicates differ only in scale
        cumulative = fish.cumsum()
        boundaries = _CLASS_EDGES[:, None] * cumulative[-1]
        share_under = np.clip((boundaries - cumulative) / fish + 1, 0, 1)
        share_under[0], share_under[-1] = 0.0, 1.0
        return np.diff(share_under, axis=0)

    def _abundance(self, name: str, year: Year) -> Array:
        """The part of the stock that an index follows."""
        if name in SIZE_CLASSES:
            return self.lengths(year) @ self._size_classes[SIZE_CLASSES.index(name)]
        if self.surveys_spawners:
            return year.spawning_biomass
        return year.vulnerable_biomass[..., self.leading_fleet]

    def index(self, name: str, year: Year) -> Array:
        """A series' value with no error. CPUE is 1 in an unfished stock, and biomass is that of both sexes."""
        if name == "biomass":
            sexes = self.population.sexes if isinstance(self.population, Population) else 1
            return year.spawning_biomass * sexes
        if name == "proportion_old":
            return self._abundance("cpue_old", year) / (self.lengths(year).sum(axis=-1) + TRACE)
        return (self._abundance(name, year) / self._abundance(name, self._unfished)) ** self.cpue_power

    def expected(self, name: str, year: Year, position: int) -> Array:
        """An index with no error, in the units of the stock's own data, `position` years after the first year."""
        creep = (1 + self.cpue_creep) ** position if name in CPUE_SERIES else 1.0
        return self.index(name, year) * self.catchability.get(name, 1.0) * creep

    def cpue_at(self, depletion: float) -> Array:
        """The index of a stock that steady fishing holds at this depletion, with the fleets in their shares."""
        stock = self.population
        if self.surveys_spawners:
            return np.array(depletion)

        def is_above(f: Array) -> Array:
            return (
                stock.equilibrium(f[..., None] * self.shares).spawners >= depletion * stock.unfished_biomass
            )

        no_fishing = np.zeros(np.shape(stock.unfished_biomass))
        f = largest_passing(is_above, no_fishing, GREATEST_F / self.shares.max(), trials=3, rounds=14)
        by_fleet = f[..., None] * self.shares
        _, year = stock.advance(stock.equilibrium(by_fleet), 1.0, f=by_fleet)
        return self.index("cpue", year)

    def parameters(self, year: Year) -> dict[str, Array]:
        """The true values of what a rule may estimate from a year's lengths."""
        true = {"spr": year.spr}
        if isinstance(self.population, Population):
            true["f_m"] = year.f.sum(axis=-1) / self.population.m.mean()
        if self.selectivity:
            true |= {"sl50": np.array(self.selectivity.l50), "sl95": np.array(self.selectivity.l95)}
        return true


def run_through(
    population: Dynamics, state: State, landings: Iterable[Array], recruitment_error: Iterable[ArrayLike]
) -> tuple[State, list[Year]]:
    """Take each year's landings in turn. Gives the stock at the end, and what happened in each year."""
    years = []
    for wanted, multiplier in zip(landings, recruitment_error, strict=True):
        state, year = population.advance(state, multiplier, landings=wanted)
        years.append(year)
    return state, years


def first_shortfall(years: Sequence[Year], landings: Array) -> int | None:
    """The position of the first year whose landings the stock could not supply, or None."""
    short = (np.array([year.landings for year in years]) < SUPPLIED * landings).any(axis=-1)
    return int(short.argmax()) if short.any() else None
