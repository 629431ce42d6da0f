"""A discount never adds tonnes, and the parts add up to the group. Each stock's RBC is 100 t."""

import pytest
from pytest import approx

from tests.support import assessed, message, steady, steps_of, stock_book


def batch_of(tier4, *allowances):
    for at, allowance in enumerate(allowances):
        stock_book(f"{at}.xlsx", quota_group="Ling", research_allowance=allowance)
    return tier4("batch", ".", "--json").json


@pytest.mark.parametrize(
    ("allowances", "discounts", "parts", "whole"),
    [
        ((0, 20), [15, 12, 27], [85, 68], 153),
        ((0, 140), [9, 0, 9], [91, -40], 51),
        ((0, 50, 160), [9, 4.5, 0, 13.5], [91, 45.5, -60], 76.5),
        ((80, 140), [0, 0, 0], [20, -40], -20),
        ((150, 160), [0, 0, 0], [-50, -60], -110),
    ],
)
def test_the_stocks_share_the_groups_discount(tier4, allowances, discounts, parts, whole):
    batch = batch_of(tier4, *allowances)
    assert [row["discount"] for row in batch["table"]] == approx(discounts)
    assert [row["calculated_tac"] for row in batch["table"]] == approx([*parts, max(whole, 0)])
    assert [stock["tac"]["steps"][-1]["tonnes"] for stock in batch["stocks"]] == approx(parts)
    assert ("Discount of 15%", -discounts[-1], whole) in steps_of(batch["quota_groups"][0]["tac"])


def test_a_discount_that_a_shortfall_lessens_says_so(tier4):
    tac = batch_of(tier4, 0, 140)["stocks"][0]["tac"]
    assert steps_of(tac)[-1] == ("Discount of 15%, on what the group's shortfalls leave", -9, 91)
    assert [(other["value"], other["calculated"]) for other in tac["alternatives"]] == [
        ("before-deductions", approx(85))
    ]


@pytest.mark.parametrize(
    ("allowance", "words"),
    [(140, "its shortfall of 40.00 t is taken off the rest of its group"), (100, "adds nothing")],
)
def test_a_member_alone_is_told_what_its_shortfall_does(allowance, words):
    record = assessed(steady(), research_allowance=allowance, quota_group="Ling")
    assert steps_of(record["tac"])[-1] == ("Discount of 15%", 0, 100 - allowance)
    assert words in message(record, "deductions-exceed-rbc")
