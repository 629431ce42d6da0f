"""The default MSY control rule of the United States (Apostolaki and Hillary 2009, section 2.1)."""

from dataclasses import dataclass

import numpy as np

from tier4cli.population import Array
from tier4cli.population.catch import baranov
from tier4cli.rules.shared.biology import given
from tier4cli.rules.shared.biomass import BiomassRule, BiomassWorkings, BMsyParameters, FMsyParameters
from tier4cli.series import History


class MsyParameters(BMsyParameters, FMsyParameters):
    pass


@dataclass(frozen=True, kw_only=True)
class MsyWorkings(BiomassWorkings):
    threshold: Array
    """The biomass below which F falls."""


class Msy(BiomassRule[MsyParameters, MsyWorkings]):
    name = "msy"
    summary = "Fishes at F_MSY, and lowers F in proportion once biomass is well under B_MSY."
    parameters = MsyParameters
    requires = ("f_msy", "b_msy", "m")

    def apply(self, history: History, p: MsyParameters) -> MsyWorkings:
        biomass, m = history.newest("biomass"), given(p.m)
        threshold = max(1 - m, 0.5) * given(p.b_msy)
        f = given(p.f_msy) * np.minimum(biomass / threshold, 1.0)
        return MsyWorkings(biomass=biomass, threshold=np.array(threshold), f=f, rbc=baranov(biomass, f, m))
