"""Settings that describe the fish. LB-SPR, the biomass rules, the projections and simulation share them."""

from collections.abc import Iterator, Sequence

from tier4cli.base.declarations import SettingGroup, given, setting
from tier4cli.base.errors import SettingError
from tier4cli.population.life_history import Curve, Gear, Growth, LifeHistory
from tier4cli.rules.shared.sources import HORDYK, YOURS

LIFE_HISTORY_NEEDS = ("m", "steepness", "sigma_r", "linf", "k", "l50", "l95", "sl50", "sl95")
"""The biology that a population cannot be built without."""


class NaturalMortality(SettingGroup):
    """Natural mortality, for the rules that need no other biology."""

    m: float | None = setting(
        None, "Natural mortality, a year.", YOURS, label="natural mortality", ge=0.01, le=5
    )


class GrowthSettings(SettingGroup):
    """The von Bertalanffy growth curve."""

    linf: float | None = setting(
        None,
        "Mean asymptotic length, in the units of every other length.",
        YOURS,
        label="asymptotic length",
        gt=0,
    )
    k: float | None = setting(
        None,
        "The von Bertalanffy growth coefficient, a year.",
        YOURS,
        label="growth coefficient",
        ge=0.005,
        le=5,
    )


class SizeSettings(GrowthSettings):
    """Growth, with the spread of length at age and the lengths at maturity."""

    cv_linf: float = setting(
        0.1, "The CV of length at age.", HORDYK, label="CV of length at age", ge=0.01, le=0.3
    )
    l50: float | None = setting(
        None, "The length at which half are mature.", YOURS, label="length at 50% maturity", gt=0
    )
    l95: float | None = setting(
        None, "The length at which 95% are mature.", YOURS, label="length at 95% maturity", gt=0
    )


class BiologySettings(SizeSettings, NaturalMortality):
    """All the biology of an age-structured population, and the selectivity of its fishery."""

    t0: float = setting(0.0, "The age at length zero.", HORDYK, label="age at length zero", ge=-20, lt=1)
    weight_b: float = setting(
        3.0, "Weight rises with length to this power.", label="power of weight on length", ge=1, le=5
    )
    sl50: float | None = setting(
        None, "The length at which the gear catches half.", YOURS, label="length at 50% selection", gt=0
    )
    sl95: float | None = setting(
        None, "The length at which the gear catches 95%.", YOURS, label="length at 95% selection", gt=0
    )
    steepness: float | None = setting(None, "Beverton-Holt steepness.", YOURS, gt=0.2, le=1)
    sigma_r: float | None = setting(
        None, "The standard deviation of log recruitment.", YOURS, label="SD of log recruitment", ge=0, le=2
    )
    max_age: int | None = setting(
        None,
        "The age of the plus group. If blank: the age that 1% reach unfished.",
        HORDYK,
        label="age of the plus group",
        ge=2,
        le=500,
    )

    def biology_conflicts(self) -> Iterator[SettingError]:
        """An error for each fault in the maturity and selectivity curves."""
        yield from curve_conflicts("l", self.l50, self.l95, self.linf)
        yield from curve_conflicts("sl", self.sl50, self.sl95, self.linf)

    def missing_biology(self) -> list[str]:
        """The settings that a population needs, and that are blank."""
        return [name for name in LIFE_HISTORY_NEEDS if getattr(self, name) is None]

    def selectivity(self) -> Curve:
        return Curve(given(self.sl50), given(self.sl95))

    def life_history(self, fleets: Sequence[Gear] = ()) -> LifeHistory:
        """The life history of a stock of one sex, fished by `fleets` or else with the stated selectivity.

        The weight of a fish needs no scale, because the stock's size is set in tonnes.
        """
        return LifeHistory(
            m=given(self.m),
            steepness=given(self.steepness),
            growth=[Growth(given(self.linf), given(self.k), self.t0)],
            cv_length=self.cv_linf,
            maturity=Curve(given(self.l50), given(self.l95)),
            fleets=fleets or [Gear(self.selectivity())],
            weight_b=self.weight_b,
            max_age=self.max_age,
        )


def curve_conflicts(
    prefix: str, length_50: float | None, length_95: float | None, linf: float | None
) -> Iterator[SettingError]:
    """An error if a logistic curve does not rise, or is not half way up before `linf`.

    `prefix` begins the names of the curve's two settings: "l" for maturity, and "sl" for selectivity.
    """
    if length_50 is None or length_95 is None or linf is None:
        return
    if length_95 <= length_50:
        yield SettingError(
            f"{prefix}95", f"{prefix}95 ({length_95:g}) is not above {prefix}50 ({length_50:g}). Correct one."
        )
    if length_50 >= linf:
        yield SettingError(
            f"{prefix}50",
            f"{prefix}50 ({length_50:g}) is not below linf ({linf:g}), so few fish would ever reach it. "
            "Check that they are in the same units.",
        )
