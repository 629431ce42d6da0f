""".xlsx and .xlsm: the archive is opened and checked here, and `xlsx_cells` reads its cells."""

import io
import re
import zipfile

from tier4cli.base.errors import Place
from tier4cli.inputs.cells import Sheet
from tier4cli.inputs.formats import limits

_SHARED_STRINGS = "xl/sharedStrings.xml"
_VALUE_ENDS = (b"</v>", b"</is>")
"""The tags that close a cell's value and its inline string."""
_STRICT_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
"""Strict Open XML's namespaces, each with the usual one. For our purposes the formats differ in nothing else."""


def read(data: bytes, file: str) -> list[Sheet]:
    """Read the sheets of a workbook that is within the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_archive(archive, "worksheets/", _VALUE_ENDS, Place(file))
        workbook = archive.read("xl/workbook.xml")
        if any(namespace in workbook for namespace in _STRICT_NAMESPACES):
            return read(_with_usual_namespaces(archive), file)
        shared_strings = archive.read(_SHARED_STRINGS) if _SHARED_STRINGS in archive.namelist() else b""

    from tier4cli.inputs.formats.xlsx_cells import read_sheets  # a refusal need not wait for openpyxl

    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook))
    return read_sheets(data, file, shared_strings, never_calculated=never_calculated)


def _with_usual_namespaces(archive: zipfile.ZipFile) -> bytes:
    """Return a copy of a Strict Open XML workbook that openpyxl can read."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            member = archive.read(name)
            for strict, usual in _STRICT_NAMESPACES.items():
                member = member.replace(strict, usual)
            copy.writestr(name, member)
    return stream.getvalue()
