"""Each parser as a function of bytes, with the made-up inputs that fuzzing starts from.

A parser may accept its input or raise `InputError`. Anything else is a fault. Files go in the working folder.
"""

import io
import math
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import tier4cli
from tests.inputs.test_xlsb import DIV_0, Percent, write_xlsb
from tests.support import REFERENCE, YEARS, steady
from tier4cli.base.errors import Place, refuse
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR
from tier4cli.inputs import settings
from tier4cli.inputs.cells import Sheet, plain_text
from tier4cli.inputs.formats import delimited, open_file
from tier4cli.inputs.reader import read_all
from tier4cli.inputs.values import numbers, years
from tier4cli.inputs.values.number_cells import BadNumberError, NumberReader
from tier4cli.model.settings import build_settings, declarations, state

NEXT_MEMBER = b"<<next>>"
"""Stands between the files of a zipped workbook. They are fuzzed unzipped, or every change would fail a checksum."""
XLSB_MEMBERS = ("xl/workbook.bin", "xl/styles.bin", "xl/worksheets/sheet1.bin", "xl/sharedStrings.bin")
LONG = "Species,Zone,Gear,Year,Catch (t),Discards,CPUE\n" + "".join(
    f'"Ling, Pink",{zone},{gear},{year},{zone + year % 7},2,1.2\n'
    for year in range(2000, 2005)
    for zone, gear in ((10, "Trawl"), (20, "Line"))
)
ODS = """<office:document-content {names}><office:automatic-styles>
<number:number-style style:name="N"><number:number number:display-factor="1000"/><number:text> kg</number:text>
</number:number-style><style:style style:name="c" style:data-style-name="N"/>
<style:style style:name="up"><style:text-properties style:text-position="super"/></style:style>
</office:automatic-styles><table:table table:name="Data">
<table:table-column table:number-columns-repeated="2" table:default-cell-style-name="d"/>
<table:table-row><table:table-cell><text:p>Year</text:p></table:table-cell>
<table:table-cell table:number-columns-spanned="2" table:number-rows-spanned="1">
<text:p>Catch<text:s/><text:span text:style-name="up">1</text:span></text:p></table:table-cell></table:table-row>
<table:table-row table:number-rows-repeated="2">
<table:table-cell office:value-type="date" office:date-value="2001-06-30"/>
<table:table-cell office:value-type="float" office:value="12" table:style-name="c" table:number-columns-repeated="2"/>
<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>
</table:table-row></table:table></office:document-content>""".format(
    names=" ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (
            ("number", "datastyle"),
            *((name, name) for name in ("office", "style", "table", "text")),
        )
    )
)


class Target(NamedTuple):
    parse: Callable[[bytes], object]
    seeds: Callable[[], list[str | bytes]]


def text_of(data):
    return data.decode("utf-8", "ignore")


def read_every_stock(path):
    for read in read_all({None: path}, state(REFERENCE)):
        if isinstance(read.result, Exception):
            raise read.result
        refuse(read.result.problems())


def parse_select(data):
    path = Path("long.csv")
    if not path.exists():
        path.write_text(LONG, "utf-8")
    tier4cli.read_stock(path, settings={"select": text_of(data)})


def parse_settings(data):
    """A TOML file; or, if it has a tab, a Settings sheet."""
    if b"\t" in data:
        sheet = Sheet("stock.xlsx", "Settings")
        for row, line in enumerate(text_of(data).split("\n"), 1):
            for column, cell in enumerate(line.split("\t"), 1):
                number = numbers.parse(cell, numbers.POINT)
                sheet.put(row, column, number.value if number else cell)
        entries = settings.entries_of(sheet)
    else:
        Path("stock.toml").write_bytes(data)
        entries = settings.toml_entries(settings.read_toml(Path("stock.toml"))[1], Place("stock.toml"))
    build_settings(settings.merge(list(entries))[0])


def settings_seeds():
    values = ("0.5", "3", "yes", "1986-1995", "20%", "a, b", "1:0.5, 2:0.7", "1 0.9/1.1", "2001, 2003-2005")
    return [
        *(f"Setting\tValue\n{name}\t{value}" for name in declarations() for value in values),
        'rule = "tier4"\n[settings]\nreference_years = [1986, 1995]\ndiscount = 0.1\n"rfb.k" = 2024-01-01\n',
    ]


def parse_years(data):
    text = plain_text(text_of(data)).strip()
    for year in (years.parse_year(text), years.year_among_words(text)):
        assert year is None or EARLIEST_YEAR <= year <= LATEST_YEAR
    years.is_season(text)
    years.is_date(text)


def parse_numbers(data):
    """A column of cells, a line each."""
    column = [plain_text(cell).strip() for cell in text_of(data).split("\n")]
    for separator in ",;":
        reader = NumberReader(numbers.decimal_mark(column, [], separator))
        for cell in column:
            try:
                number = reader.read(cell, "Catch")
            except BadNumberError:
                continue
            assert 0 <= number.value < math.inf and not math.isnan(number.rounding)


def parse_text(data):
    delimited.read(data, "stock.txt")  # alone, since `open_file` would call any fault a damaged file
    Path("stock.txt").write_bytes(data)
    read_every_stock(Path("stock.txt"))


def delimited_seeds():
    plain = "\n".join(",".join(map(str, row)) for row in steady(Discards="5%"))
    return [
        LONG,
        LONG.replace("Line", "NSW") + "Dory,All zones,,2004,7,,0.9\n",
        plain.replace(",", ";").replace(".", ",").encode("utf-16"),
        f'Title (kg)\r\n\r\n{plain}\nTotal,"1,400"',
        "Year\t2000\t2001\t2002\rCatch\t1\t2\t3\rCPUE\t1.1\tNA\t0.9\r",
        "Year|Month|Series|Value|Unit\n2000|1|Catch|3|kg\n2000|2|Catch|4|t\n2000|1|CPUE|1|kg/h\n",
    ]


def aligned_seeds():
    return [
        "Year   Total catch (t)   CPUE\n----   ---\n"
        + "".join(f"{year}   {year % 9:>15}    1.2\n" for year in YEARS),
        '"Year" "Catch" "CPUE"\n"1" 2000 10 1.2\n"2" 2001 NA 1.1\n"3" 2002 12 1.0\n',
        "A title\n\nYear  Catch  Discards  CPUE\n2000     10         1   1.2\n2001     11             1.1\n2002\n",
    ]


def write_zip(name, members):
    with zipfile.ZipFile(name, "w") as archive:
        for member, data in members.items():
            archive.writestr(member, data)
    return Path(name)


def parse_ods(data):
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": data}
    read_every_stock(write_zip("stock.ods", members))


def xlsb_members():
    rows = steady(Discards={2001: DIV_0, 2002: "NA", "else": Percent(0.2)})[:5]
    with zipfile.ZipFile(io.BytesIO(Path(write_xlsb(rows)).read_bytes())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def parse_xlsb(data):
    members = xlsb_members() | dict(zip(XLSB_MEMBERS, data.split(NEXT_MEMBER), strict=False))
    open_file(write_zip("fuzzed.xlsb", members))


TARGETS = {
    "select": Target(
        parse_select, lambda: ['Zone: 10, 20; CPUE!Gear: Trawl; Species: "Ling, Pink"', "Zone: 1-2"]
    ),
    "settings": Target(parse_settings, settings_seeds),
    "years": Target(
        parse_years,
        lambda: [
            "FY1996/97 (p)*",
            "1,996.0",
            "30 June 2024 10:00 PM",
            "2024-06-30",
            "01/02/2024",
            "2023 (Q1)",
        ],
    ),
    "numbers": Target(
        parse_numbers, lambda: ["1,077\n950\n1200\n800", "1.077,5\n−3e5\n'12 %", "1 077\n.5\nNA"]
    ),
    "delimited": Target(parse_text, delimited_seeds),
    "aligned": Target(parse_text, aligned_seeds),
    "ods": Target(parse_ods, lambda: [ODS]),
    "xlsb": Target(parse_xlsb, lambda: [NEXT_MEMBER.join(xlsb_members()[name] for name in XLSB_MEMBERS[:3])]),
}
