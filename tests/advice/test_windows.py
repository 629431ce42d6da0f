"""The years that a rule reads, against the years that have data."""

import pytest

from tests.support import assessed, codes, message, refusal, steady, stock_book, table


def test_a_gap_and_a_zero_are_named_with_their_series():
    record = assessed(steady(CPUE={2001: None, 2011: 0, "else": 1.2}, Catch={2002: 0, "else": 100}))
    assert message(record, "missing-years").startswith("CPUE is missing for 2001, ")
    assert message(record, "zero-cpue").startswith("CPUE is 0 in 2011, ")
    assert "2002" not in message(record, "zero-cpue")


def test_a_window_that_no_setting_chooses_is_named_by_its_years_alone():
    record = assessed(steady(CPUE={2010: None, "else": 1}), rule="ices-rb", previous_rbc=100)
    assert "years of 2009-2011 were" in message(record, "missing-years")


@pytest.mark.parametrize(
    ("settings", "facts"),
    [
        (
            {"reference_years": "1997-2001"},
            [
                "B1  CPUE has values for 2 of the 5 years 1997-2001",
                "half",
                "2000-2011 and 2013",
                "change ref",
            ],
        ),
        (
            {"rule": "survey-trend", "previous_tac": 9},
            ["1 of the 2 years", "2 are needed", "change index_years"],
        ),
        ({"reference_years": "1990-1991"}, ["0 of the 2 years", "half"]),
    ],
)
def test_too_few_years_are_refused_with_the_count_and_the_remedy(settings, facts):
    refused = refusal(stock_book("a.xlsx", steady(CPUE={2012: None, "else": 1.2}), **settings))
    assert [fact for fact in facts if fact not in refused] == [], refused


def test_too_few_years_in_a_window_that_no_setting_chooses_suggest_through():
    rows = steady(CPUE={2009: None, 2010: None, "else": 1})
    assert "use --through" in refusal(rows, rule="ices-rb", previous_rbc=100)


def test_a_stale_index_is_refused_in_the_name_of_its_file():
    assert refusal(steady(CPUE=[1.2] * 10 + [None] * 4)).startswith("stock.csv")


def test_catches_that_end_before_the_index_warn_only_a_rule_that_advises_on_removals():
    rows = table({"Catch": [100] * 13 + [None], "CPUE": 1})
    assert "end in 2012, but CPUE runs to 2013" in message(assessed(rows), "stale-catch")
    assert "stale-catch" not in codes(assessed(rows, rule="cpue-slope"))
