"""Each check of Tier 4's assumptions, on both sides of the threshold that docs/warnings.md gives."""

import math

import pytest

from tests.support import assessed, codes, message, steady, table


def zigzag(spread):
    """Twelve yearly changes of log CPUE, up and down by spread x sqrt(2), about a steady rise."""
    logs = [0.1 * year + year % 2 * spread * math.sqrt(2) for year in range(13)]
    return table({"Catch": 100, "CPUE": [0.1 * math.exp(log) for log in logs]}, range(2000, 2013))


def reference(*cpue):
    return steady(CPUE=[*cpue] + [1.2] * 9)


def settled(cpue, years=11, catch=None):
    """The last `years` have this CPUE, so all but three of them have its RBC. The last eight catch that, or `catch`."""
    catches = [100] * 12 + [catch or 100 * (cpue - 0.5) / 0.7] * 8
    return table({"Catch": catches, "CPUE": [1.2] * (20 - years) + [cpue] * years}, range(2000, 2020))


@pytest.mark.parametrize(
    ("code", "rows", "settings", "facts"),
    [
        ("variable-cpue", zigzag(0.31), {}, ["31%"]),
        ("variable-cpue", steady(CPUE=[0, *[1, 2] * 6, 1]), {}, ["49%"]),  # ln 2 / sqrt 2, without the 0
        ("high-discards", steady(Discards={2010: 150, "else": 0}), {}, ["2010 (60%)"]),
        (
            "high-discards",
            steady(Discards={2011: 150, 2013: 300, "else": 0}),
            {},
            ["2011 and 2013 (up to 75%)"],
        ),
        ("high-discards", steady(Discards={2013: 150, "else": 0}, CPUE=[1.2] * 13 + [None]), {}, ["2013"]),
        ("no-discard-data", steady(), {"discards_in_cpue": "yes"}, ["discards_in_cpue"]),
        ("reference-overlaps-recent", steady(), {"reference_years": "2006-2010"}, ["2006-2010", "2010-2013"]),
        ("unstable-reference", reference(1.58, 1.79, 2, 2.21, 2.42), {}, ["rose by 42%", "2000-2004"]),
        ("unstable-reference", reference(1.5, None, 1.2, None, 0.9), {}, ["fell by 50%"]),
        ("inconsistent-targets", settled(1.277), {}, ["above", "100.00 t", "from 2012"]),  # RBC 111 t
        ("inconsistent-targets", settled(1.123), {}, ["below", "100.00 t", "from 2012"]),  # RBC 89 t
        ("inconsistent-targets", settled(1.277), {"catch_years": "recent", "catch_target": 80}, ["80.00 t"]),
        ("inconsistent-targets", settled(0.85, catch=55), {}, ["below"]),  # RBC 50 t
        ("inconsistent-targets", settled(0.85, catch=5), {}, ["below"]),
        ("inconsistent-targets", settled(1.55, catch=135), {}, ["above"]),  # RBC 150 t
        ("inconsistent-targets", settled(1.55, catch=300), {}, ["above"]),
        ("moving-catch-target", steady(), {"catch_years": "recent"}, ["catch_years"]),
        (
            "default-reference-years",
            table({"Catch": 100, "CPUE": 1}, range(1986, 2010)),
            {"rule": "tier4"},
            ["1986-1995"],
        ),
    ],
)
def test_just_past_its_threshold_a_check_warns_with_its_facts(code, rows, settings, facts):
    warning = message(assessed(rows, **settings), code)
    assert [fact for fact in facts if fact not in warning] == [], warning


@pytest.mark.parametrize(
    ("code", "rows", "settings"),
    [
        ("variable-cpue", zigzag(0.3), {}),
        ("high-discards", steady(Discards={2009: 150, "else": 0}), {}),
        ("no-discard-data", steady(Discards=0), {"discards_in_cpue": "yes"}),
        ("reference-overlaps-recent", steady(), {"reference_years": "2005-2009"}),
        ("unstable-reference", reference(1.6, 1.8, 2, 2.2, 2.4), {}),
        (
            "unstable-reference",
            reference(1, 2, 2, 2, 2),
            {"reference_years": "2000-2001"},
        ),  # two make no trend
        ("inconsistent-targets", settled(1.27), {}),
        ("inconsistent-targets", settled(1.13), {}),
        ("inconsistent-targets", settled(0.85, catch=55.1), {}),
        ("inconsistent-targets", settled(1.55, catch=134.9), {}),
        (
            "inconsistent-targets",
            table({"Catch": [100] * 5 + [0] * 15, "CPUE": [1.2] * 5 + [0.4] * 15}, range(2000, 2020)),
            {},
        ),
        ("inconsistent-targets", settled(1.277, years=10), {}),
        ("moving-catch-target", steady(), {"catch_years": "recent", "catch_target": 80}),
    ],
)
def test_on_its_threshold_a_check_is_silent(code, rows, settings):
    assert code not in codes(assessed(rows, **settings))
