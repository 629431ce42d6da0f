"""The columns, dates, durations and identifiers of logbooks, as agencies' databases write them."""

import datetime

import pytest
from pytest import approx

import tier4cli
from tests.logbooks import HEADER, changed, index_of, refused, shot_rows, standardised, without
from tests.support import codes, message, write_book, write_csv, write_text
from tier4cli.inputs.logbooks import parsing, terms
from tier4cli.standardisation import design

ROWS = shot_rows()


def fits(source, **settings):
    record = standardised(source, **settings)
    return [model["rss"] for model in record["models"]] + index_of(record)


def day_of(shot):
    return datetime.date(shot["Year"], shot["Month"], 1 + shot["Trip"] % 28)


def dated(write, heading="Date"):
    return without(changed(ROWS, heading, lambda shot: write(day_of(shot))), "Month")


def renamed(rows, **headings):
    return [[headings.get(heading, heading) for heading in rows[0]], *rows[1:]]


WAYS = {
    **{
        pattern: lambda day, pattern=pattern: day.strftime(pattern)
        for pattern in (
            *("%d-%b-%y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d%b%Y:14:30:00", "%b-%y", "%B %d, %Y"),
            *("%d/%m/%Y 2:30:00 pm", "%a, %d %b %Y 14:30", "%Y-%m-%dT14:30:00+10:00", "%d.%m.%y 2.30 PM"),
        )
    },
    "serial": lambda day: (day - datetime.date(1899, 12, 30)).days,
    "serial with a time": lambda day: (day - datetime.date(1899, 12, 30)).days + 0.99,
}


@pytest.mark.parametrize("has_year", [True, False])
@pytest.mark.parametrize("way", WAYS)
def test_dates_as_they_are_written(way, has_year):
    rows = dated(WAYS[way]) if has_year else without(dated(WAYS[way]), "Year")
    record = standardised(rows)
    assert index_of(record, "year") == list(range(2000, 2010))
    assert index_of(record) == approx(index_of(standardised(ROWS)))
    assert record["settings"]["terms"] == "Vessel, Depth, Month, Zone" and not codes(record)


def test_a_two_digit_year_is_the_latest_that_is_not_in_the_future():
    this_year = datetime.date.today().year
    dates = [f"25/03/{year % 100:02}" for year in (this_year, this_year - 1, this_year - 40)]
    rows = [["Date", "Catch", "Effort"], *([date, 1 + shot, 1] for date in dates for shot in range(2))]
    assert index_of(standardised(rows), "year") == [this_year - 40, this_year - 1, this_year]


def test_only_a_year_column_shows_which_of_two_small_numbers_is_the_year():
    rows = dated(lambda day: f"{day.year % 100:02}/{day.month:02}/{1 + day.day % 9:02}")
    rows = [rows[0], *(row for row in rows[1:] if row[0] > 2000)]
    assert fits(rows) == approx(fits([HEADER, *(row for row in ROWS[1:] if row[0] > 2000)]))
    warnings = standardised(without(rows, "Year"))["warnings"]
    assert any("its first or its last number is the year" in warning["message"] for warning in warnings)


def test_dates_that_cannot_be_read_draw_a_warning():
    words = message(standardised(dated(lambda day: f"wk {day:%W/%Y}")), "column-passed-over")
    assert 'in 600 records, so the model has no Month. Row 2 is written like "x 99/9999"' in words
    record = standardised(dated(lambda day: "45/45/45" if day.day == 3 else f"{day:%d/%m/%y}"))
    assert "in 24 records, which were dropped" in message(record, "column-passed-over")
    assert record["records"] == 576


def test_a_slip_among_plain_years_is_no_serial_number():
    assert 'Year is written like "99999"' in refused([*ROWS, [42005, *ROWS[1][1:]]])


def test_dates_under_an_unknown_heading_give_a_month_that_is_stated():
    rows = dated(str, "Fecha")
    assert "terms = Vessel, Depth, Zone, Month" in [
        check["setting"] for check in standardised(rows)["checks"]
    ]
    assert fits(rows, terms="Vessel, Depth, Month, Zone") == approx(fits(ROWS))


@pytest.mark.parametrize(
    "write",
    [
        lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
        lambda minutes: f"0 days {minutes // 60:02}:{minutes % 60:02}:00",
        lambda minutes: datetime.time(minutes // 60, minutes % 60),
        lambda minutes: datetime.timedelta(minutes=10 * minutes),
    ],
)
def test_durations_are_hours(write):
    rows = changed(ROWS, "Effort", lambda shot: write(round(60 * shot["Effort"])))
    assert fits(write_book("shots.xlsx", Shots=rows)) == approx(fits(ROWS))


def test_a_figure_that_cannot_be_read_is_shown_by_its_shape():
    assert 'Effort is written like "9:99"' in refused(changed(ROWS, "Effort", lambda _: "4:75"))


def test_a_catch_that_is_already_a_rate():
    rates = without(changed(ROWS, "catch_kg", lambda shot: shot["catch_kg"] / shot["Effort"]), "Effort")
    assert "set logbook_effort to off" in refused(rates)
    assert fits(rates, logbook_effort="off") == approx(fits(ROWS))


@pytest.mark.parametrize(
    ("heading", "rival", "outranks"),
    [
        ({"Effort": "NUMBER_HOOKS"}, "EFFORT_NO", False),
        ({"Effort": "Swept area (km2)"}, "Hours", False),
        ({"catch_kg": "Catch_b"}, "Catch_n", False),
        ({"catch_kg": "Retained"}, "Weight", False),
        ({}, "EFFORT_NO", True),
        ({}, "Catch value", True),
        ({"Effort": "Effort (hours)"}, "Hooks", True),
        ({"Effort": "AreaSwept_ha"}, "Tow", True),
    ],
)
def test_only_a_plain_heading_outranks_another_that_could_be_meant(heading, rival, outranks):
    rows = renamed(changed(ROWS, rival, lambda shot: 1 + shot["Trip"] % 3), **heading)
    if outranks:
        assert fits(rows) == approx(fits(ROWS))
    else:
        assert all(f'"{name}"' in refused(rows) for name in (*heading.values(), rival))


def test_a_long_list_of_columns_starts_with_the_likeliest():
    rows = renamed(ROWS, catch_kg="TOTWGT")
    for number in range(20):
        rows = changed(rows, f"Note {number}", lambda _: "none")
    rows = changed(rows, "SUBCATCHWGT", lambda _: 1)
    assert "The columns are SUBCATCHWGT, Lat, TOTWGT, Note 0" in refused(rows)
    assert "and 18 more." in refused(rows)
    assert "The columns are Note 19," in refused(rows, logbook_catch="Note 199")


@pytest.mark.parametrize("blank", [[], [[2000, 1, None, 0, 10, 100, 0, 1, 1]]])
@pytest.mark.parametrize("first", [10**16, 10**19, 10**22])
def test_long_identifiers_stay_apart(first, blank):
    numbers = {}
    rows = changed(ROWS, "Vessel", lambda shot: numbers.setdefault(shot["Vessel"], first + len(numbers)))
    assert fits([*rows, *blank]) == approx(fits(ROWS))
    assert standardised(rows, logbook_exclude=f"Vessel: {first + 1}")["models"][1]["parameters"] == 14


def test_an_accent_may_be_stored_apart_from_its_letter():
    rows = changed(ROWS, "Vessel", lambda shot: shot["Vessel"].replace("ö", "o\u0308", shot["Year"] % 2))
    assert fits(rows) == approx(fits(ROWS))


def test_a_logbook_that_just_fills_a_sheet_may_have_been_cut_short():
    rows = [ROWS[0], *ROWS[1:] * 110][:65_536]
    assert "exactly 65,536 lines" in message(standardised(rows), "cut-short")
    assert "cut-short" not in codes(standardised(rows[:-1]))


def test_only_a_stated_interaction_is_refused_for_its_levels(monkeypatch):
    for module in (design, terms):
        monkeypatch.setattr(module, "MOST_COLUMNS", 36)  # the main effects have 26, and these 9 and 12
    record = standardised(ROWS)
    assert record["provenance"]["terms_left_out"]["Zone:Depth"] == "too many levels"
    assert record["models"][-1]["term"] == "Zone:Month"
    assert "Zone:Depth was left out" in message(record, "column-passed-over")
    assert "the limit is 36" in refused(ROWS, interactions="Zone:Depth")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_blocks_may_end_anywhere(monkeypatch, ending):
    expected = fits(ROWS)
    monkeypatch.setattr(parsing, "_BLOCK_BYTES", 1500)
    rows = changed(ROWS, "Remark", lambda shot: '"torn\nnet"' if shot["Trip"] % 3 == 0 else '5" mesh')
    path = write_csv("other.csv", [])
    path.write_bytes(ending.join(",".join(map(str, row)) for row in rows).encode())
    assert fits(path) == approx(expected)


@pytest.mark.parametrize("record", range(1, 8))
def test_the_first_row_of_a_block_is_checked_too(monkeypatch, record):
    monkeypatch.setattr(parsing, "_BLOCK_BYTES", 100)
    lines = [",".join(map(str, row)) for row in ROWS[:40]]
    lines[record] += ",077"
    assert f"Row {record + 1} has values that do not" in refused(write_text("other.csv", "\n".join(lines)))


def test_a_figure_that_is_often_repeated_keeps_its_last_zeros(tmp_path):
    lines = [f"{2000 + shot % 2};2;{'1.070' if shot % 2 else '535'}" for shot in range(80)]
    path = tmp_path / "shots.csv"
    path.write_text("\n".join(["Year;Effort;Catch", *lines]), encoding="utf-8")
    index = tier4cli.standardise(path, settings={"decimal_mark": "comma"}).index
    assert index.cpue.tolist() == approx([2 / 3, 4 / 3])
    with pytest.raises(tier4cli.InputError, match="decimal_mark"):
        tier4cli.standardise(path)
