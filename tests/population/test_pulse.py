"""Stocks that are fished in one pulse a year."""

import numpy as np
import pytest
from pytest import approx

from tier4cli.population.life_history import Curve, Gear, Growth, LifeHistory, build
from tier4cli.population.pulse import CatchShares, PulsePopulation, PulseProduction


@pytest.mark.parametrize(("landings", "removed"), [(30, 50), (600, 340)])
def test_a_year_of_production_by_hand(landings, removed):
    """400 t of 1,000 grows by 0.3 x 400 x 0.6 = 72 t, and no more than 85% of it can be taken."""
    stock = PulseProduction(np.array([0.3]), np.array([1000.0]), CatchShares(0.6, 0.2))
    start = stock.equilibrium(-np.log(1 - 0.18))
    state, year = stock.advance(start, 1.1, landings=np.array([landings]))
    after = (472 - removed) * 1.1
    assert [start.numbers.item(), state.numbers.item()] == approx([400, after])
    assert [year.landings.item(), year.discards.item()] == approx([0.6 * removed, 0.2 * removed])
    assert year.vulnerable_biomass.item() == approx((400 + after) / 2)


def test_a_pulse_at_mid_year_is_close_to_baranovs_equation():
    life = LifeHistory(0.3, 0.75, [Growth(60, 0.2)], 0.1, Curve(30, 36), [Gear(Curve(26, 32))])
    steady = build(life).sized(1000.0, 0.75)
    last_years = []
    for stock in (steady, PulsePopulation.of(steady, CatchShares())):
        state = stock.equilibrium()
        for _ in range(30):
            state, year = stock.advance(state, 1.0, landings=np.array([80.0]))
        last_years.append(np.hstack([year.spawning_biomass, year.spr, year.f, year.present[0].sum()]))
    assert last_years[1] == approx(last_years[0], rel=0.03)
    assert last_years[0][0] < 700
