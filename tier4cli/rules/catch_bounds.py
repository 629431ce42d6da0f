"""The eastern gemfish rule (Apostolaki and Hillary 2009, section 2.2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.population.search import largest_passing
from tier4cli.rules.shared.biology import YOURS, given
from tier4cli.rules.shared.projection import (
    BISECTIONS,
    Futures,
    ProjectionParameters,
    ProjectionRule,
    ProjectionWorkings,
)
from tier4cli.series import History


class CatchBoundsParameters(ProjectionParameters):
    least_catch: float | None = setting(None, "The least catch that may be advised.", YOURS, ge=0)
    greatest_catch: float | None = setting(None, "The greatest catch that may be advised.", YOURS, gt=0)


@dataclass(frozen=True, kw_only=True)
class CatchBoundsWorkings(ProjectionWorkings):
    branch: Array
    """least, between or greatest."""


class CatchBounds(ProjectionRule[CatchBoundsParameters, CatchBoundsWorkings]):
    name = "catch-bounds"
    summary = "The largest catch next year, within bounds, that keeps projected biomass above a floor."
    parameters = CatchBoundsParameters
    requires = ("least_catch", "greatest_catch", *ProjectionRule.requires)

    def apply(self, history: History, p: CatchBoundsParameters) -> CatchBoundsWorkings:
        futures = Futures(history, p)
        least, greatest = (
            np.full(futures.unsupplied.shape, each) for each in (p.least_catch, p.greatest_catch)
        )

        def is_safe(catch: Array) -> Array:
            return futures.risk(futures.depletion(catch, least)) <= p.risk

        between = largest_passing(is_safe, least, greatest, trials=1, rounds=BISECTIONS)
        branches = [~is_safe(least), is_safe(greatest)]
        return CatchBoundsWorkings(
            **futures.workings(np.select(branches, [least, greatest], between), least),
            branch=np.select(branches, ["least", "greatest"], "between"),
        )

    def later_catch(self, p: CatchBoundsParameters, workings: CatchBoundsWorkings) -> float:
        return given(p.least_catch)

    def conflicts(self, p: CatchBoundsParameters) -> Iterator[SettingError]:
        yield from super().conflicts(p)
        if p.least_catch and p.greatest_catch and p.least_catch > p.greatest_catch:
            yield SettingError("least_catch", "least_catch is above greatest_catch. Correct one.")
