"""CCAMLR's precautionary catch limit for toothfish and krill (Apostolaki and Hillary 2009, section 2.4)."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from tier4cli import text
from tier4cli.declarations import given, setting
from tier4cli.population import Array
from tier4cli.population.search import largest_passing
from tier4cli.rules.shared.projection import BISECTIONS, Futures, ProjectionRule, ProjectionWorkings
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.workings import working
from tier4cli.series import History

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

    def apply(self, history: History) -> CcamlrWorkings:
        futures = Futures(history, self)

        def passes(catches: Array) -> Array:
            """The first catch is tried for risk and the second for escapement, in one projection."""
            by_risk, by_escapement = futures.depletion(catches[0], catches[0])
            final = np.median(by_escapement[..., -1], axis=-1)
            return np.stack([futures.risk(by_risk) <= self.risk, final >= self.escapement])[None]

        ceiling = np.full((2, *futures.unsupplied.shape), given(self.unfished_biomass) * given(self.m) / 2)
        for _ in range(_DOUBLINGS):
            if not (too_low := passes(ceiling[None])[0]).any():
                break
            ceiling = np.where(too_low, 2 * ceiling, ceiling)
        largest = largest_passing(passes, 0.0, ceiling, trials=1, rounds=BISECTIONS)
        largest = np.where(too_low, np.nan, largest)  # no catch, however large, breaks that criterion
        rbc = np.fmin(largest[0], largest[1])
        return CcamlrWorkings(
            **futures.workings(np.nan_to_num(rbc), np.nan_to_num(rbc)) | {"rbc": rbc},
            catch_by_risk=largest[0],
            catch_by_escapement=largest[1],
        )

    def later_catch(self, workings: CcamlrWorkings) -> Array:
        return workings.rbc

    def reason(self, workings: CcamlrWorkings) -> str:
        if workings.rbc == 0:
            return "No constant catch meets both of the rule's conditions."
        if workings.rbc == workings.catch_by_risk:
            return "That is the largest constant catch with an acceptable risk of depletion."
        share = text.exact_percent(self.escapement)
        return f"That constant catch leaves the final median biomass at {share} of its unfished median."
