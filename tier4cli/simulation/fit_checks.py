"""Whether a fit is good enough to project from. Only the mode is judged, so the replicates have no say."""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.population.pulse import GREATEST_HARVEST_RATE
from tier4cli.simulation.likelihood import PRIOR_YEARS, REFERENCE_SD, Likelihood
from tier4cli.simulation.scenarios import Truth

POOR_MATCH = 1.3
"""Fitted recent CPUE that is out by more than this factor draws a warning."""
_TOO_FAR, _FAR_TOO_FAR = 3.0, 6.0
"""In standard deviations: for a whole fit or an assumption, and for any one year."""
_RARE = 3.09
"""The standard normal deviate that is passed once in a thousand."""


def refusal(likelihood: Likelihood, mode: Array, truth: Truth) -> CodedWarning | None:
    """Why nothing should be projected from this fit, if there is a reason."""
    past, years = likelihood.past(mode[None]), likelihood.observed.years
    opening = f"The stock cannot be fitted if {truth.supposing}, so that scenario is not run:"
    reached = float(likelihood.depletion_in_reference(past)[0])
    is_short = past.harvest_rate[0] > GREATEST_HARVEST_RATE
    cause = ""
    if not abs(math.log(reached / truth.reference_depletion)) < _TOO_FAR * REFERENCE_SD:
        cause = f"the catches and the CPUE put {likelihood.reference} no nearer than {reached:.0%}"
    elif is_short.any():
        at = int(is_short.argmax()) - PRIOR_YEARS
        when = f"the removals of {years[at]}" if at >= 0 else "the catches before the data begin"
        cause = f"such a stock could not have supplied {when}"
    elif abs(mode[0]) > _FAR_TOO_FAR:
        cause = f"it would have to be far {'larger' if mode[0] > 0 else 'smaller'} than its catches suggest"
    if cause:
        remedy = "Check the catches, reference_depletion, prior_catch and any biology."
        return Caveat("irreconcilable-catches", f"{opening} {cause}.", remedy)
    of_cpue, deviations = likelihood.cpue_residuals(past)[0], likelihood.innovations(mode[None])[0]
    factor = float(likelihood.recent_cpue_ratio(past)[0])
    if np.abs(of_cpue).max(initial=0) > _FAR_TOO_FAR:
        cause = f"no stock comes near the CPUE of {years[likelihood.has_cpue][np.abs(of_cpue).argmax()]}"
    elif np.abs(deviations).max() > _FAR_TOO_FAR:
        year = years[0] - PRIOR_YEARS + np.abs(deviations).argmax()
        cause = f"it would have had to change about {year} by far more than the model allows"
    elif _misfit(likelihood, mode) > _TOO_FAR and _is_strained(likelihood, mode):
        cause = _strain(likelihood, mode)
    elif _is_missed(factor) and abs(math.log(factor)) > _TOO_FAR * _recent_error(likelihood):
        cause = f"its recent CPUE would be {factor:.2f} times the observed"
    if cause:
        return Caveat("model-misses-cpue", f"{opening} {cause}.", _remedy(likelihood))
    return None


def unexplored(truth: Truth) -> CodedWarning:
    return Caveat(
        "irreconcilable-catches",
        f"The stock cannot be fitted if {truth.supposing}, so that scenario is not run: only a knife-edge of pasts "
        "agrees with both the catches and the CPUE.",
        "Check those, reference_depletion and prior_catch.",
    )


def doubts(likelihood: Likelihood, mode: Array, truth: Truth) -> Iterator[CodedWarning]:
    factor = float(likelihood.recent_cpue_ratio(likelihood.past(mode[None]))[0])
    if _is_missed(factor):
        yield Caveat(
            "model-misses-cpue",
            f"If {truth.supposing}, fitted recent CPUE is {factor:.2f} times the observed, so the simulation starts "
            f"from a {'healthier' if factor > 1 else 'poorer'} stock than the latest data suggest.",
        )
    elif _is_strained(likelihood, mode):
        yield Caveat(
            "model-misses-cpue",
            f"If {truth.supposing}, {_strain(likelihood, mode)}. The simulated stock is then steadier than the "
            f"real one seems to be, and the risks may be too low.",
            _remedy(likelihood),
        )


def _is_missed(factor: float) -> bool:
    return factor > POOR_MATCH or factor < 1 / POOR_MATCH


def _recent_error(likelihood: Likelihood) -> float:
    """The log-scale standard error of mean recent CPUE."""
    return float(
        np.sqrt(np.square(likelihood.cpue_sd[likelihood.is_recent]).sum()) / likelihood.is_recent.sum()
    )


def _freedom(likelihood: Likelihood) -> int:
    """Each CPUE and the reference years give one degree, and q takes one."""
    return max(int(likelihood.has_cpue.sum()), 1)


def _misfit(likelihood: Likelihood, mode: Array) -> float:
    """About 1 if the model and its errors are right, when the sum of squares at the mode is chi-squared."""
    return math.sqrt(2 * float(likelihood.cost(mode[None])[0]) / _freedom(likelihood))


def _is_strained(likelihood: Likelihood, mode: Array) -> bool:
    """By the Wilson-Hilferty approximation to chi-squared."""
    variance = 2 / (9 * _freedom(likelihood))
    return bool(_misfit(likelihood, mode) ** (2 / 3) > 1 - variance + _RARE * math.sqrt(variance))


def _strain(likelihood: Likelihood, mode: Array) -> str:
    return f"the data stray {text.number(_misfit(likelihood, mode), 1)} times as far from the model as it allows for"


def _remedy(likelihood: Likelihood) -> str:
    deviations = "sigma_r" if likelihood.has_ages else "process_sd"
    return f"Check the CPUE; if it is right, raise {deviations}, or its CV (any CV or SE column, or else cpue_cv)."
