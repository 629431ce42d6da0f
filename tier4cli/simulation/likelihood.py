"""How well a possible past agrees with a real stock's catches, its CPUE and the assumed reference depletion.

Every unknown is standard normal before the data: the stock's size, a production stock's r, and a deviation
for each year.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tier4cli.advice.tac.steps import project
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History, Span, mean
from tier4cli.model.settings import Settings
from tier4cli.model.settings.groups import ConditioningSettings
from tier4cli.population import life_history
from tier4cli.population.least_squares import Residuals
from tier4cli.population.pulse import CatchShares, PulseFished, PulsePopulation, PulseProduction, course
from tier4cli.population.recruitment import autocorrelated, log_spread, lognormal
from tier4cli.rules.shared.reference import discard_factor
from tier4cli.simulation.observation import DEFAULT_CV

# These are our choices. The report gives each.
PRIOR_YEARS = 20
"""The stock is unfished this long before the data, and `prior_catch` is taken from then on."""
LOG_SIZE, LOG_SIZE_SD = 2.5, 1.0
"""The prior's mean and SD for the logarithm of unfished biomass over the largest removals."""
USUAL_R, R_PER_F_MSY, R_PER_M, LOG_R_SD = 0.3, 2.0, 1.74, 0.5
"""The prior for a production stock's r: its median by default, from f_msy and from m; and its log-scale SD."""
REFERENCE_SD = 0.05
"""The log-scale SD with which mean depletion in the reference years is held to the scenario's."""
HIGH_HARVEST_RATE, HARVEST_RATE_SD = 0.7, 0.05
"""A harvest rate above the first is penalised, as a normal residual with the second for its SD."""

_FIRST_YEARS = 5
_GREATEST_EXCESS_RATE = 1e6
"""Keeps the penalty on a collapsed stock finite."""


def prior_catch(observed: History, settings: Settings) -> float:
    """The yearly removals before the data begin: as stated, or else the mean of the first five years' removals."""
    if settings.simulation.prior_catch is not None:
        return settings.simulation.prior_catch
    removals = observed["removals"]
    return float(removals[np.isfinite(removals)][:_FIRST_YEARS].mean())


def discard_rate(observed: History) -> float:
    """The share of reported removals that is discarded in every simulated year."""
    return float(np.nan_to_num(project(observed).discard_rate))


def central_r(assumed: ConditioningSettings) -> float:
    """The median of r's prior."""
    if assumed.f_msy is not None:
        return R_PER_F_MSY * assumed.f_msy
    return USUAL_R if assumed.m is None else R_PER_M * assumed.m


class Past(NamedTuple):
    """Possible pasts of a stock, as rows by years. All but the harvest rate leave out the years before the data."""

    depletion: Array
    cpue: Array
    """The modelled CPUE, with the q that fits best."""
    harvest_rate: Array
    """The share of the fishable biomass that the removals ask for, which may be more than can be taken."""


@dataclass(frozen=True)
class Likelihood(Residuals):
    """The fit of one stock under one scenario. Each row of `unknowns` is one possible past."""

    observed: History
    settings: Settings
    reference: Span
    reference_depletion: float

    @cached_property
    def assumed(self) -> ConditioningSettings:
        return self.settings.of(ConditioningSettings)

    @cached_property
    def shares(self) -> CatchShares:
        """The shares of future removals that are landed and discarded. The rest goes unreported."""
        reported = 1 / (1 + self.settings.simulation.unreported_catch)
        discarded = discard_rate(self.observed)
        return CatchShares(reported * (1 - discarded), reported * discarded)

    @cached_property
    def _age_structure(self) -> PulsePopulation | None:
        """The age-structured stock, before it is given a size. None if the biology is not all known."""
        if self.assumed.missing_biology():
            return None
        return PulsePopulation.of(life_history.build(self.assumed.life_history()), self.shares)

    @property
    def has_ages(self) -> bool:
        return self._age_structure is not None

    @property
    def deviation_sd(self) -> float:
        """The log-scale SD of the yearly deviations: of recruitment, or of a production stock's biomass."""
        return given(self.assumed.sigma_r) if self.has_ages else self.settings.simulation.process_sd

    @cached_property
    def removals(self) -> Array:
        """The true removals, with any that go unreported, from the first of the years before the data."""
        observed, before = self.observed, prior_catch(self.observed, self.settings)
        unreported = self.settings.simulation.unreported_catch * (observed.years > self.reference.last)
        during = np.nan_to_num(observed["removals"] * (1 + unreported), nan=before)
        return np.concatenate([np.full(PRIOR_YEARS, before), during])

    @cached_property
    def cpue(self) -> Array:
        """The CPUE that is fitted: with its discards if the assessment includes them, and with a gap for any 0."""
        observed = self.observed
        cpue = observed["cpue"] * (discard_factor(observed) if self.assumed.raises_cpue(observed) else 1)
        return np.where(cpue > 0, cpue, np.nan)

    @cached_property
    def cpue_sd(self) -> Array:
        """Each year's log-scale SD of CPUE: its standard error in the data, or else that of `cpue_cv`."""
        stated = self.observed["cpue_se"]
        return np.where(stated > 0, stated, log_spread(self.settings.data.cpue_cv or DEFAULT_CV))

    @cached_property
    def has_cpue(self) -> Array:
        return np.isfinite(self.cpue)

    @cached_property
    def in_reference(self) -> Array:
        return np.isin(self.observed.years, self.reference.years)

    @cached_property
    def is_recent(self) -> Array:
        """The years with CPUE, among the `recent_years` that end with the last of them."""
        years = self.observed.years
        return self.has_cpue & (years > years[self.has_cpue].max(initial=0) - self.assumed.recent_years)

    @property
    def unknown_count(self) -> int:
        return (1 if self.has_ages else 2) + len(self.removals)

    def stock(self, unknowns: Array) -> PulseFished:
        """The stocks that have each row's size and, for a production model, its r."""
        size = np.nanmax(self.observed["removals"]) * np.exp(LOG_SIZE + LOG_SIZE_SD * unknowns[:, 0])
        if self._age_structure:
            return self._age_structure.sized(size, given(self.assumed.steepness))
        return PulseProduction(central_r(self.assumed) * np.exp(LOG_R_SD * unknowns[:, 1]), size, self.shares)

    def innovations(self, unknowns: Array) -> Array:
        """Each year's standard normal draw, before any correlation."""
        return unknowns[:, -len(self.removals) :]

    def errors(self, unknowns: Array) -> Array:
        """The multipliers of recruitment, or of a production stock's biomass: years by rows."""
        normal = autocorrelated(self.innovations(unknowns), self.settings.simulation.recruitment_correlation)
        return lognormal(np.ascontiguousarray(normal.T), self.deviation_sd)

    def past(self, unknowns: Array) -> Past:
        """Run each row's stock from unfished through the removals."""
        stock, simulation = self.stock(unknowns), self.settings.simulation
        years = course(stock, self.errors(unknowns), self.removals)
        creep = (1 + simulation.cpue_creep) ** np.arange(len(self.cpue))
        index = years.indexed[PRIOR_YEARS:].T ** simulation.cpue_power * creep
        precision = self.cpue_sd[self.has_cpue] ** -2
        log_q = np.log(self.cpue / index)[:, self.has_cpue] @ (precision / precision.sum())
        return Past(
            depletion=(years.spawning_biomass[PRIOR_YEARS:] / stock.unfished_biomass).T,
            cpue=np.exp(log_q)[:, None] * index,
            harvest_rate=self.removals / years.fishable.T,
        )

    def current_depletion(self, unknowns: Array) -> Array:
        """Each row's depletion at the start of the year after the data, which that year's events do not touch."""
        stock, errors = self.stock(unknowns), np.vstack([self.errors(unknowns), np.ones(len(unknowns))])
        years = course(stock, errors, np.append(self.removals, 0.0))
        return years.spawning_biomass[-1] / stock.unfished_biomass

    def residuals(self, unknowns: Array) -> Array:
        """The residuals of CPUE, of the reference years' depletion, of each harvest rate, and of the priors."""
        past = self.past(unknowns)
        of_reference = np.log(self.depletion_in_reference(past) / self.reference_depletion) / REFERENCE_SD
        of_harvest = (
            np.clip(past.harvest_rate - HIGH_HARVEST_RATE, 0.0, _GREATEST_EXCESS_RATE) / HARVEST_RATE_SD
        )
        return np.column_stack([self.cpue_residuals(past), of_reference, of_harvest, unknowns])

    def cpue_residuals(self, past: Past) -> Array:
        """The log of observed over fitted CPUE, in standard deviations, for the years that have one."""
        return (np.log(self.cpue / past.cpue) / self.cpue_sd)[:, self.has_cpue]

    def depletion_in_reference(self, past: Past) -> Array:
        """Each row's mean depletion in the reference years."""
        return past.depletion[:, self.in_reference].mean(axis=-1)

    def recent_cpue_ratio(self, past: Past) -> Array:
        """Mean fitted CPUE over mean observed, in the recent years. NaN for a stock with no CPUE."""
        return mean(past.cpue[:, self.is_recent]) / mean(self.cpue[self.is_recent])
