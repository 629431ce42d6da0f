"""Decisions for quota groups whose stocks change, or that share a name with a stock."""

from pathlib import Path

import pytest

from tests.decisions import advised, dory, record, stands, stock, to_year
from tests.support import codes, message, steady
from tests.workflow.test_decide import decide, refusal, rows


def group_of(*names, last=2013, group="Dory"):
    """Only these stocks, each with an RBC of 100 t."""
    for path in Path("stocks").glob("*"):
        if path.stem != "decisions":
            path.unlink()
    for name in names:
        stock(name, to_year(last), quota_group=group, quota_group_size=len(names))


@pytest.mark.parametrize(("years", "effect"), [(3, "still stands in full"), (1, "still measured from it")])
@pytest.mark.parametrize(
    ("names", "sign"),
    [
        (("east", "west"), "RBC of 300.00 t, but the present stocks' came to 200.00 t"),
        (("east", "west", "north", "south"), "no decision of that year for south"),
        (("east", "west", "top"), "no decision of that year for top"),
    ],
)
def test_a_tac_that_was_agreed_for_other_stocks_warns_until_it_is_decided_afresh(names, sign, years, effect):
    group_of("east", "west", "north"), decide("Dory", years=years)
    group_of("east", "west", "north", last=2014)
    assert "group-changed" not in codes(advised()["quota_groups"][0])
    group_of(*names, last=2014)
    said = message(advised()["quota_groups"][0], "group-changed")
    assert sign in said and effect in said
    decide("Dory", replace=True)
    assert "group-changed" not in codes(advised()["quota_groups"][0])


def test_data_that_change_between_two_stocks_decisions_are_no_change_of_stocks():
    dory(), decide("east")
    dory(steady(0.99)), decide(rest=True)
    assert rows("Stock", "Calculated RBC")[2] == ("Dory", "200")
    assert "group-changed" not in codes(advised()["quota_groups"][0])


COLUMNS = ("Stock", "Years", "RBC", "TAC", "Basis")


@pytest.mark.parametrize(
    ("ruling", "row"),
    [
        ({"years": 3}, ("3", "100", "170", "accepted")),
        ({"tac": 150, "reason": "So"}, ("1", "100", "150", "overridden")),
        ({"rbc": 60, "years": 2, "reason": "So"}, ("2", "60", "136", "overridden")),
        ({"rbc": 60, "tac": 90, "reason": "So"}, ("1", "60", "90", "overridden")),
    ],
)
def test_a_ruling_on_the_tac_is_for_the_group_that_has_a_stocks_name(ruling, row):
    group_of("dory", "west"), decide("Dory", **ruling)
    assert sorted(rows(*COLUMNS)) == [("dory", *row), ("west", "", "100", "", "accepted")]


def test_a_group_with_a_stocks_name_keeps_its_tac_for_a_new_rbc_and_can_be_decided_afresh():
    group_of("dory", "west"), decide("Dory", tac=150, years=3, reason="So")
    decide("dory", rbc=60, reason="Low", replace=True)
    assert ("dory", "3", "60", "150", "overridden") in rows(*COLUMNS)
    group_of("dory", "west", last=2014)
    assert "in force for 2015-2017" in refusal("Dory")
    decide("Dory", replace=True)
    assert stands(advised()["quota_groups"][0]) == ("decided", 200, pytest.approx(170))


@pytest.mark.parametrize("names", [("dory",), ("dory", "west")])
def test_an_acceptance_keeps_nothing_of_the_shared_row_that_it_replaces(names):
    group_of(*names), decide("Dory", tac=50, reason="So")
    decide("Dory", replace=True)
    assert ("dory", str(85 * len(names)), "accepted", "") in rows("Stock", "TAC", "Basis", "Reason")


def test_a_stock_outside_a_group_may_not_have_its_name():
    dory(), stock("dory")
    assert "Rename one" in refusal(rest=True) and "Rename one" in refusal("dory")
    assert advised()["warnings"] == []
    record("Dory,2015,,,150")
    assert "both took its decisions" in message(advised(), "counted-twice")


def test_a_stock_that_is_left_with_the_tac_of_the_group_that_had_its_name():
    group_of("dory", "west"), decide("Dory", years=3)
    group_of("dory", "west", last=2014)
    assert codes(advised()["quota_groups"][0]) == set()
    stock("dory", to_year(2014)), stock("west", to_year(2014))
    assert "It was for 2 stocks, and not 1" in message(advised()["stocks"][0], "group-changed")
    assert decide("dory", replace=True).warnings == []
    assert "group-changed" not in codes(advised()["stocks"][0])
