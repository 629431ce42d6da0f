"""Dynamic Tier 4 in a chapter: its fit, and how little the data settle the RBC."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.report.chart import BLUE, GREEN, INK, RED, Chart, Level, Line, Mark, Panel, Shade, marker
from tier4cli.report.document import Block, Figure, Table, Tile
from tier4cli.report.rules.last_year import last_years_line
from tier4cli.report.rules.section import Section, StockStatus, series_line, whole_period
from tier4cli.report.words import Prose, joined
from tier4cli.rules.dynamic_tier4.equations import DynamicTier4Workings
from tier4cli.rules.dynamic_tier4.rule import DynamicTier4
from tier4cli.rules.dynamic_tier4.uncertainty import RISE, ProfileRange, Uncertainty

_HIGHEST_RISE, _WIDEST = 2 * RISE, 8
"""The profile is drawn up to this rise, and out to this multiple of the best size."""


class DynamicTier4Section(Section[DynamicTier4, DynamicTier4Workings]):
    """Dynamic Tier 4 in a chapter: the fit, the profile of the stock's size, and the RBC at other productivities."""

    @property
    def _uncertainty(self) -> Uncertainty:
        return self.assessment.findings.diagnostics

    def _weight(self, value: float | None) -> str:
        """A weight in whole units unless it is under 10, since the model cannot support more digits."""
        return self.history.weight(value, 0 if value is None or value >= 10 else 2)

    def _range_in_words(self, interval: ProfileRange) -> str:
        high = "" if interval.high is None else self._weight(interval.high)
        return self.words.line("other_rules.span", low=self._weight(interval.low), high=high)

    def tiles(self) -> list[Tile]:
        low, high = self._uncertainty.rbc_range
        upper = "with no upper bound" if high is None else f"to {self._weight(high)}"
        return [*super().tiles(), Tile("95% range", f"From {self._weight(low)}", upper)]

    def standing(self) -> StockStatus:
        target = self.rule.target_depletion
        return StockStatus(float(self.workings.depletion) / target, self.rule.limit_depletion / target)

    def departure(self, name: str) -> str:
        if name != "reference_depletion":
            return super().departure(name)
        return self.words.line("other_rules.anchor", share=text.exact_percent(self.rule.anchor))

    def explanation(self) -> Prose:
        """The rule's explanation with the RBC's range, so that even the terminal shows the two together."""
        half, _, twice = (
            "no answer" if trial.rbc is None else self._weight(trial.rbc)
            for trial in self._uncertainty.rbc_by_r
        )
        span = self._range_in_words(self._uncertainty.rbc_range)
        return joined(
            super().explanation(), self.words.say("other_rules.rbc_range", text=span, low=half, high=twice)
        )

    def figure(self) -> Figure:
        history, rule, span = self.history, self.rule, self.rule.reference_span(self.history)
        years, depletion, fitted, _ = np.array(self._uncertainty.fit).T
        reference = Shade(span.first - 0.5, span.last + 0.5, "Reference years")
        observed = series_line(history, "cpue_used", "Observed")._replace(dash="none", size=3)
        cpue: list[Mark] = [
            reference,
            *last_years_line(self.assessment, "cpue_used", history["cpue_used"]),
            observed,
            Line(years, fitted, "Fitted", BLUE, width=1.6),
        ]
        stock: list[Mark] = [
            reference,
            Line([*years, years[-1] + 1], [*depletion, self.workings.depletion], "Fitted", BLUE, width=1.6),
            Level(rule.target_depletion, "Target", GREEN),
            Level(rule.limit_depletion, "Limit", RED, "dashdot"),
        ]
        removals: list[Mark] = [
            reference,
            series_line(history, "removals", "Removals"),
            Level(float(self.workings.rbc), "RBC", INK, "dotted"),
        ]
        cpue_axis = "CPUE with discards" if rule.raises_cpue(history) else "CPUE"
        covered = (*whole_period(history), years[-1] + 1)
        panels = [
            Panel(cpue, cpue_axis, x_covers=covered),
            Panel(stock, "Share of unfished", x_covers=covered),
            Panel(removals, f"Removals ({history.units})", x_covers=covered),
        ]
        caption = self.caption("other_rules.fit_caption")
        return Figure(caption, Chart(panels, panel_height=1.25, one_legend=True))

    def discussion(self) -> Iterator[Block]:
        yield from super().discussion()
        span, anchor = self._range_in_words(self._uncertainty.unfished_range), self.rule.anchor
        yield from self.words.say(
            "other_rules.uncertain_size", text=span, share=text.exact_percent(anchor)
        ).blocks()

    def diagnostics(self) -> Iterator[Block]:
        yield self._profile_figure()
        yield self._rates_table()

    def _profile_figure(self) -> Figure:
        best, units = float(self.workings.unfished_biomass), self.history.units
        size, rise, rbc = np.array(self._uncertainty.profile).T
        is_drawn = (rise <= _HIGHEST_RISE) & (size <= _WIDEST * best)
        size, rise, rbc = size[is_drawn] / best, rise[is_drawn], rbc[is_drawn]
        axis = f"Unfished biomass, in multiples of {self._weight(best)}"
        fit_marks: list[Mark] = [
            Line(size, rise),
            Level(RISE, "Edge of the 95% range"),
            marker(1, 0, "Best fit"),
        ]
        rbc_marks: list[Mark] = [
            Line(size, rbc),
            Line(size, np.where(rise <= RISE, rbc, np.nan), "Within that range", BLUE, width=3),
            marker(1, self.workings.rbc, "Best fit"),
        ]
        panels = [
            Panel(fit_marks, "Loss of log likelihood", axis, x_from_zero=True),
            Panel(rbc_marks, f"RBC ({units})", axis, x_from_zero=True),
        ]
        high = self._uncertainty.unfished_range.high
        is_cut = high is None or high > _WIDEST * best
        caption = self.caption("other_rules.profile_caption", kind="cut" if is_cut else "")
        return Figure(caption, Chart(panels, 2, 2.1, one_legend=True))

    def _rates_table(self) -> Table:
        rows = [
            (name, f"{trial.production_r:g}", "No answer" if trial.rbc is None else text.weight(trial.rbc))
            for name, trial in zip(("Half", "As stated", "Twice"), self._uncertainty.rbc_by_r, strict=True)
        ]
        headings = ("Productivity", "r", f"RBC ({self.history.units})")
        return Table(self.caption("other_rules.productivity_caption"), headings, rows, "lr", strong=[1])
