"""A projection whose answer lies too far into the tail of its draws says that its error is not known."""

import pytest

from tests.support import assessed, codes, example, message
from tier4cli.rules.shared.projection.search import is_measurable

LARGE_STOCK = {"unfished_biomass": 12_000, "greatest_catch": 8000}


@pytest.mark.parametrize(
    ("allowed", "failing", "draws", "expected"),
    [
        (0.1, 0.1, 100, True),  # 10 fail
        (0.09, 0.09, 100, False),
        (0.9, 0.9, 100, True),  # 10 pass
        (0.91, 0.91, 100, False),
        (0.0, 0.0, 100_000, False),
        (0.1, 0.0, 100, True),  # held by the greatest catch, well short of the risk
        (0.0, 0.5, 100, True),  # held by the least catch, far past it
        (0.0, 0.02, 100, False),
    ],
)
def test_an_error_needs_ten_draws_on_each_side(allowed, failing, draws, expected):
    assert is_measurable(allowed, failing, draws) == expected


@pytest.mark.parametrize(("rule", "settings"), [("catch-bounds", LARGE_STOCK), ("ccamlr", {})])
def test_with_no_risk_allowed_the_error_is_not_known(rule, settings):
    record = assessed(example(rule), risk=0, **settings)
    assert record["result"]["rbc_error"] is None
    assert "Set risk above 0" in message(record, "few-draws")


def test_a_small_risk_is_told_the_draws_that_it_needs():
    record = assessed(example("ccamlr"), risk=0.02, projection_draws=200)
    assert "at least 500 projection_draws" in message(record, "few-draws")
    assert assessed(example("ccamlr"), risk=0.02, projection_draws=500)["result"]["rbc_error"] > 0


def test_a_least_catch_that_plainly_fails_is_not_in_doubt():
    record = assessed(example("catch-bounds"), risk=0, least_catch=3000, greatest_catch=8000)
    assert (record["result"]["rbc"], record["result"]["rbc_error"]) == (3000, 0)
    assert "few-draws" not in codes(record)
