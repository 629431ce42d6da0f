"""Tier 4 in a chapter."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import above, below, mean
from tier4cli.report.document import Block, Figure, Tile
from tier4cli.report.rules.section import Section, StockStatus
from tier4cli.report.rules.tier4 import departures, diagnostics, discards, figures, movement
from tier4cli.report.words import Prose, joined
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

    def explanation(self) -> Prose:
        return joined(super().explanation(), _latest_year_sentence(self))

    def highlights(self) -> list[Block]:
        return self._on_discards_in_cpue("tier4.discards_matter").blocks("callout")

    def open_choice(self) -> str:
        return str(self._on_discards_in_cpue("tier4.discards_choice"))

    def _on_discards_in_cpue(self, key: str) -> Prose:
        """A passage with the RBC as it is and under the other choice. Empty unless they are far apart."""
        both = discards.rbcs_if_far_apart(self._reruns)
        if both is None:
            return Prose()
        with_them, without = map(self.history.weight, both)
        if self.rule.discards_in_cpue:
            return self.words.say(key, kind="in", rbc=with_them, other=without)
        return self.words.say(key, kind="out", rbc=without, other=with_them)

    def departure(self, name: str) -> str:
        return departures.in_words(self, name)

    def figure(self) -> Figure:
        return figures.removals_and_cpue(self)

    def calculation(self) -> Iterator[tuple[str, str]]:
        yield "Reference years", str(self.rule.reference_span(self.history))
        yield from super().calculation()

    def discussion(self) -> list[Block]:
        rule, history, workings = self.rule, self.history, self.workings
        span, reference = rule.catch_span(history), rule.reference_span(history)
        gap = rule.recent_span(history).first - reference.last - 1
        target = self.words.say(
            "tier4.target_catch",
            value=history.weight(workings.catch_target),
            years=span,
            count=gap if gap >= _LONG_AGO and span == reference else 0,
            kind="none" if workings.below_limit else "capped" if rule.is_capped(workings) else "",
            share=text.number(workings.scaling, 4),
        )
        return joined(target, self.against_catch()).blocks()

    def cautions(self) -> list[str]:
        return discards.closed_years(self)

    def movement(self) -> Iterator[Prose]:
        return movement.causes_in_words(self, self._reruns)

    def main_cause(self) -> str:
        return movement.main_cause(self, self._reruns)

    def diagnostics(self) -> Iterator[Block]:
        yield figures.rule_and_its_past(self, self._reruns)
        yield from discards.blocks(self, self._reruns)
        yield from diagnostics.blocks(self, self._reruns)

    def factor_columns(self) -> dict[str, Array]:
        return {"Discards / landings + 1": discard_factor(self.history)} if self.rule.discards_in_cpue else {}


def _latest_year_sentence(section: Tier4Section) -> Prose:
    """A sentence on the last year's CPUE, if it has stayed at or below the limit or has just crossed a line."""
    history, workings = section.history, section.workings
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
    latest = {"year": years[-1], "value": text.index(values[-1])}
    if is_low[-1] and (len(values) == 1 or is_low[-2]):
        years_above = np.flatnonzero(~is_low)
        since = years[years_above[-1] + 1] if len(years_above) > 0 else years[0]
        return section.words.say("tier4.still_low", previous=since, **latest)
    for position, holds in positions.items():
        if len(values) > 1 and holds[-1] and not holds[-2]:
            earlier = years[:-1][holds[:-1]]
            last_time = earlier[-1] if len(earlier) > 0 else ""
            return section.words.say("tier4.first_time", kind=position, previous=last_time, **latest)
    return Prose()
