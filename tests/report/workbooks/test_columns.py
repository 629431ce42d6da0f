"""Each column of the managers' table does what its declaration says, and none may go stale in silence."""

from pathlib import Path
from typing import Annotated, NamedTuple

import openpyxl
import pytest
from pytest import approx

from tests.documents import recalculated, table_in
from tests.support import needs_libreoffice, steady, stock_book
from tier4cli.base.arrays import Array
from tier4cli.base.declarations import setting
from tier4cli.report.workbooks.rbc_table import COLUMNS
from tier4cli.report.workbooks.table_columns import Follows, NoFormula, RbcColumn, columns_of
from tier4cli.rules import RULES
from tier4cli.rules.shared.reference import IndexRule
from tier4cli.rules.shared.workings import Workings, working


def test_a_column_must_be_declared():
    class Row(NamedTuple):
        tac_caught: float | None = None

    with pytest.raises(TypeError, match="Declare the column tac_caught"):
        columns_of(Row)


@pytest.mark.parametrize("number", [int, float, int | None, float | None])
def test_a_column_of_numbers_may_not_wait_for_a_rerun(number):
    class Row(NamedTuple):
        tac_caught: Annotated[
            number, RbcColumn("The share of the TAC that was caught.", NoFormula.UNTIL_RERUN)
        ]

    with pytest.raises(TypeError, match="tac_caught holds numbers"):
        columns_of(Row)


@pytest.fixture
def workbook(tier4):
    """The table of a stock alone, two in a quota group, and the group. Tier 4 lets all their figures be edited."""
    rows = steady(Discards=10, State=5)
    settings = {"previous_rbc": 90, "previous_tac": 80, "research_allowance": 2}
    stock_book("alone.xlsx", rows, **settings)
    for name in ("east", "west"):
        stock_book(f"{name}.xlsx", rows, **settings, quota_group="Dory")
    tier4("export", ".", "--to", "table.xlsx")
    return Path("table.xlsx")


def test_a_figure_is_a_formula_just_where_its_column_follows_edits(workbook):
    _, *rows_of_cells = openpyxl.load_workbook(workbook)["RBC table"].iter_rows()
    for row, cells in zip(table_in(workbook), rows_of_cells, strict=True):
        filled = {
            name: cell for name, cell in zip(COLUMNS, cells, strict=True) if row[name] not in (None, "")
        }
        formulas = [name for name, cell in filled.items() if cell.data_type == "f"]
        assert formulas == [name for name in filled if isinstance(COLUMNS[name].on_edit, Follows)], row[
            "name"
        ]


def test_a_group_adds_up_the_columns_that_are_summed(workbook):
    _, east, west, group = table_in(workbook)
    summed = [name for name, column in COLUMNS.items() if column.is_summed]
    assert [group[name] for name in summed] == approx([east[name] + west[name] for name in summed])
    assert (group["rbc"], group["state"], group["previous_tac"]) == approx((220, 10, 80))


class GearedWorkings(Workings):
    index: Array = working("Index", "index")
    step: Array = working("Step", multiplies=True)


class Geared(IndexRule[GearedWorkings]):
    """A rule whose multiplier has a formula, as none of those in `RULES` has."""

    name, title, summary = "geared", "Geared", "Multiplies the TAC by a share of the index."
    advises, needs = "tac", ("cpue",)

    gearing: float = setting(0.5, "The multiplier for each unit of the index.", gt=0)

    def apply(self, history):
        index = history.newest("cpue")
        step = self.gearing * index
        return GearedWorkings(index=index, step=step, rbc=history.previous_tac * step)

    def formulas(self):
        return {"step": "{gearing}*{index}"}


@pytest.mark.slow
@needs_libreoffice
def test_the_multiplier_follows_edits_if_its_rule_gives_it_a_formula(tier4, monkeypatch):
    monkeypatch.setitem(RULES, Geared.name, Geared)
    path = stock_book("stock.xlsx", steady(1.5), rule="geared", previous_tac=100, reference_years=None)
    tier4("export", path, "--to", "table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    next(row for row in book["stock"].iter_rows() if row[0].value == "gearing")[1].value = 0.8
    (row,) = table_in(recalculated(book))
    assert (row["multiplier"], row["rbc"]) == approx((0.8 * 1.5, 120))
