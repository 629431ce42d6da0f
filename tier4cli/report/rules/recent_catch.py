"""The recent-catch rule in a report."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import BLUE, RED, Chart, Level, Mark, Panel
from tier4cli.report.document import Block, Figure, Paragraph, Tile
from tier4cli.report.rules.base import (
    KNOWN_CATCH,
    Assumption,
    Section,
    series_line,
    thickened,
    workings_of,
)
from tier4cli.rules.recent_catch import RecentCatchWorkings, catch_span

_STATES = {
    "above-msy": "above the biomass at maximum sustainable yield (MSY)",
    "above-threshold": "above its minimum threshold, but not above the biomass at maximum sustainable yield (MSY)",
    "below-threshold": "at or below its minimum threshold",
}


class RecentCatchSection(Section):
    title = "Recent catch"
    introduction = (
        "This rule gives an upper limit on catch, not a target. It starts from the mean catch of a period with no "
        "sign of decline, and takes less of it the worse the stock is judged to be."
    )
    assumptions = (
        Assumption(
            "The period's catch was sustainable", "The stock showed no sign of decline in those years."
        ),
        Assumption(
            "The stock's status is known", "At least well enough to place it in one of three classes."
        ),
        KNOWN_CATCH,
    )
    references = (references.APOSTOLAKI,)

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, RecentCatchWorkings)
        return [Tile("Share of mean catch", text.percent(w.multiplier), str(w.stock_status))]

    def explanation(self, found: Assessment) -> str:
        w = workings_of(found, RecentCatchWorkings)
        return (
            f"It is an upper limit. The stock is {'judged to be ' * bool(found.settings.stock_status)}"
            f"{_STATES[str(w.stock_status)]}, so the rule allows {text.percent(w.multiplier)} of the mean removals "
            f"of {catch_span(found.settings)}, which were {wording.weight(found, float(w.catch_mean))}."
        )

    def figure(self, found: Assessment) -> Figure:
        w, history = workings_of(found, RecentCatchWorkings), found.history
        marks: list[Mark] = [
            series_line(history, "removals", "Removals"),
            thickened(history, "removals", catch_span(found.settings), "Years averaged", BLUE, "o"),
            Level(float(w.catch_mean), "Their mean"),
            Level(float(w.rbc), "Upper limit", RED, "dashdot"),
        ]
        chart = Chart([Panel(marks, f"Removals ({found.settings.units})")])
        return Figure(f"{found.name}: removals, and the upper limit that the rule sets.", chart)

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w = workings_of(found, RecentCatchWorkings)
        return [
            (f"Mean removals, {catch_span(found.settings)}", wording.weight(found, float(w.catch_mean), 3)),
            ("Status", str(w.stock_status)),
            ("Multiplier", text.number(w.multiplier)),
        ]

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is described by Apostolaki and Hillary (2009). Mean removals over catch_years are multiplied "
            "by 1.00 for a stock above its biomass at MSY, by 0.67 for one below that but above its minimum "
            "threshold, and by 0.33 otherwise."
        )
