"""The managers' table: a row for each stock, quota group and failed file.

To add a column, declare it as the last field of `RbcRow` and give it its value in `stock_row` or `group_row`.
The CSV, the JSON, the workbook and the tests of its formulas all take their columns from that declaration.
"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.decisions.standing import WhatStands
from tier4cli.advice.groups import Failure, Group
from tier4cli.advice.tac.account import Tac
from tier4cli.advice.tac.steps import deduct
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.report import wording
from tier4cli.report.workbooks.delimited import csv_bytes
from tier4cli.report.workbooks.table_columns import RULE_FACTOR, Follows, NoFormula, RbcColumn, columns_of

TABLE_SHEET = "RBC table"
CODE_SEPARATOR = "; "
"""Stands between the codes in the `warnings` column, and the tests in `review`."""
BY_DECISION = "decision"
"""The `constraint` of a TAC that was agreed, or that follows from an RBC that was."""


class RbcRow(NamedTuple):
    """A row of the managers' table. Weights are in its `units`, and None is a blank cell."""

    kind: Annotated[str, RbcColumn("stock, group or failed.", NoFormula.FIXED, width=7)]
    name: Annotated[str, RbcColumn("The stock, quota group or failed file.", NoFormula.FIXED, width=26)]
    quota_group: Annotated[str | None, RbcColumn("The row's quota group.", NoFormula.FIXED, width=16)] = None
    rule: Annotated[str | None, RbcColumn("The stock's harvest rule.", NoFormula.FIXED)] = None
    data_year: Annotated[int | None, RbcColumn("The last year of data.", Follows("data_year"))] = None
    units: Annotated[str | None, RbcColumn("The units of the row's weights.", NoFormula.FIXED, width=7)] = (
        None
    )
    rbc: Annotated[
        float | None,
        RbcColumn(
            "The RBC that stands: as agreed, or else the rule's, before any limit on change.",
            Follows("rbc", shows_what_stands=True),
            style="weight",
            is_strong=True,
            is_summed=True,
        ),
    ] = None
    previous_rbc: Annotated[
        float | None, RbcColumn("Last year's RBC.", Follows("previous_rbc"), style="weight", is_summed=True)
    ] = None
    change: Annotated[
        float | None,
        RbcColumn(
            "The change from the previous RBC: 0.25 is a rise of 25%.",
            Follows("change", shows_what_stands=True),
            style="change",
        ),
    ] = None
    rbc_limited: Annotated[
        float | None,
        RbcColumn(
            "The RBC held within rbc_change of the previous one.",
            Follows("rbc_limited"),
            style="weight",
            is_summed=True,
        ),
    ] = None
    discards: Annotated[
        float | None,
        RbcColumn("The weight taken off for discards.", Follows("discards"), style="weight", is_summed=True),
    ] = None
    state: Annotated[
        float | None,
        RbcColumn("The weight taken off for State catch.", Follows("state"), style="weight", is_summed=True),
    ] = None
    research: Annotated[
        float | None,
        RbcColumn(
            "The weight taken off for research.",
            Follows("research_allowance"),
            style="weight",
            is_summed=True,
        ),
    ] = None
    discount: Annotated[
        float | None,
        RbcColumn(
            "The weight taken off as the discount. A stock in a quota group has its share of the group's.",
            Follows("taken_off"),
            style="weight",
            is_summed=True,
        ),
    ] = None
    calculated_tac: Annotated[
        float | None,
        RbcColumn(
            "What is left of the RBC. A stock in a quota group has its part, which may be negative.",
            Follows("calculated_tac", member_line="part"),
            style="weight",
        ),
    ] = None
    previous_tac: Annotated[
        float | None,
        RbcColumn(
            "The TAC that changes are measured from.",
            Follows("previous_tac", is_blank_for_members=True),
            style="weight",
        ),
    ] = None
    tac: Annotated[
        float | None,
        RbcColumn(
            "The TAC that stands: as agreed, or else after the constraints on change.",
            Follows("tac", is_blank_for_members=True, shows_what_stands=True),
            style="weight",
            is_strong=True,
        ),
    ] = None
    constraint: Annotated[
        str | None,
        RbcColumn(
            "The constraint that set the TAC, or decision if it follows from one.",
            Follows("constraint", is_blank_for_members=True, shows_what_stands=True),
            style="wrapped",
            width=15,
        ),
    ] = None
    multiplier: Annotated[
        float | None,
        RbcColumn(
            "What the rule multiplies a TAC, a catch or effort by.", Follows(RULE_FACTOR), style="index"
        ),
    ] = None
    warnings: Annotated[
        str, RbcColumn("The warnings' codes.", NoFormula.UNTIL_RERUN, style="wrapped", width=44)
    ] = ""
    notes: Annotated[
        str,
        RbcColumn("The warnings' messages, and why a row has no figures.", NoFormula.UNTIL_RERUN, width=60),
    ] = ""
    rbc_error: Annotated[
        float | None,
        RbcColumn("The Monte Carlo error of a projection's RBC.", NoFormula.FIXED, style="weight"),
    ] = None
    advice_year: Annotated[
        int | None, RbcColumn("The year that the RBC and TAC are for.", Follows("advice_year"), width=8)
    ] = None
    standing: Annotated[
        str | None,
        RbcColumn(
            "due: not yet agreed. decided: agreed for this year. in-force: agreed in an earlier year.",
            NoFormula.FIXED,
            width=10,
        ),
    ] = None
    last_year: Annotated[
        int | None, RbcColumn("The last year for which the decision stands.", NoFormula.FIXED, width=8)
    ] = None
    basis: Annotated[
        str | None, RbcColumn("accepted, rolled-over or overridden.", NoFormula.FIXED, width=12)
    ] = None
    rule_rbc: Annotated[
        float | None,
        RbcColumn(
            "The RBC that the rule gives, whatever was agreed.",
            Follows("rbc"),
            style="weight",
            is_summed=True,
        ),
    ] = None
    rule_tac: Annotated[
        float | None,
        RbcColumn(
            "The TAC that the rule gives, whatever was agreed.",
            Follows("tac", is_blank_for_members=True),
            style="weight",
        ),
    ] = None
    review: Annotated[
        str,
        RbcColumn(
            "The tests that call for a TAC in force to be looked at again.",
            NoFormula.UNTIL_RERUN,
            style="wrapped",
        ),
    ] = ""
    tac_caught: Annotated[
        float | None,
        RbcColumn(
            "The data year's landings, less State catch, as a share of its TAC.",
            Follows("tac_caught", is_blank_for_members=True),
            style="share",
        ),
    ] = None
    chance_under_limit: Annotated[
        float | None,
        RbcColumn(
            "The chance that the stock is under its limit after its last year of data.",
            Follows("chance_under_limit"),
            style="share",
            width=18,
        ),
    ] = None
    risk: Annotated[
        float | None,
        RbcColumn("The share of simulated years under the limit.", Follows("risk"), style="share"),
    ] = None


COLUMNS = columns_of(RbcRow)
"""Each column's declaration, by name, in the table's order."""


def rows(batch: Batch) -> list[RbcRow]:
    """The table's rows: the stocks, then the quota groups, then the files that failed."""
    return [*map(stock_row, batch.stocks), *map(group_row, batch.groups), *map(_failed_row, batch.failed)]


def record(batch: Batch) -> dict[str, Any]:
    """The JSON of batch and export: the batch's own record, with the table added."""
    return batch.to_dict() | {"table": [row._asdict() for row in rows(batch)]}


def as_csv(batch: Batch) -> bytes:
    """The table as a CSV file."""
    return csv_bytes(RbcRow._fields, rows(batch))


def stock_row(assessment: Assessment) -> RbcRow:
    """The row of one stock."""
    settings = assessment.settings
    return RbcRow(
        kind="stock",
        name=assessment.name,
        quota_group=settings.about.quota_group,
        rule=settings.rule.name,
        data_year=assessment.data_year,
        units=settings.units,
        rule_rbc=assessment.rbc,
        previous_rbc=assessment.previous_rbc,
        rbc_limited=assessment.rbc_limited,
        rbc_error=plain(next(iter(assessment.rbc_qualifiers.values()), None)),
        multiplier=plain(assessment.workings.factor()),
        **_deduction_cells(assessment),
        **outlook_cells(assessment),
        **_tac_cells(assessment.tac) | _standing_cells(assessment.stands, assessment.previous_rbc),
        **_warning_cells(assessment.warnings),
    )


def group_row(group: Group) -> RbcRow:
    """The row of a quota group, with its stocks' warnings. It has figures only if the group has a TAC."""
    members_warnings = [
        CodedWarning(warning.code, f"{member.name}: {warning.message}")
        for member in group.members
        for warning in member.warnings
    ]
    cells = _warning_cells([*group.warnings, *members_warnings])
    if group.reason:
        outcome = "The rule gives no TAC." if group.stands and group.stands.tac is not None else "No TAC."
        cells["notes"] = f"{outcome} {group.reason} {cells['notes']}".strip()
    if group.tac:
        cells |= _summed_cells([stock_row(member) for member in group.members]) | _tac_cells(group.tac)
        cells["data_year"] = group.members[0].data_year
    if group.stands:
        cells |= _standing_cells(group.stands, group.previous_rbc)
    return RbcRow(kind="group", name=group.name, quota_group=group.name, units=group.units, **cells)


def _failed_row(failure: Failure) -> RbcRow:
    on_one_line = " ".join(failure.message.split())
    return RbcRow(kind="failed", name=failure.label, quota_group=failure.quota_group, notes=on_one_line)


def _summed_cells(members: Sequence[RbcRow]) -> dict[str, float | None]:
    """The columns that a quota group adds up. A sum is blank if any stock's figure is."""
    sums = {}
    for name, column in COLUMNS.items():
        if column.is_summed:
            figures = [getattr(member, name) for member in members]
            sums[name] = None if None in figures else sum(figures)
    return sums


def _deduction_cells(assessment: Assessment) -> dict[str, Any]:
    if assessment.basis is None:
        return {}
    deductions = deduct(assessment.basis)
    return {
        "discards": float(deductions.discards),
        "state": float(deductions.state),
        "research": float(deductions.research),
        "discount": assessment.discount,
    }


def outlook_cells(assessment: Assessment) -> dict[str, Any]:
    """The columns that come from a simulation, if the stock has had one."""
    outlook = assessment.outlook
    return {"chance_under_limit": outlook.chance_under_limit, "risk": outlook.risk.value} if outlook else {}


def _tac_cells(tac: Tac | None) -> dict[str, Any]:
    """The columns about the TAC. A stock in a quota group has only its part: the rest are the group's."""
    if tac is None:
        return {}
    if tac.recommended is None:
        return {"calculated_tac": tac.calculated}
    return {
        "calculated_tac": tac.calculated,
        "previous_tac": tac.previous,
        "rule_tac": tac.recommended,
        "constraint": tac.limit,
    }


def _standing_cells(stands: WhatStands, previous_rbc: float | None) -> dict[str, Any]:
    """The columns about what stands, which is the rule's advice until a meeting has decided."""
    cells = {
        "rbc": stands.rbc,
        "change": wording.relative_change(stands.rbc, previous_rbc),
        "tac": stands.tac,
        "advice_year": stands.year,
        "standing": stands.standing.value,
        "last_year": stands.last_year,
        "basis": stands.basis.value if stands.basis else None,
        "review": CODE_SEPARATOR.join(stands.review),
        "tac_caught": stands.tac_caught,
    }
    return cells | {"constraint": BY_DECISION} if stands.follows_decision else cells


def _warning_cells(warnings: Sequence[CodedWarning]) -> dict[str, Any]:
    distinct_codes = dict.fromkeys(warning.code for warning in warnings)
    return {
        "warnings": CODE_SEPARATOR.join(distinct_codes),
        "notes": " ".join(warning.message for warning in warnings),
    }
