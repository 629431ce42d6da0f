"""The ICES rfb rule: the previous advice, moved with an index and with the length of the fish caught."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import History, below
from tier4cli.rules.ices.advice import SAFEGUARD_AND_CAP, IcesRule, previous_advice
from tier4cli.rules.ices.lengths import INDICATOR, POOLED_YEARS, REPRESENTATIVE_LENGTHS, LengthIndicator
from tier4cli.rules.ices.trend import TREND, IcesTrendRule, IcesTrendWorkings, index_trend
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.lengths import small_samples
from tier4cli.rules.shared.rule import Case, Window
from tier4cli.rules.shared.sources import CAT3ADVICE
from tier4cli.rules.shared.workings import working

SLOW_GROWTH, FASTEST_GROWTH = 0.2, 0.32
"""Values of the von Bertalanffy k, a year: under the first, m is 0.95; from the second, the rule is refused."""


class RfbWorkings(IcesTrendWorkings):
    mean_length: Array = working("Mean length", "length")
    reference_length: Array = working("Reference length", "length", level_of="mean_length")
    f: Array = working("Length ratio f", headline="mean over reference length")


class IcesRfb(LengthIndicator, IcesTrendRule[RfbWorkings]):
    """A rule that moves the previous advice with an index's trend r and the length ratio f."""

    name, title = "ices-rfb", "ICES rfb rule"
    summary = "Moves the previous advice with an index and with mean length, for fish that grow slowly."
    also_requires = (
        "previous_rbc (or Catch data)",
        "length_ratio (or Lengths data, with linf or reference_length)",
    )
    kept, yearly = ("index_trigger", "first_capture_length"), ("length_ratio",)
    displaced = (("reference_length", "length_ratio"), ("first_capture_length", "length_ratio"))
    past_samples = POOLED_YEARS
    introduction = (
        "This rule moves the previous advice with the trend in an index. It raises it when the fish caught are "
        "longer than they would be at maximum sustainable yield, and lowers it when they are shorter."
    )
    assumptions = (*IcesRule.assumptions, REPRESENTATIVE_LENGTHS)
    method = (
        Equation(r"\text{raw advice} = A \times r \times f \times b \times m"),
        *TREND,
        f"{INDICATOR} m is precaution: by default 0.95 if the growth coefficient k is under 0.2, and "
        "otherwise 0.9.",
        *SAFEGUARD_AND_CAP,
    )

    length_ratio: float | None = setting(
        None,
        "This year's mean length over the reference length, in place of length samples.",
        CAT3ADVICE,
        gt=0,
        le=3,
    )

    def apply(self, history: History) -> RfbWorkings:
        """Raw advice = A r f b m, for the previous advice A. By default m is 0.95 if k is under 0.2, or else 0.9."""
        r = index_trend(history)
        if self.length_ratio is None:
            mean_length, reference = history.newest("mean_length"), self.reference(history)
            f = mean_length / reference
        else:
            mean_length = reference = np.array(np.nan)
            f = np.array(self.length_ratio)
        usual_m = 0.95 if self.k is not None and below(self.k, SLOW_GROWTH) else 0.9
        advice = self.safeguarded(history, previous_advice(history) * r * f, usual_m)
        return RfbWorkings(r=r, f=f, mean_length=mean_length, reference_length=reference, **advice)

    def resolve(self, history: History) -> dict[str, object]:
        resolved = super().resolve(history)
        if self.length_ratio is None:
            resolved["first_capture_length"] = history.newest("first_capture_length")
        return resolved

    def series(self) -> tuple[str, ...]:
        return self.needs if self.length_ratio else (*self.needs, "lengths")

    def conflicts(self) -> Iterator[SettingError]:
        if self.k is not None and not below(self.k, FASTEST_GROWTH):
            message = (
                f"The {self.name} rule is for k under {FASTEST_GROWTH}, and k is {self.k:g}. Use ices-chr."
            )
            yield SettingError("k", message)
        if self.length_ratio is None and not self.has_reference:
            message = (
                f"The {self.name} rule needs length_ratio, or else lengths with linf or reference_length."
            )
            yield SettingError("length_ratio", message)

    def windows(self, history: History) -> Iterator[Window]:
        yield from super().windows(history)
        if self.length_ratio is None:
            if self._length_lag(history) >= self.recent_years:
                raise SettingError(
                    "lengths", f"{self._lag_sentence(history)} Add later ones, or set length_ratio."
                )
            yield Window("mean_length", history.latest("lengths"))

    def _length_lag(self, history: History) -> int:
        """How many years before the index the lengths end."""
        return history.latest("cpue").last - history.latest("lengths").last

    def _lag_sentence(self, history: History) -> str:
        return (
            f"The lengths end in {history.latest('lengths')}, but the index runs to {history.latest('cpue')}."
        )

    def warnings(self, case: Case[RfbWorkings]) -> Iterator[CodedWarning]:
        yield from super().warnings(case)
        if self.length_ratio is None:
            history = case.history
            if self._length_lag(history) > 0:
                yield Caveat("stale-data", f"{self._lag_sentence(history)} The advice rests on older data.")
            yield from small_samples(history.latest("lengths").years, history.newest("lengths"))

    def explain(self, case: Case[RfbWorkings]) -> str:
        stated = ", as stated" if self.length_ratio else ""
        lengths = f"Mean length is {text.number(case.workings.f, 3)} times its reference{stated}."
        return text.sentences(self.trend_sentence(case), lengths, self.outcome(case))

    def formulas(self) -> dict[str, str]:
        f = "{length_ratio}" if self.length_ratio else "{mean_length}/{reference_length}"
        return super().formulas() | {"f": f, "raw_advice": "{previous_advice}*{r}*{f}*{b}*{m}"}
