"""What was released still works. The files in data/format_1 are never regenerated."""

import json
import math
import shutil

import pytest
from pytest import approx

from tests import surface
from tests.released import COMMANDS, OTHER_RULES, STORED, keys
from tests.support import DATA, WEST, assessed
from tier4cli.plain import plain
from tier4cli.settings import build_settings, declarations, state

PUBLISHED_RBC = approx(76.318, abs=0.005)


def stored(name):
    return json.loads((STORED / name).read_text("utf-8"))


def test_no_released_name_is_gone():
    now = surface.names()
    for kind, released in stored("names.json").items():
        assert set(released) <= set(now[kind]), kind


@pytest.mark.parametrize("command", stored("json_keys.json"))
def test_no_released_json_key_is_gone(tier4, command):
    arguments = COMMANDS[command]
    printed = tier4(*arguments, "--json", status=int("absent.xlsx" in arguments)).json
    assert set(stored("json_keys.json")[command]) - keys(printed) == set()


def test_no_key_of_a_stored_result_is_gone():
    assert keys(stored("west.json")) <= keys(assessed(WEST))


@pytest.mark.parametrize("rule", ["tier4", *OTHER_RULES])
def test_every_released_setting_keeps_its_default(rule):
    settings = build_settings(state({"rule": rule}))
    released = {
        name: setting["rule_defaults"].get(rule, setting["default"])
        for name, setting in stored("settings.json").items()
    }
    assert {name: plain(settings[name]) for name in released} == released | {"rule": rule}


def test_every_released_setting_allows_all_that_it_did():
    for name, released in stored("settings.json").items():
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
