"""Move the TAC with the growth of a survey index (Apostolaki and Hillary 2009, equations 2 and 3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tier4cli.declarations import Parameters, setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.rules.shared.biology import APOSTOLAKI
from tier4cli.rules.shared.rule import Rule, Window, Workings
from tier4cli.series import History, Span, mean, ratio


class SurveyTrendParameters(Parameters):
    tac_years: int = setting(1, "How many past TACs are averaged.", APOSTOLAKI, ge=1, le=20)
    index_years: int = setting(
        1, "How many yearly ratios of the index are averaged.", APOSTOLAKI, ge=1, le=20
    )
    index_weights: Literal["equal", "precision"] = setting(
        "equal", "Weight the ratios equally, or by their precision, which needs a CV or SE.", APOSTOLAKI
    )


@dataclass(frozen=True, kw_only=True)
class SurveyTrendWorkings(Workings):
    tac_mean: Array
    ratios: Array
    weights: Array
    multiplier: Array


def index_span(history: History, p: SurveyTrendParameters) -> Span:
    return history.latest("cpue", p.index_years + 1)


def tac_span(history: History, p: SurveyTrendParameters) -> Span:
    """The years of the TACs that are averaged. The last is the TAC now in force."""
    last = max([history.latest("cpue").last, *history.years_with("tac")[-1:]])
    return Span.ending(int(last), p.tac_years)


class SurveyTrend(Rule[SurveyTrendParameters, SurveyTrendWorkings]):
    name = "survey-trend"
    summary = "Multiplies the mean of recent TACs by the recent growth of a survey index."
    source = APOSTOLAKI
    parameters = SurveyTrendParameters
    advises = "tac"
    needs = ("cpue",)
    also_requires = ("previous_tac (or TAC data)",)

    def series(self, p: SurveyTrendParameters) -> tuple[str, ...]:
        return (*self.needs, "tac") if p.tac_years > 1 else self.needs

    def apply(self, history: History, p: SurveyTrendParameters) -> SurveyTrendWorkings:
        span = index_span(history, p)
        index = history.window("cpue", span)
        ratios = ratio(index[..., 1:], index[..., :-1])
        weights = np.ones(ratios.shape)
        if p.index_weights == "precision":
            variance = history.window("cpue_se", span) ** 2
            weights = weights * ratio(1, variance[..., 1:] + variance[..., :-1])
        multiplier = mean(ratios, weights)
        earlier = history.window("tac", tac_span(history, p))[..., :-1]
        tac_mean = (earlier.sum(axis=-1) + history.previous_tac) / p.tac_years
        return SurveyTrendWorkings(
            tac_mean=tac_mean,
            ratios=ratios,
            weights=weights / weights.sum(axis=-1, keepdims=True),
            multiplier=multiplier,
            rbc=tac_mean * multiplier,
        )

    def windows(self, history: History, p: SurveyTrendParameters) -> Iterator[Window]:
        span = index_span(history, p)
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
        if p.index_weights == "precision" and not (history.window("cpue_se", span) > 0).all():
            raise SettingError(
                "index_weights",
                f"index_weights = precision needs a CV or SE above 0 for each year of {span}. Add a CV "
                "column beside the index, or set cpue_cv.",
            )
        yield Window("cpue", span, "index_years", fewest=len(span.years))
        if p.tac_years > 1:
            first, last = tac_span(history, p)
            yield Window("tac", Span(first, last - 1), "tac_years", fewest=p.tac_years - 1)
