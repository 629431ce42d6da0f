"""Whatever marks a figure, a year or a class is either known to be harmless, or spoken of."""

import datetime
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx

import tier4cli
from tests.support import (
    REFERENCE,
    YEARS,
    assessed,
    codes,
    column,
    message,
    rbc,
    refusal,
    steady,
    stock_book,
    table,
    write_book,
    write_csv,
)
from tier4cli.population.length_models import AgeModel


def edited(change, rows=None):
    book = openpyxl.load_workbook(path := stock_book("stock.xlsx", rows))
    change(book["Data"])
    book.save(path)
    return path


def rewritten(path, *replacements):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile("rewritten.xlsx", "w") as target:
        for name in source.namelist():
            data = source.read(name)
            for old, new in replacements:
                data = data.replace(old, new)
            target.writestr(name, data)
    return "rewritten.xlsx"


def formatted(code):
    def change(sheet):
        for cell in sheet["B"][1:]:
            cell.number_format = code

    return change


def with_last_year(label):
    rows = steady()
    rows[-1][0] = label
    return rows


@pytest.mark.parametrize("label", ["2013 (to 31 March)", "2013 (Q1)", "2013 (Jan-Jun)"])
def test_words_beside_a_year_are_refused_and_through_mends_it(label):
    assert "--through 2012" in refusal(with_last_year(label))
    assert assessed(with_last_year(label), through=2012)["data_year"] == 2012


@pytest.mark.parametrize("label", ["2013 (provisional)", "2013.5", "２０１３", "2013（prelim）"])
def test_harmless_years(label):
    assert assessed(with_last_year(label))["data_year"] == 2013


def test_a_raised_mark_does_not_join_its_figure():
    marked = CellRichText("305", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    assert '"305¹"' in refusal(edited(lambda sheet: sheet.cell(5, 2, marked)))


def test_a_catch_merged_over_two_years():
    assert "B5  Landings is merged over 2003 and 2004" in refusal(
        edited(lambda sheet: sheet.merge_cells("B5:B6"))
    )


def test_rows_of_two_years():
    rows = [["Year", "Catch", "CPUE"], *([f"{year}-{year + 1}", 200, 1.2] for year in YEARS[::2])]
    assert "seems to hold two years" in refusal(rows)


def test_a_format_that_scales_gives_both_figures():
    assert "stored as 100,000, but its number format (#,##0,) shows 100" in refusal(
        edited(formatted("#,##0,"), steady(Catch=100_000))
    )


def test_a_unit_in_the_number_format():
    assert rbc(assessed(edited(formatted('0 "kg"'), steady(Catch=100_000)))) == approx(100)


def test_a_unit_beside_the_header():
    rows = steady(Catch=5000)
    rows[0] = [*rows[0], None, "Weights in kg"]
    assert "speaks of kg" in refusal(stock_book("stock.xlsx", rows))


@pytest.mark.parametrize(
    "below", [[[2014, 500, 2.0, "What if"]], [[], [2014, 500, 2.0]]], ids=["marked", "apart"]
)
def test_a_what_if_row(below):
    path = stock_book("stock.xlsx", [*steady(), *below])
    assert "--through 2013" in message(assessed(path), "interrupted-table")
    assert not assessed(path, through=2013)["warnings"]


def test_columns_under_previous_are_not_this_years():
    rows = [[None, "Previous", None, "Current", None], ["Year", "Catch", "CPUE", "Catch", "CPUE"]]
    assert rbc(
        assessed(stock_book("stock.xlsx", [*rows, *([year, 80, 1, 100, 1.2] for year in YEARS)]))
    ) == approx(100)


def test_settings_with_a_column_for_each_year():
    settings = [
        ["Setting", 2022, 2023],
        ["reference_years", "2000-2004", "2000-2004"],
        ["previous_tac", 50, 80],
    ]
    assert 'Head the one to use "Value"' in refusal(
        write_book("stock.xlsx", Data=steady(), Settings=settings)
    )
    settings[0][2] = "Value"
    assert assessed(write_book("stock.xlsx", Data=steady(), Settings=settings))["tac"]["previous"] == 80


def test_a_tac_of_nought_in_a_row_of_its_own():
    assert "zero-tac" in codes(assessed([*steady(TAC=90), [2014, None, None, 0]]))
    assert "zero-tac" not in codes(assessed(steady(TAC={2013: 0, "else": 90})))


def test_a_previous_tac_that_differs_warns_only_from_a_file():
    record = assessed(stock_book("stock.xlsx", steady(TAC=90), previous_tac=80))
    assert (record["tac"]["previous"], "previous-tac-differs" in codes(record)) == (80, True)
    assert "previous-tac-differs" not in codes(
        assessed(stock_book("stock.xlsx", steady(TAC=90), previous_tac=90))
    )
    assert "previous-tac-differs" not in codes(assessed(steady(TAC=90), previous_tac=80))


LOGNORMAL = math.sqrt(math.log(1 + 0.2**2))


@pytest.mark.parametrize(
    ("headings", "settings", "expected", "warns"),
    [
        (("CPUE (t/hr)", "SE (t/hr)"), {}, LOGNORMAL, False),
        (("CPUE", "SE"), {"se_scale": "index"}, LOGNORMAL, False),
        (("CPUE", "SE"), {"se_scale": "log"}, 0.04, False),
        (("CPUE", "Log SE"), {}, 0.04, False),
        (("CPUE", "SE"), {}, 0.04, True),
    ],
)
def test_the_scale_of_an_se(headings, settings, expected, warns):
    record = assessed(table({"Catch": 100, headings[0]: 0.2, headings[1]: 0.04}), **settings)
    assert column(record, "cpue_se") == approx([expected] * 14)
    assert ("se_scale" in message(record, "assumed-column")) == warns


@pytest.mark.parametrize(("month", "later", "warns"), [(6, 1, True), (7, 0, False)])
def test_seasons_beside_dates(month, later, warns):
    catch = [["Season", "Catch"], *([f"{year}-{year + 1}", 100] for year in YEARS)]
    cpue = [["Year", "CPUE"], *([datetime.date(year + later, month, 30), 1.2] for year in YEARS)]
    record = assessed(write_book("stock.xlsx", Catch=catch, CPUE=cpue), **REFERENCE)
    assert ("year-labels-differ" in codes(record)) == warns


@pytest.mark.parametrize(
    ("columns", "is_step"),
    [
        ({"Catch": [100] * 8 + [3100] * 6}, True),
        ({"Catch": [100] * 8 + [2900] * 6}, False),
        ({"Catch": [3100] * 8 + [100] * 6}, True),
        ({"Catch": [1, 2] + [100] * 12}, False),
        ({"Catch": [0.1, 0.1, 0.2, 0.5, 2] + [100] * 9}, False),
        ({"CPUE": [1.2] * 8 + [6.1] * 6}, True),
        ({"CPUE": [1.2] * 8 + [5.9] * 6}, False),
    ],
)
def test_a_step_but_not_a_build_up(columns, is_step):
    assert ("steps from" in message(assessed(steady(**columns)), "outlier")) == is_step


def test_an_index_with_its_own_years():
    rows = [
        ["timeC", "Catch", "timeI", "Index"],
        *([year, 100, year + 0.5 + 1, year - 1990] for year in YEARS),
    ]
    assert assessed(rows)["inputs"]["cpue"]["2001"] == 10


def test_a_formula_as_r_writes_it():
    path = rewritten(
        stock_book("stock.xlsx", steady(Catch={2003: "=1+1", "else": 100})),
        (b"<v />", b""),
        (b"<v></v>", b""),
        (b'<c r="B5">', b'<c r="B5" t="str">'),
    )
    assert "formula with no saved value" in refusal(path)


def test_escapes_in_a_heading():
    assert rbc(assessed(stock_book("stock.xlsx", steady(**{"Discards_x000D_\n(t)": 10})))) == approx(110)


def test_strict_open_xml():
    main = (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        b"http://purl.oclc.org/ooxml/spreadsheetml/main",
    )
    links = (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        b"http://purl.oclc.org/ooxml/officeDocument/relationships",
    )
    assert rbc(assessed(rewritten(stock_book("stock.xlsx"), main, links))) == approx(100)


BIOLOGY = {"rule": "lbspr", "linf": 60, "m_k": 1.5, "l50": 35, "l95": 42}
COUNTS = [4, 30, 41, 9]


def lengths(rows, **settings):
    path = write_book("lengths.xlsx", Lengths=rows)
    samples = tier4cli.read_stock(path, settings=BIOLOGY | settings).lengths
    return samples.years, samples.lengths.tolist(), samples.counts.tolist()


def classes(labels, heading="Length"):
    return [[heading, 2020], *zip(labels, COUNTS, strict=True)]


LAYOUTS = {
    "years down": ([["Year", 21, 23, 25, 27], [2020, *COUNTS]], {}),
    "ranges across": ([["Year", "20-22", "22-24", "24-26", "26-28"], [2020, *COUNTS]], {}),
    "two dates": (
        [
            ["Length", datetime.date(2020, 3, 1), datetime.date(2020, 9, 1)],
            [21, 1, 3],
            [23, 10, 20],
            [25, 41, 0],
            [27, 4, 5],
        ],
        {},
    ),
    "a wide empty class": (
        [["Length", 2020], ["0-20", 0], *classes(["20-22", "22-24", "24-26", "26-28"])[1:]],
        {},
    ),
    "lower edges": (classes([20, 22, 24, 26]), {"lengths_rounded": "down"}),
    "headed as edges": (classes([20, 22, 24, 26], "Lower length"), {"lengths_rounded": "down"}),
    "midpoints, though rounded down": (classes([21, 23, 25, 27], "Midpoint"), {"lengths_rounded": "down"}),
    "ranges of whole lengths": (classes(["20-21", "22-23", "24-25", "26-27"]), {"lengths_rounded": "down"}),
    "counts that all differ": (
        [
            ["Year", "Trip", "Length", "Count"],
            *([2020, "A", 21 + 2 * at, count - 1 - at] for at, count in enumerate(COUNTS)),
            *([2020, "B", 21 + 2 * at, 1 + at] for at in range(4)),
        ],
        {},
    ),
    "a plus group": (classes([21, 23, 25, "26+"]), {}),
    "one species of two": (
        [
            ["Species", "Length", 2020],
            *([name, 21 + 2 * at, count] for at, count in enumerate(COUNTS) for name in ("Ling", "Dory")),
        ],
        {"stock": "Ling"},
    ),
}


@pytest.mark.parametrize(("rows", "settings"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_of_lengths(rows, settings):
    assert lengths(rows, **settings) == ((2020,), [21, 23, 25, 27], [COUNTS])


def test_lengths_with_no_heading():
    assert "Add a row above them" in refusal(write_csv("lengths.csv", [[31.5], [44], [38]]), **BIOLOGY)


def test_a_rule_of_mean_length_refuses_a_plus_group():
    path = write_book(
        "stock.xlsx", Data=steady(), Lengths=[["Length", 2013], *classes([21, 23, 25, "26+"])[1:]]
    )
    assert "hides the mean length" in refusal(path, rule="ices-rfb", linf=30, k=0.1)


def test_a_plus_group_recovers_the_spr_that_made_the_sample(tier4):
    model = AgeModel(60, 1.5, 0.1, 35, 42, start=0, width=2, classes=45)
    theta = model.theta(28, 34, 0.6)
    counts = 1e6 * model.composition(theta)
    rows = [["Length", 2020], *zip(np.arange(1.0, 46, 2), counts, strict=False), ["46+", counts[23:].sum()]]
    path = write_book("stock.xlsx", Lengths=rows, Settings=(BIOLOGY | {"lbspr_model": "age"}).items())
    assert assessed(path)["result"]["spr"] == approx(model.spr(theta), abs=0.002)
    tier4("new", "next.xlsx", "--from", path)
    assert assessed("next.xlsx")["result"]["spr"] == approx(model.spr(theta), abs=0.002)
