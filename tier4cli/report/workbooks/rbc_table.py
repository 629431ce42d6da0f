"""The managers' table: a row for each stock, quota group and failed file. docs/meeting.md has its columns."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.advice.tac.steps import deduct
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.report import wording
from tier4cli.report.workbooks.delimited import csv_bytes

DEDUCTIONS = ("discards", "state", "research", "discount")


class RbcRow(NamedTuple):
    kind: str
    name: str
    quota_group: str | None = None
    rule: str | None = None
    data_year: int | None = None
    units: str | None = None
    rbc: float | None = None
    previous_rbc: float | None = None
    change: float | None = None
    rbc_limited: float | None = None
    discards: float | None = None
    state: float | None = None
    research: float | None = None
    discount: float | None = None
    calculated_tac: float | None = None
    previous_tac: float | None = None
    tac: float | None = None
    constraint: str | None = None
    multiplier: float | None = None
    warnings: str = ""
    notes: str = ""
    rbc_error: float | None = None


def rows(batch: Batch) -> list[RbcRow]:
    failed = [
        RbcRow("failed", failure.label, failure.quota_group, notes=" ".join(failure.message.split()))
        for failure in batch.failed
    ]
    return [*map(stock_row, batch.stocks), *map(group_row, batch.groups), *failed]


def record(batch: Batch) -> dict[str, Any]:
    """The JSON of batch and export."""
    return batch.to_dict() | {"table": [row._asdict() for row in rows(batch)]}


def as_csv(batch: Batch) -> bytes:
    return csv_bytes(RbcRow._fields, rows(batch))


def stock_row(assessment: Assessment) -> RbcRow:
    settings = assessment.settings
    taken: dict[str, Any] = {}
    if assessment.basis:
        taken = {name: float(getattr(deduct(assessment.basis), name)) for name in DEDUCTIONS}
        taken["discount"] = assessment.discount
    return RbcRow(
        kind="stock",
        name=assessment.name,
        quota_group=settings.about.quota_group,
        rule=settings.rule.name,
        data_year=assessment.data_year,
        units=settings.units,
        rbc=assessment.rbc,
        previous_rbc=assessment.previous_rbc,
        change=wording.relative_change(assessment.rbc, assessment.previous_rbc),
        rbc_limited=assessment.rbc_limited,
        rbc_error=plain(next(iter(assessment.rbc_qualifiers.values()), None)),
        multiplier=plain(assessment.workings.factor()),
        **taken | _tac(assessment.tac) | _warnings(assessment.warnings),
    )


def group_row(group: Group) -> RbcRow:
    """Its figures are sums, and are left out unless the group is whole. It carries its stocks' warnings."""
    members = [stock_row(member) for member in group.members]
    sums: dict[str, Any] = {}
    if group.tac:
        summed = ("rbc", "previous_rbc", "rbc_limited", *DEDUCTIONS)
        sums = {name: _total(getattr(member, name) for member in members) for name in summed}
        sums |= {"change": wording.relative_change(sums["rbc"], sums["previous_rbc"])}
        sums |= {"data_year": members[0].data_year}
    inherited = [
        CodedWarning(warning.code, f"{member.name}: {warning.message}")
        for member in group.members
        for warning in member.warnings
    ]
    warnings = _warnings([*group.warnings, *inherited])
    if group.reason:
        warnings["notes"] = f"No TAC. {group.reason} {warnings['notes']}".strip()
    return RbcRow("group", group.name, group.name, units=group.units, **sums | _tac(group.tac) | warnings)


def _total(values: Iterable[float | None]) -> float | None:
    figures = list(values)
    known = [value for value in figures if value is not None]
    return sum(known) if len(known) == len(figures) else None


def _tac(tac: Tac | None) -> dict[str, Any]:
    """A group's member has only its part: the previous TAC is the whole group's."""
    if tac is None:
        return {}
    whole = {"previous_tac": tac.previous, "tac": tac.recommended, "constraint": tac.limit}
    return {"calculated_tac": tac.calculated} | (whole if tac.recommended is not None else {})


def _warnings(warnings: Sequence[CodedWarning]) -> dict[str, Any]:
    return {
        "warnings": "; ".join(dict.fromkeys(warning.code for warning in warnings)),
        "notes": " ".join(warning.message for warning in warnings),
    }
