"""Many stocks at once: one TAC for each quota group, and the files that failed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tier4cli import text
from tier4cli.advice.assessment import Assessment
from tier4cli.advice.tac.account import Tac, account_for
from tier4cli.advice.tac.checks import tac_warnings
from tier4cli.advice.tac.steps import Basis
from tier4cli.declarations import shown
from tier4cli.errors import CodedWarning
from tier4cli.plain import plain
from tier4cli.version import FORMAT

_MUST_AGREE = ("small_change", "small_change_tonnes", "large_change", "units")


class Failure(NamedTuple):
    file: str
    message: str
    quota_group: str | None = None
    """Known only if the file's settings could be read."""


@dataclass(frozen=True)
class Group:
    name: str
    members: tuple[Assessment, ...]
    tac: Tac | None
    reason: str | None
    """Why there is no TAC."""
    warnings: tuple[CodedWarning, ...]

    @property
    def bases(self) -> list[Basis]:
        return [member.basis for member in self.members if member.basis]

    @property
    def units(self) -> str:
        return self.members[0].settings.units if self.members else "t"


@dataclass(frozen=True)
class Batch:
    stocks: tuple[Assessment, ...]
    groups: tuple[Group, ...]
    failed: tuple[Failure, ...]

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
                    "tac": plain(group.tac),
                }
                | {"reason": group.reason, "warnings": plain(group.warnings)}
                for group in self.groups
            ],
            "failed": [{"file": failure.file, "message": failure.message} for failure in self.failed],
        }


def combine(outcomes: Sequence[Assessment | Failure]) -> Batch:
    """Group names match whatever their capitals and spacing."""
    failed = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    stocks = [
        outcome.without_warning("shared-tac") for outcome in outcomes if isinstance(outcome, Assessment)
    ]
    stocks = _with_duplicates_marked(stocks)
    named = [
        *(stock.settings.about.quota_group for stock in stocks),
        *(failure.quota_group for failure in failed),
    ]
    names: dict[str, str] = {}
    for name in filter(None, named):
        names.setdefault(_same(name), name)
    groups = (
        _group(name, [stock for stock in stocks if _same(stock.settings.about.quota_group) == same], failed)
        for same, name in names.items()
    )
    return Batch(tuple(stocks), tuple(groups), tuple(failed))


def _with_duplicates_marked(stocks: list[Assessment]) -> list[Assessment]:
    counts = Counter((_same(stock.name), stock.rule.name) for stock in stocks)
    message = "Another file in this run has the same stock and rule. Remove one, or give each its own name."
    return [
        replace(stock, warnings=(*stock.warnings, CodedWarning("duplicate-stock", message)))
        if counts[_same(stock.name), stock.rule.name] > 1
        else stock
        for stock in stocks
    ]


def _same(name: str | None) -> str:
    return text.key(name or "") or name or ""


def _group(name: str, members: list[Assessment], failed: list[Failure]) -> Group:
    own = [failure.file for failure in failed if _same(failure.quota_group) == _same(name)]
    unread = [failure.file for failure in failed if failure.file not in own]
    reasons = [f"{text.listed(own)} could not be assessed."] if own else list(_reasons_for_no_tac(members))
    warnings = []
    if unread:
        message = f"{text.listed(unread)} could not be assessed. If a stock of this group is missing, its TAC is wrong."
        warnings.append(CodedWarning("unread-files", message))
    if reasons:
        return Group(name, tuple(members), None, " ".join(reasons), tuple(warnings))
    bases = {member.name: member.basis for member in members if member.basis}
    tac = account_for(bases)
    warnings += tac_warnings(tac, bases.values(), members[0].settings.units)
    if low := [name for name, basis in bases.items() if basis.below_limit]:
        message = f"{text.listed(low)}: at or below the limit, so no constraint may lift the group's TAC."
        warnings.append(CodedWarning("below-limit", message))
    if len(members) > members[0].settings.about.quota_group_size:
        message = f"{len(members)} stocks were added up. If the group has that many, set quota_group_size."
        warnings.append(CodedWarning("large-group", message))
    return Group(name, tuple(members), tac, None, tuple(warnings))


def _reasons_for_no_tac(members: list[Assessment]) -> Iterator[str]:
    sizes = {
        member.settings.about.quota_group_size
        for member in members
        if member.settings.states("quota_group_size")
    }
    size = max(sizes, default=members[0].settings.about.quota_group_size)
    if len(members) < size or (sizes and len(members) > size):
        yield (
            f"The group should have {text.counted(size, 'stock')} (quota_group_size), and this run has "
            f"{len(members)}. Run all of its stocks together, and no others."
        )
    names = [_same(member.name) for member in members]
    if twice := [member.name for at, member in enumerate(members) if names[at] in names[:at]]:
        yield f"{text.listed(twice)} appears twice. Remove one file, or give each stock its own name."
    if idle := [member.name for member in members if member.basis is None]:
        yield f"The rule gives no RBC for {text.listed(idle)}."
    facts: dict[str, Sequence[object]] = {
        "the data year": [member.data_year for member in members],
        "the previous TAC": [member.tac.previous if member.tac else None for member in members],
        "bycatch_tac": [member.settings.tac.bycatch_tac for member in members],
    }
    facts |= {setting: [shown(member.settings[setting]) for member in members] for setting in _MUST_AGREE}
    for fact, values in facts.items():
        if len({shown(value) for value in values if value is not None}) > 1:
            by_member = (
                f"{shown(value)} for {member.name}" for member, value in zip(members, values, strict=True)
            )
            yield f"Its stocks disagree on {fact}: {text.listed(by_member)}. Make them agree."
