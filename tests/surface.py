"""The names that programs may depend on, as the code has them now."""

import ast
import re

import typer.main

import tier4cli
from tests.support import ROOT
from tier4cli.base.errors import UnusedSetting
from tier4cli.cli.app import build_app
from tier4cli.model.settings import declarations
from tier4cli.report.workbooks.rbc_table import RbcRow
from tier4cli.rules import RULES
from tier4cli.simulation.statistics import STATISTICS

COMMANDS = typer.main.get_command(build_app()).commands


def options_of(command):
    return [name for each in command.params for name in each.opts if name.startswith("--")]


def warning_codes():
    """Those written out in a call of CodedWarning or Caveat."""
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / "tier4cli").rglob("*.py"))
    return {UnusedSetting.about([], "").code} | {
        code.value
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("CodedWarning", "Caveat")
        for code in ast.walk(node.args[0])
        if isinstance(code, ast.Constant)
    }


def words():
    """Each passage of the paper, and each name that it is given."""
    return [
        ".".join(filter(None, [path.stem, passage, name]))
        for path in sorted((ROOT / "templates" / "words").glob("*.jinja"))
        for passage, given in re.findall(r"macro (\w+)\((.*?)\)", path.read_text("utf-8"))
        for name in ["", *re.findall(r"\w+", given)]
    ]


def names():
    return {
        **{f"tier4 {name}": options_of(command) for name, command in COMMANDS.items()},
        "rules": list(RULES),
        "settings": list(declarations()),
        "warnings": sorted(warning_codes()),
        "columns": list(RbcRow._fields),
        "statistics": list(STATISTICS),
        "python": tier4cli.__all__,
        "words": words(),
    }
