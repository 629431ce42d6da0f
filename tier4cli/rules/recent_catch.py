"""An upper limit on catch for a data-poor stock (Apostolaki and Hillary 2009, section 2.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.rules.shared.biology import APOSTOLAKI, YOURS, given
from tier4cli.rules.shared.biomass import BMsyParameters
from tier4cli.rules.shared.reference import CatchYearsParameters
from tier4cli.rules.shared.rule import Rule, Window, Workings
from tier4cli.series import History, Span, above

MULTIPLIERS = {"above-msy": 1.0, "above-threshold": 0.67, "below-threshold": 0.33}


class RecentCatchParameters(BMsyParameters, CatchYearsParameters):
    stock_status: Literal["above-msy", "above-threshold", "below-threshold"] | None = setting(
        None, "A judgement of the stock. If blank, Biomass is set against b_msy and b_threshold.", APOSTOLAKI
    )
    b_threshold: float | None = setting(None, "The biomass under which the stock is overfished.", YOURS, gt=0)


@dataclass(frozen=True, kw_only=True)
class RecentCatchWorkings(Workings):
    catch_mean: Array
    stock_status: Array
    multiplier: Array


def catch_span(p: RecentCatchParameters) -> Span:
    return given(p.catch_years if isinstance(p.catch_years, Span) else None)


class RecentCatch(Rule[RecentCatchParameters, RecentCatchWorkings]):
    name = "recent-catch"
    summary = "An upper limit: the mean catch of a period with no decline, cut by the stock's status."
    source = APOSTOLAKI
    parameters = RecentCatchParameters
    advises = "removals"
    needs = ("removals",)
    also_requires = ("catch_years", "stock_status (or b_msy, b_threshold and Biomass data)")

    def series(self, p: RecentCatchParameters) -> tuple[str, ...]:
        return (
            (*self.needs, "biomass") if p.stock_status is None and p.b_msy and p.b_threshold else self.needs
        )

    def apply(self, history: History, p: RecentCatchParameters) -> RecentCatchWorkings:
        if p.stock_status:
            status = np.array(list(MULTIPLIERS).index(p.stock_status))
        else:
            biomass = history.newest("biomass")
            status = np.select(
                [above(biomass, given(p.b_msy)), above(biomass, given(p.b_threshold))], [0, 1], 2
            )
        catch_mean = history.mean("removals", catch_span(p))
        multiplier = np.array(list(MULTIPLIERS.values()))[status]
        return RecentCatchWorkings(
            catch_mean=catch_mean,
            stock_status=np.array(list(MULTIPLIERS))[status],
            multiplier=multiplier,
            rbc=catch_mean * multiplier,
        )

    def windows(self, history: History, p: RecentCatchParameters) -> Iterator[Window]:
        yield Window("removals", catch_span(p), "catch_years")

    def conflicts(self, p: RecentCatchParameters) -> Iterator[SettingError]:
        if not isinstance(p.catch_years, Span):
            yield SettingError(
                "catch_years",
                "The recent-catch rule needs catch_years: a period with no sign of decline, such as 1996-2005.",
            )
        if p.stock_status is None and not (p.b_msy and p.b_threshold):
            yield SettingError(
                "stock_status",
                f"The recent-catch rule needs stock_status ({', '.join(MULTIPLIERS)}), or else a Biomass "
                "column with the settings b_msy and b_threshold.",
            )
        elif p.stock_status is None and given(p.b_threshold) >= given(p.b_msy):
            yield SettingError("b_threshold", "b_threshold is not below b_msy. Correct one.")
