"""Speed as ratios within one run, and memory: python benchmarks/run.py [GROUP ...]. Linux or macOS."""

import compileall
import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache

from explore import what_ifs
from fitted import fitted, risk
from logbooks import standardise
from measure import EAST, HERE, SAMPLES, Finding, best, cost, tier4, time_ratio, with_imports
from shared_logbook import shared_logbook

HORDYK_FITS = 540_000
ONE_CORE = ("--jobs", 1)
EVERY_FORMAT = ("--format", "html,docx,pdf")


@cache
def make_inputs() -> None:
    subprocess.run([sys.executable, HERE / "inputs.py"], check=True)


@cache
def figures_from(script: str) -> list[float]:
    return list(map(float, subprocess.check_output([sys.executable, HERE / script]).split()))


def assess() -> Iterator[Finding]:
    json, imports = best(*with_imports("assess", EAST, "--json"), rounds=9)
    yield time_ratio("assess --json / its imports", json.seconds, imports.seconds, 2)
    html, imports = best(*with_imports("assess", EAST), rounds=3)
    yield time_ratio("assess with HTML / its imports", html.seconds, imports.seconds, 2.3)
    yield Finding("assess with HTML, MB", html.megabytes, 130)


def reading() -> Iterator[Finding]:
    make_inputs()
    names = ("clean", "stray", "small", "large")
    clean, stray, small, large = best(
        *(tier4("assess", f"{name}.xlsx", "--json") for name in names), rounds=3
    )
    yield time_ratio("A format at row 1,048,576 / none", stray.seconds, clean.seconds, 1.4)
    yield time_ratio("500,000 cells / 50,000, time", large.seconds, small.seconds, 7.5)
    yield Finding("500,000 cells / 50,000, memory", large.megabytes / small.megabytes, 2.3)
    names = ("too-many-bytes.csv", "too-many-cells.csv", "too-many-cells.xlsx", "unpacks-too-large.xlsx")
    refusals = best(*(tier4("assess", name) for name in names), rounds=2, status=1)
    yield Finding("Slowest refusal past a limit, s", max(refusal.seconds for refusal in refusals), 1)
    yield Finding("Largest refusal past a limit, MB", max(refusal.megabytes for refusal in refusals), 130)
    copies = cost(tier4("assess", "one-row.csv"), status=1)
    yield Finding("Refusing 3 million copies of a row, s", copies.seconds, 15)
    yield Finding("Refusing 3 million copies of a row, MB", copies.megabytes, 2000)


def meeting() -> Iterator[Finding]:
    make_inputs()
    (one,), paper = best(tier4("assess", EAST), rounds=3), cost(tier4("batch", 34, *ONE_CORE))
    yield time_ratio("The paper for 34 stocks / one report", paper.seconds, one.seconds, 15)
    batches = (tier4("batch", stocks, *ONE_CORE, *EVERY_FORMAT) for stocks in (SAMPLES / "fishery", 12))
    one, example, dories = best(tier4("assess", EAST), *batches, rounds=3)
    yield time_ratio("12 stocks in three formats / one report", example.seconds, one.seconds, 4.5)
    yield time_ratio("The same for 12 workbooks like the east's", dories.seconds, one.seconds, 4.5)
    few, many = (cost(tier4("export", count, "--to", "table.xlsx", *ONE_CORE)) for count in (34, 340))
    yield time_ratio("Exporting 340 stocks / 34", many.seconds, few.seconds, 12)
    yield Finding("The larger of those, MB", max(paper.megabytes, many.megabytes), 260)


def fishery() -> Iterator[Finding]:
    make_inputs()
    small, large = (
        tier4("export", "--catch", f"catch-{count}.csv", "--cpue", f"cpue-{count}.csv", "--to", "table.xlsx")
        for count in (34, 340)
    )
    (one, few), many = best(tier4("assess", EAST, "--json"), small, rounds=3), cost(large)
    yield time_ratio("34 species in 80,000 rows / assess --json", few.seconds, one.seconds, 10)
    yield time_ratio("340 species / 34", many.seconds, few.seconds, 10)
    yield Finding("340 species, MB", many.megabytes, 850)


def explore() -> Iterator[Finding]:
    make_inputs()
    yield from what_ifs()


def lbspr() -> Iterator[Finding]:
    batched, single, difference = figures_from("fits.py")
    yield time_ratio("L-BFGS-B / batched, for each fit", single, batched, 32, is_floor=True)
    yield Finding("Their greatest difference in SPR", difference, 0.001)


def simulation() -> Iterator[Finding]:
    little, baseline = with_imports("simulate", "--study", "little-2011", "--json", *ONE_CORE)
    imports, few, many = best(baseline, little, [*little, "--replicates", 1000], rounds=3)
    yield time_ratio("little-2011 --json / its imports", few.seconds, imports.seconds, 6.5)
    yield time_ratio("1,000 replicates of it / 100", many.seconds, few.seconds, 5)
    yield Finding("1,000 replicates of it, MB", many.megabytes, 100)
    study = cost(tier4("simulate", "--study", "hordyk-2015-rules", "--json", *ONE_CORE))
    fits = HORDYK_FITS * figures_from("fits.py")[1]
    yield time_ratio("540,000 L-BFGS-B fits / hordyk-2015-rules", fits, study.seconds, 16, is_floor=True)


def projection() -> Iterator[Finding]:
    narrowed, plain, difference = figures_from("projection.py")
    yield time_ratio("Every draw at each step / catch-bounds", plain, narrowed, 2.6, is_floor=True)
    yield Finding("Their difference in RBC, t", difference, 0)


GROUPS = {
    group.__name__: group
    for group in (
        assess,
        reading,
        meeting,
        fishery,
        explore,
        lbspr,
        simulation,
        fitted,
        risk,
        projection,
        standardise,
        shared_logbook,
    )
}


def line_for(finding: Finding) -> str:
    limit = f"{'at least' if finding.is_floor else 'at most'} {finding.limit:g}"
    times = " / ".join(f"{seconds:.3g} s" for seconds in finding.seconds)
    return f"{finding.what:44}{finding.value:9.3g}   {limit:16}{times:26}{'' if finding.holds else 'MISSED'}"


def main() -> int:
    if unknown := set(sys.argv[1:]) - GROUPS.keys():
        raise SystemExit(f"There is no group {min(unknown)}. The groups are {', '.join(GROUPS)}.")
    # Installing a package compiles it, as it has the libraries whose imports the commands are compared with.
    compileall.compile_dir(HERE.parent / "tier4cli", quiet=1)
    missed = 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for finding in (finding for name in sys.argv[1:] or GROUPS for finding in GROUPS[name]()):
            print(line_for(finding).rstrip(), flush=True)
            missed += not finding.holds
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
