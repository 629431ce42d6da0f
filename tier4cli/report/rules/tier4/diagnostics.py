"""How sure a Tier 4 RBC is, what next year could bring, and what other choices would give."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.report.chart import BLUE, Chart, Line, Mark, Panel, marker
from tier4cli.report.document import Block, Figure, Table
from tier4cli.report.rules.section import Section
from tier4cli.report.words import Prose
from tier4cli.rules.tier4.diagnostics import Diagnostics, Interval, errors_in
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_FEWEST_DRAWN = 4
"""The fewest reference periods that are worth a figure."""
_WIDE = 0.2
"""A range of RBCs that is worth a figure, as a share of the greatest."""


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    """The paragraphs, figure and table on sampling error, next year, and other choices of years."""
    if diagnostics.interval:
        yield from _sampling_error(section, diagnostics.interval).blocks()
    yield from _outlook(section, diagnostics).blocks()
    yield from _other_reference_years(section, diagnostics)
    yield from _other_recent_years(section, diagnostics)


def _sampling_error(section: Section[Tier4, Tier4Workings], interval: Interval) -> Prose:
    weight, chance = section.history.weight, interval.chance_below_limit
    if chance < 0.01:
        odds = "less than 1%"
    elif chance > 0.99:
        odds = "more than 99%"
    else:
        odds = text.percent(chance)
    sources = errors_in(section.history)
    return section.words.say(
        "tier4.sampling_error",
        names=text.listed(sources),
        count=len(sources),
        share=text.percent(interval.level),
        low=weight(interval.low),
        high=weight(interval.high) if interval.high else "",
        value=odds,
    )


def _outlook(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Prose:
    """What next year's CPUE could do to the RBC; empty if nothing can be said."""
    year, hold, breach = diagnostics.next_year
    rule, history = section.rule, section.history
    if year <= section.assessment.data_year:  # CPUE has ended, so its next value would not join these years
        return Prose()
    if rule.reference_span(history).last >= year:
        kind = "moving-targets"
    elif section.workings.below_limit:
        kind = "under-limit"
    elif rule.catch_years == "recent":  # the target catch will move too, so the RBC's course is not known
        kind = ""
    else:
        kind = "capped" if rule.is_capped(section.workings) else "rising"
    if not kind and hold is None and breach is None:
        return Prose()
    return section.words.say(
        "tier4.next_year",
        kind=kind,
        name="CPUE with discards" if rule.raises_cpue(history) else "CPUE",
        year=year,
        value="" if hold is None else text.index(hold),
        low="" if breach is None else text.index(breach),
    )


def _other_reference_years(
    section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics
) -> Iterator[Block]:
    """The range of the RBC over other reference periods, with a figure if they are many and it is wide.

    A period that overlaps the recent years compares CPUE with itself, and so is no alternative.
    """
    rule, history = section.rule, section.history
    used, recent = rule.reference_span(history), rule.recent_span(history)
    rbcs = {span: rbc for span, rbc in diagnostics.sensitivity.reference_years if span.last < recent.first}
    if all(span == used for span in rbcs):
        return
    lowest, highest = min(rbcs.values()), max(rbcs.values())
    spread = {"year": recent.first, "low": history.weight(lowest), "high": history.weight(highest)}
    if len(rbcs) < _FEWEST_DRAWN or lowest >= (1 - _WIDE) * highest:
        yield from section.words.say("tier4.other_periods", figure="", **spread).blocks()
        return
    marks: list[Mark] = [
        Line([span.first for span in rbcs], list(rbcs.values()), "RBC", BLUE, marker="o"),
        marker(used.first, section.workings.rbc, "The period used"),
    ]
    chart = Chart(
        [Panel(marks, f"RBC ({history.units})", "First reference year", x_is_years=True)], panel_height=1.5
    )
    figure = Figure(section.caption("tier4.other_periods_caption"), chart)
    yield from section.words.say("tier4.other_periods", figure=figure, **spread).blocks()
    yield figure


def _other_recent_years(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    """A table of the RBC under other numbers of recent years, unless every one is 0."""
    windows = diagnostics.sensitivity.recent_years
    if any(window.rbc > 0 for window in windows):
        yield Table(
            section.caption("tier4.recent_years_caption"),
            ["Recent years", *(str(window.recent_years) for window in windows)],
            [[f"RBC ({section.history.units})", *(text.weight(window.rbc) for window in windows)]],
            "lr",
        )
