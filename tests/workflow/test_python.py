"""The Python API. Mirror Dory's figures are Sporcic's (2023); the rest follow from `steady`."""

import hashlib
import inspect
import multiprocessing
import pickle
import re
from pathlib import Path

import numpy as np
import pandas
import pytest
from pytest import approx

import tier4cli
from tests.cli.test_commands import files
from tests.documents import text_of
from tests.logbooks import shot_rows
from tests.support import EAST, REFERENCE, SAMPLES, WEST, YEARS, steady, stock_book, write_csv
from tier4cli import InputError, Project
from tier4cli.rules import RULES


def frame(rows=None):
    """A stock whose CPUE is half way from its limit to its target, so that its RBC is 50 t."""
    headings, *data = rows or steady(0.85)
    return pandas.DataFrame(data, columns=headings)


def test_a_project_gives_the_groups_tac_and_prints_nothing(capsys, monkeypatch):
    monkeypatch.setattr(multiprocessing, "get_context", None)
    advice = Project(SAMPLES).assess()
    table = advice.table.set_index("name")
    assert [stock.rbc for stock in advice] == approx([269.893, 76.318], abs=0.005)
    assert table.loc["Mirror Dory", "tac"] == approx(193.5)
    assert "shared-tac" not in {warning.code for warning in advice["mirror dory east"].warnings}
    advice.write_paper("paper.docx")
    advice.export("rbc.xlsx")
    advice.write_report("Mirror Dory West", "west.html")
    assert "193.50" in text_of("paper.docx") and "76.32" in text_of("west.html")
    assert files().keys() == {"paper.docx", "rbc.xlsx", "west.html"}
    assert capsys.readouterr() == ("", "")


def test_the_pack_has_the_commands_bytes(tier4):
    about = {"title": "Dory", "date": "2024-01-01"}
    tier4(
        "batch",
        SAMPLES,
        "--out",
        "command",
        "--format",
        "html,docx",
        "--title",
        "Dory",
        "--date",
        about["date"],
    )
    written = Project(SAMPLES).assess().write("python", formats=["html", "docx"], **about)
    assert {path.name: path.read_bytes() for path in written.paths} == {
        path.name: path.read_bytes() for path in Path("command").iterdir()
    }


def test_with_settings_leaves_the_project_as_it_was():
    project = Project(stock_book("ling.xlsx", steady(0.85)), settings={"discount": 0.1})
    changed = project.with_settings({"Recent years": 8})
    assert [one.assess().table["tac"][0] for one in (changed, project)] == approx([75 * 0.9, 50 * 0.9])


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table,
        lambda table: table.set_index("Year"),
        lambda table: table.set_index("Year").rename_axis(None),
        lambda table: table.set_index("Year", drop=False),
        lambda table: table.set_index(pandas.Index(range(1900, 1914))),
        lambda table: table.set_index(pandas.to_datetime(table["Year"].astype(str), format="%Y")).drop(
            columns="Year"
        ),
        lambda table: table.set_index(pandas.period_range("2000", periods=14, freq="Y")).drop(columns="Year"),
        lambda table: table.astype({"Year": str, "Catch": "Int64", "CPUE": np.float32}),
        lambda table: table.sample(frac=1, random_state=1),
        lambda table: table.set_index("Year").T,
    ],
)
def test_a_dataframe_is_read_wherever_its_years_are(form):
    assessment = tier4cli.assess(tier4cli.read_stock(form(frame()), settings=REFERENCE))
    assert (assessment.rbc, list(assessment.series.index), assessment.warnings) == (
        approx(50),
        list(YEARS),
        (),
    )


@pytest.mark.parametrize("blank", ["", np.nan, "Unnamed: 2_level_1"])
def test_units_may_be_in_a_second_row_of_headings(blank):
    table = frame().assign(Catch=100_000)
    table.columns = pandas.MultiIndex.from_tuples([("Year", blank), ("Catch", "kg"), ("CPUE", blank)])
    assert tier4cli.assess(tier4cli.read_stock(table, settings=REFERENCE)).rbc == approx(50)


def test_a_series_or_a_dataframe_may_stand_for_one_series():
    table = frame().set_index("Year")
    stock = tier4cli.read_stock(catch=table[["Catch"]], cpue=table["CPUE"].rename(None), settings=REFERENCE)
    assert tier4cli.assess(stock).rbc == approx(50)


@pytest.mark.parametrize("blank", [np.nan, None, pandas.NA])
def test_a_missing_value_is_a_blank(blank):
    table = frame().astype(object)
    table.loc[6, "CPUE"] = blank
    assert np.isnan(tier4cli.assess(tier4cli.read_stock(table, settings=REFERENCE)).series["cpue"][2006])


def test_the_years_of_a_series_are_not_an_index_that_r_would_take_for_row_numbers():
    years = tier4cli.assess(tier4cli.read_stock(frame(), settings=REFERENCE)).series.index
    assert (years.name, list(years)) == ("year", list(YEARS))
    assert not isinstance(years, pandas.RangeIndex)


@pytest.mark.parametrize("value", [-5, np.inf, "lots"])
def test_a_bad_value_in_a_dataframe_is_placed(value):
    table = frame().astype(object)
    table.loc[3, "Catch"] = value
    with pytest.raises(InputError, match=r"(?s)DataFrame.*B5"):
        tier4cli.read_stock(table, settings=REFERENCE)


def test_a_long_dataframe_is_a_fishery():
    table = pandas.concat([frame().assign(Species="Ling"), frame(steady()).assign(Species="Dory")])
    stock_list = pandas.DataFrame({"Stock": ["Ling", "Dory"], "discount": [0.0, 0.5]})
    advice = Project(table, stock_list=stock_list, settings=REFERENCE).assess()
    assert dict(zip(advice.table["name"], advice.table["tac"], strict=True)) == approx(
        {"Ling": 50, "Dory": 50}
    )


def test_stocks_are_read_again_under_a_setting_that_chooses_other_cells():
    table = frame(steady(0.85, Survey=1.0))
    stock = tier4cli.read_stock(table, settings=REFERENCE | {"stock": "Ling", "cpue_column": "CPUE"})
    table["Catch"] = 0
    project = Project([pickle.loads(pickle.dumps(stock))], sensitivities={"Long": {"recent_years": 8}})
    assert project.assess()["Ling"].to_dict()["sensitivities"][0]["rbc"] == approx(75)
    assert project.with_settings({"cpue_column": "Survey"}).assess()["Ling"].rbc == approx(100)


def test_stocks_form_their_group():
    advice = Project([tier4cli.read_stock(EAST), WEST]).assess()
    assert advice.table["tac"].iloc[-1] == approx(193.5)


def test_a_stock_whose_file_has_changed_is_not_read_again_in_silence():
    stock = tier4cli.read_stock(stock_book("ling.xlsx"))
    stock_book("ling.xlsx", steady(0.85))
    assert Project(stock).assess()["ling"].rbc == approx(100)
    (failure,) = Project(stock, settings={"discount": 0}).assess().failed
    assert "has changed" in failure.message


def test_last_years_advice_may_be_the_previous():
    last = Project(frame(steady()), settings=REFERENCE).assess()
    assert Project(frame(), settings=REFERENCE, previous=last).assess().table["previous_rbc"][0] == approx(
        100
    )


def test_a_stock_that_is_not_there_says_why():
    stock_book("ling.xlsx"), stock_book("dory.xlsx", steady("#REF!"))
    advice = Project(".").assess()
    assert ("Ling" in advice, "dory" in advice) == (True, False)
    for name, words in (("dory", "#REF!"), ("lung", "Did you mean ling")):
        with pytest.raises(KeyError, match=words):
            advice[name]


@pytest.mark.parametrize(
    "call",
    [
        lambda settings: Project(EAST, settings=settings),
        lambda settings: Project(EAST).with_settings(settings),
        lambda settings: tier4cli.read_stock(EAST, settings=settings),
        lambda settings: tier4cli.compare(EAST, settings=settings),
        lambda settings: tier4cli.simulate(EAST, settings=settings),
        lambda settings: tier4cli.standardise(EAST, settings=settings),
        lambda settings: tier4cli.new_workbook("new.xlsx", settings=settings),
    ],
)
@pytest.mark.parametrize("settings", [{"discont": 0.1}, {"discount": 15}])
def test_errors_say_settings(call, settings):
    with pytest.raises(InputError, match=r"^settings: 1 problem"):
        call(settings)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Project(),
        lambda: Project({"Year": [2000]}),
        lambda: Project(tier4cli.read_stock(EAST), cpue=frame()[["Year", "CPUE"]]),
        lambda: Project(EAST, previous={"stocks": []}),
        lambda: Project(EAST).assess().write_paper("paper.txt"),
        lambda: Project(EAST).assess().write(formats="rtf"),
        lambda: Project(EAST).assess().export("table.doc"),
        lambda: Project("absent.xlsx").assess().export("table.csv"),
        lambda: Project([EAST, WEST]).roll_forward("next"),
        lambda: tier4cli.compare([EAST, WEST]),
        lambda: tier4cli.simulate(),
        lambda: tier4cli.simulate(EAST, replicates=0),
        lambda: tier4cli.simulate(EAST, scenarios="absent"),
        lambda: tier4cli.serve(Project(frame())),
    ],
)
def test_a_mistaken_call_is_refused(call):
    with pytest.raises(InputError) as caught:
        call()
    assert "command line" not in str(caught.value) and files() == {}


def test_an_index_from_a_dataframe_is_that_of_its_file_and_feeds_a_stock(tier4):
    shots = pandas.read_csv(write_csv("shots.csv", shot_rows()))
    index = tier4cli.standardise(shots).index
    pandas.testing.assert_frame_equal(
        index, pandas.DataFrame(tier4("standardise", "shots.csv", "--json").json["index"])
    )
    catch = pandas.DataFrame({"Year": index["year"], "Catch": 100})
    stock = tier4cli.read_stock(catch, cpue=index, settings={"reference_years": "2000-2003"})
    assessment = tier4cli.assess(stock)
    assert list(assessment.series["cpue"]) == approx(list(index["cpue"]))
    assert (
        assessment.warnings
        == tier4cli.assess(
            tier4cli.read_stock(
                catch, cpue=index[["year", "cpue", "cv"]], settings={"reference_years": "2000-2003"}
            )
        ).warnings
    )


def test_a_simulation_is_the_commands(tier4):
    simulation = tier4cli.simulate(tier4cli.read_stock(EAST), replicates=5, settings={"simulation_years": 5})
    printed = tier4(
        "simulate", EAST, "--replicates", 5, "--set", "simulation_years=5", "--json", "--out", "."
    ).json
    assert simulation.to_dict() == printed
    for name in ("statistics", "trajectories"):
        (path,) = Path().glob(f"*-{name}.csv")
        pandas.testing.assert_frame_equal(getattr(simulation, name), pandas.read_csv(path))


@pytest.mark.parametrize(
    ("settings", "at_fault"),
    [
        ({"reference_years": "1950-1959"}, "reference_years"),
        ({**REFERENCE, "rule": "slope-to-target", "cpue_target": 2}, "cpue_target"),
    ],
)
def test_a_simulations_problem_names_its_setting(settings, at_fault):
    table = frame() if at_fault == "reference_years" else frame().drop(columns="CPUE")
    with pytest.raises(InputError) as caught:
        tier4cli.simulate(table, settings=settings, replicates=2)
    assert at_fault in [problem.setting for problem in caught.value.problems]


def test_every_rule_is_listed_and_compared():
    table = tier4cli.compare(frame(), settings=REFERENCE).table.set_index("rule")
    assert sorted(table.index) == sorted(tier4cli.list_rules()["name"]) == sorted(RULES)
    assert table.loc["tier4", "rbc"] == approx(50)
    assert "recent-catch.catch_years" in table.loc["recent-catch", "lacks"]


def test_a_workbook_is_started_and_rolled_forward():
    tier4cli.new_workbook("2026/east.xlsx", example="mirror_dory_east")
    assert Project("2026").roll_forward("2027").paths == (Path("2027/east.xlsx"),)
    assert Project("2027").assess().table["previous_rbc"][0] == approx(269.893, abs=0.005)


def test_the_live_page_is_served_until_interrupted():
    def stop(address):
        addresses.append(address)
        raise KeyboardInterrupt

    addresses = []
    assert tier4cli.serve(Project(EAST), when_ready=stop) == []
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]+/", addresses[0])


def test_public_objects_are_documented_and_show_well_in_a_notebook():
    name = "<b>Ling</b>"
    stock = tier4cli.read_stock(frame(), settings=REFERENCE | {"stock": name})
    project = Project(stock, settings={"commentary": name})
    results = [project.assess(), project.check(), tier4cli.assess(stock), tier4cli.compare(stock)]
    results += [
        tier4cli.standardise(frame(shot_rows())),
        tier4cli.simulate(study="apostolaki-2009", replicates=2),
    ]
    for shown in (stock, project, *results):
        assert len(repr(shown)) < 130 and inspect.getdoc(type(shown))
        assert "<table" in shown._repr_html_() and name not in shown._repr_html_()
    assert all(getattr(tier4cli, name).__doc__ for name in tier4cli.__all__)


def test_the_audit_can_be_written_alone():
    path = stock_book("ling.xlsx")
    tier4cli.Project(path).assess().write_audit("audit.html")
    assert hashlib.sha256(path.read_bytes()).hexdigest() in "".join(text_of("audit.html").split())
