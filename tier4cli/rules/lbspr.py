"""Length-based SPR, and the effort rule that acts on it (Hordyk et al. 2015)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.population.growth import LONGEST
from tier4cli.population.length_fit import fit
from tier4cli.population.length_models import AgeModel, GroupModel, LengthModel
from tier4cli.rules.shared.biology import (
    HORDYK,
    YOURS,
    MortalityParameters,
    SizeParameters,
    curve_conflicts,
    given,
)
from tier4cli.rules.shared.rule import Rule, Workings
from tier4cli.series import History, mean

SMOOTHING_YEARS = 5


class LbsprParameters(SizeParameters, MortalityParameters):
    m_k: float | None = setting(
        None, "M over the growth coefficient k. Or give m and k.", YOURS, ge=0.05, le=10
    )
    lbspr_model: Literal["age", "gtg"] = setting(
        "age", "The paper's age model, or the growth-type groups of the LBSPR package.", HORDYK
    )
    lengths_rounded: Literal["nearest", "down"] = setting("nearest", "How single fish were measured.")
    spr_target: float = setting(0.4, "The target spawning potential ratio.", HORDYK, gt=0, lt=1)
    spr_decay: float = setting(
        0.5, "Each year's weight in smoothed SPR, against the next year's.", ge=0, le=1
    )
    phi1: float = setting(0.2, "The effort rule's cubic coefficient.", HORDYK, ge=0, le=10)
    phi2: float = setting(0.05, "The effort rule's linear coefficient.", HORDYK, ge=0, le=10)
    effort_change: float = setting(0.3, "The greatest change in effort in a year.", HORDYK, gt=0, lt=1)


@dataclass(frozen=True, kw_only=True)
class LbsprWorkings(Workings):
    spr: Array
    spr_smoothed: Array
    effort_multiplier: Array


@dataclass(frozen=True)
class Estimate:
    """One fit for each sample. SPR is NaN where the fit failed."""

    model: LengthModel
    counts: Array
    """The samples, in the model's classes."""
    theta: Array
    spr: Array


def m_over_k(p: LbsprParameters) -> float:
    return p.m_k or given(p.m) / given(p.k)


@lru_cache(maxsize=8)
def _shared(model: LengthModel) -> LengthModel:
    """The first model equal to this one. A simulation asks every year, and an age-length key is slow to make."""
    return model


def estimate(midpoints: Array, counts: Array, p: LbsprParameters) -> Estimate:
    """Fit counts (..., classes) in equal classes. These are extended down to 0, and up if need be."""
    linf, width = given(p.linf), float(midpoints[-1] - midpoints[0]) / (len(midpoints) - 1)
    lowest, highest = midpoints[0] - width / 2, midpoints[-1] + width / 2
    is_age = p.lbspr_model == "age"
    under = max(0, math.ceil(midpoints[0] / width - 1e-6) - 1)
    over = max(0, math.ceil((LONGEST * linf - highest) / width - 1e-6)) if is_age or highest < linf else 0
    counts = np.pad(counts, [*[(0, 0)] * (counts.ndim - 1), (under, over)])
    life = linf, m_over_k(p), p.cv_linf, given(p.l50), given(p.l95)
    kind = AgeModel if is_age else GroupModel
    model = _shared(kind(*life, lowest - under * width, width, counts.shape[-1]))
    found = fit(model, counts)
    return Estimate(model, counts, found.theta, np.where(found.converged, model.spr(found.theta), np.nan))


def smoothed_spr(history: History, p: LbsprParameters) -> Array:
    """The last year's SPR; from the fifth year of estimates, its exponentially weighted mean over five years."""
    spr = history["spr"]
    recent, latest = spr[..., -SMOOTHING_YEARS:], spr[..., -1]
    weights = p.spr_decay ** np.arange(recent.shape[-1])[::-1]
    is_smoothed = np.isfinite(spr[..., : 1 - SMOOTHING_YEARS]).any(axis=-1) & np.isfinite(latest)
    return np.where(is_smoothed, mean(recent, weights), latest)


def effort_multiplier(spr: Array, p: LbsprParameters) -> Array:
    """1 + V, with V from equation 3. The paper's equation 2 leaves out the 1."""
    x = spr / p.spr_target - 1
    return 1 + np.clip(p.phi1 * x**3 + p.phi2 * x, -p.effort_change, p.effort_change)


class Lbspr(Rule[LbsprParameters, LbsprWorkings]):
    """`estimate` gives each year's SPR. `apply` takes that series, and advises on its last year."""

    name = "lbspr"
    summary = "Estimates the spawning potential ratio from lengths, and steps effort towards a target."
    source = HORDYK
    parameters = LbsprParameters
    advises = "effort"
    needs = ("lengths",)
    requires = ("linf", "l50", "l95")
    also_requires = ("m_k (or m and k)",)
    tunable = ("phi1", "phi2", "effort_change")

    def apply(self, history: History, p: LbsprParameters) -> LbsprWorkings:
        smooth = smoothed_spr(history, p)
        return LbsprWorkings(
            spr=history["spr"][..., -1],
            spr_smoothed=smooth,
            effort_multiplier=effort_multiplier(smooth, p),
            rbc=np.full(smooth.shape, np.nan),
        )

    def conflicts(self, p: LbsprParameters) -> Iterator[SettingError]:
        if p.m_k is None and not (p.m and p.k):
            yield SettingError("m_k", "The lbspr rule needs the setting m_k, or else both m and k.")
        yield from curve_conflicts("l", p.l50, p.l95, p.linf)
