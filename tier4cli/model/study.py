"""What a simulation study is: stocks, scenarios and the rules to compare, as a study file declares them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from tier4cli.base.declarations import LARGEST
from tier4cli.base.errors import Place
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.model.settings import Stated

MOST_REPLICATES = 10_000
_LONGEST_SERIES = 400
"""The most years of history that a stock may have."""

Panel = Literal["depletion", "cpue_ratio", "catch", "spr", "effort", "rule"]
"""What a panel of a scenario's figure may show."""
_Positive = Annotated[float, Field(gt=0, le=LARGEST)]
_Share = Annotated[float, Field(ge=0, le=1)]
_Amounts = Annotated[list[Annotated[float, Field(ge=0, le=LARGEST)]], Field(max_length=_LONGEST_SERIES)]
_Name = Annotated[str, Field(min_length=1, max_length=60)]


class _Table(BaseModel):
    """A table of a study file. An unknown key, or a value of the wrong type, is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class _WithSettings(_Table):
    settings: dict[str, object] = {}


class _StockTable(_WithSettings):
    first_year: int = Field(ge=EARLIEST_YEAR, le=LATEST_YEAR)


class Fleet(_Table):
    """A fleet's selectivity, what it keeps (a curve by length, or else a share), and its yearly landings."""

    name: _Name
    sl50: _Positive
    sl95: _Positive
    retained_l50: _Positive | None = None
    retained_l95: _Positive | None = None
    retained: float = Field(1.0, gt=0, le=1)
    landings: _Amounts = []


class Males(_Table):
    """The von Bertalanffy growth of males, where it differs from that of females."""

    linf: _Positive
    k: float = Field(ge=0.005, le=5)
    t0: float = Field(0.0, ge=-20, lt=1)


class LengthStock(_StockTable):
    """A stock that is structured by age, sex and length. The rest of its biology is in its settings."""

    model: Literal["length"]
    r0: _Positive
    weight_a: _Positive
    males: Males | None = None
    first_mature_age: int = Field(1, ge=1, le=100)
    steps: Literal[1, 4] = 1
    plus_group: bool = True
    class_width: _Positive | None = None
    fleets: list[Fleet] = Field([], max_length=10)
    recruitment_residuals: list[Annotated[float, Field(ge=-10, le=10)]] = []


class AgeStock(_StockTable):
    """A stock that is tabulated by age, with Ricker recruitment a year after spawning, and a survey of its spawners."""

    model: Literal["age"]
    m: list[Annotated[float, Field(ge=0.01, le=5)]] = Field(min_length=2, max_length=200)
    maturity: list[_Share]
    stock_weight: list[_Positive]
    catch_weight: list[_Positive]
    selectivity: list[_Share]
    numbers: _Amounts
    spawning_time: _Share = 0.0
    ricker_alpha: _Positive
    ricker_beta: _Positive
    bias_correction: bool = True
    earlier_biomass: list[_Positive] = Field([], max_length=_LONGEST_SERIES)
    landings: _Amounts = Field(min_length=1)


class ProductionStock(_StockTable):
    """A Schaefer stock, fished from its capacity."""

    model: Literal["production"]
    r: float = Field(gt=0, le=2)
    capacity: _Positive
    harvest_rates: list[Annotated[float, Field(ge=0, le=0.95)]] = Field(
        min_length=1, max_length=_LONGEST_SERIES
    )


StockModel = LengthStock | AgeStock | ProductionStock


class ScenarioTable(_WithSettings):
    """An entry of `scenarios`, as it is written. `stock` names one of the study's stocks."""

    name: _Name
    stock: str
    description: str = ""


class RuleTable(_WithSettings):
    """An entry of `rules`, as it is written."""

    name: _Name


class StudyFile(_WithSettings):
    """The keys of a study file. docs/studies.md gives their meanings and units."""

    format: Literal[1]
    title: str = Field(min_length=1, max_length=200)
    description: str = ""
    source: str = ""
    replicates: int = Field(100, ge=1, le=MOST_REPLICATES)
    seed: int = Field(1, ge=0)
    band: float = Field(0.9, gt=0, lt=1)
    panels: list[Panel] = Field([], max_length=4)
    statistics: list[str] = []
    stocks: dict[str, Annotated[StockModel, Field(discriminator="model")]]
    scenarios: list[ScenarioTable] = Field(min_length=1)
    rules: list[RuleTable] = []


class Variant(NamedTuple):
    """A rule, or a tuning of one, that every scenario is run under."""

    name: str
    stated: Mapping[str, Stated]


@dataclass(frozen=True)
class Scenario:
    """A scenario with its stock looked up."""

    name: str
    description: str
    stock: StockModel
    place: Place
    """Where its stock is declared."""
    stated: Mapping[str, Stated]
    """Its own settings, over its stock's, over the study's."""


@dataclass(frozen=True)
class Study:
    """A study file that has been read and checked."""

    about: StudyFile
    place: Place
    sha256: str
    scenarios: Sequence[Scenario]
    variants: Sequence[Variant]
