"""The figures for the slope rules, and their comparison of smoothers."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.series import mean
from tier4cli.report.chart import (
    BLUE,
    DISTINCT,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
)
from tier4cli.report.document import Block, Figure, Table
from tier4cli.report.rules.last_year import last_years_line
from tier4cli.report.rules.section import Section, StockStatus
from tier4cli.rules.shared.trend import TrendRule, TrendWorkings
from tier4cli.rules.slope_to_target import TargetedTrendRule

R = TypeVar("R", bound=TrendRule[Any])
W = TypeVar("W", bound=TrendWorkings)
TargetedR = TypeVar("TargetedR", bound=TargetedTrendRule[Any])


class TrendSection(Section[R, W]):
    """A slope rule in a chapter: relative CPUE with its trend, and a comparison of the smoothers."""

    def standing(self) -> StockStatus | None:
        workings = self.workings
        if not workings.cpue_target > 0:
            return None
        limit = workings.cpue_limit if self.rule.limit_cut else np.nan
        return StockStatus(
            float(workings.cpue_latest / workings.cpue_target), float(limit / workings.cpue_target)
        )

    def marks(self) -> list[Mark]:
        """The lines of the main figure: relative CPUE, its trend, and any smoothing, target and limit."""
        workings, history, span = self.workings, self.history, self.rule.trend_span(self.history)
        recent, years = history.window("cpue_used", span), np.array(span.years)
        middle_year = mean(np.where(np.isnan(recent), np.nan, years))
        trend = mean(recent) + workings.slope * (years - middle_year)
        relative = history[self.rule.index] / workings.cpue_reference
        marks = last_years_line(self.assessment, self.rule.index, relative)
        marks.append(Line(history.years, relative, self.rule.index_name, marker="o"))
        if self.rule.smoother != "none":
            marks.append(Line(history.years, history["cpue_used"], "Smoothed", BLUE, "dotted", 1.6))
        marks.append(Line(years, np.where(trend < 0, np.nan, trend), "Trend", ORANGE, width=3))
        if np.isfinite(workings.cpue_target):
            marks.append(Level(float(workings.cpue_target), "Target", GREEN))
        if self.rule.limit_cut:
            marks.append(Level(float(workings.cpue_limit), "Limit", RED, "dashdot"))
        return marks

    def figure(self) -> Figure:
        years = self.rule.reference_span(self.history)
        return Figure(
            self.caption("other_rules.trend_caption", value=self.rule.index_name, years=years),
            Chart([Panel(self.marks(), "Relative CPUE")], panel_height=2.2),
        )

    def diagnostics(self) -> Iterator[Block]:
        smoothers = self.assessment.findings.result["smoothers"]
        rows = [
            (
                smoother["name"],
                text.number(smoother["u1"], 3),
                text.number(smoother["u2"], 3),
                text.number(smoother["years"][-1]["multiplier"], 3),
            )
            for smoother in smoothers
        ]
        yield Table(
            self.caption("other_rules.smoothers_caption"),
            ("Smoother", "U1", "U2", "Multiplier now"),
            rows,
            "lr",
            self.words.line("other_rules.smoother_used"),
            strong=[index for index, row in enumerate(rows) if row[0] == self.rule.smoother],
        )
        marks: list[Mark] = [Level(1.0, "", GREY, "solid")]
        for smoother, (colour, dash, symbol) in zip(smoothers, DISTINCT, strict=False):
            years = [past["year"] for past in smoother["years"]]
            multipliers = [float(past["multiplier"]) for past in smoother["years"]]
            marks.append(Line(years, multipliers, smoother["name"], colour, dash, marker=symbol))
        yield Figure(
            self.caption("other_rules.multipliers_caption"),
            Chart([Panel(marks, "Multiplier", y_from_zero=False)]),
        )


class TargetedTrendSection(TrendSection[TargetedR, W]):
    """A slope rule with a target, whose figure also shows the path to that target."""

    def marks(self) -> list[Mark]:
        last, workings = self.rule.trend_span(self.history).last, self.workings
        years, levels = [last, last + self.rule.target_years], [workings.cpue_latest, workings.cpue_target]
        return [*super().marks(), Line(years, levels, "Path to target", GREY, "dashdot", 1.6)]
