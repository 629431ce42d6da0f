"""The effort rule that acts on length-based SPR (Hordyk et al. 2015)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History, LengthSamples, mean
from tier4cli.rules.lbspr.fits import LengthFits, fit_samples
from tier4cli.rules.shared.biology import NaturalMortality, SizeSettings, curve_conflicts
from tier4cli.rules.shared.description import Assumption, Equation
from tier4cli.rules.shared.lengths import CLASSES_PER_LINF, LONGEST_FISH, LengthSettings, check_units
from tier4cli.rules.shared.rule import Case, Findings, Hindsight, Rule
from tier4cli.rules.shared.sources import HORDYK, YOURS
from tier4cli.rules.shared.workings import Workings, working

SMOOTHING_YEARS = 5
LEAST_M_K_FOR_GROUPS = 0.5
"""The M/k below which the model of growth-type groups underestimates SPR."""
_FEWEST_CLASSES_PER_LINF, _MOST_CLASSES_PER_LINF = 5, 2000


class LbsprWorkings(Workings):
    spr: Array = working("SPR in the last year")
    spr_smoothed: Array = working("SPR", headline="as the rule sees it")
    effort_multiplier: Array = working("Effort multiplier", headline="", multiplies=True)


class Lbspr(Rule[LbsprWorkings], LengthSettings, SizeSettings, NaturalMortality):
    """A rule that estimates the spawning potential ratio (SPR) from lengths, and steps effort towards a target."""

    name, title = "lbspr", "Length-based SPR"
    summary = "Estimates the spawning potential ratio from lengths, and steps effort towards a target."
    advises = "effort"
    needs = ("lengths",)
    explains_no_answer = True
    estimates_of = (("spr", "spr"),)
    requires = ("linf", "l50", "l95")
    also_requires = ("m_k (or m and k)",)
    tunable = ("phi1", "phi2", "effort_change")
    sources = (HORDYK,)
    introduction = (
        "Fishing removes large fish, so the lengths in the catch show how much of its unfished egg production a "
        "recruit still achieves: the spawning potential ratio (SPR). This rule estimates SPR each year, and steps "
        "fishing effort towards a target. It gives no catch."
    )
    assumptions = (
        Assumption(
            "The stock is near equilibrium", "Strong year classes, or recent changes in effort, bias it."
        ),
        Assumption(
            "The samples represent the catch",
            "They are large enough, and the gear catches large fish as readily as middling ones.",
            ("small-sample", "poor-fit", "stale-data"),
        ),
        Assumption("Linf, M/k and maturity are known", "SPR is very sensitive to Linf."),
    )
    method = (
        "The method is that of Hordyk et al. (2015). From Linf, M/k and the spread of length at age, an "
        "equilibrium model predicts the lengths in the catch. Each year's selectivity and F/M are fitted by "
        "multinomial likelihood, and give SPR. The age model is the paper's; gtg uses growth-type groups. "
        "Intervals come from the Fisher information. From the fifth year, SPR is an exponentially weighted mean "
        "of five years. Effort E then changes by V, which is held within effort_change:",
        Equation(
            r"x = \frac{\text{SPR}}{\text{SPR}_{\text{target}}} - 1 \qquad V = \phi_1 x^3 + \phi_2 x \qquad "
            r"E_{t+1} = E_t \times \left( 1 + V \right)"
        ),
    )

    m_k: float | None = setting(
        None, "M over the growth coefficient k. Or give m and k.", YOURS, label="M/k", ge=0.05, le=10
    )
    lbspr_model: Literal["age", "gtg"] = setting(
        "age",
        "The paper's age model, or the growth-type groups of the LBSPR package.",
        HORDYK,
        label="length model",
    )
    spr_target: float = setting(
        0.4, "The target spawning potential ratio.", HORDYK, label="target SPR", gt=0, lt=1
    )
    spr_decay: float = setting(
        0.5, "Each year's weight in smoothed SPR, against the next year's.", ge=0, le=1
    )
    phi1: float = setting(
        0.2, "The effort rule's cubic coefficient.", HORDYK, label="cubic coefficient", ge=0, le=10
    )
    phi2: float = setting(
        0.05, "The effort rule's linear coefficient.", HORDYK, label="linear coefficient", ge=0, le=10
    )
    effort_change: float = setting(
        0.3, "The greatest change in effort in a year.", HORDYK, label="greatest change in effort", gt=0, lt=1
    )

    def apply(self, history: History) -> LbsprWorkings:
        """Effort is multiplied by 1 + V, where V = phi1 x^3 + phi2 x and x = SPR / target - 1.

        V is held within `effort_change`. This is equation 3 of Hordyk et al. (2015), whose equation 2 leaves out
        the 1.
        """
        spr = history.through(history.latest("lengths").last)["spr"]
        smoothed = self._smoothed(spr)
        x = smoothed / self.spr_target - 1
        change = np.clip(self.phi1 * x**3 + self.phi2 * x, -self.effort_change, self.effort_change)
        return LbsprWorkings(
            spr=spr[..., -1],
            spr_smoothed=smoothed,
            effort_multiplier=1 + change,
            rbc=np.full(x.shape, np.nan),
        )

    def _smoothed(self, spr: Array) -> Array:
        """The SPR that the rule acts on.

        It is the last year's until the fifth year of estimates, and then an exponentially weighted mean of five.
        """
        recent, latest = spr[..., -SMOOTHING_YEARS:], spr[..., -1]
        weights = self.spr_decay ** np.arange(recent.shape[-1])[::-1]
        is_smoothed = np.isfinite(spr[..., : 1 - SMOOTHING_YEARS]).any(axis=-1) & np.isfinite(latest)
        return np.where(is_smoothed, mean(recent, weights), latest)

    def estimate(self, samples: LengthSamples) -> LengthFits:
        linf = given(self.linf)
        midpoints, counts = self.in_classes(samples, linf)
        is_kept = midpoints <= (LONGEST_FISH + 1) * linf  # empty classes may run far past any fish
        return fit_samples(
            LengthSamples(
                samples.years,
                midpoints[is_kept],
                counts[..., is_kept],
                classed=True,
                plus_group=samples.plus_group,
            ),
            by_age=self.lbspr_model == "age",
            linf=linf,
            m_k=self._m_over_k(),
            cv_linf=self.cv_linf,
            l50=given(self.l50),
            l95=given(self.l95),
        )

    def _m_over_k(self) -> float:
        return self.m_k or given(self.m) / given(self.k)

    def check_samples(self, samples: LengthSamples) -> None:
        linf = given(self.linf)
        check_units(samples, "linf", linf)
        width = np.diff(self.in_classes(samples, linf)[0])[0]
        if not linf / _MOST_CLASSES_PER_LINF <= width <= linf / _FEWEST_CLASSES_PER_LINF:
            raise SettingError(
                "lengths",
                f"Classes {width:g} wide cannot describe a fish whose linf is {linf:g}. Check the units, or "
                f"regroup the lengths into classes about {linf / CLASSES_PER_LINF:.2g} wide.",
            )

    def conflicts(self) -> Iterator[SettingError]:
        if self.m_k is None and not (self.m and self.k):
            yield SettingError("m_k", "The lbspr rule needs the setting m_k, or else both m and k.")
        yield from curve_conflicts("l", self.l50, self.l95, self.linf)

    def setting_warnings(self) -> Iterator[CodedWarning]:
        if self.lbspr_model == "gtg" and self._m_over_k() < LEAST_M_K_FOR_GROUPS:
            yield Caveat(
                "gtg-bias",
                f"The model of growth-type groups underestimates SPR when M/k is below {LEAST_M_K_FOR_GROUPS:g}.",
                "Use lbspr_model = age.",
            )

    def examine(self, case: Case[LbsprWorkings], hindsight: Hindsight) -> Findings:
        """The fits' warnings, and each sample's estimates for the JSON and the report."""
        fits: LengthFits = case.estimates
        years = [
            {"year": year, "fish": fits.fish[sample]}
            | {name: values[sample] for name, values in fits.by_sample.items()}
            | {"spr_smoothed": float(self._smoothed(case.history.through(year)["spr"]))}
            for sample, year in enumerate(fits.years)
        ]
        return Findings(list(fits.warnings()), {"years": years})

    def explain(self, case: Case[LbsprWorkings]) -> str:
        workings, year = case.workings, case.estimates.years[-1]
        if np.isnan(workings.spr):
            return f"The lengths for {year} could not be fitted, so there is no SPR and no advice."
        low, high = (text.number(case.estimates.by_sample[end][-1]) for end in ("spr_low", "spr_high"))
        multiplier = float(workings.effort_multiplier)
        return (
            f"The spawning potential ratio (SPR) in {year} is estimated at {text.number(workings.spr)}, with a "
            f"95% interval of {low} to {high}. The rule acts on {text.number(workings.spr_smoothed)} after any "
            f"smoothing, against a target of {text.number(self.spr_target)}. It multiplies effort by "
            f"{text.number(multiplier, 3)}: {text.effect_of(multiplier)}."
        )

    def simulation_conflicts(self) -> Iterator[SettingError]:
        if self.lbspr_model == "gtg":
            message = "The gtg model is too slow to fit in every simulated year. Give --set lbspr_model=age."
            yield SettingError("lbspr_model", message)

    def goal(self) -> tuple[str, float]:
        return "spr", self.spr_target
