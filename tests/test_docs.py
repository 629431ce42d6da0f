"""The manual names all that is public, and its examples and links work."""

import re
import shutil
from pathlib import Path

import pytest

from tests import settings_page, surface
from tests.support import ROOT, SAMPLES, assessed, example
from tier4cli.model import study
from tier4cli.rules import RULES

PAGES = [ROOT / "README.md", ROOT / "benchmarks" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def unmentioned(names, *pages):
    code = " ".join(re.findall("`([^`\n]+)`", " ".join(map(page, pages))))
    return set(names) - set(re.findall(r"[\w-]+", code))


def test_the_settings_page_is_current():
    assert page("settings") == settings_page.page(), "Run: python -m tests.settings_page"


def test_every_command_and_option_is_described():
    for name, command in surface.COMMANDS.items():
        assert not unmentioned([name, *surface.options_of(command)], "commands")


@pytest.mark.parametrize(
    ("kind", "where"),
    [("warnings", "warnings"), ("columns", "meeting"), ("statistics", "simulation"), ("python", "python")],
)
def test_every_public_name_is_described(kind, where):
    assert not unmentioned(surface.names()[kind], where)


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_and_its_workings_are_described(rule):
    found = assessed(example("east" if rule == "tier4" else rule))
    assert not unmentioned([rule, *found, *found["result"]], "rules", "commands")


def test_every_key_of_a_study_is_described():
    tables = study.StudyFile, study.LengthStock, study.Fleet, study.AgeStock, study.ProductionStock
    assert not unmentioned([key for each in tables for key in each.model_fields], "studies")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_the_readmes_commands_run(tier4):
    shutil.copytree(SAMPLES, "sample_data", copy_function=shutil.copy)
    for command in re.findall(r"\| `tier4 (.*)` \|", PAGES[0].read_text("utf-8")):
        tier4(*command.split())
    assert Path("tier4-results/mirror_dory_east.html").is_file()


def test_the_python_script_prints_what_its_comments_say(capsys):
    shutil.copytree(SAMPLES, "sample_data", copy_function=shutil.copy)
    script = re.search("```python(.*?)```", page("python"), re.DOTALL)[1]
    exec(script, {})
    printed = capsys.readouterr().out
    promised = re.findall("^ *# (.*)", script, re.MULTILINE)
    assert printed.splitlines()[-len(promised) :] == promised
    # The published RBCs; their group's TAC; and by hand, 200 x (0.5 - 20/48) / (1 - 20/48).
    assert all(f": {figure} t" in printed for figure in ("269.90", "76.32", "193.5", "28.57"))
    assert Path("results/meeting-paper.docx").is_file()
    assert Path("rbc.xlsx").is_file()
