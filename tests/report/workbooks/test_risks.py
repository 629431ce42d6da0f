"""The simulated figures in the managers' workbook, which no edit may leave out of date."""

import openpyxl
from pytest import approx

from tests.report.workbooks.test_managers import recalculated
from tests.support import needs_libreoffice, steady, stock_book, typed


@needs_libreoffice
def test_the_risk_stands_until_the_stock_or_its_group_is_edited(tier4):
    groups = {"east": "Dory", "west": "Dory", "north": "Ling", "south": "Ling"}
    for name in ("untouched", "discounted", "revised", *groups):
        stock_book(f"in/{name}.xlsx", steady(recent=0.55), stock=name, quota_group=groups.get(name))
    asked = ("--risk", "--json", "--jobs", 1, "--out", "out", *typed(simulation_years=3))
    simulated = {row["name"]: row for row in tier4("batch", "in", *asked).json["table"]}
    book = openpyxl.load_workbook("out/rbc-table.xlsx")
    change(book["discounted"], "Discount", 0.2)
    change(book["Dory group"], "Previous TAC", 50)
    book["revised"]["F6"] = 101
    sheet = openpyxl.load_workbook(recalculated(book), data_only=True)["RBC table"]
    shown = {row[1]: row[-2:] for row in sheet.iter_rows(min_row=2, values_only=True) if row[0] == "stock"}
    for name in ("untouched", "north", "south"):
        assert shown.pop(name) == approx((simulated[name]["chance_under_limit"], simulated[name]["risk"]))
        assert simulated[name]["risk"] > 0
    assert len(shown) == 4 and {cell or None for cells in shown.values() for cell in cells} == {None}


def change(sheet, label, value):
    (cell,) = (row[1] for row in sheet.iter_rows() if row[0].value == label and row[1].data_type != "f")
    cell.value = value
