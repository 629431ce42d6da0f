"""Random combinations of the forms that are accepted, and random input to our own parsers."""

import contextlib
import math

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import REFERENCE, YEARS, assessed, write_book, write_csv, write_text
from tier4cli import InputError
from tier4cli.inputs.values import numbers
from tier4cli.inputs.values.years import parse_year

CATCH, DISCARDS = [1000.5 + 50 * at for at in range(14)], 250.25
CPUE = [1.2] * 10 + [0.85] * 4
RBC = (1100.5 + 250.25) / 2

YEAR_FORMS = [int, str, "{}.0".format, "{}*".format, lambda year: f"{year}/{(year + 1) % 100:02}"]
NUMBER_FORMS = [
    float,
    "{:.2f}".format,
    "{:,.2f}".format,
    lambda value: f"{value:,.2f}".replace(",", " "),
    lambda value: f"{value:.2f}".replace(".", ","),
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
]


@st.composite
def laid_out(draw):
    def one_of(*options):
        return draw(st.sampled_from(options))

    year, number = one_of(*YEAR_FORMS), one_of(*NUMBER_FORMS)
    unit, scale = one_of(("", 1), (" (t)", 1), (" (kg)", 1000), ("_kg", 1000))
    columns = [
        [one_of("Catch", "LANDINGS", "Retained") + unit, *(number(each * scale) for each in CATCH)],
        [one_of("Discards", "discards") + unit, *[number(DISCARDS * scale)] * 14],
        [one_of("CPUE", "CE", "Std. CPUE", "Abundance index"), *map(number, CPUE)],
        ["Vessels", *(one_of(12, "NA", "few") for _ in YEARS)],
    ]
    columns = [[one_of("Year", "yr", "Fishing year"), *map(year, YEARS)], *draw(st.permutations(columns))]
    header, *rows = zip(*columns, strict=True)
    rows = [header, *draw(st.permutations(rows))]
    if draw(st.booleans()):
        rows = list(zip(*rows, strict=True))
    elif draw(st.booleans()):
        rows.insert(draw(st.integers(2, 12)), one_of((), header))
    above, below = one_of([], [["Ling, 2000-2013"], []]), one_of([], [[], ["* Provisional"]])
    indent = [None] * draw(st.integers(0, 2))
    return [[*indent, *row] for row in (*above, *rows, *below)]


@settings(max_examples=120)
@given(laid_out(), st.sampled_from([",", ";", "\t"]), st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]))
def test_any_layout_of_a_text_file_gives_one_rbc(rows, delimiter, encoding):
    path = write_csv("stock.csv", rows, delimiter=delimiter, encoding=encoding)
    assert assessed(path, **REFERENCE)["result"]["rbc"] == approx(RBC)


@given(laid_out())
def test_any_layout_of_a_workbook_gives_one_rbc(rows):
    assert assessed(write_book("stock.xlsx", Sheet1=rows), **REFERENCE)["result"]["rbc"] == approx(RBC)


scraps = st.text("0123456789.,-+eE% /'*a−", max_size=12) | st.text(max_size=6)


@settings(max_examples=400)
@given(scraps)
def test_the_number_and_year_parsers_give_a_value_or_nothing(text):
    assert parse_year(text) in (None, *range(1800, 2201))
    assert not any(map(math.isnan, numbers.readings(text).values()))


@given(st.floats(0, 1e12), st.sampled_from(["{!r}", "{:e}", "{:.3f}"]))
def test_the_number_parser_agrees_with_python(value, form):
    text = form.format(value)
    assert numbers.parse(text, numbers.POINT).value == float(text)


cells = (
    st.sampled_from(["Year", "Catch", "CPUE", "Total", "State", "Discards (%)", "TAC", "(kg)", "", "NA", "0"])
    | st.integers(1998, 2006).map(str)
    | st.floats().map(str)
    | scraps
)


def ends_in_a_result_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert assessed(write_text("stock.csv", text), **REFERENCE)["result"]["rbc"] >= 0


@settings(max_examples=150)
@given(st.lists(st.lists(cells, max_size=6), max_size=10), st.sampled_from([",", ";", "\t", "  "]))
def test_any_grid(rows, separator):
    ends_in_a_result_or_an_input_error("\n".join(map(separator.join, rows)))


@settings(max_examples=150)
@given(st.dictionaries(st.tuples(st.integers(0, 14), st.integers(0, 4)), cells, max_size=5))
def test_any_damage_to_a_good_table(damage):
    rows = [["Year", "Catch", "Discards", "State", "CPUE"], *([year, 100, 20, 5, 1.2] for year in YEARS)]
    for (row, column), cell in damage.items():
        rows[row][column] = cell
    ends_in_a_result_or_an_input_error("\n".join(",".join(map(str, row)) for row in rows))
