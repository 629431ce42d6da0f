"""The steps from RBC to TAC, for a stock or a quota group, and their method."""

from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table, bullets
from tier4cli.report.papers import sensitivities
from tier4cli.report.papers.points import cautions
from tier4cli.report.settings_in_words import READINGS
from tier4cli.rules.shared.description import Equation


def steps_table(name: str, tac: Tac, units: str, note: str = "") -> Table:
    """The table of the steps from an RBC to a TAC, with the change at each and the running total."""
    rows = []
    for step in tac.steps:
        change = "" if step.change is None else text.weight(step.change, signed=True)
        rows.append((step.label, change, text.weight(step.tonnes)))
    if tac.recommended is None:
        rows.append(("Part of the group's TAC", "", text.weight(tac.calculated)))
    else:
        rows.append(("Calculated TAC", "", text.weight(tac.calculated)))
        if tac.limit != "none":
            label = f"Constraint: {wording.CONSTRAINTS[str(tac.limit)]}"
            if tac.previous is not None:
                label += f" (previous TAC {text.weight(tac.previous)})"
            change = text.weight(tac.recommended - tac.calculated, signed=True)
            rows.append((label, change, text.weight(tac.recommended)))
        rows.append(("Indicative TAC", "", text.weight(tac.recommended)))
    headings = ("Step", f"Change ({units})", f"Total ({units})")
    return Table(f"{name}: from RBC to TAC.", headings, rows, "lr", note, strong=[len(rows) - 1])


def alternatives(name: str, tac: Tac, units: str) -> list[Block]:
    """The table of the TAC under other readings of the steps, if it has any."""
    if not tac.alternatives:
        return []
    rows = [["As above", text.weight(tac.calculated), text.weight(tac.recommended)]]
    for alternative in tac.alternatives:
        reading = text.capitalised(READINGS[alternative.value])
        rows.append([reading, text.weight(alternative.calculated), text.weight(alternative.recommended)])
    headings = ["Reading", f"Calculated ({units})", f"Indicative ({units})"]
    if tac.recommended is None:  # a member of a group has only its part of the calculated TAC
        headings = ["Reading", f"Part ({units})"]
        rows = [[reading, part] for reading, part, _ in rows]
    caption = f"{name}: the TAC under other readings of the steps that the sources leave open."
    return [Table(caption, headings, rows, "lr")]


def above_rbc(name: str, tac: Tac | None, rbc: float | None, units: str) -> list[Block]:
    """A callout that says why the indicative TAC is above the RBC, if it is."""
    if not (tac and wording.exceeds_rbc(tac, rbc)):
        return []
    cause = "the allowance for bycatch" if tac.limit == "below-limit" else "the constraint on change"
    figures = f"{text.amount(tac.recommended, units)} be landed, against an RBC of {text.amount(rbc, units)}"
    return [
        Paragraph(
            Strong("The TAC is above the RBC. "), f"For {name}, {cause} lets {figures}.", style="callout"
        )
    ]


def group_sentences(group: Group) -> str:
    """The sentences that give a quota group's RBC and TAC. The group must have a TAC."""
    moved = ""
    if group.previous_rbc is not None:
        previous = text.amount(group.previous_rbc, group.units)
        moved = (
            f", {wording.movement(given(group.rbc), group.previous_rbc, group.units)} the previous {previous}"
        )
    members = text.listed(sorted((member.name for member in group.members), key=text.natural_key))
    return text.sentences(
        f"The RBC for {members} together is {text.amount(group.rbc, group.units)}{moved}.",
        wording.tac_sentence(given(group.tac), group.members[0].settings, group.name),
    )


def group_blocks(group: Group) -> list[Block]:
    """A quota group's section of the paper."""
    if group.tac is None:
        return [
            Paragraph(
                "No TAC can be given, since its stocks could not all be added up. The appendix says why."
            )
        ]
    return [
        Paragraph(group_sentences(group)),
        *above_rbc(group.name, group.tac, group.rbc, group.units),
        *bullets(point.words for point in cautions(group.warnings)),
        steps_table(group.name, group.tac, group.units),
        *alternatives(group.name, group.tac, group.units),
        *sensitivities.group_tables(group),
    ]


def tac_method() -> list[Block]:
    """The appendix's account of the steps from RBC to TAC.

    Its equations use words where they can, since the rules in the same appendix have taken most letters.
    """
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
