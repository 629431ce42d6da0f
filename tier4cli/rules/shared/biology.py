"""Settings that describe the fish. LB-SPR, the biomass rules, the projections and simulation share them."""

from collections.abc import Iterator, Sequence

from tier4cli.base.declarations import SettingGroup, given, setting
from tier4cli.base.errors import SettingError
from tier4cli.population.life_history import Curve, Gear, Growth, LifeHistory
from tier4cli.rules.shared.sources import HORDYK, YOURS

LIFE_HISTORY_NEEDS = ("m", "steepness", "sigma_r", "linf", "k", "l50", "l95", "sl50", "sl95")
"""The biology that a population cannot be built without."""


class NaturalMortality(SettingGroup):
    m: float | None = setting(
        None, "Natural mortality, a year.", YOURS, label="natural mortality", ge=0.01, le=5
    )


class GrowthSettings(SettingGroup):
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
        yield from curve_conflicts("l", self.l50, self.l95, self.linf)
        yield from curve_conflicts("sl", self.sl50, self.sl95, self.linf)

    def missing_biology(self) -> list[str]:
        return [name for name in LIFE_HISTORY_NEEDS if getattr(self, name) is None]

    def selectivity(self) -> Curve:
        return Curve(given(self.sl50), given(self.sl95))

    def life_history(self, fleets: Sequence[Gear] = ()) -> LifeHistory:
        """One sex. The weight of a fish needs no scale: the stock's size is set in tonnes."""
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
    name: str, half: float | None, most: float | None, linf: float | None
) -> Iterator[SettingError]:
    """A maturity ('l') or selectivity ('sl') curve must rise, and must do so within the fish's size."""
    if half is None or most is None or linf is None:
        return
    if most <= half:
        yield SettingError(f"{name}95", f"{name}95 ({most:g}) is not above {name}50 ({half:g}). Correct one.")
    if half >= linf:
        yield SettingError(
            f"{name}50",
            f"{name}50 ({half:g}) is not below linf ({linf:g}), so few fish would ever reach it. "
            "Check that they are in the same units.",
        )
