"""The managers' sheet for people, and text that is too long for Excel."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pypdf
from pytest import approx

from tests.support import SAMPLES, needs_libreoffice, saved_by_libreoffice, stock_book, write_text
from tier4cli.report.workbooks.writer import Workbook


def summary_of(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Summary"]
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_workbook_opens_on_a_summary_with_the_groups_rbc_and_tac(tier4):
    tier4("export", SAMPLES, "--to", "table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    assert (book.sheetnames[0], book.active.title) == ("RBC table", "Summary")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Summary"]
    group, east, west, *_ = summary_of("table.xlsx")
    assert [row["RBC (t)"] for row in (group, east, west)] == approx([346.214, 269.896, 76.318], abs=0.001)
    assert (group["Indicative TAC (t)"], group["Limit on the TAC, or note"]) == (193.5, "Large increase")
    assert not east["Indicative TAC (t)"]


def test_stocks_are_in_natural_order_with_their_units_and_none_is_left_out(tier4):
    stock_book("a.xlsx", stock="Stock 10", units="kg")
    stock_book("b.xlsx", stock="stock 2")
    stock_book("c.xlsx", stock="Zone 1", quota_group="Stock 3")
    write_text("torn.csv", "a,b\n")
    tier4("export", ".", "--to", "table.xlsx", status=1)
    rows = summary_of("table.xlsx")
    names = [row["Stock or quota group"] for row in rows]
    assert names[:5] == ["stock 2", "Stock 3", "Zone 1", "Stock 10", "torn.csv"]
    assert [row["Units"] for row in rows[:5]] == ["t", "t", "t", "kg", None]
    assert "should have 2 stocks" in names[6]
    assert "No table of years" in names[7]


@needs_libreoffice
def test_it_prints_on_one_landscape_page_with_the_reason_for_no_answer(tier4):
    tier4("export", SAMPLES / "fishery" / "made_up_fishery.xlsx", "--to", "table.xlsx")
    book = openpyxl.load_workbook("table.xlsx")
    book["Banded Ling"]["F5"] = -1
    book.save("edited.xlsx")
    (printed,) = saved_by_libreoffice(["edited.xlsx"], "pdf", "printed")
    (page,) = (page for page in pypdf.PdfReader(printed).pages[:6] if "Stock or quota" in page.extract_text())
    words = " ".join(page.extract_text().split())
    assert page.mediabox.width > page.mediabox.height
    for expected in ("Kelp Boarfish", "Banded Ling: Cannot answer. The Landings", "do not follow edits"):
        assert expected in words


def written(write):
    book = Workbook("", datetime(2026, 1, 1))
    write(book.sheet("Sheet"))
    return openpyxl.load_workbook(io.BytesIO(book.close())).active


def heights(sheet):
    return [row.height for row in sheet.row_dimensions.values() if row.height]


def test_a_long_warning_runs_over_several_rows_and_is_whole():
    words = " ".join(f"year-{number}" for number in range(5000))
    sheet = written(lambda sheet: sheet.put_paragraph(0, words, (50, 50)))
    assert " ".join(cell.value for cell in sheet["A"]) == words
    assert max(heights(sheet)) <= 409


def test_a_long_setting_is_kept_whole_in_a_row_that_says_what_it_hides(tier4):
    credit = " ".join(["word"] * 6500)
    tier4("new", "next.xlsx", "--from", stock_book("last.xlsx", data_source=credit))
    book = openpyxl.load_workbook("next.xlsx")
    assert max(height for sheet in book for height in heights(sheet)) <= 409
    assert credit in [value for row in book["Settings"].values for value in row]
    assert b"more text than Excel can show" in zipfile.ZipFile("next.xlsx").read("xl/drawings/drawing1.xml")


def test_text_too_long_for_a_cell_says_that_it_was_cut():
    sheet = written(lambda sheet: sheet.put(0, 0, "\N{FISH}" * 20_000))
    assert sheet["A1"].value.endswith("\N{FISH} [Cut here: a cell holds no more.]")
    assert len(sheet["A1"].value.encode("utf-16-le")) <= 2 * 32_767
