"""What was released still works. The files in data/format_1 are never regenerated."""

import json
import shutil

from pytest import approx

from tests import surface
from tests.support import DATA, WEST, assessed

STORED = DATA / "format_1"
PUBLISHED_RBC = approx(76.318, abs=0.005)


def stored(name):
    return json.loads((STORED / name).read_text("utf-8"))


def keys(value, path=""):
    if isinstance(value, list):
        return {key for each in value for key in keys(each, path)}
    if isinstance(value, dict):
        return {key for name, each in value.items() for key in {path + name} | keys(each, f"{path}{name}.")}
    return set()


def test_no_released_name_is_gone():
    now = surface.names()
    for kind, released in stored("names.json").items():
        assert set(released) <= set(now[kind]), kind


def test_no_released_json_key_is_gone():
    assert keys(stored("west.json")) <= keys(assessed(WEST))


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
