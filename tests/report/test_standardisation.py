"""The report of a standardisation; and that no output of any command names a vessel or a position."""

import io
import re
import zipfile
from pathlib import Path

import pytest

from tests.documents import text_of
from tests.logbooks import VESSELS, changed, refused, shot_rows, worked_rows
from tests.support import SAMPLES, table, typed, write_book, write_csv
from tier4cli.cli.progress import ProgressBar

ROWS = shot_rows()
SECRETS = re.compile(rf"\b(?:{'|'.join(VESSELS)})\b|-38\.\d{{3,4}}\b", re.IGNORECASE)
SELECT = "Vessel: Petrel, Kestrel, Tern, Halcyon; Zone: 10, 20"


def test_each_format_has_every_part(tier4):
    outcome = tier4("standardise", SAMPLES / "logbook" / "made_up_ling.csv", "--format", "html,docx,pdf")
    assert "Zone is not 10, 20, 30" in outcome.said and "+ Zone:Month" in outcome.said
    parts = (
        "Zone is not 10, 20, 30",
        "+ Zone:Depth",
        "95% limits",
        "Each term's influence",
        "as each term is added",
        "A free slope on effort",
        "Of landings",
        "that each zone implies",
        "Residuals",
        "Proportion old",
        "SHA-256",
    )
    for ending in ("html", "docx", "pdf"):
        words = text_of(f"tier4-results/made_up_ling-cpue.{ending}")
        assert [part for part in parts if part not in words] == []
    heading = Path("tier4-results/made_up_ling-cpue.csv").read_text("utf-8-sig").splitlines()[0]
    assert heading == "Year,CPUE,CV,GeoMean,CPUE recruits,CPUE prime,CPUE old,Proportion old"


def test_a_delta_report_says_that_its_errors_are_not_clustered(tier4):
    tier4(
        "standardise",
        write_csv("shots.csv", worked_rows()),
        *typed(distribution="delta-gamma"),
        "--format",
        "docx",
    )
    words = text_of("tier4-results/shots-cpue.docx")
    assert "not clustered" in words and "In 2003 the index is 0.58 times its mean" in words


def test_json_and_strict_write_nothing(tier4):
    path = write_csv("shots.csv", worked_rows())
    record = tier4("standardise", path, "--json", *typed(discount=0.1)).json
    assert [warning["code"] for warning in record["warnings"]] == ["thin-year", "unused-setting"]
    tier4("standardise", path, "--strict", status=1)
    assert not Path("tier4-results").exists()


def everything_in(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return " ".join(
                archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml")
            )
    return text_of(path) if path.suffix == ".html" else path.read_text("utf-8")


def test_no_output_names_a_vessel_or_a_position(tier4):
    write_csv("shots.csv", ROWS)
    settings = {
        "logbook": "shots.csv",
        "logbook_select": SELECT,
        "terms": "Vessel, Lat",
        "classes": "Lat: 0.1234",
    }
    write_book(
        "ling.xlsx",
        Data=table({"Catch": 100}, range(2000, 2010)),
        Settings=[*settings.items(), ("reference_years", "2000-2003")],
    )
    common = typed(logbook_select=SELECT.replace("Tern", "Albacore"))
    said = [
        tier4("standardise", "ling.xlsx", "--out", "out").said,
        tier4(
            "assess", "ling.xlsx", "--out", "out", *common, "--sensitivity", f"logbook_select={SELECT}"
        ).said,
        tier4("assess", "ling.xlsx", "--json", *common, "--previous", "ling.xlsx").out,
        tier4("check", "ling.xlsx", *common).said,
        tier4("export", "ling.xlsx", "--to", "out/table.xlsx", *common).said,
        tier4("check", "shots.csv", status=1).said,
    ]
    assert "Vessel: [withheld]; Zone: 10, 20" in said[2] and "Vessel is not [withheld]" in said[0]
    files = {path.name: everything_in(path) for path in Path("out").iterdir()}
    assert len(files) == 6
    assert [leak for words in (*files.values(), *said) for leak in SECRETS.findall(words)] == []


@pytest.mark.parametrize(
    "settings",
    [
        {"logbook_select": "Vessel: Petrel, Kestral"},
        {"logbook_select": "Petrel"},
        {"logbook_select": "Vessel: Petrel; Vessel: Tern"},
        {"logbook_select": "Zone: 10, Vessel: Petrel"},
        {"logbook_select": "Lat: -38.0001"},
        {"logbook_select": "Skipper: Petrel"},
        {"logbook_select": "Vessel: Petrel", "depth_range": "900-999"},
        {"logbook_catch": "Lat"},
        {"logbook_effort": "Vessel"},
        {"logbook_year": "Vessel"},
        {"terms": "Vessel", "classes": "Vessel: 2"},
        {"terms": "Lat", "interactions": "Year:Lat"},
        {
            "interactions": "Year:Zone, Zone:Vessel",
            "areas": "10: 1; 20: 1; 30: 1",
            "distribution": "delta-gamma",
        },
    ],
)
def test_no_refusal_names_a_vessel_or_a_position(settings):
    rows = changed(
        shot_rows(zeros=0.2), "Zone", lambda record: 10 if record["Vessel"] == "Petrel" else record["Zone"]
    )
    words = refused(changed(rows, "Skipper", lambda record: f"Of the {record['Vessel']}"), **settings)
    assert not SECRETS.search(words) and "Kestral" not in words


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "shares", "has_bar"),
    [(Terminal, [0.1, 0.5], True), (Terminal, [1], False), (io.StringIO, [0.1], False)],
)
def test_only_long_work_in_a_terminal_shows_a_bar(monkeypatch, stream, shares, has_bar):
    monkeypatch.setenv("TERM", "xterm")
    written = stream()
    monkeypatch.setattr("sys.stderr", written)
    with ProgressBar() as progress:
        for share in shares:
            progress("Reading", share)
    assert ("50%" in written.getvalue()) is has_bar and bool(written.getvalue()) is has_bar


def test_sensitivities_that_choose_vessels_are_told_apart_without_naming_them(tier4):
    write_csv("shots.csv", ROWS)
    settings = [("logbook", "shots.csv"), ("reference_years", "2000-2003")]
    runs = [
        ("Setting", "Value"),
        ("logbook_select", SELECT),
        ("logbook_select", SELECT.replace("Tern", "Albacore")),
    ]
    write_book(
        "ling.xlsx", Data=table({"Catch": 100}, range(2000, 2010)), Settings=settings, Sensitivities=runs
    )
    asked = [word for _, select in runs[1:] for word in ("--sensitivity", f"logbook_select={select}")]
    outcome = tier4("assess", "ling.xlsx", "--json", *asked)
    assert len(outcome.json["sensitivities"]) == 4 and not SECRETS.search(outcome.out)
