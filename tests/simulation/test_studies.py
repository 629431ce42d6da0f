"""The findings of the published studies, under several seeds. docs/studies.md sets out the figures."""

import numpy as np
import pytest
from pytest import approx

from tests.support import typed

pytestmark = pytest.mark.parametrize("seed", [1, 2, 3])


@pytest.fixture
def study(tier4, seed):
    def run(name, *scenarios, replicates=100, **settings):
        asked = [word for each in scenarios for word in ("--scenario", each)]
        found = tier4(
            "simulate",
            "--study",
            name,
            *asked,
            *typed(**settings),
            "--seed",
            seed,
            "--replicates",
            replicates,
            "--jobs",
            1,
            "--json",
        )
        return {
            each["name"]: {name: estimate["value"] for name, estimate in each["statistics"].items()}
            for each in found.json["scenarios"]
        }

    return run


def test_little(study):
    found = study("little-2011", replicates=50)
    flathead, whiting = ([found[name]["late_depletion"] for name in names] for names in ("123", "678"))
    assert np.ptp(flathead) < 0.02
    assert np.ptp(whiting) < 0.02
    assert (flathead[0], whiting[0]) == approx((0.34, 0.64), abs=0.07)  # their reference years', not 0.48
    assert found["4"]["mean_catch"] < 0.5 * found["1"]["mean_catch"]
    assert found["4"]["years_under_limit"] > 0.1 > found["1"]["years_under_limit"]
    assert found["9"]["mean_catch"] < 0.7 * found["6"]["mean_catch"]
    assert found["6"]["late_catch"] == approx(1700, rel=0.1)  # under the 1,893 t of its reference years
    assert found["5"]["late_cpue_ratio"] == approx(0.86, abs=0.05)
    assert found["5"]["late_catch"] < 0.85 * 3237


def test_hordyks_rule_reaches_its_target_from_either_side(study):
    for name, found in study("hordyk-2015", "I-1", "II-2", "III-1", replicates=40).items():
        assert 12 <= found["years_to_target"] <= 24, name
        assert found["final_spr"] == approx(0.4, abs=0.05), name


def test_hordyks_cubic_term_holds_spr_low_when_recruitment_varies(study):
    cubic, linear = (
        study("hordyk-2015", "II-3", replicates=40, **tuning)["II-3"]["final_spr"]
        for tuning in ({}, {"phi1": 0, "phi2": 0.1})
    )
    assert cubic < linear - 0.015


def test_hordyks_linear_rule_overshoots_and_his_weak_cubic_rules_stall(study):
    rules = [f"III-1/{name}" for name in ("linear-0.30", "cubic-0.10", "cubic-0.15")]
    steep, *weak = study("hordyk-2015-rules", *rules, replicates=40).values()
    assert 7 <= steep["years_to_target"] <= 13
    assert steep["peak_spr"] > 0.6
    assert all(each["peak_spr"] < 0.4 and each["years_to_target"] is None for each in weak)


def test_apostolaki(study):
    found = list(study("apostolaki-2009", replicates=500).values())
    for one_year, two_years in (found[:2], found[2:]):
        assert two_years["final_biomass_higher"] < one_year["final_biomass_higher"] - 0.05
        assert two_years["final_catch_higher"] > one_year["final_catch_higher"] + 0.05
    large_changes = [case["large_tac_change"] for case in found]
    assert large_changes == approx([0.71, 0.53, 0.76, 0.42], abs=0.1)  # the paper's last row
    assert np.argsort(large_changes).tolist() == [3, 1, 0, 2]


def test_campbell(study):
    found = study("campbell-production")
    assert found["cpue-slope"]["final_depletion"] < 0.4
    assert found["slope-to-target"]["final_depletion"] == approx(0.5, abs=0.1)
