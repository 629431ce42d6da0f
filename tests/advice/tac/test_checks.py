"""When the steps to a TAC warn, and the figures that they give. The steady stock's RBC is 100 t."""

import pytest

from tests.support import assessed, codes, message, steady, table

OLD_TAC = steady(TAC={2011: 70})
MSY = {"rule": "msy", "f_msy": 0.2, "b_msy": 1000, "m": 0.2}
BY_RATE = MSY | {"discard_projection": "rate"}


@pytest.mark.parametrize(
    ("code", "rows", "settings", "facts"),
    [
        ("below-limit", steady(0.5), {}, ["bycatch_tac"]),
        ("rbc-change-limited", steady(), {"previous_rbc": 60}, ["100.00 t", "50%", "60.00 t", "90.00 t"]),
        ("unused-setting", steady(), {"tac_from": "rbc-limited"}, ["tac_from", "previous_rbc"]),
        ("unused-setting", table({"Biomass": 1000, "Discards": 0.5}), BY_RATE, ["discard_projection"]),
        ("tac-above-calculated", steady(), {"previous_tac": 200}, ["large-decrease", "100.00 t", "85.00 t"]),
        ("tac-above-calculated", steady(0.5), {"bycatch_tac": 12}, ["bycatch_tac", "12.00 t", " 0.00 t"]),
        ("deductions-exceed-rbc", steady(), {"research_allowance": 140}, ["calculated TAC is 0"]),
        ("deductions-exceed-rbc", steady(), {"research_allowance": 140, "quota_group": "Ling"}, ["group"]),
        ("shared-tac", steady(), {"quota_group": "Ling"}, ['"Ling"', "its own part"]),
        ("no-previous-tac", OLD_TAC, {}, ["2011", "2013", "no constraint on change applies. "]),
        ("no-previous-tac", OLD_TAC, {"small_change": "off"}, ["2011"]),
        ("no-previous-tac", OLD_TAC, {"large_change": "off"}, ["2011"]),
        ("no-previous-tac", steady(), {"rule": "cpue-slope"}, ["No TAC", "multiplier but no RBC"]),
        # An RBC of 125 t leaves a TAC of 85 t, which is held at 150 t. A fifth of the catch is discarded.
        ("removals-above-rbc", steady(Discards=25), {"previous_tac": 300}, ["150.00 t", "20%", "187.50 t"]),
        # An RBC of 125 t leaves a TAC of 34 t, which is held at 50 t.
        (
            "removals-above-rbc",
            steady(Discards=25, State=50),
            {"previous_tac": 100, "research_allowance": 10},
            ["50.00 t of quota, 50.00 t of State catch and 10.00 t of research catch", "137.50 t"],
        ),
        # An RBC of 250 t leaves a part of 225 t.
        (
            "removals-above-rbc",
            steady(1.9, Discards=25),
            {"discount": 0, "quota_group": "Ling"},
            ["225.00 t", "281.25 t", "250.00 t"],
        ),
        (
            "missing-years",
            steady(Catch={2011: None, "else": 100}, State={2011: None, "else": 5}),
            {},
            ["Catch is missing for 2011", "2010-2013"],
        ),
        (
            "missing-years",
            table({"Biomass": 1000, "Discards": {2010: 9, 2013: 9}}),
            MSY,
            ["Figures are missing for 2011-2012", "2010-2013"],
        ),
    ],
)
def test_each_warning_gives_its_facts(code, rows, settings, facts):
    warning = message(assessed(rows, **settings), code)
    assert [fact for fact in facts if fact not in warning] == [], warning


@pytest.mark.parametrize(
    ("code", "rows", "settings"),
    [
        ("unused-setting", steady(), {"tac_from": "rbc-limited", "previous_rbc": 100}),
        ("unused-setting", table({"Biomass": 1000, "Discards": 0}), BY_RATE),
        ("unused-setting", table({"Biomass": 1000, "Discards": 5, "Catch": 50}), BY_RATE),
        ("no-previous-tac", OLD_TAC, {"small_change": "off", "large_change": "off"}),
        ("no-previous-tac", OLD_TAC, {"previous_tac": 0}),
        ("removals-above-rbc", steady(Discards=25), {"discount": 0}),  # exactly the RBC
        ("removals-above-rbc", steady(Discards=0), {"previous_tac": 300}),  # the constraint is the cause
        ("removals-above-rbc", steady(Catch=[100] * 10 + [0] * 4, Discards=25), {}),  # all is discarded
        ("missing-years", steady(Catch={2009: None, "else": 100}, Discards=5), {}),
    ],
)
def test_what_draws_no_warning(code, rows, settings):
    assert code not in codes(assessed(rows, **settings))
