"""Move the TAC by the angle between CPUE's trend and the path to its target (Campbell et al., equation 3)."""

from typing import ClassVar, TypeVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.series import History
from tier4cli.rules.shared.description import Assumption, Equation
from tier4cli.rules.shared.rule import Case
from tier4cli.rules.shared.sources import CAMPBELL
from tier4cli.rules.shared.trend import TrendRule, TrendWorkings
from tier4cli.rules.shared.workings import working


class SlopeToTargetWorkings(TrendWorkings):
    """A slope rule's workings, with the slopes B and S of Campbell et al., equation 3."""

    slope_needed: Array = working("Slope needed")
    slope_to_target: Array = working("Slope to target")


W = TypeVar("W", bound=SlopeToTargetWorkings)


def slope_between(trend: Array, needed: Array) -> Array:
    """The slope of the trend A against the path B that is needed: tan(atan A - atan B).

    The six cases of Campbell et al., equation 3, reduce to this. Past a right angle the tangent changes sign.
    There a shortfall gives minus infinity, which closes the fishery, and a surplus gives NaN, which is no answer.
    """
    angle = np.arctan(trend) - np.arctan(needed)
    return np.select([angle >= np.pi / 2, angle <= -np.pi / 2], [np.nan, -np.inf], np.tan(angle))


class TargetedTrendRule(TrendRule[W]):
    """A slope rule that steers CPUE to a target: slope-to-target, and the first level of the decision tree."""

    needs_target = True
    also_requires = (*TrendRule.also_requires, "cpue_target (or reference_depletion)")
    assumptions: ClassVar[tuple[Assumption, ...]] = (
        *TrendRule.assumptions,
        Assumption("The target CPUE is attainable", "The stock can reach it, and can sustain a catch there."),
    )
    method: ClassVar[tuple[str | Equation, ...]] = (
        "The rule is from Campbell et al. CPUE and its target are divided by mean CPUE in the reference years, "
        "and CPUE is smoothed if a smoother is set. A is its least-squares slope over trend_years, B is the "
        "slope that would reach the target in T = target_years, and k is the gain:",
        Equation(
            r"B = \frac{\text{CPUE}_{\text{target}} - \text{CPUE}_{\text{latest}}}{T} \qquad "
            r"S = \tan \left( \arctan A - \arctan B \right)"
        ),
        Equation(r"\text{RBC} = \text{TAC} \times \max \left( 0, 1 + k S \right)"),
    )

    target_years: int = setting(
        5,
        "The years allowed for CPUE to reach its target.",
        CAMPBELL,
        label="years to reach the target",
        ge=1,
        le=50,
    )

    def steer_to_target(self, history: History) -> SlopeToTargetWorkings:
        """Scale the TAC by how far the trend departs from the path to the target. The history must be prepared."""
        needed = (self.target(history) - self.latest(history)) / self.target_years
        steering = slope_between(self.trend(history), needed)
        workings = self.scale_tac(history, steering)
        return SlopeToTargetWorkings(**vars(workings), slope_needed=needed, slope_to_target=steering)

    def reasons(self, case: Case[W]) -> str:
        years = text.counted(self.target_years, "year")
        needed = text.percent(case.workings.slope_needed, 1, signed=True)
        return f"{super().reasons(case)} To be on target in {years}, it needs {needed} a year."


class SlopeToTarget(TargetedTrendRule[SlopeToTargetWorkings]):
    """The slope-to-target rule on the stock's one CPUE series."""

    name, title = "slope-to-target", "Slope to target"
    summary = "Moves the TAC by how far the trend in CPUE departs from the path to a target."
    needs = ("cpue",)
    introduction = (
        "This rule compares the recent trend in CPUE with the trend that would bring it to a target in a set "
        "time. It raises the TAC when CPUE is doing better than that, and cuts it otherwise."
    )

    def apply(self, history: History) -> SlopeToTargetWorkings:
        """RBC = TAC max(0, 1 + gain S), where S is the slope of the trend against the path to the target."""
        return self.steer_to_target(self.prepare(history))
