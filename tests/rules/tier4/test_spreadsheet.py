"""Tier 4's lines on the managers' sheet. tests/report has LibreOffice recalculate their formulas."""

import math
import re
from typing import get_args

import pytest
from pytest import approx

from tests.rules.cases import assessment_of
from tests.support import REFERENCE, steady
from tier4cli.rules.shared.spreadsheet import SheetColumn, SheetRefusal
from tier4cli.rules.shared.workings import Quantity

INPUTS = {
    "cpue": [1.2] * 10 + [0.85] * 4,
    "reference_first": 2000,
    "reference_last": 2004,
    "fully_developed": True,
    "reference_depletion": 0.48,
    "target_depletion": 0.48,
    "limit_depletion": 0.2,
    "limit_ratio": None,
    "recent_years": 4,
    "max_rbc_ratio": None,
    "discards_in_cpue": False,
}
WORKED = {
    "raised": [math.nan] * 14,
    "used": INPUTS["cpue"],
    "mean": 1.2,
    "target": 1.2,
    "limit": 0.5,
    "recent_last": 2013,
    "recent_first": 2010,
    "recent": 0.85,
    "scaling": 0.5,
    "below_limit": False,
    "rbc": 50,
}


def sheet(rows, **settings):
    assessment = assessment_of(rows, **REFERENCE | settings)
    entries = assessment.rule.sheet(assessment.case)
    return {entry.name: entry for entry in entries if not isinstance(entry, SheetRefusal)}


@pytest.mark.parametrize(
    ("columns", "settings", "inputs", "worked"),
    [
        ({}, {}, {}, {"catch_target": 100}),
        ({}, {"catch_target": 80}, {"catch_target": 80}, {"rbc": 40}),
        ({}, {"catch_years": "2005-2009"}, {"catch_first": 2005, "catch_last": 2009}, {"catch_target": 100}),
        (
            {},
            {"limit_ratio": 0.25, "max_rbc_ratio": 0.5},
            {"limit_ratio": 0.25, "max_rbc_ratio": 0.5},
            {"limit": 0.3, "catch_target": 100},
        ),
        (
            {"Discards": 50},
            {},
            {},
            {"raised": [1.8] * 10 + [1.275] * 4, "catch_target": 150, "rbc": 75},
        ),
    ],
)
def test_inputs_can_be_changed_and_all_else_is_a_formula(columns, settings, inputs, worked):
    entries = sheet(steady(0.85, **columns), **settings)
    values = {
        name: entry.values.tolist() if isinstance(entry, SheetColumn) else entry.value
        for name, entry in entries.items()
    }
    assert values == {
        name: approx(value, nan_ok=True) for name, value in (INPUTS | inputs | WORKED | worked).items()
    }
    assert {name for name, entry in entries.items() if not getattr(entry, "formula", "")} == {
        *INPUTS,
        *inputs,
    }


@pytest.mark.parametrize("settings", [{}, {"catch_years": "2005-2009"}, {"catch_target": 80}])
@pytest.mark.parametrize("columns", [{}, {"Discards": 50}])
def test_every_line_is_labelled_and_its_formula_names_only_cells_of_the_sheet(columns, settings):
    entries = sheet(steady(**columns), **settings)
    cells = {*entries, "year", "landings", "discards_used", "removals", "over"}
    for name, entry in entries.items():
        label, quantity, formula = entry[1], entry.quantity, getattr(entry, "formula", "")
        assert label, name
        assert quantity in get_args(Quantity), name
        named = set(re.findall(r"\{(?:all_)?(\w+)\}", formula))
        assert (named - cells, bool(named)) == (set(), bool(formula)), name
        assert "None" not in label + formula, name


@pytest.mark.parametrize(("catch_years", "span"), [(None, "reference"), ("2005-2009", "catch")])
def test_the_target_catch_is_averaged_over_its_own_years(catch_years, span):
    formula = sheet(steady(), catch_years=catch_years)["catch_target"].formula
    assert {"all_removals", f"{span}_first", f"{span}_last"} <= set(re.findall(r"\w+", formula))


def test_years_that_come_from_the_data_are_written_out():
    entries = sheet(steady(Catch=[50] + [150] * 13), reference_years="auto", catch_years="recent")
    ends = [entries[f"{span}_{end}"].value for span in ("reference", "catch") for end in ("first", "last")]
    assert ends == [2001, 2010, 2010, 2013]


def test_each_figure_is_shown_as_its_own_kind_of_quantity():
    entries = sheet(steady(Discards=50))
    kinds = {
        "index": {"cpue", "raised", "used", "mean", "target", "limit", "recent"},
        "share": {"reference_depletion", "target_depletion", "limit_depletion", "limit_ratio"},
        "ratio": {"scaling"},
        "weight": {"catch_target", "rbc"},
    }
    for kind, names in kinds.items():
        assert {name: entries[name].quantity for name in names} == dict.fromkeys(names, kind)


@pytest.mark.parametrize(("settings", "source"), [({}, "removals"), ({"catch_target": 80}, "stated")])
def test_the_lines_that_need_a_note_have_one(settings, source):
    entries = sheet(steady(), **settings)
    words = {
        "fully_developed": "halved",
        "limit_ratio": "sets the limit",
        "scaling": "recent - limit",
        "catch_target": source,
        "rbc": "Target catch",
    }
    assert [name for name, word in words.items() if word not in entries[name].note] == []
