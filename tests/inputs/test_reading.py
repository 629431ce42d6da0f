"""Files as people save them. The stock in each has an RBC of 60 t: 120 t of removals at a scaling of 0.5."""

import datetime

import openpyxl
import pytest
from pytest import approx

from tests.support import (
    EAST,
    REFERENCE,
    YEARS,
    assessed,
    codes,
    needs_libreoffice,
    refusal,
    saved_by_libreoffice,
    steady,
    table,
    write_book,
    write_csv,
    write_text,
)
from tier4cli import assess, read_stock
from tier4cli.inputs.formats import limits

CPUE = [1.2] * 10 + [0.85] * 4
HEADER, *BODY = steady(0.85, Discards=20)  # Year, Catch, CPUE, Discards


def rbc(path, **settings):
    return assessed(path, **REFERENCE | settings)["result"]["rbc"]


def with_years(write):
    return [HEADER, *([write(year), *rest] for year, *rest in BODY)]


def with_cell(year, heading, value):
    at = HEADER.index(heading)
    return [HEADER, *([*row[:at], value, *row[at + 1 :]] if row[0] == year else row for row in BODY)]


def in_kg(rows):
    return [[year, catch * 1000, cpue, discards] for year, catch, cpue, discards in rows]


LAYOUTS = {
    "title and preamble": [["Table 2. Ling, 2000-2013"], ["Prepared in", 2014], [], HEADER, *BODY],
    "totals and notes below": [HEADER, *BODY, ["Total", 1400, None, 280], [], ["* provisional"]],
    "a mean below": [HEADER, *BODY, ["Mean", 100, 1.1, 20]],
    "blank rows": [HEADER, *BODY[:5], [], *BODY[5:]],
    "a repeated header": [HEADER, *BODY[:7], [], ["Table 2, continued"], HEADER, *BODY[7:]],
    "newest first": [HEADER, *reversed(BODY)],
    "indented": [[], *([None, None, *row] for row in (HEADER, *BODY))],
    "years across": list(zip(HEADER, *BODY, strict=True)),
    "a units row": [HEADER, [None, "(kg)", None, "(t)"], *in_kg(BODY)],
    "a bare units row": [HEADER, [None, "kg", "kg/hr", "t"], *in_kg(BODY)],
    "a two-row header": [
        ["Fishing", "Landed", "Standardised", None],
        ["year", "catch", "CPUE", "Discards"],
        *BODY,
    ],
    "R's names": [
        ["", "Year", "Catch..kg.", "Std.CPUE", "Discards..t."],
        *([at, *row] for at, row in enumerate(in_kg(BODY), 1)),
    ],
    "snake case": [["yr", "catch_kg", "std_cpue", "discards_t"], *in_kg(BODY)],
    "look-alike columns": [[*HEADER, "advice_landings", "DiscCE"], *([*row, 7, 7] for row in BODY)],
    "trouble in an unused column": [[*HEADER, "Effort"], *([*row, "#DIV/0!"] for row in BODY)],
    "a last row with only a TAC": [[*HEADER, "TAC"], *BODY, [2014, None, None, None, 50]],
    "side by side": [
        ["Year", "Catch", "Discards", None, "Year", "CPUE"],
        *(
            [year, 100, 20, None, other, cpue]
            for year, other, cpue in zip(YEARS, YEARS[::-1], CPUE[::-1], strict=True)
        ),
    ],
    "seasons": with_years(lambda year: f"{year}/{(year + 1) % 100:02}"),
    "seasons with a dash": with_years(lambda year: f"{year}-{(year + 1) % 100:02}"),
    "years with a point": with_years(lambda year: f"{year}.0"),
    "dates": with_years(lambda year: datetime.date(year, 5, 1)),
    "footnoted years": with_years(lambda year: f"{year}{'*†a¹'[year % 4]}"),
    "numbers as text": [HEADER, *([f" {value} " for value in row] for row in BODY)],
    "grouped thousands": [
        ["Year", "Catch (kg)", "CPUE", "Discards (kg)"],
        *([row[0], "100,000", row[2], "20 000.0"] for row in BODY),
    ],
    "marks for no value": with_cell(2007, "CPUE", "NA"),
    "a dash for no value": with_cell(2007, "Catch", "-"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_dressed_table_gives_the_clean_answer(layout):
    assert rbc(write_csv("stock.csv", LAYOUTS[layout])) == approx(60)
    assert rbc(write_book("stock.xlsx", Sheet1=LAYOUTS[layout])) == approx(60)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_encodings_and_separators(encoding, delimiter):
    rows = [["Données – Ling"], HEADER, *BODY]
    assert rbc(write_csv("stock.txt", rows, encoding=encoding, delimiter=delimiter)) == approx(60)


def test_decimal_commas():
    rows = [[str(value).replace(".", ",") for value in row] for row in (HEADER, *BODY)]
    assert rbc(write_csv("stock.csv", rows, delimiter=";")) == approx(60)


def test_columns_aligned_with_spaces():
    lines = ["".join(f"{value:>10}" for value in row) for row in (HEADER, *BODY)]
    assert rbc(write_text("stock.txt", "\n".join(lines))) == approx(60)


def test_a_separator_that_nothing_settles_is_refused_until_the_setting_does():
    path = write_csv("stock.csv", table({"Catch": "1,200", "CPUE": 2}), delimiter=";")
    assert "decimal_mark" in refusal(path, **REFERENCE)
    assert (rbc(path, decimal_mark="comma"), rbc(path, decimal_mark="point")) == approx((1.2, 1200))


def test_a_sheet_for_each_series_joined_on_the_year():
    path = write_book(
        "stock.xlsx",
        Notes=[["Year", "Catch"], [2000, 9999]],
        Catch=table({"Catch": 100}, range(1995, 2014)),
        Discards=table({"Discards": 20}, range(1995, 2014)),
        State=table({"NSW": 3, "Vic": 4}),
        CPUE=table({"Index": CPUE}),
    )
    found = assessed(path, **REFERENCE)["result"]
    assert (found["rbc"], found["weighted_state"]) == approx((60, 7))


def test_a_file_for_each_series():
    files = {
        name: write_csv(f"{name}.csv", table({"value": values}))
        for name, values in {"catch": 100, "discards": 20, "cpue": CPUE}.items()
    }
    assert assess(read_stock(**files, settings=REFERENCE)).rbc == approx(60)


def test_an_openmse_file_brings_its_name_and_units():
    rows = [["Name", "Made-up cobia"], ["Year", *YEARS], ["Catch", *[120] * 14], ["Abundance index", *CPUE]]
    found = assessed(write_csv("data.csv", [*rows, ["Units", "1000 lbs"], ["M", 0.3]]), **REFERENCE)
    assert (found["stock"], found["settings"]["units"]) == ("Made-up cobia", "1000 lbs")
    assert found["result"]["rbc"] == approx(60)


def test_merged_headings_percent_formats_and_formatting_far_below():
    rows = [["Year", "Catch (kg)", None, "CPUE", "Discard rate"], [None, "Trawl", "Non trawl"]]
    book = openpyxl.load_workbook(
        write_book("stock.xlsx", Data=rows + [[row[0], 60_000, 36_000, row[2], 0.2] for row in BODY])
    )
    sheet = book["Data"]
    sheet.merge_cells("B1:C1")
    for (cell,) in sheet["E3:E16"]:
        cell.number_format = "0.0%"
    sheet["A1048576"].number_format = "0.00"
    book.save("stock.xlsx")
    assert rbc("stock.xlsx") == approx(60)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (with_cell(2003, "CPUE", "#DIV/0!"), ["C5", "#DIV/0!", "Fix the formula"]),
        (with_cell(2003, "CPUE", "=B5/2"), ["C5", "formula", "save"]),
        (with_cell(2003, "Catch", "<5"), ["B5", "<5"]),
        (with_cell(2003, "Catch", "33.899t"), ["B5", "33.899t"]),
        (with_cell(2003, "Catch", -1), ["B5", "negative"]),
        (with_cell(2003, "Catch", "Inf"), ["B5"]),
        (with_cell(2003, "Year", 2002), ["A5", "twice", "A4"]),
        (with_cell(2003, "Year", 20003), ["A5"]),
        (with_cell(2003, "Year", None), ["A5"]),
        (with_cell(2013, "Year", "2O13"), ["A15"]),
        ([["Year", "Catch (lb)", "CPUE", "Discards"], *BODY], ["B1", "lb"]),
        ([["Year", "Catch", "Rate", "Discards"], *BODY], ["Rate", "cpue_column"]),
        ([["Year", "Catch", "CPUE", "Index"], *BODY], ["CPUE", "Index", "cpue_column"]),
        ([["When", "Catch", "CPUE", "Discards"], *BODY], ["year_column"]),
    ],
)
def test_a_fault_is_refused_with_its_place(rows, words):
    message = refusal(write_book("stock.xlsx", Data=rows), **REFERENCE)
    assert all(word in message for word in ["stock.xlsx", *words]), message


def test_the_column_settings_settle_it():
    path = write_csv("stock.csv", [["When", "Taken", "Rate", "Discards"], *BODY])
    assert rbc(path, year_column="When", catch_column="Taken", cpue_column="Rate") == approx(60)


def test_every_problem_is_listed_at_once():
    rows = with_cell(2003, "CPUE", "#N/A")
    rows[8] = [2007, "n/k", 1.2, 20]
    message = refusal(write_book("stock.xlsx", Data=rows, Settings=[["Discount", 15], ["Recent yeras", 4]]))
    assert all(word in message for word in ["C5", "B9", "B1", "A2", "recent_years"]), message


def test_a_fault_after_through_stops_nothing():
    assert rbc(write_csv("stock.csv", with_cell(2013, "CPUE", "#REF!")), through=2009) == approx(120)


def test_settings_rank_command_line_then_file_then_default():
    path = write_csv("stock.csv", [HEADER, *BODY])
    write_text("stock.toml", '"Reference years" = "2000-2004"\ndiscount = 0.1\nlarge_change = 0.3\n')
    found = assessed(path, discount=0.2)
    used = [found["settings"][name] for name in ("discount", "large_change", "small_change")]
    assert used == [0.2, 0.3, 0.1]
    assert "default-reference-years" not in codes(found)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("stock.xlsx", b"", "empty"),
        ("stock.xlsx", EAST.read_bytes()[:4000], "damaged"),
        ("stock.xlsx", b"Year,Catch\n2000,1\n", "not what its ending"),
        ("stock.csv", EAST.read_bytes(), "an .xlsx workbook"),
        ("stock.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("stock.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        ("stock.pdf", b"%PDF-1.4", "Save it as"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    assert words in refusal(name)


@pytest.mark.parametrize(
    ("limit", "name", "words"),
    [
        ("FILE_BYTES", "stock.csv", "over the limit"),
        ("UNPACKED_BYTES", "stock.xlsx", "unpacks"),
        ("CELLS", "stock.xlsx", "million cells"),
        ("TEXT_CELLS", "stock.csv", "million cells"),
    ],
)
def test_each_limit(monkeypatch, limit, name, words):
    write_csv("stock.csv", [HEADER, *BODY])
    write_book("stock.xlsx", Data=[HEADER, *BODY])
    monkeypatch.setattr(limits, limit, 20)
    assert words in refusal(name)


@needs_libreoffice
@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_workbooks_saved_by_libreoffice(tier4, ending):
    formulas = write_book("formulas.xlsx", Data=with_cell(2013, "CPUE", "=1.7/2"))
    faulty = write_book("faulty.xlsx", Data=[[], *([None, *row] for row in with_cell(2003, "CPUE", "=1/0"))])
    tier4("new", "blank.xlsx")
    east, formulas, faulty, blank = saved_by_libreoffice(
        [EAST, formulas, faulty, "blank.xlsx"], ending, "saved"
    )
    assert assessed(east)["result"] == approx(assessed(EAST)["result"])
    assert rbc(formulas) == approx(60)
    assert "D6  CPUE for 2003 is #DIV/0!" in refusal(faulty, **REFERENCE)
    assert "Fill in the table" in refusal(blank)
