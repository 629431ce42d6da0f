"""How sure a Tier 4 RBC is, what next year could bring, and what other choices would give."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.report.chart import BLUE, Chart, Line, Mark, Panel, marker
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Table
from tier4cli.report.rules.section import Section
from tier4cli.rules.tier4.diagnostics import Diagnostics, Interval
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_FEWEST_DRAWN = 4
_WIDE = 0.2
"""A range of RBCs that is worth a figure, as a share of the greatest."""


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    if diagnostics.interval:
        yield Paragraph(Strong("Sampling error. "), _interval(section, diagnostics.interval))
    if outlook := _next_year(section, diagnostics):
        yield Paragraph(Strong("Next year. "), outlook)
    yield from _other_choices(section, diagnostics)


def _interval(section: Section[Tier4, Tier4Workings], interval: Interval) -> str:
    weight, chance = section.history.weight, interval.chance_below_limit
    odds = "less than 1%" if chance < 0.01 else "more than 99%" if chance > 0.99 else text.percent(chance)
    if interval.high == 0:
        return f"From CPUE alone, the chance that the stock is under its limit is {odds}."
    return (
        f"From CPUE alone, the {text.percent(interval.level)} interval for the RBC is "
        f"{weight(interval.low)} to {weight(interval.high)}, and the chance that recent CPUE is under the "
        f"limit is {odds}."
    )


def _next_year(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    year, hold, breach = diagnostics.next_year
    rule, history, is_low = section.rule, section.history, bool(section.workings.below_limit)
    if year <= section.assessment.data_year:  # CPUE has ended, so its next value would not join these years
        return ""
    if rule.reference_span(history).last >= year:
        return "The reference years are not over, so the targets themselves will move."
    cpue = "CPUE with discards" if rule.raises_cpue(history) else "CPUE"
    if is_low and breach is None:
        return "The recent mean will be over the limit whatever next year's CPUE is."
    if is_low:
        return f"{cpue} above {text.index(breach)} in {year} would lift the recent mean over the limit."
    limit = (
        f"{text.index(breach)} or less would take the recent mean to the limit" if breach is not None else ""
    )
    if hold is not None:
        return (
            f"In {year}, {cpue} of {text.index(hold)} would hold the RBC level{limit and f', and {limit}'}."
        )
    outcome = "stay at its cap" if rule.is_capped(section.workings) else "rise"
    rises = "" if rule.catch_years == "recent" else f"The RBC will {outcome} whatever next year's CPUE is."
    return text.sentences(rises, limit and f"In {year}, {cpue} of {limit}.")


def _other_choices(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    """A reference period that overlaps the recent years compares CPUE with itself, and so is no alternative."""
    rule, history = section.rule, section.history
    used, recent = rule.reference_span(history), rule.recent_span(history)
    periods = {span: rbc for span, rbc in diagnostics.sensitivity.reference_years if span.last < recent.first}
    windows = diagnostics.sensitivity.recent_years
    table = Table(
        f"{section.name}: the RBC with other numbers of recent years.",
        ["Recent years", *(str(window.recent_years) for window in windows)],
        [[f"RBC ({history.units})", *(text.weight(window.rbc) for window in windows)]],
        "lr",
    )
    if periods.keys() - {used}:
        least, most = history.weight(min(periods.values())), history.weight(max(periods.values()))
        spread = f"is always {least}" if least == most else f"runs from {least} to {most}"
        opening = (
            f"Over reference periods of the same length that end before {recent.first}, the RBC {spread}"
        )
        if len(periods) < _FEWEST_DRAWN or min(periods.values()) >= (1 - _WIDE) * max(periods.values()):
            yield Paragraph(Strong("Other choices. "), f"{opening}.")
        else:
            marks: list[Mark] = [
                Line([span.first for span in periods], list(periods.values()), "RBC", BLUE, marker="o"),
                marker(used.first, section.workings.rbc, "The period used"),
            ]
            chart = Chart([Panel(marks, f"RBC ({history.units})", "First reference year")], panel_height=1.5)
            figure = Figure(f"{section.name}: the RBC under other reference periods.", chart)
            yield Paragraph(Strong("Other choices. "), f"{opening} (", figure, ").")
            yield figure
    if any(window.rbc for window in windows):
        yield table
