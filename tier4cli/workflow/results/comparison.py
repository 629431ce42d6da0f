"""One stock under every rule that its data allow."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tier4cli.advice.comparison import CrossCheck, cross_check
from tier4cli.base import frames
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT
from tier4cli.inputs.decisions import record_for
from tier4cli.model.stock import label
from tier4cli.report.document import Block
from tier4cli.rules import RULES
from tier4cli.workflow.project import Project, StockLike
from tier4cli.workflow.results.reports import Result

if TYPE_CHECKING:
    import pandas


def compare(stock: StockLike, *, settings: Mapping[str, object] | None = None) -> "Comparison":
    """Assess a stock under every rule that its data allow, as `tier4 compare` does.

    This is a cross-check, and not a menu of TACs.

    Args:
        stock: A `Stock`, or its file or DataFrame.
        settings: Values by name. To give one to a single rule, put the rule in front: `recent-catch.catch_years`.

    Raises:
        InputError: If the stock cannot be read.
    """
    return Comparison(Project(stock, settings=settings))


def list_rules() -> "pandas.DataFrame":
    """A row for each rule: its `name`, `summary` and `source`, and the `series` and `settings` that it needs."""
    return frames.of_rows(rules_record()["rules"])


def rules_record() -> dict[str, Any]:
    """What `tier4 rules --json` prints."""
    rules = [
        {
            "name": rule.name,
            "summary": rule.summary,
            "source": "; ".join(rule.sources),
            "series": [label(name) for name in rule.needs],
            "settings": [*rule.requires, *rule.also_requires],
        }
        for rule in RULES.values()
    ]
    return {"format": FORMAT, "rules": rules}


class Comparison(Result):
    """One stock under every rule. Public are `table`, `warnings` and `to_dict()`."""

    def __init__(self, project: Project, *, is_verbose: bool = False) -> None:
        stock = project.only_stock()
        self.cross_check: CrossCheck = cross_check(stock, record_for(stock, project.record()))
        self._is_verbose = is_verbose

    def __repr__(self) -> str:
        ran, could_not = len(self.cross_check.assessments), len(self.cross_check.unavailable)
        return f"Comparison(name={self.cross_check.name!r}, rules={ran}, unavailable={could_not})"

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each `rule`: what it `advises` on, its `rbc`, `multiplier` and `warnings`, or what it `lacks`."""
        ran = [
            {
                "rule": assessment.rule.name,
                "advises": assessment.rule.advises,
                "rbc": assessment.rbc,
                "multiplier": plain(assessment.workings.factor()),
                "warnings": "; ".join(dict.fromkeys(warning.code for warning in assessment.warnings)),
            }
            for assessment in self.cross_check.assessments
        ]
        could_not = [
            {"rule": lack.rule, "advises": RULES[lack.rule].advises, "lacks": "; ".join(lack.prompts)}
            for lack in self.cross_check.unavailable
        ]
        return frames.of_rows(
            [*ran, *could_not], ("rule", "advises", "rbc", "multiplier", "warnings", "lacks")
        )

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings of every rule that ran, each with a `code` and a `message`."""
        return [warning for assessment in self.cross_check.assessments for warning in assessment.warnings]

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 compare --json` prints."""
        return self.cross_check.to_dict()

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers import summaries  # `--json` does not wait for it

        return summaries.comparison_summary(self.cross_check, is_verbose=self._is_verbose)

    def _main_table(self) -> "pandas.DataFrame":
        return self.table
