"""The account of rows. The data are made up, and CPUE stays at its target, so each RBC is the yearly removals."""

import random
import re
from collections import Counter

import openpyxl
import pytest
from pytest import approx

import tier4cli
from tests.inputs.test_fishery import CATCH, EXAMPLE, RBCS, STOCKS, fishery, named, rbcs
from tests.inputs.test_long_tables import book, long
from tests.support import (
    REFERENCE,
    YEARS,
    assessed,
    codes,
    column,
    message,
    rbc,
    refusal,
    remedy,
    steady,
    stock_book,
    table,
    write_book,
    write_csv,
)
from tier4cli.report.papers.summaries import reading_summary

ZONES = long(["Zone", "Catch"], ["East", 70], ["West", 30])


def changed(rows, start, *new):
    """The table, with any `new` rows in place of the one that starts so."""
    (index,) = (index for index, row in enumerate(rows) if row[: len(start)] == start)
    return [*rows[:index], *new, *rows[index + 1 :]]


def by_species(heading, **figures):
    return [
        ["Species", "Year", heading],
        *([name, year, figure] for name, figure in figures.items() for year in YEARS),
    ]


# The account


def test_each_tables_entries_add_up_to_its_rows(tier4):
    catch = [*CATCH, ["Dory", 30, 2003, 1], ["Dory", None, 2004, 2], ["Oreo", 10, 2004, 9]]
    files = tier4("check", fishery(Catch=changed(catch, ["Dory", 10, 2005])), "--json").json["files"]
    entries = [
        (row["fate"], row["rows"], row["detail"], row["code"])
        for row in files[1]["rows"]
        if row["sheet"] == "Catch"
    ]
    assert entries == [
        ("taken", 13, "Species: Dory; Zone: 10", None),
        ("another stock's", 29, "Species: Ling and Oreo; Zone: 40", None),
        ("left out", 1, "Zone: 30", None),
        ("left out, but may be this stock's", 1, "no Zone", "row-passed-over"),
    ]


def test_every_stock_of_the_example_accounts_for_every_row(tier4):
    sheets = openpyxl.load_workbook(EXAMPLE, read_only=True)
    lengths = {sheet.title: len(list(sheet.values)) - 1 for sheet in sheets}
    sheets.close()
    for file in tier4("check", EXAMPLE, "--json").json["files"]:
        counts = Counter()
        for entry in file["rows"]:
            counts[entry["sheet"]] += entry["rows"]
        assert {"Catch", "CPUE"} <= counts.keys() and counts.items() <= lengths.items()
        assert not any(entry["code"] for entry in file["rows"])


def test_the_detail_of_check_shows_totals_and_states():
    path = book(long(["Jurisdiction", "Catch"], ["Commonwealth", 80], ["NSW", 20], ["Total", 100]))
    blocks = reading_summary(tier4cli.read_stock(path))
    (account,) = (block for block in blocks if "each row" in getattr(block, "caption", ""))
    assert list(account.rows) == [
        ("Catch!A1", "14", "Taken"),
        ("Catch!A1", "14", "A total of other rows"),
        ("Catch!A1", "14", "Taken as State catch: NSW"),
        ("CPUE!A1", "14", "Taken"),
    ]


# Too little catch

GAPS = {
    "an empty cell": (
        changed(ZONES, [2003, "West"], [2003, "West", None]),
        'Zone "West" in 2003 (first at C9)',
    ),
    "in the first year": (changed(ZONES, [2000, "West"], [2000, "West", None]), "2000 (first at C3)"),
    "an absent row": (changed(ZONES, [2003, "West"]), 'Zone "West" in 2003'),
    "two in a row": (changed(changed(ZONES, [2003, "West"]), [2004, "West"]), 'Zone "West" in 2003-2004'),
    "a quarter": (
        changed(long(["Quarter", "Catch"], *([part, 25] for part in (1, 2, 3, 4))), [2003, 2]),
        'Quarter "2"',
    ),
    "one gear of one zone": (
        changed(
            long(["Zone", "Gear", "Catch"], [1, "Net", 30], [1, "Pot", 30], [2, "Net", 20], [2, "Pot", 20]),
            [2003, 2, "Pot"],
        ),
        'Zone "2", Gear "Pot" in 2003',
    ),
    "a zone of many small rows": (
        [
            row
            for row in long(
                ["Zone", "Month", "Catch"], *([zone, month, 4] for zone in (1, 2) for month in range(1, 13))
            )
            if row[:2] != [2003, 2]
        ],
        'no catch for Zone "2" in 2003.',
    ),
    "a column for each zone": (
        table({"East": 70, "West": {2003: None, "else": 30}}),
        'column "West" in 2003 (first at C5)',
    ),
}


@pytest.mark.parametrize(("rows", "words"), GAPS.values(), ids=GAPS)
def test_a_part_of_the_catch_with_no_figure(rows, words):
    assert words in message(assessed(book(rows)), "blank-catch-part")


NO_GAPS = {
    "a zero": changed(ZONES, [2003, "West"], [2003, "West", 0]),
    "a small zone": changed(long(["Zone", "Catch"], ["East", 95], ["West", 5]), [2003, "West"]),
    "a zone that starts late": changed(ZONES, [2000, "West"]),
    "another name for a year": changed(ZONES, [2003, "West"], [2003, "Western", 30]),
    "only a total for a year": changed(changed(ZONES, [2003, "West"]), [2003, "East"], [2003, "All", 100]),
    "a row that never has a catch": long(["Zone", "Catch"], ["East", 70], ["West", 30], ["North", None]),
}


@pytest.mark.parametrize("rows", NO_GAPS.values(), ids=NO_GAPS)
def test_what_is_no_gap(rows):
    assert not codes(assessed(book(rows)))


def test_a_gap_after_the_last_year_assessed_is_none():
    assert not codes(assessed(book(changed(ZONES, [2013, "West"], [2013, "West", None])), through=2012))


# Discards

DISCARDS = long(["Zone", "Discards"], ["East", 15], ["West", 10])


@pytest.mark.parametrize("year", [2000, 2007, 2013])
@pytest.mark.parametrize("is_absent", [False, True])
def test_a_year_that_lacks_one_zones_discards_is_filled(year, is_absent):
    discards = changed(DISCARDS, [year, "West"], *([] if is_absent else [[year, "West", None]]))
    record = assessed(book(ZONES, Discards=discards))
    # Every other year discards 20% of its removals, which beside 100 t landed is 25 t.
    assert column(record, "discards") == approx([25] * 14)
    assert f'Zone "West" in {year}' in message(record, "discards-filled")


def test_an_incomplete_year_keeps_at_least_what_is_recorded(tier4):
    discards = changed(changed(DISCARDS, [2013, "West"]), [2013, "East"], [2013, "East", 80])
    path = book(ZONES, Discards=changed(discards, [2012, "West"]))
    record = assessed(path)
    assert column(record, "discards")[-3:] == approx([25, 25, 80])
    (said,) = (warning["message"] for warning in record["warnings"] if warning["code"] == "discards-filled")
    assert "incomplete for 2012-2013" in said and "In 2013 the part" in said and 'Zone "West"' in said
    assert re.search(r"80(\.0+)? t in 2013", tier4("new", "next.xlsx", "--from", path).said)


def test_an_incomplete_year_that_a_total_settles_is_still_told():
    rows = long(["Zone", "Landings", "Discards", "Total"], ["East", 70, 15, 85], ["West", 30, 10, 40])
    record = assessed(book(changed(rows, [2013, "West"], [2013, "West", 30, None, 40])))
    assert column(record, "discards")[-1] == 25
    assert 'Zone "West" in 2013' in message(record, "discards-filled")


@pytest.mark.parametrize(("year", "expected"), [(2012, {"blank-catch-part"}), (2005, set())])
def test_a_small_part_of_the_discards_is_missed_only_from_the_deduction(year, expected):
    discards = changed(long(["Zone", "Discards"], ["East", 20], ["West", 0.1]), [year, "West"])
    record = assessed(book(ZONES, Discards=discards))
    assert (column(record, "discards")[year - 2000], codes(record)) == (20, expected)


def test_a_zone_that_caught_nothing_discarded_nothing():
    record = assessed(book(changed(ZONES, [2000, "West"]), Discards=changed(DISCARDS, [2000, "West"])))
    assert (column(record, "discards")[0], codes(record)) == (15, set())


def test_a_trifle_of_discards_in_one_year_spoils_no_other():
    catch = long(["Zone", "Catch"], ["East", 70], ["West", 29], ["North", 1])
    assert not codes(assessed(book(catch, Discards=[*DISCARDS, [2005, "North", 0.1]])))


def test_discards_are_kept_if_no_year_has_them_all():
    catch = long(["Zone", "Catch"], ["East", 70], ["West", 20], ["North", 10])
    discards = long(["Zone", "Discards"], ["East", 15], ["West", 10], ["North", 5])
    discards = [
        row for row in discards if row[0] == "Year" or row[1] != ("East", "West", "North")[row[0] % 3]
    ]
    record = assessed(book(catch, Discards=discards))
    assert (column(record, "discards")[:3], codes(record)) == ([25, 15, 20], {"blank-catch-part"})


# State catch

STATES = long(["Jurisdiction", "Catch"], ["NSW", 15], ["Vic", 5])
STATE_GAPS = {
    "a blank": (table({"State": {2012: None, "else": 20}}), "2012 (first at B14)"),
    "an absent year": (changed(table({"State": 20}), [2010]), "no State catch for 2010"),
    "one State's row": (changed(STATES, [2011, "Vic"]), '"Vic" in 2011'),
    "one State's last year": (changed(STATES, [2013, "Vic"]), '"Vic" in 2013'),
    "one State's column": (table({"NSW": 15, "Vic": {2012: None, "else": 5}}), '"Vic" in 2012'),
}


@pytest.mark.parametrize(("states", "words"), STATE_GAPS.values(), ids=STATE_GAPS)
def test_a_gap_in_the_state_catch_that_is_projected(states, words):
    record = assessed(book(table({"Catch": 100}), State=states), catch_includes_state="yes")
    assert words in message(record, "blank-catch-part")


def test_a_small_state_can_move_a_small_tac():
    states = changed(long(["Jurisdiction", "Catch"], ["NSW", 15], ["Tas", 0.1]), [2012, "Tas"])
    record = assessed(book(table({"Catch": 100}), State=states), catch_includes_state="yes")
    assert '"Tas" in 2012' in message(record, "blank-catch-part")


def test_a_small_states_row_among_the_catch():
    catch = changed(long(["Jurisdiction", "Catch"], ["Commonwealth", 95], ["NSW", 5]), [2012, "NSW"])
    assert "2012" in message(assessed(book(catch)), "blank-catch-part")


@pytest.mark.parametrize(("includes_state", "warned"), [("yes", set()), ("no", {"blank-catch-part"})])
def test_an_earlier_gap_matters_only_if_state_catch_is_added(includes_state, warned):
    assert (
        codes(assessed(steady(State={2003: None, "else": 20}), catch_includes_state=includes_state)) == warned
    )


@pytest.mark.parametrize("heading", ["Region", "Zone", "Area", "Port"])
def test_a_place_with_a_states_name(heading):
    record = assessed(book(long([heading, "Catch"], ["NSW", 20], ["Offshore", 80])))
    assert record["result"]["weighted_state"] == approx(20)
    assert f'{heading} is "NSW"' in message(record, "assumed-column")
    assert not codes(assessed(book(long([heading, "Catch"], ["NSW waters", 20], ["Offshore", 80]))))


# Too much


def test_a_total_that_is_misspelt_in_one_year():
    rows = changed(
        long(["Zone", "Catch"], ["East", 70], ["West", 30], ["Total", 100]),
        [2003, "Total"],
        [2003, "Totl", 100],
    )
    assert '"Totl" in 2003 alone (B13)' in message(assessed(book(rows)), "counted-twice")


def test_the_commonwealth_misspelt_among_the_states():
    states = long(["Jurisdiction", "Catch"], ["Commonwealth", 80], ["NSW", 20])
    states = changed(states, [2013, "Commonwealth"], [2013, "Comonwealth", 80])
    assert '"Comonwealth"' in message(assessed(book(table({"Catch": 100}), State=states)), "counted-twice")


@pytest.mark.parametrize(
    ("groups", "is_warned"), [((None, None), True), (("A", "B"), True), (("A", "a"), False)]
)
def test_one_tac_for_two_stocks(tier4, groups, is_warned):
    stocks = [STOCKS[0][:3], *([*row[:2], group] for row, group in zip(STOCKS[1:3], groups, strict=True))]
    batch = tier4("batch", fishery(Stocks=stocks, TAC=by_species("TAC", Dory=90, Ling=40)), "--json").json
    assert ("quota_group" in message(named(batch, "East"), "counted-twice")) == is_warned


@pytest.mark.parametrize(
    ("east", "west", "is_warned"),
    [("Zone: 10, 40", "Zone: 40", True), ("Catch!Zone: 10", "Catch!Zone: 40", False)],
)
def test_stocks_whose_zones_overlap(tier4, east, west, is_warned):
    stocks = [["Stock", "Select"], ["East", f"Species: Dory; {east}"], ["West", f"Species: Dory; {west}"]]
    said = message(named(tier4("batch", fishery(Stocks=stocks), "--json").json, "East"), "counted-twice")
    assert ("Zone: 40. So was that of West" in said) == is_warned == bool(said)


# Labels


@pytest.mark.parametrize("sheet", ["State", "TAC", "Discards"])
@pytest.mark.parametrize("label", ["Rockling, Pink", "37228002"])
def test_a_stock_with_no_rows_beside_a_label_that_the_catch_lacks(tier4, sheet, label):
    path = fishery(**{sheet: by_species(sheet, **{label: 5, "East": 5})})
    assert label in message(named(tier4("batch", path, "--json").json, "Ling"), "row-passed-over")


def test_two_tables_with_one_misspelling_do_not_bear_each_other_out(tier4):
    path = fishery(**{sheet: by_species(sheet, Kingklip=5, East=5) for sheet in ("State", "TAC")})
    assert "Kingklip" in message(named(tier4("batch", path, "--json").json, "Ling"), "row-passed-over")


def test_a_stock_that_merely_has_no_state_catch(tier4):
    catch = [*CATCH, *(["Oreo", 10, year, 9] for year in YEARS)]
    path = fishery(Catch=catch, State=by_species("State", Oreo=5, East=5))
    assert not codes(named(tier4("batch", path, "--json").json, "Ling"))


@pytest.mark.parametrize(("size", "is_warned"), [(45, True), (0.2, False)])
def test_a_species_that_is_renamed_is_known_by_its_years_and_size(tier4, size, is_warned):
    catch = [["Kingklip", *row[1:3], size] if row[0] == "Ling" and row[2] < 2002 else row for row in CATCH]
    said = message(named(tier4("batch", fishery(Catch=catch), "--json").json, "Ling"), "row-passed-over")
    assert ("Kingklip" in said) == is_warned


def test_a_stock_whose_name_sounds_like_a_total(tier4):
    cpue = [
        ["Stock", "Year", "CPUE"],
        *([name, year, 1.2] for name in ("Combined zones", "East", "West") for year in YEARS),
    ]
    stocks = [*STOCKS[:3], ["Combined zones", "Species: Ling"], ["Total", None, None, 90]]
    batch = tier4("batch", fishery(Stocks=stocks, CPUE=cpue), "--json").json
    assert rbcs(batch) == {"West": 30, "East": 70, "Combined zones": 50}


def test_a_line_break_in_a_name_or_a_select_is_a_space(tier4):
    stocks = [
        *STOCKS[:2],
        ["East", "Species:\nDory;\nZone: 10,\n10", "Dory"],
        ["Pink\nLing", "Species: Ling"],
    ]
    cpue = [
        ["Stock", "Year", "CPUE"],
        *([name, year, 1.2] for name in ("Pink Ling", "East", "West") for year in YEARS),
    ]
    batch = tier4("batch", fishery(Stocks=stocks, CPUE=cpue), "--json").json
    assert rbcs(batch) == {"West": RBCS["West"], "East": RBCS["East"], "Pink Ling": RBCS["Ling"]}


# Refusals


@pytest.mark.parametrize("heading", ["Fleet", "Source"])
def test_a_refusal_lists_the_choices_with_their_years(heading):
    cpue = [["Year", heading, "CPUE"], *([year, "Dummy", 1] for year in YEARS)]
    cpue += [[year, "Trawl", 1 + year % 7 / 10] for year in YEARS[2:]]
    refused = refusal(book(table({"Catch": 100}), cpue))
    assert "Dummy (2000-2013) and Trawl (2002-2013)" in refused
    assert remedy(refused) == {"select": f"{heading}: Trawl"}


def test_a_year_given_many_times_is_one_problem():
    with pytest.raises(tier4cli.InputError) as caught:
        assessed([*steady(), *[[2003, 100, 1.2]] * 5000])
    assert [problem.message for problem in caught.value.problems] == [
        "2003 appears 5,001 times (also A5). Keep one row a year."
    ]


# Catch and effort


def test_the_refusal_offers_catch_over_effort():
    rows = table({"Landings (t)": 100, "Effort (hrs/day)": [50] * 10 + [80] * 4})
    offered = remedy(refusal(rows))
    assert offered == {"cpue_column": "Landings (t) / Effort (hrs/day)"}
    record = assessed(rows, **offered)
    # CPUE falls from 2 to 1.25, and its limit is 2 x 20 / 48.
    assert rbc(record) == approx(100 * (1.25 - 5 / 6) / (2 - 5 / 6))
    assert not codes(record)


def test_catch_and_effort_are_summed_over_the_rows_that_have_both():
    rows = long(
        ["Zone", "Catch", "Hours"], ["East", 60, 10], ["West", 30, 20], ["North", 10, None], ["All", 100, 30]
    )
    record = assessed(rows, cpue_column="Catch / Hours")
    assert (rbc(record), record["result"]["cpue_target"]) == approx((100, 90 / 30))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (table({"Catch": 100, "Effort": {2003: 0, "else": 5}}), "C5  2003 has a catch, but its effort is 0"),
        (
            long(["Zone", "Unit", "Catch", "Effort"], [1, "t", 9, 5], [2, "kg", 900, 5]),
            "Give every row in one unit",
        ),
    ],
)
def test_a_ratio_that_cannot_be_made(rows, words):
    assert words in refusal(rows, cpue_column="Catch / Effort")


def test_the_report_calls_that_cpue_unstandardised(tier4, tmp_path):
    path = write_csv("stock.csv", table({"Catch": 100, "Effort": 50}))
    tier4("assess", path, "--reference-years", "2000-2004", "--set", "cpue_column=Catch / Effort")
    (report,) = tmp_path.rglob("*.html")
    assert "CPUE is unstandardised" in report.read_text("utf-8")


@pytest.mark.parametrize(
    "heading", ["sigma_catch", "Landings s.d.", "Catch SD", "Catch error", "Discards SD", "Landings std dev"]
)
def test_the_error_of_a_series_is_no_part_of_it(heading):
    assert not codes(assessed(steady(**{heading: 0.05})))


EFFORTS = long(["Zone", "Catch", "Effort"], ["East", 70, 10], ["West", 30, 40])


def test_a_catch_with_no_effort_is_told():
    rows = changed(EFFORTS, [2013, "West"], [2013, "West", 30, None])
    said = message(assessed(rows, cpue_column="Catch / Effort"), "blank-catch-part")
    assert 'Zone "West" in 2013 (first at D29)' in said
    idle = changed(EFFORTS, [2013, "West"], [2013, "West", 0, None])
    assert "blank-catch-part" not in codes(assessed(idle, cpue_column="Catch / Effort"))


def test_next_years_cpue_is_still_catch_over_effort(tier4):
    path = stock_book("last.xlsx", table({"Catch": 100, "Effort": 50}), cpue_column="Catch / Effort")
    assert "unstandardised" not in tier4("new", "next.xlsx", "--from", path).said
    workbook = openpyxl.load_workbook("next.xlsx")
    headings = [cell.value for cell in workbook["Data"][1]]
    for heading, figure in (("Landings (t)", 100), ("Effort", 25)):
        workbook["Data"].cell(16, headings.index(heading) + 1, figure)
    workbook.save("next.xlsx")
    assert column(assessed("next.xlsx"), "cpue")[-2:] == [2, 4]


def test_a_ratio_that_one_row_a_year_cannot_give_is_carried_as_figures(tier4):
    path = stock_book("last.xlsx", EFFORTS, cpue_column="Catch / Effort")
    assert "work out the new year's" in tier4("new", "next.xlsx", "--from", path).said
    assert column(assessed("next.xlsx"), "cpue") == [2] * 14


# Margins


@pytest.mark.parametrize("margin", ["All", "Grand Total", "All gears"])
def test_a_pivot_tables_margin_is_not_added_to_its_parts(margin):
    assert rbc(assessed(table({"Trawl": 70, "Hook": 30, margin: 100, "CPUE": 1}))) == approx(100)


@pytest.mark.parametrize(
    "columns",
    [{"East": 70, "West": 30, "All": 100}, {"All": 100, "East": 70, "West": 30}],
    ids=["last", "first"],
)
def test_a_refusal_never_offers_a_margin_with_its_parts(columns):
    path = write_book("a.xlsx", Catch=table(columns), CPUE=table({"CPUE": 1}))
    assert rbc(assessed(path, **REFERENCE, **remedy(refusal(path, **REFERENCE)))) == approx(100)


def test_a_margin_with_more_than_the_parts_shown_is_offered_alone():
    record = assessed(table({"Trawl": 70, "Hook": 30, "All": 120, "CPUE": 1}))
    assert remedy(message(record, "column-passed-over")) == {"catch_column": "All"}


def test_a_round_last_row_with_no_year_is_not_taken_for_the_mean():
    rows = table({"Catch": 100, "CPUE": [1] * 10 + [0.5] * 4})
    assert "The year is blank" in refusal([*rows, [None, 100, 1]])


def test_one_exact_mean_vouches_for_the_round_ones_beside_it():
    rows = table({"Catch": {2013: 240, "else": 100}, "CPUE": 1})
    assert rbc(assessed([*rows, [None, 110, 1]])) == approx(100)


# Lengths


def length_warnings(rows):
    stock = tier4cli.read_stock(
        write_csv("stock.csv", steady()), lengths=write_csv("lengths.csv", rows), settings=REFERENCE
    )
    return message(
        {"warnings": [warning._asdict() for warning in stock.warnings_about(("lengths",))]}, "counted-twice"
    )


def fish(year, count, seed=1):
    chance = random.Random(seed)
    return [[year, round(chance.gauss(40, 6))] for _ in range(count)]


COUNTS = [[year, length, 3 + length % 4] for year in (2012, 2013) for length in range(30, 36)]
LENGTHS = {
    "counts": (["Count"], COUNTS + COUNTS[6:], "2013"),
    "counts, sorted afterwards": (["Count"], sorted(COUNTS * 2), "2012-2013"),
    "fish": ([], fish(2012, 60) + fish(2013, 60) * 2, "2013"),
    "some of the fish": ([], fish(2013, 200) + fish(2013, 200)[50:90], "2013"),
    "two trips' counts": (
        ["Count"],
        COUNTS + [[year, length, 9 - length % 3] for year, length, _ in COUNTS],
        None,
    ),
    "many fish": ([], fish(2013, 20_000), None),
    "two samples in order of size": ([], sorted(fish(2013, 3000)) + sorted(fish(2013, 3000, seed=2)), None),
}


@pytest.mark.parametrize(("more", "rows", "years"), LENGTHS.values(), ids=LENGTHS)
def test_lengths_pasted_twice(more, rows, years):
    said = length_warnings([["Year", "Length", *more], *rows])
    assert f"lengths of {years} have" in said if years else not said
