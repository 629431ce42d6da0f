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


@dataclass(frozen=True)
class LengthFits(Estimates):
    """Its one series is SPR, which is NaN where the fit failed."""

    years: tuple[int, ...]
    model: LengthModel
    counts: Array
    """The samples, in the model's classes."""
    theta: Array

    @property
    def fish(self) -> Array:
        return self.counts.sum(axis=-1)

    def parameters(self) -> dict[str, Array]:
        """NaN where the fit failed."""
        spr, natural = (
            self.series["spr"],
            zip(("sl50", "sl95", "f_m"), self.model.natural(self.theta), strict=True),
        )
        return {name: np.where(np.isnan(spr), np.nan, values) for name, values in natural} | {"spr": spr}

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
        years, estimates = np.array(self.years), self.by_sample
        yield from small_samples(years, self.fish)
        if (failed := np.isnan(estimates["spr"])).any():
            latest = (
                " With no estimate for the last year, there is no advice on effort." if failed[-1] else ""
            )
            yield Caveat("poor-fit", f"No fit was found for {text.year_runs(years[failed])}.{latest}")
        extremes = {
            f"F/M is above {GREATEST_F_M:g}": estimates["f_m"] > GREATEST_F_M,
            f"SL50 is above {GREATEST_SL50:.0%} of Linf": estimates["sl50"] > GREATEST_SL50 * self.model.linf,
        }
        for extreme, where in extremes.items():
            if where.any():
                yield Caveat(
                    "poor-fit",
                    f"{extreme} in {text.year_runs(years[where])}, which is rarely real.",
                    "Check linf, and whether the gear misses large fish.",
                )


def fit_samples(
    samples: LengthSamples, *, by_age: bool, linf: float, m_k: float, cv_linf: float, l50: float, l95: float
) -> LengthFits:
    """Fit samples in equal classes. These are extended down to 0, and up if need be."""
    midpoints, counts = samples.lengths, samples.counts
    width = float(midpoints[-1] - midpoints[0]) / (len(midpoints) - 1)
    lowest, highest = midpoints[0] - width / 2, midpoints[-1] + width / 2
    under = max(0, math.ceil(midpoints[0] / width - 1e-6) - 1)
    is_extended = by_age or highest < linf or samples.plus_group
    over = max(0, math.ceil((LONGEST * linf - highest) / width - 1e-6)) if is_extended else 0
    counts = np.pad(counts, [*[(0, 0)] * (counts.ndim - 1), (under, 0 if samples.plus_group else over)])
    kind = AgeModel if by_age else GroupModel
    shape = linf, m_k, cv_linf, l50, l95, lowest - under * width, width
    model = _shared(kind(*shape, under + len(midpoints) + over))
    if samples.plus_group:
        model = PlusGroupModel(*shape, counts.shape[-1], model)
    fitted = fit(model, counts)
    spr = model.spr(fitted.theta.reshape(-1, 3)).reshape(fitted.converged.shape)
    return LengthFits(
        {"spr": np.where(fitted.converged, spr, np.nan)}, samples.years, model, counts, fitted.theta
    )


@lru_cache(maxsize=8)
def _shared(model: LengthModel) -> LengthModel:
    """The first model equal to this one. A simulation asks every year, and an age-length key is slow to make."""
    return model
