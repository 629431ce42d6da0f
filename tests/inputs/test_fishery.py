"""Many stocks in one workbook, or in a few files. CPUE stays at its target, so each RBC is the yearly removals."""

import openpyxl
import pytest
from pytest import approx

from tests.support import REFERENCE, SAMPLES, YEARS, codes, message, rbc, steady, table, write_book, write_csv

EXAMPLE = SAMPLES / "fishery" / "made_up_fishery.xlsx"
CATCH = [
    ["Species", "Zone", "Year", "Catch"],
    *(
        [*part, year, catch]
        for *part, catch in [("Ling", 10, 50), ("Dory", 10, 70), ("Dory", 40, 30)]
        for year in YEARS
    ),
]
CPUE = [
    ["Stock", "Year", "CPUE"],
    *([stock, year, 1.2] for stock in ("Ling", "East", "West") for year in YEARS),
]
STOCKS = [
    ["Stock", "Select", "Quota group", "Previous TAC"],
    ["West", "Species: Dory; Zone: 40", "Dory", 90],
    ["East", "Species: Dory; Zone: 10", "Dory", None],
    ["Ling", None, None, None],
]
RBCS = {"West": 30, "East": 70, "Ling": 50}


def fishery(name="fishery.xlsx", **sheets):
    given = {"Stocks": STOCKS, "Catch": CATCH, "CPUE": CPUE, "Settings": REFERENCE.items()} | sheets
    return write_book(name, **{sheet: rows for sheet, rows in given.items() if rows})


def rbcs(batch):
    return {stock["stock"]: approx(rbc(stock)) for stock in batch["stocks"]}


def named(batch, name):
    return next(stock for stock in batch["stocks"] if stock["stock"] == name)


def test_the_listed_stocks_are_assessed_in_order(tier4):
    batch = tier4("batch", fishery(), "--json").json
    assert list(rbcs(batch).items()) == list(RBCS.items())
    assert batch["quota_groups"][0]["tac"]["calculated"] == approx(100 * 0.85)
    assert not any(codes(stock) for stock in batch["stocks"])


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["#1 Ling"], {"#1 Ling": 40}),
        (["#2 Ling", "Stock: 37228002"], {"#2 Ling": 60}),
        (["# #1 Ling"], {}),
        (["#37228002", None, 0.1], {}),
        (["#3 is for next year"], {}),
    ],
)
def test_a_hash_leaves_a_row_out_unless_it_is_part_of_the_name(tier4, row, expected):
    catches = {"Dory": 100, "#1 Ling": 40, "37228002": 60}
    data = [[name, *year] for name, catch in catches.items() for year in steady(Catch=catch)[1:]]
    path = write_book(
        "fishery.xlsx",
        Stocks=[["Stock", "Select", "Discount"], ["Dory"], row],
        Data=[["Stock", *steady()[0]], *data],
        Settings=REFERENCE.items(),
    )
    assert rbcs(tier4("batch", path, "--json").json) == {"Dory": 100, **expected}


def test_the_same_in_files(tier4):
    files = {"--stocks": STOCKS, "--catch": CATCH, "--cpue": CPUE}
    options = [
        word for option, rows in files.items() for word in (option, write_csv(f"{option[2:]}.csv", rows))
    ]
    options += ["--reference-years", "2000-2004", "--json"]
    assert rbcs(tier4("export", "--to", "rbc.csv", *options).json) == RBCS
    assert [file["stock"] for file in tier4("check", *options).json["files"]] == list(RBCS)
    assert rbc(tier4("assess", *options, "--set", "stock=east").json) == approx(70)


def test_a_row_outranks_the_settings_sheet_and_the_command_line_both(tier4):
    path = fishery(
        Stocks=[["Stock", "Discount"], ["Ling", 0.5]], Settings=[*REFERENCE.items(), ("discount", 0.2)]
    )
    assert tier4("assess", path, "--json").json["tac"]["calculated"] == approx(25)
    assert tier4("assess", path, "--json", "--set", "discount=0.1").json["tac"]["calculated"] == approx(45)


def test_with_no_list_each_species_is_a_stock(tier4):
    cpue = [
        ["Species", "Year", "CPUE"],
        *([species, year, 1.2] for species in ("DORY", "ling") for year in YEARS),
    ]
    path = fishery(Stocks=None, CPUE=cpue)
    assert list(rbcs(tier4("batch", path, "--json").json).items()) == [("Ling", 50), ("Dory", 100)]
    assert "They are Ling and Dory" in tier4("assess", path, status=1).said
    assert "Did you mean Ling?" in tier4("assess", path, "--set", "stock=Lign", status=1).said


def test_a_tab_for_each_species(tier4):
    stocks = [["Stock", "Data sheet"], ["Ling", "LIG"], ["Dory", "DOM"]]
    batch = tier4(
        "batch", fishery(Stocks=stocks, Catch=None, CPUE=None, DOM=steady(Discards=5), LIG=steady()), "--json"
    ).json
    assert rbcs(batch) == {"Ling": 100, "Dory": 105}
    assert not codes(named(batch, "Ling"))


def test_a_column_for_each_species(tier4):
    stocks = [["Stock", "Catch column", "CPUE column"], ["Ling"] * 3, ["Dory"] * 3]
    path = fishery(
        Stocks=stocks,
        Catch=table({"Ling": 50, "Dory": 70, "Total": 120}),
        CPUE=table({"Ling": 1.2, "Dory": 3}),
    )
    assert rbcs(tier4("batch", path, "--json", "--strict").json) == {"Ling": 50, "Dory": 70}


def test_one_species_discards_are_not_given_to_the_others(tier4):
    discards = [["Species", "Year", "Discards"], *(["Ling", year, 5] for year in YEARS)]
    assert rbcs(tier4("batch", fishery(Discards=discards), "--json").json) == RBCS | {"Ling": 55}


@pytest.mark.parametrize("label", ["Lingg", "37228002"])
def test_rows_under_another_spelling_or_code_are_reported(tier4, label):
    discards = [
        ["Species", "Year", "Discards"],
        *([name, year, 5] for name in (label, "37264003") for year in YEARS),
    ]
    assert label in message(
        named(tier4("batch", fishery(Discards=discards), "--json").json, "Ling"), "row-passed-over"
    )


def test_a_table_that_names_no_stock_is_reported(tier4):
    batch = tier4("batch", fishery(Discards=table({"Discards": 5})), "--json").json
    assert all("every stock is given it" in message(stock, "assumed-column") for stock in batch["stocks"])


FAULTS = {
    "a cell": ({"Catch": [*CATCH[:3], ["Ling", 10, 2002, "<5"], *CATCH[4:]]}, "D4"),
    "no rows": ({"CPUE": [row for row in CPUE if row[0] != "Ling"]}, 'No row has Stock "Ling"'),
    "a setting": ({"Stocks": [*STOCKS[:3], ["Ling", None, None, "lots"]]}, 'previous_tac is "lots"'),
    "select": ({"Stocks": [*STOCKS[:3], ["Ling", "Zone: 99", None, None]]}, "no row does"),
}


@pytest.mark.parametrize(("sheets", "words"), FAULTS.values(), ids=FAULTS)
def test_one_stocks_fault_stops_no_other(tier4, sheets, words):
    batch = tier4("batch", fishery(**sheets), "--json", status=1).json
    assert rbcs(batch) == {"West": 30, "East": 70}
    assert batch["quota_groups"][0]["tac"]
    assert "unread-files" not in codes(batch["quota_groups"][0])
    assert batch["failed"][0]["stock"] == "Ling"
    assert words in batch["failed"][0]["message"]


def test_a_members_fault_stops_its_groups_tac(tier4):
    path = fishery(CPUE=[row for row in CPUE if row[0] != "East"])
    group = tier4("batch", path, "--json", status=1).json["quota_groups"][0]
    assert group["tac"] is None
    assert "East" in group["reason"]


def test_a_fault_that_stops_every_stock_is_told_once(tier4):
    rows = [
        ["Species", "Year", "Catch (boxes)", "CPUE"],
        *([f"Fish {at}", year, 9, 1] for at in range(40) for year in YEARS),
    ]
    assert (
        len(tier4("export", write_csv("all.csv", rows), "--to", "rbc.csv", status=1).err.splitlines()) <= 20
    )


def test_a_mistyped_heading_in_the_list_is_refused(tier4):
    assert (
        "Did you mean discount?"
        in tier4("batch", fishery(Stocks=[["Stock", "Discuont"], ["Ling", 0]]), status=1).said
    )


def test_a_stocks_sheet_of_notes_does_not_make_a_fishery(tier4):
    path = write_book(
        "ling.xlsx",
        Data=steady(),
        Stocks=[["Stock", "Habitat"], ["Ling", "Slope"]],
        Settings=REFERENCE.items(),
    )
    assert rbcs(tier4("batch", path, "--json").json) == {"ling": 100}


def test_next_year_and_previous(tier4):
    tier4("new", "next.xlsx", "--from", fishery())
    book = openpyxl.load_workbook("next.xlsx")
    for stock, year, landings, cpue, *_ in book["Data"].iter_rows(min_row=2):
        if (stock.value, year.value) == ("Ling", 2000):
            landings.value = 100
        elif year.value == 2014:
            landings.value, cpue.value = RBCS[stock.value], 1.2
    book.save("next.xlsx")
    outcome = tier4("batch", "next.xlsx", "--previous", "fishery.xlsx", "--json")
    assert rbcs(outcome.json) == RBCS | {"Ling": (100 + 4 * 50) / 5}
    assert {stock["stock"]: stock["settings"]["previous_rbc"] for stock in outcome.json["stocks"]} == approx(
        RBCS
    )
    assert (
        "Landings" in tier4("assess", "next.xlsx", "--set", "stock=Ling", "--previous", "fishery.xlsx").said
    )


def test_previous_gives_each_stock_its_own_rbc(tier4):
    batch = tier4("batch", fishery(), "--previous", fishery("last.xlsx"), "--json").json
    assert {stock["stock"]: stock["settings"]["previous_rbc"] for stock in batch["stocks"]} == approx(RBCS)


def test_the_example_against_its_own_cells(tier4):
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in openpyxl.load_workbook(EXAMPLE)}
    landed = sum(
        kg
        for name, year, zone, _, kg, _ in sheets["Catch"]
        if (name, year) == ("Amber Dory", 2010) and zone <= 20
    )
    state = sum(
        tonnes for name, year, _, tonnes in sheets["State"] if (name, year) == ("Amber Dory East", 2010)
    )
    batch = tier4("batch", EXAMPLE.parent, "--json").json
    assert len(batch["stocks"]) == 12
    assert batch["stocks"][0]["series"][5]["landings"] == approx(landed / 1000 + state)
    assert batch["quota_groups"][0]["stocks"] == ["Amber Dory East", "Amber Dory West"]


def test_a_species_discards_that_go_to_both_its_stocks_are_reported(tier4):
    discards = [
        ["Species", "Year", "Discards"],
        *([name, year, 5] for name in ("Ling", "Dory") for year in YEARS),
    ]
    batch = tier4("batch", fishery(Discards=discards), "--json").json
    assert "So was that of West" in message(named(batch, "East"), "counted-twice")
    assert not codes(named(batch, "Ling"))


def test_a_table_may_have_a_stock_under_its_own_name(tier4):
    discards = [
        ["Species", "Year", "Discards"],
        *([name, year, 5] for name in ("East", "Ling") for year in YEARS),
    ]
    assert rbcs(tier4("batch", fishery(Discards=discards), "--json").json) == RBCS | {"East": 75, "Ling": 55}


def test_a_code_finds_its_species(tier4):
    catch = [["CAAB", *CATCH[0]], *([{"Ling": 11, "Dory": 22}[row[0]], *row] for row in CATCH[1:])]
    cpue = [["CAAB", "Year", "CPUE"], *([code, year, 1.2] for code in (11, 22) for year in YEARS)]
    assert rbcs(tier4("batch", fishery(Stocks=None, Catch=catch, CPUE=cpue), "--json").json) == {
        "Ling": 50,
        "Dory": 100,
    }


def test_a_total_of_all_species_does_not_outrank_a_stocks_column(tier4):
    stocks = [["Species", "Catch column", "CPUE column"], ["Ling"] * 3]
    path = fishery(
        Stocks=stocks, Catch=table({"Total": 140, "Ling": 50, "Dory": 70}), CPUE=table({"Ling": 1.2})
    )
    assert rbcs(tier4("batch", path, "--json").json) == {"Ling": 50}


def test_the_index_of_another_species_is_pointed_out(tier4):
    path = fishery(
        Stocks=None,
        Catch=table({"Species": "Ling", "Catch": 50}),
        CPUE=table({"Species": "Oreo", "CPUE": 1.2}),
    )
    assert '"Oreo"' in message(tier4("assess", path, "--json").json, "assumed-column")


@pytest.mark.parametrize("above", [["Exported 2016-05-18"], ["Details", None, None, "Values"]], ids=str)
def test_a_title_over_the_first_dimension(tier4, above):
    assert (
        rbcs(
            tier4(
                "batch", fishery(Catch=[above, *CATCH], Stocks=[*STOCKS, ["Total", None, None, 90]]), "--json"
            ).json
        )
        == RBCS
    )


@pytest.mark.parametrize(
    ("species", "zone"), [("<b>Dory</b>", 10), ("Dory", "n/a"), ("Dory", "about 10"), ("Dory", None)]
)
def test_one_row_with_a_spoilt_label_is_reported(tier4, species, zone):
    catch = [[species, zone, *row[2:]] if row[:3] == ["Dory", 10, 2007] else row for row in CATCH]
    assert "row-passed-over" in codes(named(tier4("batch", fishery(Catch=catch), "--json").json, "East"))


def test_a_stock_is_offered_only_its_own_columns(tier4):
    stocks = [["Stock", "Catch column"], ["Ling", "Ling catch"], ["Dory", "Dory catch"]]
    data = table({"Ling catch": 50, "Ling discards": 5, "Dory catch": 70})
    batch = tier4(
        "batch",
        fishery(Stocks=stocks, Catch=None, Data=data, CPUE=CPUE + [["Dory", year, 1] for year in YEARS]),
        "--json",
    ).json
    assert "discards_column = Ling discards" in message(named(batch, "Ling"), "column-passed-over")
    assert not codes(named(batch, "Dory"))
