"""A real stock's operating model. Each replicate has a past of its own, drawn from those that its data allow."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from tier4cli.advice.tac.steps import project
from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning
from tier4cli.base.series import History, Span, below, mean, ratio
from tier4cli.model.settings import Settings
from tier4cli.simulation import fit_checks
from tier4cli.simulation.likelihood import PRIOR_YEARS, Likelihood, Past, discard_rate
from tier4cli.simulation.observation import INDICES
from tier4cli.simulation.operating_model import OperatingModel, run_through
from tier4cli.simulation.sampler import laplace, run_chains
from tier4cli.simulation.scenarios import Truth

BAND = 0.9
"""The share of the replicates that lies within the bands of a real stock's report."""
_STARTING_SIZES = (1.0, 2.5)
"""The stock sizes that the search for the mode starts from, in standard deviations of the prior.

Both are large, since from a small stock the search may stay where it has collapsed.
"""


class Quantiles(NamedTuple):
    """The median over the replicates, between the ends of the band."""

    low: Array
    median: Array
    high: Array

    @classmethod
    def of(cls, values: Array) -> "Quantiles":
        return cls(*np.quantile(values, [(1 - BAND) / 2, 0.5, (1 + BAND) / 2], axis=0))


@dataclass(frozen=True, kw_only=True)
class FittedModel(OperatingModel):
    """A model with a different stock for each replicate.

    Its own fields describe the first replicate's stock. `of` rebuilds any others from their unknowns.
    """

    likelihood: Likelihood
    unknowns: Array
    """Replicates by unknowns."""

    def of(self, replicates: Sequence[int]) -> OperatingModel:
        return _replayed(self.likelihood, self.unknowns[list(replicates)])

    def with_recent_years(self, years: int) -> "FittedModel":
        """The same stocks, with each series but CPUE carried on from its level over so many years."""
        if years == self.likelihood.assumed.recent_years:
            return self
        settings = self.likelihood.settings.changed(recent_years=years)
        return _fitted_model(replace(self.likelihood, settings=settings), self.unknowns)


@dataclass(frozen=True)
class Conditioning:
    """One scenario's fit. CPUE is over the observed mean of the reference years."""

    truth: Truth
    model: FittedModel
    unfished_biomass: Quantiles
    depletion: Quantiles
    in_reference: Quantiles
    """Mean depletion in the reference years, which the data may pull away from the scenario's."""
    recent_depletion: Quantiles
    current_depletion: Quantiles
    """Depletion at the start of the year after the data."""
    chance_under_limit: float
    """The share of replicates in which that is under the limit."""
    observed_cpue: Array | None
    cpue: Quantiles
    """The fitted CPUE."""
    cpue_ratio: float
    """Fitted over observed CPUE, in the recent years."""
    warnings: Sequence[CodedWarning]


class NoFit(NamedTuple):
    """A scenario that could not be fitted, and the warning that says why."""

    truth: Truth
    warning: CodedWarning


def condition(
    truth: Truth, observed: History, settings: Settings, reference: Span, seed: int, replicates: int
) -> Conditioning | NoFit:
    """Fit a stock under one scenario, and draw a past for each replicate."""
    likelihood = Likelihood(observed, settings.changed(**truth.changes), reference, truth.reference_depletion)
    starts = np.zeros((len(_STARTING_SIZES), likelihood.unknown_count))
    starts[:, 0] = _STARTING_SIZES
    best = laplace(likelihood, starts)
    if refusal := fit_checks.refusal(likelihood, best.mode, truth):
        return NoFit(truth, refusal)
    unknowns = run_chains(likelihood, best, seed, replicates)
    if unknowns is None:
        return NoFit(truth, fit_checks.unexplored(truth))
    past, current = likelihood.past(unknowns), likelihood.current_depletion(unknowns)
    observed_cpue, fitted_cpue = _relative_cpue(likelihood, past)
    return Conditioning(
        truth=truth,
        model=_fitted_model(likelihood, unknowns),
        unfished_biomass=Quantiles.of(likelihood.stock(unknowns).unfished_biomass),
        depletion=Quantiles.of(past.depletion),
        in_reference=Quantiles.of(likelihood.depletion_in_reference(past)),
        recent_depletion=Quantiles.of(past.depletion[:, -likelihood.assumed.recent_years :].mean(axis=-1)),
        current_depletion=Quantiles.of(current),
        chance_under_limit=float(below(current, likelihood.assumed.limit_depletion).mean()),
        observed_cpue=observed_cpue,
        cpue=Quantiles.of(fitted_cpue),
        cpue_ratio=float(np.median(likelihood.recent_cpue_ratio(past))),
        warnings=list(fit_checks.doubts(likelihood, best.mode, truth)),
    )


def _fitted_model(likelihood: Likelihood, unknowns: Array) -> FittedModel:
    first_replicate = _replayed(likelihood, unknowns[:1])
    parts = {declared.name: getattr(first_replicate, declared.name) for declared in fields(first_replicate)}
    return FittedModel(**parts, likelihood=likelihood, unknowns=unknowns)


def _relative_cpue(likelihood: Likelihood, past: Past) -> tuple[Array | None, Array]:
    """Observed and fitted CPUE, over the observed mean of the reference years, or of all years if those have none.

    With no CPUE at all, each replicate's fitted CPUE is over its own mean in the reference years.
    """
    if not likelihood.has_cpue.any():
        return None, past.cpue / mean(past.cpue[:, likelihood.in_reference])[:, None]
    counted = likelihood.has_cpue & likelihood.in_reference
    scale = mean(likelihood.cpue[counted if counted.any() else likelihood.has_cpue])
    return likelihood.cpue / scale, past.cpue / scale


def _replayed(likelihood: Likelihood, unknowns: Array) -> OperatingModel:
    """The stocks with these unknowns, run through the removals just as they were in the fit."""
    stock = likelihood.stock(unknowns)
    observed, simulation = likelihood.observed, likelihood.settings.simulation
    landings = likelihood.shares.landed * likelihood.removals[:, None]
    state, years = run_through(stock, stock.equilibrium(), landings, likelihood.errors(unknowns))
    model = OperatingModel(
        stock,
        int(observed.years[0]),
        years[PRIOR_YEARS:],
        state,
        deviation_sd=likelihood.deviation_sd,
        innovations=likelihood.innovations(unknowns),
        selectivity=likelihood.assumed.selectivity() if likelihood.has_ages else None,
        observed=observed,
        cpue_power=simulation.cpue_power,
        cpue_creep=simulation.cpue_creep,
        state_catch=float(project(observed).state),
    )
    return replace(model, catchability=_catchability(model, likelihood, unknowns))


def _catchability(model: OperatingModel, likelihood: Likelihood, unknowns: Array) -> dict[str, Array]:
    """For each of the stock's series, the factor that carries it into the future in its own units.

    CPUE has its fitted q. Where that is of CPUE with discards, a rule will add the discards again, so they are
    taken out. Any other series goes on from its recent level.
    """
    observed, assumed, scales = likelihood.observed, likelihood.assumed, {}
    for name in INDICES if likelihood.has_ages else ("biomass",):
        if name != "cpue" and observed.has(name):
            span = observed.latest(name, assumed.recent_years)
            recent = np.flatnonzero(np.isin(observed.years, span.years) & np.isfinite(observed[name]))
            modelled = [model.expected(name, model.past[position], position) for position in recent.tolist()]
            scales[name] = ratio(observed.mean(name, span), np.mean(modelled, axis=0))
    if likelihood.has_cpue.any():
        share_kept = 1 - discard_rate(observed) if assumed.raises_cpue(observed) else 1.0
        first_fitted = likelihood.past(unknowns).cpue[:, 0]
        scales["cpue"] = share_kept * first_fitted / model.expected("cpue", model.past[0], 0)
    if not observed.has("biomass") and assumed.unfished_biomass is not None:
        scales["biomass"] = assumed.unfished_biomass / model.population.unfished_biomass
    return scales


def conditioning_record(fits: Sequence[Conditioning]) -> dict[str, Any]:
    """The fits, as `conditioning` in the JSON."""
    likelihood = fits[0].model.likelihood
    return {
        "model": "age" if likelihood.has_ages else "production",
        "years": likelihood.observed.years,
        "cpue": fits[0].observed_cpue,
        "fits": [
            {
                "scenario": fit.truth.name,
                "reference_depletion": fit.truth.reference_depletion,
                "unfished_biomass": fit.unfished_biomass.median,
                "depletion": fit.depletion.median,
                "cpue": fit.cpue.median,
                "recent_depletion": fit.recent_depletion,
                "current_depletion": fit.current_depletion,
                "chance_under_limit": fit.chance_under_limit,
                "cpue_ratio": fit.cpue_ratio,
            }
            for fit in fits
        ],
    }
