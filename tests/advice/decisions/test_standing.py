"""What stands for a stock and for a quota group, against figures worked by hand."""

import pytest
from pytest import approx

from tests.decisions import (
    HEADINGS,
    RECENT_CATCH,
    advised,
    dory,
    group,
    ling,
    record,
    stands,
    stock,
    to_year,
    with_tacs,
)
from tests.support import codes, example, message, steady, write_text
from tier4cli import Project

REASONS = f"{HEADINGS},Basis,Reason,Meeting"


def row_of(name, *keys):
    (row,) = (row for row in advised()["table"] if row["name"] == name)
    return tuple(row[key] for key in keys)


def test_with_no_record_the_rules_figures_stand():
    stock()
    (result,) = advised()["stocks"]
    assert (result["advice_year"], result["warnings"]) == (2015, [])
    assert result["decision"] == {
        **dict.fromkeys(["first_year", "last_year", "basis", "reason", "meeting"]),
        "standing": "due",
        "rbc": approx(100),
        "tac": approx(85),
        "review": [],
    }
    assert row_of("ling", "constraint", "rule_rbc", "rule_tac") == ("none", approx(100), approx(85))


def test_agreed_figures_stand_and_the_rules_are_kept_beside_them():
    result = ling("ling,2015,2,90,70,overridden,Few recruits,RAG 2", "ling,2014,,120,90,,,", headings=REASONS)
    assert stands(result, "rbc", "tac", "basis", "reason", "meeting") == (
        90,
        70,
        "overridden",
        "Few recruits",
        "RAG 2",
    )
    assert (result["result"]["rbc"], result["tac"]["recommended"]) == (approx(100), 90)
    keys = (
        "rbc",
        "change",
        "tac",
        "constraint",
        "calculated_tac",
        "rule_rbc",
        "rule_tac",
        "last_year",
        "basis",
    )
    assert row_of("ling", *keys) == (
        90,
        -0.25,
        70,
        "decision",
        approx(85),
        approx(100),
        90,
        2016,
        "overridden",
    )


def test_with_no_rbc_the_rules_stands():
    assert stands(ling("ling,2015,,,70")) == ("decided", approx(100), 70)
    assert row_of("ling", "constraint") == ("decision",)


def test_an_acceptance_with_no_figures_leaves_the_rules():
    assert stands(ling("ling,2015,,,,accepted,,", headings=REASONS)) == ("decided", approx(100), approx(85))
    assert row_of("ling", "constraint") == ("none",)


def test_the_tac_steps_start_from_an_agreed_rbc():
    stock(rows=steady(Discards=10), research_allowance=10)
    assert stands(ling("ling,2015,,220,")) == ("decided", 220, approx((220 - 10 - 10) * 0.85))
    assert row_of("ling", "constraint") == ("decision",)
    held = ling("ling,2015,,40,", "ling,2014,,110,80")
    assert stands(held, "tac") == approx((40,))
    assert "holds the TAC at 40.00 t, above the calculated 17.00 t" in message(held, "tac-above-calculated")


def test_an_agreed_rbc_is_not_limited_unless_it_is_the_rules():
    stock(tac_from="rbc-limited", previous_rbc=40)
    assert stands(ling("ling,2015,,200,"), "tac") == approx((170,))
    assert stands(ling("ling,2015,,100.00001,"), "tac") == approx((60 * 0.85,))
    assert stands(ling("ling,2015,,100.001,"), "tac") == approx((100.001 * 0.85,))


def test_an_agreed_rbc_gives_a_tac_where_a_rule_had_none_to_scale():
    stock(rule="cpue-slope", reference_years="2000-2004", research_allowance=5)
    assert stands(ling("ling,2015,,90,")) == ("decided", 90, 85)


def test_a_rule_that_advises_on_effort_has_only_the_figures_that_were_agreed():
    def under(row):
        record(row, path="decisions.csv")
        project = Project(example("lbspr"), settings={"stock": "ling", "advice_year": 2030})
        return project.assess().to_dict()["stocks"][0]

    assert stands(under("ling,2030,,90,")) == ("decided", 90, None)
    assert stands(under("ling,2029,2,90,70"), "standing", "tac", "review") == ("in-force", 70, [])
    assert "decision-lapsed" not in codes(under("ling,2020,,90,"))
    assert "decision-lapsed" in codes(under("ling,2020,,90,70"))


def test_the_rules_steps_draw_no_warning_once_they_are_set_aside():
    last_year = "ling,2014,,100,90"
    assert codes(ling(last_year)) == codes(ling(last_year, "ling,2015,,100,90")) == {"tac-above-calculated"}
    for rows in ([last_year, "ling,2015,,100,80"], [last_year, "ling,2015,,99,90"], ["ling,2014,2,100,90"]):
        assert codes(ling(*rows)) == set()


def test_a_group_with_no_row_is_worked_out_from_what_stands_for_its_stocks():
    of_group, east, west = group("east,2015,,60,")
    assert (stands(of_group), stands(east)) == (("due", approx(160), approx(136)), ("decided", 60, None))
    assert stands(west, "standing") == ("due",) and of_group["rbc"] == approx(200)
    assert row_of("Dory", "constraint", "rule_rbc", "rule_tac") == ("decision", approx(200), approx(170))
    assert row_of("east", "constraint", "tac", "tac_caught") == (None, None, None)


@pytest.mark.parametrize(
    ("east", "west", "basis"),
    [("accepted", "accepted", "accepted"), ("accepted", "rolled-over", "overridden"), ("accepted", "", None)],
)
def test_a_group_is_decided_once_its_stocks_are(east, west, basis):
    of_group, *_ = group(f"east,2015,,60,,{east},,", f"west,2015,,40,,{west},,", headings=REASONS)
    assert stands(of_group) == ("decided", 100, approx(85))
    assert stands(of_group, "first_year", "last_year", "basis") == (2015, 2015, basis)


def test_a_groups_stock_has_its_own_reasons_or_else_the_groups():
    results = group("east,2015,,60,,overridden,Low,", "Dory,2015,,,150,rolled-over,Wait,", headings=REASONS)
    assert [stands(result, "reason") for result in results] == [("Wait",), ("Low",), ("Wait",)]
    assert stands(results[0]) == ("decided", approx(160), 150) and results[0]["advice_year"] == 2015


def test_a_group_with_no_decisions_keeps_the_rules_constraint():
    assert stands(group()[0]) == ("due", approx(200), approx(170))
    assert row_of("Dory", "constraint") == ("none",)


def test_a_groups_agreed_tac_stands_even_if_the_rule_gives_none():
    stock("east", with_tacs({2013: 10}), quota_group="Dory")
    record("Dory,2014,2,300,150")
    assert stands(advised()["quota_groups"][0], "standing", "rbc", "tac", "review") == (
        "in-force",
        None,
        150,
        [],
    )
    assert row_of("Dory", "notes")[0].startswith("The rule gives no TAC.")
    record("east,2015,,60,")
    assert stands(advised()["quota_groups"][0]) == ("due", None, None)


def test_a_groups_row_needs_a_tac_and_its_rbc_must_be_its_stocks():
    for year in (2014, 2015):
        assert (
            f"decision for {year} (decisions.csv, E2) has no TAC" in group(f"Dory,{year},,180,")[0]["reason"]
        )
    assert group("Dory,2013,,180,")[0]["reason"] is None and group("Dory,2016,,180,")[0]["reason"] is None
    assert "on record as 198.00 t" in message(group("Dory,2015,,198,150")[0], "decision-differs")
    assert group("Dory,2015,,199.5,150")[0]["warnings"] == []


def test_the_year_advised_on():
    stock()
    assert [
        advised(**given)["stocks"][0]["advice_year"] for given in ({"advice_lag": 0}, {"through": 2012})
    ] == [2014] * 2
    assert advised(advice_lag=0)["stocks"][0]["warnings"] == []
    write_text("stocks/meeting.toml", 'advice_year = "2017-18"')
    stock("oreo", advice_year=2016)
    assert [result["advice_year"] for result in advised()["stocks"]] == [2017, 2016]
    assert [result["advice_year"] for result in advised(advice_year=2018)["stocks"]] == [2018, 2018]


def test_stocks_that_advise_on_different_years_warn_only_if_there_are_decisions():
    stock(), stock("oreo", to_year(2014))
    assert advised()["warnings"] == []
    record("ling,2010,,90,70")
    assert "2015 for ling; 2016 for oreo" in message(advised(), "advice-years-differ")
    assert advised(advice_year=2016)["warnings"] == []


def test_a_groups_stocks_must_advise_on_one_year():
    dory()
    stock("west", quota_group="Dory", advice_lag=0)
    of_group, *_ = group()
    assert "disagree on the year advised on" in of_group["reason"] and of_group["decision"] is None


@pytest.mark.parametrize(
    ("rows", "is_unused"),
    [
        (["Pink Ling,2015,,90,70"], True),
        (["Pink Ling,2014,,90,70"], True),
        (["Pink Ling,2012,3,90,70"], True),
        (["Pink Ling,2012,2,90,70"], False),
        (["Pink Ling,2016,,90,70"], False),
        (["Pink Ling,2010,9,90,70", "pink ling,2012,1,90,70"], False),
        (["Pink Ling,2001,,ninety,70"], True),
        ([",2015,,90,70"], True),
    ],
)
def test_a_decision_for_this_year_or_last_that_no_stock_takes(rows, is_unused):
    ling(*rows)
    assert ("decision-unused" in codes(advised())) == is_unused


def test_a_stock_that_failed_still_takes_its_decisions():
    stock(), stock("oreo", [["Year", "Catch"], [2013, 5]])
    record("oreo,2015,,90,70")
    assert advised()["warnings"] == []


def test_a_rule_column_says_which_of_two_rules_a_decision_is_for():
    stock(), stock("other", stock="ling", **RECENT_CATCH)
    record("ling,2015,,90,70,Recent catch", "ling,2015,,90,70,msy", headings=f"{HEADINGS},Rule")
    result = advised()
    assert [stands(each, "standing") for each in result["stocks"]] == [("due",), ("decided",)]
    assert "ling under msy" in message(result, "decision-unused")
