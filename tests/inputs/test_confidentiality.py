"""Every vessel's name has a marker in it. Whatever mistakes are made, no output of any command has the marker."""

import shutil
import subprocess
import tempfile
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.explore.test_server import Visitor
from tests.logbooks import changed, shot_rows, without
from tests.support import assessed, rbc, refusal, table, write_book, write_csv
from tier4cli.cli import main
from tier4cli.model.settings.logbook import LogbookSettings

MARKER = "qzjx"
YEARS = range(2000, 2010)
ROWS = changed(shot_rows(200, zeros=0.1), "Vessel", lambda shot: f"{shot['Vessel']} {MARKER.title()}")
ROWS = changed(ROWS, "Skipper", lambda shot: f"{MARKER} {len(shot['Vessel'])}")
TERN, PETREL = f"Tern {MARKER}", f"Petrel {MARKER}"


def in_some(heading, change):
    return lambda rows: changed(
        rows, heading, lambda shot: change(shot) if shot["Trip"] == 30 else shot[heading]
    )


def headed(**headings):
    return lambda rows: [[headings.get(heading, heading) for heading in rows[0]], *rows[1:]]


IN_THE_FILE = {
    "none": lambda rows: rows,
    **{
        f"a name for {name}": in_some(name, lambda shot: shot["Vessel"])
        for name in ("Year", "Zone", "Depth", "catch_kg")
    },
    "names for dates": lambda rows: without(changed(rows, "Date", lambda shot: shot["Vessel"]), "Month"),
    "names for units": lambda rows: changed(rows, "Unit", lambda shot: shot["Vessel"]),
    "a row slips left": lambda rows: [*rows, rows[1][2:]],
    "a row slips right": lambda rows: [*rows, ["", *rows[1]]],
    "no headings": lambda rows: rows[1:],
    "an unknown heading": headed(Vessel="Navire"),
    "no catch": headed(catch_kg="Prise"),
    "two columns of vessels": headed(Skipper="Vessel"),
    "a new fleet": lambda rows: changed(
        rows, "Vessel", lambda shot: f"{shot['Vessel']}{shot['Year'] > 2004}"
    ),
    "repeated shots": lambda rows: rows + rows[1:60],
    "a total": lambda rows: [*rows, [f"Total {TERN}", *rows[1][1:]]],
}
IN_THE_SETTINGS = [
    *(
        {name: value}
        for name in ("logbook_select", "logbook_exclude", "select")
        for value in (
            *(
                f"Vessel: {TERN}",
                f"Vessel: {TERN}, {PETREL}; Zone: 10",
                f"Vessel: Turn {MARKER}",
                f"Vessel {TERN}",
            ),
            *(f"Vesel: {TERN}", f"Zone: 10, Vessel: {TERN}", "Vessel: Tern", "Zone: 99", "Skipper: 9"),
        )
        if (name, value[:5]) != ("select", "Vesel")  # nothing then shows that it is a vessel
    ),
    {"logbook_exclude": TERN},
    {"logbook_select": "same", "select": f"Vessel: {TERN}"},
    *({name: "Vessel"} for name in ("logbook_year", "logbook_catch", "logbook_effort", "logbook_shot")),
    *({name: "Vessel"} for name in ("year_column", "catch_column")),
    {"terms": "off"},
    {"terms": "Skipper, Zone", "interactions": "Year:Zone, Zone:Skipper", "areas": "10: 1; 20: 1; 30: 1"},
    {"interactions": "Year:Vessel"},
    {"classes": "Vessel: 2"},
    {"core_years": 9, "distribution": "delta-gamma"},
]
COMMANDS = {
    "standardise": lambda typed: ["standardise", "shots.csv", "--out", "out", *typed],
    "assess": lambda typed: ["assess", "ling.xlsx", "--out", "out", "--previous", "ling.xlsx", *typed],
    "a sensitivity": lambda typed: [
        *("batch", "ling.xlsx", "--json"),
        *(word.replace("--set", "--sensitivity") for word in typed),
    ],
    "export": lambda typed: ["export", "ling.xlsx", "--to", "out/table.xlsx", *typed],
    "taken for a stock": lambda typed: ["check", "shots.csv", *typed],
    "a stock by vessel": lambda typed: ["assess", "by_vessel.csv", "--out", "out", *typed],
}


def by_vessel(rows):
    """A stock's table with a row for each vessel and year, as the logbook's first such rows have them."""
    firsts = {tuple(row[:3:2]): row for row in reversed(rows[1:])}
    rows = without([rows[0], *reversed(firsts.values())], "Month", "Trip", "Depth", "Lat")
    return headed(catch_kg="Catch")([[*rows[0], "CPUE"], *([*row, 1.5] for row in rows[1:])])


def write_stock(**settings):
    stated = {"logbook": "shots.csv", "reference_years": "2000-2003"} | settings
    return write_book("ling.xlsx", Data=table({"Catch": 100}, YEARS), Settings=stated.items())


def everything_in(path):
    if path.suffix == ".pdf":
        return subprocess.check_output(["pdftotext", "-enc", "UTF-8", path, "-"], encoding="utf-8")
    if not zipfile.is_zipfile(path):
        return path.read_text("utf-8")
    with zipfile.ZipFile(path) as archive:
        return " ".join(archive.read(name).decode("utf-8", "ignore") for name in archive.namelist())


def assert_no_leak(capsys, command, in_the_file, in_the_settings):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        rows = IN_THE_FILE[in_the_file](ROWS)
        write_csv("shots.csv", rows)
        write_csv("by_vessel.csv", by_vessel(rows) if len(set(map(len, rows))) == 1 else rows)
        Path("by_vessel.toml").write_text('reference_years = "2000-2003"')
        write_stock()
        with pytest.raises(SystemExit):
            main(
                COMMANDS[command](
                    [word for pair in in_the_settings.items() for word in ("--set", "=".join(map(str, pair)))]
                )
            )
        said = " ".join(capsys.readouterr())
        assert "fault of its own" not in said
        for output in (said, *map(everything_in, filter(Path.is_file, Path("out").rglob("*")))):
            before, found, _ = output.lower().partition(MARKER)
            assert not found, before[-300:]


@pytest.mark.parametrize("command", ["a sensitivity", "taken for a stock", "a stock by vessel"])
@pytest.mark.parametrize("mistake", IN_THE_FILE)
def test_each_mistake_in_the_file(capsys, command, mistake):
    assert_no_leak(capsys, command, mistake, {})


@pytest.mark.parametrize("mistake", IN_THE_SETTINGS, ids=str)
def test_each_mistake_in_the_settings(capsys, mistake):
    is_of_logbook = mistake.keys() & LogbookSettings.names()
    assert_no_leak(capsys, "a sensitivity" if is_of_logbook else "a stock by vessel", "none", mistake)


@settings(max_examples=25)
@given(st.sampled_from(list(COMMANDS)), st.sampled_from(list(IN_THE_FILE)), st.sampled_from(IN_THE_SETTINGS))
def test_any_two_mistakes_together(capsys, command, in_the_file, in_the_settings):
    assert_no_leak(capsys, command, in_the_file, in_the_settings)


def test_the_papers_in_each_format_and_the_record_of_decisions(capsys):
    write_csv("shots.csv", ROWS)
    write_stock(logbook_exclude=f"Vessel: {TERN}")
    formats = ["--out", "out", "--format", "html,docx,pdf" if shutil.which("pdftotext") else "html,docx"]
    case = ["--sensitivity", f"logbook_exclude=Vessel: {PETREL}"]
    decide = ["decide", "ling.xlsx", *case, "--stock", "ling", "--reason", "It left", "--case"]
    for command, status in (
        ([*decide, f"logbook_exclude=Vessel: Turn {MARKER}"], 1),
        ([*decide, "logbook_exclude=Vessel: [withheld] (run 1)"], 0),
        (["batch", "ling.xlsx", *case, *formats], 0),
        (["standardise", "ling.xlsx", *formats], 0),
    ):
        with pytest.raises(SystemExit) as ending:
            main(command)
        assert ending.value.code == status
    outputs = [Path("decisions.csv"), *Path("out").iterdir()]
    assert [path.name for path in outputs if MARKER in everything_in(path).lower()] == []
    assert MARKER not in " ".join(capsys.readouterr()).lower()


def test_a_stocks_table_can_still_be_selected_by_vessel():
    rows = [["Year", "Vessel", "Skipper", "Catch", "CPUE"]]
    rows += [
        [year, *crew, 1] for year in range(1986, 2014) for crew in ([TERN, MARKER, 70], [PETREL, "Ann", 30])
    ]
    for select, catch in ((f"Vessel: {TERN}", 70), (f"Vessel: {PETREL}", 30), (f"Skipper: {MARKER}", 70)):
        record = assessed(rows, select=select)
        assert rbc(record) == approx(catch) and MARKER not in str(record)


def test_a_table_with_no_vessels_keeps_its_labels():
    rows = [
        ["Year", "Buyer", "Catch", "CPUE"],
        *([year, buyer, 1, 1] for year in YEARS for buyer in ("Ann", "Bo")),
    ]
    assert "The values are Ann and Bo" in refusal(rows, select="Buyer: Cy")


def test_the_live_page_tells_one_withheld_vessel_from_another():
    write_csv("shots.csv", ROWS)
    other = rbc(assessed(write_stock(logbook_exclude=f"Vessel: {PETREL}")))
    stated = [
        ("logbook", "shots.csv"),
        ("reference_years", "2000-2003"),
        ("logbook_exclude", f"Vessel: {TERN}"),
    ]
    runs = [["Name", "Setting", "Value"], ["Another", "logbook_exclude", f"Vessel: {PETREL}"]]
    visitor = Visitor(
        write_book("ling.xlsx", Data=table({"Catch": 100}, YEARS), Settings=stated, Sensitivities=runs)
    )
    page = visitor.page_of("ling")
    assert f"{other:.2f}" in visitor.get(page).text and MARKER not in visitor.get(page).text.lower()
    assert f"{other:.2f}" in visitor.get(f"{page}/answer", logbook_exclude=f"Vessel: {PETREL}").text
    unchanged = visitor.get(f"{page}/answer", logbook_exclude="Vessel: [withheld]").text
    assert "Type its labels again" not in unchanged
