"""A logbook reads the same however it was saved, and every record is accounted for."""

import datetime
from pathlib import Path

import pytest
from pytest import approx

from tests.logbooks import HEADER, VESSELS, changed, index_of, refused, shot_rows, standardised, without
from tests.support import codes, message, remedy, stock_book, write_book, write_csv, write_text
from tier4cli.inputs.formats import limits
from tier4cli.inputs.logbooks import parsing
from tier4cli.inputs.logbooks.request import may_name_logbook

ROWS = shot_rows()


@pytest.fixture
def same():
    """Asserts that a logbook gives the models and the index of the plain one."""
    plain = standardised(ROWS)

    def check(source, **settings):
        record = standardised(source, **settings)
        assert [model["rss"] for model in record["models"]] == approx(
            [model["rss"] for model in plain["models"]]
        )
        assert index_of(record) == approx(index_of(plain))
        assert index_of(record, "se_log") == approx(index_of(plain, "se_log"))
        return record

    return check


def as_text(rows, spell):
    return [[spell(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]


def continental(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", "\t", "|"])
def test_any_encoding_and_separator(same, encoding, delimiter):
    same(write_csv("other.txt", ROWS, encoding=encoding, delimiter=delimiter))


@pytest.mark.parametrize("delimiter", [";", "\t", ","])
@pytest.mark.parametrize("spell", [continental, "{:,}".format, " {} ".format])
def test_decimal_commas_and_thousands(same, delimiter, spell):
    same(write_csv("other.csv", as_text(ROWS, spell), delimiter=delimiter))


def test_a_point_that_could_mark_thousands_needs_decimal_mark():
    rows = [
        ["Year", "Catch", "Effort"],
        *([2000 + shot % 2, f"{1 + shot % 2}.{100 + shot}", 1] for shot in range(9)),
    ]
    path = write_csv("other.csv", rows, delimiter=";")
    assert "Set decimal_mark" in refused(path)
    assert standardised(path, decimal_mark="comma")["selection"][0]["catch"] == 13_936


def test_titles_units_notes_totals_and_repeated_headings_are_no_records(same):
    header, units = [*HEADER[:-1], "Catch"], ["", "", "", "", "-", "m", "", "hours", "kg"]
    total = ["", "", "Total", "", "", "", "", 1800, 999_999]
    rows = [["Ling shots"], ["Extracted", 2024], [], header, units, *ROWS[1:300], [], header, *ROWS[300:]]
    record = same([*rows, total, ["Source: made up"]])
    assert record["provenance"]["other_lines"] == 3
    assert record["selection"][0]["catch"] == approx(sum(row[-1] for row in ROWS[1:]) / 1000)


def test_what_r_writes(same):
    numbered = [HEADER, *([number, *row] for number, row in enumerate(ROWS[1:], 1))]
    same(numbered)
    same([["", *HEADER], *numbered[1:]])
    same(write_csv("spaced.txt", numbered, delimiter=" "))


def test_files_joined_from_two_encodings_give_a_vessel_one_name(same):
    halves = write_csv("a.csv", ROWS[:300]), write_csv("b.csv", ROWS[300:], encoding="cp1252")
    Path("joined.csv").write_bytes(b"".join(half.read_bytes() for half in halves))
    same("joined.csv")


def test_labels_match_whatever_their_case_and_chunk(same, monkeypatch):
    monkeypatch.setattr(parsing, "_BLOCK_BYTES", 4000)
    rows = changed(
        ROWS,
        "Vessel",
        lambda record: record["Vessel"].upper() + " " if record["Year"] % 2 else record["Vessel"],
    )
    same(
        changed(
            rows, "Zone", lambda record: f"'{record['Zone']}.0" if record["Year"] == 2007 else record["Zone"]
        )
    )


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 10:30", "%d-%b-%Y"])
def test_dates_give_the_year_and_the_month(same, pattern):
    def date(record):
        return datetime.date(record["Year"], record["Month"], 1 + record["Trip"] % 28).strftime(pattern)

    assert codes(same(without(changed(ROWS, "Shot date", date), "Year", "Month"))) == set()


def test_dates_that_could_have_either_order_draw_a_warning(same):
    rows = changed(
        ROWS, "Date", lambda record: f"{1 + record['Trip'] % 9}/{record['Month']}/{record['Year']}"
    )
    assert "The day was taken" in message(same(without(rows, "Year", "Month")), "assumed-column")


def test_a_workbook_with_dates_notes_and_settings_of_its_own(same):
    rows = changed(ROWS, "Date", lambda record: datetime.datetime(record["Year"], record["Month"], 2))
    path = write_book(
        "shots.xlsx", About=[["Made", "up"]], Logbook=[["Shots"], *without(rows, "Year", "Month")]
    )
    same(path)
    write_book(path, Shots=ROWS, Settings=[["terms", "Zone"]])
    assert standardised(path)["model"] == "Zone"
    assert "Several sheets" in refused(write_book(path, Early=ROWS[:300], Late=[HEADER, *ROWS[300:]]))
    assert "#DIV/0!" in refused(write_book(path, Shots=[*ROWS, [*ROWS[1][:-1], "#DIV/0!"]]))


def test_other_headings_are_found_or_named(same):
    header = [
        "Fishing year",
        "MONTH",
        "Boat name",
        "Trip",
        "zone_code",
        "Avg depth (m)",
        "Lat",
        "Hours fished",
        "Kept",
    ]
    rows = [header, *ROWS[1:]]
    assert "name it with logbook_catch" in refused(rows)
    assert same(rows, logbook_catch="kept")["settings"]["classes"] == "Avg depth (m): 25"
    same(rows, logbook_catch="I", terms="Vessel + Depth + Month + Zone")


def test_a_doubtful_column_is_never_guessed():
    rows = changed(changed(without(ROWS, "Effort"), "Hours", lambda _: 2), "Hooks", lambda _: 900)
    assert 'Effort could be "Hours" (I1) or "Hooks" (J1)' in refused(rows)
    rows = [[heading.replace("Depth", "Depth at start") for heading in HEADER], *ROWS[1:]]
    assert "Depth at start" in message(standardised(rows), "column-passed-over")
    assert "a level of its own" in message(standardised(rows, terms="Depth at start"), "assumed-column")


def test_every_record_and_tonne_is_accounted_for():
    def shot(catch, effort=1, zone=10, depth=150, vessel="Tern", year=2000):
        return [year, 1, vessel, 0, zone, depth, -38, effort, catch]

    strays = [shot(1000, zone=99), shot(2000, depth=601), shot(3000, 0), shot(4000, None), shot("NA")]
    strays += [shot(5000, year=None), shot(6000, vessel="n/a"), shot(0), shot(7000, year=2030)]
    kept = [shot(8000, depth=600), ROWS[1], ROWS[1]]
    settings = {"logbook_select": "Zone: 10, 20, 30", "depth_range": "100-600", "through": 2020}
    record = standardised([*ROWS, *strays, *kept], **settings)
    steps = {step["step"]: (step["records_dropped"], step["catch_dropped"]) for step in record["selection"]}
    assert {step: lost for step, lost in steps.items() if lost[0]} == {
        "Zone is not 10, 20, 30": (1, 1),
        "After 2020": (1, 7),
        "Depth is not from 100 to 600": (1, 2),
        "No positive effort": (2, 7),
        "A blank catch": (1, 0),
        "No Year": (1, 5),
        "No Vessel": (1, 6),
        "A catch of zero": (1, 0),
    }
    assert record["selection"][-1]["records"] == record["records"] == 603
    assert (record["duplicates"], record["provenance"]["not_read"]) == (2, ["Trip", "Lat"])


def test_many_blanks_draw_a_warning():
    rows = changed(ROWS, "Zone", lambda record: record["Zone"] if record["Trip"] % 3 else None)
    assert '33% of the selected logbook records could not be used: "No Zone" (200)' in message(
        standardised(rows), "records-dropped"
    )


@pytest.mark.parametrize(
    ("heading", "cell"), [("catch_kg", "I"), ("Effort", "H"), ("Depth", "F"), ("Year", "A")]
)
@pytest.mark.parametrize("value", ["Petrel", -38.7193, "inf", "12 kg", "1e400"])
def test_a_bad_figure_is_refused_with_its_row_and_not_quoted(heading, cell, value):
    bad = [value if name == heading else good for name, good in zip(HEADER, ROWS[1], strict=True)]
    rows = [["A title"], *ROWS[:400], [], bad, *ROWS[400:]]
    words = refused(rows)
    assert f"{cell}403  In row 403, {heading}" in words and str(value) not in words


def test_a_bad_figure_outside_the_selection_stops_nothing(same):
    same([*ROWS, [2000, 1, "Tern", 0, 99, 100, 0, "x", -1]], logbook_select="Zone: 10, 20, 30")


def test_one_cause_gives_a_few_lines():
    words = refused(changed(ROWS, "Effort", lambda record: f"{record['Effort']} h"))
    assert len(words.splitlines()) == 5 and "597 more rows" in words


@pytest.mark.parametrize("record", [1, 2, 450])
@pytest.mark.parametrize(
    ("line", "cause"), [("{},077", "has values that do not match"), ('"{}', "opens a quotation")]
)
def test_a_row_that_would_shift_or_swallow_values_is_refused(record, line, cause):
    lines = [",".join(map(str, row)) for row in ROWS]
    lines[record] = line.format(lines[record])
    assert f"Row {record + 1} {cause}" in refused(write_text("other.csv", "\n".join(lines)))


def test_a_file_with_no_headings_or_no_records():
    assert "No row of headings" in refused(ROWS[1:])
    assert "Petrel" not in refused([[2000, "Petrel", "NA", "NA"], *ROWS[1:]])
    assert "no records under them" in refused(ROWS[:1])
    assert "no such file" in refused("absent.csv")


def test_the_limits(monkeypatch):
    assert limits.LOGBOOK_BYTES >= 2**30 and limits.LOGBOOK_RECORDS >= 10**7
    monkeypatch.setattr(limits, "LOGBOOK_RECORDS", 300)
    assert "more than 300 records" in refused(ROWS)
    monkeypatch.setattr(limits, "LOGBOOK_BYTES", 1000)
    assert "over the limit" in refused(ROWS)


def test_species_are_never_pooled_unasked(same):
    rows = changed(ROWS, "Species", lambda _: "Ling")
    rows += changed(shot_rows(seed=2), "Species", lambda _: "Dory, mirror")[1:]
    same(rows, stock="LING")
    same(rows, logbook_select="Species: Ling")
    assert remedy(refused(rows).replace("logbook_select", "select")) == {"select": 'Species: "Dory, mirror"'}


def test_units_in_a_column_are_converted_or_refused(same):
    rows = changed(ROWS, "Unit", lambda record: "t" if record["Year"] > 2004 else "kg")
    same(
        changed(rows, "catch_kg", lambda record: record["catch_kg"] / (1000 if record["Unit"] == "t" else 1))
    )
    rows = changed(ROWS, "Effort unit", lambda record: "hooks" if record["Year"] > 2004 else "hours")
    assert "hooks and hours, which cannot be compared" in refused(rows)


def test_classes_are_cut_at_multiples_rounding_down():
    rows = changed(ROWS, "Anomaly", lambda record: [-0.1, -0.01, 0, 0.09, 0.2, 0.29, 0.3][record["Trip"] % 7])
    models = standardised(rows, terms="Anomaly", classes="Anomaly: 0.1")["models"]
    assert [model["parameters"] for model in models] == [10, 13]


def test_a_default_term_may_be_absent_or_constant():
    record = standardised(ROWS, logbook_select="Zone: 10")
    assert record["provenance"]["terms_left_out"].keys() == {"Zone", "DayNight"}
    assert [model["term"] for model in record["models"]] == ["Year", "Vessel", "Depth", "Month"]
    assert standardised(ROWS, terms="off")["model"] == "Year"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"terms": "Vessel, DayNight"}, 'terms names "DayNight", but the logbook has no such column'),
        ({"terms": "Zone, zone"}, "twice"),
        ({"terms": "catch_kg"}, "is the catch"),
        ({"terms": "Vessel", "interactions": "Zone:Month"}, "which is not a term"),
        ({"interactions": "Zone"}, "Write it as in"),
        ({"interactions": "Zone:Zone"}, "itself"),
        ({"interactions": "Year:Vessel"}, "not with Vessel"),
        ({"classes": "Depth: 0"}, "Write it as in"),
        ({"classes": "Deep: 50"}, "no such column"),
        ({"depth_range": "600"}, "Write it as in 0-600"),
        ({"depth_range": "700-800"}, "No record is left"),
        ({"logbook_select": "Zone: 10, 99"}, 'Zone "99", but no row does'),
        ({"logbook_select": "Gear: Trawl"}, "no such column"),
        ({"logbook_select": "Vessel: [withheld]"}, "Type its labels again"),
        ({"logbook_effort": "catch_kg"}, "cannot be both"),
    ],
)
def test_a_faulty_setting_is_refused(settings, words):
    assert words in refused(ROWS, **settings)


def test_dates_of_eight_digits(same):
    dated = changed(ROWS, "Date", lambda shot: shot["Year"] * 10_000 + shot["Month"] * 100 + 28)
    same(without(dated, "Year", "Month"))


@pytest.mark.parametrize("last", [["Effort", "catch_t"], ["catch_kg", "Effort"]])
def test_a_pasted_extract_with_other_headings_is_refused(last):
    assert "Row 542 repeats the headings" in refused([*ROWS[:541], [*HEADER[:-2], *last], *ROWS[541:]])


@pytest.mark.parametrize("heading", ["SPC_NAME", "CSIRO_CODE", "Species ID"])
def test_species_are_not_pooled_under_a_databases_heading(heading):
    assert "Choose one" in refused(changed(ROWS, heading, lambda shot: 37_228_002 + shot["Trip"] % 2))


@pytest.mark.parametrize("heading", ["CallSign", "Distinguishing symbol"])
def test_other_headings_for_vessels(same, heading):
    same([[heading if name == "Vessel" else name for name in HEADER], *ROWS[1:]])


@pytest.mark.parametrize(
    ("heading", "change", "code", "words"),
    [
        ("Effort", lambda shot: 999 if shot["Trip"] == 140 else shot["Effort"], "outlier", "rows 562, 563"),
        (
            "Effort",
            lambda shot: shot["Effort"] * 60 ** (shot["Year"] > 2006),
            "outlier",
            "in 2007 as in 2006",
        ),
        (
            "catch_kg",
            lambda shot: shot["catch_kg"] / 1000 ** (shot["Year"] > 2008),
            "outlier",
            "2009 as in 2008",
        ),
        (
            "Depth",
            lambda shot: "" if shot["Trip"] > 142 else shot["Depth"],
            "records-dropped",
            "records of 2009",
        ),
        (
            "Gear",
            lambda shot: "Seine" if shot["Year"] > 2007 else "Trawl",
            "assumed-column",
            "2 kinds of Gear",
        ),
        ("Species", lambda shot: "Ling" if shot["Trip"] else "", "assumed-column", "blank in 4 records"),
    ],
)
def test_records_that_would_mislead_are_pointed_out(heading, change, code, words):
    record = standardised(changed(ROWS, heading, change))
    assert codes(record) - {"effort-not-proportional"} == {code}
    assert words in message(record, code)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"stock": "Mirror Dory"}, {"assumed-column"}),
        ({"stock": "Mirror Dory", "logbook_select": "Species: Pink Ling"}, set()),
        ({"stock": "Ling East"}, set()),
        ({}, set()),
        ({"size_cuts": "2, 5"}, {"unused-setting"}),
    ],
)
def test_a_logbook_of_one_species(settings, expected):
    assert codes(standardised(changed(ROWS, "Species", lambda _: "Pink Ling"), **settings)) == expected


def test_a_vessel_that_has_slipped_into_another_column_is_withheld():
    slipped = changed(ROWS, "Zone", lambda shot: shot["Vessel"] if shot["Year"] == 2009 else shot["Zone"])
    said = refused(slipped, logbook_select="Zone: 10-20")
    assert "List each value of a range. The values are 10, 20, 30, [withheld]" in said
    assert not any(vessel in said for vessel in VESSELS)


@pytest.mark.parametrize("chunk", [5, 7, 1 << 17])
def test_a_workbooks_logbook_is_noticed_across_the_chunks_that_are_searched(monkeypatch, chunk):
    monkeypatch.setattr(limits, "CHUNK_BYTES", chunk)
    assert may_name_logbook({None: stock_book("with.xlsx", logbook="shots.csv")}, {})
    assert not may_name_logbook({None: stock_book("without.xlsx")}, {})
