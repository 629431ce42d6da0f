"""What the record hands on to the next year, and the settings that it shows to be stale."""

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
    refused,
    stock,
    to_year,
    with_tacs,
)
from tests.support import codes, message, rbc, steady, table, write_book, write_text
from tier4cli import Project

LAST_YEAR = "ling,2014,,120,160"
SETTINGS = f"{HEADINGS},Basis,Settings,Scale,Data to"


def previous(result):
    return result["settings"]["previous_rbc"], result["tac"]["previous"]


def test_last_years_decision_gives_the_previous_figures():
    result = ling("ling,2012,3,120,200,0.1", headings=f"{HEADINGS},Step down")
    assert previous(result) == (120, approx(160)) and result["tac"]["recommended"] == approx(85)
    assert result["diagnostics"]["previous_data_year"] == 2010 and codes(result) == set()


def test_with_no_agreed_rbc_the_calculated_one_is_handed_on():
    assert previous(ling("ling,2014,,,160,110", headings=f"{HEADINGS},Calculated RBC")) == (110, 160)


def test_the_change_is_split_at_the_data_that_the_decision_had():
    stock(rows=table({"Catch": 100, "CPUE": [1.2] * 11 + [0.92] * 3}))  # the recent mean falls to 0.99
    by_record = ling("ling,2012,3,100,80,,,,2010", headings=SETTINGS)
    by_setting = ling(previous_rbc=100, previous_data_year=2010)
    for result in (by_record, by_setting):
        assert result["diagnostics"]["change"] == approx(
            {"previous_rbc": 100, "data_revisions": 0, "new_data": -30}
        )


@pytest.mark.parametrize("name", ["previous_tac", "tier4.previous_tac"])
def test_a_decision_outranks_a_file_and_a_typed_setting_outranks_both(name):
    stock(**{f'"{name}"': 90, "previous_rbc": 120.4})
    result = ling(LAST_YEAR)
    assert previous(result) == (120, 160)
    assert "previous_tac is 90.00 t (ling.toml), but 160.00 t stood for 2014" in message(
        result, "decision-differs"
    )
    assert "previous_rbc" not in message(result, "decision-differs")
    typed = ling(LAST_YEAR, previous_tac=70)
    assert previous(typed) == (120, 70) and "decision-differs" not in codes(typed)


def test_a_decision_outranks_last_years_results_without_a_warning():
    stock(rows=to_year(2012))
    last_year = Project("stocks").assess()
    stock(), record(LAST_YEAR)
    (result,) = Project("stocks", previous=last_year).assess().to_dict()["stocks"]
    assert previous(result) == (120, 160) and codes(result) == set()


def test_a_sensitivity_outranks_the_decision_and_is_for_the_same_year():
    runs = [["Name", "Setting", "Value"], ["Given", "previous_rbc", 50], ["Earlier", "through", 2012]]
    settings = [["rule", "ices-rb"], ["precaution", 1], ["index_trigger", 1]]
    write_book("stocks/ling.xlsx", Data=steady(), Settings=settings, Sensitivities=runs)
    record(LAST_YEAR)
    (result,) = advised()["stocks"]
    assert [(run["rbc"], run["warnings"]) for run in result["sensitivities"]] == [
        (approx(50), []),
        (approx(120), []),
    ]


def test_the_tac_columns_figure_for_last_year_outranks_the_decision():
    stock(rows=with_tacs({2013: 300, 2014: 150}))
    result = ling(LAST_YEAR)
    assert previous(result) == (120, 150) and "150.00 t for 2014" in message(result, "decision-differs")
    assert previous(ling(LAST_YEAR, through=2013)) == (120, 150)
    assert codes(ling("ling,2014,,120,150.4")) == set()
    stock(rows=with_tacs({2013: 300}))
    assert previous(result := ling(LAST_YEAR)) == (120, 160) and codes(result) == set()


def test_a_faulty_figure_for_last_year_is_not_hidden_by_a_decision():
    stock(rows=with_tacs({2014: "about 150"}))
    assert "about 150" in refused(LAST_YEAR)["ling"]


@pytest.mark.parametrize(
    ("tacs", "rows", "finding"),
    [
        ({2015: 85}, [], ""),
        ({2015: 99}, [], "99.00 t for 2015 (ling.csv, D16), but 85.00 t stands"),
        ({2015: 70, 2016: 70}, ["ling,2015,2,100,70"], ""),
        (
            {2015: 70, 2016: 60},
            ["ling,2015,2,100,70"],
            "60.00 t for 2016 (ling.csv, D17), but 70.00 t stands",
        ),
        ({2016: 60}, [], "no decision stands for that year"),
    ],
)
def test_a_year_never_limits_itself(tacs, rows, finding):
    stock(rows=with_tacs(tacs))
    result = ling(LAST_YEAR, *rows)
    assert result["tac"]["previous"] == 160
    assert finding in message(result, "decision-differs") and bool(finding) == (
        "decision-differs" in codes(result)
    )


def test_a_first_decision_keeps_its_own_year_out_of_the_limit_too():
    stock(rows=with_tacs({2014: 160, 2015: 85}))
    assert ling()["tac"]["previous"] == 85
    assert (result := ling("ling,2015,,100,85"))["tac"]["previous"] == 160 and codes(result) == set()


def test_an_older_decision_is_only_history():
    result = ling("ling,2012,2,120,160")
    assert previous(result) == (None, None)
    assert "agreed is 160.00 t, for 2013. Nothing limits the change" in message(result, "decision-lapsed")
    assert codes(ling("ling,2012,2,120,160", previous_tac=160)) == set()
    assert "No TAC is on record for 2014. Nothing" in message(ling("ling,2014,,120,"), "decision-lapsed")
    stock(previous_tac=150)
    assert "from 150.00 t. That is from previous_tac" in message(
        ling("ling,2013,,120,160"), "decision-lapsed"
    )
    stock(rows=with_tacs({2013: 140}))
    assert "from 140.00 t. That is from the TAC column" in message(
        ling("ling,2013,,120,160"), "decision-lapsed"
    )
    stock(rows=with_tacs({2014: 140}))
    assert codes(ling("ling,2013,,120,160")) == set()


def test_a_groups_lapsed_tac_is_told_once():
    results = group("Dory,2013,,,160")
    assert [codes(result) for result in results] == [{"decision-lapsed"}, set(), set()]


def test_one_stocks_tac_column_outranks_the_groups_decision_for_both():
    dory(steady(), with_tacs({2014: 400}))
    of_group, east, _ = group("Dory,2014,,,160")
    assert (of_group["tac"]["previous"], east["tac"]["previous"], of_group["tac"]["recommended"]) == (
        400,
        400,
        200,
    )
    assert "decision-differs" in codes(of_group)
    assert group("Dory,2014,,,160", previous_tac=100)[0]["tac"]["previous"] == 100
    dory(with_tacs({2014: 300}), with_tacs({2014: 400}))
    assert "disagree on the previous TAC" in group("Dory,2014,,,160")[0]["reason"]


def falling(scale=1):
    """r is 0.5. A trigger of 1.4 gives b = 0.5 / 1.4, and one from these data gives b = 1 / 1.4."""
    return table({"Catch": 100, "CPUE": [scale] * 12 + [scale / 2] * 2})


KEPT = "ling,2014,,100,80,accepted,index_trigger=1.4,cpue: 2010=1 2011=1,"


def test_the_latest_decision_that_has_them_gives_the_kept_settings():
    stock(rows=falling(), rule="ices-rb")
    assert rbc(ling("ling,2014,,100,80")) == approx(100 * 0.5 * 0.5 / 1.4)
    earlier = "ling,2011,,100,80,accepted,index_trigger=9,,"
    for rows in ([earlier, KEPT], [KEPT.replace("2014", "2012"), "ling,2014,,100,80,,,,"]):
        result = ling(*rows, headings=SETTINGS)
        assert rbc(result) == approx(100 * 0.5 * 0.5 * 0.5 / 1.4) and codes(result) == set()


def test_a_kept_setting_is_not_used_on_another_scale():
    stock(rows=falling(10), rule="ices-rb")
    result = ling(KEPT, headings=SETTINGS)
    assert result["settings"]["index_trigger"] == approx(7)
    assert "typically 10 times that of decisions.csv" in message(result, "previous-not-carried")


def test_a_sensitivity_on_another_index_takes_the_kept_settings_afresh():
    rows = table({"Catch": 100, "CPUE": [1] * 12 + [0.5] * 2, "Survey": [10] * 12 + [5] * 2})
    stock(rows=rows, rule="ices-rb", index_trigger=1.4, previous_rbc=100, cpue_column="CPUE")
    runs = {
        "Survey": {"cpue_column": "Survey"},
        "Given": {"cpue_column": "Survey", "index_trigger": 10},
        "Same": {"precaution": 1},
    }
    survey, given, same = (
        Project("stocks", sensitivities=runs).assess().to_dict()["stocks"][0]["sensitivities"]
    )
    assert [run["rbc"] for run in (survey, given, same)] == approx([25 / 1.4, 12.5, 25 / 1.4])
    assert [codes(run) for run in (survey, given, same)] == [{"previous-not-carried"}, set(), set()]


def test_one_stock_under_two_rules_takes_each_rules_own_result():
    def stocks(last):
        rows = table({"Catch": [135] * 10 + [47] * (last - 2009), "CPUE": 1.2}, range(2000, last + 1))
        stock(rows=rows), stock("other", rows, stock="ling", **RECENT_CATCH)

    stocks(2013)
    last_year = Project("stocks").assess()
    stocks(2014)
    assert list(Project("stocks", previous=last_year).assess().table.previous_rbc) == approx([135, 47])


def test_a_files_advice_year_that_has_passed_is_stale():
    stock()
    write_text("stocks/meeting.toml", "advice_year = 2014")
    assert "for 2014, although data to 2013 advise on 2015" in message(ling(), "stale-setting")
    assert codes(ling(advice_year=2014)) == codes(ling(advice_lag=0)) == set()


def test_a_one_year_setting_that_is_unchanged_is_stale():
    stock(rows=falling(), rule="ices-rfb", length_ratio=0.9, k=0.1)
    row = "ling,{},,100,80,accepted,length_ratio={},,"
    assert "still 0.9" in message(ling(row.format(2014, 0.9), headings=SETTINGS), "stale-setting")
    for year, ratio in ((2014, 0.95), (2015, 0.9)):
        assert "stale-setting" not in codes(ling(row.format(year, ratio), headings=SETTINGS))


def test_a_files_previous_rbc_is_stale_only_while_it_acts():
    stock(rows=with_tacs({2014: 85}), previous_rbc=90)
    row = "ling,{},,90,85,accepted,previous_rbc=90,,"
    assert codes(ling(row.format(2013), headings=SETTINGS)) == {"stale-setting"}
    assert codes(ling(row.format(2014), headings=SETTINGS)) == set()
    assert codes(ling(row.format(2013), headings=SETTINGS, previous_rbc=90)) == set()


def test_a_through_that_keeps_a_stock_in_a_decided_year_is_stale():
    stock(rows=to_year(2014), through=2013)
    Project("stocks").decide(rest=True)
    assert codes(advised()["stocks"][0]) == set()
    stock(rows=to_year(2015), through=2013)
    assert "the data now run to 2015" in message(advised()["stocks"][0], "stale-setting")
    assert codes(advised(through=2013)["stocks"][0]) == set()


def test_files_that_have_not_taken_up_an_adopted_case_are_stale_until_they_are_accepted():
    adopted = "ling,2012,,100,85,overridden,recent_years=3,,"
    rolled, accepted = (f"ling,2013,2,100,85,{basis},,," for basis in ("rolled-over", "accepted"))
    assert "It had recent_years = 3" in message(ling(adopted, rolled, headings=SETTINGS), "stale-setting")
    assert codes(ling(adopted, accepted, headings=SETTINGS)) == set()
    stock(recent_years=3)
    assert codes(ling(adopted, rolled, headings=SETTINGS)) == set()


def test_data_that_have_not_moved_on_since_an_earlier_decision():
    assert codes(ling("ling,2015,,100,85,,,,2013", headings=SETTINGS, advice_year=2016)) == {"no-new-year"}
    assert codes(ling("ling,2014,,100,85,,,,2012", headings=SETTINGS)) == set()


def test_an_adopted_setting_that_the_record_hands_on_is_stale_only_if_a_file_overrules_it():
    row = "ling,2014,,100,80,overridden,index_trigger=1.4,,"
    stock(rows=falling(), rule="ices-rb")
    assert codes(ling(row, headings=SETTINGS)) == set()
    stock(rows=falling(), rule="ices-rb", index_trigger=0.7)
    assert "It had index_trigger = 1.4" in message(ling(row, headings=SETTINGS), "stale-setting")


def test_an_adopted_setting_may_be_for_one_rule():
    row = "ling,2014,,100,85,overridden,tier4.recent_years=3; ices-rb.precaution=1,,"
    assert "It had recent_years = 3 (" in message(ling(row, headings=SETTINGS), "stale-setting")
