"""The ICES rb rule: the previous advice, moved with an index and then halved."""

from tier4cli.base import text
from tier4cli.base.series import History
from tier4cli.rules.ices.advice import GREATEST_FALL, SAFEGUARD_AND_CAP, previous_advice
from tier4cli.rules.ices.trend import TREND, IcesTrendRule, IcesTrendWorkings, index_trend
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.rule import Case

_ALWAYS_CUTS = "With a flat index this rule cuts the advice by 30% every time, and by more under the trigger."


class IcesRb(IcesTrendRule[IcesTrendWorkings]):
    """The ICES rule of last resort, for a stock with an index and no lengths."""

    name, title = "ices-rb", "ICES rb rule"
    summary = f"A last resort for a stock with an index and no lengths. {_ALWAYS_CUTS}"
    also_requires = ("previous_rbc (or Catch data)",)
    introduction = (
        "This rule moves the previous advice with the trend in an index. With no lengths to show how hard the "
        "stock is fished, it then applies a multiplier for precaution, by default a half. It is a last resort."
    )
    method = (
        Equation(r"\text{raw advice} = A \times r \times b \times m"),
        *TREND,
        "m is precaution, by default 0.5.",
        *SAFEGUARD_AND_CAP,
    )

    def apply(self, history: History) -> IcesTrendWorkings:
        """Raw advice = A r b m, for the previous advice A and the index's trend r, with m = 0.5 by default."""
        r = index_trend(history)
        return IcesTrendWorkings(r=r, **self.safeguarded(history, previous_advice(history) * r))

    def explain(self, case: Case[IcesTrendWorkings]) -> str:
        caution = _ALWAYS_CUTS if case.workings.m <= 1 - GREATEST_FALL else ""
        return text.sentences(self.trend_sentence(case), self.outcome(case), caution)

    def formulas(self) -> dict[str, str]:
        return super().formulas() | {"raw_advice": "{previous_advice}*{r}*{b}*{m}"}
