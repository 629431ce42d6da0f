"""Many stocks at once: one TAC for each quota group, and the files that failed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tier4cli import text
from tier4cli.advice.assessment import Assessment
from tier4cli.advice.tac.account import Tac, account_for
from tier4cli.advice.tac.checks import tac_warnings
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
    def units(self) -> str:
        return self.members[0].settings.units if self.members else "t"


@dataclass(frozen=True)
class Batch:
    stocks: tuple[Assessment, ...]
    groups: tuple[Group, ...]
    failed: tuple[Failure, ...]

    @property
    def warnings(self) -> list[CodedWarning]:
        return [warning for kind in (self.stocks, self.groups) for each in kind for warning in each.warnings]

    def group_of(self, stock: Assessment) -> Group | None:
        return next((group for group in self.groups if any(each is stock for each in group.members)), None)

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 batch --json` prints."""
        return {
            "format": FORMAT,
            "stocks": [each.to_dict() for each in self.stocks],
            "quota_groups": [
                {"name": group.name, "stocks": [each.name for each in group.members], "tac": plain(group.tac)}
                | {"reason": group.reason, "warnings": plain(group.warnings)}
                for group in self.groups
            ],
            "failed": [{"file": each.file, "message": each.message} for each in self.failed],
        }


def combine(outcomes: Sequence[Assessment | Failure]) -> Batch:
    """Group names match whatever their capitals and spacing."""
    failed = [each for each in outcomes if isinstance(each, Failure)]
    stocks = [each.without_warning("shared-tac") for each in outcomes if isinstance(each, Assessment)]
    stocks = _with_duplicates_marked(stocks)
    named = [*(each.settings.about.quota_group for each in stocks), *(each.quota_group for each in failed)]
    names: dict[str, str] = {}
    for name in filter(None, named):
        names.setdefault(_same(name), name)
    groups = (
        _group(name, [each for each in stocks if _same(each.settings.about.quota_group) == same], failed)
        for same, name in names.items()
    )
    return Batch(tuple(stocks), tuple(groups), tuple(failed))


def _with_duplicates_marked(stocks: list[Assessment]) -> list[Assessment]:
    counts = Counter((_same(each.name), each.rule.name) for each in stocks)
    message = "Another file in this run has the same stock and rule. Remove one, or give each its own name."
    return [
        replace(each, warnings=(*each.warnings, CodedWarning("duplicate-stock", message)))
        if counts[_same(each.name), each.rule.name] > 1
        else each
        for each in stocks
    ]


def _same(name: str | None) -> str:
    return text.key(name or "") or name or ""


def _group(name: str, members: list[Assessment], failed: list[Failure]) -> Group:
    own = [each.file for each in failed if _same(each.quota_group) == _same(name)]
    unread = [each.file for each in failed if each.file not in own]
    reasons = [f"{text.listed(own)} could not be assessed."] if own else list(_reasons_for_no_tac(members))
    warnings = []
    if unread:
        message = f"{text.listed(unread)} could not be assessed. If a stock of this group is missing, its TAC is wrong."
        warnings.append(CodedWarning("unread-files", message))
    if reasons:
        return Group(name, tuple(members), None, " ".join(reasons), tuple(warnings))
    bases = {member.name: member.basis for member in members if member.basis}
    tac = account_for(bases)
    warnings += tac_warnings(tac, members[0].settings.units)
    if low := [name for name, basis in bases.items() if basis.below_limit]:
        message = f"{text.listed(low)}: at or below the limit, so no constraint may lift the group's TAC."
        warnings.append(CodedWarning("below-limit", message))
    if len(members) > members[0].settings.about.quota_group_size:
        message = f"{len(members)} stocks were added up. If the group has that many, set quota_group_size."
        warnings.append(CodedWarning("large-group", message))
    return Group(name, tuple(members), tac, None, tuple(warnings))


def _reasons_for_no_tac(members: list[Assessment]) -> Iterator[str]:
    sizes = {
        each.settings.about.quota_group_size for each in members if each.settings.states("quota_group_size")
    }
    size = max(sizes, default=members[0].settings.about.quota_group_size)
    if len(members) < size or (sizes and len(members) > size):
        yield (
            f"The group should have {text.counted(size, 'stock')} (quota_group_size), and this run has "
            f"{len(members)}. Run all of its stocks together, and no others."
        )
    names = [_same(each.name) for each in members]
    if twice := [each.name for at, each in enumerate(members) if names[at] in names[:at]]:
        yield f"{text.listed(twice)} appears twice. Remove one file, or give each stock its own name."
    if idle := [each.name for each in members if each.basis is None]:
        yield f"The rule gives no RBC for {text.listed(idle)}."
    facts: dict[str, Sequence[object]] = {
        "the data year": [each.data_year for each in members],
        "the previous TAC": [each.tac.previous if each.tac else None for each in members],
        "bycatch_tac": [each.settings.tac.bycatch_tac for each in members],
    }
    facts |= {setting: [shown(each.settings[setting]) for each in members] for setting in _MUST_AGREE}
    for fact, values in facts.items():
        if len({shown(value) for value in values if value is not None}) > 1:
            found = (f"{shown(value)} for {each.name}" for each, value in zip(members, values, strict=True))
            yield f"Its stocks disagree on {fact}: {text.listed(found)}. Make them agree."
