"""Length-based SPR in a report."""

from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.report import references, wording
from tier4cli.report.chart import BLUE, GREY, INK, Bars, Chart, Level, Line, Mark, Panel
from tier4cli.report.document import Block, Equation, Figure, Paragraph, Table, Tile
from tier4cli.report.rules.base import Assumption, Section, workings_of
from tier4cli.rules.lbspr import LbsprWorkings, m_over_k
from tier4cli.rules.shared.biology import given

_PANELS_PER_FIGURE = 12


class LbsprSection(Section):
    title = "Length-based SPR"
    introduction = (
        "Fishing removes large fish, so the lengths in the catch show how much of its unfished egg production a "
        "recruit still achieves: the spawning potential ratio (SPR). This rule estimates SPR each year, and steps "
        "fishing effort towards a target. It gives no catch."
    )
    assumptions = (
        Assumption(
            "The stock is near equilibrium", "Strong year classes, or recent changes in effort, bias it."
        ),
        Assumption(
            "The samples represent the catch",
            "They are large enough, and the gear catches large fish as readily as middling ones.",
            ("small-sample", "poor-fit", "stale-data"),
        ),
        Assumption("Linf, M/k and maturity are known", "SPR is very sensitive to Linf.", ("gtg-bias",)),
    )
    references = (references.HORDYK,)

    def tiles(self, found: Assessment) -> list[Tile]:
        w = workings_of(found, LbsprWorkings)
        effect = wording.factor_effect(float(w.effort_multiplier)) if np.isfinite(w.spr) else "no advice"
        return [
            Tile(
                "SPR",
                text.number(w.spr_smoothed),
                f"against a target of {text.number(found.settings.spr_target)}",
            ),
            Tile("Effort multiplier", text.number(w.effort_multiplier, 3), effect),
        ]

    def explanation(self, found: Assessment) -> str:
        w, latest = workings_of(found, LbsprWorkings), found.extras["years"][-1]
        if np.isnan(w.spr):
            return f"The lengths for {found.data_year} could not be fitted, so there is no SPR and no advice."
        return (
            f"The spawning potential ratio (SPR) in {found.data_year} is estimated at {text.number(w.spr)}, with a 95% "
            f"interval of {text.number(latest['spr_low'])} to {text.number(latest['spr_high'])}. The rule acts on "
            f"{text.number(w.spr_smoothed)} after any smoothing, against a target of "
            f"{text.number(found.settings.spr_target)}. It multiplies effort by {text.number(w.effort_multiplier, 3)}: "
            f"{wording.factor_effect(float(w.effort_multiplier))}."
        )

    def figure(self, found: Assessment) -> Figure:
        column = {
            name: np.array([each[name] for each in found.extras["years"]])
            for name in found.extras["years"][0]
        }
        years, gaps = column["year"], np.full(len(column["year"]), np.nan)
        x, y = [
            np.stack(each, -1).ravel()
            for each in ([years] * 3, [column["spr_low"], column["spr_high"], gaps])
        ]
        marks: list[Mark] = [
            Line(x, y, "95% interval", GREY),
            Line(years, column["spr"], "Estimate", INK, "none", marker="o", size=4),
            Line(years, column["spr_smoothed"], "As the rule sees it", BLUE, width=1.6),
            Level(found.settings.spr_target, "Target"),
            Line([years[0] - 0.5, years[-1] + 0.5], [0, 0], dash="none"),
        ]
        caption = f"{found.name}: SPR by year. The intervals cover sampling error only."
        return Figure(caption, Chart([Panel(marks, "SPR")], panel_height=2.5))

    def workings(self, found: Assessment) -> list[tuple[str, str]]:
        w, settings = workings_of(found, LbsprWorkings), found.settings
        return [
            ("Model", settings.lbspr_model),
            ("M/k", text.number(m_over_k(settings), 3)),
            (f"SPR, {found.data_year}", text.number(w.spr, 3)),
            ("SPR as the rule sees it", text.number(w.spr_smoothed, 3)),
            ("Target SPR", text.number(settings.spr_target, 3)),
            ("Effort multiplier", text.number(w.effort_multiplier, 4)),
        ]

    def discussion(self, found: Assessment) -> Iterator[Block]:
        yield Paragraph(self.introduction)
        places = {"sl50": 1, "sl95": 1, "f_m": 2, "spr": 2}
        rows = [
            [
                str(each["year"]),
                text.number(each["fish"], 0),
                *(_estimate(each, *item) for item in places.items()),
            ]
            for each in found.extras["years"]
        ]
        caption = (
            f"{found.name}: the estimates, with 95% intervals. SL50 and SL95 are the lengths at selection."
        )
        yield Table(caption, ("Year", "Fish", "SL50", "SL95", "F/M", "SPR"), rows, "lr")

    def diagnostics(self, found: Assessment) -> Iterator[Block]:
        fits = given(found.fits)
        model, counts, theta, spr = (
            fits.estimate.model,
            fits.estimate.counts,
            fits.estimate.theta,
            fits.estimate.spr,
        )
        seen = np.flatnonzero(counts.sum(axis=0))
        shown = slice(max(seen[0] - 2, 0), seen[-1] + 3)
        expected = model.composition(theta) * np.where(np.isnan(spr), np.nan, fits.fish)[:, None]
        panels = [
            Panel(
                [
                    Bars(model.lengths[shown], counts[at, shown], "Measured"),
                    Line(model.lengths[shown], expected[at, shown], "Fitted", width=1.5),
                ],
                "Fish",
                "Length",
                f"{year}: {'no fit' if np.isnan(spr[at]) else f'SPR {text.number(spr[at])}'}",
            )
            for at, year in enumerate(fits.years)
        ]
        for first in range(0, len(panels), _PANELS_PER_FIGURE):
            some = panels[first : first + _PANELS_PER_FIGURE]
            chart = Chart(some, min(len(panels), 3), panel_height=1.8, one_legend=True)
            yield Figure(f"{found.name}: fitted over measured lengths.", chart)

    def method(self) -> Iterator[Block]:
        yield Paragraph(
            "The method is that of Hordyk et al. (2015). From Linf, M/k and the spread of length at age, an "
            "equilibrium model predicts the lengths in the catch. Each year's selectivity and F/M are fitted by "
            "multinomial likelihood, and give SPR. The age model is the paper's; gtg uses growth-type groups. "
            "Intervals come from the Fisher information. From the fifth year, SPR is an exponentially weighted mean "
            "of five years. Effort E then changes by V, which is held within effort_change:"
        )
        yield Equation(
            r"x = \frac{\text{SPR}}{\text{SPR}_{\text{target}}} - 1 \qquad V = \phi_1 x^3 + \phi_2 x \qquad "
            r"E_{t+1} = E_t \times \left( 1 + V \right)"
        )


def _estimate(record: dict[str, float], name: str, places: int) -> str:
    value, low, high = (text.number(record[name + end], places) for end in ("", "_low", "_high"))
    return value if value == text.UNKNOWN else f"{value} ({low}–{high})"
