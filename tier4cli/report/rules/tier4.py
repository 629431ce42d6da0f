"""Tier 4 in a report."""

from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.document import Block, Equation, Figure, Paragraph, Strong, Tile, sentences
from tier4cli.report.rules import tier4_diagnostics, tier4_figures
from tier4cli.report.rules.base import (
    CONSTANT_CATCHABILITY,
    KNOWN_CATCH,
    PROPORTIONAL_CPUE,
    Assumption,
    Section,
    workings_of,
)
from tier4cli.rules.tier4 import Tier4Workings, catch_span, recent_span, target_span
from tier4cli.series import History, above, below, mean

_NOTABLE_DIFFERENCE = 0.1


class Tier4Section(Section):
    title = "Tier 4"
    introduction = (
        "The Tier 4 rule needs only total removals and standardised catch per unit effort (CPUE). An agreed "
        "reference period gives a target catch and a target CPUE. The RBC is the target catch when recent CPUE "
        "is on target, more when it is above, and falls to nothing as CPUE falls to a limit."
    )
    assumptions = (
        PROPORTIONAL_CPUE,
        CONSTANT_CATCHABILITY,
        Assumption(
            "The reference years are a fair target",
            "The stock was then steady, near the assumed share of its unfished size, and could sustain the catch.",
            (
                *("default-reference-years", "reference-overlaps-recent", "unstable-reference"),
                *("inconsistent-targets", "moving-catch-target"),
            ),
        ),
        KNOWN_CATCH,
    )
    references = (references.LITTLE, references.SPORCIC)

    def status(self, found: Assessment) -> str:
        w = workings_of(found, Tier4Workings)
        if w.below_limit:
            return "Below limit" if below(w.cpue_recent, w.cpue_limit) else "At limit"
        if above(w.cpue_recent, w.cpue_target):
            return "Above target"
        return "Below target" if below(w.cpue_recent, w.cpue_target) else "At target"

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, Tier4Workings)
        return [
            Tile(
                "Recent CPUE",
                self.status(found),
                f"{text.percent(w.cpue_recent / w.cpue_target)} of the target",
            )
        ]

    def explanation(self, found: Assessment) -> str:
        w = workings_of(found, Tier4Workings)
        target, limit = (
            f"the target of {text.index(w.cpue_target)}",
            f"the limit of {text.index(w.cpue_limit)}",
        )
        position = {
            "Below limit": f"below {limit}",
            "At limit": f"at {limit}",
            "Below target": f"below {target} but above {limit}",
            "At target": f"at {target}",
            "Above target": f"above {target}",
        }[self.status(found)]
        name = "CPUE with discards" if tier4_figures.is_raised(found) else "CPUE"
        span = recent_span(found.history, found.settings)
        recent = f"Recent {name} ({span}) is {text.index(w.cpue_recent)}, which is {position}."
        return sentences(recent, _latest_year(found.history, w))

    def highlights(self, found: Assessment) -> Iterator[Block]:
        diagnostics = found.diagnostics
        if diagnostics is None:
            return
        one, other = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
        if one is not None and other is not None and abs(one - other) > _NOTABLE_DIFFERENCE * max(one, other):
            yield Paragraph(
                Strong(
                    f"The RBC for {found.name} is {wording.weight(found, one)} with discards in CPUE, and "
                    f"{wording.weight(found, other)} without. "
                ),
                f"This assessment {'includes them' if found.settings.discards_in_cpue else 'leaves them out'}.",
                style="callout",
            )

    def figure(self, found: Assessment) -> Figure:
        return tier4_figures.removals_and_cpue(found)

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w, history, settings = workings_of(found, Tier4Workings), found.history, found.settings
        return [
            ("Reference years", str(target_span(history, settings))),
            ("Target CPUE", text.index(w.cpue_target)),
            ("Limit CPUE", text.index(w.cpue_limit)),
            (f"Recent CPUE, {recent_span(history, settings)}", text.index(w.cpue_recent)),
            ("Scaling factor", text.number(w.scaling, 4)),
            ("Target catch", wording.weight(found, float(w.catch_target), 3)),
        ]

    def discussion(self, found: Assessment) -> Iterator[Block]:
        w, history, settings = workings_of(found, Tier4Workings), found.history, found.settings
        rule, split = tier4_figures.control_rule(found), tier4_figures.removals_split(found)
        span = catch_span(history, settings)
        source = f"the mean removals of {span}" if span else "as stated"
        is_capped = settings.max_rbc_ratio is not None and not below(w.scaling, settings.max_rbc_ratio)
        yield Paragraph(
            f"The target catch is {wording.weight(found, float(w.catch_target))}, {source}. Recent CPUE scales it "
            f"by {text.number(w.scaling, 4)}{', the most that max_rbc_ratio allows' * is_capped} (",
            rule,
            "). ",
            sentences(wording.catch_sentence(found), tier4_diagnostics.cause_of_change(found)),
        )
        yield Paragraph(
            sentences(_latest_movement(history), _years_between(found)),
            *((" ", split[0], " shows what the removals were made of.") if split else ()),
        )
        yield rule
        yield from split

    def diagnostics(self, found: Assessment) -> Iterator[Block]:
        return tier4_diagnostics.blocks(found)

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is that of Little et al. (2011), as applied by Sporcic (2023). Removals are landings L, "
            "which include State catch, plus discards D. The target catch is their mean over the reference "
            "years, unless catch_years or catch_target says otherwise. Mean CPUE in the reference years is taken "
            "to stand for a stock at reference_depletion, which fixes the target and the limit:"
        )
        yield Equation(
            r"\text{CPUE}_{\text{target}} = \text{CPUE}_{\text{ref}} \times \frac{B_{\text{target}}}{B_{\text{ref}}} "
            r"\qquad \text{CPUE}_{\text{limit}} = \text{CPUE}_{\text{ref}} \times "
            r"\frac{B_{\text{limit}}}{B_{\text{ref}}}"
        )
        yield Paragraph(
            "Each B is a share of unfished biomass. The reference CPUE is first halved if the fishery was not then "
            "fully developed, and limit_ratio can set the limit directly. Recent CPUE is the mean of the last "
            "recent_years calendar years, and scales the target catch C:"
        )
        yield Equation(
            r"\text{RBC} = C_{\text{target}} \times \max \left( 0, \frac{\text{CPUE}_{\text{recent}} - "
            r"\text{CPUE}_{\text{limit}}}{\text{CPUE}_{\text{target}} - \text{CPUE}_{\text{limit}}} \right)"
        )
        yield Paragraph(
            "Logbook CPUE counts only what was kept. With discards_in_cpue, each year is raised by its discards, "
            "and the series is then divided by its own mean. Where discards are a proportion p of removals, or "
            "are blank and take the mean p of discard_fill_years, they are worked out from the landings:"
        )
        yield Equation(
            r"\text{CPUE}_{\text{used}} \propto \text{CPUE} \times \left( \frac{D}{L} + 1 \right) \qquad "
            r"D = L \times \frac{p}{1 - p}"
        )
        yield Paragraph(
            "Raising CPUE assumes that discarded fish were caught at the same rate as kept ones. It says nothing "
            "of shots that were discarded whole, and it passes any error in the discards on to the RBC."
        )


def _run(history: History, holds: list[bool], phrase: str) -> str:
    """How long something that is true of the latest year has been so."""
    years = history.years_with("cpue_used").tolist()
    start = max((at + 1 for at, each in enumerate(holds) if not each), default=0)
    if start < len(years) - 1:
        return f"{phrase}, as in every year with data {'in the series' if start == 0 else f'from {years[start]}'}"
    earlier = [year for year, each in zip(years[:-1], holds, strict=False) if each]
    return f"{phrase} for the first time {f'since {earlier[-1]}' if earlier else 'in the series'}"


def _values(history: History) -> list[float]:
    return history["cpue_used"][np.isfinite(history["cpue_used"])].tolist()


def _latest_year(history: History, w: Tier4Workings) -> str:
    values = _values(history)
    high, low = above(values, w.cpue_target).tolist(), (~above(values, w.cpue_limit)).tolist()
    if high[-1]:
        position = _run(history, high, "above the target")
    elif low[-1]:
        position = _run(history, low, "at or below the limit")
    else:
        position = "between the limit and the target" if below(values[-1], w.cpue_target) else "at the target"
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
    return sentences(f"CPUE in {years[-1]} was {now}, {moved} in {years[-2]}.", standing)


def _years_between(found: Assessment) -> str:
    gap = (
        recent_span(found.history, found.settings).first - target_span(found.history, found.settings).last - 1
    )
    if gap < 2:
        return ""
    return (
        f"CPUE has to be comparable across the {gap} years between the reference years and the recent ones."
    )
