"""A paper's summary is short and leads with what matters, and its body is free of noise."""

import re

import pytest

from tests.documents import html_between, lines_of, text_of
from tests.support import EAST, SAMPLES, steady, stock_book, table, typed, write_text
from tests.surface import warning_codes
from tier4cli.cli import main
from tier4cli.model.settings import declarations

PAPER, AUDIT = "tier4-results/meeting-paper.html", "tier4-results/meeting-audit.html"
RUNS = {
    "fishery": [SAMPLES / "fishery"],
    "dory": [
        SAMPLES,
        "--sensitivity",
        "recent_years=2",
        *typed(reference_depletion=0.4, tac_from="rbc-limited"),
    ],
    "rules": [EAST, SAMPLES / "other_rules"],
}


@pytest.fixture(scope="module", params=RUNS)
def paper(request, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param)
    with pytest.raises(SystemExit, match="0"):
        main(["batch", *map(str, RUNS[request.param]), "--out", str(out), "--jobs", "1"])
    return out / "meeting-paper.html"


def summary_of(path=PAPER):
    return lines_of(html_between(path, "Executive summary", "Introduction"))


def test_the_body_sends_its_reader_nowhere_else(paper):
    body = " ".join(lines_of(html_between(paper, None, "Appendix")))
    assert re.findall(r"(?:see|in) the (?:appendix|introduction|chapter)|[Tt]he appendix", body) == []


def test_the_body_has_no_setting_code_cell_or_command(paper):
    body = " ".join(lines_of(html_between(paper, None, "Appendix")))
    private = [*(name for name in declarations() if "_" in name), *warning_codes(), "tier4", " --"]
    assert [word for word in private if word in body] == []
    assert not re.search(r"![A-Z]+\d|\b[A-Z]\d+:[A-Z]\d", body)


def test_twelve_stocks_in_trouble_take_at_most_500_words(tier4):
    for number in range(1, 13):
        rows = steady(0.14 * number, Discards=[5] * 10 + [9 * number] * 4)
        group = {"quota_group": f"Quota group {number % 2}"} if number > 8 else {}
        name = f"Eastern Spotted Stock {number}"
        stock_book(f"in/{number}.xlsx", rows, stock=name, previous_rbc=20, previous_tac=400, **group)
    write_text("in/broken.csv", "Year,Catch\n2000,x\n")
    tier4("batch", "in", *typed(discount=0.1), "--jobs", 1, status=1)
    summary = summary_of()
    assert len(" ".join(summary).split()) <= 500
    assert summary[1] == "Changed from the files for this run. Discount: 10%, in place of 15%."
    assert summary[2].startswith(
        "The meeting is asked to agree a recommended biological catch (RBC) for 12 stocks"
    )
    assert [line.partition(":")[0] for line in summary[3:7]] == [
        *("At or under the limit", "No advice", "Moved most", "TAC above the RBC")
    ]
    assert "Stock 1, Eastern Spotted Stock 2 and Eastern Spotted Stock 3, whose RBC is zero" in summary[3]
    assert "broken.csv could not be assessed" in summary[4]
    assert "the RBC of Eastern Spotted Stock 12 (+785%" in summary[5]  # 105 t x (1.68 - 0.5) / 0.7, over 20 t
    names = [line for line in summary if re.fullmatch(r"Eastern Spotted Stock \d+", line)]
    assert [int(name.split()[-1]) for name in names] == [
        *range(1, 10),
        11,
        10,
        12,
    ]  # a group's stocks stand together


def test_a_quota_group_has_its_rbc_and_the_cause_of_each_move_is_named(tier4):
    tier4("batch", SAMPLES)
    summary = " ".join(summary_of())
    assert "Mirror Dory has an RBC of 346.21 t and a TAC of 193.50 t" in summary
    assert (
        "East (+96% to 269.90 t, mostly from higher discards) and Mirror Dory West (+57% to 76.32 t, mostly "
        "from higher CPUE)"
    ) in summary
    assert "Figure 1. Each stock against its target and limit (left), and the change in its RBC" in summary


def test_what_holds_for_many_stocks_is_said_once(tier4):
    for name in "ABCD":
        rows = table({"Catch": {2006: 0, "else": ord(name)}, "CPUE": 1.2})
        stock_book(
            f"in/{name}.xlsx",
            rows,
            discount=0 if name < "C" else 0.15,
            limit_ratio=0.4 if name > "A" else "off",
        )
    tier4("batch", "in")
    paper = text_of(PAPER)
    assert (
        paper.count("Landings are 0 in 2006")
        == text_of(AUDIT).count("Clear them if")
        == paper.count("40% of the target CPUE")
        == 1
    )
    assert "40% of the target CPUE. This holds for every stock but A." in paper
    assert paper.count("The usual discount of 15% is waived.") == 2


def test_a_warning_for_the_operator_is_owned_up_to_in_the_body(tier4):
    tier4("batch", stock_book("ling.xlsx", steady(**{"NSW catch": 5})))
    body = " ".join(lines_of(html_between(PAPER, None, "Appendix")))
    assert "A query is open about a" in body
    assert "NSW catch" not in body
    assert "NSW catch" in text_of(AUDIT)
