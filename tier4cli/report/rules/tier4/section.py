"""Tier 4 in a chapter."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, above, below, mean
from tier4cli.report import wording
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Tile
from tier4cli.report.rules.section import Section, StockStatus
from tier4cli.report.rules.tier4 import departures, diagnostics, discards, figures, movement
from tier4cli.rules.shared.reference import discard_factor
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4, status_of

_LONG_AGO = 10
"""A gap of so many years after the reference years is pointed out, since the fishery may well have changed."""


class Tier4Section(Section[Tier4, Tier4Workings]):
    """Tier 4's parts of a chapter. The longer ones are written in the other modules of this package."""

    @property
    def _reruns(self) -> Diagnostics:
        return self.assessment.findings.diagnostics

    def status(self) -> str:
        return status_of(self.workings)

    def standing(self) -> StockStatus:
        workings = self.workings
        return StockStatus(
            float(workings.cpue_recent / workings.cpue_target),
            float(workings.cpue_limit / workings.cpue_target),
        )

    def tiles(self) -> list[Tile]:
        of_target = self.standing().level
        is_near_target = 0 < abs(of_target - 1) < 0.01  # it must not then be rounded to 100%
        share = text.percent(of_target, 1 if is_near_target else 0)
        return [Tile("Recent CPUE", self.status(), f"{share} of the target")]

    def explanation(self) -> str:
        return text.sentences(super().explanation(), _latest_year_sentence(self.history, self.workings))

    def highlights(self) -> Iterator[Block]:
        both = discards.rbcs_if_far_apart(self._reruns)
        if both is None:
            return
        with_them, without = map(self.history.weight, both)
        if self.rule.discards_in_cpue:
            choice, alternative = (
                "Discards are included in CPUE. ",
                f"Without them, the RBC would be {without}",
            )
        else:
            choice, alternative = (
                "Discards are left out of CPUE. ",
                f"With them, the RBC would be {with_them}",
            )
        rbc = self.history.weight(self.workings.rbc)
        yield Paragraph(Strong(choice), f"{alternative} in place of {rbc}.", style="callout")

    def open_choice(self) -> str:
        if both := discards.rbcs_if_far_apart(self._reruns):
            with_them, without = map(self.history.weight, both)
            if self.rule.discards_in_cpue:
                return f"{with_them} with discards in CPUE, and {without} without"
            return f"{without} without discards in CPUE, and {with_them} with them"
        return ""

    def departure(self, name: str) -> str:
        return departures.in_words(self, name)

    def figure(self) -> Figure:
        return figures.removals_and_cpue(self)

    def calculation(self) -> Iterator[tuple[str, str]]:
        yield "Reference years", str(self.rule.reference_span(self.history))
        yield from super().calculation()

    def discussion(self) -> Iterator[Block]:
        rule, history, workings = self.rule, self.history, self.workings
        figure, span = figures.rule_and_its_past(self, self._reruns), rule.catch_span(history)
        source = f"the mean removals of {span}" if span else "as stated"
        gap = rule.recent_span(history).first - rule.reference_span(history).last - 1
        if gap >= _LONG_AGO and span == rule.reference_span(history):
            source += f", which ended {gap} years before the recent years began"
        is_capped = rule.is_capped(workings)
        scaled = f"scales it by {text.number(workings.scaling, 4)}{', the most allowed' if is_capped else ''}"
        yield Paragraph(
            f"The target catch is {history.weight(workings.catch_target)}, {source}. Recent CPUE "
            f"{'allows none of it' if workings.below_limit else scaled} (",
            figure,
            text.sentences(").", wording.catch_sentence(self.assessment)),
        )
        yield figure

    def movement(self) -> Iterator[Block]:
        return movement.blocks(self, self._reruns)

    def main_cause(self) -> str:
        return movement.main_cause(self, self._reruns)

    def diagnostics(self) -> Iterator[Block]:
        yield from discards.blocks(self, self._reruns)
        yield from diagnostics.blocks(self, self._reruns)

    def factor_columns(self) -> dict[str, Array]:
        return {"Discards / landings + 1": discard_factor(self.history)} if self.rule.discards_in_cpue else {}


def _latest_year_sentence(history: History, workings: Tier4Workings) -> str:
    """A sentence on the last year's CPUE, if it has stayed at or below the limit or has just crossed a line."""
    years = history.years_with("cpue_used")
    values = history["cpue_used"][np.isfinite(history["cpue_used"])]
    is_high, is_low = above(values, workings.cpue_target), ~above(values, workings.cpue_limit)
    average = mean(values)
    positions = {
        "at or below the limit": is_low,
        "above the target": is_high,
        "above its long-term mean": above(values, average),
        "below its long-term mean": below(values, average),
    }
    opening = f"In {years[-1]} alone it was {text.index(values[-1])},"
    if is_low[-1] and (len(values) == 1 or is_low[-2]):
        years_above = np.flatnonzero(~is_low)
        since = years[years_above[-1] + 1] if len(years_above) > 0 else years[0]
        return f"{opening} at or below the limit as in every year with data from {since}."
    for position, holds in positions.items():
        if len(values) > 1 and holds[-1] and not holds[-2]:
            earlier = years[:-1][holds[:-1]]
            when = f"since {earlier[-1]}" if len(earlier) > 0 else "in the series"
            return f"{opening} {position} for the first time {when}."
    return ""
