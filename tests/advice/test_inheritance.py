"""What --previous carries into this year's assessment, and what it must not."""

import json

import pytest
from pytest import approx

from tests.support import codes, message, stock_book, table, typed, write_book, write_text


def book(path, columns, last, lengths=None, **settings):
    sheets = {"Data": table(columns, range(2010, last + 1)), "Settings": settings.items()}
    return write_book(path, **sheets, **({"Lengths": lengths} if lengths else {}))


def saved(tier4, *arguments):
    return write_text("last.json", tier4(*arguments, "--json").out)


def since(tier4, path, previous, **settings):
    return tier4("assess", path, "--previous", previous, *typed(**settings), "--json").json


def collapse(scale=1, revised=None):
    """Its lowest index was 0.5, for a trigger of 0.7. It then falls to 0.2, for one of 0.28."""
    index = {2012: 0.5, 2023: 0.2, 2024: 0.35, "else": 1} | (revised or {})
    return {"CPUE": {year: scale * value for year, value in index.items()}, "Catch": 100}


@pytest.fixture
def last_year():
    return book("old/s.xlsx", collapse(), 2022, rule="ices-rb", previous_rbc=100)


@pytest.mark.parametrize("as_json", [True, False])
@pytest.mark.parametrize("revised", [None, {2015: 3}])
def test_the_trigger_does_not_fall_with_the_stock(tier4, last_year, as_json, revised):
    previous = saved(tier4, "assess", last_year) if as_json else last_year
    record = since(tier4, book("s.xlsx", collapse(revised=revised), 2024, rule="ices-rb"), previous)
    assert (record["result"]["index_trigger"], record["result"]["b"]) == approx((0.7, 0.5))
    assert record["result"]["rbc"] == approx(70 * 0.275 * 0.5 * 0.5)  # A r b m
    assert (record["warnings"], record["diagnostics"]["revisions"]["settings"]) == ([], [])


def test_the_report_names_what_was_kept(tier4, last_year):
    path = book("s.xlsx", collapse(), 2024, rule="ices-rb")
    assert "It gave index_trigger." in tier4("assess", path, "--previous", last_year).said


@pytest.mark.parametrize(
    ("scale", "stated", "trigger", "words"),
    [
        (1, {"index_trigger": 0.9}, 0.9, ""),
        (1.02, {}, 0.7, ""),
        (1.03, {}, 0.28 * 1.03, "index_trigger of 0.7 could not be kept"),
        (0.1, {}, 0.028, "CPUE is typically 0.1 times that of s.xlsx"),
        (10, {"index_trigger": 0.7}, 0.7, "index_trigger of 0.7 may no longer fit"),
        (10, {"index_trigger": 7}, 7, ""),
        (1, {"units": "kg"}, 0.28, "are in t, and not kg, so last year's index_trigger"),
    ],
)
def test_a_trigger_is_not_carried_to_another_scale(tier4, last_year, scale, stated, trigger, words):
    record = since(tier4, book("s.xlsx", collapse(scale), 2024, rule="ices-rb", **stated), last_year)
    assert record["result"]["index_trigger"] == approx(trigger)
    assert ("previous-not-carried" in codes(record)) == bool(words)
    assert words in message(record, "previous-not-carried")


def test_nor_to_an_index_of_other_years(tier4):
    old = book("old/s.xlsx", {"CPUE": 1}, 2016, rule="ices-rb", previous_rbc=100)
    new = book("s.xlsx", {"CPUE": dict.fromkeys(range(2020, 2025), 5)}, 2024, rule="ices-rb")
    assert "no year in common" in message(since(tier4, new, old), "previous-not-carried")


@pytest.mark.parametrize(("years", "rate"), [("2010-2011", 100), ("2011-2012", 240)])
def test_the_harvest_rate_is_kept_unless_its_years_are_changed(tier4, years, rate):
    old = book("old/s.xlsx", collapse(), 2022, rule="ices-chr", harvest_years="2010-2011")
    new = book("s.xlsx", collapse() | {"Catch": 160}, 2024, rule="ices-chr", harvest_years=years)
    result = since(tier4, new, old)["result"]
    assert (result["target_harvest_rate"], result["index_trigger"]) == approx((rate, 0.7))


@pytest.mark.parametrize(("scale", "first_capture"), [(1, 30), (10, 400)])
def test_the_length_at_first_capture_is_kept_in_the_same_units(tier4, scale, first_capture):
    counts = {20: (10, 0), 30: (100, 0), 40: (100, 900), 50: (10, 100)}
    then = [["Length", 2022], *([length, fish[0]] for length, fish in counts.items())]
    now = [["Length", 2022, 2024], *([scale * length, *fish] for length, fish in counts.items())]
    old = book("old/s.xlsx", collapse(), 2022, then, rule="ices-rfb", linf=60)
    record = since(tier4, book("s.xlsx", collapse(), 2024, now, rule="ices-rfb", linf=60 * scale), old)
    assert record["settings"]["first_capture_length"] == approx(first_capture)
    assert ("previous-not-carried" in codes(record)) == (scale != 1)


def test_an_rbc_in_other_units_is_not_carried(tier4):
    record = since(tier4, stock_book("s.xlsx", units="kg"), stock_book("old/s.xlsx"))
    assert record["settings"]["previous_rbc"] is None
    assert "are in t, and not kg" in message(record, "previous-not-carried")


def group(folder, last, **settings):
    """Shares of 300 t and 100 t. In 2024 CPUE falls from 1 to 0.2, a slope of -0.16."""
    for name, catch in (("a", 300), ("b", 100)):
        columns = {"CPUE": {2024: 0.2, "else": 1}, "Catch": catch}
        book(
            f"{folder}/{name}.xlsx",
            columns,
            last,
            rule="cpue-slope",
            quota_group="G",
            previous_tac=400,
            **settings,
        )
    return folder


LIMITED = typed(rbc_change=0.1, tac_from="rbc-limited")


@pytest.mark.parametrize("as_json", [True, False])
def test_last_years_group_is_assessed_as_a_group(tier4, as_json):
    previous = saved(tier4, "batch", group("old", 2023)) if as_json else group("old", 2023)
    batch = tier4("batch", group("new", 2024), "--previous", previous, *LIMITED, "--json").json
    assert [row["previous_rbc"] for row in batch["table"]] == approx([300, 100, 400])
    assert batch["quota_groups"][0]["tac"]["recommended"] == approx(0.9 * 400)
    assert batch["quota_groups"][0]["warnings"] == []


@pytest.mark.parametrize("source", ["release 1.0.0", "one stock", "a failed stock"])
def test_an_rbc_from_a_tac_that_was_not_split_is_not_carried(tier4, source):
    previous = group("old", 2023)
    if source == "release 1.0.0":
        results = tier4("batch", previous, "--json").json
        for stock in results["stocks"]:
            del stock["result"]["tac_share"]
            stock["result"]["rbc"] = 400
        previous = write_text("last.json", json.dumps(results))
    elif source == "one stock":
        previous = "old/a.xlsx"
    else:
        book("old/c.xlsx", {"CPUE": "x", "Catch": 5}, 2023, rule="cpue-slope", quota_group="G")
    batch = tier4("batch", group("new", 2024), "--previous", previous, *LIMITED, "--json").json
    assert batch["quota_groups"][0]["tac"]["recommended"] == approx(0.84 * 400)
    assert "was not split among its stocks" in message(batch["stocks"][0], "previous-not-carried")


@pytest.mark.parametrize(("each", "warns"), [(400, True), (300, False)])
def test_a_stated_previous_rbc_that_looks_like_the_whole_groups(tier4, each, warns):
    (whole,) = tier4("batch", group("new", 2024, previous_rbc=each), "--json").json["quota_groups"]
    assert ("previous-rbc-differs" in codes(whole)) == warns
