"""What was released still works. The files in data/format_1 are never regenerated."""

import json
import math
import shutil
from pathlib import Path

import pytest
from pytest import approx

from tests import surface
from tests.documents import text_of
from tests.explore.visitor import Visitor
from tests.released import COMMANDS, LING, STORED, STORED_1_1, STORED_1_2, keys
from tests.support import DATA, WEST, assessed, codes
from tier4cli.base.plain import plain
from tier4cli.model.settings import build_settings, declarations, state

PUBLISHED_RBC = approx(76.318, abs=0.005)


RELEASES = {"1.0.0": STORED, "1.1.0": STORED_1_1, "1.2.0": STORED_1_2}
each_release = pytest.mark.parametrize("release", RELEASES)


def stored(name, release="1.0.0"):
    return json.loads((RELEASES[release] / name).read_text("utf-8"))


@each_release
def test_no_released_name_is_gone(release):
    now = surface.names()
    for kind, released in stored("names.json", release).items():
        assert set(released) <= set(now[kind]), kind


@pytest.mark.parametrize("command", COMMANDS)
def test_no_released_json_key_is_gone(tier4, command):
    arguments = COMMANDS[command]
    printed = tier4(*arguments, "--json", status=int("absent.xlsx" in arguments)).json
    released = {key for release in RELEASES for key in stored("json_keys.json", release).get(command, ())}
    assert released
    assert released - keys(printed) == set()


def test_no_key_of_a_stored_result_is_gone():
    assert keys(stored("west.json")) <= keys(assessed(WEST))


@pytest.mark.parametrize(
    ("release", "rule"),
    [(release, rule) for release in RELEASES for rule in stored("names.json", release)["rules"]],
)
def test_every_released_setting_keeps_its_default(release, rule):
    settings = build_settings(state({"rule": rule}))
    released = {
        name: setting["rule_defaults"].get(rule, setting["default"])
        for name, setting in stored("settings.json", release).items()
    }
    assert {name: plain(settings[name]) for name in released} == released | {"rule": rule}


@each_release
def test_every_released_setting_allows_all_that_it_did(release):
    for name, released in stored("settings.json", release).items():
        now = declarations()[name]
        assert (now.kind and now.kind.__name__) == released["kind"], name
        assert set(now.words) >= set(released["words"]), name
        assert now.optional >= released["optional"], name
        assert (now.longest or math.inf) >= (released["longest"] or math.inf), name
        assert now.bounds.keys() <= released["bounds"].keys(), name
        for bound, value in now.bounds.items():
            outwards = 1 if bound in ("le", "lt") else -1
            assert outwards * (value - released["bounds"][bound]) >= 0, name


def test_a_stored_workbook():
    found = assessed(STORED / "west_next_year.xlsx")
    assert found["result"]["rbc"] == PUBLISHED_RBC
    assert found["settings"]["previous_rbc"] == PUBLISHED_RBC


def test_stored_settings():
    shutil.copy(STORED / "west.toml", "west.toml")
    found = assessed(shutil.copy(DATA / "mirror_dory_west.csv", "west.csv"))
    assert (found["stock"], found["result"]["rbc"]) == ("Mirror Dory West", PUBLISHED_RBC)
    assert found["result"]["rbc_limited"] == approx(48.72 * 1.5)


def test_stored_results(tier4):
    found = tier4("assess", WEST, "--previous", STORED / "west.json", "--json").json
    assert found["diagnostics"]["revisions"] == {"file": "west.json", "cells": [], "settings": []}


def test_a_stored_study(tier4):
    found = tier4("simulate", "--study", STORED / "study.toml", "--json").json
    assert [each["rule"] for each in found["scenarios"]] == ["cpue-slope", "slope-to-target"]


def test_a_rolled_workbook_with_sensitivities_and_its_results(tier4):
    """Made up: a catch of 100 t and CPUE of 1.2, then 0.85 in the last two years; and a TAC of 90 t that has lapsed."""
    batch = tier4(
        "batch", STORED_1_1 / "next_year.xlsx", "--previous", STORED_1_1 / "results.json", "--json"
    ).json
    (stock,) = batch["stocks"]
    assert (stock["result"]["rbc"], stock["settings"]["previous_rbc"]) == (approx(75), approx(75))
    assert [(run["name"], run["rbc"]) for run in stock["sensitivities"]] == [("Short", approx(50))]
    assert {"no-previous-tac", "no-new-year"} <= codes(stock)
    assert stock["diagnostics"]["revisions"]["cells"] == []


def test_stored_logbook_settings_and_their_index(tier4):
    for path in (LING, LING.with_name("made_up_logbook.csv"), STORED_1_1 / "made_up_ling.toml"):
        shutil.copyfile(path, path.name)
    from_index = tier4(
        "assess", LING.name, "--set", "logbook=off", "--cpue", STORED_1_1 / "index.csv", "--json"
    ).json
    assert assessed(LING.name)["result"]["rbc"] == approx(from_index["result"]["rbc"], rel=1e-4)


def test_a_stored_record_of_decisions_and_its_results(tier4):
    """Made up: catches of 100 t, and an index of 1 that halves in 2014, a year after the decisions' data.

    Ling's TAC of 85 t steps down by 10%. Oreo's trigger stays at 1.4, so its RBC is 60 x 0.75 x 0.5 / 1.4 x 0.5.
    """
    batch = tier4("batch", STORED_1_2 / "stocks", "--previous", STORED_1_2 / "results.json", "--json").json
    ling, oreo = batch["table"]
    assert (ling["advice_year"], ling["standing"], ling["tac"]) == (2016, "in-force", approx(76.5))
    assert (oreo["standing"], oreo["previous_tac"], oreo["rbc"]) == (
        "due",
        50,
        approx(60 * 0.75 * 0.25 / 1.4),
    )
    assert [stock["diagnostics"]["revisions"]["cells"] for stock in batch["stocks"]] == [[], []]


def test_stored_what_ifs():
    Path("tier4-results").mkdir()
    shutil.copyfile(STORED_1_2 / "what-ifs.csv", "tier4-results/what-ifs.csv")
    comparison = Visitor(STORED_1_2 / "stocks").comparison("ling")
    assert "Last year alone" in comparison and "14.29" in comparison  # 100 x (0.5 - 20/48) / (1 - 20/48)


@each_release
def test_templates_that_were_copied_from_a_release(tier4, release):
    tier4(
        "batch",
        WEST,
        "--set",
        "quota_group_size=1",
        "--templates",
        RELEASES[release] / "templates",
        "--format",
        "html,pdf",
    )
    for ending in ("html", "pdf"):
        paper = text_of(f"tier4-results/meeting-paper.{ending}")
        assert all(words in paper for words in ("Executive summary", "76.32 t", "Figure 1.", "Appendix"))
