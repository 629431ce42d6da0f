"""The stocks of a study file, built into operating models."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.model.settings import Settings, lacking
from tier4cli.model.settings.groups import STUDY_ONLY
from tier4cli.model.study import AgeStock, Fleet, LengthStock, ProductionStock, Scenario, StockModel
from tier4cli.population import life_history
from tier4cli.population.catch import GREATEST_F
from tier4cli.population.dynamics import Population, State, Year
from tier4cli.population.life_history import Curve, Gear, Growth
from tier4cli.population.production import Schaefer
from tier4cli.population.recruitment import Ricker
from tier4cli.population.search import largest_passing
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS, BiologySettings
from tier4cli.simulation.operating_model import OperatingModel, first_shortfall, run_through

_SHIFTED_YEARS, _GREATEST_SHIFT = 9, 4.0
"""The recruitment residuals that set the starting depletion (Little et al. 2011), and how far they may move."""
_DEPLETION_TOLERANCE = 0.005
"""How near to `start_depletion` a stock must be brought."""
_LEAD_IN_YEARS = 100
"""A stock that starts from `start_spr` is fished for this long, so that its ages show random recruitment."""
_FEWEST_CLASSES, _MOST_CLASSES = 5, 300
"""How many length classes may lie below Linf."""
_LONGEST_SELECTED = 1.2
"""A fleet's curves must have their midpoints under this multiple of Linf."""


def settings_of(stock: StockModel) -> list[str]:
    """The names of the settings that a stock is built from."""
    if not isinstance(stock, LengthStock):
        return ["sigma_r"]
    replaced = ("sl50", "sl95") if stock.fleets else ()
    return [name for name in (*BiologySettings.names(), *STUDY_ONLY) if name not in replaced]


def stock_conflicts(stock: StockModel, settings: Settings) -> Iterator[SettingError]:
    """Why a stock cannot be built under these settings."""
    for name in settings_of(stock):
        if name in LIFE_HISTORY_NEEDS and settings[name] is None:
            yield SettingError(name, lacking("This stock", name))
    biology, start = settings.of(BiologySettings), settings.simulation
    if not isinstance(stock, LengthStock) or biology.linf is None:
        return
    yield from biology.biology_conflicts()
    yield from _length_conflicts(stock, biology.linf)
    has_history = any(fleet.landings for fleet in stock.fleets)
    if has_history == (start.start_spr is not None):
        yield SettingError(
            "start_spr", "A stock starts from its fleets' landings or from start_spr. Give one."
        )
    if start.start_depletion is not None and not has_history:
        yield SettingError("start_depletion", "start_depletion needs fleets with landings. Use start_spr.")


def _length_conflicts(stock: LengthStock, linf: float) -> Iterator[SettingError]:
    for fleet in stock.fleets:
        if fleet.sl95 <= fleet.sl50 or max(fleet.sl50, fleet.retained_l50 or 0) >= _LONGEST_SELECTED * linf:
            message = (
                f"{fleet.name} needs sl95 above sl50, and lengths that the fish can reach. Correct them."
            )
            yield SettingError("", message)
    linf_by_sex = [linf, stock.males.linf] if stock.males else [linf]
    width = stock.class_width or max(linf_by_sex) / life_history.CLASSES_PER_LINF
    if not all(_FEWEST_CLASSES <= length / width <= _MOST_CLASSES for length in linf_by_sex):
        message = (
            f"linf must span {_FEWEST_CLASSES} to {_MOST_CLASSES} length classes. Check it and class_width."
        )
        yield SettingError("", message)


class _EarlyHistory(NamedTuple):
    """A stock's years before those whose recruitment may be shifted, and its state at the end of them."""

    population: Population
    state: State
    years: list[Year]


class StockBuilder:
    """Builds the stocks of one study, and does no work twice.

    Scenarios of one stock with the same biology share its early history, and if they start alike, its whole model.
    """

    def __init__(self) -> None:
        self._models: dict[object, OperatingModel] = {}
        self._early_histories: dict[object, _EarlyHistory] = {}

    def build(self, scenario: Scenario, settings: Settings) -> OperatingModel:
        """A scenario's stock, brought to the start of management. Raises `SettingError` if it cannot be."""
        key = scenario.place, *(settings[name] for name in settings_of(scenario.stock))
        if key not in self._models:
            self._models[key] = self._new_model(scenario, settings)
        return self._models[key]

    def _new_model(self, scenario: Scenario, settings: Settings) -> OperatingModel:
        stock = scenario.stock
        if isinstance(stock, AgeStock):
            return _age_model(stock)
        if isinstance(stock, ProductionStock):
            return _production_model(stock)
        biology, start = settings.of(BiologySettings), settings.simulation
        if start.start_spr is not None:
            model = _at_spr(_length_population(stock, biology), stock.first_year, start.start_spr)
            return model if stock.fleets else replace(model, selectivity=biology.selectivity())
        key = scenario.place, *(settings[name] for name in BiologySettings.names())
        if key not in self._early_histories:
            self._early_histories[key] = _early_history(stock, biology)
        return _through_landings(stock, self._early_histories[key], start.start_depletion)


def _production_model(stock: ProductionStock) -> OperatingModel:
    production = Schaefer(stock.r, stock.capacity)
    lead_in = [np.array([rate]) for rate in stock.harvest_rates]
    return OperatingModel(
        production, stock.first_year, past=(), state=production.equilibrium(), lead_in=lead_in
    )


def _length_population(stock: LengthStock, biology: BiologySettings) -> Population:
    females = biology.life_history([_gear(fleet) for fleet in stock.fleets])
    males = [Growth(stock.males.linf, stock.males.k, stock.males.t0)] if stock.males else []
    life = replace(
        females,
        growth=[*females.growth, *males],
        r0=stock.r0,
        weight_a=stock.weight_a,
        first_mature_age=stock.first_mature_age,
        steps=stock.steps,
        plus_group=stock.plus_group,
        class_width=stock.class_width,
    )
    if life.first_mature_age > life.oldest_age:
        raise SettingError("max_age", "No fish lives to first_mature_age. Lower it, or raise max_age.")
    return life_history.build(life)


def _gear(fleet: Fleet) -> Gear:
    selectivity = Curve(fleet.sl50, fleet.sl95)
    if fleet.retained_l50 and fleet.retained_l95:
        return Gear(selectivity, Curve(fleet.retained_l50, fleet.retained_l95))
    return Gear(selectivity, fleet.retained)


def _at_spr(population: Population, first_year: int, spr: float) -> OperatingModel:
    """A stock in equilibrium at this SPR, with every fleet at the same F, and a lead-in at that F."""

    def leaves_enough(f: Array) -> Array:
        _, spawning_per_recruit = population.per_recruit(f[..., None])
        return spawning_per_recruit >= spr * population.unfished_per_recruit

    f = largest_passing(leaves_enough, 0.0, GREATEST_F) * np.ones(population.selectivity.shape[1])
    state = population.equilibrium(f)
    if leaves_enough(np.array(GREATEST_F)) or state.spawners <= 0:
        raise SettingError(
            "start_spr", f"No fishing can hold this stock at an SPR of {spr:g}. Raise start_spr."
        )
    return OperatingModel(population, first_year, past=(), state=state, lead_in=[f] * _LEAD_IN_YEARS)


def _landings_and_residuals(stock: LengthStock) -> tuple[Array, Array]:
    """Landings, years by fleets, and each year's recruitment residual on the log scale."""
    landings = np.array([fleet.landings for fleet in stock.fleets]).T
    return landings, np.array(stock.recruitment_residuals or [0.0] * len(landings))


def _early_history(stock: LengthStock, biology: BiologySettings) -> _EarlyHistory:
    population = _length_population(stock, biology)
    landings, residuals = _landings_and_residuals(stock)
    early = np.s_[:-_SHIFTED_YEARS]
    state, years = run_through(
        population, population.equilibrium(), landings[early], np.exp(residuals[early])
    )
    return _EarlyHistory(population, state, years)


def _through_landings(stock: LengthStock, early: _EarlyHistory, depletion: float | None) -> OperatingModel:
    """A stock that has been run on through the last of its fleets' landings.

    To start it at a `depletion`, its last recruitment residuals are all shifted by the same amount.
    """
    population, midway, early_years = early
    landings, residuals = _landings_and_residuals(stock)
    late = np.s_[-_SHIFTED_YEARS:]

    def run_late_years(shift: Array) -> tuple[State, list[Year]]:
        recruitment_error = np.exp(np.add.outer(residuals[late], shift))
        start = midway.repeated(len(shift)) if shift.ndim else midway
        return run_through(population, start, landings[late], recruitment_error)

    def depletion_of(state: State) -> Array:
        _, next_year = population.advance(state, 1.0, f=np.zeros(len(stock.fleets)))
        return next_year.spawning_biomass / population.unfished_biomass

    shift = np.array(0.0)
    if depletion is not None:
        shift = largest_passing(
            lambda shifts: depletion_of(run_late_years(shifts)[0]) <= depletion,
            -_GREATEST_SHIFT,
            _GREATEST_SHIFT,
            rounds=3,
        )
    state, late_years = run_late_years(shift)
    years = [*early_years, *late_years]
    short = first_shortfall(years, landings)
    if short is not None:
        setting, remedy = (
            ("", "r0") if short < len(early_years) else ("start_depletion", "r0 or start_depletion")
        )
        message = f"This stock cannot supply its landings of {stock.first_year + short}. Raise {remedy}."
        raise SettingError(setting, message)
    if depletion is not None and abs(depletion_of(state) - depletion) > _DEPLETION_TOLERANCE:
        message = f"No shift of the last recruitments starts this stock at {depletion:g}. Choose another."
        raise SettingError("start_depletion", message)
    return OperatingModel(population, stock.first_year, years, state)


def _age_model(stock: AgeStock) -> OperatingModel:
    """A stock that starts from its tabulated numbers, and has been run through its last year's landings."""
    selectivity = np.array([[stock.selectivity]])
    population = Population(
        m=np.array(stock.m),
        spawning_weight=np.multiply([stock.maturity], stock.stock_weight),
        selectivity=selectivity,
        caught_weight=selectivity * stock.catch_weight,
        landed_weight=selectivity * stock.catch_weight,
        recruitment=Ricker(stock.ricker_alpha, stock.ricker_beta),
        recruit_lag=True,
        spawning_time=stock.spawning_time,
    )
    if population.unfished_biomass <= 0:
        raise SettingError("", "This stock would die out with no fishing. Check ricker_alpha and its units.")
    last_landings = np.array([stock.landings[-1]])

    def run_last_year(earlier_f: Array) -> tuple[State, Year]:
        survival, _ = population.per_recruit(earlier_f)
        start = State(np.array(stock.numbers), survival, spawners=np.array(np.nan), recruited=True)
        return population.advance(start, 1.0, landings=last_landings)

    # The cohorts' earlier survival, which only SPR needs, is taken to be that under the last year's F.
    _, last_year = run_last_year(np.zeros(1))
    state, last_year = run_last_year(last_year.f)
    if first_shortfall([last_year], last_landings) is not None:
        raise SettingError("", "These numbers cannot supply the last landings. Check their units.")
    return OperatingModel(
        population,
        stock.first_year,
        [*_earlier_years(stock), last_year],
        state,
        corrects_bias=stock.bias_correction,
        surveys_spawners=True,
    )


def _earlier_years(stock: AgeStock) -> list[Year]:
    """The years before the tabulated one. Only their biomass is known, and the landings of the later ones."""
    known_landings = stock.landings[:-1]
    landings = [np.nan] * (len(stock.earlier_biomass) - len(known_landings)) + known_landings
    unknown = np.full(1, np.nan)
    return [
        Year(
            spawning_biomass=np.array(biomass),
            spr=np.array(np.nan),
            f=unknown,
            landings=np.array([landed]),
            discards=unknown if np.isnan(landed) else np.zeros(1),
            vulnerable_biomass=unknown,
        )
        for biomass, landed in zip(stock.earlier_biomass, landings, strict=True)
    ]
