"""Many stocks at once: their assessments, their quota groups, and the files that failed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.groups import Failure, Group, form_group, name_key
from tier4cli.advice.procedure import assess_since
from tier4cli.advice.revisions import Previous, matching
from tier4cli.base.errors import CodedWarning, InputError, internal_error
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT
from tier4cli.model.stock import Stock


@dataclass(frozen=True)
class Batch:
    stocks: tuple[Assessment, ...]
    groups: tuple[Group, ...]
    failed: tuple[Failure, ...]
    previous: tuple[Previous, ...] | None = None
    """Last year's results, if they were given."""

    @property
    def missing(self) -> list[str]:
        """The stocks that had a result last year, and have none now."""
        assessed = {name_key(stock.name) for stock in self.stocks}
        return [result.name for result in self.previous or () if name_key(result.name) not in assessed]

    @property
    def warnings(self) -> list[CodedWarning]:
        return [
            warning for kind in (self.stocks, self.groups) for entry in kind for warning in entry.warnings
        ]

    def group_of(self, stock: Assessment) -> Group | None:
        return next(
            (group for group in self.groups if any(member is stock for member in group.members)), None
        )

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 batch --json` prints."""
        return {
            "format": FORMAT,
            "stocks": [stock.to_dict() for stock in self.stocks],
            "quota_groups": [
                {
                    "name": group.name,
                    "stocks": [member.name for member in group.members],
                    "rbc": group.rbc,
                    "tac": plain(group.tac),
                }
                | {"reason": group.reason, "warnings": plain(group.warnings)}
                for group in self.groups
            ],
            "failed": [
                {"file": failure.file, "stock": failure.stock, "message": failure.message}
                for failure in self.failed
            ],
        }


def outcome_of(
    read: Stock | Exception, unread: Failure, previous: Sequence[Previous]
) -> Assessment | Failure:
    """Whatever stops one stock must not stop the others. `unread` lacks only its message."""
    try:
        if isinstance(read, Exception):
            raise read
        return assess_since(read, matching(previous, read.name, must=False))
    except Exception as error:
        message = str(error) if isinstance(error, InputError) else internal_error(error)
        called = read.name if isinstance(read, Stock) and not read.stated["stock"].implied else None
        return unread._replace(message=message, called=called)


def combine(outcomes: Sequence[Assessment | Failure], previous: tuple[Previous, ...] | None = None) -> Batch:
    """Group names match whatever their capitals and spacing."""
    failed = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    stocks = _with_duplicates_marked([outcome for outcome in outcomes if isinstance(outcome, Assessment)])
    members: dict[str, list[Assessment]] = defaultdict(list)
    for stock in stocks:
        members[name_key(stock.quota_group)].append(stock)
    names: dict[str, str] = {}
    for name in filter(
        None, [*(stock.quota_group for stock in stocks), *(failure.quota_group for failure in failed)]
    ):
        names.setdefault(name_key(name), name)
    groups = [form_group(name, members[key], failed, previous or ()) for key, name in names.items()]
    as_members = {id(member.stock): member for group in groups for member in group.members}
    return Batch(
        tuple(as_members.get(id(stock.stock), stock) for stock in stocks),
        tuple(groups),
        tuple(failed),
        previous,
    )


def _with_duplicates_marked(stocks: list[Assessment]) -> list[Assessment]:
    counts = Counter((name_key(stock.name), stock.rule.name) for stock in stocks)
    message = "Another file in this run has the same stock and rule. Remove one, or give each its own name."
    warning = CodedWarning("duplicate-stock", message)
    return [
        stock.with_warning(warning) if counts[name_key(stock.name), stock.rule.name] > 1 else stock
        for stock in stocks
    ]
