"""Many stocks at once: their assessments, their quota groups, and the files that failed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.whole_run import run_warnings
from tier4cli.advice.groups import Failure, Group, form_group, reviewed_by
from tier4cli.advice.procedure import with_idle_settings_marked
from tier4cli.advice.revisions import Previous
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.text import name_key
from tier4cli.base.version import FORMAT
from tier4cli.model.decisions import DecisionRecord

WHOLE_RUN = "The whole run"
"""What stands for a stock's name, over a warning that is of no one stock."""


@dataclass(frozen=True)
class Batch:
    """The stocks of one run, each as a member of any quota group."""

    stocks: tuple[Assessment, ...]
    groups: tuple[Group, ...]
    failed: tuple[Failure, ...]
    previous: tuple[Previous, ...] | None = None
    """Last year's results, if they were given."""
    record: DecisionRecord = field(default_factory=DecisionRecord)
    every_run_warning: tuple[CodedWarning, ...] = ()
    """The warnings that are of no one stock or group, whether open or accepted."""

    @property
    def run_warnings(self) -> tuple[CodedWarning, ...]:
        return reviewed_by(self.stocks, self.every_run_warning).open

    @property
    def accepted_run_warnings(self) -> tuple[CodedWarning, ...]:
        return reviewed_by(self.stocks, self.every_run_warning).accepted

    @property
    def missing(self) -> list[str]:
        """The stocks that had a result last year, and have none now."""
        assessed = {name_key(stock.name) for stock in self.stocks}
        return [result.name for result in self.previous or () if name_key(result.name) not in assessed]

    @property
    def warnings(self) -> list[CodedWarning]:
        """The warnings of every stock, then of every group, and then of the whole run."""
        of_stocks = [warning for stock in self.stocks for warning in stock.warnings]
        return [
            *of_stocks,
            *(warning for group in self.groups for warning in group.warnings),
            *self.run_warnings,
        ]

    def group_of(self, stock: Assessment) -> Group | None:
        return next(
            (group for group in self.groups if any(member is stock for member in group.members)), None
        )

    def with_stocks(self, stocks: Sequence[Assessment]) -> "Batch":
        """The run with each of its stocks replaced, in its quota group too, by the one in the same position."""
        replacements = {id(old): new for old, new in zip(self.stocks, stocks, strict=True)}
        groups = (
            replace(group, members=tuple(replacements[id(member)] for member in group.members))
            for group in self.groups
        )
        return replace(self, stocks=tuple(stocks), groups=tuple(groups))

    def to_dict(self) -> dict[str, Any]:
        """The run as the JSON has it, but for the managers' table."""
        return {
            "format": FORMAT,
            "stocks": [stock.to_dict() for stock in self.stocks],
            "quota_groups": [group.to_dict() for group in self.groups],
            "failed": [failure.to_dict() for failure in self.failed],
            "warnings": plain(self.run_warnings),
            "accepted_warnings": plain(self.accepted_run_warnings),
        }


def combine(
    outcomes: Sequence[Assessment | Failure],
    previous: tuple[Previous, ...] | None = None,
    record: DecisionRecord | None = None,
) -> Batch:
    """Put stocks that were assessed alone into their quota groups, and check them against each other."""
    failed = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    stocks = [outcome for outcome in outcomes if isinstance(outcome, Assessment)]
    stocks = _with_duplicates_marked(with_idle_settings_marked(stocks))
    members: dict[str, list[Assessment]] = defaultdict(list)
    for stock in stocks:
        members[name_key(stock.quota_group)].append(stock)
    names: dict[str, str] = {}
    for name in [*(stock.quota_group for stock in stocks), *(failure.quota_group for failure in failed)]:
        if name:
            names.setdefault(name_key(name), name)
    groups = [form_group(name, members[key], failed, previous or ()) for key, name in names.items()]
    as_members = {id(member.stock): member for group in groups for member in group.members}
    advised = tuple(as_members.get(id(stock.stock), stock) for stock in stocks)
    record = record or DecisionRecord()
    warnings = run_warnings(record, advised, [*names.values(), *(failure.name for failure in failed)])
    return Batch(advised, tuple(groups), tuple(failed), previous, record, tuple(warnings))


def _with_duplicates_marked(stocks: list[Assessment]) -> list[Assessment]:
    counts = Counter((name_key(stock.name), stock.rule.name) for stock in stocks)
    message = "Another file in this run has the same stock and rule. Remove one, or give each its own name."
    warning = CodedWarning("duplicate-stock", message)
    return [
        stock.with_warning(warning) if counts[name_key(stock.name), stock.rule.name] > 1 else stock
        for stock in stocks
    ]
