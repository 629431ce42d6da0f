"""CCAMLR's precautionary catch limit for toothfish and krill (Apostolaki and Hillary 2009, section 2.4)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tier4cli.declarations import setting
from tier4cli.population import Array
from tier4cli.population.search import largest_passing
from tier4cli.rules.shared.biology import APOSTOLAKI, given
from tier4cli.rules.shared.projection import (
    BISECTIONS,
    Futures,
    ProjectionParameters,
    ProjectionRule,
    ProjectionWorkings,
)
from tier4cli.series import History

_DOUBLINGS = 12


class CcamlrParameters(ProjectionParameters):
    escapement: float = setting(
        0.5,
        "Final median biomass over the unfished median: 0.5 for toothfish, 0.75 for krill.",
        APOSTOLAKI,
        gt=0,
        lt=1,
    )


@dataclass(frozen=True, kw_only=True)
class CcamlrWorkings(ProjectionWorkings):
    catch_by_risk: Array
    catch_by_escapement: Array


class Ccamlr(ProjectionRule[CcamlrParameters, CcamlrWorkings]):
    name = "ccamlr"
    summary = "The largest constant catch that meets both a depletion risk and an escapement target."
    parameters = CcamlrParameters
    defaults: ClassVar[dict[str, object]] = ProjectionRule.defaults | {"projection_years": 35}

    def apply(self, history: History, p: CcamlrParameters) -> CcamlrWorkings:
        futures = Futures(history, p)

        def passes(catches: Array) -> Array:
            """The first catch is tried for risk and the second for escapement, in one projection."""
            by_risk, by_escapement = futures.depletion(catches[0], catches[0])
            final = np.median(by_escapement[..., -1], axis=-1)
            return np.stack([futures.risk(by_risk) <= p.risk, final >= p.escapement])[None]

        ceiling = np.full((2, *futures.unsupplied.shape), given(p.unfished_biomass) * given(p.m) / 2)
        for _ in range(_DOUBLINGS):
            if not (too_low := passes(ceiling[None])[0]).any():
                break
            ceiling = np.where(too_low, 2 * ceiling, ceiling)
        found = largest_passing(passes, 0.0, ceiling, trials=1, rounds=BISECTIONS)
        found = np.where(too_low, np.nan, found)  # no catch, however large, breaks that criterion
        rbc = np.fmin(found[0], found[1])
        return CcamlrWorkings(
            **futures.workings(np.nan_to_num(rbc), np.nan_to_num(rbc)) | {"rbc": rbc},
            catch_by_risk=found[0],
            catch_by_escapement=found[1],
        )

    def later_catch(self, p: CcamlrParameters, workings: CcamlrWorkings) -> Array:
        return workings.rbc
