"""A rule declares itself: a new one needs only its own file, and can disturb no other."""

from pathlib import Path
from typing import ClassVar

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.documents import recalculated, table_in, text_of
from tests.rules.toy_rule import Toy
from tests.support import ROOT, WEST, assessed, codes, example, needs_libreoffice, steady, stock_book, typed
from tier4cli.base.declarations import setting
from tier4cli.model.settings import build_settings, declarations, state
from tier4cli.rules import RULES
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.workings import Workings, working


@pytest.fixture
def register(monkeypatch):
    return lambda rule: monkeypatch.setitem(RULES, rule.name, rule)


@pytest.fixture
def toy_stock(register):
    register(Toy)
    return stock_book(
        "stock.xlsx", steady(1.5, Discards=20), rule="toy", catch_per_index=80, reference_years=None
    )


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["html", "docx", "pdf"])
def test_a_toy_rule_gets_a_whole_report(tier4, toy_stock, ending):
    tier4("assess", toy_stock, "--format", ending, "--out", "out")
    report = text_of(f"out/stock.{ending}")
    expected = ["Toy rule assessment", "(RBC) is 120.00 t", "Recent index 1.5000", "Figure 1", Toy.summary]
    expected += ["Indicative TAC 100.00", "catch_per_index* 80", "recent_years 4", "Appendix"]
    assert [words for words in expected if words not in report] == []


@pytest.mark.slow
@needs_libreoffice
def test_a_toy_rule_gets_a_live_managers_sheet(tier4, toy_stock):
    tier4("batch", toy_stock, "--out", "out", "--jobs", 1)
    book = openpyxl.load_workbook("out/rbc-table.xlsx")
    next(row for row in book["stock"].iter_rows() if row[0].value == "catch_per_index")[1].value = 200
    (row,) = table_in(recalculated(book))
    assert (row["rule"], row["rbc"], row["tac"]) == ("toy", approx(300), approx(280))


@pytest.mark.slow
def test_a_toy_rule_is_simulated(tier4, register):
    register(Toy)
    asked = ("--rule", "toy", "--scenario", "reference-0.48", "--replicates", 3, *typed(simulation_years=4))
    (scenario,) = tier4("simulate", example("simulation"), *asked, "--json", "--out", "out").json["scenarios"]
    first_tac = assessed(example("simulation"), rule="toy")["tac"]["calculated"]
    assert scenario["trajectories"]["catch"]["median"][1] == approx(first_tac, abs=0.02)  # and State catch
    assert "catch_per_index 100" in text_of(next(Path("out").glob("*.html")))


def test_a_toy_rule_is_listed_compared_and_given_a_workbook(tier4, toy_stock):
    assert "Allows a fixed catch" in tier4("rules").said
    assert "toy" in [record["rule"] for record in tier4("compare", toy_stock, "--json").json["rules"]]
    tier4("new", "next.xlsx", "--from", toy_stock)
    assert assessed("next.xlsx")["settings"]["catch_per_index"] == 80


def test_the_manual_shows_the_toy_rule():
    code = (ROOT / "tests" / "rules" / "toy_rule.py").read_text("utf-8")
    assert f"```python\n{code}```" in (ROOT / "docs" / "development.md").read_text("utf-8")


class Bare(Rule[Workings]):
    name, title, summary, advises, needs = (
        "bare",
        "Bare",
        "Repeats the last catch.",
        "removals",
        ("removals",),
    )

    def apply(self, history):
        return Workings(rbc=history.newest("removals"))


@pytest.mark.slow
def test_a_rule_with_nothing_but_its_arithmetic_gets_every_output(tier4, register):
    register(Bare)
    tier4(
        "batch",
        stock_book("a.xlsx", rule="bare", reference_years=None),
        "--format",
        "html,docx,pdf",
        "--jobs",
        1,
    )
    assert " is 100.00 t" in text_of("tier4-results/meeting-paper.pdf")
    assert table_in(Path("tier4-results/rbc-table.xlsx"))[0]["tac"] == 100


def test_a_rule_sees_only_its_own_settings_and_those_that_it_shares(register):
    register(Bare)
    settings = build_settings(state({"rule": "bare", "recent_years": 7, "discount": 0.2}))
    assert [name for name in declarations() if hasattr(settings.rule, name)] == []
    assert "unused-setting" in codes(assessed(steady(), rule="bare", recent_years=7))


@pytest.mark.parametrize("name", ["recent_years", "recentyears", "discount"])
@pytest.mark.parametrize("base", [Bare, Toy])
def test_a_name_declared_twice_fails(register, base, name):
    register(type("Rival", (base,), {"__annotations__": {name: int}, name: setting(2, "Its own.")}))
    with pytest.raises(TypeError, match=f"{name} is declared by both"):
        declarations()


def test_a_default_cannot_be_changed_by_assigning_to_it(register):
    register(type("Rival", (Toy,), {"recent_years": 2}))
    with pytest.raises(TypeError, match="give any new default in `defaults`"):
        declarations()


@pytest.mark.parametrize(
    "declared", [{"defaults": {"recent_years": 2}}, {"requires": ("m",)}, {"kept": ("gain",)}]
)
def test_a_rule_cannot_name_a_setting_that_it_does_not_share(register, declared):
    register(type("Rival", (Bare,), declared))
    with pytest.raises(TypeError, match="neither declares nor shares"):
        declarations()


def test_a_rules_defaults_are_its_own(register):
    class Shorter(Toy):
        defaults: ClassVar = {"recent_years": 2, "large_change": 0.2}

    register(Shorter)
    settings = assessed(steady(), rule="toy")["settings"]
    assert [settings[name] for name in ("recent_years", "large_change", "discount")] == [2, 0.2, 0]
    assert assessed(WEST)["result"]["rbc"] == approx(76.318, abs=0.001)


@pytest.mark.slow
@needs_libreoffice
def test_no_formula_is_guessed_from_a_workings_name(tier4, register):
    class Named(Workings):
        catch_mean: np.ndarray = working("Mean", "weight")
        multiplier: np.ndarray = working("Multiplier")
        discount: np.ndarray = working("Its own discount")

    class Misleading(Bare):
        def apply(self, history):
            return Named(
                catch_mean=np.array(120.0),
                multiplier=np.array(1.5),
                discount=np.array(0.9),
                rbc=np.array(120.0),
            )

    register(Misleading)
    tier4("export", stock_book("a.xlsx", rule="bare"), "--to", "table.xlsx", "--jobs", 1)
    (row,) = table_in(recalculated(openpyxl.load_workbook("table.xlsx")))
    assert (row["rbc"], row["tac"], row["multiplier"] or None) == (120, 120, None)
