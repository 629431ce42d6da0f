"""Move the TAC with the growth of a survey index (Apostolaki and Hillary 2009, equations 2 and 3)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, mean, ratio
from tier4cli.rules.shared.description import SOUND_TAC, Assumption, Equation
from tier4cli.rules.shared.reference import IndexRule
from tier4cli.rules.shared.rule import Case, Window
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.spreadsheet import SheetLine
from tier4cli.rules.shared.workings import Workings, is_known, working


class SurveyTrendWorkings(Workings):
    ratios: Array = working("Ratios of the index", over="index_years")
    weights: Array = working("Their weights")
    multiplier: Array = working("TAC multiplier", headline="", multiplies=True)
    tac_mean: Array = working("Mean TAC", "weight")


class SurveyTrend(IndexRule[SurveyTrendWorkings]):
    """A rule that moves the TAC with the yearly ratios of a survey index, which is read as CPUE."""

    name, title = "survey-trend", "Survey trend"
    summary = "Multiplies the mean of recent TACs by the recent growth of a survey index."
    advises = "tac"
    needs = ("cpue",)
    also_requires = ("previous_tac (or TAC data)",)
    sources = (APOSTOLAKI,)
    introduction = (
        "This rule multiplies the mean of recent TACs by the recent growth of a survey index. It has no target, "
        "and it passes the survey's noise on to the TAC."
    )
    assumptions = (
        Assumption(
            "The survey tracks the stock", "It is run the same way each year.", ("stale-cpue", "zero-cpue")
        ),
        SOUND_TAC,
    )
    method = (
        "The rule is from Apostolaki and Hillary (2009). The mean of the last tac_years TACs is multiplied by a "
        "weighted mean of the last index_years ratios of the index I. The weights w sum to one, and are equal "
        "or in proportion to each ratio's precision:",
        Equation(
            r"\text{RBC} = \text{TAC}_{\text{mean}} \times \left( w_1 \frac{I_t}{I_{t-1}} + "
            r"w_2 \frac{I_{t-1}}{I_{t-2}} + \cdots \right)"
        ),
    )

    tac_years: int = setting(
        1, "How many past TACs are averaged.", APOSTOLAKI, label="past TACs averaged", ge=1, le=20
    )
    index_years: int = setting(
        1,
        "How many yearly ratios of the index are averaged.",
        APOSTOLAKI,
        label="index ratios averaged",
        ge=1,
        le=20,
    )
    index_weights: Literal["equal", "precision"] = setting(
        "equal", "Weight the ratios equally, or by their precision, which needs a CV or SE.", APOSTOLAKI
    )

    def apply(self, history: History) -> SurveyTrendWorkings:
        """RBC = the mean of the last TACs x the weighted mean of the last ratios I(t) / I(t - 1).

        A ratio's precision is one over the sum of the log-scale variances of its two years.
        """
        span = self._index_span(history)
        index = history.window("cpue", span)
        ratios = ratio(index[..., 1:], index[..., :-1])
        weights = np.ones(ratios.shape)
        if self.index_weights == "precision":
            variance = history.window("cpue_se", span) ** 2
            weights = weights * ratio(1, variance[..., 1:] + variance[..., :-1])
        multiplier = mean(ratios, weights)
        earlier_tacs = history.window("tac", self._earlier_tac_span(history))
        tac_mean = (earlier_tacs.sum(axis=-1) + history.previous_tac) / self.tac_years
        return SurveyTrendWorkings(
            tac_mean=tac_mean,
            ratios=ratios,
            weights=weights / weights.sum(axis=-1, keepdims=True),
            multiplier=multiplier,
            rbc=tac_mean * multiplier,
        )

    def _index_span(self, history: History) -> Span:
        """The years of the index that are read: one more than there are ratios."""
        return history.latest("cpue", self.index_years + 1)

    def _earlier_tac_span(self, history: History) -> Span:
        """The years, perhaps none, of the TACs that are averaged with the one now in force."""
        current_year = history.latest("cpue").last
        if history.has("tac"):
            current_year = max(current_year, history.latest("tac").last)
        return Span.ending(current_year - 1, self.tac_years - 1)

    def series(self) -> tuple[str, ...]:
        return (*self.needs, "tac") if self.tac_years > 1 else self.needs

    def windows(self, history: History) -> Iterator[Window]:
        span = self._index_span(history)
        if np.isnan(history.previous_tac):
            raise SettingError(
                "previous_tac",
                f"The survey-trend rule needs the TAC now in force. Add a TAC column with a value for "
                f"{span.last} or later, or set previous_tac.",
            )
        if (history.window("cpue", span)[:-1] == 0).any():
            message = (
                f"The index is 0 in a year of {span}, so it has no ratio. Check it, or lower index_years."
            )
            raise SettingError("index_years", message)
        if self.index_weights == "precision" and not (history.window("cpue_se", span) > 0).all():
            raise SettingError(
                "index_weights",
                f"index_weights = precision needs a CV or SE above 0 for each year of {span}. Add a CV "
                "column beside the index, or set cpue_cv.",
            )
        yield Window("cpue", span, "index_years", fewest=len(span.years))
        if self.tac_years > 1:
            yield Window("tac", self._earlier_tac_span(history), "tac_years", fewest=self.tac_years - 1)

    def explain(self, case: Case[SurveyTrendWorkings]) -> str:
        base = (
            "the TAC now in force" if self.tac_years == 1 else f"the mean of the last {self.tac_years} TACs"
        )
        return (
            f"Over {self._index_span(case.history)}, the index changed by a mean factor of "
            f"{text.number(case.workings.multiplier, 3)} a year. That multiplies {base}."
        )

    def sheet(self, case: Case[SurveyTrendWorkings]) -> Iterator[SheetLine]:
        history, workings = case.history, case.workings
        yield SheetLine("multiplier", "TAC multiplier", workings.multiplier, "ratio")
        if not is_known(workings.rbc):  # its quota group's TAC could not be split
            return
        span = self._earlier_tac_span(history)
        for year, tac in zip(span.years, history.window("tac", span), strict=True):
            yield SheetLine(f"tac_{year}", f"TAC of {year}", tac, "weight")
        tacs = ",".join(f"{{tac_{year}}}" for year in span.years)
        tac_mean = f"AVERAGE({tacs},{{previous_tac}})" if tacs else "{previous_tac}"
        yield SheetLine("tac_mean", "Mean TAC", workings.tac_mean, "weight", tac_mean)
        yield SheetLine("below_limit", "At or below the limit?", workings.below_limit)
        yield SheetLine("rbc", "RBC", workings.rbc, "weight", "{tac_mean}*{multiplier}")
