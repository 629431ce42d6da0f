"""Speed as ratios within one run, and memory: python benchmarks/run.py [GROUP ...]. Linux or macOS."""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from measure import EAST, LIBRARIES, Finding, best, importing, tier4

HERE = Path(__file__).absolute().parent
HORDYK_FITS = 540_000


@cache
def make_inputs() -> None:
    subprocess.run([sys.executable, HERE / "inputs.py"], check=True)


@cache
def fit_costs() -> list[float]:
    return list(map(float, subprocess.check_output([sys.executable, HERE / "fits.py"]).split()))


def assess() -> Iterator[Finding]:
    plain, drawing, json, html = best(
        importing(LIBRARIES),
        importing(f"{LIBRARIES}, jinja2, matplotlib"),
        tier4("assess", EAST, "--json"),
        tier4("assess", EAST),
    )
    yield Finding("assess --json / imports", json.seconds / plain.seconds, 1.5)
    yield Finding(
        "assess with HTML / imports with jinja2 and matplotlib", html.seconds / drawing.seconds, 2.5
    )
    yield Finding("assess with HTML, MB", html.megabytes, 250)


def reading() -> Iterator[Finding]:
    make_inputs()
    names = ("clean", "stray", "small", "large")
    clean, stray, small, large = best(
        *(tier4("assess", f"{name}.xlsx", "--json") for name in names), rounds=3
    )
    yield Finding("A format at row 1,048,576 / none", stray.seconds / clean.seconds, 2)
    yield Finding("500,000 cells / 50,000, time", large.seconds / small.seconds, 10)
    yield Finding("500,000 cells / 50,000, memory", large.megabytes / small.megabytes, 10)
    names = ("too-many-bytes.csv", "too-many-cells.csv", "too-many-cells.xlsx", "unpacks-too-large.xlsx")
    refusals = best(*(tier4("assess", name) for name in names), rounds=3, status=1)
    yield Finding("Slowest refusal past a limit, s", max(each.seconds for each in refusals), 2)
    yield Finding("Largest refusal past a limit, MB", max(each.megabytes for each in refusals), 300)


def meeting() -> Iterator[Finding]:
    make_inputs()
    exports = (tier4("export", count, "--to", "table.xlsx") for count in (34, 340))
    one, paper, few, many = best(tier4("assess", EAST), tier4("batch", 34), *exports, rounds=3)
    yield Finding("The paper for 34 stocks / one report", paper.seconds / one.seconds, 10)
    yield Finding("Exporting 340 stocks / 34", many.seconds / few.seconds, 10)
    yield Finding("Largest process of those, MB", max(paper.megabytes, many.megabytes), 500)


def lbspr() -> Iterator[Finding]:
    batched, single, difference = fit_costs()
    yield Finding("Nelder-Mead / batched, for each fit", single / batched, 100, is_floor=True)
    yield Finding("Their greatest difference in SPR", difference, 0.001)


def simulation() -> Iterator[Finding]:
    little = tier4("simulate", "--study", "little-2011", "--json")
    plain, few, many = best(importing(LIBRARIES), little, [*little, "--replicates", 1000], rounds=3)
    yield Finding("little-2011 --json / imports", few.seconds / plain.seconds, 6)
    yield Finding("1,000 replicates of it / 100", many.seconds / few.seconds, 10)
    yield Finding("1,000 replicates of it, MB", many.megabytes, 1000)
    (rules,) = best(tier4("simulate", "--study", "hordyk-2015-rules", "--json"), rounds=3)
    baseline = HORDYK_FITS * fit_costs()[1]
    yield Finding(
        "540,000 Nelder-Mead fits / hordyk-2015-rules", baseline / rules.seconds, 100, is_floor=True
    )


GROUPS = {group.__name__: group for group in (assess, reading, meeting, lbspr, simulation)}


def main() -> int:
    if unknown := set(sys.argv[1:]) - GROUPS.keys():
        raise SystemExit(f"There is no group {min(unknown)}. The groups are {', '.join(GROUPS)}.")
    missed = 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for found in (found for name in sys.argv[1:] or GROUPS for found in GROUPS[name]()):
            limit = f"{'at least' if found.is_floor else 'at most'} {found.limit:g}"
            print(
                f"{found.what:56}{found.value:9.3g}   {limit:14}{'' if found.holds else 'MISSED'}", flush=True
            )
            missed += not found.holds
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
