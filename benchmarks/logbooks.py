"""`tier4 standardise`, beside pandas alone and beside R. As a program, it writes a logbook: COUNT FILE."""

import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import HERE, SAMPLES, Finding, best, cost, tier4, time_ratio, with_imports

VESSELS = 150
IN_R = """
shots <- read.csv(commandArgs(TRUE), col.names = c(
    "Year", "Month", "Vessel", "Trip", "Zone", "Depth", "DayNight", "Effort", "Catch"))
shots <- shots[shots$Catch > 0 & shots$Effort > 0, ]
shots$Depth <- shots$Depth %/% 25
terms <- c("Year", "Vessel", "Depth", "Month", "Zone", "DayNight")
shots[terms] <- lapply(shots[terms], factor)
models <- c(lapply(seq_along(terms), head, x = terms), lapply(c("Zone:Month", "Zone:Depth"), append, x = terms))
for (model in models) print(extractAIC(lm(reformulate(model, "log(Catch / Effort)"), shots)))
"""
"""The same eight models. It leaves out the errors, the influences and the residuals."""


def logbook_of(count: int) -> str:
    """Written by another process, since a child's memory is counted from its parent's."""
    name = f"shots-{count}.csv"
    subprocess.run([sys.executable, HERE / "logbooks.py", str(count), name], check=True)
    return name


def standardise() -> Iterator[Finding]:
    usual, long, short = map(logbook_of, (500_000, 5_000_000, 100_000))
    command, reading = with_imports("standardise", usual, "--json")
    with Path(str(reading[-1])).open("a", encoding="utf-8") as program:
        program.write(f"\n__import__('pandas').read_csv({usual!r})\n")
    ours, theirs = best(command, reading, rounds=5)
    yield time_ratio("500,000 records / imports and read_csv", ours.seconds, theirs.seconds, 2.5)
    (tenfold,) = best(tier4("standardise", long, "--json"), rounds=2)
    yield time_ratio("5,000,000 records / 500,000", tenfold.seconds, ours.seconds, 10)
    yield Finding("5,000,000 records, MB", tenfold.megabytes, 3000)
    if shutil.which("Rscript"):
        Path("models.R").write_text(IN_R, encoding="utf-8")
        in_r = cost(["Rscript", "models.R", short])
        json, report = best(tier4("standardise", short, "--json"), tier4("standardise", short), rounds=3)
        yield time_ratio("R's lm on 100,000 records / --json", in_r.seconds, json.seconds, 10, is_floor=True)
        yield time_ratio("The same / with the HTML report", in_r.seconds, report.seconds, 10, is_floor=True)


if __name__ == "__main__":
    shots = runpy.run_path(str(SAMPLES / "logbook" / "make.py"))["shots"]
    shots(int(sys.argv[1]), VESSELS).to_csv(sys.argv[2], index=False)
