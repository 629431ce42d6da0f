"""Every rule that one stock's data allow, side by side."""

from dataclasses import dataclass, replace
from typing import Any

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.checks import UNUSED_SETTING
from tier4cli.advice.procedure import assess
from tier4cli.errors import COMMAND_LINE, InputError
from tier4cli.rules import RULES
from tier4cli.settings import Stated, conflicts
from tier4cli.stock import Stock, label
from tier4cli.version import FORMAT

PURPOSE = (
    "This is a cross-check, not a menu of TACs. The rules answer different questions from different "
    "assumptions, and a rule chosen for its answer is no longer a harvest strategy."
)


@dataclass(frozen=True)
class Comparison:
    name: str
    assessments: tuple[Assessment, ...]
    lacking: dict[str, list[str]]
    """For each rule that could not run: the series and settings that it lacks, or else what is wrong."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "stock": self.name,
            "purpose": PURPOSE,
            "rules": [each.to_dict() for each in self.assessments],
            "unavailable": [{"rule": rule, "lacks": lacks} for rule, lacks in self.lacking.items()],
        }


def compare(stock: Stock) -> Comparison:
    assessments, lacking = [], {}
    for rule in RULES:
        trial = stock.restated({"rule": Stated(rule, COMMAND_LINE)})
        try:
            found = assess(trial)
        except InputError as error:
            lacking[rule] = _missing(trial) or [
                " ".join(filter(None, [each.place.cell, each.message])) for each in error.problems
            ]
        else:
            warnings = tuple(each for each in found.warnings if each.code != UNUSED_SETTING)
            assessments.append(replace(found, warnings=warnings))
    return Comparison(stock.name, tuple(assessments), lacking)


def _missing(stock: Stock) -> list[str]:
    settings = stock.settings
    flawed = {
        series_problem.series for series_problem in stock.series_problems if series_problem.problem.place.cell
    }
    series = [
        name for name in settings.harvest_rule.series(settings) if not stock.has(name) and name not in flawed
    ]
    unset = [each.setting for each in conflicts(settings) if getattr(settings, each.setting) is None]
    return [*(f"{label(name)} data" for name in series), *unset]
