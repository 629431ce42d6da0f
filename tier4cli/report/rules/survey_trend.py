"""The survey-trend rule in a report."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import ORANGE, Chart, Panel
from tier4cli.report.document import Block, Equation, Figure, Paragraph, Tile
from tier4cli.report.rules.base import Assumption, Section, series_line, thickened, workings_of
from tier4cli.report.rules.trend import SOUND_TAC, multiplier_tile
from tier4cli.rules.survey_trend import SurveyTrendWorkings, index_span


class SurveyTrendSection(Section):
    title = "Survey trend"
    introduction = (
        "This rule multiplies the mean of recent TACs by the recent growth of a survey index. It has no target, "
        "and it passes the survey's noise on to the TAC."
    )
    assumptions = (
        Assumption(
            "The survey tracks the stock", "It is run the same way each year.", ("stale-cpue", "zero-cpue")
        ),
        SOUND_TAC,
    )
    references = (references.APOSTOLAKI,)

    def tiles(self, found: Assessment) -> list[Tile]:
        return [multiplier_tile(float(workings_of(found, SurveyTrendWorkings).multiplier))]

    def explanation(self, found: Assessment) -> str:
        w, count = workings_of(found, SurveyTrendWorkings), found.settings.tac_years
        base = "the TAC now in force" if count == 1 else f"the mean of the last {count} TACs"
        return (
            f"Over {index_span(found.history, found.settings)}, the index changed by a mean factor of "
            f"{text.number(w.multiplier, 3)} a year. That multiplies {base}, "
            f"{wording.weight(found, float(w.tac_mean))}."
        )

    def figure(self, found: Assessment) -> Figure:
        history = found.history
        used = thickened(history, "cpue", index_span(history, found.settings), "Years used", ORANGE, "s")
        panels = [Panel([series_line(history, "cpue", "Index"), used], "Index")]
        if history.has("tac"):
            panels.append(Panel([series_line(history, "tac", "TAC")], f"TAC ({found.settings.units})"))
        return Figure(
            f"{found.name}: the survey index, and the years that the rule uses.",
            Chart(panels, panel_height=1.8),
        )

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w, years = (
            workings_of(found, SurveyTrendWorkings),
            index_span(found.history, found.settings).years[1:],
        )
        ratios = [
            (f"Index {year} over {year - 1}, weight {text.number(weight)}", text.number(ratio, 4))
            for year, ratio, weight in zip(years, w.ratios, w.weights, strict=True)
        ]
        mean_tac = wording.weight(found, float(w.tac_mean), 3)
        return [*ratios, ("Multiplier", text.number(w.multiplier, 4)), ("Mean TAC", mean_tac)]

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The rule is from Apostolaki and Hillary (2009). The mean of the last tac_years TACs is multiplied by a "
            "weighted mean of the last index_years ratios of the index I. The weights w sum to one, and are equal "
            "or in proportion to each ratio's precision:"
        )
        yield Equation(
            r"\text{RBC} = \text{TAC}_{\text{mean}} \times \left( w_1 \frac{I_t}{I_{t-1}} + "
            r"w_2 \frac{I_{t-1}}{I_{t-2}} + \cdots \right)"
        )
