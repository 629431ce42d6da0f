"""The managers' table, and the formulas behind it."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.documents import recalculated, table_in
from tests.report.workbooks.decisions import Row
from tests.report.workbooks.stocks import under_every_rule, write_record
from tests.support import SAMPLES, needs_libreoffice, steady, stock_book, table
from tier4cli.report.workbooks.rbc_table import COLUMNS
from tier4cli.rules import RULES

RELEASED_COLUMNS = (
    "kind name quota_group rule data_year units rbc previous_rbc change rbc_limited discards state research "
    "discount calculated_tac previous_tac tac constraint multiplier warnings notes rbc_error"
)


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json"])
def test_the_table(tier4, ending):
    tier4("export", SAMPLES, "--to", path := Path(f"table.{ending}"))
    east, west, group = table_in(path)
    assert list(group) == list(COLUMNS)
    assert " ".join(group).startswith(RELEASED_COLUMNS)
    assert [float(row["rbc"]) for row in (east, west)] == approx([269.896, 76.318], abs=0.001)
    figures = [float(group[name]) for name in ("discards", "state", "discount", "calculated_tac", "tac")]
    assert figures == approx([54.399, 0.013, 43.77, 248.03, 193.5], abs=0.005)
    assert (group["constraint"], east["tac"] or None) == ("large-increase", None)
    assert "high-discards" in group["warnings"]


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", "Bob's [ling]: a/b?"])
def test_a_name_is_never_a_formula(tier4, name):
    tier4("batch", stock_book("a.xlsx", stock=name))
    cell = openpyxl.load_workbook("tier4-results/rbc-table.xlsx")["RBC table"]["B2"]
    assert (cell.value, cell.data_type) == (name, "s")
    in_csv = table_in(Path("tier4-results/rbc-table.csv"))[0]["name"]
    assert in_csv == (name if name.startswith("Bob") else f"'{name}")


def test_export_does_not_overwrite_someone_elses_file(tier4):
    before = stock_book("other.xlsx").read_bytes()
    assert "left as it is" in tier4("export", SAMPLES, "--to", "other.xlsx", status=1).err
    assert Path("other.xlsx").read_bytes() == before


BUSY = steady(1.5, Discards={2001: None, 2012: 60, "else": 25}, State=10, Catch={2011: None, "else": 100})
VARIED = [
    (steady(), {"previous_tac": 100, "discount": 0.1}),
    (steady(), {"previous_tac": 90}),
    (steady(), {"previous_tac": 90, "small_change_tonnes": 5}),
    (steady(), {"previous_tac": 200, "previous_rbc": 300, "tac_from": "rbc-limited"}),
    (steady(), {"previous_tac": 0, "previous_rbc": 0, "research_allowance": 500}),
    (steady(0.5), {"previous_tac": 80, "previous_rbc": 90, "bycatch_tac": 12}),
    (steady(1.9), {"max_rbc_ratio": 1.25, "limit_ratio": 0.4, "catch_years": "recent"}),
    (steady(), {"fully_developed": "no", "catch_target": 70, "recent_years": 6}),
    (BUSY, {"discards_in_cpue": "yes", "discard_projection": "rate"}),
    (BUSY, {"discount_order": "before-deductions", "target_depletion": 0.4}),
    (steady(State={2013: 100.4, "else": 5}), {}),  # more than the catch, but within its rounding
    (table({"Total": 100, "Discards": {2013: 98, 2003: None, "else": 10}, "State": 5, "CPUE": 1.2}), {}),
    (steady(Catch={2011: 0, "else": 100}, Discards=10), {"discards_in_cpue": "yes"}),
    (table({"Total": 100, "Discards": {2012: 100, "else": 10}, "CPUE": 1.2}), {"discards_in_cpue": "yes"}),
    (steady(0.3), {"quota_group": "Bob's", "previous_tac": 400}),
    (steady(), {"quota_group": "Bob's"}),
    (steady(), {"quota_group": "Short", "research_allowance": 205}),
    (steady(), {"quota_group": "Short", "discount": 0}),
    (steady(), {"quota_group": "Offset", "research_allowance": 140}),
    (steady(), {"quota_group": "Offset"}),
    (steady(), {"quota_group": "Offset", "discount_order": "before-deductions"}),
    (steady(), {"quota_group": "Incomplete"}),
    (steady(), {"quota_group": "Unsplit", "rule": "survey-trend", "previous_tac": 400}),
    (steady(1.5), {"quota_group": "Scaled", "rule": "cpue-slope", "previous_tac": 400}),
    (steady(Catch=50), {"quota_group": "Scaled", "rule": "survey-trend", "previous_tac": 400}),
    (
        table({"Biomass": 1000, "State": 50, "Discards": 5}),
        {"rule": "msy", "f_msy": 0.2, "b_msy": 900, "m": 0.2},
    ),
]
DECISIONS = [
    Row("0", 2013, years=3, rbc=200, tac=60, step_down=0.1, basis="overridden"),  # overcaught
    Row("3", 2015, rbc=70),
    Row("8", 2015, rbc=150),
    Row("14", 2015, rbc=30),
    Row("18", 2015, rbc=190),
    Row("Scaled", 2013, tac=380),
]
"""For some of the stocks above, each of which is named by its place in the list."""


@needs_libreoffice
def test_libreoffice_recalculates_every_cell_to_our_number(tier4):
    made_up = [
        stock_book(f"{number}.xlsx", rows, **settings) for number, (rows, settings) in enumerate(VARIED)
    ]
    examples = [stock.write(f"{stock.settings['stock']}.xlsx") for stock in under_every_rule()]
    record = write_record(DECISIONS)
    tier4("export", SAMPLES, *examples, *made_up, "--decisions", record, "--to", "table.xlsx")
    ours = openpyxl.load_workbook("table.xlsx", data_only=True)
    theirs = openpyxl.load_workbook(recalculated(openpyxl.load_workbook("table.xlsx")), data_only=True)
    assert list(differences(ours, theirs)) == []

    # A formula that is only ever 0 or blank could be wrong by any factor, and pass. test_risks.py has the last two.
    rows = table_in(Path("table.xlsx"))
    assert [name for name in COLUMNS if not any(row[name] for row in rows)] == ["chance_under_limit", "risk"]
    answered = {row["rule"] for row in rows if row["rbc"]}
    assert [name for name, rule in RULES.items() if rule.advises != "effort" and name not in answered] == []


def differences(ours, theirs):
    """The cells in which LibreOffice got another value than the one that we saved."""
    for sheet in ours:
        recalculated_sheet = theirs[sheet.title]
        for row in sheet.iter_rows():
            for cell in row:
                found, saved = recalculated_sheet.cell(cell.row, cell.column).value, cell.value
                expected = approx(saved, abs=1e-9) if isinstance(saved, int | float) else saved or None
                if (None if found == "" else found) != expected:
                    yield sheet.title, cell.coordinate, saved, found


@needs_libreoffice
def test_changing_the_discount_changes_the_tac(tier4):
    tier4("export", SAMPLES, "--to", "table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    for name in ("Mirror Dory East", "Mirror Dory West"):
        next(row for row in book[name].iter_rows() if row[0].value == "Discount")[1].value = 0.5
    group = table_in(recalculated(book))[-1]
    assert (group["tac"], group["constraint"]) == (approx(291.802 / 2, abs=0.001), "none")


@needs_libreoffice
def test_changing_a_groups_previous_tac_reaches_the_shares_that_its_stocks_scale(tier4):
    for name, catch in (("a", 30), ("b", 10)):
        stock_book(
            f"{name}.xlsx", steady(Catch=catch), rule="cpue-slope", quota_group="Dory", previous_tac=400
        )
    tier4("export", ".", "--to", "table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    next(row for row in book["Dory group"].iter_rows() if row[0].value == "Previous TAC")[1].value = 200
    assert [row["rbc"] for row in table_in(recalculated(book))] == approx([150, 50, 200])
