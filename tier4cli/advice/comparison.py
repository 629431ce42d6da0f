"""Every rule that one stock's data allow, side by side."""

from dataclasses import dataclass
from typing import Any

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.procedure import assess
from tier4cli.base import text
from tier4cli.base.errors import COMMAND_LINE, InputError
from tier4cli.base.version import FORMAT
from tier4cli.model.settings import Stated, conflicts
from tier4cli.model.stock import Stock, label
from tier4cli.rules import RULES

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
            "rules": [assessment.to_dict() for assessment in self.assessments],
            "unavailable": [{"rule": rule, "lacks": lacks} for rule, lacks in self.lacking.items()],
        }


def compare(stock: Stock) -> Comparison:
    assessments, lacking = [], {}
    for rule in RULES:
        trial = stock.restated({"rule": Stated(rule, COMMAND_LINE)})
        try:
            assessment = assess(trial)
        except InputError as error:
            lacking[rule] = _missing(trial) or [
                text.sentences(problem.place.cell, problem.message) for problem in error.problems
            ]
        else:
            assessments.append(assessment.without_warning("unused-setting"))
    return Comparison(stock.name, tuple(assessments), lacking)


def _missing(stock: Stock) -> list[str]:
    settings = stock.settings
    faulty = {name for name, problem, _ in stock.series_problems if problem.place.cell}
    series = [name for name in settings.rule.series() if not stock.has(name) and name not in faulty]
    unset = [error.setting for error in conflicts(settings) if settings[error.setting] is None]
    return [*(f"{label(name)} data" for name in series), *unset]
