"""F on a straight line between two biomasses (Apostolaki and Hillary 2009, section 2.3)."""

from collections.abc import Iterator

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import SettingError
from tier4cli.population import Array
from tier4cli.population.catch import baranov
from tier4cli.rules.shared.biology import YOURS, MortalityParameters, given
from tier4cli.rules.shared.biomass import BiomassRule, BiomassWorkings
from tier4cli.series import History, below


class FRampParameters(MortalityParameters):
    biomass_low: float | None = setting(None, "The biomass at the foot of the ramp.", YOURS, ge=0)
    f_low: float | None = setting(None, "F at and below the foot of the ramp.", YOURS, ge=0, le=5)
    biomass_high: float | None = setting(
        None, "The biomass at the top of the ramp. Below it, limits on TAC change are lifted.", YOURS, gt=0
    )
    f_high: float | None = setting(None, "F at and above the top of the ramp.", YOURS, gt=0, le=5)


class FRamp(BiomassRule[FRampParameters, BiomassWorkings]):
    name = "f-ramp"
    summary = "Sets F on a straight line between two biomasses, and flat outside them."
    parameters = FRampParameters
    requires = ("biomass_low", "f_low", "biomass_high", "f_high", "m")

    def apply(self, history: History, p: FRampParameters) -> BiomassWorkings:
        biomass = history.newest("biomass")
        corners = [given(p.biomass_low), given(p.biomass_high)]
        f = np.asarray(np.interp(biomass, corners, [given(p.f_low), given(p.f_high)]))
        return BiomassWorkings(biomass=biomass, f=f, rbc=baranov(biomass, f, given(p.m)), below_limit=f == 0)

    def lifts_change_limits(self, p: FRampParameters, workings: BiomassWorkings) -> Array:
        return below(workings.biomass, given(p.biomass_high))

    def conflicts(self, p: FRampParameters) -> Iterator[SettingError]:
        if p.biomass_low and p.biomass_high and p.biomass_low >= p.biomass_high:
            yield SettingError("biomass_low", "biomass_low is not below biomass_high. Correct one.")
        if p.f_low and p.f_high and p.f_low > p.f_high:
            yield SettingError(
                "f_low", "f_low is above f_high, so F would rise as the stock fell. Correct one."
            )
