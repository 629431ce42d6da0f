"""A chapter explains its RBC. With `steady`, each 0.07 of recent CPUE is worth 10 t."""

import re
from pathlib import Path

import pytest

from tests.documents import text_of
from tests.support import (
    EAST,
    WEST,
    assessed,
    message,
    rbc,
    refusal,
    steady,
    stock_book,
    table,
    typed,
    write_text,
)
from tier4cli.base import text


@pytest.fixture
def report(tier4):
    def run(source, *arguments):
        tier4("assess", source, *arguments, "--out", "out", "--detail", "full")
        return text_of(next(Path("out").glob("*.html")))

    return run


def cpue(*last, **columns):
    return table({"Catch": 100, "CPUE": [1.2] * (14 - len(last)) + list(last), **columns})


@pytest.fixture
def last_year(tier4):
    """Data to 2012, and an RBC of 100 t."""
    return write_text("last.json", tier4("assess", stock_book("old/ling.xlsx", steady()[:-1]), "--json").out)


def test_the_years_that_entered_and_left_are_named(report):
    said = report(stock_book("ling.xlsx", cpue(0.92), previous_rbc=100))
    assert (
        "2013 entered the recent years with CPUE of 0.9200, and 2009 left with 1.2000; that lowered the RBC by 10.00 t"
        in said
    )
    assert "The rest" not in said


def test_the_part_of_discards_is_given(report):
    """Discards of 28 t raise the last CPUE by 28%, and so the recent mean by 7% of the target."""
    said = report(stock_book("ling.xlsx", cpue(Discards={2013: 28, "else": 0}), discards_in_cpue="yes"))
    assert (
        "the change in discarding raised the RBC by 12.00 t (22% of the catch was discarded in 2013" in said
    )
    assert "and all else did not move it" in said
    assert "and all else did not move it" in said
    assert "how the discard rate multiplies the estimate of discards" in said


def test_another_column_is_not_taken_for_a_revision(report, last_year):
    book = stock_book("ling.xlsx", steady(Longline=[1.2] * 12 + [0.92, 1.2]), cpue_column="Longline")
    said = report(book, "--previous", last_year)
    assert "Other data. Changing the CPUE column from not set to Longline" in said
    assert "altered CPUE for 2012, and that lowered the RBC by 10.00 t" in said


def test_a_rule_that_scales_the_tac_says_where_it_starts(report):
    said = report(stock_book("ling.xlsx", rule="cpue-slope", previous_tac=100, previous_rbc=150))
    assert "scales the TAC now in force, 100.00 t, and not the previous RBC of 150.00 t" in said


def test_next_year_is_spoken_of_only_where_it_is_known(report):
    assert "will stay at its cap" in report(stock_book("ling.xlsx", steady(2.4), max_rbc_ratio=1.25))
    assert "Next year." not in report(stock_book("ling.xlsx", cpue(None)))


def test_small_discards_get_no_figure(report):
    assert "multiplies" not in report(stock_book("ling.xlsx", steady(Discards=2)))


def test_no_revision_is_claimed_without_last_years_assessment(report):
    said = report(stock_book("ling.xlsx", cpue(0.92), previous_rbc=130))
    assert "today's data give 100.00 t, which is 30.00 t less than the previous RBC" in said
    assert "evis" not in said


def test_an_agreed_rbc_is_not_taken_for_a_revision(report, last_year):
    said = report(stock_book("ling.xlsx", cpue(0.92), previous_rbc=130), "--previous", last_year)
    assert (
        "is not the 100.00 t that the last assessment calculated, and the gap accounts for -30.00 t" in said
    )
    assert "Revisions to" not in said


def test_revised_data_and_changed_settings_have_a_part_each(report, last_year):
    said = report(stock_book("ling.xlsx", cpue(0.92, 1.2), recent_years=2), "--previous", last_year)
    assert "Revisions to CPUE for 2012 lowered the RBC by 10.00 t" in said
    assert "Changing the recent years from 4 to 2 lowered the RBC by 10.00 t" in said
    assert "2011 left with 1.2000; that did not move the RBC" in said


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"catch_target": 50}, "stated as 50.00 t, which is half of the 100.00 t"),
        ({"reference_depletion": 0.4}, "is 0.40, and not the usual 0.48, which puts target CPUE at 120%"),
        (
            {"target_depletion": 0.4},
            "The target, as a share of the unfished stock, is 0.40, and not the usual 0.48.",
        ),
        (
            {"limit_depletion": 0.25},
            "The limit, as a share of the unfished stock, is 0.25, and not the usual 0.20.",
        ),
        ({"catch_years": "2005-2006"}, "the mean of 2005-2006, which is 100% of the 100.00 t removed"),
        ({"research_allowance": 5}, "5.00 t is set aside for research."),
        ({"bycatch_tac": 8}, "a bycatch TAC of 8.00 t is allowed."),
        ({"small_change_tonnes": 50}, "small only if it is also under 50.00 t."),
        ({"fully_developed": "no"}, "the target and limit CPUE are halved"),
        ({"discount": 0}, "The usual discount of 15% is waived"),
        ({"previous_tac": 400}, "lets 200.00 t be landed, against an RBC of 100.00 t"),
    ],
)
def test_departures_and_a_tac_above_the_rbc_are_flagged(report, settings, words):
    assert words in report(stock_book("ling.xlsx", **settings))


def test_a_target_catch_that_follows_the_recent_years_is_a_cause(report):
    """The last year's catch of 140 t lifts the four-year mean from 100 t to 110 t."""
    said = report(stock_book("ling.xlsx", steady(Catch={2013: 140, "else": 100}), catch_years="recent"))
    assert "the target catch went from 100.00 t to 110.00 t; that raised the RBC by 10.00 t" in said


def test_a_sensitivity_says_what_it_alone_has_wrong(report):
    cases = "--sensitivity", "reference_years=2009-2013"
    said = report(stock_book("ling.xlsx"), *cases)
    assert "Under “Reference years: 2009-2013”:" in said


def test_a_year_with_no_discard_ratio_is_a_caution_though_no_window_has_it(report):
    said = report(stock_book("ling.xlsx", closed(2007), discards_in_cpue="yes"))
    assert re.search("With no landings, 2007 has no discard ratio[^.]*, and the rule does without", said)


def test_only_a_real_change_from_the_files_is_announced(report):
    book = stock_book("ling.xlsx", discount=0.1)
    assert "Changed from the files" not in report(book, *typed(discount="10%", recent_years=4))
    said = report(book, "--reference-years", "2001-2005")
    assert "Changed from the files for this run. Reference years: 2001-2005, in place of 2000-2004." in said
    assert said.index("Changed from the files") < said.index("recommended biological catch")


def test_sensitivities_are_in_the_chapter_and_the_terminal(report, tier4):
    arguments = stock_book("ling.xlsx", cpue(0.92)), "--sensitivity", "recent_years=1"
    row = "Recent years: 1 Below target 60.00 -33% 51.00"
    assert row in report(*arguments)
    assert row in tier4("assess", *arguments).said
    assert row in tier4("batch", *arguments).said


def test_the_range_leaves_out_periods_that_overlap_the_recent_years(report):
    """Of the periods that end by 2009, the last has a mean of 1.28, for 100 t x (0.85 - 0.5333) / 0.7467."""
    rows = cpue(1.6, 0.85, 0.85, 0.85, 0.85)
    assert "end before 2010, the RBC runs from 42.41 t to 50.00 t" in report(stock_book("ling.xlsx", rows))
    assert (
        assessed(rows)["diagnostics"]["sensitivity"]["reference_years"][-1]["reference_years"] == "2009-2013"
    )


def test_inconsistent_targets_gives_the_first_year_of_the_run():
    """In Sporcic's tables the four-year mean was last above the target in 2013 in the east; in the west, never."""
    assert "in every year from 2014." in message(assessed(EAST), "inconsistent-targets")
    assert "from 2005, and by over 10% from 2013." in message(assessed(WEST), "inconsistent-targets")


def closed(*years):
    return steady(Catch={**dict.fromkeys(years, 0), "else": 100}, Discards=20)


@pytest.mark.parametrize(("years", "code"), [((2011, 2012), "missing-years"), ((2012, 2013), "stale-cpue")])
def test_a_year_with_no_landings_has_no_discard_ratio_and_the_rule_goes_on(years, code):
    record = assessed(closed(*years), discards_in_cpue="yes")
    assert rbc(record) == pytest.approx(120)
    assert f"With no landings, {years[0]}-{years[1]} have no discard ratio" in message(record, code)


@pytest.mark.parametrize("years", [(2010, 2011, 2012), (2010, 2011, 2012, 2013), (2001, 2002, 2003)])
def test_with_too_many_such_years_the_refusal_says_so(years):
    said = refusal(closed(*years), discards_in_cpue="yes")
    assert "no discard ratio" in said
    assert "Set discards_in_cpue to no" in said


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.01549, "0.0155"),
        (0.2699, "0.270"),
        (0.5, "0.50"),
        (0.99996, "1.00"),
        (1.234, "1.23"),
        (3e-14, "0.00"),
        (-0.002734, "-0.00273"),
    ],
)
def test_a_small_weight_keeps_three_figures(value, shown):
    assert text.weight(value) == shown


def test_no_change_has_no_sign():
    assert [text.weight(value, signed=True) for value in (0, -3e-14, 0.0004)] == ["0.00", "0.00", "+0.000400"]


def test_weights_in_kilotonnes_are_not_rounded_away(report):
    said = report(
        stock_book("ling.xlsx", table({"Catch (t)": 15.5, "CPUE": 1.2}), units="kt", previous_rbc=0.012)
    )
    assert "is 0.0155 kt, up 0.00350 kt (29%)" in said
    assert "Discount of 15% -0.00232 0.0132" in said.replace("0.00233", "0.00232")  # 0.002325
