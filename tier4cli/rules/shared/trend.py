"""What the three rules of Campbell et al. share: a scaled and smoothed index, and a TAC multiplier."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeVar, get_args

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import CodedWarning, SettingError
from tier4cli.population import Array
from tier4cli.rules.shared import smoothers
from tier4cli.rules.shared.reference import ReferenceParameters, reference_span
from tier4cli.rules.shared.rule import Rule, Window, Workings
from tier4cli.series import History, Span, above, below, ratio

CAMPBELL = "Campbell et al."
DEFAULT_REFERENCE_LENGTH = 5
_USUAL_MULTIPLIERS = (0.5, 1.5)

Smoother = Literal["none", "moving-average", "exponential", "loess", "state-space"]


class TrendParameters(ReferenceParameters):
    trend_years: int = setting(5, "How many calendar years the slope is taken over.", CAMPBELL, ge=2, le=50)
    gain: float = setting(1.0, "How strongly the TAC follows the slope.", CAMPBELL, gt=0, le=10)
    smoother: Smoother = setting("none", "How CPUE is smoothed first. The paper adopts loess.", CAMPBELL)
    smoother_weight: float = setting(0.5, "The exponential smoother's weight on the newest year.", gt=0, le=1)
    loess_points: int = setting(6, "How many nearest years loess fits each line to.", CAMPBELL, ge=4, le=50)
    cpue_target: float | None = setting(
        None,
        "Target CPUE for the slope rules, in the CPUE column's units. Or state reference_depletion.",
        CAMPBELL,
        gt=0,
    )
    limit_cut: bool = setting(
        False, "Cut the RBC in a straight line from the target CPUE to zero at the limit.", CAMPBELL
    )


@dataclass(frozen=True, kw_only=True)
class TrendWorkings(Workings):
    """CPUE and slopes are shares of the mean CPUE of the reference years."""

    cpue_reference: Array
    cpue_latest: Array
    cpue_target: Array
    cpue_limit: Array
    slope: Array
    primary_multiplier: Array
    cut: Array
    multiplier: Array


P = TypeVar("P", bound=TrendParameters)
W = TypeVar("W", bound=TrendWorkings)


class TrendRule(Rule[P, W]):
    source = CAMPBELL
    advises = "tac"
    index: ClassVar[str] = "cpue"
    """The series whose slope moves the TAC."""
    also_requires: ClassVar[tuple[str, ...]] = (
        "previous_tac (or TAC data)",
        "cpue_target (or reference_depletion)",
    )
    needs_target: ClassVar[bool] = True

    def series(self, p: P) -> tuple[str, ...]:
        return (*self.needs, "removals") if p.smoother == "state-space" else self.needs

    def reference_years(self, history: History, p: P) -> Span:
        first = int(history.years_with(self.index)[0])
        return reference_span(history, p, Span.starting(first, DEFAULT_REFERENCE_LENGTH))

    def scaled(self, history: History, name: str, p: P) -> Array:
        """A series over its mean in the reference years, since a slope would otherwise depend on units."""
        return ratio(history[name], history.mean(name, self.reference_years(history, p))[..., None])

    def prepare(self, history: History, p: P) -> History:
        return history.having(cpue_used=_smooth(history, self.scaled(history, self.index, p), p))

    def levels(self, history: History, p: P) -> dict[str, Array]:
        """From a prepared history: the workings that say where CPUE stands, and the cut for being low."""
        reference = history.mean(self.index, self.reference_years(history, p))
        latest = history.window("cpue_used", history.latest(self.index))[..., 0]
        target = np.full(reference.shape, np.nan)
        if p.cpue_target is not None:
            target = ratio(p.cpue_target, reference)
        elif p.states("reference_depletion"):
            target = np.full(reference.shape, p.target_depletion / p.reference_depletion)  # equation 8
        limit = target * p.limit_depletion / p.target_depletion
        cut = np.ones(reference.shape)
        if p.limit_cut:
            cut = np.where(above(latest, limit), np.minimum((latest - limit) / (target - limit), 1.0), 0.0)
        return {
            "cpue_reference": reference,
            "cpue_latest": latest,
            "cpue_target": target,
            "cpue_limit": limit,
            "cut": cut,
            "below_limit": cut == 0,
        }

    def cpue_over_target(self, history: History, p: P) -> Array | None:
        target = self.levels(self.prepare(history, p), p)["cpue_target"][..., None]
        return None if np.isnan(target).all() else ratio(self.scaled(history, self.index, p), target)

    def resolve(self, history: History, p: P) -> dict[str, object]:
        return {"reference_years": self.reference_years(history, p)}

    def windows(self, history: History, p: P) -> Iterator[Window]:
        reference = self.reference_years(history, p)
        for name in self.needs:
            if name.startswith("cpue"):
                if history.mean(name, reference) == 0:
                    message = f"CPUE is 0 throughout {reference}. Choose other reference_years."
                    raise SettingError("reference_years", message)
                yield Window(name, reference, "reference_years")
        yield Window(self.index, history.latest(self.index, p.trend_years), "trend_years", fewest=2)

    def conflicts(self, p: P) -> Iterator[SettingError]:
        if (self.needs_target or p.limit_cut) and not (p.cpue_target or p.states("reference_depletion")):
            yield SettingError(
                "cpue_target",
                f"The {self.name} rule needs a target CPUE, which has no default. Set cpue_target, or set "
                "reference_depletion (1 makes the target 48% of the reference years' CPUE).",
            )
        if p.limit_cut and not below(p.limit_depletion, p.target_depletion):
            yield SettingError("limit_depletion", "limit_depletion is not below target_depletion. Lower it.")

    def warnings(self, history: History, p: P, workings: W) -> Iterator[CodedWarning]:
        low, high = _USUAL_MULTIPLIERS
        if not workings.below_limit and (workings.multiplier < low or workings.multiplier > high):
            yield CodedWarning(
                "extreme-multiplier",
                f"The rule multiplies the TAC by {workings.multiplier:.2f}. Check the last few CPUE values, "
                "and consider a smoother or large_change.",
            )

    def extras(self, history: History, p: P, workings: W) -> dict[str, object]:
        """For each smoother: U1, U2, and the multiplier of each past year, using no later data."""
        present = history.years_with(self.index)
        first = max(self.reference_years(history, p).last, present[0] + p.trend_years - 1)
        years = [int(year) for year in present if year >= min(first, present[-1])]
        scaled = self.scaled(history, self.index, p)
        found = []
        for name in get_args(Smoother):
            if name != "state-space" or history.has("removals"):
                trial = p.model_copy(update={"smoother": name})
                smooth = _smooth(history, scaled, trial)
                past = [
                    {"year": year, "multiplier": self.apply(history.through(year), trial).multiplier}
                    for year in years
                ]
                u1, u2 = smoothers.distance(smooth, scaled), smoothers.roughness(smooth)
                found.append({"name": name, "u1": u1, "u2": u2, "years": past})
        return {"smoothers": found}


def multiplier_for(slope: Array, gain: float) -> Array:
    """Equation 2, floored at zero."""
    return np.maximum(1 + gain * slope, 0.0)


def _smooth(history: History, values: Array, p: TrendParameters) -> Array:
    match p.smoother:
        case "moving-average":
            return smoothers.trailing_mean(values, smoothers.MOVING_AVERAGE_WEIGHTS)
        case "exponential":
            return smoothers.exponential(values, p.smoother_weight)
        case "loess":
            return smoothers.loess(history.years, values, p.loess_points)
        case "state-space":
            return smoothers.state_space(values, history["removals"])
    return values
