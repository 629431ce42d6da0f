"""Made-up stocks with a record of decisions.

`steady(recent)` has data to 2013, so it advises on 2015. Its RBC is 100 x (recent - 0.5) / 0.7: 100 t at 1.2, and
70 t at 0.99. Its calculated TAC is 85% of that.
"""

from pathlib import Path

from tests.support import REFERENCE, steady, table, write_csv, write_text
from tier4cli import Project

HEADINGS = "Stock,Year,Years,RBC,TAC"
RECENT_CATCH = {"rule": "recent-catch", "catch_years": "2010-2013", "stock_status": "above-msy"}


def record(*rows, headings=HEADINGS, path="stocks/decisions.csv"):
    Path(path).parent.mkdir(exist_ok=True)
    return write_text(path, "\n".join([headings, *rows, ""]))


def stock(name="ling", rows=None, **settings):
    """A stock in the folder `stocks`, with these settings in its TOML file."""
    path = write_csv(f"stocks/{name}.csv", rows or steady())
    settings = settings if "rule" in settings else REFERENCE | settings
    write_text(path.with_suffix(".toml"), "".join(f'{key} = "{value}"\n' for key, value in settings.items()))
    return path


def with_tacs(tacs, recent=1.2, **columns):
    """`steady`, with a TAC column that may run past the data."""
    rows = steady(recent, **columns, TAC=tacs)
    return rows + [[year, *[None] * (len(rows[0]) - 2), tac] for year, tac in tacs.items() if year > 2013]


def to_year(last, cpue=1.2, **columns):
    """A catch of 100 t from 2000. CPUE is 1.2 to 2009, and then `cpue`."""
    years = range(2000, last + 1)
    return table({"Catch": 100, "CPUE": [1.2] * 10 + [cpue] * (len(years) - 10), **columns}, years)


def dory(east=None, west=None, **settings):
    """A quota group of two stocks, each with an RBC of 100 t unless it is given other rows."""
    stock("east", east, quota_group="Dory", **settings)
    stock("west", west, quota_group="Dory", **settings)


def advised(**settings):
    return Project("stocks", settings=settings).assess().to_dict()


def ling(*rows, headings=HEADINGS, **settings):
    """The JSON of the one stock, under these decisions. It is `steady` unless `stock` has written another."""
    if not Path("stocks/ling.csv").exists():
        stock()
    record(*rows, headings=headings)
    result = advised(**settings)
    assert result["failed"] == []
    return result["stocks"][0]


def group(*rows, headings=HEADINGS, **settings):
    """The JSON of the quota group, and of its stocks, under these decisions."""
    if not Path("stocks/east.csv").exists():
        dory()
    record(*rows, headings=headings)
    result = advised(**settings)
    assert result["failed"] == []
    return result["quota_groups"][0], *result["stocks"]


def refused(*rows, headings=HEADINGS):
    """Why the stocks that fail under these decisions do so, by file."""
    record(*rows, headings=headings)
    return {Path(failure["file"]).stem: failure["message"] for failure in advised()["failed"]}


def stands(result, *keys):
    return tuple(result["decision"][key] for key in keys or ("standing", "rbc", "tac"))
