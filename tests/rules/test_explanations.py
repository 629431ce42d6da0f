"""The figures that each rule gives in explaining its answer, and its formulas for the managers' sheet."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.rules.cases import assessment_of, unexplained
from tests.rules.test_ices import INDEX, YEARS, with_lengths
from tests.rules.test_survey_and_biomass_rules import PROXY, SURVEY
from tests.rules.test_trend_rules import FALLING, indicators
from tests.support import example, table
from tier4cli.rules import RULES
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.workings import is_known

TREND = table({"CPUE": FALLING, "TAC": 200})
ICES = table({"Catch": 100, "Index": INDEX}, YEARS)
RB, RFB, CHR = ({"rule": f"ices-{name}", "previous_rbc": 200} for name in ("rb", "rfb", "chr"))
FORTY_TEN = PROXY | {"rule": "forty-ten", "forty_ten_form": "f"}
RECENT = {"rule": "recent-catch", "catch_years": "2000-2004"}
TREE = {"rule": "decision-tree", "cpue_target": 1, "previous_tac": 100}


def biomass(tonnes):
    return table({"Catch": 100, "Biomass": tonnes})


CASES = [
    (TREND, {"rule": "cpue-slope"}, ["2009-2013", "-10.0%", "year. The rule", "by 0.900:", "cut of 10.0%"]),
    (TREND, {"rule": "cpue-slope", "limit_cut": "yes", "cpue_target": 1.92}, ["to 36%"]),  # 0.4 / 1.12
    (table({"CPUE": [1] * 13 + [1.5], "TAC": 200}), {"rule": "cpue-slope"}, ["by +10.0%"]),
    (TREND, {"rule": "slope-to-target", "cpue_target": 2.2}, ["-10.0%", "in 5 years", "+10.0%"]),
    (SURVEY, {"rule": "survey-trend"}, ["2021-2022", "1.100 ", "now in force"]),
    (SURVEY, {"rule": "survey-trend", "tac_years": 2}, ["last 2 TACs"]),
    (biomass(400), FORTY_TEN, ["2013 was 400 t", "is not below the 400 t", "0.200."]),
    (biomass(250), FORTY_TEN, ["is below the 400 t", "0.100."]),
    (biomass(100), FORTY_TEN, ["at or below the 100 t", "0.000."]),
    (biomass(400), {"rule": "msy", "f_msy": 0.3, "b_msy": 1000, "m": 0.2}, ["is below the 800 t", "0.150."]),
    (biomass(400), RECENT | {"b_msy": 500, "b_threshold": 250}, ["is above its min", "67%", "100.00 t"]),
    (biomass(400), RECENT | {"stock_status": "below-threshold"}, ["judged to be at or", "33%", "2000-2004"]),
    (ICES, RB, ["2019-2020 is 1.100 times that of 2016-2018", "110.00 t", "30% below", "every time"]),
    (ICES, RB | {"precaution": 0.7}, ["m = 0.7,", "154.00 t.", "every time"]),
    (ICES, RB | {"index_trigger": 1.5}, ["trigger of 1.5000", "b is 0.800.", "88.00 t, and no cap"]),
    (ICES, RFB | {"length_ratio": 1.5}, ["1.100 ", "1.500 times its reference, as stated", "20% above"]),
    (ICES, CHR | {"target_harvest_rate": 300}, ["2020 is 1.2000", "300.00, as stated", "180.00 t."]),
    (ICES, CHR | {"harvest_years": 2015}, ["200.00, the mean of 2015."]),
    (
        indicators("stable", "B", False),
        TREE,
        [
            "+0.0%",
            "of 1.000.",
            "as stable",
            "in CPUE, but not in share",
            "is not declining.",
            "1 reduction of 5%",
        ],
    ),
    (indicators("rising", "A", True), TREE, ["as rising", "recruitment is high.", "0 reductions"]),
]


@pytest.mark.parametrize(("rows", "settings", "facts"), CASES)
def test_a_rule_explains_its_answer_with_its_figures(rows, settings, facts):
    assert unexplained(facts, rows, **settings) == []


EXCEL = {
    "IF": lambda test, if_so, if_not: if_so if test else if_not,
    "OR": lambda *tests: any(tests),
    "ISNUMBER": math.isfinite,
    "MIN": min,
    "MAX": max,
    "EXP": math.exp,
}


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        *(case[:2] for case in CASES if case[0] is not SURVEY),
        (example("ices-rfb"), {}),
        (example("ices-chr"), {}),
    ],
)
def test_each_formula_gives_the_figure_that_the_rule_gave(source, settings):
    assessment = assessment_of(source, **settings)
    figures = vars(assessment.rule) | vars(assessment.case.history) | vars(assessment.workings)
    formulas = assessment.rule.formulas()
    formulas = {
        name: formula for name, formula in formulas.items() if formula[1:-1] not in assessment.rule.names()
    }
    assert "rbc" in formulas
    for name, formula in formulas.items():
        python = re.sub(r"\{(\w+)\}", r"\1", formula).replace("=", "==")
        assert not is_known(figures[name]) or eval(python, EXCEL | figures) == approx(figures[name]), name


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if rule.formulas is not Rule.formulas])
def test_a_setting_that_a_formula_names_moves_nothing_that_has_no_formula(name):
    """A reader of the managers' sheet may change it, and the figures with no formula stay as they are."""
    assessment = assessment_of(example(name))
    rule, before, formulas = assessment.rule, vars(assessment.workings), assessment.rule.formulas()
    named = set(re.findall(r"\{(\w+)\}", "".join(formulas.values()))) & set(rule.names()) - before.keys()
    still = [figure for figure in before if figure not in formulas]
    for setting, value in ((setting, value) for setting in sorted(named) for value in (0.02, 0.34, 0.9)):
        changed = replace(rule, **{setting: value})
        assert list(changed.conflicts()) == [], setting
        after = vars(changed.apply(assessment.case.history))
        np.testing.assert_equal(
            {key: after[key] for key in still}, {key: before[key] for key in still}, setting
        )


@pytest.mark.parametrize(
    ("settings", "facts"),
    [(CHR, ["the mean of 2019-2020, when"]), (RFB, ["1.000 times its reference. "])],
)
def test_an_answer_from_lengths_is_not_said_to_be_stated(settings, facts):
    assert unexplained(facts, with_lengths(), **settings, linf=60) == []


def test_rb_is_not_said_to_cut_every_time_when_m_is_above_the_greatest_cut():
    assert len(unexplained(["every time"], ICES, **RB, precaution=0.71)) == 1
