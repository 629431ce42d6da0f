"""The checks on the lengths that `ices-rfb` and `ices-chr` read."""

import pytest
from pytest import approx

from tests.support import assessed, codes, message, refusal, table, write_book

FISH = [20] * 20 + [30] * 50 + [31] * 50 + [40] * 40 + [41] * 40
"""Classes 2 wide keep 30 with 31, and 40 with 41. From Lc up the mean is (3050 + 3240) / 180."""


def stock(fish_by_year=None):
    fish = {2019: FISH, 2020: FISH} | (fish_by_year or {})
    rows = [["Year", "Length"], *([year, length] for year, lengths in fish.items() for length in lengths)]
    return write_book("stock.xlsx", Data=table({"Catch": 100, "Index": 1}, range(2015, 2021)), Lengths=rows)


@pytest.mark.parametrize("rule", ["ices-rfb", "ices-chr"])
@pytest.mark.parametrize(
    "size", [{"reference_length": 34}, {"linf": 50}, {"reference_length": 34, "linf": 50}]
)
@pytest.mark.parametrize(("year", "length"), [(2019, 360), (2020, 3600)])
def test_a_mistyped_fish_is_refused(rule, size, year, length):
    said = refusal(stock({year: [*FISH, length]}), rule=rule, **size)
    assert f"up to {length} long (in {year})" in said
    assert 'sheet "Lengths"' in said


@pytest.mark.parametrize("longest", [41, 170])
def test_the_longest_fish_does_not_size_the_classes(longest):
    record = assessed(stock({2019: [*FISH, longest]}), rule="ices-rfb", reference_length=34)
    assert record["result"]["mean_length"] == approx(6290 / 180)


@pytest.mark.parametrize("size", [{"reference_length": 34}, {"linf": 50}])
def test_a_length_at_first_capture_far_under_the_fish_is_refused(size):
    assert "from 20 to 41 long" in refusal(stock(), rule="ices-rfb", first_capture_length=9, **size)
    record = assessed(stock(), rule="ices-rfb", first_capture_length=10, **size)
    assert record["result"]["mean_length"] == approx((6290 + 20 * 20.5) / 200)


def test_a_length_at_first_capture_that_only_a_stray_fish_reaches_is_refused():
    said = refusal(stock({2020: [*FISH, 58]}), rule="ices-rfb", linf=60, first_capture_length=50)
    assert "first_capture_length is 50" in said


def test_a_kept_length_at_first_capture_is_judged_on_the_years_that_set_it():
    record = assessed(stock({2015: [16] * 40_000}), rule="ices-rfb", linf=50, first_capture_length=30)
    assert record["result"]["mean_length"] == approx(6290 / 180)


def test_a_linf_under_the_length_at_first_capture_is_refused():
    assert "not below linf (28)" in refusal(stock(), rule="ices-rfb", linf=28)


def test_chr_warns_of_each_small_sample_that_could_choose_a_year():
    few = stock({2010: [30, 40], 2017: [30, 30, 31], 2018: [40, 41]})
    record = assessed(few, rule="ices-chr", reference_length=34)
    assert "measured in 2017-2018." in message(record, "small-sample")  # 2010 has no harvest rate
    assert "small-sample" not in codes(assessed(few, rule="ices-chr", harvest_years="2017-2018"))
    assert "small-sample" not in codes(assessed(stock(), rule="ices-chr", reference_length=34))
