"""The figure for the rules that turn a biomass into a fishing mortality."""

import numpy as np

from tier4cli.base.series import History
from tier4cli.report.chart import GREEN, RED, Chart, Level, Line, Mark, Panel, marker
from tier4cli.report.document import Figure
from tier4cli.report.rules.section import Section, StockStatus, series_line
from tier4cli.rules.shared.biomass import BiomassRule, BiomassWorkings


class BiomassSection(Section[BiomassRule[BiomassWorkings], BiomassWorkings]):
    """A biomass rule in a chapter: the biomass by year, and the stock's place on the control rule."""

    def standing(self) -> StockStatus:
        """The stock's standing, taking as its target the biomass from which the rule fishes in full."""
        low, high = self.rule.corners()
        return StockStatus(float(self.workings.biomass) / high, low / high if low > 0 else np.nan)

    def figure(self) -> Figure:
        workings = self.workings
        low, high = self.rule.corners()
        trials = np.sort([*np.linspace(0, 1.3 * max(high, float(workings.biomass)), 80), low, high])
        # Each trial biomass is a replicate with one year of data, so the rule itself draws its own line.
        f = self.rule.apply(History(np.zeros(1, int), {"biomass": trials[:, None]})).f
        past: list[Mark] = [
            series_line(self.history, "biomass", "Biomass"),
            Level(high, "Full F above", GREEN),
        ]
        if low > 0:
            past.append(Level(low, "Least F below", RED, "dashdot"))
        axis = f"Biomass ({self.history.units})"
        line = [Line(trials, f, "The rule", width=1.6), marker(workings.biomass, workings.f, "This stock")]
        return Figure(
            self.caption("other_rules.biomass_caption"),
            Chart([Panel(past, axis), Panel(line, "F", axis, x_from_zero=True)], panel_height=1.7),
        )
