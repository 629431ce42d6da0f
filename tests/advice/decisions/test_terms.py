"""The years for which decisions stand, and the rows that contradict each other."""

import pytest
from pytest import approx

from tests.decisions import HEADINGS, advised, dory, group, ling, record, refused, stands, stock

STEPS = f"{HEADINGS},Step down"


@pytest.mark.parametrize(
    ("row", "standing", "first", "last"),
    [
        ("ling,2015,,90,70", "decided", 2015, 2015),
        ("ling,2015,3,90,70", "decided", 2015, 2017),
        ("ling,2014,2,90,70", "in-force", 2014, 2015),
        ("ling,2013,4,90,70", "in-force", 2013, 2016),
        ("ling,2013,2,90,70", "due", None, None),
        ("ling,2014,,90,70", "due", None, None),
        ("ling,2016,1,90,70", "due", None, None),
    ],
)
def test_a_decision_stands_for_its_years(row, standing, first, last):
    assert stands(ling(row), "standing", "first_year", "last_year") == (standing, first, last)


@pytest.mark.parametrize(("first_year", "tac"), [(2015, 200), (2014, 140), (2013, 80), (2012, 20), (2011, 0)])
def test_a_tac_steps_down_by_a_share_of_the_first_and_stops_at_zero(first_year, tac):
    assert stands(ling(f"ling,{first_year},9,90,200,0.3", headings=STEPS), "tac") == approx((tac,))


def test_a_later_decision_ends_an_earlier_one_for_good():
    result = ling("ling,2014,1,90,80", "ling,2012,9,90,70", "ling,2010,1,90,60")
    assert (stands(result, "standing"), result["tac"]["previous"]) == (("due",), 80)
    assert stands(ling("ling,2016,1,90,80", "ling,2014,9,90,70"), "tac", "last_year") == (70, 2015)
    assert stands(ling("ling,2018,1,90,80", "ling,2014,2,90,70"), "last_year") == (2015,)


def test_a_year_twice_is_refused_at_its_cell_and_stops_no_other_stock():
    stock(), stock("oreo")
    (message,) = refused("ling,2011,,90,70", "oreo,2011,,90,70", "LING,2011-12,,90,70").values()
    assert "B4  LING has 2011 twice (also decisions.csv, B2)" in message


def test_several_years_need_a_tac():
    stock()
    assert (
        "C2  The decision for ling stands for 2 years, but has no TAC" in refused("ling,2015,2,90,")["ling"]
    )
    assert refused("ling,2015,1,90,", "ling,2014,,90,") == {}


def test_a_groups_stocks_stand_as_long_as_it_does():
    dory_, east, west = group("east,2014,,90,", "Dory,2014,3,,150")
    assert stands(dory_) == ("in-force", approx(190), 150)
    assert (stands(east), stands(west)) == (("in-force", 90, None), ("in-force", approx(100), None))
    assert stands(east, "first_year", "last_year") == stands(west, "first_year", "last_year") == (2014, 2016)


def test_a_groups_stock_may_have_a_shorter_term_and_never_a_longer():
    assert stands(group("east,2014,1,90,", "Dory,2014,3,,150")[1]) == ("in-force", approx(100), None)
    assert stands(group("east,2014,2,90,", "Dory,2014,3,,150")[1]) == ("in-force", 90, None)
    assert stands(group("east,2013,3,90,", "Dory,2013,3,,150", "Dory,2015,,,140")[1], "rbc") == approx((100,))
    for rows in (
        ["east,2014,3,90,", "Dory,2014,2,,150"],
        ["east,2014,2,90,", "Dory,2014,,,1"],
        ["east,2015,2,90,"],
    ):
        assert "C2  The RBC of east cannot stand" in refused(*rows)["east"]


@pytest.mark.parametrize("row", ["east,2015,,90,70", "east,2014,,90,70", "east,2012,3,90,70"])
def test_a_groups_stock_has_no_tac_for_this_year_or_last(row):
    dory()
    failed = refused(row)
    assert list(failed) == ["east"] and "E2  east shares the TAC of Dory" in failed["east"]


def test_a_stock_may_have_had_its_own_tac_before_it_joined_a_group():
    assert stands(group("east,2011,3,90,70")[0]) == ("due", approx(200), approx(170))


def test_a_stocks_row_cannot_begin_inside_its_groups_term():
    dory()
    message = refused("east,2015,,90,", "Dory,2014,2,,150")["east"]
    assert "B2  This decision for east begins while the TAC of Dory stands (2014-2015)" in message
    assert refused("east,2015,,90,", "Dory,2014,2,,150", "Dory,2015,,,140") == {}


def test_a_year_twice_in_a_group_is_refused():
    dory()
    assert list(refused("Dory,2015,,,150", "Dory,2015,,,140")) == ["east", "west"]
    assert list(refused("west,2015,,90,", "west,2015,,80,")) == ["west"]


def test_a_group_may_have_the_name_of_its_stock():
    stock(quota_group="Ling", quota_group_size=1)
    of_group, of_stock = group_named_ling("ling,2014,2,90,70")
    assert (stands(of_group), stands(of_stock)) == (("in-force", 90, 70), ("in-force", 90, None))
    assert of_group["warnings"] == []
    assert stands(group_named_ling("ling,2015,,90,")[0]) == ("decided", 90, approx(76.5))


def group_named_ling(row):
    record(row)
    result = advised()
    return result["quota_groups"][0], result["stocks"][0]
