"""An upper limit on catch for a data-poor stock (Apostolaki and Hillary 2009, section 2.1)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, above
from tier4cli.rules.shared.biomass import BMsy
from tier4cli.rules.shared.description import KNOWN_CATCH, Assumption
from tier4cli.rules.shared.reference import CatchYears
from tier4cli.rules.shared.rule import Case, Rule, Window
from tier4cli.rules.shared.sources import APOSTOLAKI, YOURS
from tier4cli.rules.shared.workings import Workings, working

MULTIPLIERS = {"above-msy": 1.0, "above-threshold": 0.67, "below-threshold": 0.33}
"""The share of the mean catch that is allowed at each status of the stock."""
_STATUS_IN_WORDS = {
    "above-msy": "above the biomass at maximum sustainable yield (MSY)",
    "above-threshold": "above its minimum threshold, but not above the biomass at maximum sustainable yield (MSY)",
    "below-threshold": "at or below its minimum threshold",
}


class RecentCatchWorkings(Workings):
    catch_mean: Array = working("Mean removals", "weight", over="catch_years", level_of="removals")
    stock_status: Array = working("Status", "plain")
    multiplier: Array = working("Share of mean catch", "share", headline="an upper limit", multiplies=True)


class RecentCatch(Rule[RecentCatchWorkings], BMsy, CatchYears):
    """A rule that allows a share of the mean catch of a stable period, by the stock's status."""

    name, title = "recent-catch", "Recent catch"
    summary = "An upper limit: the mean catch of a period with no decline, cut by the stock's status."
    advises = "removals"
    needs = ("removals",)
    also_requires = ("catch_years", "stock_status (or b_msy, b_threshold and Biomass data)")
    sources = (APOSTOLAKI,)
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
    method = (
        "The rule is described by Apostolaki and Hillary (2009). Mean removals over catch_years are multiplied "
        "by 1.00 for a stock above its biomass at MSY, by 0.67 for one below that but above its minimum "
        "threshold, and by 0.33 otherwise.",
    )

    stock_status: Literal["above-msy", "above-threshold", "below-threshold"] | None = setting(
        None, "A judgement of the stock. If blank, Biomass is set against b_msy and b_threshold.", APOSTOLAKI
    )
    b_threshold: float | None = setting(
        None, "The biomass under which the stock is overfished.", YOURS, label="overfished threshold", gt=0
    )

    def apply(self, history: History) -> RecentCatchWorkings:
        """Mean removals over `catch_years`, times the multiplier for the stock's status."""
        status = np.array(self.stock_status)
        if self.stock_status is None:
            biomass = history.newest("biomass")
            is_above = [above(biomass, given(self.b_msy)), above(biomass, given(self.b_threshold))]
            status = np.select(is_above, ["above-msy", "above-threshold"], "below-threshold")
        catch_mean = history.mean("removals", self._stated_catch_years())
        multiplier = np.select([status == name for name in MULTIPLIERS], list(MULTIPLIERS.values()))
        return RecentCatchWorkings(
            catch_mean=catch_mean, stock_status=status, multiplier=multiplier, rbc=catch_mean * multiplier
        )

    def _stated_catch_years(self) -> Span:
        """`catch_years`, which `conflicts` has made sure is a span."""
        return given(self.catch_years if isinstance(self.catch_years, Span) else None)

    def series(self) -> tuple[str, ...]:
        reads_biomass = self.stock_status is None and self.b_msy and self.b_threshold
        return (*self.needs, "biomass") if reads_biomass else self.needs

    def windows(self, history: History) -> Iterator[Window]:
        yield Window("removals", self._stated_catch_years(), "catch_years")

    def conflicts(self) -> Iterator[SettingError]:
        if not isinstance(self.catch_years, Span):
            yield SettingError(
                "catch_years",
                "The recent-catch rule needs catch_years: a period with no sign of decline, such as 1996-2005.",
            )
        if self.stock_status is None and not (self.b_msy and self.b_threshold):
            yield SettingError(
                "stock_status",
                f"The recent-catch rule needs stock_status ({', '.join(MULTIPLIERS)}), or else a Biomass "
                "column with the settings b_msy and b_threshold.",
            )
        elif self.stock_status is None and given(self.b_threshold) >= given(self.b_msy):
            yield SettingError("b_threshold", "b_threshold is not below b_msy. Correct one.")

    def explain(self, case: Case[RecentCatchWorkings]) -> str:
        workings = case.workings
        verb = "is judged to be" if self.stock_status else "is"
        status = _STATUS_IN_WORDS[str(workings.stock_status)]
        return (
            f"The RBC is an upper limit. The stock {verb} {status}, so the rule allows "
            f"{text.percent(workings.multiplier)} of the mean removals of {self._stated_catch_years()}, which were "
            f"{case.history.weight(workings.catch_mean)}."
        )

    def formulas(self) -> dict[str, str]:
        return {"rbc": "{catch_mean}*{multiplier}"}
