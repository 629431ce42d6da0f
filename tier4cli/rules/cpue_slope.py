"""Move the TAC with the recent slope of CPUE (Campbell et al., equations 1 and 2)."""

from tier4cli.base.series import History
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.trend import TrendRule, TrendWorkings


class CpueSlope(TrendRule[TrendWorkings]):
    """The simplest slope rule, which has no target to steer towards."""

    name, title = "cpue-slope", "CPUE slope"
    summary = "Moves the TAC with the recent slope of CPUE. It holds a stock where it is."
    needs = ("cpue",)
    introduction = (
        "This rule moves the TAC in step with the recent trend in CPUE. It has no target, so it tends to hold a "
        "stock where it is, even a depleted one."
    )
    method = (
        "The rule is from Campbell et al. CPUE is divided by its mean in the reference years, so that its units "
        "do not matter, and is smoothed if a smoother is set. With A its least-squares slope over trend_years, "
        "and k the gain:",
        Equation(r"\text{RBC} = \text{TAC} \times \max \left( 0, 1 + k A \right)"),
    )

    def apply(self, history: History) -> TrendWorkings:
        """RBC = TAC max(0, 1 + gain A), where A is the slope of relative CPUE, a year."""
        history = self.prepare(history)
        return self.scale_tac(history, self.trend(history))
