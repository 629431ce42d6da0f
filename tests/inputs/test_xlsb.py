"""Only Excel saves .xlsb, so these files are put together here, from the records of [MS-XLSB]."""

import struct
import zipfile

from pytest import approx

from tests.support import REFERENCE, assessed, needs_libreoffice, refusal, saved_by_libreoffice, steady

DIV_0 = object()
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


class Percent(float):
    pass


def record(kind, body=b""):
    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return seven_bits(kind) + seven_bits(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def cell(column, value):
    start = struct.pack("<II", column, isinstance(value, Percent))
    if value is DIV_0:
        return record(3, start + b"\x07")
    return (
        record(6, start + wide(value))
        if isinstance(value, str)
        else record(5, start + struct.pack("<d", value))
    )


def links(**targets):
    each = (
        f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{to}"/>' for kind, to in targets.items()
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(each)}</Relationships>'


def write_xlsb(rows):
    """The table starts at B3. Style 0 is General, and style 1 is 0.00%."""
    cells = b"".join(
        record(0, struct.pack("<IIH3xI", row, 0, 300, 0))
        + b"".join(cell(column, value) for column, value in enumerate(values, 1))
        for row, values in enumerate(rows, 2)
    )
    extent = record(148, struct.pack("<4I", 2, len(rows) + 1, 1, len(rows[0])))
    sheet = record(156, struct.pack("<II", 0, 1) + wide("worksheet") + wide("Data"))
    normal = record(626, struct.pack("<I", 1)) + record(47, struct.pack("<H14x", 0xFFFF)) + record(627)
    cell_styles = b"".join(record(47, struct.pack("<HH10xH", 0, format_id, 1)) for format_id in (0, 10))
    styles = normal + record(617, struct.pack("<I", 2)) + cell_styles + record(618)
    members = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="bin" '
        'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
        "_rels/.rels": links(officeDocument="xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links(worksheet="worksheets/sheet1.bin", styles="styles.bin"),
        "xl/workbook.bin": record(131)
        + record(143)
        + sheet
        + record(144)
        + record(157, bytes(26))
        + record(132),
        "xl/styles.bin": record(278) + styles + record(279),
        "xl/worksheets/sheet1.bin": record(129) + extent + record(145) + cells + record(146) + record(130),
    }
    with zipfile.ZipFile("stock.xlsb", "w") as book:
        for name, data in members.items():
            book.writestr(name, data)
    return "stock.xlsb"


def with_percentages():
    """100 t landed and 20% discarded is 125 t, at a scaling of 0.5."""
    return write_xlsb(steady(0.85, **{"Discards (%)": Percent(0.2)}))


def test_values_and_percent_formats_are_read():
    assert assessed(with_percentages(), **REFERENCE)["result"]["rbc"] == approx(62.5)


def test_an_error_cell_is_not_a_blank():
    message = refusal(write_xlsb(steady(CPUE={2003: DIV_0, "else": 1.2})), **REFERENCE)
    assert "D7  CPUE for 2003 is #DIV/0!" in message


@needs_libreoffice
def test_libreoffice_finds_the_same_stock_in_such_a_file():
    (converted,) = saved_by_libreoffice([with_percentages()], "xlsx", "saved")
    assert assessed(converted, **REFERENCE)["result"]["rbc"] == approx(62.5)
