"""The spans that Tier 4 shares with other rules."""

from dataclasses import replace

import pytest

from tests.rules.cases import assessment_of
from tests.support import REFERENCE, steady
from tier4cli.base.errors import SettingError
from tier4cli.base.series import Span


@pytest.mark.parametrize(
    ("catch", "units", "words"),
    [(150, "kg", "weights are in kg"), (100, "t", "no year has removals above 100 t")],
)
def test_auto_reference_years_need_removals_above_100_tonnes(catch, units, words):
    assessment = assessment_of(steady(Catch=catch), units=units, **REFERENCE)
    with pytest.raises(SettingError, match=words) as caught:
        replace(assessment.rule, reference_years="auto").reference_span(assessment.history)
    assert caught.value.setting == "reference_years"


def test_a_rule_may_take_its_default_reference_years_from_the_data():
    assessment = assessment_of(steady(), rule="slope-to-target", reference_depletion=1)
    assert assessment.rule.reference_span(assessment.history) == Span(2000, 2004)


@pytest.mark.parametrize(
    ("catch_years", "span"), [(None, Span(2000, 2004)), ("2005-2009", Span(2005, 2009)), ("recent", None)]
)
def test_the_years_of_the_target_catch_are_fixed_unless_they_are_recent(catch_years, span):
    assessment = assessment_of(steady(), catch_years=catch_years, **REFERENCE)
    assert assessment.rule.fixed_catch_span(assessment.history) == span


def test_auto_reference_years_are_also_those_of_the_target_catch():
    assessment = assessment_of(steady(Catch=[50] + [150] * 13), reference_years="auto")
    assert assessment.rule.fixed_catch_span(assessment.history) == Span(2001, 2010)
