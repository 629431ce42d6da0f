"""The stocks of a study file, built into operating models."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.model.settings import Settings, lacking
from tier4cli.model.settings.groups import STUDY_ONLY
from tier4cli.model.study import AgeStock, Fleet, LengthStock, StockModel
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
_LEAD_IN_YEARS = 100
_CLASSES_PER_LINF = (5, 300)


def settings_of(stock: StockModel) -> list[str]:
    """The settings that a stock is built from."""
    if not isinstance(stock, LengthStock):
        return ["sigma_r"]
    replaced = ("sl50", "sl95") if stock.fleets else ()
    return [name for name in (*BiologySettings.names(), *STUDY_ONLY) if name not in replaced]


def stock_conflicts(stock: StockModel, settings: Settings) -> Iterator[SettingError]:
    for name in settings_of(stock):
        if name in LIFE_HISTORY_NEEDS and settings[name] is None:
            yield SettingError(name, lacking("This stock", name))
    biology, start = settings.of(BiologySettings), settings.simulation
    if not isinstance(stock, LengthStock) or biology.linf is None:
        return
    yield from biology.biology_conflicts()
    for fleet in stock.fleets:
        if fleet.sl95 <= fleet.sl50 or max(fleet.sl50, fleet.retained_l50 or 0) >= 1.2 * biology.linf:
            message = (
                f"{fleet.name} needs sl95 above sl50, and lengths that the fish can reach. Correct them."
            )
            yield SettingError("", message)
    fewest, most = _CLASSES_PER_LINF
    sizes = [biology.linf, *([stock.males.linf] if stock.males else [])]
    width = stock.class_width or max(sizes) / life_history.CLASSES_PER_LINF
    if not all(fewest <= size / width <= most for size in sizes):
        yield SettingError("", f"linf must span {fewest} to {most} length classes. Check it and class_width.")
    has_history = any(fleet.landings for fleet in stock.fleets)
    if has_history == (start.start_spr is not None):
        yield SettingError(
            "start_spr", "A stock starts from its fleets' landings or from start_spr. Give one."
        )
    if start.start_depletion is not None and not has_history:
        yield SettingError("start_depletion", "start_depletion needs fleets with landings. Use start_spr.")


def build(stock: StockModel, settings: Settings) -> OperatingModel:
    """Raises `SettingError` if the stock cannot be brought to its start."""
    if isinstance(stock, AgeStock):
        return _by_age(stock)
    if isinstance(stock, LengthStock):
        population = _by_length(stock, settings)
        if settings.simulation.start_spr is None:
            return _through_landings(population, stock, settings.simulation.start_depletion)
        model = _at_spr(population, stock.first_year, settings.simulation.start_spr)
        return (
            model if stock.fleets else replace(model, selectivity=settings.of(BiologySettings).selectivity())
        )
    production = Schaefer(stock.r, stock.capacity)
    rates = [np.array([rate]) for rate in stock.harvest_rates]
    return OperatingModel(production, stock.first_year, (), production.equilibrium(), rates)


def _by_length(stock: LengthStock, settings: Settings) -> Population:
    life = settings.of(BiologySettings).life_history([_gear(fleet) for fleet in stock.fleets])
    males = [Growth(stock.males.linf, stock.males.k, stock.males.t0)] if stock.males else []
    own = ("r0", "weight_a", "first_mature_age", "steps", "plus_group", "class_width")
    life = replace(life, growth=[*life.growth, *males], **{name: getattr(stock, name) for name in own})
    if life.first_mature_age > life.oldest_age:
        raise SettingError("max_age", "No fish lives to first_mature_age. Lower it, or raise max_age.")
    return life_history.build(life)


def _gear(fleet: Fleet) -> Gear:
    by_length = fleet.retained_l50 and fleet.retained_l95 and Curve(fleet.retained_l50, fleet.retained_l95)
    return Gear(Curve(fleet.sl50, fleet.sl95), by_length or fleet.retained)


def _at_spr(population: Population, first_year: int, spr: float) -> OperatingModel:
    def passes(f: Array) -> Array:
        return population.per_recruit(f[..., None])[1] >= spr * population.unfished_per_recruit

    f = largest_passing(passes, 0.0, GREATEST_F) * np.ones(population.selectivity.shape[1])
    state = population.equilibrium(f)
    if passes(np.array(GREATEST_F)) or state.spawners <= 0:
        raise SettingError(
            "start_spr", f"No fishing can hold this stock at an SPR of {spr:g}. Raise start_spr."
        )
    return OperatingModel(population, first_year, (), state, [f] * _LEAD_IN_YEARS)


def _through_landings(population: Population, stock: LengthStock, depletion: float | None) -> OperatingModel:
    landings = np.array([fleet.landings for fleet in stock.fleets]).T
    residuals = np.array(stock.recruitment_residuals or [0.0] * len(landings))
    early = slice(None, -_SHIFTED_YEARS)
    midway, years = run_through(
        population, population.equilibrium(), landings[early], np.exp(residuals[early])
    )

    def finish(shift: Array) -> tuple[State, list[Year]]:
        recruitment_error = np.exp(np.add.outer(residuals[len(years) :], shift))
        start = midway.repeated(len(shift)) if shift.ndim else midway
        return run_through(population, start, landings[len(years) :], recruitment_error)

    def reached(shift: Array) -> Array:
        next_year = population.advance(finish(shift)[0], 1.0, f=0 * landings[0])[1]
        return next_year.spawning_biomass / population.unfished_biomass

    shift = np.array(0.0)
    if depletion is not None:
        shift = largest_passing(
            lambda trial: reached(trial) <= depletion, -_GREATEST_SHIFT, _GREATEST_SHIFT, rounds=3
        )
    state, last = finish(shift)
    short = first_shortfall([*years, *last], landings)
    if short is not None:
        cause, remedy = ("", "r0") if short < len(years) else ("start_depletion", "r0 or start_depletion")
        message = f"This stock cannot supply its landings of {stock.first_year + short}. Raise {remedy}."
        raise SettingError(cause, message)
    if depletion is not None and abs(reached(shift) - depletion) > 0.005:
        message = f"No shift of the last recruitments starts this stock at {depletion:g}. Choose another."
        raise SettingError("start_depletion", message)
    return OperatingModel(population, stock.first_year, [*years, *last], state)


def _by_age(stock: AgeStock) -> OperatingModel:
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
    landings = np.array(stock.landings)[:, None]

    def last_year(f: Array) -> tuple[State, list[Year]]:
        """The cohorts' earlier survival, which only SPR needs, is taken to be that under this F."""
        start = State(np.array(stock.numbers), population.per_recruit(f)[0], np.array(np.nan), recruited=True)
        return run_through(population, start, landings[-1:], repeat(1.0))

    state, years = last_year(last_year(np.zeros(1))[1][0].f)
    if first_shortfall(years, landings[-1:]) is not None:
        raise SettingError("", "These numbers cannot supply the last landings. Check their units.")
    unknown = np.full(1, np.nan)
    caught = [*repeat(unknown, len(stock.earlier_biomass) + 1 - len(landings)), *landings[:-1]]
    earlier = [
        Year(np.array(biomass), unknown[0], unknown, landed, 0 * landed, unknown)
        for biomass, landed in zip(stock.earlier_biomass, caught, strict=True)
    ]
    return OperatingModel(
        population,
        stock.first_year,
        [*earlier, *years],
        state,
        corrects_bias=stock.bias_correction,
        surveys_spawners=True,
    )
