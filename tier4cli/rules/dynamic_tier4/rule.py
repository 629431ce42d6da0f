"""What Dynamic Tier 4 declares about itself, beside its equations."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History
from tier4cli.rules.dynamic_tier4.equations import (
    FULL_RATE_DEPLETION,
    GREATEST_SIZE,
    DynamicTier4Equations,
    DynamicTier4Workings,
)
from tier4cli.rules.dynamic_tier4.uncertainty import Uncertainty, uncertainty_of
from tier4cli.rules.shared.cpue_checks import default_reference_warnings, discard_warnings
from tier4cli.rules.shared.description import CONSTANT_CATCHABILITY, KNOWN_CATCH, Assumption, Equation
from tier4cli.rules.shared.projection.futures import catch_history
from tier4cli.rules.shared.reference import TIER4_TAC_STEPS
from tier4cli.rules.shared.rule import Case, Findings, Hindsight
from tier4cli.rules.shared.sources import RATPACK, SPORCIC

EARLY_YEARS = 5
"""The reference years should begin more than this many years after the first catch."""


class DynamicTier4(DynamicTier4Equations):
    """Dynamic Tier 4, with its description, its warnings and its formulas for the managers' sheet."""

    name, title = "dynamic-tier4", "Dynamic Tier 4"
    summary = "Fits a production model to catch and CPUE, and fishes at the rate that holds its target."
    advises = "removals"
    needs = ("removals", "cpue")
    explains_no_answer = True
    requires = ("production_r",)
    defaults: ClassVar[Mapping[str, object]] = TIER4_TAC_STEPS
    sources = (RATPACK, SPORCIC)
    introduction = (
        "Dynamic Tier 4 fits a model of the stock's growth to every year's removals and CPUE. The reference years "
        "fix how depleted the stock then was, and the fit gives its size now. The RBC is the catch from that stock "
        "at the rate that would hold it at its target, and less when it is depleted. The settings that the "
        "fishery's managers use with this rule are unconfirmed."
    )
    assumptions = (
        Assumption(
            "CPUE tracks the stock",
            "It rises and falls in proportion to fishable biomass.",
            ("stale-cpue", "zero-cpue"),
        ),
        CONSTANT_CATCHABILITY,
        Assumption(
            "The stock was unfished when the catches begin",
            "It then fell to the assumed share of that size by the reference years.",
            ("no-early-catches", "default-reference-years"),
        ),
        Assumption(
            "The catches have left a mark on the CPUE",
            "Nothing else tells the model how large the stock is.",
            ("size-not-determined",),
        ),
        Assumption("The stock's productivity is known", "It is stated, and the RBC depends strongly on it."),
        KNOWN_CATCH,
    )
    method = (
        "The equations are those of ratpackR, with removals C taken as exact. Biomass B starts at its unfished "
        "size K, and grows at r = production_r. The shape z puts MSY at msy_depletion. Each year has a standard "
        "normal deviation e, scaled by s = production_sd:",
        Equation(
            r"B_{t+1} = \left( B_t + r B_t \left( 1 - \left( B_t / K \right)^z \right) - C_t \right) \times "
            r"\exp \left( s e_t - s^2 / 2 \right)"
        ),
        "CPUE is lognormal about a multiple of the mean of each year's first and last biomass. K, that multiple, "
        "the scatter and the deviations maximise the likelihood, while mean depletion in the reference years is "
        "held at reference_depletion if that is stated, and otherwise at msy_depletion. With d = B / K at the start "
        "of the year after the data, and the middle factor held between 0 and 1:",
        Equation(
            r"\text{RBC} = B \times \frac{d - d_{\text{limit}}}{0.35 - d_{\text{limit}}} \times "
            r"r \left( 1 - d_{\text{target}}^z \right)"
        ),
        "The 95% range holds the RBC of every K whose best fit is within 1.92 of the greatest log likelihood. It "
        "takes r and the reference years' depletion as known. Discards enter CPUE as they do under Tier 4.",
    )

    def setting_warnings(self) -> Iterator[CodedWarning]:
        if not self.fully_developed:
            yield Caveat(
                "unused-setting",
                f"This rule takes the reference years to have been at {self.anchor:g} of unfished, "
                "however developed the fishery was.",
                "State reference_depletion in place of fully_developed.",
            )

    def examine(self, case: Case[DynamicTier4Workings], hindsight: Hindsight) -> Findings:
        """The warnings, and the RBC's uncertainty. Raises `SettingError`, with the reason, if the fit has a fault."""
        history = case.history
        best = self.model(history).fit()
        for fault, holds in self.faults(best, history).items():
            if holds.any():
                raise SettingError("", f"The {self.name} model cannot be fitted to these data: {fault}.")
        uncertainty = uncertainty_of(self, history, best)
        warnings = [
            *self._fit_warnings(history, uncertainty),
            *self._unfitted_cpue_warnings(history),
            *discard_warnings(self, history, self.recent_span(history)),
            *default_reference_warnings(self, history),
        ]
        return Findings(warnings, diagnostics=uncertainty)

    def _fit_warnings(self, history: History, uncertainty: Uncertainty) -> Iterator[CodedWarning]:
        if uncertainty.rbc_range.high is None:
            yield Caveat(
                "size-not-determined",
                f"The data do not show how large the stock is: one of {GREATEST_SIZE:,} times the reference catch "
                "fits them nearly as well. The RBC is roughly proportional to that size, so it has no upper bound.",
            )
        first_year, reference = catch_history(history).first, self.reference_span(history)
        if reference.first - first_year <= EARLY_YEARS and self.anchor < 1:
            early = [year for year in uncertainty.fit if year.year <= reference.last]
            worst = min(early, key=lambda year: year.deviation)
            yield Caveat(
                "no-early-catches",
                f"The model takes the stock to be unfished in {first_year}, when the catches begin, yet at "
                f"{self.anchor:.0%} of that over {reference}. To get there it invents a fall that no catch explains "
                f"({-np.expm1(worst.deviation):.0%} in {worst.year} alone), and that distorts the RBC.",
                "Add the catches of earlier years.",
            )

    def _unfitted_cpue_warnings(self, history: History) -> Iterator[CodedWarning]:
        cpue, has_catch = history["cpue"], np.isfinite(history["removals"])
        is_zero, is_outside = has_catch & (cpue == 0), ~has_catch & np.isfinite(cpue)
        if is_zero.any():
            message = f"CPUE is 0 in {text.year_runs(history.years[is_zero])}, and was left out of the fit."
            yield Caveat("zero-cpue", message, "Clear it if it means no data.")
        if is_outside.any():
            message = (
                f"The CPUE of {text.year_runs(history.years[is_outside])} has no catch, and was left out."
            )
            yield Caveat("missing-years", message, "Add those catches to use it.")

    def explain(self, case: Case[DynamicTier4Workings]) -> str:
        workings, limit = case.workings, text.exact_percent(self.limit_depletion)
        if workings.below_limit:
            position = f"That is at or below the limit of {limit}, so the rule allows no targeted catch."
        elif workings.scaling < 1:
            position = (
                f"That is above the limit of {limit} but under {FULL_RATE_DEPLETION:.0%}, so the rule allows "
                f"{text.percent(workings.scaling, 1)} of its full harvest rate."
            )
        else:
            position = f"That is above {FULL_RATE_DEPLETION:.0%}, so the rule allows its full harvest rate."
        year, depletion = catch_history(case.history).last + 1, text.percent(workings.depletion, 1)
        return f"The fitted stock starts {year} at {depletion} of its unfished size. {position}"

    def formulas(self) -> dict[str, str]:
        # The limit is written in as a number, since `below_limit` has no formula to follow a change to it.
        limit = self.limit_depletion
        ramp = f"({{depletion}}-{limit})/({FULL_RATE_DEPLETION}-{limit})"
        return {
            "biomass": "{unfished_biomass}*{depletion}",
            "scaling": f"MAX(0,MIN(1,{ramp}))",
            "rbc": "{biomass}*{harvest_rate}*{scaling}",
        }
