"""Twenty stocks from one logbook of two million rows. As a program, it writes that fishery into a FOLDER.

These times are by the clock, since the point is to use every core. Run them on a quiet machine.
"""

import runpy
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from explore import live_page
from measure import HERE, SAMPLES, Finding, best, tier4, time_ratio

STOCKS, ROWS, VESSELS = 20, 2_000_000, 150
FOLDER = Path("one-logbook")
SENSITIVITIES = ("discount=0.1", "recent_years=3", "reference_years=2002-2009")


def shared_logbook() -> Iterator[Finding]:
    subprocess.run([sys.executable, HERE / "shared_logbook.py", FOLDER], check=True)
    reading = [sys.executable, "-c", f"import pandas; pandas.read_csv({str(FOLDER / 'logbook.csv')!r})"]
    batch = tier4("batch", FOLDER, "--json")
    options = [part for change in SENSITIVITIES for part in ("--sensitivity", change)]
    theirs, ours, varied = best(reading, batch, [*batch, *options], rounds=3, by_clock=True)
    yield time_ratio("20 stocks in 2,000,000 rows / read_csv", ours.elapsed, theirs.elapsed, 3.5)
    yield time_ratio("With three sensitivities / without", varied.elapsed, ours.elapsed, 1.3)
    yield Finding("The larger of those, MB", max(ours.megabytes, varied.megabytes), 1500)
    yield from on_the_live_page()


def on_the_live_page() -> Iterator[Finding]:
    with live_page(FOLDER) as (ask, server):
        before = resident_megabytes(server.pid)
        reusing = median(ask(f"discount=0.{percent}") for percent in range(11, 20))
        refitting = median(ask(f"min_catch={least}") for least in range(11, 20))
        growth = resident_megabytes(server.pid) - before
    yield time_ratio("A what-if on discount / one that refits", reusing, refitting, 0.5)
    yield Finding("The page's growth over 18 what-ifs, MB", growth, 150)


def resident_megabytes(process: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process)])) / 1e3


def write_fishery(folder: Path) -> None:
    """The made-up logbook has 15 columns. Its species are mixed together, as they are in a database."""
    import numpy as np
    import pandas

    made_up, random = runpy.run_path(str(SAMPLES / "logbook" / "make.py")), np.random.default_rng(3)
    shots, names = made_up["shots"](ROWS, VESSELS), [f"Made-up fish {number + 1}" for number in range(STOCKS)]
    days = pandas.DataFrame({"year": shots.Year, "month": shots.Month, "day": 1 + shots.Trip % 28})
    shots = shots.assign(
        Species=random.choice(names, ROWS),
        Shot=np.arange(ROWS) + 1,
        Date=pandas.to_datetime(days),
        Lat=random.uniform(-44, -33, ROWS).round(4),
        Long=random.uniform(138, 152, ROWS).round(4),
        Port=random.choice([f"Port {letter}" for letter in "ABCDEFGHIJKL"], ROWS),
    )
    folder.mkdir()
    shots.to_csv(folder / "logbook.csv", index=False)
    catches = pandas.MultiIndex.from_product([names, made_up["YEARS"]], names=["Stock", "Year"])
    pandas.DataFrame({"Catch (t)": 300}, catches).to_csv(folder / "fishery.csv")
    settings = 'logbook = "logbook.csv"\nreference_years = "2000-2009"\n'
    (folder / "fishery.toml").write_text(settings, encoding="utf-8")


if __name__ == "__main__":
    write_fishery(Path(sys.argv[1]))
