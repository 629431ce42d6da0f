"""LB-SPR's fit to each length sample, and how far each can be trusted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import LengthSamples
from tier4cli.population.growth import LONGEST
from tier4cli.population.length_fit import fit
from tier4cli.population.length_information import intervals
from tier4cli.population.length_models import AgeModel, GroupModel, LengthModel, PlusGroupModel
from tier4cli.rules.shared.lengths import small_samples
from tier4cli.rules.shared.rule import Estimates

GREATEST_F_M, GREATEST_SL50 = 5.0, 0.85
"""Estimates above these are rarely real: F/M, and SL50 as a share of Linf."""
_ROUNDING = 1e-6
"""A share of a class that is only rounding error, and so does not call for another class."""


@dataclass(frozen=True)
class LengthFits(Estimates):
    """The fit to each length sample. Its one series is SPR, which is NaN where the fit failed."""

    years: tuple[int, ...]
    model: LengthModel
    counts: Array
    """The samples, in the model's classes."""
    theta: Array
    """Each sample's three fitted parameters, on the scale that the model searches."""

    @property
    def fish(self) -> Array:
        """How many fish each sample has."""
        return self.counts.sum(axis=-1)

    def parameters(self) -> dict[str, Array]:
        """Each sample's SL50, SL95, F/M and SPR. All are NaN where the fit failed."""
        spr = self.series["spr"]
        fitted = zip(("sl50", "sl95", "f_m"), self.model.natural(self.theta), strict=True)
        return {name: np.where(np.isnan(spr), np.nan, values) for name, values in fitted} | {"spr": spr}

    @cached_property
    def by_sample(self) -> dict[str, Array]:
        """One stock's estimates, with the ends of their intervals. All are NaN where the fit failed."""
        spr, estimates = self.series["spr"], self.parameters()
        fitted = np.isfinite(spr)
        for name, ends in intervals(self.model, self.theta[fitted], self.fish[fitted]).items():
            for end, values in zip(("low", "high"), ends, strict=True):
                estimates[f"{name}_{end}"] = np.full(len(spr), np.nan)
                estimates[f"{name}_{end}"][fitted] = values
        return estimates

    def warnings(self) -> Iterator[CodedWarning]:
        """Warn of one stock's small samples, failed fits and unlikely estimates."""
        years, estimates = np.array(self.years), self.by_sample
        yield from small_samples(years, self.fish)
        failed = np.isnan(estimates["spr"])
        if failed.any():
            no_advice = (
                " With no estimate for the last year, there is no advice on effort." if failed[-1] else ""
            )
            yield Caveat("poor-fit", f"No fit was found for {text.year_runs(years[failed])}.{no_advice}")
        extremes = {
            f"F/M is above {GREATEST_F_M:g}": estimates["f_m"] > GREATEST_F_M,
            f"SL50 is above {GREATEST_SL50:.0%} of Linf": estimates["sl50"] > GREATEST_SL50 * self.model.linf,
        }
        for extreme, is_extreme in extremes.items():
            if is_extreme.any():
                yield Caveat(
                    "poor-fit",
                    f"{extreme} in {text.year_runs(years[is_extreme])}, which is rarely real.",
                    "Check linf, and whether the gear misses large fish.",
                )


def fit_samples(
    samples: LengthSamples, *, by_age: bool, linf: float, m_k: float, cv_linf: float, l50: float, l95: float
) -> LengthFits:
    """Fit the age model, or else that of growth-type groups, to samples in classes of one width.

    Empty classes are added down to a length of 0, and up to the model's longest fish where it needs them. `linf`,
    `l50` and `l95` are in the units of the lengths.
    """
    midpoints, counts = samples.lengths, samples.counts
    width = float(midpoints[-1] - midpoints[0]) / (len(midpoints) - 1)
    lowest, highest = midpoints[0] - width / 2, midpoints[-1] + width / 2
    classes_below = max(0, math.ceil(midpoints[0] / width - _ROUNDING) - 1)
    classes_above = 0
    if by_age or highest < linf or samples.plus_group:
        classes_above = max(0, math.ceil((LONGEST * linf - highest) / width - _ROUNDING))
    padding = [(0, 0)] * counts.ndim
    padding[-1] = (classes_below, 0 if samples.plus_group else classes_above)
    counts = np.pad(counts, padding)

    model_class = AgeModel if by_age else GroupModel
    arguments = linf, m_k, cv_linf, l50, l95, lowest - classes_below * width, width
    model = _cached_model(model_class(*arguments, classes_below + len(midpoints) + classes_above))
    if samples.plus_group:
        model = PlusGroupModel(*arguments, counts.shape[-1], model)
    fitted = fit(model, counts)
    spr = model.spr(fitted.theta.reshape(-1, 3)).reshape(fitted.converged.shape)
    return LengthFits(
        {"spr": np.where(fitted.converged, spr, np.nan)}, samples.years, model, counts, fitted.theta
    )


@lru_cache(maxsize=8)
def _cached_model(model: LengthModel) -> LengthModel:
    """The first model seen that equals this one.

    A simulation asks for a model every year, and its age-length key is slow to make.
    """
    return model
