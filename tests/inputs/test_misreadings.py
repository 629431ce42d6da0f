"""Files that invite a wrong number. Each gives the clean answer, a refusal, or a warning.

The clean stock lands 100 t and discards 25 t, at a scaling of 0.5: an RBC of 62.5 t.
"""

import pytest
from pytest import approx

from tests.support import REFERENCE, YEARS, assessed, codes, refusal, steady, table, write_book, write_text

CPUE = [1.2] * 10 + [0.85] * 4
CLEAN = HEADER, *BODY = steady(0.85, Discards=25)
NO_DISCARDS = steady(0.85)
ROW_NUMBERS = list(range(1, 15))


def book(sheets):
    return write_book("stock.xlsx", **sheets if isinstance(sheets, dict) else {"Data": sheets})


def last_year_as(label, *, gap=0):
    return [HEADER, *BODY[:-1], *[[]] * gap, [label, *BODY[-1][1:]]]


READ = {
    "a rate on a Discards sheet": {"Data": NO_DISCARDS, "Discards": table({"Proportion": 0.2})},
    "a sheet named for the rate": {"Data": NO_DISCARDS, "Discard rate": table({"Value": 0.2})},
    "a sheet named for per cent": {"Data": NO_DISCARDS, "Discards (%)": table({"Discards": 20})},
    "a wordy sheet name": {
        "Landings by year": table({"Tonnes": 125}),
        "CPUE": table({"CPUE per 1000 hooks": CPUE}),
    },
    "spare sheets": {
        "Data": CLEAN,
        "Catch history": table({"Catch": 9}),
        "TAC history": [["See"], ["minutes"]],
    },
    "a remark on a year": last_year_as("2013 (gear change)"),
    "tonnes, once in kilograms": [
        ["Catch (t), CPUE (kg tow-1)"],
        [],
        *CLEAN,
        [],
        ["The trip limit is in kg"],
    ],
    "a title over the catch": [[None, "Upper slope"], *CLEAN],
    "statistics below": [*CLEAN, ["Std dev", 0, 0.2, 0], [], ["Last 4 years", 100, 0.85, 25]],
    "notes on settings": {"Data": CLEAN, "Settings": [["discount", 0.1, 0.15], ["Recent years = how many"]]},
    "kilograms in a sheet's name": {
        "Catch (kg)": table({"Catch": 100_000, "Discards": 25_000}),
        "CPUE": table({"Index": ROW_NUMBERS, "Records": 900, "Standardised": CPUE}),
    },
    "a note of other units": [
        *CLEAN,
        [],
        ["CPUE is in kg/hr, and was once in kg per shot"],
        ["TAC", "1000 t"],
    ],
    "Commonwealth discards": {"Data": NO_DISCARDS, "Discards": table({"Commonwealth discards": 25})},
    "qualified units": table({"Catch (t live weight)1": 100, "DiscardsKg": 25_000, "CPUE": CPUE}),
    "a qualifier above a heading": [["Year", "Catch", "CPUE", "Proportion"], [None, None, None, "discards"]]
    + [[*row[:3], 0.2] for row in BODY],
    "a provisional year": last_year_as("2013 provisional", gap=1),
    "summaries that start with a year": [*CLEAN, ["2010-2013", 100, 0.85, 25], ["2014 average", 9, 9, 9]],
    "a footnote that starts with a year": [*CLEAN, ["2013 incomplete"], [], ["2014 RBC", 62.5]],
    "a pivot table": [["Row Labels", "Sum of Catch", "Average of CPUE", "Sum of Discards"], *BODY],
    "years across, under any label": list(zip(["Series", *HEADER[1:]], *BODY, strict=True)),
}


@pytest.mark.parametrize("case", READ)
def test_the_clean_answer(case):
    found = assessed(book(READ[case]), **REFERENCE)
    assert found["result"]["rbc"] == approx(62.5)
    assert not codes(found) & {"assumed-column", "assumed-units", "column-passed-over", "row-passed-over"}


@pytest.mark.parametrize(
    "more", [{"Sum": 7}, {"Catch": 7}, {"All": 7}, {"Records": 90}, {"X": ROW_NUMBERS}, {"Cwlth": 50}]
)
def test_a_state_sheet_adds_up_only_the_states(more):
    path = book({"Data": CLEAN, "State": table({"NSW": 3, "Vic": 4, **more})})
    assert assessed(path, **REFERENCE)["result"]["weighted_state"] == approx(7)


def test_a_total_that_is_run_into_another_word_is_not_added_to_its_part():
    path = book({"Data": CLEAN, "State": table({"NSW": 7, "TOTALCATCH": 7})})
    assert assessed(path, **REFERENCE)["result"]["weighted_state"] == approx(7)


@pytest.mark.parametrize("heading", ["N.S.W.", "N.T.", "NSW total", "All other States", "SA Upper Gulf"])
def test_a_state_sheet_leaves_out_no_state(heading):
    path = book({"Data": CLEAN, "State": table({heading: 3, "Vic": 4})})
    assert assessed(path, **REFERENCE)["result"]["weighted_state"] == approx(7)


REFUSED = {
    "effort on the CPUE sheet": ({"Catch": table({"Catch": 9}), "CPUE": table({"Effort": 9})}, "cpue_column"),
    "row numbers headed Index": (table({"Index": ROW_NUMBERS, "Catch": 100}), "cpue_column"),
    "recreational catch": (
        [["Year", "Recreational", "CPUE"], [None, "catch"], *NO_DISCARDS[1:]],
        "catch_column",
    ),
    "logged CPUE": (table({"Catch": 100, "CPUE (log)": 2}), "log scale"),
    "a total of zones": (
        table({"East": 60, "West": 40, "Total": 100, "Discards": 25, "CPUE": 1}),
        "Total removals",
    ),
    "a projected year": ([*CLEAN, ["2014 projected", 9, 9, 9]], "A16"),
    "part of a year": ([*CLEAN, ["2014 (to date)", 9, 9, 9]], "A16"),
    "a blank year beside a note": (
        [[*HEADER, "Notes"], *BODY, [None, 9, 9, 9, "trip limit introduced"]],
        "A16",
    ),
    "a mistyped last season": (last_year_as("2013-15"), "A15"),
    "kilograms in a title": ([["Catch (kg) and CPUE"], [], *CLEAN], "A1"),
    "thousands in a title": ([["Catch ('000 t)"], [], *CLEAN], "A1"),
    "a unit that changes": (
        [["Year", "Catch (t)", "CPUE"], *NO_DISCARDS[1:8], [None, "(kg)"], *NO_DISCARDS[8:]],
        "B9",
    ),
    "other years to the side": (
        [["Year", "Catch", None, "When", "CPUE"], *([year, 100, None, year - 2, 1.2] for year in YEARS)],
        "D1",
    ),
    "a period in two cells": ({"Data": CLEAN, "Settings": [["Catch years", 2000, 2004]]}, "C1"),
    "a setting among the notes": (
        {"Data": CLEAN, "Settings": [["discount", 0, None, "previous_tac", 9]]},
        "D1",
    ),
    "per cent of a weight": ({"Data": CLEAN, "Settings": [["research_allowance", "5%"]]}, "B1"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal(case):
    sheets, words = REFUSED[case]
    assert words in refusal(book(sheets), **REFERENCE)


WARNED = {
    "an unknown heading": (
        {"Catch": table({"Catch": 100}), "CPUE": table({"Optimum": CPUE})},
        "assumed-column",
    ),
    "the logbook's catch": ({"Data": table({"Taken": 100}), "CPUE": steady()}, "assumed-column"),
    "a Total catch": (table({"Total catch": 100, "Discards": 25, "CPUE": CPUE}), "assumed-column"),
    "a catch like kilograms": (steady(Catch=100_000), "assumed-units"),
    "kilograms in a footnote": ([*CLEAN, [], ["All weights are kg"]], "assumed-units"),
    "kilograms in a column of notes": (steady(Basis="kg"), "assumed-units"),
    "dollars among the States": ({"Data": CLEAN, "State": table({"NSW": 3, "Value": 9})}, "assumed-column"),
    "a spare sheet of discards": (
        {"Data": NO_DISCARDS, "Discard estimates": table({"t": 25})},
        "column-passed-over",
    ),
    "a Total that is not the States'": (
        {"Data": CLEAN, "State": table({"NSW": 3, "Vic": 4, "Total value": 28})},
        "column-passed-over",
    ),
    "discards like a rate": (steady(Discards=0.2), "assumed-units"),
    "abbreviated discards": (steady(Disc=25), "column-passed-over"),
    "the States by name": (steady(NSW=3, Vic=4), "column-passed-over"),
    "a newer sheet": ({"Data": CLEAN[:-1], "Data 2013": CLEAN}, "column-passed-over"),
    "a last row with a label": (last_year_as("Current"), "row-passed-over"),
    "a mistyped year after a gap": (last_year_as(2213, gap=1), "row-passed-over"),
    "one catch in kilograms": (steady(Catch={2002: 100_000, "else": 100}), "outlier"),
    "a slipped point in the last CPUE": (steady(CPUE={2013: 12, "else": 1.2}), "outlier"),
    "a total filled down too far": ([*steady(Total=100), [2014, None, None, 0]], "zero-catch"),
}


@pytest.mark.parametrize("case", WARNED)
def test_a_warning(case):
    sheets, code = WARNED[case]
    assert code in codes(assessed(book(sheets), **REFERENCE))


@pytest.mark.parametrize(
    "rows",
    [
        [["Setting", "Default", "Value"], ["discount", 0.15, 0.3]],
        [["Setting", "Unit", "Value"], ["discount", None, 0.3]],
        [["discount = 0.3"]],
    ],
)
def test_a_settings_value_is_found(rows):
    assert assessed(book({"Data": CLEAN, "Settings": rows}), **REFERENCE)["settings"]["discount"] == 0.3


def test_naming_one_zone_sets_the_zones_total_aside():
    rows = table({"East": 100, "West": 40, "Total": 140, "Discards": 25, "CPUE": CPUE})
    assert assessed(rows, catch_column="East")["result"]["rbc"] == approx(62.5)


def test_points_that_could_group_thousands_are_refused_where_the_sizes_say_so():
    rows = table({"Catch": ["1.400"] * 5 + [900] * 9, "CPUE": 12})
    path = write_text("stock.txt", "\n".join("\t".join(map(str, row)) for row in rows))
    assert "decimal_mark" in refusal(path, **REFERENCE)


def test_auto_reference_years_need_tonnes():
    assert "100 t" in refusal(steady(Catch=90_000), reference_years="auto", units="kg")
