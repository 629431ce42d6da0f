"""The simulation of a whole fishery, and the risk in a batch."""

from pathlib import Path

import pytest

import tier4cli
from tests.documents import text_of
from tests.simulation.support import ASSUMED, command, depleted
from tests.support import SAMPLES, codes, message, stock_book, table, typed, write_text
from tier4cli import Project

YEARS = {"simulation_years": 5}


def fishery():
    """One stock is sound, one is depleted, and no model can follow the third's CPUE."""
    stock_book("stocks/sound.xlsx", stock="Sound")
    depleted("stocks/depleted.xlsx")
    stock_book("stocks/wild.xlsx", table({"Catch": 100, "CPUE": [1, 60] * 7}), stock="Wild")
    return "stocks"


def test_each_stock_is_as_it_would_be_alone_and_one_failure_stops_no_other(tier4):
    write_text(Path(fishery(), "notes.csv"), "nothing,here")
    asked = command("stocks", "--scenario", ASSUMED, "--vary", "discount=0,0.3", "--json")
    record = tier4(*asked, status=1).json
    assert [Path(failure["file"]).name for failure in record["failed"]] == ["notes.csv", "wild.xlsx"]
    assert [stock["stock"] for stock in record["stocks"]] == ["depleted", "Sound"]
    alone = tier4("simulate", "stocks/sound.xlsx", *asked[2:]).json
    assert record["stocks"][1] == {"stock": "Sound", **alone}
    assert tier4(*asked, "--jobs", 2, status=1).json == record


def test_the_paper_opens_with_a_row_a_stock_and_its_files_are_no_stocks(tier4):
    asked = (*command(fishery(), "--scenario", ASSUMED, "--vary", "discount=0,0.3"), "--out", "stocks")
    for _ in range(2):
        assert "1 could not be simulated" in tier4(*asked, status=1).err
    page = text_of(Path("stocks/fishery-simulation.html"))
    opening = page[: page.index("At the start of 2014")]
    for words in ("It is not met for depleted.", "Wild could not be simulated.", "process_sd", "Sound 0."):
        assert words in opening


def test_a_fisherys_file_gives_every_stock_unless_one_is_chosen():
    path = SAMPLES / "fishery" / "made_up_fishery.xlsx"
    quick = {"replicates": 2, "scenarios": ASSUMED}
    every = tier4cli.simulate(path, settings=YEARS, **quick)
    one = tier4cli.simulate(path, settings=YEARS | {"stock": "Banded Ling"}, **quick)
    assert len(every) == len(every.table) == 12
    assert every["banded ling"].statistics.equals(one.statistics)
    assert list(every.statistics.columns) == ["stock", *one.statistics.columns]


def test_a_project_gives_a_fishery_however_few_its_stocks():
    simulation = Project(depleted(), settings=YEARS).simulate(replicates=2, scenarios=ASSUMED)
    assert simulation.table.loc[0, ["stock", "meets_risk_limit"]].tolist() == ["depleted", False]
    assert set(simulation.baselines["scenario"]) == {"no-fishing", "constant-tac"}
    with pytest.raises(KeyError, match="Did you mean depleted"):
        simulation["deplete"]


def test_a_batch_has_the_figures_of_each_stocks_first_scenario(tier4):
    plain = tier4("batch", fishery(), "--json").json
    record = tier4("batch", "stocks", "--risk", "--json", "--jobs", 1, *typed(**YEARS)).json
    alone = tier4cli.simulate("stocks/depleted.xlsx", scenarios=ASSUMED, settings=YEARS).to_dict()
    low, sound, wild = record["table"]
    assert low["risk"] == alone["risk"] > 0.5 > sound["risk"]
    assert low["chance_under_limit"] == alone["conditioning"]["fits"][0]["chance_under_limit"] > 0.5
    assert (wild["risk"], wild["chance_under_limit"]) == (None, None)
    assert [row["tac"] for row in record["table"]] == [row["tac"] for row in plain["table"]]
    assert {row["risk"] for row in plain["table"]} == {None}
    added = [codes(new) - codes(old) for new, old in zip(record["stocks"], plain["stocks"], strict=True)]
    assert added == [set(), set(), {"model-misses-cpue"}]


def test_the_paper_has_the_risk_in_its_summary_and_in_the_chapter():
    Project(depleted(), settings=YEARS).assess(risk=True).write_paper("paper.html")
    page = text_of(Path("paper.html"))
    for words in ("Under limit now", "(process_sd)", "starts 2014 under its limit", "is over the 10%"):
        assert words in page


def test_a_batch_still_warns_of_a_setting_that_nothing_uses():
    settings = YEARS | {"phi1": 0.3}
    (stock,) = Project(stock_book("sound.xlsx"), settings=settings).assess(risk=True)
    assert message(stock.to_dict(), "unused-setting") == "The tier4 rule does not use phi1."


def test_a_stock_that_cannot_be_simulated_keeps_its_advice():
    path = stock_book("gappy.xlsx", table({"Catch": {2007: None, "else": 100}, "CPUE": 1.2}))
    (stock,) = Project(path).assess(risk=True)
    assert stock.rbc == 100
    assert "needs the catch of every year" in message(stock.to_dict(), "risk-not-simulated")


def test_one_stocks_report_says_what_its_risk_rests_on():
    advice = Project(stock_book("sound.xlsx", stock="Sound"), settings=YEARS).assess(risk=True)
    advice.write_report("Sound", "report.html")
    advice.write_paper("paper.html")
    assert [
        text_of(Path(name)).count("assumed to vary (process_sd)") for name in ("report.html", "paper.html")
    ] == [1, 1]


def test_a_fisherys_summary_says_which_scenario_its_verdicts_are_of_and_which_options_are_in_doubt(tier4):
    stock_book("stocks/sound.xlsx", stock="Sound")
    asked = command("stocks", "--scenario", "reference-0.60", "--vary", "discount=0", "--replicates", 1)
    said = " ".join(tier4(*asked).out.split())
    assert "Each risk supposes that the reference years were at 60% of unfished" in said
    assert "Discount: 0% 0% Unclear" in said
