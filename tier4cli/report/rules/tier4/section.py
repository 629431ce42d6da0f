"""Tier 4 in a chapter."""

from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.population import Array
from tier4cli.report import wording
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Tile
from tier4cli.report.rules.section import Section
from tier4cli.report.rules.tier4 import diagnostics, figures
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings, discard_factor
from tier4cli.rules.tier4.rule import Tier4, status_of
from tier4cli.series import History, above, below, mean

_NOTABLE_DIFFERENCE = 0.1


class Tier4Section(Section[Tier4, Tier4Workings]):
    @property
    def _reruns(self) -> Diagnostics:
        return self.assessment.findings.diagnostics

    def status(self) -> str:
        return status_of(self.workings)

    def tiles(self) -> list[Tile]:
        of_target = self.workings.cpue_recent / self.workings.cpue_target
        share = text.percent(of_target, 1 if 0 < abs(of_target - 1) < 0.01 else 0)
        return [Tile("Recent CPUE", self.status(), f"{share} of the target")]

    def explanation(self) -> str:
        return text.sentences(super().explanation(), _latest_year(self.history, self.workings))

    def highlights(self) -> Iterator[Block]:
        one, other = self._reruns.rbc_with_discards_in_cpue, self._reruns.rbc_without_discards_in_cpue
        if one is not None and other is not None and abs(one - other) > _NOTABLE_DIFFERENCE * max(one, other):
            yield Paragraph(
                Strong(
                    f"The RBC for {self.name} is {self.history.weight(one)} with discards in CPUE, and "
                    f"{self.history.weight(other)} without. "
                ),
                f"This assessment {'includes them' if self.rule.discards_in_cpue else 'leaves them out'}.",
                style="callout",
            )

    def figure(self) -> Figure:
        return figures.removals_and_cpue(self)

    def calculation(self) -> Iterator[tuple[str, str]]:
        yield "Reference years", str(self.rule.reference_span(self.history))
        yield from super().calculation()

    def discussion(self) -> Iterator[Block]:
        rule, history, workings = self.rule, self.history, self.workings
        line, split, span = figures.control_rule(self), figures.removals_split(self), rule.catch_span(history)
        source = f"the mean removals of {span}" if span else "as stated"
        is_capped = rule.max_rbc_ratio is not None and not below(workings.scaling, rule.max_rbc_ratio)
        yield Paragraph(
            f"The target catch is {history.weight(workings.catch_target)}, {source}. Recent CPUE scales it by "
            f"{text.number(workings.scaling, 4)}{', the most that max_rbc_ratio allows' if is_capped else ''} (",
            line,
            "). ",
            text.sentences(
                wording.catch_sentence(self.assessment), diagnostics.cause_of_change(self, self._reruns)
            ),
        )
        yield Paragraph(
            text.sentences(_latest_movement(history), _years_between(rule, history)),
            *((" ", split[0], " shows what the removals were made of.") if split else ()),
        )
        yield line
        yield from split

    def diagnostics(self) -> Iterator[Block]:
        return diagnostics.blocks(self, self._reruns)

    def factor_columns(self) -> dict[str, Array]:
        return {"Discards / landings + 1": discard_factor(self.history)} if self.rule.discards_in_cpue else {}


def _run(history: History, holds: list[bool], phrase: str) -> str:
    """How long something that is true of the latest year has been so."""
    years = history.years_with("cpue_used").tolist()
    start = max((at + 1 for at, held in enumerate(holds) if not held), default=0)
    if start < len(years) - 1:
        return f"{phrase}, as in every year with data {'in the series' if start == 0 else f'from {years[start]}'}"
    earlier = [year for year, held in zip(years[:-1], holds, strict=False) if held]
    return f"{phrase} for the first time {f'since {earlier[-1]}' if earlier else 'in the series'}"


def _values(history: History) -> list[float]:
    return history["cpue_used"][np.isfinite(history["cpue_used"])].tolist()


def _latest_year(history: History, workings: Tier4Workings) -> str:
    values = _values(history)
    high, low = above(values, workings.cpue_target).tolist(), (~above(values, workings.cpue_limit)).tolist()
    if high[-1]:
        position = _run(history, high, "above the target")
    elif low[-1]:
        position = _run(history, low, "at or below the limit")
    else:
        position = (
            "between the limit and the target" if below(values[-1], workings.cpue_target) else "at the target"
        )
    return f"In {history.latest('cpue_used').last} alone it was {position}."


def _latest_movement(history: History) -> str:
    values, years = _values(history), history.years_with("cpue_used")
    if len(values) < 2:
        return ""
    now, before = text.index(values[-1]), text.index(values[-2])
    moved = "the same as" if now == before else f"{'up' if values[-1] > values[-2] else 'down'} from {before}"
    average = mean(history["cpue_used"])
    high, low = above(values, average).tolist(), below(values, average).tolist()
    standing = ""
    if high[-1] or low[-1]:
        phrase = f"{'above' if high[-1] else 'below'} its long-term mean"
        standing = f"It was {_run(history, high if high[-1] else low, phrase)}."
    return text.sentences(f"CPUE in {years[-1]} was {now}, {moved} in {years[-2]}.", standing)


def _years_between(rule: Tier4, history: History) -> str:
    gap = rule.recent_span(history).first - rule.reference_span(history).last - 1
    if gap < 2:
        return ""
    return (
        f"CPUE has to be comparable across the {gap} years between the reference years and the recent ones."
    )
