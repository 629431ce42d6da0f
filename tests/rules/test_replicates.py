"""A rule gives each replicate of a simulation the answer that it would give that replicate alone."""

import math

import numpy as np
import pytest
from pytest import approx

from tier4cli.base.series import History, LengthSamples
from tier4cli.rules import RULES
from tier4cli.rules.slope_to_target import slope_between

YEARS = np.arange(2000, 2006)
CPUE = np.array([[2.0, 2, 2, 2, 2, 3], [0.4, 0.4, 0.4, 0.4, 0.4, 0.2], [1, 1, 1, 1, 1, 1]])


def test_each_replicate_has_its_own_trigger():
    history = History(YEARS, {"cpue": CPUE}, previous_rbc=np.array(100.0))
    assert RULES["ices-rb"]().apply(history).index_trigger == approx([2.8, 0.28, 1.4])


def test_each_replicate_has_its_own_length_at_first_capture():
    counts = np.array([[[900.0, 1000, 100]], [[1, 2, 10]]])
    samples = LengthSamples((2020,), np.array([10.0, 20, 30]), counts, classed=True)
    assert RULES["ices-rfb"](linf=60).estimate(samples).series["first_capture_length"].tolist() == [
        [10],
        [30],
    ]


def test_each_replicate_has_its_own_tacs_and_weights():
    tac = np.array([[30.0], [60], [90]]) * np.ones(6)
    history = History(YEARS, {"cpue": CPUE, "tac": tac}, previous_tac=tac[:, -1])
    workings = RULES["survey-trend"](tac_years=3, index_years=2).apply(history)
    assert workings.rbc == approx([30 * 1.25, 60 * 0.75, 90])
    assert workings.weights == approx(np.full((3, 2), 0.5))


def test_each_replicates_cpue_is_set_against_the_target_if_there_is_one():
    history = History(YEARS, {"cpue": CPUE})
    assert RULES["cpue-slope"](cpue_target=2).cpue_over_target(history) == approx(CPUE / 2)
    assert RULES["cpue-slope"]().cpue_over_target(history) is None


@pytest.mark.parametrize(
    ("trend", "needed", "slope"),
    [(0.9, -0.9, 1.8 / 0.19), (-0.9, 0.9, -1.8 / 0.19), (1, -1, math.nan), (-1, 1, -math.inf)],
)
def test_the_slope_to_target_holds_up_to_a_right_angle(trend, needed, slope):
    assert slope_between(np.array([trend]), np.array([needed])) == approx([slope], nan_ok=True)


@pytest.mark.parametrize(
    ("rule", "settings", "at_fault"),
    [("ccamlr", {}, ["rule"]), ("lbspr", {"lbspr_model": "gtg"}, ["lbspr_model"]), ("lbspr", {}, [])],
)
def test_a_rule_that_is_too_slow_to_simulate_says_so(rule, settings, at_fault):
    conflicts = RULES[rule](**settings).simulation_conflicts()
    assert [error.setting for error in conflicts if "too slow" in error.message] == at_fault
