"""How sure a Tier 4 RBC is, what next year could bring, and what other choices would give."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.report.chart import BLUE, Chart, Line, Mark, Panel, marker
from tier4cli.report.document import Block, Figure, Paragraph, Strong, Table
from tier4cli.report.rules.section import Section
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
        yield Paragraph(Strong("Sampling error. "), _interval_sentence(section, diagnostics.interval))
    if outlook := _outlook(section, diagnostics):
        yield Paragraph(Strong("Next year. "), outlook)
    yield from _other_reference_years(section, diagnostics)
    yield from _other_recent_years(section, diagnostics)


def _interval_sentence(section: Section[Tier4, Tier4Workings], interval: Interval) -> str:
    weight, chance = section.history.weight, interval.chance_below_limit
    if chance < 0.01:
        odds = "less than 1%"
    elif chance > 0.99:
        odds = "more than 99%"
    else:
        odds = text.percent(chance)
    sources = errors_in(section.history)
    opening = f"From {text.listed(sources)}{'' if len(sources) > 1 else ' alone'}"
    if interval.high == 0:
        return f"{opening}, the chance that the stock is under its limit is {odds}."
    return (
        f"{opening}, the {text.percent(interval.level)} interval for the RBC is "
        f"{weight(interval.low)} to {weight(interval.high)}, and the chance that recent CPUE is under the "
        f"limit is {odds}."
    )


def _outlook(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> str:
    """What next year's CPUE could do to the RBC; empty if nothing can be said."""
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
    to_limit = (
        "" if breach is None else f"{text.index(breach)} or less would take the recent mean to the limit"
    )
    if hold is not None:
        holding = f"In {year}, {cpue} of {text.index(hold)} would hold the RBC level"
        return f"{holding}, and {to_limit}." if to_limit else f"{holding}."
    outcome = "stay at its cap" if rule.is_capped(section.workings) else "rise"
    return text.sentences(
        "" if rule.catch_years == "recent" else f"The RBC will {outcome} whatever next year's CPUE is.",
        f"In {year}, {cpue} of {to_limit}." if to_limit else "",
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
    least, most = history.weight(lowest), history.weight(highest)
    spread = f"is always {least}" if least == most else f"runs from {least} to {most}"
    opening = f"Over reference periods of the same length that end before {recent.first}, the RBC {spread}"
    if len(rbcs) < _FEWEST_DRAWN or lowest >= (1 - _WIDE) * highest:
        yield Paragraph(Strong("Other choices. "), f"{opening}.")
        return
    marks: list[Mark] = [
        Line([span.first for span in rbcs], list(rbcs.values()), "RBC", BLUE, marker="o"),
        marker(used.first, section.workings.rbc, "The period used"),
    ]
    chart = Chart(
        [Panel(marks, f"RBC ({history.units})", "First reference year", x_is_years=True)], panel_height=1.5
    )
    figure = Figure(f"{section.name}: the RBC under other reference periods.", chart)
    yield Paragraph(Strong("Other choices. "), f"{opening} (", figure, ").")
    yield figure


def _other_recent_years(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    """A table of the RBC under other numbers of recent years, unless every one is 0."""
    windows = diagnostics.sensitivity.recent_years
    if any(window.rbc > 0 for window in windows):
        yield Table(
            f"{section.name}: the RBC with other numbers of recent years.",
            ["Recent years", *(str(window.recent_years) for window in windows)],
            [[f"RBC ({section.history.units})", *(text.weight(window.rbc) for window in windows)]],
            "lr",
        )
