"""The population model against what can be worked out without it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tier4cli.population.catch import GREATEST_F, fishing_mortality
from tier4cli.population.dynamics import Population
from tier4cli.population.life_history import Curve, Gear, Growth, LifeHistory, build
from tier4cli.population.recruitment import BevertonHolt, Ricker, autocorrelated, lognormal

LIFE = LifeHistory(
    m=0.3,
    steepness=0.75,
    growth=[Growth(55, 0.2, -1), Growth(45, 0.2, -1)],
    cv_length=0.1,
    maturity=Curve(30, 38),
    fleets=[Gear(Curve(30, 40), Curve(31, 35)), Gear(Curve(25, 30), 0.8)],
    r0=20_000,
)
LIVES = [LIFE, replace(LIFE, steps=4), replace(LIFE, steps=4, plus_group=False, growth=LIFE.growth[:1])]


def after(stock, years, **fishing):
    state = stock.equilibrium()
    for _ in range(years):
        state, year = stock.advance(state, 1.0, **fishing)
    return year


@pytest.mark.parametrize("life", LIVES)
def test_an_unfished_stock_stays_at_equilibrium(life):
    stock = build(life)
    year = after(stock, 60, f=np.zeros(2))
    assert (year.spawning_biomass, year.spr) == approx((stock.unfished_biomass, 1))


@pytest.mark.parametrize("life", LIVES)
def test_constant_f_settles_at_the_per_recruit_prediction(life):
    stock, f = build(life), np.array([0.15, 0.1])
    year = after(stock, 250, f=f)
    spr = stock.per_recruit(f)[1] / stock.unfished_per_recruit
    assert year.spr == approx(spr)
    assert year.spawning_biomass / stock.unfished_biomass == approx((4 * 0.75 * spr - 0.25) / 2.75)


def test_a_stock_of_identical_fish_settles_where_ricker_says():
    """Fish of 1 t, all selected and mature from age 1, so that each recruit gives S / (1 - S) t of spawners."""
    one = np.ones((1, 1, 5))
    stock = Population(np.full(5, 0.2), np.array([[0.0, 1, 1, 1, 1]]), one, one, one, Ricker(2, 1e-3))
    survival = math.exp(-0.5)
    per_recruit = survival / (1 - survival)
    spawners = math.log(2 * per_recruit) / 1e-3
    year = after(stock, 200, f=np.array([0.3]))
    assert year.spawning_biomass == approx(spawners)
    assert year.landings == approx([spawners / per_recruit * 0.3 / 0.5])


@pytest.mark.parametrize("life", LIVES)
def test_catch_equals_the_tac_when_the_stock_can_supply_it(life):
    year = after(build(life), 5, landings=np.array([400.0, 150.0]))
    assert year.landings == approx([400, 150], rel=1e-9)
    assert year.discards[1] == approx(150 * 0.2 / 0.8)


def test_catch_that_the_stock_cannot_supply_is_not_taken():
    stock = build(LIFE)
    year = after(stock, 1, landings=np.array([1e9, 0.0]))
    assert year.f == approx([GREATEST_F, 0])
    assert year.landings[0] < 3 * stock.unfished_biomass


@pytest.mark.parametrize("share", [1e-9, 0.01, 0.5, 1.0])
def test_the_f_of_several_fleets_is_found_from_their_landings(share):
    """1,000 fish of 1 t, selected by every fleet, so that each lands 1,000 F (1 - exp(-Z)) / Z."""
    f, everything = share * np.array([2.5, 1.0, 0.0, 0.5]), np.ones((4, 1))
    z = 0.2 + 4 * share
    landings = 1000 * f * (1 - math.exp(-z)) / z
    found = fishing_mortality(
        np.array([1000.0]), landings, np.array([0.2]), everything, everything, GREATEST_F
    )
    assert found == approx(f, rel=1e-9, abs=0)


def test_steepness_is_the_recruitment_at_a_fifth_of_unfished():
    assert BevertonHolt(1000, 2, 0.7)(np.array([2000, 400, 0])) == approx([1000, 700, 0])


def test_recruitment_luck_has_a_mean_of_one_and_the_stated_correlation():
    normal = autocorrelated(np.random.default_rng(1).standard_normal((50_000, 3)), 0.6)
    assert np.corrcoef(normal[:, 1], normal[:, 2])[0, 1] == approx(0.6, abs=0.01)
    assert lognormal(normal, 0.6).mean() == approx(1, abs=0.01)


@pytest.mark.parametrize("landings", [0.0, 0.001, 1e6])
def test_harvest_takes_the_same_step_as_advance(landings):
    stock = build(LifeHistory(0.2, 0.7, [Growth(60, 0.2)], 0.1, Curve(30, 35), [Gear(Curve(25, 32))]))
    state, errors = stock.equilibrium().repeated(2), np.array([0.5, 2.0])
    after, year = stock.advance(state, errors, landings=np.array([landings]))
    numbers, spawners, landed = stock.harvest(state.numbers, errors, landings)
    assert numbers == approx(after.numbers, rel=1e-10)
    assert (spawners, landed) == (approx(year.spawning_biomass), approx(year.landings[:, 0]))
