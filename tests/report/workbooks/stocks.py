"""Stocks for the tests of the workbook's formulas: one or more under every rule, and made-up ones under Tier 4."""

import csv
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import openpyxl

import tier4cli
from tests.report.workbooks.decisions import Row
from tests.support import SAMPLES, YEARS, table, write_book
from tier4cli.advice.groups import Failure
from tier4cli.model.settings import declarations
from tier4cli.rules import RULES

LIKELY_RANGES = {"Landings": (60, 160), "Discards": (0, 40), "State": (0, 9), "CPUE": (0.4, 1.6)}
TIER_4_OPTIONS = [
    {"discards_in_cpue": "yes"},
    {"discards_in_cpue": "yes"},  # twice, to be drawn more often
    {"discard_projection": "rate"},
    {"previous_rbc": 70},
    {"limit_ratio": 0.4},
    {"tac_from": "rbc-limited"},
    {"catch_years": "2003-2008"},
    {"catch_years": "recent"},
    {"catch_target": 90},
    {"reference_years": "auto"},
    {"reference_depletion": 0.48},
    {"discard_fill_years": "2010-2012"},
    {"discard_fill": "last"},
    {"discard_rate_of": "commonwealth"},
    {"recent_years": 2},
    {"research_allowance": 60},
]


@dataclass
class Stock:
    """What is in a stock's own file. `rows` is its table of years, under a row of headings."""

    rows: list
    settings: dict
    other_sheets: dict = field(default_factory=dict)
    decisions: list = field(default_factory=list)
    """The rows of the record for it, and for the rest of its quota group."""
    typed: dict = field(default_factory=dict)
    """The settings that are given as --set gives them, to outrank the record."""

    @property
    def years(self):
        return [row[0] for row in self.rows[1:]]

    def column(self, heading):
        """The values under a heading; none if there is no such column."""
        headings, *rows = self.rows or [[]]
        return [row[headings.index(heading)] for row in rows if heading in headings]

    def put(self, row, heading, value):
        """Set a cell of the table, whose first year is row 1. The row and the column are added if need be."""
        headings = self.rows[0]
        if heading not in headings:
            for cells in self.rows:
                cells.append(heading if cells is headings else None)
        while len(self.rows) <= row:
            self.rows.append([None] * len(headings))
        self.rows[row][headings.index(heading)] = value

    def write(self, path):
        settings = {"catch_includes_state": "yes"} | self.settings
        data = {"Data": self.rows} if self.rows else {}
        return write_book(path, **data, Settings=settings.items(), **self.other_sheets)

    def assessed(self):
        """The product's assessment of the file, or its reason for having none."""
        try:
            record = write_record(self.decisions) if self.decisions else None
            project = tier4cli.Project(self.write("stock.xlsx"), decisions=record, settings=self.typed)
            return project.assess_alone().assessment
        except tier4cli.InputError as error:
            name = self.settings["stock"]
            return Failure(name, str(error), self.settings.get("quota_group"), name)


def write_record(rows):
    with Path("agreed.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([[heading.replace("_", " ") for heading in Row._fields], *rows])
    return "agreed.csv"


def example_of(rule):
    """The bundled example of a rule, with discards and State catch if it has landings, and in no quota group."""
    assert rule in _examples(), f"Add an example of the {rule} rule to sample_data/other_rules."
    stock = deepcopy(_examples()[rule][1])
    if not stock.column("Discards"):
        for row, landed in enumerate(stock.column("Landings"), 1):
            stock.put(row, "Discards", landed and landed * (0.05 + row % 3 / 100))
            stock.put(row, "State", landed and landed * 0.02)
    return stock


@cache
def _examples():
    """For each rule that has an example, its path and its contents."""
    paths = sorted([*SAMPLES.glob("*.xlsx"), *SAMPLES.glob("other_rules/*.xlsx")])
    stocks = {path: _read_example(path) for path in paths}
    return {stock.settings["rule"]: (path, stock) for path, stock in stocks.items()}


def _read_example(path):
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    settings = {name: value for name, value, *_ in sheets.pop("Settings")[1:] if value is not None}
    settings.pop("quota_group", None)
    # A total would outrank the landings and discards that the tests edit.
    columns = [
        cells for cells in zip(*sheets.pop("Data", []), strict=True) if not cells[0].startswith("Total")
    ]
    columns = [(heading.removesuffix(" (t)"), *values) for heading, *values in columns]
    return Stock([list(row) for row in zip(*columns, strict=True)], settings, sheets)


@cache
def forms_of(rule):
    """No change to a rule's example, and then each change of one setting that gives the rule other formulas."""
    example_of(rule)  # which fails with advice if there is none
    usual = tier4cli.read_stock(_examples()[rule][0]).settings.rule
    forms = [{}]
    for name in usual.names():
        declared = declarations()[name]
        values = list(declared.words)
        if declared.kind is bool:
            values += [True, False]
        if declared.kind is float and getattr(usual, name) is None:
            values.append(0.9)
        forms += [
            {name: value}
            for value in values
            if replace(usual, **{name: value}).formulas() != usual.formulas()
        ]
    return forms


def under_every_rule():
    """A stock for each form of each rule, with the settings that put a figure in every column of the table."""
    stocks = []
    for rule in RULES:
        for number, form in enumerate(forms_of(rule)):
            stock = example_of(rule)
            stock.settings |= {"previous_rbc": 300, "research_allowance": 3, "discount": 0.1}
            stock.settings |= form | {"previous_tac": tac_in_force(stock), "stock": f"{rule} {number}"}
            stocks.append(stock)
    return stocks


def tac_in_force(stock):
    """The last TAC in a stock's table, or a made-up one if it has none."""
    tacs = [tac for tac in stock.column("TAC") if tac is not None]
    return tacs[-1] if tacs else 120


def likely_figure(rng, heading):
    return round(rng.uniform(*LIKELY_RANGES[heading]), 3)


def random_example(rng, rule):
    """A rule's example, in any of its forms, and with or without a previous RBC."""
    stock = example_of(rule)
    stock.settings |= rng.choice(forms_of(rule))
    if rng.random() < 0.3:
        stock.settings.pop("previous_rbc", None)
    if stock.rows and not stock.column("Landings"):  # by which a quota group's TAC is split
        for row in range(1, len(stock.rows)):
            stock.put(row, "Landings", likely_figure(rng, "Landings"))
    return stock


def random_tier_4(rng, last_year=YEARS[-1]):
    """A made-up Tier 4 stock, which may have gaps in its catches, a low CPUE and any of `TIER_4_OPTIONS`."""
    years = range(YEARS[0], last_year + 1)
    columns = {heading: [likely_figure(rng, heading) for _ in years] for heading in LIKELY_RANGES}
    for heading in ("Discards", "State"):
        share_blank = rng.choice([0, 0, 0.3, 1])
        columns[heading] = [None if rng.random() < share_blank else value for value in columns[heading]]
    if rng.random() < 0.2:
        columns["CPUE"][-4:] = [0.3] * 4
    settings = {"reference_years": "2000-2004"}
    for option in rng.sample(TIER_4_OPTIONS, rng.randint(0, 3)):
        settings |= option
    return Stock(table(columns, years), settings)
