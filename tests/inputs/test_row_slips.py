"""One slip in a made-up fishery's tables either hardly moves a TAC, or is pointed out.

A longer run: python -m tests.inputs.test_row_slips FIRST_SEED FISHERIES
"""

import contextlib
import random
import re
import sys
import tempfile
from collections import Counter
from itertools import product
from typing import NamedTuple

import pytest

import tier4cli
from tests.support import write_csv
from tier4cli.inputs.reader import read_all
from tier4cli.model.settings import state

YEARS = range(2008, 2021)
SLIPS_A_FISHERY = 12
ZONES = {"East": ("Dory", [10, 20]), "West": ("Dory", [40]), "Pink Ling": ("Pink Ling", [10, 40])}
STOCKS = [
    ["Stock", "Select"],
    ["East", "Species: Dory; Zone: 10, 20"],
    ["West", "Species: Dory; Zone: 40"],
    ["Pink Ling", None],
]


def random_fishery(chance):
    """Tables by role. The catch is by zone, and perhaps by gear or quarter; State catch is apart or among it."""
    split, labels = chance.choice(
        [("Gear", ["Trawl", "Hook"]), ("Quarter", [1, 2, 3, 4]), ("Gear", ["Trawl"])]
    )
    are_states_apart, has_totals = chance.random() < 0.6, chance.random() < 0.3
    tables = {
        "catch": [["Species", "Zone", "Jurisdiction", split, "Year", "Catch"]],
        "discards": [["Species", "Zone", "Year", "Discards"]],
        "state": [["Stock", "Jurisdiction", "Year", "Catch"]],
        "cpue": [["Stock", "Year", "CPUE"]],
        "tac": [["Stock", "Year", "TAC"]],
    }

    def series(role, labels, level):
        tables[role] += [[*labels, year, round(level * chance.uniform(0.8, 1.2), 3)] for year in YEARS]

    for stock, (species, zones) in {**ZONES, None: ("Oreo", [10])}.items():
        size = chance.uniform(50, 500)
        for zone, label in product(zones, labels):
            series(
                "catch", [species, zone, "Commonwealth", label], size * chance.uniform(0.1, 1) / len(labels)
            )
        for zone in zones:
            series("discards", [species, zone], size * chance.uniform(0.02, 0.15))
        for name in chance.sample(["NSW", "Vic"], chance.randint(0, 2)) if stock else ():
            role, where = (
                ("state", [stock, name])
                if are_states_apart
                else ("catch", [species, zones[0], name, labels[0]])
            )
            series(role, where, size * chance.uniform(0.01, 0.1))
        if stock:
            series("cpue", [stock], 1.0)
            series("tac", [stock], size)
    if has_totals:
        totals = Counter()
        for species, zone, *_, year, catch in tables["catch"][1:]:
            totals[species, zone, year] += catch
        tables["catch"] += [
            [*part, "All", "All", year, round(catch, 3)] for (*part, year), catch in totals.items()
        ]
    return {role: rows for role, rows in tables.items() if len(rows) > 1}


class Slip(NamedTuple):
    kind: str
    role: str
    row: list
    heading: str
    rows: list
    """The table with the slip in it."""
    pointer: str
    """A pattern for what points to it: the row's year or number, or the new label."""


def respelt(label, chance):
    if isinstance(label, int):
        return chance.choice([label * 10 + 7, f"Z{label}", f"{label}?"])
    position = chance.randrange(len(label))
    return chance.choice(
        [label[:position] + "q" + label[position + 1 :], f"{label} spp", "37264003", label[::-1] + "x"]
    )


def random_slip(tables, chance):
    role = chance.choice(["catch", *tables])
    headings, rows = tables[role][0], [list(row) for row in tables[role]]
    kind = chance.choice(["blank", "delete", "respell"])
    usable = [
        index for index, row in enumerate(rows) if index and (kind != "delete" or row[-2] in YEARS[1:-1])
    ]
    index = chance.choice(usable)
    column = chance.randrange(len(headings) - (2 if kind == "respell" else 0))
    pointers = [str(rows[index][-2]), f"[A-F]{index + 1}", f"ends in {rows[index][-2] - 1}"]
    if kind == "delete":
        del rows[index]
    else:
        rows[index][column] = respelt(rows[index][column], chance) if kind == "respell" else None
        pointers += [re.escape(str(rows[index][column]))] * (kind == "respell")
    pointer = rf"\b(?:{'|'.join(pointers)})(?!\w)"
    return Slip(kind, role, tables[role][index], headings[column], rows, pointer)


def outcomes(tables):
    """Each stock's calculated TAC, or None if it is refused; and all that is said of it."""
    paths = {role: write_csv(f"{role}.csv", rows) for role, rows in {**tables, "stocks": STOCKS}.items()}
    settings = {"reference_years": "2008-2012", "catch_includes_state": "no" if "state" in tables else "yes"}
    found = {}
    for read in read_all(paths, state(settings)):
        try:
            if isinstance(read.result, Exception):
                raise read.result
            record = tier4cli.assess(read.result).to_dict()
        except tier4cli.InputError as error:
            found[read.member] = None, {f"{problem.place} {problem.message}" for problem in error.problems}
        else:
            found[read.member] = (
                record["tac"]["calculated"],
                {warning["message"] for warning in record["warnings"]},
            )
    return found


def trials(seed):
    """What came of each slip in one fishery, for the stock that fared worst."""
    chance = random.Random(seed)
    tables = random_fishery(chance)
    before = outcomes(tables)
    assert all(tac for tac, _ in before.values())
    for _ in range(SLIPS_A_FISHERY):
        slip = random_slip(tables, chance)
        after = outcomes(tables | {slip.role: slip.rows})
        moved = [name for name, (tac, _) in before.items() if abs((after[name][0] or 0) / tac - 1) >= 0.05]
        silent = [
            name
            for name in moved
            if not any(re.search(slip.pointer, said) for said in after[name][1] - before[name][1])
        ]
        yield (
            "silent" if silent else "pointed out" if moved else "under 5%",
            slip[:4],
            [after[name] for name in silent],
        )


@pytest.mark.parametrize("seed", range(5))
def test_a_slip_moves_no_tac_in_silence(seed):
    assert [trial for trial in trials(seed) if trial[0] == "silent"] == []


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    verdicts = Counter()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for seed in range(first, first + count):
            for verdict, *details in trials(seed):
                verdicts[verdict] += 1
                if verdict == "silent":
                    print(seed, *details, flush=True)
    print(dict(verdicts))
