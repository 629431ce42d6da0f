"""A projection's Monte Carlo error goes wherever its RBC does."""

import re
from pathlib import Path

import pytest
from pytest import approx

from tests.documents import table_in
from tests.support import EAST, assessed, example

PROJECTED = example("ccamlr")


@pytest.fixture(scope="module")
def result():
    return assessed(PROJECTED)["result"]


def test_compare_gives_it(tier4, result):
    words = f"{result['rbc']:.2f} t (Monte Carlo error {result['rbc_error']:.2f} t)"
    assert words in tier4("compare", PROJECTED).said


def test_a_batchs_table_gives_it_only_if_a_stock_has_one(tier4, result):
    said = tier4("export", PROJECTED, EAST, "--to", "table.csv").said
    assert "Carlo" in said
    assert re.search(rf"{result['rbc']:.2f}\W+{result['rbc_error']:.2f}", said)
    assert "Carlo" not in tier4("export", EAST, "--to", "table.csv").said


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json"])
def test_it_keeps_its_place_in_the_managers_table(tier4, result, ending):
    tier4("export", PROJECTED, EAST, "--to", path := Path(f"table.{ending}"))
    projected, east, _ = table_in(path)
    assert list(projected)[21] == "rbc_error"
    assert float(projected["rbc_error"]) == approx(result["rbc_error"])
    assert not east["rbc_error"]
