"""The flag and the CV of the discards, wherever they stand."""

import openpyxl
import pytest
from pytest import approx

from tests.support import (
    REFERENCE,
    YEARS,
    assessed,
    codes,
    column,
    message,
    refusal,
    remedy,
    steady,
    table,
    write_book,
)

DISCARDS = {2012: 900, "else": 25}
"""Beside landings of 100 t. If 2012 is rejected, it is filled at the others' 25 t."""


def in_2012(then, otherwise):
    return {2012: then, "else": otherwise}


def with_sheet(columns, heading="Discards"):
    sheets = {"Data": steady(), "Discards": table({heading: DISCARDS} | columns)}
    return write_book("a.xlsx", **sheets, Settings=REFERENCE.items())


def of_2012(record, name="discards"):
    return column(record, name)[-2]


@pytest.mark.parametrize(
    ("heading", "no", "yes"),
    [
        ("Valid", "N", "Y"),
        ("Use?", False, True),
        ("Include", 0, 1),
        ("Use in assessment (Y/N)", "no", None),
        ("RAG accepted", "rejected", "OK"),
    ],
)
def test_a_flag_on_the_discards_sheet_needs_no_setting(heading, no, yes):
    record = assessed(with_sheet({heading: in_2012(no, yes)}, "Weight"))
    assert of_2012(record) == approx(25)
    assert codes(record) == {"discards-filled"}


@pytest.mark.parametrize(
    ("heading", "no", "yes"),
    [
        ("Valid", "N", "Y"),
        ("Good", 0, 1),
        ("Excluded", "Y", "N"),
        ("Valid", "N", None),
        ("Rejected", "Y", None),
    ],
)
def test_any_other_flag_is_told_with_the_setting_that_uses_it(heading, no, yes):
    rows = steady(**{"Discards": DISCARDS, heading: in_2012(no, yes)})
    record = assessed(rows)
    assert of_2012(record) == 900
    record = assessed(rows, **remedy(message(record, "column-passed-over")))
    assert of_2012(record) == approx(25)
    assert codes(record) == {"discards-filled"}


@pytest.mark.parametrize("columns", [{"Discards": 5, "Checked": "Y"}, {"Valid": in_2012("N", "Y")}])
def test_a_flag_that_could_reject_nothing_draws_nothing(columns):
    assert codes(assessed(steady(**columns))) == set()


def test_a_flag_that_says_neither_is_refused_at_its_cell():
    assert 'C14  "Valid" for 2012 is "N?"' in refusal(with_sheet({"Valid": in_2012("N?", "Y")}))


@pytest.mark.parametrize("rate", [1, "#DIV/0!", None])
def test_a_rejected_estimate_may_be_faulty_or_blank(rate):
    sheets = {"Data": steady(), "Discards": table({"Rate": in_2012(rate, 0.2), "Valid": in_2012("N", "Y")})}
    record = assessed(write_book("a.xlsx", **sheets), **REFERENCE)
    assert of_2012(record) == approx(25)
    assert "rejected for 2012" in message(record, "discards-filled")


def test_a_named_flag_must_exist():
    assert "Did you mean Valid?" in refusal(with_sheet({"Valid": "Y"}), discard_valid_column="Valed")


def test_our_own_headings_hold_in_another_table():
    data = steady(**{"Discards valid": in_2012("no", None), "Discard CV": 0.3})
    record = assessed(write_book("a.xlsx", Data=data, Discards=table({"Discards": DISCARDS})), **REFERENCE)
    assert (of_2012(record), column(record, "discard_cv")[0]) == approx((25, 0.3))


@pytest.mark.parametrize(("heading", "cv"), [("CV", 0.4), ("CV (%)", 40), ("CV of discard rate", "40%")])
def test_a_cv_on_the_discards_sheet_is_theirs(heading, cv):
    record = assessed(with_sheet({"Shots": 30, heading: cv}))
    assert of_2012(record, "discard_cv") == approx(0.4)
    assert "cpue_se" not in record["series"][0]


def test_a_bare_cv_between_discards_and_cpue_stays_the_cpue_s():
    record = assessed(steady(Discards=5, CV=0.3))
    assert record["diagnostics"]["interval"]["covers"] == "sampling error in CPUE only"
    assert '"CPUE CV" or "Discard CV"' in message(record, "assumed-column")
    assert codes(assessed(table({"Catch": 100, "Discards": 5, "CPUE": 1, "CV": 0.3}))) == set()


def test_a_faulty_cv_stops_the_advice_only_if_it_could_reject():
    path = with_sheet({"CV": in_2012("<0.1", 0.3)})
    record = assessed(path)
    assert "column-passed-over" not in codes(record) and "CV" in str(record["provenance"]["not_read"])
    assert "C14" in refusal(path, discard_max_cv=1)


def by_zone(east=(0.3, "Y"), west=(0.4, "Y")):
    """Each zone lands 50 t and discards 10 t. The arguments are their CVs and flags in 2012."""
    rows = [["Year", "Zone", "Catch", "Discards", "Discard CV", "Discards valid"]]
    for year in YEARS:
        notes = (east, west) if year == 2012 else ((0.3, "Y"), (0.4, "Y"))
        rows += [[year, zone, 50, 10, *note] for zone, note in zip(("East", "West"), notes, strict=True)]
    return write_book("a.xlsx", Catch=rows, CPUE=table({"CPUE": 1}), Settings=REFERENCE.items())


def test_the_zones_cvs_are_combined_as_independent():
    assert of_2012(assessed(by_zone()), "discard_cv") == approx(5 / 20)  # errors of 3 t and 4 t


@pytest.mark.parametrize(("west", "settings"), [((0.4, "N"), {}), ((1.2, "Y"), {"discard_max_cv": 1})])
def test_one_zones_rejection_is_the_year_s_but_not_another_zone_s(west, settings):
    path = by_zone(west=west)
    assert of_2012(assessed(path, **settings), "discards_filled")
    assert not of_2012(assessed(path, select="Zone: East", **settings), "discards_filled")


@pytest.mark.parametrize(
    "make", [lambda: with_sheet({"Use": in_2012(0, 1), "CV": 0.3}), lambda: by_zone(west=(1.2, "Y"))]
)
def test_rolling_forward_keeps_what_was_rejected(tier4, make):
    path, limit = make(), ["--set", "discard_max_cv=1"]
    tier4("new", "next.xlsx", "--from", path, *limit)
    before, after = (tier4("assess", file, "--json", *limit).json for file in (path, "next.xlsx"))
    assert of_2012(after, "discards_filled")
    assert after["diagnostics"]["interval"] == approx(before["diagnostics"]["interval"])
    again = tier4("assess", "next.xlsx", "--json", "--previous", path).json
    assert [
        cell for cell in again["diagnostics"]["revisions"]["cells"] if cell["series"] == "discard_cv"
    ] == []


def test_the_blank_workbook_has_both_columns(tier4):
    tier4("new", "blank.xlsx")
    headings = next(openpyxl.load_workbook("blank.xlsx")["Data"].values)
    assert headings[2:5] == ("Discards (t)", "Discard CV", "Discards valid")
