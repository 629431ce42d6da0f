"""From an RBC to a TAC, as Excel formulas. They mirror advice/tac/steps.py, and a test holds them to it."""

from collections.abc import Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.tac.steps import Basis, bycatch_tac, deduct, set_tac
from tier4cli.declarations import given
from tier4cli.report import wording
from tier4cli.report.workbooks.calculation import Calculation
from tier4cli.report.workbooks.rbc_formulas import projects_from_catches
from tier4cli.settings import declarations

_OFF = "Blank for none."


def _held(value: str, previous: str, share: str) -> str:
    """`hold_within`."""
    high, low = f"{previous}*(1+{share})", f"{previous}*(1-{share})"
    within = f"IF({value}>{high}*{{over}},{high},IF({value}<{low}*{{under}},{low},{value}))"
    return f"IF(AND(N({previous})>0,ISNUMBER({share})),{within},{value})"


def write_change(sheet: Calculation, rbc: float, previous: float | None) -> None:
    formula = '=IF(N({previous_rbc})>0,{rbc}/{previous_rbc}-1,"")'
    sheet.worked("change", "Change in the RBC", formula, wording.relative_change(rbc, previous), "change")


def write_deductions(sheet: Calculation, assessment: Assessment, basis: Basis) -> None:
    """Follows the lines `rbc` and `below_limit`. Leaves `calculated_tac`, or a member's `part`."""
    settings, taken = basis.settings, deduct(basis)

    def choice(name: str, label: str) -> None:
        sheet.given(name, label, getattr(settings, name))
        sheet.choices(declarations()[name].words)

    sheet.heading("From RBC to TAC")
    if "previous_rbc" not in sheet:
        sheet.given("previous_rbc", "Previous RBC", settings.previous_rbc, "weight")
    write_change(sheet, float(basis.rbc), settings.previous_rbc)
    sheet.given("rbc_change", "Limit on change in the RBC", settings.rbc_change, "share", _OFF)
    held = _held("{rbc}", "{previous_rbc}", "{rbc_change}")
    limited = f'=IF(ISNUMBER({{previous_rbc}}),IF({{below_limit}}="yes",{{rbc}},{held}),"")'
    sheet.worked("rbc_limited", "Limited RBC", limited, assessment.rbc_limited, "weight")
    choice("tac_from", "Start from")
    start = '=IF(AND({tac_from}="rbc-limited",ISNUMBER({rbc_limited})),{rbc_limited},{rbc})'
    sheet.worked("start", "Starting figure", start, taken.start, "weight")
    if projects_from_catches(assessment):
        choice("discard_projection", "Project discards as")
        rate = "IFERROR(SUMPRODUCT({all_weight},{all_rate})/SUMPRODUCT({all_weight}*ISNUMBER({all_rate})),0)"
        weighted = "SUMPRODUCT({{all_weight}},{{all_{}}})/SUM({{all_weight}})".format
        discards = f'=IF({{discard_projection}}="rate",{{start}}*{rate},{weighted("discards")})'
        sheet.worked("discards", "Less projected discards", discards, taken.discards, "weight")
        sheet.worked("state", "Less projected State catch", f"={weighted('state')}", taken.state, "weight")
    else:
        sheet.given("discards", "Less projected discards", taken.discards, "weight")
        sheet.given("state", "Less projected State catch", taken.state, "weight")
    sheet.given("research", "Less research allowance", taken.research, "weight")
    sheet.worked("net", "After deductions", "={start}-{discards}-{state}-{research}", taken.net, "weight")
    sheet.given("discount_rate", "Discount", settings.discount, "share")
    choice("discount_order", "When it is applied")
    discounted = '=IF({discount_order}="before-deductions",{start},{net})'
    sheet.worked("discounted", "What it is applied to", discounted, taken.discounted, "weight")
    discount = "{discount_rate}*{discounted}"
    if assessment.quota_group:
        sheet.worked("own_discount", "Its discount alone", f"=MAX({discount},0)", taken.discount, "weight")
        sheet.link("borne", "1")  # unless a group's sheet shares out the discount
        note = "Less than that, if the group has a shortfall."
        sheet.worked(
            "discount", "Less discount", "={own_discount}*{borne}", assessment.discount, "weight", note
        )
        part = given(assessment.tac).calculated
        sheet.worked("part", "Part of the group's TAC", "={net}-{discount}", part, "weight strong")
    else:
        write_discount(sheet, discount, [basis])


def write_discount(sheet: Calculation, formula: str, members: Sequence[Basis]) -> None:
    """Follows the line `net`."""
    tac = set_tac(members)
    sheet.worked("discount", "Less discount", f"=MAX({formula},0)", tac.discount, "weight")
    sheet.worked("calculated_tac", "Calculated TAC", "=MAX({net}-{discount},0)", tac.calculated, "weight")


def write_constraints(sheet: Calculation, members: Sequence[Basis]) -> None:
    """Follows the lines `calculated_tac` and `below_limit`."""
    settings, tac = members[0].settings, set_tac(members)
    applies = not any(member.limits_lifted for member in members)

    sheet.heading("Constraints on change")
    if "previous_tac" not in sheet:
        sheet.given("previous_tac", "Previous TAC", tac.previous, "weight")
    sheet.given("applies", "Do the constraints apply?", applies)
    sheet.given(
        "small_change", "Small change", settings.small_change, "share", f"A smaller one is not made. {_OFF}"
    )
    sheet.given("small_weight", "Small only if also less than", settings.small_change_tonnes, "weight", _OFF)
    sheet.given(
        "large_change", "Large change", settings.large_change, "share", f"A larger one is held to it. {_OFF}"
    )
    sheet.given(
        "bycatch",
        "Bycatch TAC",
        bycatch_tac(members) or None,
        "weight",
        "The least TAC at or below the limit.",
    )
    change = "ABS({calculated_tac}-N({previous_tac}))"
    small = (
        f'=IF(AND({{applies}}="yes",{change}<N({{previous_tac}})*N({{small_change}})*{{under}},'
        f'OR(NOT(ISNUMBER({{small_weight}})),{change}<N({{small_weight}})*{{under}})),"yes","no")'
    )
    sheet.worked("is_small", "Is the change small?", small, tac.is_small)
    within = _held("{calculated_tac}", "{previous_tac}", "{large_change}")
    after = f'=IF({{is_small}}="yes",{{previous_tac}},IF({{applies}}="yes",{within},{{calculated_tac}}))'
    sheet.worked("held", "After the constraints", after, tac.held, "weight")
    final = '=IF({below_limit}="yes",MAX(MIN({held},{calculated_tac}),N({bycatch})),{held})'
    sheet.worked(
        "tac",
        "Indicative TAC",
        final,
        tac.recommended,
        "weight strong",
        "Only bycatch can lift it from the limit.",
    )
    name = (
        '=IF(AND({below_limit}="yes",NOT(AND({held}<{calculated_tac},{tac}={held}))),"below-limit",'
        'IF({is_small}="yes","small-change",IF({held}<{calculated_tac},"large-increase",'
        'IF({held}>{calculated_tac},"large-decrease","none"))))'
    )
    sheet.worked("constraint", "Constraint that acted", name, tac.limit)
