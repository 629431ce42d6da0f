"""Made-up logbooks for the tests: as arrays, and as the rows of a file."""

from pathlib import Path

import numpy as np
import pytest

import tier4cli
from tests.support import write_csv
from tier4cli.standardisation.records import Factor, Records

WORKED = {
    2001: {"A": "100/2 120/3 0/2", "B": "200/2 0/1"},
    2002: {"A": "60/2 0/2 0/3", "B": "150/3 160/2", "C": "360/3 0/2"},
    2003: {"B": "80/2 0/2", "C": "180/3 200/2 140/2 0/4"},
}
"""Catch/effort. The answers that go with it were worked out in R."""
VESSELS = ["Sjöfn", "Petrel", "Kestrel", "Albacore", "Halcyon", "Tern"]
HEADER = ["Year", "Month", "Vessel", "Trip", "Zone", "Depth", "Lat", "Effort", "catch_kg"]


def worked_rows():
    shots = (
        [year, vessel, *map(int, shot.split("/"))]
        for year, by_vessel in WORKED.items()
        for vessel, typed in by_vessel.items()
        for shot in typed.split()
    )
    return [["Year", "Vessel", "Catch", "Effort"], *shots]


def shot_rows(count=600, seed=1, zeros=0.0):
    """Ten years from 2000, in which the catch rate falls by 5% a year. A trip is four shots."""
    random, rows = np.random.default_rng(seed), [list(HEADER)]
    for shot in range(count):
        if shot % 4 == 0:
            year, vessel = shot * 10 // count, int(random.integers(len(VESSELS)))
        month, zone, depth = (int(random.integers(*ends)) for ends in ((1, 4), (1, 4), (100, 200)))
        effort = round(float(random.uniform(1, 5)), 1)
        rate = np.exp(6 - 0.05 * year + 0.2 * vessel + 0.3 * zone + depth / 200 + random.normal(0, 0.3))
        catch = round(float(rate * effort), 1) * bool(random.random() >= zeros)
        latitude = round(float(random.uniform(-39, -38)), 4)
        rows.append(
            [2000 + year, month, VESSELS[vessel], shot // 4, 10 * zone, depth, latitude, effort, catch]
        )
    return rows


def changed(rows, heading, change):
    """With a column replaced by a function of each record, which is given as a dict."""
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    records = [record | {heading: change(record)} for record in records]
    return [list(records[0]), *(list(record.values()) for record in records)]


def without(rows, *headings):
    return [
        [cell for heading, cell in zip(rows[0], row, strict=True) if heading not in headings] for row in rows
    ]


def standardised(source, **settings):
    """The JSON record of a file, or of rows."""
    path = write_csv("shots.csv", source) if isinstance(source, list) else Path(source)
    return tier4cli.standardise(path, settings=settings).to_dict()


def refused(source, **settings):
    with pytest.raises(tier4cli.InputError) as caught:
        standardised(source, **settings)
    return str(caught.value)


def index_of(record, name="cpue"):
    return [row[name] for row in record["index"]]


def factor(name, labels):
    levels, codes = np.unique(labels, return_inverse=True)
    return Factor(name, codes, levels)


def records_of(year, catch, effort=None, **terms):
    factors = {name: factor(name, labels) for name, labels in terms.items()}
    effort = np.ones(len(catch)) if effort is None else effort
    return Records(
        factor("Year", year), np.asarray(catch, float), effort, (*factors.values(),), factors.get("Vessel")
    )
