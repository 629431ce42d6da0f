"""What docs/development.md says of the code's shape, where import-linter cannot hold it."""

import ast
from collections import Counter

import pytest

from tests.support import ROOT
from tier4cli.rules import RULES

PACKAGE = ROOT / "tier4cli"
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")
}


def test_no_two_classes_share_a_name():
    classes = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in classes.items() if count > 1] == []


def test_nothing_outside_the_rules_compares_with_a_rules_name():
    compared = {
        (path, constant.value)
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare) and not path.startswith("rules/")
        for constant in ast.walk(node)
        if isinstance(constant, ast.Constant) and constant.value in RULES
    }
    assert compared == set()


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_says_what_it_does(rule):
    declared = RULES[rule]
    assert all(
        [
            declared.apply.__doc__,
            declared.introduction,
            declared.method,
            declared.assumptions,
            declared.sources,
        ]
    )
