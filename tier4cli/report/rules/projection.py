"""The figure for the projection rules."""

from typing import Any

from tier4cli.report.chart import BLUE, RED, Band, Chart, Level, Line, Mark, Panel, Shade
from tier4cli.report.document import Figure
from tier4cli.report.rules.section import Section
from tier4cli.rules.shared.projection.rule import ProjectionRule, ProjectionWorkings


class ProjectionSection(Section[ProjectionRule[Any], ProjectionWorkings]):
    """A projection rule in a chapter: past and projected spawning biomass, against the floor."""

    def figure(self) -> Figure:
        years, low, median, high = (
            [band[name] for band in self.workings.years] for name in ("year", "low", "median", "high")
        )
        marks: list[Mark] = [
            Shade(years[0], self.assessment.data_year + 0.5, "Past"),
            Band(years, low, high, "90% of draws"),
            Line(years, median, "Median", BLUE, width=1.6),
            Level(self.rule.biomass_floor, "Floor", RED, "dashdot"),
        ]
        return Figure(
            self.caption("other_rules.projection_caption"),
            Chart([Panel(marks, "Share of unfished median")], panel_height=2.6),
        )
