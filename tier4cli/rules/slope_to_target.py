"""Move the TAC by the angle between CPUE's trend and the path to its target (Campbell et al., equation 3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tier4cli.declarations import setting
from tier4cli.population import Array
from tier4cli.rules.shared.trend import CAMPBELL, TrendParameters, TrendRule, TrendWorkings, multiplier_for
from tier4cli.series import History, slope


class SlopeToTargetParameters(TrendParameters):
    target_years: int = setting(5, "The years allowed for CPUE to reach its target.", CAMPBELL, ge=1, le=50)


@dataclass(frozen=True, kw_only=True)
class SlopeToTargetWorkings(TrendWorkings):
    slope_needed: Array
    slope_to_target: Array


def slope_between(trend: Array, needed: Array) -> Array:
    """tan(atan A - atan B), to which the paper's six cases reduce.

    Past a right angle the tangent changes sign. There a shortfall closes the fishery, and a surplus has no
    answer.
    """
    angle = np.arctan(trend) - np.arctan(needed)
    return np.select([angle >= np.pi / 2, angle <= -np.pi / 2], [np.nan, -np.inf], np.tan(angle))


def primary_rule(
    rule: TrendRule[Any, Any], history: History, p: SlopeToTargetParameters
) -> SlopeToTargetWorkings:
    """The rule on a prepared history. It is also the first level of the decision tree."""
    levels = rule.levels(history, p)
    trend = slope(history.window("cpue_used", history.latest(rule.index, p.trend_years)))
    needed = (levels["cpue_target"] - levels["cpue_latest"]) / p.target_years
    between = slope_between(trend, needed)
    primary = multiplier_for(between, p.gain)
    multiplier = primary * levels["cut"]
    return SlopeToTargetWorkings(
        **levels,
        slope=trend,
        slope_needed=needed,
        slope_to_target=between,
        primary_multiplier=primary,
        multiplier=multiplier,
        rbc=history.previous_tac * multiplier,
    )


class SlopeToTarget(TrendRule[SlopeToTargetParameters, SlopeToTargetWorkings]):
    name = "slope-to-target"
    summary = "Moves the TAC by how far the trend in CPUE departs from the path to a target."
    parameters = SlopeToTargetParameters
    needs = ("cpue",)

    def apply(self, history: History, p: SlopeToTargetParameters) -> SlopeToTargetWorkings:
        return primary_rule(self, self.prepare(history, p), p)
