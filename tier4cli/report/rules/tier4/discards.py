"""What discards do to a Tier 4 assessment, for a stock where they matter."""

from collections.abc import Iterator

import numpy as np

from tier4cli.advice.windows import no_discard_ratio, unraised_years
from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.series import History, Span, ratio
from tier4cli.report.chart import BLUE, GREY, Chart, Level, Line, Mark, Panel, Text, marker
from tier4cli.report.document import Block, Figure
from tier4cli.report.rules.section import Section
from tier4cli.report.words import Prose, joined
from tier4cli.rules.tier4.diagnostics import Diagnostics
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4

_FAR_APART = 0.1
"""The gap at which two RBCs are far apart, as a share of the greater."""
_NOTABLE_RATE = 0.25
"""A recent discard rate above this is discussed, even if it does not enter CPUE."""
_LEAST_RATE_DRAWN = 0.85
"""The figure's curve runs at least as far as this discard rate."""
_RATE_ERROR = 0.05
"""The error in a discard rate whose effect is given as an example."""
_LABEL_GAP = 0.045
"""The least gap between two discard rates at which both years can be labelled without overlapping."""


def rbcs_if_far_apart(diagnostics: Diagnostics) -> tuple[float, float] | None:
    """The RBCs with discards in CPUE and without, if both are known and they are far apart."""
    with_them, without = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    if (
        with_them is None
        or without is None
        or abs(with_them - without) <= _FAR_APART * max(with_them, without)
    ):
        return None
    return with_them, without


def discard_rates(history: History) -> Array:
    """Each year's discards as a share of its removals."""
    return ratio(history["discards"], history["removals"])


def blocks(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Iterator[Block]:
    """A paragraph on the stock's discards, with a figure if they are large or bear on the RBC."""
    rule, history = section.rule, section.history
    if not history.has("discards"):
        return
    rates = np.where(history["landings"] > 0, discard_rates(history), np.nan)
    recent = rule.recent_span(history)._replace(last=int(history.years[-1]))
    recent_rates = np.where(history.years >= recent.first, rates, np.nan)
    is_far_apart = rbcs_if_far_apart(diagnostics) is not None
    both = (
        Prose() if is_far_apart else _both_rbcs(section, diagnostics)
    )  # if far apart, a callout has given them
    matters = rule.raises_cpue(history) or is_far_apart or (recent_rates > _NOTABLE_RATE).any()
    if matters and (recent_rates > 0).any():
        figure = _figure(section, rates, recent)
        yield from joined(_effect_of_error(section, recent_rates, figure), both).blocks()
        yield figure
    else:
        yield from both.blocks()


def _both_rbcs(section: Section[Tier4, Tier4Workings], diagnostics: Diagnostics) -> Prose:
    """A sentence with the RBC both ways; empty if either is unknown, or both are 0."""
    with_them, without = diagnostics.rbc_with_discards_in_cpue, diagnostics.rbc_without_discards_in_cpue
    if with_them is None or without is None or max(with_them, without) == 0:
        return Prose()
    weight = section.history.weight
    return section.words.say("tier4.discards_both_ways", rbc=weight(with_them), other=weight(without))


def closed_years(section: Section[Tier4, Tier4Workings]) -> list[str]:
    """A sentence on any years whose CPUE is lost for want of a discard ratio, where no warning has named them."""
    history, windows = section.history, section.assessment.evidence.windows
    read = {year for window in windows for year in window.span.years}
    earlier = range(history.years[0], history.latest("cpue_used").last)
    years = unraised_years(history, section.rule, (year for year in earlier if year not in read))
    if not years:
        return []
    return [section.words.line("tier4.closed_years", text=text.capitalised(no_discard_ratio(years)))]


def _per_landed(rate: Array) -> Array:
    """Discards for each unit landed, if they are this share of the catch."""
    return rate / (1 - rate)


def _effect_of_error(section: Section[Tier4, Tier4Workings], recent_rates: Array, figure: Figure) -> Prose:
    """What a small error would do to the discards of the recent year with the highest rate."""
    history, peak = section.history, int(np.nanargmax(recent_rates))
    rate, landings = recent_rates[peak], history["landings"][peak]
    low, high = (
        section.words.line(
            "tier4.would_give",
            share=text.percent(bound),
            value=history.weight(landings * _per_landed(np.array(bound))),
        )
        for bound in (max(rate - _RATE_ERROR, 0), min(rate + _RATE_ERROR, (1 + rate) / 2))
    )
    return section.words.say(
        "tier4.discard_error",
        year=history.years[peak],
        share=text.percent(rate),
        value=history.weight(history["discards"][peak]),
        low=low,
        high=high,
        figure=figure,
    )


def _figure(section: Section[Tier4, Tier4Workings], rates: Array, recent: Span) -> Figure:
    """The curve of discards over landings against the discard rate, with the stock's years on it."""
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
        if all(abs(rate - labelled_rate) > _LABEL_GAP for labelled_rate in labelled):
            labelled.append(rate)
            marks.append(Text(100 * rate, float(_per_landed(rate)), str(year), "above"))
    panel = Panel(marks, "Discards ÷ landings", "Share of the catch discarded (%)", x_from_zero=True)
    return Figure(
        section.caption("tier4.discards_caption"),
        Chart([panel], panel_height=2.0),
    )
