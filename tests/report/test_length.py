"""A paper is short enough to be read, and what it leaves out is in its audit or in full detail."""

import hashlib
import random
from pathlib import Path

import pypdf
import pytest

import tier4cli
from tests.documents import html_between, lines_of, text_of
from tests.support import EAST, steady, stock_book, table, write_csv
from tier4cli.report.rules import section_for

PAPER, AUDIT = "tier4-results/meeting-paper.html", "tier4-results/meeting-audit.html"
DIAGNOSTICS = (
    "the RBC under other reference periods",
    "how the discard rate multiplies",
    "place on the control rule",
    "other readings of the steps",
)


def made_up_stock(folder, number, last_year):
    """A made-up stock with data from 1974. Each year's extract has every CPUE moved a little."""
    chance, restandardising = random.Random(number), random.Random(last_year + 100 * number)
    rows, cpue = [["Year", "Catch", "Discards", "State", "CPUE", "TAC"]], 1.3
    for year in range(1974, last_year + 1):
        cpue *= chance.uniform(0.9, 1.09)
        catch = round(chance.uniform(200, 500), 3)
        discards = None if year % 17 == number else round(catch * chance.uniform(0.05, 0.9), 3)
        index = cpue * restandardising.uniform(0.98, 1.02)
        rows.append([year, catch, discards, round(0.1 * catch, 3), index, 400 if year > 1991 else None])
    settings = {"reference_years": f"{1980 + number}-{1989 + number}", "previous_rbc": 300}
    settings |= {"discards_in_cpue": number % 2 == 0, "catch_includes_state": True}
    stock_book(f"{folder}/{number}.xlsx", rows, stock=f"Made-up Stock {number}", **settings)


def twelve_stocks(last_year, previous=None):
    for number in range(1, 13):
        made_up_stock(last_year, number, last_year)
    return tier4cli.Project(str(last_year), previous=previous).assess()


def pages_of(advice):
    advice.write_paper("paper.pdf")
    return len(pypdf.PdfReader("paper.pdf").pages)


def test_twelve_stocks_with_fifty_years_of_data_take_at_most_36_pages():
    assert pages_of(twelve_stocks(2023)) <= 36


def test_they_take_at_most_38_in_a_year_with_every_cpue_revised():
    """Each stock has last year's decision too, and so a table of its history."""
    last = twelve_stocks(2022)
    write_csv(
        "2023/decisions.csv",
        [["Stock", "Year", "RBC", "TAC"], *([stock.name, 2024, 300, 400] for stock in last)],
    )
    assert pages_of(twelve_stocks(2023, previous=last)) <= 38


def test_full_detail_restores_the_diagnostics(tier4):
    tier4("batch", EAST, "--set", "quota_group=off")
    assert [words for words in DIAGNOSTICS if words in text_of(PAPER)] == []
    results = Path("tier4-results/results.json").read_bytes()
    tier4("batch", EAST, "--set", "quota_group=off", "--detail", "full")
    assert [words for words in DIAGNOSTICS if words not in text_of(PAPER)] == []
    assert Path("tier4-results/results.json").read_bytes() == results


def test_an_unknown_detail_is_refused(tier4):
    assert "Give brief or full" in tier4("batch", EAST, "--detail", "all", status=2).said
    with pytest.raises(tier4cli.InputError, match="Give brief or full"):
        tier4cli.Project(EAST).assess().write(detail="all")


def test_reference_years_are_no_departure(tier4):
    tier4("batch", stock_book("ling.xlsx"))
    assert "not the usual" not in text_of(PAPER)


def test_the_record_is_in_the_audit_and_not_in_the_paper(tier4):
    book = stock_book("in/ling.xlsx", steady(Discards={2000: None, "else": 5}), recent_years=3)
    record = write_csv("in/decisions.csv", [["Stock", "Year", "RBC", "TAC"], ["ling", 2014, 90, 80]])
    tier4("batch", "in", "--format", "html")
    checksums = (hashlib.sha256(file.read_bytes()).hexdigest() for file in (book, record))
    for words in (*checksums, "discards-filled", "Data!B2:B15", "recent_years* 3", "previous_rbc‡ 90"):
        assert words in text_of(AUDIT)
        assert words not in text_of(PAPER)


def test_the_audit_is_replaced_unless_it_was_edited(tier4):
    book = stock_book("ling.xlsx")
    tier4("batch", book)
    assert "moved aside" not in tier4("batch", book).said
    Path(AUDIT).write_bytes(Path(AUDIT).read_bytes().replace(b"</main>", b"Checked.</main>"))
    tier4("batch", book)
    assert "Checked." in text_of("tier4-results/meeting-audit (edited).html")


@pytest.fixture
def restandardised():
    """Last year's CPUE was 2.4 throughout. This year's is on another scale, and one catch was corrected."""
    last = tier4cli.Project(
        stock_book("last/ling.xlsx", table({"Catch": 100, "CPUE": 2.4}, range(2000, 2013)))
    )
    rows = table(
        {
            "Catch": {2003: 105, "else": 100},
            "CPUE": [1.1234567891, 1.284] + [1.1925432109] + [1.2] * 10 + [1.5],
        }
    )
    return tier4cli.Project(stock_book("now/ling.xlsx", rows), previous=last.assess()).assess()


def test_revisions_get_a_line_in_the_paper_and_every_figure_in_the_audit(restandardised):
    restandardised.write()
    lines = lines_of(html_between(PAPER, "Since last year", "ling"))
    assert (
        lines[-1]
        == "ling: landings for 2003 from 100.00 to 105.00; CPUE restandardised for 2000-2012 (most in 2001, +7.0%)."
    )
    assert "1.123456789" not in text_of(PAPER)
    assert "CPUE 2000 2.4 1.123456789" in text_of(AUDIT)


@pytest.mark.parametrize(
    ("catch", "revised"),
    [
        (100, "No figure has been revised."),
        ({2003: 9, 2004: 9, "else": 100}, "ling: landings for 2003-2004."),
    ],
)
def test_the_introduction_names_the_stocks_that_came_and_went(catch, revised):
    last = tier4cli.Project([stock_book("last/ling.xlsx"), stock_book("last/oreo.xlsx")]).assess()
    now = [stock_book("now/ling.xlsx", steady(Catch=catch)), stock_book("now/perch.xlsx")]
    tier4cli.Project(now, previous=last).assess().write()
    lines = lines_of(html_between(PAPER, "Since last year", "ling"))
    assert lines[1:] == [revised, "Added: perch.", "Assessed last year, and not now: oreo."]


def test_a_stocks_report_lists_a_restandardised_index_only_in_full_detail(restandardised):
    restandardised.write_report("ling", "brief.html")
    restandardised.write_report("ling", "full.html", detail="full")
    assert "Landings 2003 100 105" in text_of("brief.html")
    assert "1.123456789" not in text_of("brief.html")
    assert "1.123456789" in text_of("full.html")


def test_last_years_index_is_drawn_behind_this_years_with_the_same_mean(restandardised):
    behind, in_front, *_ = section_for(restandardised["ling"]).figure().chart.panels[1].marks
    assert (behind.label, in_front.label) == ("Last year's", "CPUE")
    assert list(behind.y[:13]) == pytest.approx([1.2] * 13)
