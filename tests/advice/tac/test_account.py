"""The steps to a TAC as a reader is shown them. With 25 t of discards the steady stock's RBC is 125 t."""

import math

import pytest
from pytest import approx

from tests.support import assessed, steady, steps_of, stock_book

DEDUCTIONS = [
    ("Projected discards", -25, 100),
    ("Projected State catch", -10, 90),
    ("Research allowance", -5, 85),
]


@pytest.mark.parametrize(
    ("columns", "settings", "steps"),
    [
        ({}, {"discount": 0}, [("RBC", None, 100)]),
        ({}, {"discount": 0, "previous_rbc": 60}, [("RBC", None, 100)]),
        ({}, {"discount": 0, "tac_from": "rbc-limited"}, [("RBC", None, 100)]),
        ({}, {"discount": 0, "tac_from": "rbc-limited", "previous_rbc": 60}, [("Limited RBC", None, 90)]),
        ({}, {"discount": 0.005}, [("RBC", None, 100), ("Discount of 0.5%", -0.5, 99.5)]),
        ({"Discards": 0}, {"discount": 0}, [("RBC", None, 100), ("Projected discards", 0, 100)]),
        (
            {},
            {"discount": 0, "research_allowance": 100},
            [("RBC", None, 100), ("Research allowance", -100, 0)],
        ),
        (
            {},
            {"discount": 0, "research_allowance": 100.5},
            [("RBC", None, 100), ("Research allowance", -100.5, -0.5), ("Raised to zero", 0.5, 0)],
        ),
        (
            {"Discards": 25, "State": 10},
            {"research_allowance": 5},
            [("RBC", None, 125), *DEDUCTIONS, ("Discount of 15%", -12.75, 72.25)],
        ),
        (
            {"Discards": 25},
            {"discount_order": "before-deductions"},
            [("RBC", None, 125), ("Discount of 15%", -18.75, 106.25), ("Projected discards", -25, 81.25)],
        ),
    ],
)
def test_every_step_is_shown_in_order_with_its_running_total(columns, settings, steps):
    assert steps_of(assessed(steady(**columns), **settings)["tac"]) == steps


def test_a_step_that_takes_nothing_off_is_not_minus_zero():
    discards = assessed(steady(Discards=0))["tac"]["steps"][1]
    assert math.copysign(1, discards["change"]) == 1


def test_a_groups_steps_name_each_stock_and_add_up_their_deductions(tier4):
    shared = {"quota_group": "Ling", "research_allowance": 2.5}
    stock_book("a.xlsx", steady(Discards=25, State=4), discount_order="before-deductions", **shared)
    stock_book("b.xlsx", steady(State=6), **shared)
    (group,) = tier4("batch", ".", "--json").json["quota_groups"]
    discount = 0.15 * (125 + 100 - 6 - 2.5)
    assert steps_of(group["tac"]) == [
        ("RBC, a", None, 125),
        ("RBC, b", 100, 225),
        *((label, change, total + 100) for label, change, total in DEDUCTIONS),
        ("Discount of 15%", -discount, 185 - discount),
    ]


@pytest.mark.parametrize("quota_group", [None, "Ling"])
def test_each_other_reading_that_changes_the_tac_is_given(quota_group):
    rows = steady(1.9, Discards=25)  # RBC: 125 t x 2, and a discard rate of 0.2
    tac = assessed(rows, previous_rbc=100, previous_tac=100, quota_group=quota_group)["tac"]
    readings = [
        ("tac_from", "rbc-limited", (150 - 25) * 0.85, 100),
        ("discard_projection", "rate", (250 - 50) * 0.85, 150),
        ("discount_order", "before-deductions", 250 * 0.85 - 25, 150),
    ]
    assert [tuple(other.values()) for other in tac["alternatives"]] == [
        (setting, value, approx(calculated), None if quota_group else approx(recommended))
        for setting, value, calculated, recommended in readings
    ]


def test_a_reading_that_changes_nothing_is_left_out():
    assert assessed(steady())["tac"]["alternatives"] == []


def test_a_member_alone_has_its_part_and_the_previous_tac_but_no_constraint():
    tac = assessed(steady(), quota_group="Ling", previous_tac=40)["tac"]
    figures = [tac[name] for name in ("calculated", "previous", "recommended", "limit")]
    assert figures == [approx(85), 40, None, None]
