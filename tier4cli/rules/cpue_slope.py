"""Move the TAC with the recent slope of CPUE (Campbell et al., equations 1 and 2)."""

from tier4cli.rules.shared.trend import TrendParameters, TrendRule, TrendWorkings, multiplier_for
from tier4cli.series import History, slope


class CpueSlope(TrendRule[TrendParameters, TrendWorkings]):
    name = "cpue-slope"
    summary = "Moves the TAC with the recent slope of CPUE. It holds a stock where it is."
    parameters = TrendParameters
    needs = ("cpue",)
    also_requires = ("previous_tac (or TAC data)",)
    needs_target = False

    def apply(self, history: History, p: TrendParameters) -> TrendWorkings:
        history = self.prepare(history, p)
        levels = self.levels(history, p)
        trend = slope(history.window("cpue_used", history.latest(self.index, p.trend_years)))
        primary = multiplier_for(trend, p.gain)
        multiplier = primary * levels["cut"]
        return TrendWorkings(
            **levels,
            slope=trend,
            primary_multiplier=primary,
            multiplier=multiplier,
            rbc=history.previous_tac * multiplier,
        )
