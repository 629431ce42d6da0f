"""The two projection rules in a report."""

from abc import abstractmethod
from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import BLUE, RED, Band, Chart, Level, Line, Mark, Panel, Shade
from tier4cli.report.document import Block, Figure, Paragraph, Tile
from tier4cli.report.rules.base import KNOWN_CATCH, Assumption, Section, workings_of
from tier4cli.rules.catch_bounds import CatchBoundsWorkings
from tier4cli.rules.ccamlr import CcamlrWorkings
from tier4cli.rules.shared.projection import ProjectionWorkings


class _ProjectionSection(Section):
    assumptions = (
        Assumption(
            "Unfished biomass and the biology are known",
            "Only recruitment is treated as uncertain, so the real risk is greater than that shown.",
            ("catch-not-supplied",),
        ),
        Assumption("The stock was unfished when the data begin", "Earlier catches are not counted."),
        KNOWN_CATCH,
    )
    references = (references.APOSTOLAKI,)

    @abstractmethod
    def reason(self, found: Assessment) -> str: ...

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, ProjectionWorkings)
        return [Tile("Biomass", text.percent(w.depletion), "of its unfished median")]

    def explanation(self, found: Assessment) -> str:
        w, settings = workings_of(found, ProjectionWorkings), found.settings
        return (
            f"{self.reason(found)} The chance that spawning biomass goes under "
            f"{text.exact_percent(settings.biomass_floor)} of its unfished median within "
            f"{settings.projection_years} years is then {text.percent(w.risk, 1)}, "
            f"against {text.exact_percent(settings.risk)} allowed."
        )

    def figure(self, found: Assessment) -> Figure:
        years, low, median, high = (
            [each[name] for each in found.extras["years"]] for name in ("year", "low", "median", "high")
        )
        marks: list[Mark] = [
            Shade(years[0], found.data_year + 0.5, "Past"),
            Band(years, low, high, "90% of draws"),
            Line(years, median, "Median", BLUE, width=1.6),
            Level(found.settings.biomass_floor, "Floor", RED, "dashdot"),
        ]
        return Figure(
            f"{found.name}: spawning biomass under its past removals, and projected under the rule's catch.",
            Chart([Panel(marks, "Share of unfished median")], panel_height=2.6),
        )

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, ProjectionWorkings)
        return [
            ("Unfished median", wording.weight(found, float(w.unfished_median), 0)),
            ("Median share of it now", text.percent(w.depletion, 1)),
            ("Median share at the end", text.percent(w.final_depletion, 1)),
            ("Chance of passing the floor", text.percent(w.risk, 1)),
        ]

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is described by Apostolaki and Hillary (2009). An age-structured stock with Beverton-Holt "
            "recruitment is run from unfished through its removals, and then onwards, with random recruitment "
            "throughout. Every trial catch meets the same projection_draws futures, and the answer is found by "
            f"bisection. {self.introduction}"
        )


class CatchBoundsSection(_ProjectionSection):
    title = "Catch bounds"
    introduction = (
        "This rule seeks the largest catch next year, between a least and a greatest, that keeps spawning biomass "
        "above a floor if the least catch is taken from then on."
    )

    def reason(self, found: Assessment) -> str:
        return {
            "least": "Even the least catch allowed is too great a risk, so the rule gives that.",
            "between": "That is the largest safe catch, if the least catch allowed follows it.",
            "greatest": "That is the greatest catch allowed, and it is safe if the least follows it.",
        }[str(workings_of(found, CatchBoundsWorkings).branch)]

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        bounds = {"Least catch": found.settings.least_catch, "Greatest catch": found.settings.greatest_catch}
        return [
            *super().workings(found),
            *((name, wording.weight(found, each)) for name, each in bounds.items()),
        ]


class CcamlrSection(_ProjectionSection):
    title = "CCAMLR rule"
    introduction = (
        "This rule takes the lower of two constant catches. One holds down the chance that spawning biomass ever "
        "goes under a floor. The other leaves its final median at a set share of the unfished median."
    )

    def reason(self, found: Assessment) -> str:
        w = workings_of(found, CcamlrWorkings)
        if w.rbc == 0:
            return "No constant catch meets both of the rule's conditions."
        if w.rbc == w.catch_by_risk:
            return "That is the largest constant catch with an acceptable risk of depletion."
        share = text.exact_percent(found.settings.escapement)
        return f"That constant catch leaves the final median biomass at {share} of its unfished median."

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, CcamlrWorkings)
        catches = {"Catch by risk": w.catch_by_risk, "Catch by escapement": w.catch_by_escapement}
        return [
            *super().workings(found),
            *((name, wording.weight(found, float(each))) for name, each in catches.items()),
        ]
