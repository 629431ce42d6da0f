"""Rolling forward loses no stock, figure or setting, and says nothing that is not so. The data are made up."""

import shutil
from pathlib import Path
from tempfile import mkdtemp

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.inputs.test_fishery import fishery
from tests.support import (
    REFERENCE,
    SAMPLES,
    YEARS,
    assessed,
    codes,
    rbc,
    steady,
    stock_book,
    table,
    typed,
    write_book,
    write_csv,
)
from tests.workflow.test_next_year import edited, left, rows_of, values
from tier4cli import Project

RECENT_CATCH = {"rule": "recent-catch", "catch_years": "2010-2013", "stock_status": "above-msy"}


def listed(stocks, data, shared=(), path="old.xlsx", **sheets):
    """A fishery's workbook, from each row's settings and each label's table."""
    names = list(dict.fromkeys(name for row in stocks for name in row))
    headings = next(iter(data.values()))[0]
    return write_book(
        path,
        Stocks=[names, *([row.get(name) for name in names] for row in stocks)],
        Data=[["Stock", *headings], *([label, *row] for label, rows in data.items() for row in rows[1:])],
        Settings=(REFERENCE | dict(shared)).items(),
        **sheets,
    )


def records(path, **arguments):
    advice = Project(path, **arguments).assess()
    assert not advice.failed
    return advice.to_dict()["stocks"]


def rolled(path="old.xlsx", **settings):
    return str(Project(path, settings=settings).roll_forward("new.xlsx"))


def test_a_stocks_off_outranks_the_shared_setting_next_year_too():
    """At the target, the RBC is the target catch: the reference years' 200 t, or else the 280 t that is stated."""
    data = dict.fromkeys(["Ling", "Dory"], steady(Catch=200))
    listed([{"stock": "Ling", "catch_target": "off"}, {"stock": "Dory"}], data, {"catch_target": 280})
    rolled()
    assert list(map(rbc, records("new.xlsx"))) == approx([200, 280])


def test_a_shared_off_holds_whichever_rule_comes_first():
    stocks = [{"stock": "Ling", **RECENT_CATCH}, {"stock": "Dory"}]
    listed(stocks, dict.fromkeys(["Ling", "Dory"], steady()), {"large_change": "off"})
    rolled()
    _, dory = records("new.xlsx", settings={"previous_tac": 400})
    assert dory["tac"]["recommended"] == approx(85)


def test_a_name_that_starts_with_a_hash_stays():
    rows = [
        [name, *row] for name, catch in (("#1 Ling", 40), ("Dory", 70)) for row in steady(Catch=catch)[1:]
    ]
    rolled(write_book("old.xlsx", Data=[["Stock", *steady()[0]], *rows], Settings=REFERENCE.items()))
    assert {stock["stock"]: rbc(stock) for stock in records("new.xlsx")} == approx(
        {"#1 Ling": 40, "Dory": 70}
    )


def test_a_stock_that_would_not_read_back_stops_its_file(tier4):
    rows = [[name, *row] for name in ("Ling", "Dory") for row in steady()[1:]]
    stocks = [["Stock", "rule"], ["Ling", "tier4"], ["Ling", "recent-catch"], ["Dory"]]
    write_book("old.xlsx", Stocks=stocks, Data=[["Stock", *steady()[0]], *rows], Settings=REFERENCE.items())
    error = tier4("new", "new.xlsx", "--from", "old.xlsx", *typed(rule="tier4"), status=1).said
    assert 'would not give "Ling" as it is here' in error and "A3" in error
    assert not Path("new.xlsx").exists()


def test_a_stock_that_is_commented_out_can_be_brought_back():
    stocks = [
        {"stock": "#Dory West", "discount": 0.5, "previous_tac": 33},
        {"stock": "Dory East"},
        {"stock": "# Ask"},
    ]
    listed(stocks, {"Dory East": steady(), "Dory West": steady(Catch=60)})
    said = rolled()
    assert [(stock["stock"], codes(stock)) for stock in records("new.xlsx")] == [("Dory East", set())]
    assert "Dory West" not in said and "Not carried" not in said
    assert [note for _, note in values("new.xlsx", "Carried notes")[1:]] == ["# Ask"]
    Project("new.xlsx").roll_forward("later.xlsx")
    _, west = records(edited("later.xlsx", Stocks={"A3": "Dory West"}))
    assert (rbc(west), west["tac"]["calculated"]) == approx((60, 30))
    assert codes(west) == {"no-previous-tac"}


def test_years_after_through_are_kept_and_the_checklist_says_so():
    rows = steady(Catch={2013: 8, "else": 100}, Remarks={2013: "To March"})
    said = rolled(stock_book("old.xlsx", rows, through=2012))
    row = rows_of("new.xlsx", "Data", 2013)
    assert [row[heading].value for heading in ("Landings (t)", "CPUE", "Remarks")] == [8, 1.2, "To March"]
    assert assessed("new.xlsx")["data_year"] == 2013 and "The data after 2012, which through left out" in said


def test_a_through_that_holds_nothing_back_is_dropped():
    rows = table(
        {"Catch": {2014: None, "else": 100}, "CPUE": {2014: None, "else": 1}, "TAC": 90}, range(2000, 2015)
    )
    assert "through" not in rolled(stock_book("old.xlsx", rows, through=2013))
    assert assessed("new.xlsx")["settings"]["through"] is None
    assert rows_of("new.xlsx", "Data", 2014)["TAC (t)"].value == 90


def test_a_faulty_cell_after_through_is_listed(tier4):
    stock_book("old.xlsx", steady(Catch={2013: "about 8", "else": 100}), through=2012)
    assert "Data!B15" in left(tier4("new", "new.xlsx", "--from", "old.xlsx"))


TWO_RULES = [{"stock": "Ling"}, {"stock": "Ling", **RECENT_CATCH}]
FALLEN = steady(Catch=[135] * 10 + [47] * 4)
"""CPUE is at the target, so Tier 4 gives the reference years' 135 t. The recent catch is 47 t."""


@pytest.mark.parametrize("settings", [{}, {"stock": "Ling"}])
def test_one_stock_under_two_rules_keeps_each_rules_rbc(settings):
    runs = [["Stock", "Name", "Setting", "Value"], ["Ling", "A", "discount", 0], ["Dory", "B", "discount", 0]]
    listed([*TWO_RULES, {"stock": "Dory"}], {"Ling": FALLEN, "Dory": steady()}, Sensitivities=runs)
    said = rolled(**settings)
    lings = records("new.xlsx")[:2]
    assert [ling["settings"]["previous_rbc"] for ling in lings] == approx([135, 47])
    assert [[run["name"] for run in ling["sensitivities"]] for ling in lings] == [["A"], ["A"]]
    assert "Ling (tier4): 135.00 t" in said and "Ling (recent-catch): 47.00 t" in said
    assert [row[:2] for row in values("new.xlsx", "Data")].count(("Ling", 2014)) == 1


def test_namesakes_with_other_data_each_keep_their_own():
    stocks = [TWO_RULES[0], TWO_RULES[1] | {"select": "Stock: Dory"}]
    listed(stocks, {"Ling": FALLEN, "Dory": steady(Catch=20)})
    rolled()
    Project("new.xlsx").roll_forward("later.xlsx")
    for path in ("new.xlsx", "later.xlsx"):
        assert list(map(rbc, records(path))) == approx([135, 20])


@pytest.fixture
def with_logbook():
    shutil.copytree(SAMPLES / "logbook", "old", copy_function=shutil.copy)
    return Path("old/made_up_ling.csv")


@pytest.mark.parametrize(
    ("select", "logbook_select", "asks"),
    [
        ("Species: Ling", "Zone: 10", True),
        ("Species: Ling", "Species: Ling", False),
        ("Zone: 10", "Zone: 10", False),
    ],
)
def test_the_checklist_asks_for_a_logbooks_species_only_if_select_alone_named_it(
    with_logbook, select, logbook_select, asks
):
    catches = [["Species", "Zone", "Year", "Catch"], *(["Ling", 10, year, 50] for year in range(2000, 2025))]
    write_csv(with_logbook, catches)
    logbook = Path("old/made_up_logbook.csv")
    _title, headings, *lines = logbook.read_text("utf-8-sig").splitlines()
    logbook.write_text("\n".join([f"Species,{headings}", *(f"Ling,{line}" for line in lines)]), "utf-8")
    said = rolled(with_logbook, select=select, logbook_select=logbook_select, sizes="off")
    assert ("give logbook_select" in said) == asks


def changed_settings(path, previous):
    stocks = Project(path, previous=previous).assess()
    return [change.setting for stock in stocks for change in stock.revisions.settings]


def test_a_logbook_that_was_only_relinked_has_not_changed(with_logbook):
    rolled(with_logbook)
    assert changed_settings("new.xlsx", with_logbook) == []


def test_since_last_year_lists_only_what_the_user_changed(tier4):
    rows = table({"Catch": 100, "Model 4": 1.2, "CPUE": 9, "Discards": 50})
    rolled(stock_book("old.xlsx", rows, cpue_column="Model 4", ignore_columns="Discards"))
    edited("new.xlsx", Data={"B2": 150})
    command = ("batch", "new.xlsx", "--previous", "old.xlsx", *typed(discount=0.1))
    account = tier4(*command).said.partition("Since last year")[2]
    assert "discount 0.15 0.1" in account and "cpue_column" not in account
    revisions = tier4(*command, "--json").json["stocks"][0]["diagnostics"]["revisions"]
    assert [change["setting"] for change in revisions["settings"]][:2] == ["discount", "cpue_column"]


def test_a_select_that_the_user_cleared_is_a_change():
    rows = [["Zone", "Year", "Landings"], *([zone, year, 50] for zone in (10, 20) for year in YEARS)]
    for path, select in (("old.xlsx", "Zone: 10"), ("new.xlsx", None)):
        settings = REFERENCE | {"stock": "Ling", "select": select}
        write_book(path, Data=rows, CPUE=table({"CPUE": 1.2}), Settings=settings.items())
    assert changed_settings("new.xlsx", "old.xlsx") == ["select"]


def test_last_years_workbook_is_parsed_once_for_figures_and_once_for_formulas_and_comments(monkeypatch):
    last_years, parses = fishery().read_bytes(), []

    def counted(stream, load=openpyxl.load_workbook, **options):
        if stream.getvalue() == last_years:
            parses.append("figures" if options.get("data_only") else "formulas")
        return load(stream, **options)

    monkeypatch.setattr(openpyxl, "load_workbook", counted)
    rolled("fishery.xlsx")
    assert parses == ["figures", "formulas"]


NAMES = [
    "Ling",
    "#1 Ling",
    "Ling, Pink",
    'Dory "B"',
    "Dory East",
    "Dory West",
    "37228002",
    "1/2 Ling",
    "Hāpuku",
    "Ling (2)",
]
SETTINGS = {
    "catch_target": [280, "off"],
    "tier4.catch_target": [150, "off"],
    "cpue_target": [1.5, "off"],
    "large_change": [0.2, "off"],
    "discount": [0, "30%"],
    "recent-catch.catch_years": ["2009-2011"],
    "recent_years": [2, 3],
    "through": [2011, 2013, "off"],
    "catch_includes_state": ["no", "yes"],
    "cpue_column": ["Survey", "CPUE"],
}
NEEDED = {"cpue_column": "CPUE", "recent-catch.catch_years": "2008-2010", "stock_status": "above-msy"}
some_settings = st.fixed_dictionaries(
    {}, optional={name: st.sampled_from(among) for name, among in SETTINGS.items()}
)
rows_of_stocks = st.lists(
    st.tuples(
        st.sampled_from(NAMES), st.sampled_from(["tier4", "recent-catch"]), st.booleans(), some_settings
    ),
    min_size=1,
    max_size=5,
    unique_by=lambda row: row[:2],
)


@settings(max_examples=15, phases=[Phase.generate])  # shrinking would take minutes
@given(rows_of_stocks, some_settings, st.randoms(use_true_random=True))
def test_any_fishery_rolls_forward_to_the_same_advice(rows, shared, random):
    def figures(low, high):
        return [round(random.uniform(low, high), 3) for _ in YEARS]

    ranges = {"Catch": (50, 200), "State": (1, 9), "CPUE": (1, 2), "Survey": (1, 2)}
    data = {name: table({heading: figures(*span) for heading, span in ranges.items()}) for name in NAMES}
    stocks = [
        {"stock": f"# {name}" if is_out and number else name, "rule": rule, **settings}
        for number, (name, rule, is_out, settings) in enumerate(rows)
    ]
    old, new = (Path(mkdtemp(dir=".")) / name for name in ("old.xlsx", "new.xlsx"))
    listed(stocks, data, NEEDED | shared, old)
    Project(old).roll_forward(new)

    for before, after in zip(records(old), records(new), strict=True):
        if before["settings"]["through"] is None:  # which holds for one year only
            assert summary(after) == summary(before)
        assert after["settings"]["previous_rbc"] == approx(rbc(before))
    for path in (old, new):  # with every stock and year in use
        book = openpyxl.load_workbook(path)
        for (cell,) in book["Stocks"]["A2:A9"] if "Stocks" in book else ():
            cell.value = cell.value and str(cell.value).removeprefix("# ")
        book.save(path)
    whole = [sorted(map(summary, records(path, settings={"through": "off"})), key=str) for path in (old, new)]
    assert whole[0] == whole[1]


def summary(record):
    return (
        record["stock"],
        record["settings"]["rule"],
        rbc(record),
        record["tac"]["calculated"],
        record["inputs"],
    )
