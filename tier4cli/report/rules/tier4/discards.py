"""What discards do to a Tier 4 assessment, for a stock where they matter."""

from collections.abc import Iterator

import numpy as np

from tier4cli.advice.windows import no_discard_ratio, unraised_years
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span, ratio
from tier4cli.report.chart import BLUE, GREY, Chart, Level, Line, Mark, Panel, Text, marker
from tier4cli.report.document import Block, Figure, Paragraph, Strong
from tier4cli.report.rules.section import Section
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_FAR_APART = 0.1
"""Of two RBCs, as a share of the greater."""
_NOTABLE_RATE = 0.25
_LEAST_RATE_DRAWN = 0.85
_ERROR = 0.05
"""In a discard rate, to show what an error does."""


def rbcs_if_far_apart(diagnostics: Diagnostics) -> tuple[float, float] | None:
    """With discards in CPUE, and without."""
    one, other = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    if one is None or other is None or abs(one - other) <= _FAR_APART * max(one, other):
        return None
    return one, other


def discard_rates(history: History) -> Array:
    return ratio(history["discards"], history["removals"])


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    rule, history = section.rule, section.history
    if not history.has("discards"):
        return
    rates = np.where(history["landings"] > 0, discard_rates(history), np.nan)
    recent = rule.recent_span(history)._replace(last=int(history.years[-1]))
    recent_rates = np.where(history.years >= recent.first, rates, np.nan)
    is_far_apart = rbcs_if_far_apart(diagnostics)
    one, other = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    both = ""
    if one is not None and other is not None and not is_far_apart and max(one, other) > 0:
        both = f"The RBC is {history.weight(one)} with them in CPUE, and {history.weight(other)} without."
    closed = _closed_years(section)
    matters = rule.raises_cpue(history) or is_far_apart or (recent_rates > _NOTABLE_RATE).any()
    if matters and (recent_rates > 0).any():
        figure = _figure(section, rates, recent)
        yield Paragraph(
            Strong("Discards. "),
            _effect_of_error(history, recent_rates),
            figure,
            text.sentences(").", both, closed),
        )
        yield figure
    elif both or closed:
        yield Paragraph(Strong("Discards. "), text.sentences(both, closed))


def _closed_years(section: Section[Tier4, Tier4Workings]) -> str:
    """Those that no warning has spoken of."""
    history, windows = section.history, section.assessment.evidence.windows
    read = {year for window in windows for year in window.span.years}
    earlier = range(history.years[0], history.latest("cpue_used").last)
    years = unraised_years(history, section.rule, (year for year in earlier if year not in read))
    return f"{text.capitalised(no_discard_ratio(years))}, and the rule does without." if years else ""


def _per_landed(rate: Array) -> Array:
    """Discards for each unit landed, if they are this share of the catch."""
    return rate / (1 - rate)


def _effect_of_error(history: History, recent_rates: Array) -> str:
    """Ends in an open bracket, for the figure's number."""
    at = int(np.nanargmax(recent_rates))
    rate, landings = recent_rates[at], history["landings"][at]
    low, high = max(rate - _ERROR, 0), min(rate + _ERROR, (1 + rate) / 2)
    least, most = (history.weight(landings * _per_landed(np.array(bound))) for bound in (low, high))
    return (
        "They are estimated from the share of the catch that is thrown back, and the higher that share, the more an "
        f"error in it is multiplied. In {history.years[at]}, {text.percent(rate)} gave "
        f"{history.weight(history['discards'][at])}; {text.percent(low)} would give {least}, and {text.percent(high)} "
        f"would give {most} ("
    )


def _figure(section: Section[Tier4, Tier4Workings], rates: Array, recent: Span) -> Figure:
    years = section.history.years
    curve = np.linspace(0, max(_LEAST_RATE_DRAWN, np.nanmax(rates)), 120)
    is_recent = (years >= recent.first) & np.isfinite(rates)
    marks: list[Mark] = [
        Line(100 * curve, _per_landed(curve), width=1.4),
        Level(1, "As much discarded as landed", GREY, "dotted"),
        Line(
            100 * rates[~is_recent],
            _per_landed(rates[~is_recent]),
            "Earlier years",
            BLUE,
            "none",
            marker="o",
            size=4,
        ),
        marker(100 * rates[is_recent], _per_landed(rates[is_recent]), "Recent years"),
    ]
    labelled: list[float] = []
    for year, rate in zip(years[is_recent][::-1], rates[is_recent][::-1], strict=True):
        if all(abs(rate - other) > 0.045 for other in labelled):
            labelled.append(rate)
            marks.append(Text(100 * rate, float(_per_landed(rate)), str(year), "above"))
    panel = Panel(marks, "Discards ÷ landings", "Share of the catch discarded (%)", x_from_zero=True)
    return Figure(
        f"{section.name}: how the discard rate multiplies the estimate of discards, with the stock's own years marked.",
        Chart([panel], panel_height=2.0),
    )
