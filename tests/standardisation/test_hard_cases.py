"""Records that cannot compare their years, or only just can; and the size classes."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.logbooks import VESSELS, changed, index_of, refused, shot_rows, standardised
from tests.support import codes, message, write_csv

ROWS, WITH_ZEROS = shot_rows(), shot_rows(zeros=0.3)
DELTA = {"distribution": "delta-lognormal"}


def new_fleet(record):
    return record["Vessel"] + " II" * (record["Year"] > 2003)


@pytest.mark.parametrize("settings", [{}, DELTA])
def test_years_that_no_vessel_links_are_refused(settings):
    words = refused(changed(WITH_ZEROS, "Vessel", new_fleet), **settings)
    assert "(2000-2003) and (2004-2009)" in words and "Vessel changes" in words
    assert not any(vessel in words for vessel in VESSELS)


def test_the_first_term_that_splits_the_years_is_named():
    rows = changed(ROWS, "Vessel", lambda record: record["Vessel"] + " II" * (record["Year"] > 2003))
    rows = changed(rows, "Gear", lambda record: f"{record['Year'] > 2006}")
    assert "(2000-2006) and (2007-2009). Gear changes" in refused(rows, terms="Zone, Gear, Vessel")


def test_a_link_through_a_shot_with_no_catch_is_no_link():
    rows = changed(WITH_ZEROS, "Vessel", lambda record: new_fleet(record) if record["catch_kg"] else "Tern")
    assert "cannot be compared" in refused(rows, **DELTA)


def test_one_vessel_that_links_two_fleets_draws_a_warning():
    rows = changed(ROWS, "Vessel", lambda record: "Tern" if record["Vessel"] == "Tern" else new_fleet(record))
    words = message(standardised(rows), "single-link")
    assert "(2000-2003) and (2004-2009)" in words and "Tern" not in words
    assert codes(standardised(ROWS)) == set()


def test_a_year_with_no_records_is_left_out_in_silence():
    record = standardised([row for row in ROWS if row[0] != 2004])
    assert index_of(record, "year") == [2000, 2001, 2002, 2003, 2005, 2006, 2007, 2008, 2009]
    assert codes(record) == set()


@pytest.mark.parametrize(
    ("heading", "value", "settings"), [("catch_kg", 0, {}), ("Depth", None, {}), ("Depth", None, DELTA)]
)
def test_a_year_that_loses_all_its_records_draws_a_warning(heading, value, settings):
    rows = changed(WITH_ZEROS, heading, lambda record: value if record["Year"] == 2009 else record[heading])
    record = standardised(rows, **settings)
    assert index_of(record, "year")[-1] == 2008 and "2009" in message(record, "year-left-out")


@pytest.mark.parametrize(("count", "is_thin"), [(29, True), (30, False)])
def test_a_year_of_under_30_records_is_thin(count, is_thin):
    assert ("thin-year" in codes(standardised(ROWS[: 1 + 540 + count]))) is is_thin


def test_a_year_of_two_vessels_is_thin():
    rows = changed(
        ROWS,
        "Vessel",
        lambda record: VESSELS[record["Trip"] % 2] if record["Year"] == 2002 else record["Vessel"],
    )
    assert message(standardised(rows), "thin-year") == "The CPUE index rests on fewer than 3 vessels in 2002."


def test_a_large_correction_for_bias_draws_a_warning():
    rows = [["Year", "Catch", "Effort"], *([year, catch, 1] for year in (2000, 2001) for catch in (1, 3, 9))]
    record = standardised(rows)
    # s² = 2/3 of the variance, which is (ln 3)². So 2001 is exp(0.4023) = 1.495 times 2000, and not the same.
    assert index_of(record) == approx([0.80151, 1.19849], abs=1e-5)
    assert "19.8%" in message(record, "bias-correction")


def test_a_level_with_no_catch_is_dropped_from_a_delta_model():
    rows = changed(WITH_ZEROS, "catch_kg", lambda record: record["catch_kg"] * (record["Vessel"] != "Tern"))
    record, others = standardised(rows, **DELTA), [row for row in rows if "Tern" not in row]
    assert record["selection"][-1]["step"] == "In a level of Vessel with no catch"
    assert record["selection"][-1]["records_dropped"] == len(rows) - len(others)
    assert index_of(record) == approx(index_of(standardised(others, **DELTA)))


def test_a_delta_model_needs_zeros():
    assert "no record has a catch of zero" in refused(ROWS, **DELTA)


def test_a_delta_model_with_one_zero_has_an_answer():
    rows = [*ROWS, [*ROWS[-1][:-1], 0]]
    assert index_of(standardised(rows, **DELTA)) == approx(
        index_of(standardised(ROWS, interactions="off")), rel=0.03
    )


def test_too_many_columns_are_refused():
    words = refused(shot_rows(8000), terms="Vessel, Lat")
    assert "the limit is 5,000. Lat has" in words and "-38" not in words


def test_one_year_or_no_freedom_is_refused():
    assert "only 2000 has" in refused(ROWS[:40])
    assert "as many parameters" in refused([["Year", "Catch", "Effort"], [2000, 1, 1], [2001, 2, 1]])


@pytest.mark.parametrize("distribution", ["lognormal", "delta-gamma"])
def test_rates_with_no_error_are_fitted_exactly(distribution):
    rows = changed(ROWS, "catch_kg", lambda record: record["Effort"] * 2 ** (record["Year"] == 2000))
    rows += [[*row[:-1], 0] for row in rows[1:]]
    assert index_of(standardised(rows, distribution=distribution)) == approx([2 / 1.1] + [1 / 1.1] * 9)


BY_ZONE = DELTA | {"interactions": "Year:Zone", "areas": "10: 5; 20: 3; 30: 2"}


def test_year_by_zone_needs_every_area_and_every_cell():
    assert "areas has none for 10, 20 and 30" in refused(WITH_ZEROS, **BY_ZONE | {"areas": "off"})
    assert "areas has none for 30" in refused(WITH_ZEROS, **BY_ZONE | {"areas": "10: 5, 20: 3"})
    rows = [row for row in WITH_ZEROS if (row[0], row[4]) not in ((2001, 20), (2005, 30))]
    assert "Year:Zone has no positive catch in 2001:20 and 2005:30" in refused(rows, **BY_ZONE)


def test_zones_with_fleets_of_their_own_cannot_be_added_up():
    rows = changed(WITH_ZEROS, "Vessel", lambda record: record["Vessel"] + " II" * (record["Zone"] == 30))
    assert "levels of Zone cannot be compared" in refused(rows, **BY_ZONE)


def test_areas_that_go_unused_draw_a_warning():
    assert "areas" in message(standardised(ROWS, areas="10: 5"), "unused-setting")
    assert "lower AIC" in message(
        standardised(ROWS, **BY_ZONE | {"distribution": "lognormal"}), "unused-setting"
    )


TRIPS = [[2000, "a", 10], [2000, "b", 10], [2000, "c", 10], [2001, "d", 20], [2001, "e", 20]]
FISH = {"a": [1, 2, 5], "b": [1, 2, 2, 5], "d": [1, 1, 2, 6], "e": [1, 3, 6], "elsewhere": [9]}


def with_sizes(catch_heading, fish=FISH, **settings):
    write_csv(
        "sizes.csv",
        [["Trip", "Weight"], *([trip, weight] for trip, weights in fish.items() for weight in weights)],
    )
    rows = [["Year", "Trip", catch_heading, "Effort"], *([*trip, 1] for trip in TRIPS * 50)]
    return standardised(rows, sizes="sizes.csv", **{"size_cuts": "2, 3"} | settings)


def test_a_count_is_split_by_number_and_an_unsized_trip_takes_its_years_shares():
    sizes = with_sizes("Catch (number)")["sizes"]
    old = [np.mean([1 / 3, 1 / 4, 2 / 7]), np.mean([1 / 4, 1 / 3])]
    assert [row["proportion"] for row in sizes["proportion_old"]] == approx(old)
    assert (sizes["by"], sizes["trips"], sizes["trips_unsized"]) == ("number", 5, 1)
    recruits = np.array([10 * (1 / 3 * 1 / 4 * 2 / 7) ** (1 / 3), 20 * (2 / 4 * 1 / 3) ** (1 / 2)])
    assert index_of(sizes["recruits"]) == approx(recruits / recruits.mean(), rel=1e-3)


def test_a_weight_is_split_by_weight():
    record = with_sizes("Catch (kg)")
    old = [np.mean([5 / 8, 5 / 10, 10 / 18]), 0.6]
    assert [row["proportion"] for row in record["sizes"]["proportion_old"]] == approx(old)
    assert codes(record) == set()
    assert "taken for a weight" in message(with_sizes("Catch"), "assumed-column")


def test_the_cuts_are_the_quartiles_of_all_the_fish():
    fish = {"a": range(1, 101, 2), "d": range(2, 101, 2), "elsewhere": [101]}
    assert with_sizes("Catch (kg)", fish, size_cuts="off")["sizes"]["cuts"] == [26, 76]


def test_the_lognormal_warns_of_the_zeros_in_a_class_and_a_delta_model_keeps_them():
    fish = FISH | {"e": [1, 3]}
    assert "size class old" in message(with_sizes("Catch (number)", fish), "records-dropped")
    old = with_sizes("Catch (number)", fish, distribution="delta-gamma")["sizes"]["old"]
    means = np.array([10 * np.mean([1 / 3, 1 / 4, 2 / 7]), 20 * np.mean([1 / 4, 0])])
    assert index_of(old) == approx(means / means.mean())


def test_sizes_that_cannot_be_used_are_refused():
    write_csv("sizes.csv", [["Trip", "Weight"], ["x", 3], ["y", 4]])
    assert "No fish with a weight has the Trip" in refused(ROWS, sizes="sizes.csv")
    Path("sizes.csv").write_text("Trip,Weight\n1,3\n2,heavy\n")
    assert "In row 3, Weight" in refused(ROWS, sizes="sizes.csv")
    Path("sizes.csv").write_text("Trip,Weight\n1,3\n2,4\n")
    assert "class recruits" in refused(ROWS, sizes="sizes.csv", size_cuts="1, 2")
    assert "lower first" in refused(ROWS, sizes="sizes.csv", size_cuts="68, 20")
