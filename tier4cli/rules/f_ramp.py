"""F on a straight line between two biomasses (Apostolaki and Hillary 2009, section 2.3)."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, below
from tier4cli.population.catch import baranov
from tier4cli.rules.shared.biomass import BARANOV, BiomassRule, BiomassWorkings
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.sources import YOURS


class FRamp(BiomassRule[BiomassWorkings]):
    """A rule whose ramp in fishing mortality is stated by its two ends."""

    name, title = "f-ramp", "F ramp"
    summary = "Sets F on a straight line between two biomasses, and flat outside them."
    requires = ("biomass_low", "f_low", "biomass_high", "f_high", "m")
    introduction = (
        "This rule sets fishing mortality on a straight line between two biomasses, and flat outside them."
    )
    method = (
        "The rule is described by Apostolaki and Hillary (2009). Any limits on TAC change are lifted below the "
        "upper biomass. Between the two points:",
        Equation(
            r"F = F_{\text{low}} + \left( F_{\text{high}} - F_{\text{low}} \right) \times "
            r"\frac{B - B_{\text{low}}}{B_{\text{high}} - B_{\text{low}}}"
        ),
        *BARANOV,
    )

    biomass_low: float | None = setting(
        None, "The biomass at the foot of the ramp.", YOURS, label="biomass at the foot of the ramp", ge=0
    )
    f_low: float | None = setting(
        None, "F at and below the foot of the ramp.", YOURS, label="F at the foot of the ramp", ge=0, le=5
    )
    biomass_high: float | None = setting(
        None,
        "The biomass at the top of the ramp. Below it, limits on TAC change are lifted.",
        YOURS,
        label="biomass at the top of the ramp",
        gt=0,
    )
    f_high: float | None = setting(
        None, "F at and above the top of the ramp.", YOURS, label="F at the top of the ramp", gt=0, le=5
    )

    def apply(self, history: History) -> BiomassWorkings:
        """The Baranov catch from the last biomass, at the F, a year, that the ramp gives for that biomass."""
        biomass = history.newest("biomass")
        f = np.asarray(np.interp(biomass, self.corners(), [given(self.f_low), given(self.f_high)]))
        return BiomassWorkings(
            biomass=biomass, f=f, rbc=baranov(biomass, f, given(self.m)), below_limit=f == 0
        )

    def corners(self) -> tuple[float, float]:
        return given(self.biomass_low), given(self.biomass_high)

    def lifts_change_limits(self, workings: BiomassWorkings) -> Array:
        return below(workings.biomass, given(self.biomass_high))

    def conflicts(self) -> Iterator[SettingError]:
        if self.biomass_low and self.biomass_high and self.biomass_low >= self.biomass_high:
            yield SettingError("biomass_low", "biomass_low is not below biomass_high. Correct one.")
        if self.f_low and self.f_high and self.f_low > self.f_high:
            yield SettingError(
                "f_low", "f_low is above f_high, so F would rise as the stock fell. Correct one."
            )
