"""TACs that stand for several years: those on record, and their yearly review."""

import numpy as np
import pytest
from pytest import approx

from tests.simulation.support import ASSUMED, command, depleted, looped, planned
from tests.support import EAST, REFERENCE, codes, example, message, stock_book, table, write_csv
from tier4cli import Project
from tier4cli.simulation import reviews
from tier4cli.simulation.own_stock import plan_stock
from tier4cli.simulation.plan import Request
from tier4cli.workflow.simulating import subjects_of

RULES = {
    "tier4": {},
    "ices-rb": {"index_trigger": 0.5, "precaution": 1},
    "survey-trend": {"tac_years": 2},
    "cpue-slope": {},
}
FALLING = [2.0, 2.1, 1.9, 2.0, 1.9, 1.8, 1.9, 1.7, 1.6, 1.7, 1.5, 1.6, 1.4, 1.2]


def ling(**settings):
    """Data to 2013, which advise on 2015."""
    return stock_book("ling.xlsx", table({"Catch": 100, "CPUE": FALLING, "TAC": 110}), **settings)


def record(*rows, headings=("Stock", "Year", "Years", "RBC", "TAC", "Step down", "Calculated RBC")):
    return write_csv("decisions.csv", [headings, *rows])


def from_record(path, **settings):
    """What happened to the one stock, from what stands for it, and the data that its rule saw."""
    request = Request([], [ASSUMED], 4)
    (subject,) = subjects_of(Project(path, settings={"simulation_years": 6} | settings).assess(), request)
    return looped(plan_stock(subject.start.stock, request, agreed=subject.start.agreed))


def catches(record, kind="scenarios"):
    return record[kind][0]["trajectories"]["catch"]["median"]


def simulated(tier4, path, *arguments, **settings):
    return tier4(*command(path, "--scenario", ASSUMED, "--json", *arguments, **settings)).json


def test_a_review_that_can_never_be_met_equals_no_review():
    """The RBC cannot fall by more than all of it, and no CPUE is at a limit of 0."""
    settings = {"assess_every": 4, "simulation_years": 20, "limit_depletion": 0}
    reviewed = looped(planned(EAST, **settings, yearly_review="yes", review_fall=1))[0]
    assert not reviewed.advice["reviewed"].any()
    assert (reviewed.managed("catch") == looped(planned(EAST, **settings))[0].managed("catch")).all()


@pytest.mark.parametrize("rule", RULES)
def test_a_review_that_is_always_met_equals_yearly_tacs(monkeypatch, rule):
    monkeypatch.setattr(reviews, "has_fallen", lambda *_: np.array(True))
    settings = {"rule": rule, **RULES[rule], "simulation_years": 10}
    reviewed = looped(planned(ling(), **settings, assess_every=4, yearly_review="yes"))[0]
    assert (
        reviewed.managed("catch") == looped(planned(ling(), **settings, assess_every=1))[0].managed("catch")
    ).all()
    assert reviewed.advice["reviewed"][0].tolist() == [False, False] + [True] * 8


@pytest.mark.parametrize("rule", RULES)
def test_the_simulated_review_agrees_with_assess_on_the_same_data(rule):
    """A replicate's data and terms are written out year by year, as a fishery would, and assessed."""
    settings = {"rule": rule, **RULES[rule], **REFERENCE, "review_fall": 0.02}
    timing = {"assess_every": 3, "yearly_review": "yes", "simulation_years": 16, "advice_lag": 1}
    replicates, history = looped(planned(ling(), **settings, **timing))
    advice, found = {name: values[2] for name, values in replicates.advice.items()}, []
    rows = []
    for position, year in enumerate(range(2014, 2030)):
        if rows and year < rows[-1][1] + 3:
            data = {
                name: dict(zip(range(2000, year - 1), history[name][2], strict=False))
                for name in ("landings", "cpue")
            }
            tacs = dict(zip(range(2000, year), history["tac"][2], strict=False))
            path = write_csv("later.csv", table(data | {"TAC": tacs}, range(2000, year)))
            assessment = Project(path, decisions=record(*rows), settings=settings).assess()["later"]
            is_met = bool({"limit", "fall"} & set(assessment.to_dict()["decision"]["review"]))
            assert advice["reviewed"][position] == is_met, year
            found.append(is_met)
        if advice["assessed_for"][position] == year:
            rbc = advice["rbc"][position]
            rows.append(["later", year, 3, rbc, advice["tac"][position], None, rbc])
    assert set(found) == {True, False}


def test_years_reviewed_is_the_share_of_years_that_begin_a_term_early(tier4, monkeypatch):
    monkeypatch.setattr(reviews, "has_fallen", lambda *_: np.array(True))
    found = simulated(tier4, ling(), assess_every=2, yearly_review="yes", simulation_years=5)
    assert found["scenarios"][0]["statistics"]["years_reviewed"]["value"] == approx(3 / 5)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["ling", 2015, 3, None, 20, 0.1], [110, 20, 18, 16]),
        (["ling", 2013, 4, None, 20, 0.1], [18, 16, 14]),
        (["ling", 2014, 1, None, 20], [20]),
    ],
)
def test_an_agreed_tac_is_fished_to_the_end_of_its_term_and_limits_the_next(tier4, row, expected):
    record(row)
    found = simulated(tier4, ling(), simulation_years=6, large_change=0.02, small_change="off")
    assert catches(found)[: len(expected) + 1] == approx([*expected, 1.02 * expected[-1]])
    assert catches(found, "baselines") == approx(expected + [0] * (6 - len(expected)))


def test_an_agreed_rbc_gives_the_tac_and_is_the_next_years_previous_rbc():
    record(["ling", 2015, 1, 200])
    advice = from_record(
        ling(), tac_from="rbc-limited", rbc_change=0.01, large_change="off", small_change="off"
    )[0].advice
    assert advice["tac"][0, :3] == approx([110, 0.85 * 200, 0.85 * 198])


def test_a_record_elsewhere_is_named_and_a_typed_tac_outranks_it(tier4):
    named = record(["ling", 2014, 2, None, 20]).rename("agreed.csv")
    assert catches(simulated(tier4, ling()))[0] == approx(110)
    assert catches(simulated(tier4, ling(), "--decisions", named))[:2] == approx([20, 20])
    assert catches(simulated(tier4, ling(), "--decisions", named, previous_tac=90))[:2] == approx([90, 20])


@pytest.mark.parametrize("rule", RULES)
def test_the_first_advice_after_a_decision_is_that_of_assess(rule):
    """It takes last year's RBC and TAC from the record, and for ices-rb its trigger too."""
    headings = ("Stock", "Year", "RBC", "TAC", "Settings")
    record(["ling", 2014, 70, 60, "index_trigger=1.3" if rule == "ices-rb" else None], headings=headings)
    settings = {"rule": rule} | ({} if rule == "ices-rb" else RULES[rule])
    assessed = Project(ling(), settings=settings).assess()["ling"].to_dict()
    advice = from_record(ling(), **settings)[0].advice
    assert advice["rbc"][:, 1] == approx(assessed["result"]["rbc"])
    assert advice["tac"][0, :2] == approx([60, assessed["tac"]["recommended"]])


@pytest.mark.parametrize(("rbc_then", "is_met"), [(60, False), (120, True)])
def test_a_tac_in_force_is_reviewed_as_assess_reviews_it(rbc_then, is_met):
    record(["ling", 2014, 3, 100, 100, 0.1, rbc_then])
    assessed = Project(ling()).assess()["ling"].to_dict()
    advice = from_record(ling(), yearly_review="yes")[0].advice
    assert ("fall" in assessed["decision"]["review"]) == is_met == advice["reviewed"][:, 1].all()
    assert advice["tac"][:, 1] == approx(assessed["tac"]["recommended"] if is_met else 90)
    assert not advice["reviewed"][:, 0].any()


def group():
    for name, landings in (("east", 150), ("west", 50)):
        stock_book(
            f"stocks/{name}.xlsx", table({"Catch": landings, "CPUE": 1.2}), stock=name, quota_group="Dory"
        )
    write_csv(
        "stocks/decisions.csv", [["Stock", "Year", "Years", "TAC", "Step down"], ["Dory", 2014, 3, 120, 0.25]]
    )
    return "stocks"


def test_a_groups_tac_is_split_by_recent_landings(tier4):
    east, west = simulated(tier4, group())["stocks"]
    assert catches(east)[:3] == approx([90, 67.5, 45]) and catches(west)[:3] == approx([30, 22.5, 15])
    assert "75% of what was agreed" in message(east, "shared-tac")


def test_a_decision_for_none_of_the_stocks_is_told_of(tier4):
    write_csv(f"{group()}/decisions.csv", [["Stock", "Year", "TAC"], ["Dorey", 2015, 120]])
    assert "Dorey" in message(simulated(tier4, "stocks"), "decision-unused")


def test_a_stock_without_its_group_is_told_that_the_tac_is_not_fished(tier4):
    found = simulated(tier4, f"{group()}/east.xlsx")
    assert catches(found)[0] == approx(150)
    assert "decision-not-simulated" in codes(found)


def test_an_effort_rule_is_told_so_too(tier4):
    path = example("simulation")
    name = Project(path).assess().table["name"][0]
    named = record([name, 2024, 2, None, 100])
    assert "agreed to 2025" in message(
        simulated(tier4, path, "--decisions", named, "--rule", "lbspr"), "decision-not-simulated"
    )


def test_a_row_that_cannot_be_read_stops_the_simulation(tier4):
    record(["depleted", 2015, 1, None, "lots"])
    assert "decisions.csv" in tier4(*command(depleted()), status=1).err


@pytest.mark.parametrize(("term", "closed_from"), [(1, 2016), (3, 2018)])
def test_the_report_says_that_no_fishing_begins_only_after_the_agreed_term(tier4, term, closed_from):
    record(("Ling", 2015, term, 100, 90, 0, 100))
    said = tier4(*command(ling(), "--scenario", ASSUMED, simulation_years=6)).out
    assert f"with no fishing from {closed_from}," in " ".join(said.split())
