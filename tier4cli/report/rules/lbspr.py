"""The estimates and fits of length-based SPR, in a report."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.report.chart import (
    BLUE,
    GREY,
    INK,
    Bars,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
)
from tier4cli.report.document import Block, Figure, Table
from tier4cli.report.rules.section import Section, StockStatus
from tier4cli.rules.lbspr.fits import LengthFits
from tier4cli.rules.lbspr.rule import Lbspr, LbsprWorkings

_PANELS_PER_FIGURE = 12


class LbsprSection(Section[Lbspr, LbsprWorkings]):
    """Length-based SPR in a chapter: SPR by year, a table of the estimates, and the fit to each sample."""

    def standing(self) -> StockStatus:
        return StockStatus(float(self.workings.spr_smoothed) / self.rule.spr_target)

    def figure(self) -> Figure:
        samples = self.assessment.findings.result["years"]
        column = {name: np.array([sample[name] for sample in samples]) for name in samples[0]}
        years, gaps = column["year"], np.full(len(samples), np.nan)
        # One line draws every interval: up from its low end to its high end, and then a gap.
        x, y = np.repeat(years, 3), np.stack([column["spr_low"], column["spr_high"], gaps], -1).ravel()
        marks: list[Mark] = [
            Line(x, y, "95% interval", GREY),
            Line(years, column["spr"], "Estimate", INK, "none", marker="o", size=4),
            Line(years, column["spr_smoothed"], "As the rule sees it", BLUE, width=1.6),
            Level(self.rule.spr_target, "Target"),
            Line([years[0] - 0.5, years[-1] + 0.5], [0, 0], dash="none"),  # unseen: it only widens the axes
        ]
        caption = self.caption("other_rules.spr_caption")
        return Figure(caption, Chart([Panel(marks, "SPR")], panel_height=2.5))

    def discussion(self) -> Iterator[Block]:
        decimals = {"sl50": 1, "sl95": 1, "f_m": 2, "spr": 2}
        rows = [
            [
                str(sample["year"]),
                text.number(sample["fish"], 0),
                *(_with_interval(sample, name, places) for name, places in decimals.items()),
            ]
            for sample in self.assessment.findings.result["years"]
        ]
        caption = self.caption("other_rules.estimates_caption")
        yield Table(caption, ("Year", "Fish", "SL50", "SL95", "F/M", "SPR"), rows, "lr")

    def diagnostics(self) -> Iterator[Block]:
        fits: LengthFits = self.assessment.case.estimates
        model, counts, theta, spr = fits.model, fits.counts, fits.theta, fits.series["spr"]
        occupied = np.flatnonzero(counts.sum(axis=0))
        shown = slice(max(occupied[0] - 2, 0), occupied[-1] + 3)  # with two empty classes each side
        expected = model.composition(theta) * np.where(np.isnan(spr), np.nan, fits.fish)[:, None]
        panels = [
            Panel(
                [
                    Bars(model.lengths[shown], counts[sample, shown], "Measured"),
                    Line(model.lengths[shown], expected[sample, shown], "Fitted", width=1.5),
                ],
                "Fish",
                "Length",
                f"{year}: no fit" if np.isnan(spr[sample]) else f"{year}: SPR {text.number(spr[sample])}",
            )
            for sample, year in enumerate(fits.years)
        ]
        for first in range(0, len(panels), _PANELS_PER_FIGURE):
            figure_panels = panels[first : first + _PANELS_PER_FIGURE]
            chart = Chart(figure_panels, min(len(panels), 3), panel_height=1.8, one_legend=True)
            yield Figure(self.caption("other_rules.lengths_caption"), chart)


def _with_interval(sample: dict[str, float], name: str, places: int) -> str:
    """One of a sample's estimates with its interval, as in "0.35 (0.30–0.41)"."""
    value, low, high = (text.number(sample[name + end], places) for end in ("", "_low", "_high"))
    return value if value == text.UNKNOWN else f"{value} ({low}–{high})"
