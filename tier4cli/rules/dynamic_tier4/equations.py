"""Dynamic Tier 4: the catch that holds a fitted stock at its target, cut as the stock nears its limit.

The equations are those of ratpackR's script `runDynTier4onRTMB.R`, with the catch taken as exact. Its other
script, `runDynTier4onWindows.R`, has another ramp. That divides by target - limit in place of 0.35 - limit, and
so gives about half the RBC for a stock under 0.35 of unfished.
"""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, above, below, ratio
from tier4cli.rules.dynamic_tier4.model import LEAST_SIGMA, AnchoredProduction, ProductionFit, shape_for
from tier4cli.rules.shared.projection.futures import catch_history
from tier4cli.rules.shared.reference import CpueSettings, IndexRule, ReferenceSettings
from tier4cli.rules.shared.rule import Window
from tier4cli.rules.shared.sources import RATPACK, YOURS
from tier4cli.rules.shared.workings import Workings, working

FULL_RATE_DEPLETION = 0.35
"""The share of unfished biomass below which the harvest rate falls, to nothing at the limit (ratpackR)."""
GREATEST_SIZE = 10_000
"""The greatest K that is believed, in reference catches. A stock so large shows no mark of its catches."""
FEWEST_CPUE_YEARS = 5
_ANCHOR_TOLERANCE = 0.02
"""The share by which a sound fit may miss the depletion of the reference years."""
_LEAST_MSY_DEPLETION = 1 / math.e + 1e-4
"""Depletion at MSY tends to 1/e as the shape z tends to 0, so no z gives less."""


class DynamicTier4Workings(Workings):
    """The fitted stock and the harvest rate, a year, that is allowed. Biomass is in the units of the catch."""

    unfished_biomass: Array = working("Unfished biomass", "weight")
    sigma: Array = working("Scatter of log CPUE about the fit")
    depletion: Array = working("Share of unfished", "share", headline="at the start of next year")
    biomass: Array = working("Biomass at the start of next year", "weight")
    harvest_rate: Array = working("Harvest rate that holds the target")
    scaling: Array = working("Scaling factor")


class DynamicTier4Equations(CpueSettings, IndexRule[DynamicTier4Workings], ReferenceSettings):
    """Dynamic Tier 4's settings and arithmetic, with the checks that the arithmetic needs."""

    production_r: float | None = setting(
        None,
        "The r of the production model. MSY is taken at a harvest rate of r z / (1 + z).",
        YOURS,
        label="productivity (r)",
        gt=0,
        le=5,
    )
    production_sd: float = setting(
        0.1,
        "The standard deviation of log biomass about the production model, a year.",
        RATPACK,
        label="yearly variation in biomass",
        ge=0.005,
        le=1,
    )
    msy_depletion: float = setting(
        0.4,
        "Biomass at MSY, as a share of unfished. It is also that of the reference years, unless reference_depletion "
        "is stated.",
        RATPACK,
        label="depletion at MSY",
        gt=0,
        le=0.9,
    )

    def apply(self, history: History) -> DynamicTier4Workings:
        """RBC = B x r (1 - target^z) x clip((d - limit) / (0.35 - limit), 0, 1).

        B is the fitted biomass at the start of the year after the data, and d is B / K. The RBC covers all
        removals, in the units of the catch.
        """
        history = self.prepare(history)
        return self.advice_from(self.model(history).fit(), history)

    def advice_from(self, fit: ProductionFit, history: History) -> DynamicTier4Workings:
        """The advice from each row of a fit. All that rests on the fit is NaN for a row with a fault.

        If the fit has one row for each of the history's replicates, the workings take the replicates' shape.
        """
        reference_catch = self.reference_catch(history)
        shape = reference_catch.shape if reference_catch.size == len(fit.cost) else fit.cost.shape
        is_sound = ~np.any(list(self.faults(fit, history).values()), axis=0)
        unfished = ratio(reference_catch, np.where(is_sound, fit.catch_share, np.nan).reshape(shape))
        depletion = np.where(is_sound, fit.depletion[:, -1], np.nan).reshape(shape)
        harvest_rate = given(self.production_r) * (1 - self.target_depletion**self.z)
        ramp = (depletion - self.limit_depletion) / (FULL_RATE_DEPLETION - self.limit_depletion)
        scaling = np.clip(ramp, 0.0, 1.0)
        return DynamicTier4Workings(
            unfished_biomass=unfished,
            sigma=fit.sigma.reshape(shape),
            depletion=depletion,
            biomass=unfished * depletion,
            harvest_rate=np.array(harvest_rate),
            scaling=scaling,
            rbc=unfished * depletion * harvest_rate * scaling,
            below_limit=scaling == 0,
        )

    def faults(self, fit: ProductionFit, history: History) -> dict[str, Array]:
        """Each reason why a fit may give no answer, in words, with whether it holds for each row of the fit."""
        reference_depletion = fit.depletion[:, :-1][:, self._in_reference(history)].mean(axis=-1)
        traces_cpue = ~above(fit.sigma, LEAST_SIGMA)
        is_too_large = below(fit.catch_share, 1 / GREATEST_SIZE)
        misses_anchor = np.abs(reference_depletion / self.anchor - 1) > _ANCHOR_TOLERANCE
        return {
            (
                "its deviations can trace the CPUE exactly, which leaves nothing to fit. Lower production_sd"
            ): traces_cpue,
            (
                f"the catches leave no mark on the CPUE, so the best fit is a stock of over {GREATEST_SIZE:,} "
                "times the reference catch. Add earlier catches, or use another rule"
            ): is_too_large,
            (
                f"the stock starts unfished, and cannot be at {self.anchor:g} of that in the reference years. Add "
                "earlier catches, or choose later reference_years"
            ): misses_anchor,
            "the search found no best fit. Check production_r, and the catch and CPUE": ~fit.converged,
        }

    def model(self, history: History, copies: int = 1) -> AnchoredProduction:
        """The production model of a prepared history, ready to be fitted.

        It has a row for each replicate, or else `copies` rows of one stock.
        """
        span = catch_history(history)
        catch = ratio(history.window("removals", span), self.reference_catch(history)[..., None])
        log_cpue = np.log(history.window("cpue_used", span))

        def years_by_rows(series: Array) -> Array:
            return np.tile(series.reshape(-1, len(span.years)).T, copies)

        return AnchoredProduction(
            catch=years_by_rows(catch),
            log_cpue=years_by_rows(log_cpue),
            in_reference=self._in_reference(history),
            anchor=self.anchor,
            r=given(self.production_r),
            z=self.z,
            process_sd=self.production_sd,
        )

    @property
    def z(self) -> float:
        """The shape of the Pella-Tomlinson production curve, which puts MSY at `msy_depletion`."""
        return shape_for(self.msy_depletion)

    @property
    def anchor(self) -> float:
        """The mean depletion at which the fit holds the reference years."""
        return self.reference_depletion if self.states("reference_depletion") else self.msy_depletion

    def reference_catch(self, history: History) -> Array:
        """The mean removals of the reference years, which are the model's unit of weight."""
        return history.mean("removals", self.reference_span(history))

    def _in_reference(self, history: History) -> Array:
        """Which of the model's years are reference years."""
        return np.isin(catch_history(history).years, self.reference_span(history).years)

    def prepare(self, history: History) -> History:
        """The history with `cpue_used`, the CPUE that can be fitted.

        That leaves out years with no catch, which the model lacks, and a CPUE of 0, which has no logarithm.
        """
        cpue = self.cpue_used(history)
        is_fitted = (cpue > 0) & np.isfinite(history["removals"])
        return history.having(cpue_used=np.where(is_fitted, cpue, np.nan))

    def resolve(self, history: History) -> dict[str, object]:
        return {"reference_years": self.reference_span(history), "reference_depletion": self.anchor}

    def indicator(self) -> str:
        return "cpue_used"

    def recent_span(self, history: History) -> Span:
        """The years of recent CPUE, in a prepared history."""
        return history.latest("cpue_used", self.recent_years)

    def windows(self, history: History) -> Iterator[Window]:
        if gaps := history.missing("removals", catch_history(history)):
            message = (
                f"The {self.name} rule needs every year's catch, and {text.year_runs(gaps)} has none. Add it."
            )
            raise SettingError("", message)
        count = len(history.years_with("cpue_used"))
        if count < FEWEST_CPUE_YEARS:
            raise SettingError(
                "",
                f"The {self.name} rule needs CPUE above zero in {FEWEST_CPUE_YEARS} years that have a catch, and "
                f"has it in {count}. Add more years.",
            )
        reference = self.reference_span(history)
        if self.reference_catch(history) == 0:
            message = f"Nothing was caught in {reference}. Choose other reference_years."
            raise SettingError("reference_years", message)
        yield Window("removals", reference, "reference_years")

    def conflicts(self) -> Iterator[SettingError]:
        if self.msy_depletion < _LEAST_MSY_DEPLETION:
            yield SettingError(
                "msy_depletion",
                f"msy_depletion is {self.msy_depletion:g}, but this model cannot have its MSY below 0.368 of "
                "unfished. Raise it.",
            )
        if not below(self.limit_depletion, min(self.target_depletion, FULL_RATE_DEPLETION)):
            yield SettingError(
                "limit_depletion" if self.states("limit_depletion") else "target_depletion",
                f"The limit (limit_depletion = {self.limit_depletion:g}) must be below both target_depletion and "
                f"{FULL_RATE_DEPLETION:g}, where the rule starts to cut fishing. Lower it.",
            )
