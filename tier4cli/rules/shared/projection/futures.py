"""A stock run from unfished through its removals, and then onwards, with random recruitment throughout.

Every trial catch meets the same draws, so that trials differ only in the catch.
"""

from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.series import History, Span
from tier4cli.population.catch import SUPPLIED
from tier4cli.population.life_history import build
from tier4cli.population.recruitment import lognormal
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.biomass import UnfishedBiomass
from tier4cli.rules.shared.sources import APOSTOLAKI

_BATCH = 500
"""How many draws are run together: enough to hide numpy's overheads, few enough to stay in the cache."""


class ProjectionSettings(UnfishedBiomass, BiologySettings):
    """The stock that is projected, how it is projected, and the risk that is allowed."""

    projection_years: int = setting(
        20, "How far ahead to project. For ccamlr the default is 35; krill use 20.", APOSTOLAKI, ge=2, le=100
    )
    biomass_floor: float = setting(
        0.2, "Spawning biomass should stay above this share of its unfished median.", APOSTOLAKI, gt=0, lt=1
    )
    risk: float = setting(0.1, "The greatest chance allowed of ever going under it.", APOSTOLAKI, ge=0, lt=1)
    projection_draws: int = setting(1000, "How many futures are projected.", ge=100, le=100_000)
    projection_seed: int = setting(1, "The seed of their random recruitment.", ge=0)


class Paths(NamedTuple):
    """The course of the stock in each random draw."""

    depletion: Array
    """Draws by years: spawning biomass at the start of each, over its unfished median."""
    supplied: Array
    """Whether each draw could supply every catch."""


def catch_history(history: History) -> Span:
    """The years from the first with removals to the last."""
    years = history.years_with("removals")
    return Span(int(years[0]), int(years[-1]))


class Futures:
    """One stock's random draws, run to the end of its data and ready to be projected under any catch."""

    def __init__(self, history: History, settings: ProjectionSettings, settling: int | None = None) -> None:
        """Run the stock from unfished through its removals.

        The unfished stock first has `settling` years of random recruitment: by default, one for each age.
        """
        self._floor, self.draws = settings.biomass_floor, settings.projection_draws
        self._stock = build(settings.life_history()).sized(
            given(settings.unfished_biomass), given(settings.steepness)
        )
        removals = history.window("removals", catch_history(history))
        settling = settling or len(self._stock.m)
        years = settling + len(removals) + settings.projection_years + 1
        normal = np.random.default_rng(settings.projection_seed).standard_normal((years, self.draws))
        errors = lognormal(normal, given(settings.sigma_r))
        settling_errors, past_errors, self._future_errors = np.split(
            errors, [settling, settling + len(removals)]
        )
        unfished = self._stock.equilibrium().numbers * np.ones((self.draws, 1))
        unfished, biomass, _ = self._advance(unfished, settling_errors, np.zeros(settling))
        self.unfished_median = float(np.median(biomass[:, -1]))
        self._numbers, biomass, supplied = self._advance(unfished, past_errors, removals)
        self.past = Paths(biomass / self.unfished_median, supplied)

    def ahead(self, next_catch: float, later_catch: float, draws: Array | slice = slice(None)) -> Paths:
        """Project the chosen draws under one catch next year, and another in every later year.

        The paths run from the start of next year to the end of the last of the `projection_years`.
        """
        catches = np.full(len(self._future_errors), later_catch, dtype=float)
        catches[0], catches[-1] = next_catch, 0.0  # the extra year only gives the biomass at the end
        _, biomass, supplied = self._advance(self._numbers[draws], self._future_errors[:, draws], catches)
        return Paths(biomass / self.unfished_median, supplied)

    def breaches(self, paths: Paths) -> Array:
        """Whether each draw fails to supply its catches, or goes under the floor in a year that they affect."""
        return ~paths.supplied | (paths.depletion[:, 1:].min(axis=-1) < self._floor)

    def _advance(self, numbers: Array, errors: Array, catches: Array) -> tuple[Array, Array, Array]:
        """Take a catch each year from draws that start with these numbers at age.

        Returns the numbers at the end, each year's spawning biomass, and whether each draw supplied every catch.
        """
        numbers, biomass = numbers.copy(), np.empty((len(numbers), len(catches)))
        supplied = np.ones(len(numbers), dtype=bool)
        for start in range(0, len(numbers), _BATCH):
            batch = slice(start, start + _BATCH)
            for year, catch in enumerate(catches):
                stepped = self._stock.harvest(numbers[batch], errors[year, batch], catch)
                numbers[batch], biomass[batch, year], landed = stepped
                supplied[batch] &= landed >= SUPPLIED * catch
        return numbers, biomass, supplied
