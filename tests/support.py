"""What the tests share: the published data, and ways to make up a stock."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import tier4cli

ROOT = Path(__file__).parent.parent
DATA, SAMPLES = ROOT / "tests" / "data", ROOT / "sample_data"
EAST, WEST = SAMPLES / "mirror_dory_east.xlsx", SAMPLES / "mirror_dory_west.xlsx"

PUBLIC = ROOT.parent / "shared" / "cases" / "public"
needs_public = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="other packages' results are not part of the project"
)

YEARS = range(2000, 2014)
REFERENCE = {"reference_years": "2000-2004"}


def example(name):
    return next(SAMPLES.rglob(f"*{name.replace('-', '_')}.xlsx"))


def published(name):
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def write_csv(path, rows, *, encoding="utf-8", delimiter=","):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def write_text(path, text, encoding="utf-8"):
    Path(path).write_text(text, encoding=encoding)
    return Path(path)


def write_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return Path(path)


def table(columns, years=YEARS):
    """A header and a row a year. A column is one value for every year, a list, or a dict by year."""

    def cell(values, at, year):
        if isinstance(values, dict):
            return values.get(year, values.get("else"))
        return values[at] if isinstance(values, list) else values

    rows = [[year, *(cell(values, at, year) for values in columns.values())] for at, year in enumerate(years)]
    return [["Year", *columns], *rows]


def steady(recent=1.2, **columns):
    """A catch of 100 t, and CPUE of 1.2 until its last four years: a target of 1.2 and a limit of 0.5."""
    return table({"Catch": 100, "CPUE": [1.2] * 10 + [recent] * 4, **columns})


def stock_book(path, rows=None, **settings):
    """A stock's workbook, whose text is all stored as text."""
    write_book(path, Data=rows or steady(), Settings=(REFERENCE | settings).items())
    book = openpyxl.load_workbook(path)
    for _, value in book["Settings"].iter_rows():
        if value.data_type == "f":
            value.data_type = "s"
    book.save(path)
    return Path(path)


def assessed(source, **settings):
    """The JSON record of a file, or of rows, which get the made-up reference years unless they have a rule."""
    if isinstance(source, list):
        source = write_csv("stock.csv", source)
        settings = settings if "rule" in settings else REFERENCE | settings
    return tier4cli.assess(tier4cli.read_stock(source, settings=settings)).to_dict()


def refusal(source, **settings):
    with pytest.raises(tier4cli.InputError) as caught:
        assessed(source, **settings)
    return str(caught.value)


def typed(**settings):
    return [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]


def codes(record):
    return {warning["code"] for warning in record["warnings"]}


def message(record, code):
    return " ".join(warning["message"] for warning in record["warnings"] if warning["code"] == code)


def remedy(words):
    """The setting that a message says to set."""
    name, value = re.search(r"\b(\w+_column|select) = (.+?)(?:\. To|\.?$)", words, re.MULTILINE).groups()
    return {name: value}


def rbc(record):
    return record["result"]["rbc"]


def steps_of(tac):
    return [(step["label"], approx(step["change"]), approx(step["tonnes"])) for step in tac["steps"]]


def column(record, name):
    return [row[name] for row in record["series"]]


needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def saved_by_libreoffice(paths, ending, folder):
    profile = f"-env:UserInstallation={(Path(folder).absolute().parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [Path(folder) / Path(path).with_suffix(f".{ending}").name for path in paths]
