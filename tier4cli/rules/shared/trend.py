"""What the three rules of Campbell et al. share: a scaled and smoothed index, and a TAC multiplier."""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar, Literal, TypeVar, get_args

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History, Span, above, below, ratio, slope
from tier4cli.rules.shared import smoothers
from tier4cli.rules.shared.description import CONSTANT_CATCHABILITY, PROPORTIONAL_CPUE, SOUND_TAC, Assumption
from tier4cli.rules.shared.reference import IndexRule, ReferenceSettings
from tier4cli.rules.shared.rule import Case, Findings, Hindsight, Window
from tier4cli.rules.shared.sources import CAMPBELL
from tier4cli.rules.shared.workings import Workings, working

DEFAULT_REFERENCE_LENGTH = 5
"""How many of the index's first years are the reference years, if none are stated."""
_USUAL_MULTIPLIERS = (0.5, 1.5)
"""A TAC multiplier outside this range draws a warning."""

Smoother = Literal["none", "moving-average", "exponential", "loess", "state-space"]


class TrendWorkings(Workings):
    """The workings of a slope rule. CPUE and its slopes, a year, are shares of `cpue_reference`."""

    cpue_reference: Array = working("Mean CPUE", "index", over="reference_years")
    cpue_latest: Array = working("Latest relative CPUE")
    cpue_target: Array = working("Target, relative")
    cpue_limit: Array
    slope: Array = working("Slope", over="trend_years")
    primary_multiplier: Array = working("Multiplier from the slope", last=True)
    cut: Array = working("Cut towards the limit", last=True)
    multiplier: Array = working("TAC multiplier", headline="", multiplies=True, last=True)


W = TypeVar("W", bound=TrendWorkings)


class TrendRule(IndexRule[W], ReferenceSettings):
    """A rule that multiplies the TAC by a factor that follows the recent slope of CPUE."""

    advises = "tac"
    also_requires: ClassVar[tuple[str, ...]] = ("previous_tac (or TAC data)",)
    unused_unless_stated = ("reference_depletion",)
    sources = (CAMPBELL,)
    assumptions: ClassVar[tuple[Assumption, ...]] = (PROPORTIONAL_CPUE, CONSTANT_CATCHABILITY, SOUND_TAC)
    index: ClassVar[str] = "cpue"
    """The series whose slope moves the TAC."""
    index_name: ClassVar[str] = "CPUE"
    """What a report calls that series."""
    other_indices: ClassVar[tuple[str, ...]] = ()
    """Any other series that the rule divides by their means in the reference years."""
    needs_target: ClassVar[bool] = False
    """Whether the rule needs a target CPUE even without `limit_cut`."""

    trend_years: int = setting(5, "How many calendar years the slope is taken over.", CAMPBELL, ge=2, le=50)
    gain: float = setting(1.0, "How strongly the TAC follows the slope.", CAMPBELL, gt=0, le=10)
    smoother: Smoother = setting("none", "How CPUE is smoothed first. The paper adopts loess.", CAMPBELL)
    smoother_weight: float = setting(0.5, "The exponential smoother's weight on the newest year.", gt=0, le=1)
    loess_points: int = setting(6, "How many nearest years loess fits each line to.", CAMPBELL, ge=4, le=50)
    cpue_target: float | None = setting(
        None,
        "Target CPUE for the slope rules, in the CPUE column's units. Or state reference_depletion.",
        CAMPBELL,
        label="target CPUE",
        gt=0,
    )
    limit_cut: bool = setting(
        False,
        "Cut the RBC in a straight line from the target CPUE to zero at the limit.",
        CAMPBELL,
        label="cut towards the limit",
    )

    def scale_tac(self, history: History, steering: Array) -> TrendWorkings:
        """RBC = TAC x max(0, 1 + gain x steering) x cut (Campbell et al., equation 2, floored at zero).

        `steering` is a slope of relative CPUE, a year, and the history must be prepared. The cut is 1 unless
        `limit_cut` is set; then it falls in a straight line from 1 at the target CPUE to 0 at the limit.
        """
        latest, target = self.latest(history), self.target(history)
        limit = target * self.limit_depletion / self.target_depletion
        cut = np.ones(target.shape)
        if self.limit_cut:
            cut = np.where(above(latest, limit), np.minimum((latest - limit) / (target - limit), 1.0), 0.0)
        primary = np.maximum(1 + self.gain * steering, 0.0)
        return TrendWorkings(
            cpue_reference=self._reference_cpue(history),
            cpue_latest=latest,
            cpue_target=target,
            cpue_limit=limit,
            slope=self.trend(history),
            primary_multiplier=primary,
            cut=cut,
            multiplier=primary * cut,
            rbc=history.previous_tac * primary * cut,
            below_limit=cut == 0,
        )

    def trend_span(self, history: History) -> Span:
        """The years over which the slope is taken."""
        return history.latest(self.index, self.trend_years)

    def trend(self, history: History) -> Array:
        """The least-squares slope of relative CPUE, a year, in a prepared history."""
        return slope(history.window("cpue_used", self.trend_span(history)))

    def latest(self, history: History) -> Array:
        """The last relative CPUE, after any smoothing, in a prepared history."""
        return history.window("cpue_used", history.latest(self.index))[..., 0]

    def target(self, history: History) -> Array:
        """The target CPUE, as a share of the mean of the reference years.

        It comes from `cpue_target`, or else from a stated `reference_depletion` (Campbell et al., equation 8).
        With neither, it is NaN.
        """
        reference = self._reference_cpue(history)
        if self.cpue_target is not None:
            return ratio(self.cpue_target, reference)
        is_known = self.states("reference_depletion")
        return np.full(
            reference.shape, self.target_depletion / self.reference_depletion if is_known else np.nan
        )

    def _reference_cpue(self, history: History) -> Array:
        return history.mean(self.index, self.reference_span(history))

    def default_reference_span(self, history: History) -> Span:
        return Span.starting(int(history.years_with(self.index)[0]), DEFAULT_REFERENCE_LENGTH)

    def scaled(self, history: History, name: str) -> Array:
        """A series over its mean in the reference years, since a slope would otherwise depend on units."""
        return ratio(history[name], history.mean(name, self.reference_span(history))[..., None])

    def prepare(self, history: History) -> History:
        """The history with `cpue_used`: the index over its mean in the reference years, and then smoothed."""
        values = self.scaled(history, self.index)
        match self.smoother:
            case "moving-average":
                values = smoothers.trailing_mean(values, smoothers.MOVING_AVERAGE_WEIGHTS)
            case "exponential":
                values = smoothers.exponential(values, self.smoother_weight)
            case "loess":
                values = smoothers.loess(history.years, values, self.loess_points)
            case "state-space":
                values = smoothers.state_space(values, history["removals"])
        return history.having(cpue_used=values)

    def resolve(self, history: History) -> dict[str, object]:
        return {"reference_years": self.reference_span(history)}

    def series(self) -> tuple[str, ...]:
        return (*self.needs, "removals") if self.smoother == "state-space" else self.needs

    def windows(self, history: History) -> Iterator[Window]:
        reference = self.reference_span(history)
        for name in (self.index, *self.other_indices):
            if history.mean(name, reference) == 0:
                message = f"CPUE is 0 throughout {reference}. Choose other reference_years."
                raise SettingError("reference_years", message)
            yield Window(name, reference, "reference_years")
        yield Window(self.index, self.trend_span(history), "trend_years", fewest=2)

    def conflicts(self) -> Iterator[SettingError]:
        has_target = self.cpue_target is not None or self.states("reference_depletion")
        if (self.needs_target or self.limit_cut) and not has_target:
            yield SettingError(
                "cpue_target",
                f"The {self.name} rule needs a target CPUE, which has no default. Set cpue_target, or set "
                "reference_depletion (1 makes the target 48% of the reference years' CPUE).",
            )
        if self.limit_cut and not below(self.limit_depletion, self.target_depletion):
            yield SettingError("limit_depletion", "limit_depletion is not below target_depletion. Lower it.")

    def warnings(self, case: Case[W]) -> Iterator[CodedWarning]:
        low, high = _USUAL_MULTIPLIERS
        multiplier = case.workings.multiplier
        if not case.workings.below_limit and not low <= multiplier <= high:
            yield Caveat(
                "extreme-multiplier",
                f"The rule multiplies the TAC by {multiplier:.2f}, which is a very large step for one year.",
                "Check the last few CPUE values, and consider a smoother or large_change.",
            )

    def examine(self, case: Case[W], hindsight: Hindsight) -> Findings:
        """The warnings, and a comparison of every smoother that the data allow."""
        history = case.history
        usable = [name for name in get_args(Smoother) if name != "state-space" or history.has("removals")]
        compared = [replace(self, smoother=name)._smoother_record(history) for name in usable]
        return Findings(list(self.warnings(case)), {"smoothers": compared})

    def _smoother_record(self, history: History) -> dict[str, object]:
        """How this rule's smoother does: U1, U2, and each past year's multiplier from no later data."""
        present = history.years_with(self.index)
        first_usable = max(self.reference_span(history).last, present[0] + self.trend_years - 1)
        years = [int(year) for year in present if year >= min(first_usable, present[-1])]
        smooth = self.prepare(history)["cpue_used"]
        return {
            "name": self.smoother,
            "u1": smoothers.distance(smooth, self.scaled(history, self.index)),
            "u2": smoothers.roughness(smooth),
            "years": [
                {"year": year, "multiplier": self.apply(history.through(year)).multiplier} for year in years
            ],
        }

    def reasons(self, case: Case[W]) -> str:
        """The sentences that open `explain`: what the rule saw in the data."""
        change = text.percent(case.workings.slope, 1, signed=True)
        span = self.trend_span(case.history)
        return f"Over {span}, {self.index_name} changed by {change} of its reference level a year."

    def explain(self, case: Case[W]) -> str:
        cut, multiplier = case.workings.cut, float(case.workings.multiplier)
        return text.sentences(
            self.reasons(case),
            f"Being under its target cuts the result to {text.percent(cut)}." if cut < 1 else "",
            f"The rule multiplies the TAC by {text.number(multiplier, 3)}: {text.effect_of(multiplier)}.",
        )

    def formulas(self) -> dict[str, str]:
        return {"rbc": "{previous_tac}*{multiplier}"}

    def units_of_settings(self) -> dict[str, str]:
        return {"cpue_target": self.index}

    def cpue_over_target(self, history: History) -> Array | None:
        target = self.target(history)[..., None]
        return None if np.isnan(target).all() else ratio(self.scaled(history, self.index), target)
