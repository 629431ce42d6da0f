"""The steps from RBC to TAC, for a stock or a quota group, and their method."""

from tier4cli import text
from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table
from tier4cli.rules.shared.description import Equation

_READINGS = {
    "rbc": "Start from the RBC before its limit",
    "rbc-limited": "Start from the limited RBC",
    "tonnes": "Project discards as a weight",
    "rate": "Project discards as a rate",
    "after-deductions": "Discount after the deductions",
    "before-deductions": "Discount before the deductions",
}


def steps_table(name: str, tac: Tac, units: str) -> Table:
    rows = [
        (
            step.label,
            "" if step.change is None else text.number(step.change, signed=True),
            text.number(step.tonnes),
        )
        for step in tac.steps
    ]
    if tac.recommended is None:
        rows.append(("Part of the group's TAC", "", text.number(tac.calculated)))
    else:
        rows.append(("Calculated TAC", "", text.number(tac.calculated)))
        if tac.limit != "none":
            label = f"Constraint: {wording.CONSTRAINTS[str(tac.limit)]}"
            label += "" if tac.previous is None else f" (previous TAC {text.number(tac.previous)})"
            rows.append(
                (
                    label,
                    text.number(tac.recommended - tac.calculated, signed=True),
                    text.number(tac.recommended),
                )
            )
        rows.append(("Indicative TAC", "", text.number(tac.recommended)))
    headings = ("Step", f"Change ({units})", f"Total ({units})")
    return Table(
        f"{name}: from RBC to TAC.", headings, rows, "lr", wording.INDICATIVE, strong=[len(rows) - 1]
    )


def alternatives(name: str, tac: Tac, units: str) -> list[Block]:
    if not tac.alternatives:
        return []
    rows = [("As above", "", tac.calculated, tac.recommended)] + [
        (
            _READINGS[alternative.value],
            f"{alternative.setting} = {alternative.value}",
            alternative.calculated,
            alternative.recommended,
        )
        for alternative in tac.alternatives
    ]
    is_part = tac.recommended is None
    figures = [f"Part ({units})"] if is_part else [f"Calculated ({units})", f"Indicative ({units})"]
    return [
        Table(
            f"{name}: the sources leave some steps open. This is the result under each other reading.",
            ["Reading", "Setting", *figures],
            [
                [reading, setting, *map(text.number, values[: len(figures)])]
                for reading, setting, *values in rows
            ],
            "llr",
        )
    ]


def group_sentences(group: Group) -> str:
    if group.tac is None:
        return f"No TAC can be given. {group.reason}"
    return wording.tac_sentences(group.tac, group.members[0].settings)


def group_blocks(group: Group) -> list[Block]:
    members = text.listed(member.name for member in group.members)
    shared = f"This TAC is for {members}. " if group.tac else ""
    blocks: list[Block] = [Paragraph(shared + group_sentences(group))]
    blocks += [Paragraph(Strong("Warning. "), warning.message, style="callout") for warning in group.warnings]
    if group.tac:
        blocks += [
            steps_table(group.name, group.tac, group.units),
            *alternatives(group.name, group.tac, group.units),
        ]
    return blocks


def tac_method() -> list[Block]:
    """In words where it can be, since the rules in the same appendix have taken most letters."""
    return [
        Paragraph(
            "An RBC covers all removals, but a TAC limits only what quota holders land. Next year's discards D "
            "are therefore projected from the last four years, with the newest weighted most:"
        ),
        Equation(r"D_{y+1} = \frac{D_y + 0.5 D_{y-1} + 0.25 D_{y-2} + 0.125 D_{y-3}}{1.875}"),
        Paragraph(
            "State catch is projected in the same way. Both are deducted, with any research allowance, and the "
            "discount is applied:"
        ),
        Equation(
            r"\text{TAC} = \left( \text{RBC} - \text{discards} - \text{State catch} - \text{allowance} \right) "
            r"\times \left( 1 - \text{discount} \right)"
        ),
        Paragraph(
            "A rule that scales the previous TAC has nothing deducted for discards or State catch. In a quota "
            "group it scales only the stock's share of that TAC, by the landings of the last four years. The stocks of "
            "a quota group are added up, and the sum is floored at zero. Against the previous TAC, a change of "
            "less than small_change is not made, and one of more than large_change is held to that size. When a "
            "stock is at or below its limit, neither constraint may lift the TAC. If rbc_change is on, the "
            "limited RBC is the RBC held within that share of the previous one; tac_from says which the steps "
            "start from."
        ),
    ]
