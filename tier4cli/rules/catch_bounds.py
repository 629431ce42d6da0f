"""The eastern gemfish rule (Apostolaki and Hillary 2009, section 2.2)."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History
from tier4cli.rules.shared.projection.futures import Futures
from tier4cli.rules.shared.projection.rule import ProjectionRule, ProjectionWorkings
from tier4cli.rules.shared.projection.search import Trials, bisect
from tier4cli.rules.shared.sources import YOURS
from tier4cli.rules.shared.workings import working


class CatchBoundsWorkings(ProjectionWorkings):
    branch: Array = working("Bound that applies", "plain")
    """Where the RBC lies among its bounds: "least", "between" or "greatest"."""


class CatchBounds(ProjectionRule[CatchBoundsWorkings]):
    """The largest catch next year, within stated bounds, that keeps the risk to the stock acceptable."""

    name, title = "catch-bounds", "Catch bounds"
    summary = "The largest catch next year, within bounds, that keeps projected biomass above a floor."
    requires = ("least_catch", "greatest_catch", *ProjectionRule.requires)
    introduction = (
        "This rule seeks the largest catch next year, between a least and a greatest, that keeps spawning biomass "
        "above a floor if the least catch is taken from then on."
    )

    least_catch: float | None = setting(None, "The least catch that may be advised.", YOURS, ge=0)
    greatest_catch: float | None = setting(None, "The greatest catch that may be advised.", YOURS, gt=0)

    def search(self, history: History, futures: Futures) -> CatchBoundsWorkings:
        """The largest catch next year at which no more than `risk` of draws breach, if the least follows it."""
        least, greatest = given(self.least_catch), given(self.greatest_catch)
        trials = Trials(
            lambda catch, draws: futures.breaches(futures.ahead(catch, least, draws)), futures.draws
        )
        rbc = bisect(lambda catch: trials.failing(catch) <= self.risk, least, greatest)
        if trials.failing(least) > self.risk:
            branch = "least"
        elif rbc == greatest:
            branch = "greatest"
        else:
            branch = "between"
        return CatchBoundsWorkings(
            **self.projected(history, futures, rbc, least, trials.reach(self.risk, least, greatest)),
            branch=np.array(branch),
        )

    def conflicts(self) -> Iterator[SettingError]:
        yield from super().conflicts()
        if self.least_catch and self.greatest_catch and self.least_catch > self.greatest_catch:
            yield SettingError("least_catch", "least_catch is above greatest_catch. Correct one.")

    def reason(self, workings: CatchBoundsWorkings) -> str:
        return {
            "least": "Even the least catch allowed is too great a risk, so the rule gives that.",
            "between": "The RBC is the largest safe catch, if the least catch allowed follows it.",
            "greatest": "The RBC is the greatest catch allowed, and it is safe if the least follows it.",
        }[str(workings.branch)]
