"""CCAMLR's precautionary catch limit for toothfish and krill (Apostolaki and Hillary 2009, section 2.4)."""

from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.series import History
from tier4cli.rules.shared.projection.futures import Futures
from tier4cli.rules.shared.projection.rule import ProjectionRule, ProjectionWorkings
from tier4cli.rules.shared.projection.search import Trials, bisect
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.workings import working

_DOUBLINGS = 12
"""How many catches, each twice the last, are tried in search of one that is too large."""


class CcamlrWorkings(ProjectionWorkings):
    catch_by_risk: Array = working("Catch by risk", "weight")
    catch_by_escapement: Array = working("Catch by escapement", "weight")


class Ccamlr(ProjectionRule[CcamlrWorkings]):
    """The rule of the Commission for the Conservation of Antarctic Marine Living Resources."""

    name, title = "ccamlr", "CCAMLR rule"
    summary = "The largest constant catch that meets both a depletion risk and an escapement target."
    defaults: ClassVar[Mapping[str, object]] = {"projection_years": 35}
    introduction = (
        "This rule takes the lower of two constant catches. One holds down the chance that spawning biomass ever "
        "goes under a floor. The other leaves its final median at a set share of the unfished median."
    )

    escapement: float = setting(
        0.5,
        "Final median biomass over the unfished median: 0.5 for toothfish, 0.75 for krill.",
        APOSTOLAKI,
        gt=0,
        lt=1,
    )

    def search(self, history: History, futures: Futures) -> CcamlrWorkings:
        """The lower of two constant catches: by the `risk` of a breach, and by the final median's `escapement`."""

        def final_depletion(catch: float, draws: Array | slice = slice(None)) -> Array:
            return futures.ahead(catch, catch, draws).depletion[:, -1]

        breaching = Trials(
            lambda catch, draws: futures.breaches(futures.ahead(catch, catch, draws)), futures.draws
        )
        ending_low = Trials(
            lambda catch, draws: final_depletion(catch, draws) < self.escapement, futures.draws
        )

        def escapes(catch: float) -> bool:
            share_low = ending_low.failing(catch)
            if share_low == 0.5:  # the median then lies between a draw that passes and one that fails
                return bool(np.median(final_depletion(catch)) >= self.escapement)
            return share_low < 0.5

        by_risk, risk_reach = self._largest_catch(
            lambda catch: breaching.failing(catch) <= self.risk, breaching, self.risk
        )
        by_escapement, escapement_reach = self._largest_catch(escapes, ending_low, 0.5)
        rbc = float(np.fmin(by_risk, by_escapement))
        return CcamlrWorkings(
            **self.projected(history, futures, rbc, rbc, np.fmin(risk_reach, escapement_reach)),
            catch_by_risk=np.array(by_risk),
            catch_by_escapement=np.array(by_escapement),
        )

    def _largest_catch(
        self, passes: Callable[[float], bool], trials: Trials, allowed: float
    ) -> tuple[float, Array]:
        """The largest constant catch that `passes` one condition, and its `Trials.reach`.

        Both are NaN if no catch, however large, breaks the condition.
        """
        ceiling = given(self.unfished_biomass) * given(self.m) / 2  # a first guess, of the order of MSY
        for _ in range(_DOUBLINGS):
            if not passes(ceiling):
                return bisect(passes, 0.0, ceiling), trials.reach(allowed, 0.0, 2 * ceiling)
            ceiling *= 2
        return np.nan, np.full(2, np.nan)

    def reason(self, workings: CcamlrWorkings) -> str:
        if workings.rbc == 0:
            return "No constant catch meets both of the rule's conditions."
        if workings.rbc == workings.catch_by_risk:
            return "The RBC is the largest constant catch with an acceptable risk of depletion."
        share = text.exact_percent(self.escapement)
        return f"Taken every year, the RBC leaves the final median biomass at {share} of its unfished median."
