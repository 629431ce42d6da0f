"""The 40-10 rule for United States west coast groundfish (Apostolaki and Hillary 2009, section 2.1)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tier4cli.declarations import setting
from tier4cli.errors import CodedWarning
from tier4cli.population import Array
from tier4cli.population.catch import baranov, f_for_share
from tier4cli.rules.shared.biology import APOSTOLAKI, given
from tier4cli.rules.shared.biomass import BiomassRule, BiomassWorkings, FMsyParameters, UnfishedParameters
from tier4cli.series import History, above, below

UPPER, REBUILDING, LOWER = 0.4, 0.25, 0.1


class FortyTenParameters(UnfishedParameters, FMsyParameters):
    forty_ten_form: Literal["catch", "f"] = setting(
        "catch", "Whether the 40-10 rule's straight line is in catch or in F.", APOSTOLAKI
    )


@dataclass(frozen=True, kw_only=True)
class FortyTenWorkings(BiomassWorkings):
    depletion: Array
    scaling: Array
    """Of the catch at the F proxy, or of that F."""


class FortyTen(BiomassRule[FortyTenParameters, FortyTenWorkings]):
    name = "forty-ten"
    summary = "Fishes at an F proxy above 40% of unfished biomass, falling to no catch at 10%."
    parameters = FortyTenParameters
    requires = ("f_msy", "unfished_biomass", "m")

    def apply(self, history: History, p: FortyTenParameters) -> FortyTenWorkings:
        biomass, m, proxy = history.newest("biomass"), given(p.m), given(p.f_msy)
        depletion = biomass / given(p.unfished_biomass)
        held = np.clip(depletion, LOWER, UPPER)
        scaling = np.where(above(depletion, LOWER), (held - LOWER) / (UPPER - LOWER), 0.0)
        f = proxy * scaling
        if p.forty_ten_form == "catch":
            scaling = scaling * UPPER / held
            f = f_for_share(baranov(scaling, proxy, m), m)
        return FortyTenWorkings(
            biomass=biomass,
            depletion=depletion,
            scaling=scaling,
            f=f,
            rbc=baranov(biomass, f, m),
            below_limit=scaling == 0,
        )

    def warnings(
        self, history: History, p: FortyTenParameters, workings: FortyTenWorkings
    ) -> Iterator[CodedWarning]:
        if below(workings.depletion, REBUILDING):
            yield CodedWarning(
                "rebuilding-plan",
                f"Biomass is {workings.depletion:.1%} of unfished. Under {REBUILDING:.0%}, a rebuilding plan "
                "takes over from this rule.",
            )
