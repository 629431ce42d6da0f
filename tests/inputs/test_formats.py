"""Refusals that are made before a file's cells are read."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import EAST, needs_libreoffice, refusal, saved_by_libreoffice
from tier4cli import InputError
from tier4cli.inputs.formats import limits, open_file


@pytest.mark.parametrize("chunk_bytes", [1, 7, 1000])
def test_a_text_files_cells_are_counted_exactly(monkeypatch, chunk_bytes):
    Path("stock.csv").write_bytes(b"Year,Catch,CPUE\r\n" + b"2001,,0.5\r\n" * 4)  # 3 + 4 x 2 cells
    monkeypatch.setattr(limits, "CHUNK_BYTES", chunk_bytes)
    monkeypatch.setattr(limits, "TEXT_CELLS", 11)
    _, [sheet] = open_file(Path("stock.csv"))
    assert len(list(sheet.cells())) == 11
    monkeypatch.setattr(limits, "TEXT_CELLS", 10)
    assert "million cells" in refusal("stock.csv")


def test_a_workbooks_values_and_inline_strings_are_counted_exactly(monkeypatch):
    cells = b"<c><v>1</v></c>" * 3 + b"<c><is><t>a</t></is></c>" * 2 + b'<c s="1"/>'
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", cells)
    causes = {}
    for most in (4, 5):
        monkeypatch.setattr(limits, "CELLS", most)
        with pytest.raises(InputError) as refused:
            open_file(Path("book.xlsx"))
        causes[most] = str(refused.value)
    assert "million cells" in causes[4]
    assert "damaged" in causes[5]  # it is within the limit, but has nothing else that a workbook needs


def test_a_workbook_past_a_limit_is_refused_without_loading_openpyxl():
    program = (
        "import sys, tier4cli\n"
        "from tier4cli.inputs.formats import limits\n"
        "limits.CELLS = 20\n"
        "try:\n"
        "    tier4cli.read_stock(sys.argv[1])\n"
        "except tier4cli.InputError:\n"
        "    print('openpyxl' in sys.modules)\n"
    )
    assert subprocess.check_output([sys.executable, "-c", program, EAST], text=True).strip() == "False"


@needs_libreoffice
def test_an_xls_with_a_password_or_too_many_cells(monkeypatch):
    [saved] = saved_by_libreoffice([EAST], "xls", "saved")
    data = Path(saved).read_bytes()
    second_record = data.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    file_pass = b"\x2f\x00"
    Path("locked.xls").write_bytes(data[:second_record] + file_pass + data[second_record + 2 :])
    assert "password" in refusal("locked.xls")
    monkeypatch.setattr(limits, "CELLS", 20)
    assert "million cells" in refusal(saved)
