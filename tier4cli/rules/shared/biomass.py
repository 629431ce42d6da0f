"""What the rules that read a Biomass column share: each sets an F, which Baranov's equation makes a catch."""

from abc import abstractmethod
from typing import TypeVar

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import SettingGroup, setting
from tier4cli.base.series import above, below
from tier4cli.rules.shared.biology import NaturalMortality
from tier4cli.rules.shared.description import Assumption, Equation
from tier4cli.rules.shared.rule import Case, Rule
from tier4cli.rules.shared.sources import APOSTOLAKI, YOURS
from tier4cli.rules.shared.workings import Workings, working

BARANOV = (
    "The Baranov equation turns F into a catch, from the biomass B and natural mortality M:",
    Equation(r"\text{RBC} = B \times \frac{F}{F + M} \times \left( 1 - e^{-F - M} \right)"),
)


class FMsy(SettingGroup):
    """The fishing mortality at maximum sustainable yield (MSY), for the rules that share it."""

    f_msy: float | None = setting(
        None, "The fishing mortality at MSY, or its proxy.", YOURS, label="F at MSY", gt=0, le=5
    )


class BMsy(SettingGroup):
    """The biomass at maximum sustainable yield (MSY), for the rules that share it."""

    b_msy: float | None = setting(
        None, "The biomass at MSY, in the units of the weights.", YOURS, label="biomass at MSY", gt=0
    )


class UnfishedBiomass(SettingGroup):
    """The size of the unfished stock, for the rules that share it."""

    unfished_biomass: float | None = setting(None, "Unfished spawning biomass.", YOURS, gt=0)


class BiomassWorkings(Workings):
    """The last biomass, in the units of the weights, and the fishing mortality that the rule sets, a year."""

    biomass: Array = working("Biomass", "weight")
    f: Array = working("F", headline="fishing mortality, a year", last=True)


W = TypeVar("W", bound=BiomassWorkings)


class BiomassRule(Rule[W], NaturalMortality):
    """A rule that sets fishing mortality from the last value of the Biomass column."""

    advises = "removals"
    needs = ("biomass",)
    sources = (APOSTOLAKI,)
    assumptions = (
        Assumption(
            "Biomass is known in absolute terms",
            "The latest figure is unbiased, and is of the fish that are open to fishing.",
        ),
        Assumption("The latest biomass is current", "It stands for next year's.", ("stale-data",)),
        Assumption("The reference points are right", "They come from elsewhere, in the biomass's units."),
    )

    @abstractmethod
    def corners(self) -> tuple[float, float]:
        """The biomass at and below which F is least, and the biomass from which F is greatest."""

    def explain(self, case: Case[W]) -> str:
        history, biomass = case.history, case.workings.biomass
        low, high = self.corners()
        reducing = f"below the {history.weight(high, 0)} at which the rule starts to reduce fishing"
        if not below(biomass, high):
            position = f"not {reducing}"
        elif above(biomass, low):
            position = reducing
        else:
            position = f"at or below the {history.weight(low, 0)} at which the rule allows least fishing"
        return (
            f"Biomass in {history.latest('biomass').last} was {history.weight(biomass, 0)}, which is "
            f"{position}. The rule sets a fishing mortality (F) of {text.number(case.workings.f, 3)}."
        )

    def formulas(self) -> dict[str, str]:
        return {"rbc": "{biomass}*{f}/({f}+{m})*(1-EXP(-{f}-{m}))"}
