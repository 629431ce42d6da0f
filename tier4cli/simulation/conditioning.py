"""A real stock's operating model: its own removals, run through a population of the size that fits them."""

from dataclasses import replace
from itertools import repeat

import numpy as np

from tier4cli.advice.tac.steps import project
from tier4cli.declarations import given
from tier4cli.population import Array, life_history
from tier4cli.population.dynamics import Population, State, Year
from tier4cli.population.search import largest_passing
from tier4cli.series import History, Span, mean, ratio
from tier4cli.settings import Settings
from tier4cli.settings.groups import ConditioningSettings
from tier4cli.simulation.observation import INDICES
from tier4cli.simulation.operating_model import OperatingModel, first_shortfall, run_through

PRIOR_YEARS = 50
"""How long prior_catch is taken for, before the data begin."""
_FIRST_YEARS = 5
_SIZES = np.log([0.01, 1e5])
"""The range searched for unfished spawning biomass, in multiples of the largest removals."""
_NEAR_ENOUGH = 0.005


class IrreconcilableError(Exception):
    """No stock size fits both the catches and the assumed depletion. The message says why."""


def prior_catch(observed: History, settings: Settings) -> float:
    stated = settings.simulation.prior_catch
    return float(observed["removals"][:_FIRST_YEARS].mean()) if stated is None else stated


def discard_rate(observed: History) -> float:
    """The share of removals that is discarded in every simulated year."""
    return float(np.nan_to_num(project(observed).discard_rate))


def condition(observed: History, settings: Settings, reference: Span, depletion: float) -> OperatingModel:
    """`observed` has removals in every year. Past recruitment follows the stock-recruit curve exactly."""
    assumed, retained = settings.of(ConditioningSettings), 1 - discard_rate(observed)
    fish = life_history.build(assumed.life_history([assumed.gear(retained)]))
    removals = np.concatenate([np.full(PRIOR_YEARS, prior_catch(observed, settings)), observed["removals"]])
    landings, in_reference = retained * removals[:, None], np.isin(observed.years, reference.years)

    def history(log_size: Array) -> tuple[Population, State, list[Year]]:
        population = fish.sized(removals.max() * np.exp(log_size), given(assumed.steepness))
        return population, *run_through(population, population.equilibrium(), landings, repeat(1.0))

    def depletion_of(population: Population, _: State, years: list[Year]) -> Array:
        biomass = np.array([year.spawning_biomass for year in years[PRIOR_YEARS:]])
        return biomass[in_reference].mean(axis=0) / population.unfished_biomass

    log_size = largest_passing(lambda trial: depletion_of(*history(trial)) <= depletion, *_SIZES, rounds=4)
    population, state, years = history(log_size)
    short = first_shortfall(years, landings)
    if short is not None:
        when = "the catches before the data begin"
        if short >= PRIOR_YEARS:
            when = f"the removals of {observed.years[short - PRIOR_YEARS]}"
        raise IrreconcilableError(f"a stock that small could not have supplied {when}")
    if depletion >= 1 or abs(depletion_of(population, state, years) - depletion) > _NEAR_ENOUGH:
        raise IrreconcilableError("no size of stock gives that depletion")
    model = OperatingModel(
        population,
        int(observed.years[0]),
        years[PRIOR_YEARS:],
        state,
        observed=observed,
        state_catch=float(project(observed).state),
    )
    seen = observed.having(
        cpue=abundance_index(observed, assumed) * (retained if assumed.raises_cpue(observed) else 1)
    )
    scales = {
        name: _scale(seen[name], modelled(model, name), in_reference) for name in INDICES if seen.has(name)
    }
    return replace(model, catchability=scales)


def abundance_index(observed: History, assumed: ConditioningSettings) -> Array:
    """The CPUE that is taken to follow the stock: with its discards, if the assessment includes them."""
    if not assumed.raises_cpue(observed):
        return observed["cpue"]
    return observed["cpue"] * ratio(observed["removals"], observed["landings"])


def modelled(model: OperatingModel, name: str) -> Array:
    return np.array([model.index(name, year) for year in model.past])


def _scale(seen: Array, true: Array, in_reference: Array) -> float:
    """Matches their means in the reference years; failing those, in all the years that were observed."""
    used = np.isfinite(seen) & (in_reference if np.isfinite(seen[in_reference]).any() else True)
    return float(ratio(mean(seen[used]), mean(true[used])))
