"""The paper, a stock's report and the terminal show what stands, and ask only about what is open.

A steady stock has a catch of 100 t and a target CPUE of 1.2, so its RBC is 100 t x (CPUE - 0.5) / 0.7, and its TAC is
85% of that. Its data end in 2013, and so advise on 2015.
"""

import shutil
from pathlib import Path

import pytest

from tests.documents import html_between, lines_of, text_of
from tests.support import example, steady, stock_book, table, write_csv, write_text

PAPER = "tier4-results/meeting-paper.html"
COLUMNS = (
    "Stock",
    "Year",
    "Years",
    "RBC",
    "TAC",
    "Step down",
    "Basis",
    "Reason",
    "Data to",
    "Calculated RBC",
)


def record(*decisions):
    rows = [[decision.get(name.lower().replace(" ", "_")) for name in COLUMNS] for decision in decisions]
    write_csv("in/decisions.csv", [COLUMNS, *rows])


def stock(name, rows=None, **settings):
    return stock_book(f"in/{name}.xlsx", rows, stock=name, **settings)


def between(first, last):
    return " ".join(lines_of(html_between(PAPER, first, last)))


def summary():
    return between("Executive summary", "Introduction")


IN_FORCE = {"stock": "Ling", "year": 2014, "years": 3, "rbc": 110, "tac": 96, "step_down": 0.05}


def test_a_tac_in_force_has_a_row_and_a_short_section(tier4):
    stock("Dory"), stock("Ling"), record(IN_FORCE)
    tier4("batch", "in")
    assert (
        "asked to agree a recommended biological catch (RBC) for 1 stock for 2015, from which one"
        in summary()
    )
    assert "year 2 of 3 110.00 110.00 96.00 91.20" in summary()
    section = between("TACs in force", "Appendix")
    assert (
        "Ling has an RBC of 110.00 t and a TAC of 91.20 t. The TAC steps down to 86.40 t by 2016." in section
    )
    assert "Year 2014 2015 2016 RBC (t) 110.00 110.00 110.00 TAC (t) 96.00 91.20 86.40" in section
    assert "Figure" not in section
    assert "85.00" not in section


@pytest.mark.parametrize(
    "command",
    [["assess", "in/Ling.xlsx"], ["batch", "in"], ["check", "in"], ["export", "in", "--to", "t.csv"]],
    ids=lambda words: words[0],
)
def test_the_terminal_gives_what_stands_and_the_year(tier4, command):
    stock("Ling"), record(IN_FORCE)
    said = tier4(*command).said
    assert "91.20" in said
    assert "for 2015" in said
    assert "ndicative TAC" not in said


def test_a_triggered_review_is_asked_about_and_has_a_chapter(tier4):
    stock("Ling", steady(0.85)), record(IN_FORCE)
    tier4("batch", "in")
    assert "The meeting is asked to agree whether the TAC of Ling should stand for 2015" in summary()
    assert "the RBC has fallen by 55%, from 110.00 t to 50.00 t" in summary()
    chapter = between("Ling", "Appendix")
    assert "TAC in force 91.20 t year 2 of 3" in chapter
    assert "The rule's RBC is 50.00 t" in chapter
    assert chapter.count("has fallen by 55%") == 1


def test_the_findings_of_a_review_do_not_run_on(tier4):
    stock("Ling", steady(0.85)), record(IN_FORCE | {"year": 2013, "tac": 60})
    tier4("batch", "in")
    assert "to 50.00 t; 100.00 t were landed in 2013" in summary()


@pytest.mark.parametrize("command", [["assess", "in/Ling.xlsx"], ["batch", "in"]], ids=lambda words: words[0])
def test_the_terminal_gives_a_review_once_and_calls_no_agreed_tac_indicative(tier4, command):
    stock("Ling", steady(0.85)), record(IN_FORCE)
    said = tier4(*command).said
    assert said.count("has fallen by 55%") == 1
    assert "Even an agreed TAC is advice" in said


@pytest.mark.parametrize(("agreed", "is_triggered"), [(70, False), (120, True)])
def test_a_review_that_starts_from_before_the_decision_says_so(tier4, agreed, is_triggered):
    """With a flat index above its trigger, the rb rule gives 70% of the previous RBC, which was 100 t before."""
    stock("Ling", table({"Catch": 100, "CPUE": 1.2}), rule="ices-rb", index_trigger=1)
    record(
        {"stock": "Ling", "year": 2013, "rbc": 100, "tac": 100},
        {"stock": "Ling", "year": 2014, "years": 3, "rbc": agreed, "tac": agreed},
    )
    for said in (tier4("batch", "in").said, text_of(PAPER)):
        assert f"From the agreed figures it gives {0.7 * agreed:.2f} t" in said
        assert "from those before the decision, which gives 70.00 t" in said
    assert "The rule's RBC is 70.00 t" not in text_of(PAPER)
    assert ("The review's RBC is 70.00 t" in text_of(PAPER)) is not is_triggered
    assert "RBC moved" not in text_of(PAPER)  # this rule has no causes to give


def test_decisions_are_reported_with_each_departure_and_its_reason(tier4):
    reason = "<b>Few</b> recruits & {{ 7 * 7 }}"
    stock("Dory"), stock("Ling"), stock("Perch")
    record(
        {"stock": "Dory", "year": 2015, "rbc": 100, "tac": 85, "basis": "accepted"},
        {"stock": "Ling", "year": 2015, "rbc": 60, "basis": "overridden", "reason": reason},
        {
            "stock": "Perch",
            "year": 2015,
            "rbc": 120,
            "tac": 130,
            "basis": "rolled-over",
            "reason": "No index",
        },
    )
    tier4("batch", "in")
    assert "asked to agree" not in summary()
    assert "Accepted: Dory." in summary()
    assert (
        "Overridden, with an RBC of 60.00 t and a TAC of 51.00 t, where the rule gives an RBC of 100.00 t and a TAC "
        f"of 85.00 t. The reason given: “{reason}”"
    ) in summary()
    assert "RBC 60.00 Discount of 15% -9.00 51.00" in between("Ling", "Perch")
    assert "The rule's TAC 85.00 Agreed TAC 130.00" in between("Perch", "Appendix")
    assert "the decision lets 130.00 t be landed, against an RBC of 120.00 t" in between("Perch", "Appendix")


def test_a_group_that_is_due_counts_the_rbcs_that_were_agreed(tier4):
    stock("East", quota_group="Dory"), stock("West", quota_group="Dory")
    record({"stock": "East", "year": 2015, "rbc": 60, "basis": "overridden", "reason": "A survey"})
    tier4("batch", "in")
    assert "(RBC) for 1 stock for 2015" in summary()
    assert "Dory has an RBC of 160.00 t and a TAC of 136.00 t" in summary()
    assert "The indicative TAC for Dory is 136.00 t" in between("Quota groups", "Appendix")
    assert "170.00" not in text_of(PAPER)
    assert "The rule's part of the group's TAC 85.00" in between("East", "West")  # its real part is 51 t


def test_a_groups_tac_stands_though_one_of_its_stocks_fails(tier4):
    stock("East", quota_group="Dory"), stock("West", table({"Catch": "x", "CPUE": 1}), quota_group="Dory")
    record({"stock": "Dory", "year": 2014, "years": 2, "tac": 210})
    tier4("batch", "in", status=1)
    assert "Dory has a TAC of 210.00 t" in between("Quota groups", "Appendix")
    assert "could not be given a TAC" not in summary()


def test_the_history_gives_the_share_caught_and_the_seasons_are_mentioned_once(tier4):
    stock("Dory"), stock("Ling")
    record(
        {"stock": "Dory", "year": 2013, "years": 2, "rbc": 140, "tac": 125, "basis": "accepted"},
        {"stock": "Ling", "year": 2013, "years": 2, "rbc": 140, "tac": 200},
    )
    tier4("batch", "in")
    assert (
        "Year 2013 2014 2015 RBC (t) 140.00 140.00 100.00 TAC (t) 125.00 125.00 85.00 Share caught 80% "
        "Basis accepted in force due"
    ) in between("Dory", "Ling")
    assert text_of(PAPER).count("fishing season") == 1


def test_three_years_of_data_are_all_new_and_an_override_is_the_starting_point(tier4):
    stock("Ling", table({"Catch": 100, "CPUE": [1.2] * 11 + [1.48] * 3}))
    record(
        {"stock": "Ling", "year": 2012, "years": 3, "rbc": 80, "tac": 100, "basis": "overridden"}
        | {"data_to": 2010, "calculated_rbc": 100}
    )
    tier4("batch", "in")
    chapter = between("Ling", "Appendix")
    assert "2011-2013 entered the recent years" in chapter
    assert "raised the RBC by 30.00 t" in chapter  # the recent mean is 1.41
    assert "the gap accounts for +20.00 t" in chapter
    assert "not known" not in chapter


def test_what_the_meeting_had_before_it_is_set_beside_todays_rerun(tier4):
    (
        stock("Ling"),
        record({"stock": "Ling", "year": 2014, "rbc": 90, "tac": 80, "data_to": 2012, "calculated_rbc": 90}),
    )
    tier4("batch", "in")
    assert "today's data and settings give 100.00 t, where the meeting had 90.00 t" in between(
        "Ling", "Appendix"
    )


def test_a_kept_setting_is_credited_to_the_record_and_not_to_last_years_results(tier4):
    stock("Ling", table({"Catch": 100, "CPUE": 1.2}, range(2000, 2013)), rule="ices-rb", previous_tac=100)
    tier4("decide", "in", "--rest")
    write_text("last.json", tier4("assess", "in/Ling.xlsx", "--json").out)
    path = stock("Ling", rule="ices-rb")
    assert "It gave" not in tier4("assess", path, "--previous", "last.json", "--out", "out").said
    assert "index_trigger‡ 1.68" in text_of(next(Path("out").glob("*.html")))  # 1.4 times the lowest index


def test_a_rounded_tac_on_record_is_no_change(tier4):
    stock("Ling"), record({"stock": "Ling", "year": 2014, "rbc": 100, "tac": 85.00000001})
    assert "Constraint: small change (previous TAC 85.00) 0.00 85.00" in tier4("assess", "in/Ling.xlsx").said


def test_the_end_of_a_tac_for_bycatch_is_in_the_summary(tier4):
    stock("Ling", steady(0.3)), record({"stock": "Ling", "year": 2014, "rbc": 0, "tac": 40})
    tier4("batch", "in")
    assert "Moved most: the TAC of Ling (-100%)." in summary()


def test_the_warnings_of_the_whole_run_are_in_the_paper(tier4):
    stock("Dory"), stock("Ling", table({"Catch": 100, "CPUE": 1.2}, range(2000, 2013)))
    record({"stock": "Perch", "year": 2015, "rbc": 10})
    tier4("batch", "in")
    assert "The stocks advise on different years: 2014 for Ling; 2015 for Dory." in summary()
    assert "A query is open about" in summary()
    assert "No stock in this run takes the decision for Perch" in text_of("tier4-results/meeting-audit.html")


def test_an_effort_rule_that_was_accepted_is_not_asked_about(tier4):
    Path("in").mkdir()
    path = shutil.copy(example("lbspr"), "in")
    tier4("decide", "in", "--rest")
    assert "the meeting accepted the rule's advice for" in tier4("assess", path).said
    tier4("batch", "in")
    assert "has been decided, and nothing is due" in summary()
