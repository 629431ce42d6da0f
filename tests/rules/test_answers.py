"""What a rule's answer must be, in an assessment and in a simulation alike."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.documents import recalculated
from tests.support import (
    EAST,
    assessed,
    codes,
    needs_libreoffice,
    refusal,
    steady,
    stock_book,
    typed,
)
from tier4cli.rules import RULES
from tier4cli.rules.shared.reference import IndexRule
from tier4cli.rules.shared.workings import Workings, working


class Undeclared(Workings):
    step: np.ndarray = working("Step")


class Stepped(Workings):
    index: np.ndarray = working("Index")
    step: np.ndarray = working("Step", multiplies=True)


class SteppedTwice(Stepped):
    again: np.ndarray = working("Again", multiplies=True)


@pytest.fixture
def register(monkeypatch):
    """A rule that multiplies a catch of 100 t, the TAC or effort by one figure."""

    def registered(kind, step, workings=Stepped):
        class Step(IndexRule[workings]):
            name, title, summary, advises, needs = "step", "Step", "Steps.", kind, ("cpue",)

            def apply(self, history):
                base = {"removals": 100, "tac": history.previous_tac, "effort": np.nan}[kind]
                return Stepped(index=history.newest("cpue"), step=np.array(step), rbc=base * np.array(step))

            def formulas(self):
                return {"step": "{index}/2"}

        monkeypatch.setitem(RULES, "step", Step)

    return registered


def simulated(tier4):
    asked = ("--rule", "step", "--scenario", "reference-0.48", "--replicates", 2, *typed(simulation_years=3))
    return tier4("simulate", EAST, *asked, *typed(advice_lag=0), "--json", "--jobs", 1).json


@pytest.mark.parametrize("kind", ["tac", "effort"])
@pytest.mark.parametrize("workings", [Undeclared, SteppedTwice])
def test_a_rule_that_scales_cannot_be_defined_without_one_multiplier(register, kind, workings):
    with pytest.raises(TypeError, match=f"multiplies=True.* {workings.__name__}"):
        register(kind, 1.0, workings)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["removals", "tac", "effort"])
@pytest.mark.parametrize("step", [-0.29, np.nan, np.inf])
def test_an_answer_that_is_negative_or_not_finite_is_none(tier4, register, kind, step):
    register(kind, step)
    assert "has no answer" in refusal(steady(), rule="step", previous_tac=100)
    record = simulated(tier4)
    assert record["scenarios"][0]["statistics"]["no_answer"]["value"] == 1
    assert "no-answer" in codes(record)
    assert min(record["scenarios"][0]["trajectories"]["catch"]["low"]) > 0


@pytest.mark.parametrize("kind", ["removals", "tac", "effort"])
def test_zero_is_an_answer(tier4, register, kind):
    register(kind, 0.0)
    assert assessed(steady(), rule="step", previous_tac=100)["result"]["step"] == 0
    assert simulated(tier4)["scenarios"][0]["trajectories"]["catch"]["high"] == approx([0] * 3, abs=0.1)


@needs_libreoffice
def test_an_effort_rule_keeps_its_formulas(tier4, register):
    register("effort", 0.6)
    tier4("export", stock_book("a.xlsx", rule="step"), "--to", "table.xlsx", "--jobs", 1)
    book = openpyxl.load_workbook("table.xlsx")
    cells = {row[0].value: row[1] for row in book["a"].iter_rows()}
    assert cells["Step"].data_type == "f"
    step = openpyxl.load_workbook(recalculated(book), data_only=True)["a"][cells["Step"].coordinate]
    assert step.value == approx(cells["Index"].value / 2)
