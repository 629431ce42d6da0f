"""A setting that is given to one rule, and a shared one that changes more than was meant."""

import pytest
from pytest import approx

from tests.support import (
    EAST,
    assessed,
    codes,
    message,
    rbc,
    refusal,
    steady,
    stock_book,
    typed,
    write_book,
    write_csv,
    write_text,
)
from tier4cli import assess, read_stock

CATCH = [100] * 10 + [20] * 4
"""Tier 4 gives 100 t from the reference years' catch, and 20 t from that of the last four."""
FOR_RECENT_CATCH = {"recent-catch.catch_years": "2010-2013", "recent-catch.stock_status": "above-msy"}
QUICK = ("--replicates", 3, "--set", "simulation_years=3", "--json")


def by_rule(outcome):
    return {record["rule"]: record for record in outcome.json["rules"]}


def test_following_compares_prompt_leaves_the_stocks_own_rule_alone(tier4):
    stock_book("ling.xlsx", steady(Catch=CATCH))
    said = tier4("compare", "ling.xlsx").said
    assert "Could not run: slope-to-target, decision-tree" in said and "catch_years" not in said
    assert (
        "recent-catch.catch_years; recent-catch.stock_status"
        in tier4("compare", "ling.xlsx", "--verbose").said
    )
    rules = by_rule(tier4("compare", "ling.xlsx", *typed(**FOR_RECENT_CATCH), "--json"))
    assert (rbc(rules["tier4"]), rbc(rules["recent-catch"]), codes(rules["tier4"])) == (
        approx(100),
        approx(20),
        set(),
    )


def test_a_shared_setting_that_moves_the_stocks_own_rule_says_so(tier4):
    arguments = ("compare", stock_book("ling.xlsx", steady(Catch=CATCH)), "--set", "catch_years=2010-2013")
    words = message(by_rule(tier4(*arguments, "--json"))["tier4"], "shared-setting")
    assert "from 100.00 t to 20.00 t" in words and "recent-catch.catch_years" in words
    assert words in tier4(*arguments).said


@pytest.mark.parametrize("pair", ["tier4.catch_years=2010-2013", "catch_years=2001-2002", "discount=0.1"])
def test_a_setting_that_is_meant_for_it_or_moves_nothing_does_not(tier4, pair):
    stock_book("ling.xlsx", steady(Catch=CATCH))
    assert codes(by_rule(tier4("compare", "ling.xlsx", "--set", pair, "--json"))["tier4"]) == set()


@pytest.mark.parametrize(
    ("name", "tier4s"), [("catch_years", "2019-2022"), ("recent-catch.catch_years", None)]
)
def test_the_same_in_a_simulation(tier4, name, tier4s):
    rules = ("--rule", "tier4", "--rule", "recent-catch", "--set", "stock_status=above-msy")
    found = tier4("simulate", EAST, *rules, "--set", f"{name}=2019-2022", *QUICK).json
    used = {scenario["rule"]: scenario["settings"]["catch_years"] for scenario in found["scenarios"]}
    assert used["recent-catch"] == "2019-2022" and (used["tier4"] == "2019-2022") == bool(tier4s)
    assert codes(found) & {"shared-setting", "unused-setting"} == ({"shared-setting"} if tier4s else set())


def test_a_rules_own_setting_does_not_change_the_stock_that_it_is_tested_on(tier4):
    usual = tier4("simulate", EAST, *QUICK).json
    changed = tier4("simulate", EAST, "--set", "tier4.reference_years=1990-1999", *QUICK).json
    assert changed["conditioning"] == usual["conditioning"]
    assert changed["scenarios"][0]["settings"]["reference_years"] == "1990-1999"


def test_a_study_takes_it_too(tier4):
    found = tier4(
        "simulate", "--study", "campbell-production", "--set", "cpue-slope.large_change=0.2", *QUICK
    ).json
    changed = {one["rule"] for one in found["scenarios"] if one["settings"]["large_change"] == 0.2}
    assert changed == {"cpue-slope"} and "unused-setting" not in codes(found)


@pytest.mark.parametrize(
    "toml",
    ["tier4.recent_years = 8\nrecent_years = 2", '"Tier4.Recent years" = 8', "[tier4]\nrecent_years = 8"],
)
def test_it_outranks_the_shared_one_in_a_file_but_not_one_that_is_typed(toml):
    """The mean of eight years is 1.025, which is three quarters of the way from the limit to the target."""
    write_text("ling.toml", f'reference_years = "2000-2004"\n{toml}')
    write_csv("ling.csv", steady(0.85))
    assert rbc(assessed("ling.csv")) == approx(75)
    assert rbc(assessed("ling.csv", recent_years=4)) == approx(50)


def test_in_a_batch_it_is_for_that_rules_stocks_and_warns_only_if_there_are_none(tier4):
    stock_book("ling.xlsx")
    stock_book("dory.xlsx", rule="recent-catch", reference_years=None, **FOR_RECENT_CATCH)
    table = tier4("batch", ".", "--set", "tier4.discount=0.5", "--strict", "--json").json["table"]
    assert [row["tac"] for row in table] == approx([100, 50])
    for option in ("--set", "--sensitivity"):
        found = tier4("assess", "dory.xlsx", option, "tier4.discount=0.5", "--json").json
        assert "tier4.discount had no effect" in message(
            [found, *found["sensitivities"]][-1], "unused-setting"
        )


def test_pythons_assess_also_warns_of_one_for_another_rule():
    stock = read_stock(stock_book("ling.xlsx"), settings={"recent-catch.catch_years": "2010-2013"})
    assert [warning.code for warning in assess(stock).warnings] == ["unused-setting"]


def test_a_sensitivity_with_it_is_named_in_the_report(tier4):
    said = tier4(
        "assess", stock_book("ling.xlsx", steady(0.85)), "--sensitivity", "tier4.recent_years=8"
    ).said
    assert "Recent years under Tier 4: 8" in said and "75.00" in said


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("recent-catch.recent_years", "not a setting of the recent-catch rule"),
        ("tier4.units", "as plain units"),
        ("tier4.discont", "Did you mean discount"),
        ("teir4.discount", "Did you mean tier4"),
    ],
)
def test_a_mistyped_one_is_refused(name, words):
    assert words in refusal(steady(), **{name: 1})


@pytest.mark.parametrize("is_fishery", [False, True])
def test_it_is_rolled_forward_as_it_was_given(tier4, is_fishery):
    settings = {
        "reference_years": "2000-2004",
        "discount": 0.5,
        "tier4.discount": 0.1,
        "tier4.large_change": "off",
    }
    settings |= {"tier4.previous_rbc": 7, **FOR_RECENT_CATCH}
    headings, *rows = steady(Catch=CATCH)
    data = [["Species", *headings], *([name, *row] for name in ("ling", "dory") for row in rows)]
    write_book("ling.xlsx", Data=data if is_fishery else [headings, *rows], Settings=settings.items())
    tier4("new", "next.xlsx", "--from", "ling.xlsx")
    rules = by_rule(tier4("compare", "next.xlsx", "--set", "stock=ling", "--json"))
    used = {rule: [rules[rule]["settings"][name] for name in ("discount", "previous_rbc")] for rule in rules}
    assert (used["tier4"], used["recent-catch"]) == (approx([0.1, 100]), approx([0.5, 100]))
    assert (rules["tier4"]["settings"]["large_change"], rbc(rules["recent-catch"])) == (None, approx(20))
