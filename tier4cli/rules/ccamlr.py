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


class CcamlrWorkings(ProjectionWorkings):
    catch_by_risk: Array = working("Catch by risk", "weight")
    catch_by_escapement: Array = working("Catch by escapement", "weight")


class Ccamlr(ProjectionRule[CcamlrWorkings]):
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

        def final(catch: float, draws: Array | slice = slice(None)) -> Array:
            return futures.ahead(catch, catch, draws).depletion[:, -1]

        breaching = Trials(
            lambda catch, draws: futures.breaches(futures.ahead(catch, catch, draws)), futures.draws
        )
        ending_low = Trials(lambda catch, draws: final(catch, draws) < self.escapement, futures.draws)

        def escapes(catch: float) -> bool:
            low = ending_low.failing(catch)  # at exactly half, the median lies between two draws
            return bool(np.median(final(catch)) >= self.escapement) if low == 0.5 else low < 0.5

        by_risk, risk_reach = self._largest(
            lambda catch: breaching.failing(catch) <= self.risk, breaching, self.risk
        )
        by_escapement, escapement_reach = self._largest(escapes, ending_low, 0.5)
        rbc = float(np.fmin(by_risk, by_escapement))
        return CcamlrWorkings(
            **self.projected(history, futures, rbc, rbc, np.fmin(risk_reach, escapement_reach)),
            catch_by_risk=np.array(by_risk),
            catch_by_escapement=np.array(by_escapement),
        )

    def _largest(
        self, passes: Callable[[float], bool], trials: Trials, allowed: float
    ) -> tuple[float, Array]:
        """The catch that meets one condition, and its reach. NaN if no catch, however large, breaks it."""
        first = given(self.unfished_biomass) * given(self.m) / 2
        ceiling = next(
            (first * 2**doubling for doubling in range(_DOUBLINGS) if not passes(first * 2**doubling)), None
        )
        if ceiling is None:
            return np.nan, np.full(2, np.nan)
        return bisect(passes, 0.0, ceiling), trials.reach(allowed, 0.0, 2 * ceiling)

    def reason(self, workings: CcamlrWorkings) -> str:
        if workings.rbc == 0:
            return "No constant catch meets both of the rule's conditions."
        if workings.rbc == workings.catch_by_risk:
            return "The RBC is the largest constant catch with an acceptable risk of depletion."
        share = text.exact_percent(self.escapement)
        return f"Taken every year, the RBC leaves the final median biomass at {share} of its unfished median."
