"""How the fishing shifted, and each zone's implied index, on made-up records that can be worked by hand."""

from dataclasses import replace

import numpy as np
from pytest import approx

from tests.logbooks import records_of
from tests.standardisation import dense
from tests.standardisation.test_models import random_logbook
from tier4cli.standardisation.index import standardise
from tier4cli.standardisation.records import ModelFormula

ROLES = {"Zone": "zone", "Depth": "depth"}


def fishing_of(year, catch, effort=None, interactions=(), **terms):
    records = records_of(year, catch, effort, **terms)
    factors = tuple(replace(term, role=ROLES.get(term.name)) for term in records.terms)
    return standardise(replace(records, terms=factors), ModelFormula("lognormal", interactions)).fishing


def test_the_catch_the_fleet_and_the_depths_by_year():
    fishing = fishing_of(
        np.repeat([2001, 2002], [5, 6]),
        np.array([30, 10, 60, 40, 60, 31, 19, 50, 50, 50, 0]) * 0.001,
        Vessel=np.array([1, 1, 4, 2, 2, 2, 2, 3, 3, 5, 1]),
        Depth=np.array([100, 100, 125, 125, 150, 125, 150, 150, 150, 175, 100]),
    )
    assert fishing.catch == approx([0.2, 0.2])
    assert fishing.small_share == approx([40 / 200, 19 / 200])
    assert fishing.turnover.of_first_fleet == approx([1, 2 / 5])
    assert fishing.turnover.of_last_fleet == approx([2 / 5, 1])
    assert np.array(fishing.depths).tolist() == [[100, 125], [125, 150], [150, 175]]


def test_a_fleet_of_two_vessels_is_not_followed():
    year, vessel = np.repeat([2001, 2002], 4), np.array([1, 1, 2, 2, 1, 2, 3, 3])
    assert fishing_of(year, np.arange(1, 9), Vessel=vessel).turnover is None


def test_a_zones_implied_index_is_the_years_effect_and_its_mean_residual():
    year, catch, effort, terms = random_logbook(2, 2000)
    fishing = fishing_of(year, catch, effort, (("Zone", "Month"),), **terms)
    blocks = [*map(dense.dummies, (year, *terms.values())), dense.dummies(terms["Zone"], terms["Month"])]
    b, _, residuals, _ = dense.least_squares(np.hstack(blocks), np.log(catch / effort))
    assert [zone.name for zone in fishing.zones] == ["Zone 0", "Zone 1", "Zone 2"]
    for level, zone in enumerate(fishing.zones):
        cells = [(year == label) & (terms["Zone"] == level) for label in range(2000, 2005)]
        means = np.array([residuals[cell].mean() for cell in cells])
        assert zone.implied == approx(np.exp(b[:5] + means) / np.exp(b[:5]).mean())
        assert zone.share == approx(np.sum(cells, axis=1) / np.bincount(year - 2000))


def test_a_zone_of_two_vessels_is_not_shown_and_nor_is_a_thin_year_of_another():
    year, catch, effort, terms = random_logbook(0, 2000)
    terms["Zone"][(terms["Zone"] == 2) & ~np.isin(terms["Vessel"], [2, 3])] = 0
    terms["Zone"][np.flatnonzero((terms["Zone"] == 1) & (year == 2003))[9:]] = 0
    zones = fishing_of(year, catch, effort, **terms).zones
    assert [zone.name for zone in zones] == ["Zone 0", "Zone 1"]
    assert np.isnan(zones[1].implied).tolist() == [False, False, False, True, False]
