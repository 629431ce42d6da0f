"""From an RBC to a TAC, as Excel formulas. They mirror advice/tac/steps.py, and a test holds them to it."""

from collections.abc import Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.standing import WhatStands
from tier4cli.advice.tac.steps import Basis, bycatch_tac, deduct, set_tac
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.catch_formulas import projected, projects_from_catches
from tier4cli.rules.shared.spreadsheet import SheetLine, SheetRefusal, SheetSetting

CHANGE_IN_RBC = 'IF(N({previous_rbc})>0,{rbc}/{previous_rbc}-1,"")'


def _held_within(value: str, previous: str, share: str) -> str:
    """A formula that keeps a value within a share of the previous one, as `steps.hold_within` does."""
    high, low = f"{previous}*(1+{share})", f"{previous}*(1-{share})"
    within = f"IF({value}>{high}*{{over}},{high},IF({value}<{low}*{{under}},{low},{value}))"
    return f"IF(AND(N({previous})>0,ISNUMBER({share})),{within},{value})"


def write_change(sheet: Calculation, rbc: float, previous: float | None) -> None:
    """Write the line `change`: the relative change from the line `previous_rbc` to the line `rbc`."""
    change = wording.relative_change(rbc, previous)
    sheet.worked("change", "Change in the RBC", CHANGE_IN_RBC, change, "change")


def write_deductions(sheet: Calculation, assessment: Assessment, basis: Basis) -> None:
    """Write the steps from a stock's RBC to its `calculated_tac`, or to its `part` of a quota group's.

    The sheet must already have the lines `rbc` and `below_limit`.
    """
    settings, deductions = basis.settings, deduct(basis)
    sheet.heading("From RBC to TAC")
    _write_start(sheet, assessment, basis)
    _write_projections(sheet, assessment, basis)
    sheet.add(SheetSetting("research_allowance", "Less research allowance", deductions.research, "weight"))
    net = "{start}-{discards}-{state}-{research_allowance}"
    sheet.worked("net", "After deductions", net, deductions.net, "weight")
    sheet.add(
        SheetSetting("discount", "Discount", settings.discount, "share"),
        SheetSetting("discount_order", "When it is applied", settings.discount_order),
    )
    discounted = 'IF({discount_order}="before-deductions",{start},{net})'
    sheet.worked("discounted", "What it is applied to", discounted, deductions.discounted, "weight")
    discount = "{discount}*{discounted}"
    if assessment.quota_group:
        sheet.worked(
            "discount_alone", "Its discount alone", f"MAX({discount},0)", deductions.discount, "weight"
        )
        _write_part(sheet, assessment)
    else:
        write_discount(sheet, discount, [basis])


def _write_start(sheet: Calculation, assessment: Assessment, basis: Basis) -> None:
    """Write the lines up to `start`, the figure that deductions come off: the RBC, or the limited RBC."""
    settings = basis.settings
    if "previous_rbc" not in sheet:
        # The record would fill a blank again.
        needed = assessment.timeline.has_decisions and settings.previous_rbc is not None
        sheet.add(
            SheetSetting("previous_rbc", "Previous RBC", settings.previous_rbc, "weight", needed=needed)
        )
    write_change(sheet, float(basis.rbc), settings.previous_rbc)
    sheet.add(SheetSetting("rbc_change", "Limit on change in the RBC", settings.rbc_change, "share"))
    held = _held_within("{rbc}", "{previous_rbc}", "{rbc_change}")
    limited = f'IF(ISNUMBER({{previous_rbc}}),IF({{below_limit}}="yes",{{rbc}},{held}),"")'
    sheet.worked("rbc_limited", "Limited RBC", limited, assessment.rbc_limited, "weight")
    sheet.add(SheetSetting("tac_from", "Start from", settings.tac_from))
    start = 'IF(AND({tac_from}="rbc-limited",ISNUMBER({rbc_limited})),{rbc_limited},{rbc})'
    sheet.worked("start", "Starting figure", start, deduct(basis).start, "weight")


def _write_part(sheet: Calculation, assessment: Assessment) -> None:
    """Write the discount that a stock in a quota group bears, and its `part` of the group's TAC."""
    sheet.link("borne", "1")  # all of its discount, unless a group's sheet shares the discount out
    note = "Less than that, if the group has a shortfall."
    sheet.worked(
        "taken_off", "Less discount", "{discount_alone}*{borne}", assessment.discount, "weight", note
    )
    part = given(assessment.tac).calculated
    sheet.worked("part", "Part of the group's TAC", "{net}-{taken_off}", part, "weight strong")


def _write_projections(sheet: Calculation, assessment: Assessment, basis: Basis) -> None:
    """Write the lines `discards` and `state`: next year's projected discards and State catch."""
    deductions, projection = deduct(basis), basis.projection
    labels = {"discards": "Less projected discards", "state": "Less projected State catch"}
    if projection is None:
        for name, label in labels.items():
            sheet.fixed(name, label, 0.0, "weight", "This rule gives a TAC, with nothing to project.")
        return
    sheet.add(SheetSetting("discard_projection", "Project discards as", basis.settings.discard_projection))
    if projects_from_catches(assessment):
        by_weight, state = projected("discards_used"), projected("state")
        rate = 'IFERROR(SUMPRODUCT({all_weight},{all_rate})/SUMIF({all_rate},">=0",{all_weight}),"")'
        sheet.worked("discard_rate", "Weighted discard rate", rate, projection.discard_rate, "share")
    else:
        by_weight, state = "N({discard_weight})", ""  # with no formula, State catch is a fixed line
        sheet.fixed("discard_weight", "Weighted discards", projection.discards, "weight")
        sheet.fixed("discard_rate", "Weighted discard rate", projection.discard_rate, "share")
    is_by_rate = 'AND({discard_projection}="rate",ISNUMBER({discard_rate}))'
    discards = f"IF({is_by_rate},{{start}}*{{discard_rate}},{by_weight})"
    sheet.add(
        SheetLine("discards", labels["discards"], deductions.discards, "weight", discards),
        SheetLine("state", labels["state"], deductions.state, "weight", state),
    )


def write_discount(sheet: Calculation, formula: str, members: Sequence[Basis]) -> None:
    """Write the discount that `formula` gives, and the `calculated_tac` that it leaves of the line `net`."""
    tac = set_tac(members)
    sheet.worked("taken_off", "Less discount", f"MAX({formula},0)", tac.discount, "weight")
    sheet.worked("calculated_tac", "Calculated TAC", "MAX({net}-{taken_off},0)", tac.calculated, "weight")


def write_constraints(sheet: Calculation, stocks: Sequence[Assessment], stands: WhatStands) -> None:
    """Write the constraints on change, from the lines `calculated_tac` and `below_limit` to `tac` and `constraint`.

    `stocks` is one, or all those of a quota group. The previous TAC may not be left blank if a rule scales a share
    of it, or if the record gives it.
    """
    members = [given(stock.basis) for stock in stocks]
    sheet.heading("Constraints on change")
    if "previous_tac" not in sheet:
        previous = set_tac(members).previous
        is_on_record = stocks[0].timeline.tac_in(stands.year - 1) is not None
        needed = is_on_record or any(stock.tac_share is not None for stock in stocks)
        sheet.add(SheetSetting("previous_tac", "Previous TAC", previous, "weight", needed=needed))
    sheet.fixed("applies", "Do the constraints apply?", not any(member.limits_lifted for member in members))
    _write_limits(sheet, members)
    _write_tac(sheet, members, "TAC by the rule" if stands.follows_decision else "Indicative TAC")


def _write_limits(sheet: Calculation, members: Sequence[Basis]) -> None:
    """Write the settings that limit a change in the TAC."""
    settings = members[0].settings
    sheet.add(
        SheetSetting(
            "small_change", "Small change", settings.small_change, "share", "A smaller one is not made."
        ),
        SheetSetting(
            "small_change_tonnes", "Small only if also less than", settings.small_change_tonnes, "weight"
        ),
        SheetSetting(
            "large_change", "Large change", settings.large_change, "share", "A larger one is held to it."
        ),
        SheetSetting(
            "bycatch_tac",
            "Bycatch TAC",
            bycatch_tac(members) or None,
            "weight",
            "The least TAC at or below the limit.",
        ),
    )
    sheet.refuse_input(
        SheetRefusal(
            "AND(ISNUMBER({large_change}),N({small_change})>N({large_change}))",
            "The small change is above the large change.",
        ),
    )


def _write_tac(sheet: Calculation, members: Sequence[Basis], label: str) -> None:
    """Write the lines that apply the limits, and name the one that acted, as `steps.set_tac` does."""
    tac = set_tac(members)
    change = "ABS({calculated_tac}-N({previous_tac}))"
    small = (
        f'IF(AND({{applies}}="yes",{change}<N({{previous_tac}})*N({{small_change}})*{{under}},'
        f'OR(NOT(ISNUMBER({{small_change_tonnes}})),{change}<N({{small_change_tonnes}})*{{under}})),"yes","no")'
    )
    sheet.worked("is_small", "Is the change small?", small, tac.is_small)
    within = _held_within("{calculated_tac}", "{previous_tac}", "{large_change}")
    after = f'IF({{is_small}}="yes",{{previous_tac}},IF({{applies}}="yes",{within},{{calculated_tac}}))'
    sheet.worked("held", "After the constraints", after, tac.held, "weight")
    final = 'IF({below_limit}="yes",MAX(MIN({held},{calculated_tac}),N({bycatch_tac})),{held})'
    sheet.worked(
        "tac",
        label,
        final,
        tac.recommended,
        "weight strong",
        "Only bycatch can lift it from the limit.",
    )
    constraint = (
        'IF(AND({below_limit}="yes",NOT(AND({held}<{calculated_tac},{tac}={held}))),"below-limit",'
        'IF({is_small}="yes","small-change",IF({held}<{calculated_tac},"large-increase",'
        'IF({held}>{calculated_tac},"large-decrease","none"))))'
    )
    sheet.worked("constraint", "Constraint that acted", constraint, tac.limit)
