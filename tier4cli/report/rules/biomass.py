"""The three rules that turn a biomass into a fishing mortality, in a report."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import GREEN, RED, Chart, Level, Line, Mark, Panel, marker
from tier4cli.report.document import Block, Equation, Figure, Paragraph, Tile
from tier4cli.report.rules.base import Assumption, Section, series_line, workings_of
from tier4cli.rules.forty_ten import LOWER, UPPER, FortyTenWorkings
from tier4cli.rules.msy import MsyWorkings
from tier4cli.rules.shared.biology import given
from tier4cli.rules.shared.biomass import BiomassWorkings
from tier4cli.series import History, above, below


class _BiomassSection(Section):
    assumptions = (
        Assumption(
            "Biomass is known in absolute terms",
            "The latest figure is unbiased, and will be the biomass open to fishing next year.",
            ("stale-data",),
        ),
        Assumption("The reference points are right", "They come from elsewhere, in the biomass's units."),
    )
    references = (references.APOSTOLAKI,)

    @abstractmethod
    def corners(self, found: Assessment) -> tuple[float, float]:
        """The biomasses at which F stops falling and stops rising."""

    @abstractmethod
    def rule(self) -> Iterator[Block]: ...

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, BiomassWorkings)
        return [
            Tile("F", text.number(w.f, 3), f"at a biomass of {wording.weight(found, float(w.biomass), 0)}")
        ]

    def explanation(self, found: Assessment) -> str:
        w, (low, high) = workings_of(found, BiomassWorkings), self.corners(found)
        position = f"below the {wording.weight(found, high, 0)} at which the rule starts to reduce fishing"
        if not below(w.biomass, high):
            position = f"not {position}"
        elif not above(w.biomass, low):
            position = (
                f"at or below the {wording.weight(found, low, 0)} at which the rule allows least fishing"
            )
        return (
            f"Biomass in {found.history.latest('biomass').last} was {wording.weight(found, float(w.biomass), 0)}, "
            f"which is {position}. The rule sets a fishing mortality (F) of {text.number(w.f, 3)}."
        )

    def figure(self, found: Assessment) -> Figure:
        w, settings, (low, high) = workings_of(found, BiomassWorkings), found.settings, self.corners(found)
        trials = np.sort([*np.linspace(0, 1.3 * max(high, float(w.biomass)), 80), low, high])
        f = settings.harvest_rule.apply(History(np.zeros(1, int), {"biomass": trials[:, None]}), settings).f
        past: list[Mark] = [
            series_line(found.history, "biomass", "Biomass"),
            Level(high, "Full F above", GREEN),
        ]
        past += [Level(low, "Least F below", RED, "dashdot")] if low else []
        axis = f"Biomass ({settings.units})"
        line = [Line(trials, f, "The rule", width=1.6), marker(w.biomass, w.f, "This stock")]
        return Figure(
            f"{found.name}: biomass (top), and the control rule with the stock's place on it (bottom).",
            Chart([Panel(past, axis), Panel(line, "F", axis, x_from_zero=True)], panel_height=1.9),
        )

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, BiomassWorkings)
        return [
            ("Biomass", wording.weight(found, float(w.biomass), 0)),
            ("Full F from", wording.weight(found, self.corners(found)[1], 0)),
            ("Natural mortality", text.number(found.settings.m, 3)),
            ("F", text.number(w.f, 4)),
        ]

    def method(self) -> Iterator[Block]:
        yield from self.rule()
        yield Paragraph(
            "The Baranov equation turns F into a catch, from the biomass B and natural mortality M:"
        )
        yield Equation(r"\text{RBC} = B \times \frac{F}{F + M} \times \left( 1 - e^{-F - M} \right)")


class MsySection(_BiomassSection):
    title = "MSY control rule"
    introduction = (
        "This rule fishes at the rate that gives the maximum sustainable yield (MSY). It lowers that rate in "
        "proportion once biomass falls further below its MSY level than natural variation would explain."
    )

    def corners(self, found: Assessment) -> tuple[float, float]:
        return 0.0, float(workings_of(found, MsyWorkings).threshold)

    def rule(self) -> Iterator[Block]:
        yield Paragraph("The rule is described by Apostolaki and Hillary (2009):")
        yield Equation(
            r"F = F_{\text{MSY}} \times \min \left( 1, \frac{B}{c B_{\text{MSY}}} \right) \qquad "
            r"c = \max \left( 1 - M, 0.5 \right)"
        )


class FortyTenSection(_BiomassSection):
    title = "40-10 rule"
    introduction = (
        "This rule fishes at a set rate while the stock is above 40% of its unfished biomass. Below that the catch "
        "falls steeply, to nothing at 10%."
    )

    def corners(self, found: Assessment) -> tuple[float, float]:
        unfished = given(found.settings.unfished_biomass)
        return LOWER * unfished, UPPER * unfished

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, FortyTenWorkings)
        scaled = f"Scaling of {'F' if found.settings.forty_ten_form == 'f' else 'catch'}"
        own = [("Share of unfished", text.percent(w.depletion, 1)), (scaled, text.number(w.scaling, 4))]
        return [*super().workings(found), *own]

    def rule(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is described by Apostolaki and Hillary (2009). When biomass is a share d of unfished, between "
            "0.1 and 0.4, the catch at f_msy is multiplied by the first factor. With forty_ten_form = f, F itself "
            "is multiplied by the second."
        )
        yield Equation(r"\frac{0.4}{d} \times \frac{d - 0.1}{0.3} \qquad \frac{d - 0.1}{0.3}")


class FRampSection(_BiomassSection):
    title = "F ramp"
    introduction = (
        "This rule sets fishing mortality on a straight line between two biomasses, and flat outside them."
    )

    def corners(self, found: Assessment) -> tuple[float, float]:
        return given(found.settings.biomass_low), given(found.settings.biomass_high)

    def rule(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is described by Apostolaki and Hillary (2009). Any limits on TAC change are lifted below the "
            "upper biomass. Between the two points:"
        )
        yield Equation(
            r"F = F_{\text{low}} + \left( F_{\text{high}} - F_{\text{low}} \right) \times "
            r"\frac{B - B_{\text{low}}}{B_{\text{high}} - B_{\text{low}}}"
        )
