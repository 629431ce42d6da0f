"""The 40-10 rule for United States west coast groundfish (Apostolaki and Hillary 2009, section 2.1)."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import given, setting
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import History, above, below
from tier4cli.population.catch import baranov, f_for_share
from tier4cli.rules.shared.biomass import BARANOV, BiomassRule, BiomassWorkings, FMsy, UnfishedBiomass
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.rule import Case
from tier4cli.rules.shared.sources import APOSTOLAKI
from tier4cli.rules.shared.workings import working

UPPER, REBUILDING, LOWER = 0.4, 0.25, 0.1
"""Shares of unfished biomass: where fishing starts to be cut, where a rebuilding plan takes over, and where
fishing stops.
"""


class FortyTenWorkings(BiomassWorkings):
    depletion: Array = working("Share of unfished", "share")
    scaling: Array = working("Scaling factor")
    """The factor on the catch at `f_msy`; or on that F itself, if `forty_ten_form` is f."""


class FortyTen(BiomassRule[FortyTenWorkings], UnfishedBiomass, FMsy):
    """The 40-10 rule, with its straight line in either catch or F."""

    name, title = "forty-ten", "40-10 rule"
    summary = "Fishes at an F proxy above 40% of unfished biomass, falling to no catch at 10%."
    requires = ("f_msy", "unfished_biomass", "m")
    introduction = (
        "This rule fishes at a set rate while the stock is above 40% of its unfished biomass. Below that the catch "
        "falls steeply, to nothing at 10%."
    )
    method = (
        "The rule is described by Apostolaki and Hillary (2009). When biomass is a share d of unfished, between "
        "0.1 and 0.4, the catch at f_msy is multiplied by the first factor. With forty_ten_form = f, F itself "
        "is multiplied by the second.",
        Equation(r"\frac{0.4}{d} \times \frac{d - 0.1}{0.3} \qquad \frac{d - 0.1}{0.3}"),
        *BARANOV,
    )

    forty_ten_form: Literal["catch", "f"] = setting(
        "catch",
        "Whether the 40-10 rule's straight line is in catch or in F.",
        APOSTOLAKI,
        label="form of the 40-10 line",
    )

    def apply(self, history: History) -> FortyTenWorkings:
        """The Baranov catch from the last biomass, at `f_msy` above 40% of unfished and nothing at 10%.

        At a depletion d between those, F is multiplied by (d - 0.1) / 0.3. In the catch form, the catch at
        `f_msy` is multiplied by (0.4 / d) (d - 0.1) / 0.3 instead, and F is found from that catch.
        """
        biomass, m, proxy = history.newest("biomass"), given(self.m), given(self.f_msy)
        depletion = biomass / given(self.unfished_biomass)
        clipped = np.clip(depletion, LOWER, UPPER)
        scaling = np.where(above(depletion, LOWER), (clipped - LOWER) / (UPPER - LOWER), 0.0)
        f = proxy * scaling
        if self.forty_ten_form == "catch":
            scaling = scaling * UPPER / clipped
            f = f_for_share(baranov(scaling, proxy, m), m)
        return FortyTenWorkings(
            biomass=biomass,
            depletion=depletion,
            scaling=scaling,
            f=f,
            rbc=baranov(biomass, f, m),
            below_limit=scaling == 0,
        )

    def formulas(self) -> dict[str, str]:
        if self.forty_ten_form == "f":
            return super().formulas() | {"f": "{f_msy}*{scaling}"}
        # M is written in as a number: F was found by a search at this M, which no formula can repeat.
        return {"rbc": super().formulas()["rbc"].replace("{m}", str(self.m))}

    def corners(self) -> tuple[float, float]:
        return LOWER * given(self.unfished_biomass), UPPER * given(self.unfished_biomass)

    def warnings(self, case: Case[FortyTenWorkings]) -> Iterator[CodedWarning]:
        if below(case.workings.depletion, REBUILDING):
            yield Caveat(
                "rebuilding-plan",
                f"Biomass is {case.workings.depletion:.1%} of unfished. Under {REBUILDING:.0%}, a rebuilding "
                "plan takes over from this rule.",
            )
