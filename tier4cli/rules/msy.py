"""The default MSY control rule of the United States (Apostolaki and Hillary 2009, section 2.1)."""

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given
from tier4cli.base.series import History
from tier4cli.population.catch import baranov
from tier4cli.rules.shared.biomass import BARANOV, BiomassRule, BiomassWorkings, BMsy, FMsy
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.workings import working


class MsyWorkings(BiomassWorkings):
    threshold: Array = working("Full F from", "weight")


class Msy(BiomassRule[MsyWorkings], BMsy, FMsy):
    """A rule that fishes at F_MSY, and lowers F in proportion to biomass below a threshold."""

    name, title = "msy", "MSY control rule"
    summary = "Fishes at F_MSY, and lowers F in proportion once biomass is well under B_MSY."
    requires = ("f_msy", "b_msy", "m")
    introduction = (
        "This rule fishes at the rate that gives the maximum sustainable yield (MSY). It lowers that rate in "
        "proportion once biomass falls further below its MSY level than natural variation would explain."
    )
    method = (
        "The rule is described by Apostolaki and Hillary (2009):",
        Equation(
            r"F = F_{\text{MSY}} \times \min \left( 1, \frac{B}{c B_{\text{MSY}}} \right) \qquad "
            r"c = \max \left( 1 - M, 0.5 \right)"
        ),
        *BARANOV,
    )

    def apply(self, history: History) -> MsyWorkings:
        """The Baranov catch from the last biomass B, at F = F_MSY min(1, B / (c B_MSY)), a year.

        c = max(1 - M, 0.5) allows for natural variation in biomass, which is greater when M is high.
        """
        biomass = history.newest("biomass")
        _, threshold = self.corners()
        f = given(self.f_msy) * np.minimum(biomass / threshold, 1.0)
        rbc = baranov(biomass, f, given(self.m))
        return MsyWorkings(biomass=biomass, threshold=np.array(threshold), f=f, rbc=rbc)

    def formulas(self) -> dict[str, str]:
        return super().formulas() | {
            "threshold": "MAX(1-{m},0.5)*{b_msy}",
            "f": "{f_msy}*MIN({biomass}/{threshold},1)",
        }

    def corners(self) -> tuple[float, float]:
        return 0.0, max(1 - given(self.m), 0.5) * given(self.b_msy)
