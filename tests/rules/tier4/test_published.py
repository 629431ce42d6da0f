"""The Mirror Dory assessments of Sporcic (2023), from the sample workbooks and from her printed tables."""

import pytest
from pytest import approx

from tests.support import DATA, EAST, WEST, assessed, codes, column, published

EAST_SETTINGS = {"reference_years": "1986-1995", "discards_in_cpue": "yes", "previous_rbc": 137.77}
WEST_SETTINGS = {"reference_years": "1996-2005", "previous_rbc": 48.72}
TABLE_1 = {
    "cpue_target": (1.1686, 1e-4),
    "cpue_limit": (0.4869, 1e-4),
    "cpue_recent": (0.8759, 1e-4),
    "scaling": (0.5706, 1e-4),
    "catch_target": (472.975, 1e-3),
    "weighted_discards": (54.399, 1e-3),
    "weighted_discard_rate": (0.4619, 1e-4),
    "rbc": (269.893, 0.005),
    "rbc_limited": (137.77 * 1.5, 1e-9),
}
TABLE_3 = {
    "cpue_target": (1.0219, 1e-4),
    "cpue_limit": (0.4258, 1e-4),
    "cpue_recent": (0.733, 1e-3),
    "scaling": (0.5152, 1e-4),
    "catch_target": (148.125, 1e-3),
    "rbc": (76.318, 0.005),
    "rbc_limited": (48.72 * 1.5, 1e-9),
}


@pytest.mark.parametrize(
    ("file", "settings", "printed"),
    [
        (EAST, {}, TABLE_1),
        (WEST, {}, TABLE_3),
        (DATA / "mirror_dory_east.csv", EAST_SETTINGS, TABLE_1),
        (DATA / "mirror_dory_west.csv", WEST_SETTINGS, TABLE_3),
    ],
)
def test_every_printed_figure(file, settings, printed):
    found = assessed(file, **settings)
    for name, (value, last_digit) in printed.items():
        assert found["result"][name] == approx(value, abs=last_digit), name
    assert found["data_year"] == 2022
    assert "total-mismatch" not in codes(found)


def test_cpue_with_discards_is_her_discce_column():
    printed = [float(row["DiscCE"]) for row in published("mirror_dory_east")]
    assert column(assessed(EAST), "cpue_used") == approx(printed, abs=1e-4)


def test_the_west_has_no_discard_data():
    assert assessed(WEST)["result"]["weighted_discards"] is None


def test_the_limit_in_her_text_gives_another_rbc():
    assert assessed(EAST, limit_ratio=0.4)["result"]["rbc"] == approx(275.5, abs=0.05)


def test_automatic_reference_years_are_hers_for_the_west():
    assert assessed(WEST, reference_years="auto")["settings"]["reference_years"] == "1996-2005"


def test_the_east_warns_of_its_discards_and_its_shared_tac():
    found = assessed(EAST)
    assert {"high-discards", "removals-above-rbc", "rbc-change-limited", "shared-tac"} <= codes(found)
    assert found["tac"]["recommended"] is None
    assert found["tac"]["calculated"] == approx((269.896 - 54.399 - 0.013) * 0.85, abs=0.002)


@pytest.mark.parametrize(("file", "revised", "new"), [(EAST, -9.60, 141.73), (WEST, 5.17, 22.43)])
def test_why_the_rbc_moved(file, revised, new):
    change = assessed(file)["diagnostics"]["change"]
    assert (change["data_revisions"], change["new_data"]) == approx((revised, new), abs=0.005)


def test_the_east_with_and_without_discards_in_cpue():
    found = assessed(EAST)["diagnostics"]
    assert found["rbc_with_discards_in_cpue"] == approx(269.90, abs=0.005)
    assert found["rbc_without_discards_in_cpue"] == approx(97.78, abs=0.005)


def test_the_shared_tac_under_each_reading(tier4):
    (group,) = tier4("batch", EAST.parent, "--json").json["quota_groups"]
    tac = group["tac"]
    assert group["stocks"] == ["Mirror Dory East", "Mirror Dory West"]
    assert (tac["calculated"], tac["previous"], tac["recommended"]) == approx((248.03, 129, 193.5), abs=0.005)
    assert tac["limit"] == "large-increase"
    others = {each["value"]: each["recommended"] for each in tac["alternatives"]}
    assert (others["rbc-limited"], others["rate"]) == approx((191.5, 188.3), abs=0.05)
