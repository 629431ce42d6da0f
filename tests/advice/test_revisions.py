"""Last year's assessment against this year's, and settings that do not do what was meant."""

import json

import pytest
from pytest import approx

from tests.support import assessed, codes, message, steady, stock_book, write_text


def since(tier4, last, *, status=0, command="assess"):
    write_text("last.json", json.dumps(last))
    return tier4(command, "now.xlsx", "--previous", "last.json", "--json", status=status)


def last_year(rows=None, **settings):
    return assessed((rows or steady())[:-1], **{"stock": "Ling"} | settings)


def test_each_figure_that_was_changed_added_or_removed_is_listed(tier4):
    last = last_year(steady(Biomass={2003: 900}), previous_tac=70)
    rows = steady(Catch={2001: 150, 2008: None, "else": 100}, TAC={2012: 80, 2013: 90})
    stock_book("now.xlsx", rows, stock="Ling", discount=0.1, previous_tac=90)
    revisions = since(tier4, last).json["diagnostics"]["revisions"]
    assert [tuple(cell.values()) for cell in revisions["cells"]] == [
        ("landings", 2001, 100, 150, 'now.xlsx, sheet "Data", B3'),
        ("landings", 2008, 100, None, None),
        ("tac", 2012, None, 80, 'now.xlsx, sheet "Data", D14'),
        ("biomass", 2003, 900, None, None),
    ]
    assert revisions["settings"] == [{"setting": "discount", "previous": 0.15, "now": 0.1}]
    assert revisions["file"] == "last.json"


def test_a_setting_that_last_year_did_not_have_is_not_a_change(tier4):
    last = last_year()
    del last["settings"]["discount"]
    stock_book("now.xlsx", stock="Ling")
    assert since(tier4, last).json["diagnostics"]["revisions"]["settings"] == []


def test_the_previous_rbc_and_its_year_come_from_the_stock_of_the_same_name(tier4):
    stock_book("now.xlsx", steady(0.5), stock="LING")
    batch = {"stocks": [last_year(stock="Dory"), last_year(steady(0.5)[:-1])]}
    record = since(tier4, batch).json
    assert record["diagnostics"]["change"] == approx(
        {"previous_rbc": 50, "data_revisions": 0, "new_data": -50}
    )
    assert codes(record) == {"below-limit"}


@pytest.mark.parametrize(("settings", "warns"), [({"stock": "Dory"}, True), ({}, False)])
def test_a_lone_result_is_taken_whatever_its_name(tier4, settings, warns):
    stock_book("now.xlsx", **settings)
    record = since(tier4, last_year()).json
    assert record["diagnostics"]["change"]["previous_rbc"] == approx(100)
    assert ('"Ling"' in message(record, "previous-other-stock")) == warns


def test_in_a_batch_a_stock_with_no_result_of_its_name_has_no_last_year(tier4):
    stock_book("now.xlsx", stock="Dory")
    (record,) = since(tier4, last_year(), command="batch").json["stocks"]
    assert record["diagnostics"]["revisions"] is None


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (lambda: {"stocks": [last_year(), last_year(stock="Hake")]}, "only Ling and Hake"),
        (lambda: last_year() | {"format": 2}, "later release"),
        (lambda: {"format": "2"}, "not the JSON"),
        (lambda: [1], "not the JSON"),
    ],
)
def test_results_that_cannot_be_used_are_refused(tier4, last, words):
    stock_book("now.xlsx", stock="Dory")
    said = since(tier4, last(), status=1).said
    assert "last.json" in said
    assert words in said


@pytest.mark.parametrize(("last_rbc", "warns"), [(201, False), (199, False), (201.1, True), (198.9, True)])
def test_previous_rbc_may_be_half_a_percent_from_last_years_result(tier4, last_rbc, warns):
    stock_book("now.xlsx", stock="Ling", previous_rbc=200)
    record = since(tier4, last_year() | {"result": {"rbc": last_rbc}}).json
    warning = message(record, "previous-rbc-differs")
    assert ("200.00 t" in warning and f"{last_rbc:.2f} t" in warning) == warns
    assert record["diagnostics"]["change"]["previous_rbc"] == 200


@pytest.mark.parametrize(
    ("in_file", "typed", "code", "words"),
    [
        ({"gain": 2}, {"phi1": 1}, "unused-setting", "gain or phi1"),
        ({}, {"linf": 50}, "unused-setting", "linf"),
        ({"linf": 50}, {}, None, ""),  # kept in the file for a simulation
        ({"catch_years": "2005"}, {"catch_target": 80}, "unused-setting", "catch_years was not used"),
        ({"catch_years": "2005"}, {}, None, ""),
        ({"previous_tac": 85}, {"through": 2012}, "previous-from-later-year", "file's previous_tac"),
        ({"previous_tac": 85}, {"through": 2013}, None, ""),
        ({}, {"previous_tac": 85, "through": 2012}, None, ""),
    ],
)
def test_a_setting_that_does_not_do_what_was_meant_is_named(in_file, typed, code, words):
    record = assessed(stock_book("a.xlsx", **in_file), **typed)
    assert codes(record) == ({code} if code else set())
    assert words in message(record, code)
