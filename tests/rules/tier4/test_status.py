"""Where Tier 4 says that a stock stands, for a report and for a simulation."""

import numpy as np
import pytest
from pytest import approx

from tests.rules.cases import assessment_of, unexplained
from tests.support import REFERENCE, steady
from tier4cli.base.series import History, Span
from tier4cli.rules.tier4.rule import Tier4, status_of


@pytest.mark.parametrize(
    ("recent", "status", "position"),
    [
        (0.49, "Below limit", "below the limit of 0.5000"),
        (0.5, "At limit", "at the limit of 0.5000"),
        (0.51, "Below target", "below the target of 1.2000 but above the limit of 0.5000"),
        (1.2, "At target", "at the target of 1.2000"),
        (1.21, "Above target", "above the target of 1.2000"),
    ],
)
def test_each_status(recent, status, position):
    assert status_of(assessment_of(steady(recent), **REFERENCE).workings) == status
    assert unexplained([f"CPUE (2010-2013) is {recent:.4f}", position], steady(recent), **REFERENCE) == []


def test_cpue_that_includes_discards_is_called_so():
    assert unexplained(["CPUE with discards"], steady(Discards=5), **REFERENCE, discards_in_cpue="yes") == []


def test_each_replicate_is_set_against_its_own_targets():
    series = {"cpue": np.array([[1.2, 1.2, 0.85], [12, 12, 19]]), "removals": np.full(3, 100.0)}
    history, rule = (
        History(np.arange(2000, 2003), series),
        Tier4(reference_years=Span(2000, 2001), recent_years=1),
    )
    assert rule.cpue_over_target(history) == approx(np.array([[1, 1, 0.85 / 1.2], [1, 1, 19 / 12]]))
    assert rule.rbc_over_target(rule.apply(history)) == approx([0.5, 2])
