"""Inputs that once crashed a parser, swallowed rows or took memory without bound. Most came of tests/fuzz."""

import pytest

import tier4cli
from tests.fuzz.targets import NEXT_MEMBER, ODS, parse_select, parse_xlsb, write_zip, xlsb_members
from tests.support import refusal, write_text
from tier4cli.inputs.formats import open_file


def test_a_line_break_in_select():
    with pytest.raises(tier4cli.InputError, match='Zone "1 0", but no row does'):
        parse_select(b"Zone: 1\n0")


def test_an_xlsb_that_makes_its_library_panic():
    workbook = xlsb_members()["xl/workbook.bin"].replace(b"\x9d\x01\x1a", b"\xea\x02\x00")
    with pytest.raises(tier4cli.InputError, match="damaged"):
        parse_xlsb(workbook + NEXT_MEMBER)


def test_merged_cells_are_listed_only_within_a_limit():
    spans = 'table:number-columns-spanned="300" table:number-rows-spanned="300"'
    cell = f"<table:table-cell {spans}><text:p>a</text:p></table:table-cell>"
    rows = (
        f'<table:table-row>{cell}</table:table-row><table:table-row table:number-rows-repeated="300"/>' * 20
    )
    content = ODS.replace("</table:table>", f"{rows}</table:table>")
    _, (sheet,) = open_file(
        write_zip("a.ods", {"mimetype": "opendocument.spreadsheet", "content.xml": content})
    )
    assert 300 * 300 <= len(sheet.merged) < 2 * 300 * 300 - 1


def with_stray_quotes(rows, line_end):
    rows = list(rows)
    rows[5] = rows[5].replace(",ok", ',"ok')
    rows[-5] += '"'
    return line_end.join(rows).encode()


@pytest.mark.parametrize("line_end", ["\n", "\r", "\r\n"])
@pytest.mark.parametrize("count", [300, 9000])
def test_two_stray_quotes_in_a_long_table(tmp_path, line_end, count):
    rows = ["Year,Zone,Catch,Note", *(f"{2000 + row % 14},Zone {row}a,5,ok" for row in range(count))]
    (tmp_path / "a.csv").write_bytes(with_stray_quotes(rows, line_end))
    assert "Row 6 opens a quotation mark" in refusal(tmp_path / "a.csv")


@pytest.mark.parametrize("line_end", ["\n", "\r", "\r\n"])
def test_two_stray_quotes_in_a_logbook(tmp_path, line_end):
    rows = [
        "Year,Vessel,Catch,Effort,Note",
        *(f"{2000 + row % 14},V{row % 5},{5 + row % 9},2,ok" for row in range(600)),
    ]
    rows[205:] = with_stray_quotes(rows[205:], "\n").decode().split("\n")
    (tmp_path / "log.csv").write_bytes(line_end.join(rows).encode())
    with pytest.raises(tier4cli.InputError, match="Row 211 opens a quotation mark"):
        tier4cli.standardise(tmp_path / "log.csv")


def test_one_endless_field():
    assert "Row 2 is too long" in refusal(write_text("a.csv", "Year,Catch\n2000," + "9" * 200_000))
