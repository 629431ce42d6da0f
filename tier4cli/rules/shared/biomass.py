"""What the rules that read a Biomass column share: each sets an F, which Baranov's equation makes a catch."""

from dataclasses import dataclass
from typing import TypeVar

from tier4cli.declarations import Parameters, setting
from tier4cli.population import Array
from tier4cli.rules.shared.biology import APOSTOLAKI, YOURS, MortalityParameters
from tier4cli.rules.shared.rule import Rule, Workings


class FMsyParameters(MortalityParameters):
    f_msy: float | None = setting(None, "The fishing mortality at MSY, or its proxy.", YOURS, gt=0, le=5)


class BMsyParameters(Parameters):
    b_msy: float | None = setting(None, "The biomass at MSY, in the units of the weights.", YOURS, gt=0)


class UnfishedParameters(Parameters):
    unfished_biomass: float | None = setting(None, "Unfished spawning biomass.", YOURS, gt=0)


@dataclass(frozen=True, kw_only=True)
class BiomassWorkings(Workings):
    biomass: Array
    f: Array


P = TypeVar("P", bound=MortalityParameters)
W = TypeVar("W", bound=BiomassWorkings)


class BiomassRule(Rule[P, W]):
    source = APOSTOLAKI
    advises = "removals"
    needs = ("biomass",)
