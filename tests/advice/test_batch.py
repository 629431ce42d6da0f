"""Many stocks at once, and the checks of their groups. The steady stock's calculated TAC is 85 t."""

import pytest
from pytest import approx

import tier4cli
from tests.support import REFERENCE, codes, example, message, steady, table, write_csv
from tier4cli.advice.batch import combine
from tier4cli.advice.groups import Failure


def stock(name, rows=None, **settings):
    settings = {"quota_group": "Ling"} | ({} if "rule" in settings else REFERENCE) | settings
    return tier4cli.assess(tier4cli.read_stock(write_csv(f"{name}.csv", rows or steady()), settings=settings))


def group_of(*outcomes):
    (group,) = combine(outcomes).to_dict()["quota_groups"]
    return group


def test_a_sound_group_has_a_tac_and_no_warning():
    group = group_of(stock("a"), stock("b", quota_group="LING"))
    assert group.pop("tac")["recommended"] == approx(170)
    assert (group.pop("advice_year"), group.pop("decision")["standing"]) == (2015, "due")
    assert group.pop("warnings") == group.pop("accepted_warnings") == []
    assert group == {"name": "Ling", "stocks": ["a", "b"], "rbc": approx(200), "reason": None}


@pytest.mark.parametrize(("first", "second"), [("Ling", "Dory"), ("+", "*")])
def test_each_group_has_only_its_own_stocks(first, second):
    names = {"a": first, "b": second, "c": None, "d": first, "e": second}
    batch = combine([stock(name, quota_group=group) for name, group in names.items()])
    assert [(group["name"], group["stocks"]) for group in batch.to_dict()["quota_groups"]] == [
        (first, ["a", "d"]),
        (second, ["b", "e"]),
    ]
    groups = [batch.group_of(assessment) for assessment in batch.stocks]
    assert [group and group.name for group in groups] == list(names.values())


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([None], 2),
        ([1], None),
        ([1, None], 1),
        ([2, None, None], 2),
        ([3, None, None], None),
        ([2, 3, None], None),
        ([2, 3], 3),
    ],
)
def test_a_group_must_have_the_greatest_size_that_is_stated(sizes, expected):
    stated = [{"quota_group_size": size} if size else {} for size in sizes]
    group = group_of(*(stock(f"s{at}", **settings) for at, settings in enumerate(stated)))
    if expected is None:
        assert (group["tac"]["calculated"], codes(group)) == (approx(85 * len(sizes)), set())
    else:
        assert group["tac"] is None
        assert f"have {expected} stock" in group["reason"]
        assert f"has {len(sizes)}" in group["reason"]


def test_a_stock_that_says_it_is_alone_stops_its_group_even_if_the_greatest_size_is_met():
    group = group_of(stock("a", quota_group_size=1), stock("b", quota_group_size=3), stock("c"))
    assert group["tac"] is None
    assert "disagree on quota_group_size: 1 for a, 3 for b and " in group["reason"]
    assert "should have" not in group["reason"]


def test_a_third_stock_is_added_with_a_warning_if_no_size_is_stated():
    group = group_of(stock("a"), stock("b"), stock("c"))
    assert group["tac"]["calculated"] == approx(255)
    assert "3 stocks" in message(group, "large-group")


@pytest.mark.parametrize(
    ("first", "second", "facts"),
    [
        ({"previous_tac": 100}, {"previous_tac": 120}, "previous TAC: 100 for a and 120 for b"),
        ({"previous_tac": 0}, {"previous_tac": 120}, "previous TAC: 0 for a and 120 for b"),
        ({}, {"through": 2012}, "data year: 2013 for a and 2012 for b"),
        ({"bycatch_tac": 5}, {"bycatch_tac": 6}, "bycatch_tac: 5 for a and 6 for b"),
        ({}, {"small_change": 0.2}, "small_change: 0.1 for a and 0.2 for b"),
        ({}, {"small_change_tonnes": 5}, "small_change_tonnes: "),
        ({}, {"large_change": "off"}, "large_change: 0.5 for a"),
        ({}, {"units": "kg"}, "units: t for a and kg for b"),
    ],
)
def test_a_disagreement_is_given_with_each_stocks_value(first, second, facts):
    group = group_of(stock("a", **first), stock("b", **second))
    assert group["tac"] is None
    assert facts in group["reason"]


def test_one_stock_may_state_the_bycatch_tac_for_its_group():
    group = group_of(stock("a", bycatch_tac=90), stock("b", steady(0.5)))
    assert group["tac"]["recommended"] == 90
    assert message(group, "below-limit").startswith("b:")
    assert "90.00 t" in message(group, "tac-above-calculated")


def test_only_the_second_of_two_stocks_with_one_name_is_named():
    group = group_of(stock("a", stock="East"), stock("b", stock="EAST"))
    assert group["reason"].startswith("EAST appears twice")


def test_a_failure_stops_its_own_group_and_puts_the_others_in_doubt():
    failures = [Failure("c.csv", "Unreadable.", "dory"), Failure("d.csv", "Empty.", "Hake")]
    batch = combine([stock("a"), stock("b"), stock("e", quota_group="Dory"), *failures])
    ling, dory, hake = batch.to_dict()["quota_groups"]
    assert ling["tac"]["calculated"] == approx(170)
    assert "c.csv and d.csv" in message(ling, "unread-files")
    assert (dory["tac"], dory["stocks"], dory["name"]) == (None, ["e"], "Dory")
    assert dory["reason"].startswith("c.csv could")
    assert message(dory, "unread-files").endswith("Mend d.csv.")
    assert (hake["tac"], hake["stocks"], hake["name"]) == (None, [], "Hake")
    assert batch.to_dict()["failed"] == [
        {"file": "c.csv", "stock": None, "message": "Unreadable."},
        {"file": "d.csv", "stock": None, "message": "Empty."},
    ]


@pytest.mark.parametrize(
    ("second", "is_duplicate"),
    [
        ({"stock": "EAST"}, True),
        ({"stock": "West"}, False),
        ({"stock": "East", "rule": "cpue-slope"}, False),
    ],
)
def test_two_files_with_the_same_stock_and_rule_are_both_marked(second, is_duplicate):
    batch = combine([stock("a", stock="East", quota_group=None), stock("b", quota_group=None, **second)])
    marks = [bool(message(record, "duplicate-stock")) for record in batch.to_dict()["stocks"]]
    assert marks == [is_duplicate] * 2


def test_a_batchs_warnings_are_those_of_its_stocks_and_its_groups():
    batch = combine([stock("a", previous_rbc=10), stock("b"), stock("c")])
    assert [warning.code for warning in batch.warnings] == ["rbc-change-limited", "large-group"]


def test_a_group_has_its_stocks_units_and_rbcs():
    (group,) = combine([stock("a", units="kg"), stock("b", steady(0.85), units="kg")]).groups
    assert (group.units, [float(basis.rbc) for basis in group.bases]) == ("kg", approx([100, 50]))
    (empty,) = combine([Failure("a.csv", "Empty.", "Ling")]).groups
    assert (empty.units, empty.bases) == ("t", [])
    (unsplit,) = combine([scaling("a", 30)]).groups
    assert unsplit.bases == []


def scaling(name, catch, **settings):
    return stock(name, table({"Catch": catch, "CPUE": 1}), rule="cpue-slope", **settings)


def test_landings_in_half_of_the_four_years_are_enough_to_split_a_tac():
    """The years end with the latest landings of any stock, and a stock that landed nothing gets no share."""
    members = [scaling("a", 30, previous_tac=400), scaling("b", {2009: 99, 2010: 0, 2011: 0})]
    batch = combine(members).to_dict()
    assert [record["result"]["rbc"] for record in batch["stocks"]] == approx([400, 0])
    assert all(
        span in message(batch["quota_groups"][0], "missing-years") for span in ("2012-2013", "2010-2013")
    )


def test_a_split_with_no_gap_draws_no_warning():
    assert group_of(scaling("a", 30, previous_tac=400), scaling("b", 10))["warnings"] == []


def test_a_gap_in_the_split_does_not_hide_an_unread_file():
    members = [scaling("a", 30, previous_tac=400), scaling("b", {2011: None, "else": 10})]
    assert codes(group_of(*members, Failure("c.csv", "Empty."))) == {"unread-files", "missing-years"}


@pytest.mark.parametrize("rule", ["tier4", "cpue-slope"])
def test_a_stock_whose_rule_advises_on_effort_stops_its_group(rule):
    settings = {"quota_group": "Ling", "stock": "Lengths"}
    by_effort = tier4cli.assess(tier4cli.read_stock(example("lbspr"), settings=settings))
    other = stock("a", rule=rule, previous_tac=100, **REFERENCE)
    assert "no RBC for Lengths." in group_of(other, by_effort)["reason"]


def test_a_stock_that_is_advised_again_with_its_group_is_still_marked_as_a_duplicate():
    batch = combine([stock("a"), stock("b", previous_tac=100), stock("c", stock="a", quota_group=None)])
    record = batch.to_dict()["stocks"][0]
    assert (record["tac"]["previous"], codes(record)) == (100, {"duplicate-stock"})


@pytest.mark.parametrize(
    ("first", "second", "facts"),
    [
        (400, 201, "for a and b comes to 601.00 t, against the group's previous TAC of 400.00 t"),
        (601, None, "for a comes to 601.00 t"),
        (400, 200, ""),  # exactly 1.5 times the TAC
        (None, None, ""),
    ],
)
def test_previous_rbcs_that_are_too_large_to_be_shares_of_the_tac_draw_a_warning(first, second, facts):
    members = [scaling("a", 30, previous_tac=400, previous_rbc=first), scaling("b", 10, previous_rbc=second)]
    warning = message(group_of(*members), "previous-rbc-differs")
    assert (facts in warning, bool(warning)) == (True, bool(facts)), warning


def test_the_previous_rbc_of_a_rule_on_removals_is_no_share_of_the_tac():
    group = group_of(stock("a", previous_tac=100, previous_rbc=100), stock("b", previous_rbc=100))
    assert "previous-rbc-differs" not in codes(group)


def test_a_stock_of_a_fishery_that_fails_stops_only_its_own_group():
    failure = Failure("fishery.xlsx", "Empty.", "Dory", "West")
    batch = combine([stock("a"), stock("b"), failure]).to_dict()
    ling, dory = batch["quota_groups"]
    assert (ling["tac"]["calculated"], ling["warnings"]) == (approx(170), [])
    assert (dory["reason"], dory["warnings"]) == ("West (fishery.xlsx) could not be assessed.", [])
    assert batch["failed"] == [{"file": "fishery.xlsx", "stock": "West", "message": "Empty."}]
