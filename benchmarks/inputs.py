"""Make the large files that the benchmarks read, in the working folder.

This is a process of its own, since a child's peak memory starts from that of its parent.
"""

import random
import shutil
import zipfile
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import openpyxl
from measure import EAST


def padded(name: str, rows: int) -> None:
    book = openpyxl.load_workbook(EAST)
    sheet = book.create_sheet("Logbook")
    for row in range(rows):
        sheet.append([row * 0.37 + column for column in range(10)])
    book.save(name)


def with_first_sheet(name: str, rows: Iterable[bytes]) -> None:
    member = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(EAST) as source, zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as target:
        for part in set(source.namelist()) - {member}:
            target.writestr(part, source.read(part))
        head, _, tail = source.read(member).partition(b"</sheetData>")
        with target.open(member, "w") as stream:
            for piece in (head, *rows, b"</sheetData>" + tail):
                stream.write(piece)


def fishery(species: int) -> None:
    """Made-up landings by month and zone: 2,340 rows for each species."""
    chance = random.Random(1)
    stocks = list(product(range(1986, 2025), (f"Species {at}" for at in range(species))))
    with Path(f"catch-{species}.csv").open("w", encoding="utf-8") as stream:
        print("Year,Species,Month,Zone,Catch (kg)", file=stream)
        for (year, name), month, zone in product(stocks, range(1, 13), range(10, 60, 10)):
            print(f"{year},{name},{month},{zone},{chance.uniform(100, 9000):.1f}", file=stream)
    rows = (f"{year},{name},{chance.uniform(0.8, 1.2):.3f}" for year, name in stocks)
    Path(f"cpue-{species}.csv").write_text("\n".join(["Year,Species,CPUE", *rows]), encoding="utf-8")


def stocks(count: int) -> None:
    """Mirror Dory East, with other weights and CPUE in each, so that no figure is the same as another."""
    chance = random.Random(1)
    Path(str(count)).mkdir()
    for at in range(count):
        book = openpyxl.load_workbook(EAST)
        for name, value, *_ in book["Settings"].iter_rows():
            if name.value in ("stock", "quota_group"):
                value.value = None
        for _, *weights, cpue, _ in book["Data"].iter_rows(min_row=2):
            for cells in (weights, [cpue]):
                factor = chance.uniform(0.95, 1.05)
                for cell in cells:
                    cell.value = cell.value and round(factor * cell.value, 4)
        book.save(Path(str(count), f"stock {at}.xlsx"))


def main() -> None:
    book = openpyxl.load_workbook(EAST)
    book.save("clean.xlsx")
    book["Data"]["A1048576"].number_format = "0.00"
    book.save("stray.xlsx")
    padded("small.xlsx", 5_000)
    padded("large.xlsx", 50_000)
    Path("too-many-bytes.csv").write_bytes(b"1234567,1234567\n" * 13_000_000)
    Path("too-many-cells.csv").write_bytes(b"1,2,3,4,5,6\n" * 3_500_000)
    with_first_sheet("too-many-cells.xlsx", [b"<row>" + b"<c><v>1</v></c>" * 100 + b"</row>"] * 60_000)
    with_first_sheet("unpacks-too-large.xlsx", [b" " * 1_000_000] * 510)
    Path("one-row.csv").write_bytes(b"Year,Catch,CPUE\n" + b"2001,100,1.2\n" * 3_000_000)
    for count in (34, 340):
        fishery(count)
    for count in (12, 34):
        stocks(count)
    Path("340").mkdir()
    for copy, file in product(range(10), Path("34").iterdir()):
        shutil.copy(file, Path("340", f"{copy} {file.name}"))


if __name__ == "__main__":
    main()
