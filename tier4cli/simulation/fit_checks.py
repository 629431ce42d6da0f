"""Whether a fit is good enough to project from. Only the mode is judged, so the replicates have no say."""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.population.pulse import GREATEST_HARVEST_RATE
from tier4cli.simulation.likelihood import PRIOR_YEARS, REFERENCE_SD, Likelihood, Past
from tier4cli.simulation.scenarios import Truth

POOR_MATCH = 1.3
"""Fitted recent CPUE that is out by more than this factor draws a warning."""
_TOO_FAR = 3.0
"""A whole fit or an assumption that is out by this many standard deviations is refused."""
_FAR_TOO_FAR = 6.0
"""A single year, or the stock's size, that is out by this many standard deviations is refused."""
_RARE = 3.09
"""The standard normal deviate that is passed once in a thousand."""


def refusal(likelihood: Likelihood, mode: Array, truth: Truth) -> CodedWarning | None:
    """Why nothing should be projected from this fit, if there is a reason."""
    opening = f"The stock cannot be fitted if {truth.supposing}, so that scenario is not run:"
    past = likelihood.past(mode[None])
    if cause := _conflict_with_catches(likelihood, mode, past):
        remedy = "Check the catches, reference_depletion, prior_catch and any biology."
        return Caveat("irreconcilable-catches", f"{opening} {cause}.", remedy)
    if cause := _conflict_with_cpue(likelihood, mode, past):
        return Caveat("model-misses-cpue", f"{opening} {cause}.", _remedy(likelihood))
    return None


def _conflict_with_catches(likelihood: Likelihood, mode: Array, past: Past) -> str | None:
    """How the catches rule out the scenario's depletion in the reference years, if they do."""
    reached = float(likelihood.depletion_in_reference(past)[0])
    if (
        not abs(math.log(reached / likelihood.reference_depletion)) < _TOO_FAR * REFERENCE_SD
    ):  # true of NaN too
        return f"the catches and the CPUE put {likelihood.reference} no nearer than {reached:.0%}"
    is_short = past.harvest_rate[0] > GREATEST_HARVEST_RATE
    if is_short.any():
        position = int(is_short.argmax()) - PRIOR_YEARS
        if position < 0:
            return "such a stock could not have supplied the catches before the data begin"
        return f"such a stock could not have supplied the removals of {likelihood.observed.years[position]}"
    size = mode[0]
    if abs(size) > _FAR_TOO_FAR:
        return f"it would have to be far {'larger' if size > 0 else 'smaller'} than its catches suggest"
    return None


def _conflict_with_cpue(likelihood: Likelihood, mode: Array, past: Past) -> str | None:
    """How the fit fails to follow the CPUE, if it does."""
    years = likelihood.observed.years
    cpue_misses = np.abs(likelihood.cpue_residuals(past)[0])
    if cpue_misses.max(initial=0) > _FAR_TOO_FAR:
        return f"no stock comes near the CPUE of {years[likelihood.has_cpue][cpue_misses.argmax()]}"
    deviations = np.abs(likelihood.innovations(mode[None])[0])
    if deviations.max() > _FAR_TOO_FAR:
        year = years[0] - PRIOR_YEARS + deviations.argmax()
        return f"it would have had to change about {year} by far more than the model allows"
    if _misfit(likelihood, mode) > _TOO_FAR and _is_strained(likelihood, mode):
        return _strain_in_words(likelihood, mode)
    factor = float(likelihood.recent_cpue_ratio(past)[0])
    if _is_poor_match(factor) and abs(math.log(factor)) > _TOO_FAR * _recent_error(likelihood):
        return f"its recent CPUE would be {factor:.2f} times the observed"
    return None


def unexplored(truth: Truth) -> CodedWarning:
    """The refusal of a scenario whose chains could not get away from the mode."""
    return Caveat(
        "irreconcilable-catches",
        f"The stock cannot be fitted if {truth.supposing}, so that scenario is not run: only a knife-edge of pasts "
        "agrees with both the catches and the CPUE.",
        "Check those, reference_depletion and prior_catch.",
    )


def doubts(likelihood: Likelihood, mode: Array, truth: Truth) -> Iterator[CodedWarning]:
    """Warn of a fit that is poor, though not so poor as to be refused."""
    factor = float(likelihood.recent_cpue_ratio(likelihood.past(mode[None]))[0])
    if _is_poor_match(factor):
        yield Caveat(
            "model-misses-cpue",
            f"If {truth.supposing}, fitted recent CPUE is {factor:.2f} times the observed, so the simulation starts "
            f"from a {'healthier' if factor > 1 else 'poorer'} stock than the latest data suggest.",
        )
    elif _is_strained(likelihood, mode):
        yield Caveat(
            "model-misses-cpue",
            f"If {truth.supposing}, {_strain_in_words(likelihood, mode)}. The simulated stock is then steadier "
            "than the real one seems to be, and the risks may be too low.",
            _remedy(likelihood),
        )


def _is_poor_match(factor: float) -> bool:
    return factor > POOR_MATCH or factor < 1 / POOR_MATCH


def _recent_error(likelihood: Likelihood) -> float:
    """The log-scale standard error of mean recent CPUE."""
    return float(
        np.sqrt(np.square(likelihood.cpue_sd[likelihood.is_recent]).sum()) / likelihood.is_recent.sum()
    )


def _degrees_of_freedom(likelihood: Likelihood) -> int:
    """The fit's degrees of freedom: one for each CPUE and one for the reference years, less one for q."""
    return max(int(likelihood.has_cpue.sum()), 1)


def _misfit(likelihood: Likelihood, mode: Array) -> float:
    """The root of the sum of squares at the mode, per degree of freedom. It is about 1 if the model is right."""
    return math.sqrt(2 * float(likelihood.cost(mode[None])[0]) / _degrees_of_freedom(likelihood))


def _is_strained(likelihood: Likelihood, mode: Array) -> bool:
    """Whether chance would rarely give so great a misfit, by the Wilson-Hilferty approximation to chi-squared."""
    variance = 2 / (9 * _degrees_of_freedom(likelihood))
    return bool(_misfit(likelihood, mode) ** (2 / 3) > 1 - variance + _RARE * math.sqrt(variance))


def _strain_in_words(likelihood: Likelihood, mode: Array) -> str:
    return f"the data stray {text.number(_misfit(likelihood, mode), 1)} times as far from the model as it allows for"


def _remedy(likelihood: Likelihood) -> str:
    deviations = "sigma_r" if likelihood.has_ages else "process_sd"
    return f"Check the CPUE; if it is right, raise {deviations}, or its CV (any CV or SE column, or else cpue_cv)."
