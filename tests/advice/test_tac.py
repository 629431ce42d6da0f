"""From an RBC to a TAC, for one stock. The steady stock's RBC is 100 t."""

import pytest
from pytest import approx

from tests.support import assessed, codes, message, steady, steps_of


@pytest.mark.parametrize(
    ("settings", "recommended", "limit"),
    [
        ({}, 85, "none"),
        ({"previous_tac": 0}, 85, "none"),
        ({"previous_tac": 100}, 85, "none"),
        ({"previous_tac": 90}, 90, "small-change"),
        ({"previous_tac": 80}, 80, "small-change"),
        ({"previous_tac": 90, "small_change_tonnes": 5}, 85, "none"),
        ({"previous_tac": 90, "small_change": "off"}, 85, "none"),
        ({"previous_tac": 100, "discount": 0.1}, 90, "none"),  # exactly 10%
        ({"previous_tac": 170}, 85, "none"),  # exactly 50%
        ({"previous_tac": 50}, 75, "large-increase"),
        ({"previous_tac": 200}, 100, "large-decrease"),
        ({"previous_tac": 200, "large_change": "off"}, 85, "none"),
    ],
)
def test_constraints_on_change(settings, recommended, limit):
    found = assessed(steady(), **settings)
    assert (found["tac"]["recommended"], found["tac"]["limit"]) == (approx(recommended), limit)
    assert ("tac-above-calculated" in codes(found)) == (recommended > found["tac"]["calculated"] + 1e-6)


@pytest.mark.parametrize(
    ("settings", "calculated"),
    [
        ({}, (250 - 25 - 10) * 0.85),
        ({"research_allowance": 5}, (250 - 25 - 10 - 5) * 0.85),
        ({"discard_projection": "rate"}, (250 - 50 - 10) * 0.85),
        ({"discount_order": "before-deductions"}, 250 * 0.85 - 25 - 10),
        ({"discount": "0%"}, 250 - 25 - 10),
        ({"previous_rbc": 100}, (250 - 25 - 10) * 0.85),
        ({"previous_rbc": 100, "tac_from": "rbc-limited"}, (150 - 25 - 10) * 0.85),
        ({"research_allowance": 400}, 0),
    ],
)
def test_deductions(settings, calculated):
    tac = assessed(steady(1.9, Discards=25, State=10), **settings)["tac"]  # RBC: 125 t x 2
    assert tac["calculated"] == approx(calculated)
    assert tac["steps"][-1]["tonnes"] == approx(calculated)


@pytest.mark.parametrize(("previous", "limited"), [(None, None), (0, 100), (80, 100), (60, 90), (300, 150)])
def test_the_limited_rbc(previous, limited):
    found = assessed(steady(), previous_rbc=previous)
    assert (found["result"]["rbc"], found["result"]["rbc_limited"]) == approx((100, limited))
    assert ("rbc-change-limited" in codes(found)) == (previous in (60, 300))


@pytest.mark.parametrize(("bycatch", "recommended"), [(None, 0), (12, 12)])
def test_below_the_limit_only_a_bycatch_tac_lifts_the_tac(bycatch, recommended):
    found = assessed(steady(0.4), previous_rbc=90, previous_tac=80, bycatch_tac=bycatch)
    assert found["result"]["rbc_limited"] == 0
    assert (found["tac"]["recommended"], found["tac"]["limit"]) == (recommended, "below-limit")


def test_the_tac_column_gives_the_previous_tac_only_if_it_is_current():
    assert assessed([*steady(TAC=70), [2014, None, None, 50]])["tac"]["previous"] == 50
    stale = assessed(steady(TAC=[50] * 13 + [None]))
    assert (stale["tac"]["previous"], stale["tac"]["recommended"]) == (None, approx(85))
    assert "no-previous-tac" in codes(stale)


def test_deductions_that_use_up_the_rbc_warn_and_are_not_discounted():
    record = assessed(steady(), research_allowance=140)
    assert steps_of(record["tac"]) == [
        ("RBC", None, 100),
        ("Research allowance", -140, -40),
        ("Discount of 15%", 0, -40),
        ("Raised to zero", 40, 0),
    ]
    assert "140.00 t leave nothing of the RBC of 100.00 t" in message(record, "deductions-exceed-rbc")


@pytest.mark.parametrize(
    ("recent", "settings", "warns"),
    [
        (1.2, {"research_allowance": 100}, True),
        (1.2, {"research_allowance": 99.99}, False),
        (1.2, {"research_allowance": 85, "discount_order": "before-deductions"}, True),
        (1.2, {"research_allowance": 84, "discount_order": "before-deductions"}, False),
        (1.2, {"research_allowance": 100, "previous_tac": 80}, True),
        (1.2, {"research_allowance": 100, "quota_group": "Ling"}, True),
        (1.2, {"research_allowance": 0.6, "catch_target": 0.5}, True),
        (0.3, {"research_allowance": 100}, False),  # the RBC is 0 already, which has its own warning
    ],
)
def test_when_deductions_count_as_using_up_the_rbc(recent, settings, warns):
    assert ("deductions-exceed-rbc" in codes(assessed(steady(recent), **settings))) == warns
