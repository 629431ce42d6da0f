"""The two slope rules in a report. The decision tree builds on the second."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import BLUE, DISTINCT, GREEN, GREY, ORANGE, RED, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Block, Equation, Figure, Paragraph, Table, Tile, sentences
from tier4cli.report.rules.base import (
    CONSTANT_CATCHABILITY,
    PROPORTIONAL_CPUE,
    Assumption,
    Section,
    workings_of,
)
from tier4cli.rules.shared.trend import TrendWorkings
from tier4cli.rules.slope_to_target import SlopeToTargetWorkings
from tier4cli.series import Span, mean

SOUND_TAC = Assumption(
    "The present TAC is a sound start",
    "The rule only scales it, and catches follow it.",
    ("no-previous-tac",),
)
SOUND_TARGET = Assumption(
    "The target CPUE is attainable", "The stock can reach it, and can sustain a catch there."
)


def multiplier_tile(multiplier: float) -> Tile:
    return Tile("TAC multiplier", text.number(multiplier, 3), wording.factor_effect(multiplier))


def multiplier_sentence(multiplier: float) -> str:
    return (
        f"The rule multiplies the TAC by {text.number(multiplier, 3)}: {wording.factor_effect(multiplier)}."
    )


class CpueSlopeSection(Section):
    title = "CPUE slope"
    introduction = (
        "This rule moves the TAC in step with the recent trend in CPUE. It has no target, so it tends to hold a "
        "stock where it is, even a depleted one."
    )
    assumptions: ClassVar[tuple[Assumption, ...]] = (PROPORTIONAL_CPUE, CONSTANT_CATCHABILITY, SOUND_TAC)
    references = (references.CAMPBELL,)
    index, index_name = "cpue", "CPUE"

    def span(self, found: Assessment) -> Span:
        return found.history.latest(self.index, found.settings.trend_years)

    def tiles(self, found: Assessment) -> list[Tile]:
        return [multiplier_tile(float(workings_of(found, TrendWorkings).multiplier))]

    def reasons(self, found: Assessment) -> str:
        w = workings_of(found, TrendWorkings)
        return (
            f"Over {self.span(found)}, {self.index_name} changed by {text.percent(w.slope, 1, signed=True)} of its "
            "reference level a year."
        )

    def explanation(self, found: Assessment) -> str:
        w = workings_of(found, TrendWorkings)
        cut = f"Being under its target cuts the result to {text.percent(w.cut)}." if w.cut < 1 else ""
        return sentences(self.reasons(found), cut, multiplier_sentence(float(w.multiplier)))

    def marks(self, found: Assessment) -> list[Mark]:
        w, history, span = workings_of(found, TrendWorkings), found.history, self.span(found)
        recent, years = history.window("cpue_used", span), np.array(span.years)
        trend = mean(recent) + w.slope * (years - mean(np.where(np.isnan(recent), np.nan, years)))
        marks: list[Mark] = [
            Line(history.years, history[self.index] / w.cpue_reference, self.index_name, marker="o")
        ]
        if found.settings.smoother != "none":
            marks.append(Line(history.years, history["cpue_used"], "Smoothed", BLUE, "dotted", 1.6))
        marks.append(Line(years, np.where(trend < 0, np.nan, trend), "Trend", ORANGE, width=3))
        if np.isfinite(w.cpue_target):
            marks.append(Level(float(w.cpue_target), "Target", GREEN))
        if found.settings.limit_cut:
            marks.append(Level(float(w.cpue_limit), "Limit", RED, "dashdot"))
        return marks

    def figure(self, found: Assessment) -> Figure:
        return Figure(
            f"{found.name}: {self.index_name} as a share of its mean in {found.resolved['reference_years']}, with "
            "the trend that the rule acts on.",
            Chart([Panel(self.marks(found), "Relative CPUE")], panel_height=2.6),
        )

    def steps(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, TrendWorkings)
        return [
            (f"Mean CPUE, {found.resolved['reference_years']}", text.index(w.cpue_reference)),
            ("Latest relative CPUE", text.number(w.cpue_latest, 4)),
            (f"Slope, {self.span(found)}", text.number(w.slope, 4)),
        ]

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, TrendWorkings)
        cut = [("Cut towards the limit", text.number(w.cut, 4))] if found.settings.limit_cut else []
        return [*self.steps(found), *cut, ("Multiplier", text.number(w.multiplier, 4))]

    def diagnostics(self, found: Assessment) -> Iterator[Block]:
        smoothers = found.extras["smoothers"]
        rows = [
            (
                each["name"],
                *(
                    text.number(value, 3)
                    for value in (each["u1"], each["u2"], each["years"][-1]["multiplier"])
                ),
            )
            for each in smoothers
        ]
        yield Table(
            f"{found.name}: the smoothers compared. U1 is the distance from the data, and U2 the roughness.",
            ("Smoother", "U1", "U2", "Multiplier now"),
            rows,
            "lr",
            "The smoother in bold was used.",
            strong=[at for at, row in enumerate(rows) if row[0] == found.settings.smoother],
        )
        marks: list[Mark] = [Level(1.0, "", GREY, "solid")]
        for each, (colour, dash, symbol) in zip(smoothers, DISTINCT, strict=False):
            years, values = zip(
                *((past["year"], float(past["multiplier"])) for past in each["years"]), strict=True
            )
            marks.append(Line(years, values, each["name"], colour, dash, marker=symbol))
        yield Figure(
            f"{found.name}: the multiplier that each smoother would have given in each year, with no later data.",
            Chart([Panel(marks, "Multiplier", y_from_zero=False)]),
        )

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is from Campbell et al. CPUE is divided by its mean in the reference years, so that its units "
            "do not matter, and is smoothed if a smoother is set. With A its least-squares slope over trend_years, "
            "and k the gain:"
        )
        yield Equation(r"\text{RBC} = \text{TAC} \times \max \left( 0, 1 + k A \right)")


class SlopeToTargetSection(CpueSlopeSection):
    title = "Slope to target"
    introduction = (
        "This rule compares the recent trend in CPUE with the trend that would bring it to a target in a set "
        "time. It raises the TAC when CPUE is doing better than that, and cuts it otherwise."
    )
    assumptions: ClassVar[tuple[Assumption, ...]] = (*CpueSlopeSection.assumptions, SOUND_TARGET)

    def reasons(self, found: Assessment) -> str:
        w = workings_of(found, SlopeToTargetWorkings)
        years = text.counted(found.settings.target_years, "year")
        needed = text.percent(w.slope_needed, 1, signed=True)
        return f"{super().reasons(found)} To be on target in {years}, it needs {needed} a year."

    def marks(self, found: Assessment) -> list[Mark]:
        w, last = workings_of(found, SlopeToTargetWorkings), self.span(found).last
        years = [last, last + found.settings.target_years]
        return [
            *super().marks(found),
            Line(years, [w.cpue_latest, w.cpue_target], "Path to target", GREY, "dashdot", 1.6),
        ]

    def steps(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, SlopeToTargetWorkings)
        return [
            *super().steps(found),
            ("Target, relative", text.number(w.cpue_target, 4)),
            ("Slope needed", text.number(w.slope_needed, 4)),
            ("Slope to target", text.number(w.slope_to_target, 4)),
        ]

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is from Campbell et al. CPUE and its target are divided by mean CPUE in the reference years, "
            "and CPUE is smoothed if a smoother is set. A is its least-squares slope over trend_years, B is the "
            "slope that would reach the target in T = target_years, and k is the gain:"
        )
        yield Equation(
            r"B = \frac{\text{CPUE}_{\text{target}} - \text{CPUE}_{\text{latest}}}{T} \qquad "
            r"S = \tan \left( \arctan A - \arctan B \right)"
        )
        yield Equation(r"\text{RBC} = \text{TAC} \times \max \left( 0, 1 + k S \right)")
