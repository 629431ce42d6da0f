"""The steps from RBC to TAC, for a stock or a quota group, and their method."""

from tier4cli.advice.groups import Group
from tier4cli.advice.tac.account import Tac
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table, bullets
from tier4cli.report.papers import decisions, sensitivities
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.history import history_table
from tier4cli.report.papers.points import cautions
from tier4cli.report.settings_in_words import READINGS
from tier4cli.rules.shared.description import Equation


def steps_table(entry: Entry, note: str = "") -> list[Block]:
    """The table of the steps from an RBC to a TAC, if there are any. An agreed TAC is its last row."""
    tac, units = entry.steps, entry.units
    if tac is None:
        return []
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
        if entry.stands.is_tac_agreed:
            rows.append(("The rule's TAC", "", text.weight(tac.recommended)))
        rows.append((tac_label(entry), "", text.weight(entry.tac)))
    start = "RBC" if entry.has_rules_rbc else "the agreed RBC" if entry.stands.steps else "the rule's RBC"
    headings = ("Step", f"Change ({units})", f"Total ({units})")
    return [
        Table(f"{entry.bare_name}: from {start} to TAC.", headings, rows, "lr", note, strong=[len(rows) - 1])
    ]


def tac_label(entry: Entry) -> str:
    """What the TAC that stands is called."""
    if entry.is_in_force:
        return "TAC in force"
    return "Agreed TAC" if entry.stands.is_tac_agreed else "Indicative TAC"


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


def above_rbc(entry: Entry) -> list[Block]:
    """A callout that says why the TAC that stands is above the RBC, if it is."""
    if not entry.is_tac_above_rbc:
        return []
    cause = "the decision"
    if steps := entry.standing_steps:
        cause = "the allowance for bycatch" if steps.limit == "below-limit" else "the constraint on change"
    figures = f"{entry.weight(entry.tac)} be landed, against an RBC of {entry.weight(entry.rbc)}"
    words = f"For {entry.bare_name}, {cause} lets {figures}."
    return [Paragraph(Strong("The TAC is above the RBC. "), words, style="callout")]


def group_sentences(group: Group, reason: str | None) -> str:
    """The sentences that give what stands for a quota group, and then what the rule gives if that is in question.

    `reason` is what to say of why the rule gives no TAC, if it gives none.
    """
    entry = Entry(None, group)
    if group.tac is None:
        lack = "No TAC can be given" if entry.tac is None else "The rule gives no TAC to set beside it"
        return text.sentences(decisions.what_stands(entry), f"{lack}.", reason)
    if entry.is_in_force and not entry.is_under_review:
        return text.sentences(decisions.what_stands(entry), decisions.review_sentences(entry))
    rbc, steps = (entry.rbc, entry.steps) if entry.is_due else (entry.rule_rbc, group.tac)
    moved = ""
    if group.previous_rbc is not None:
        previous = entry.weight(group.previous_rbc)
        moved = f", {wording.movement(given(rbc), group.previous_rbc, group.units)} the previous {previous}"
    members = text.listed(sorted((member.name for member in group.members), key=text.natural_key))
    whose = "The" if entry.is_due else "The rule's"
    return text.sentences(
        decisions.what_stands(entry),
        f"{whose} RBC for {members} together is {entry.weight(rbc)}{moved}.",
        "That counts the RBCs that have been agreed." if entry.is_due and entry.stands.is_rbc_agreed else "",
        wording.tac_sentence(given(steps), group.members[0].settings, group.name, is_due=entry.is_due),
    )


def group_blocks(group: Group) -> list[Block]:
    """A quota group's section of the paper. One whose TAC stands unquestioned has no steps."""
    entry = Entry(None, group)
    blocks = [
        Paragraph(group_sentences(group, "Its stocks could not all be added up, and the appendix says why.")),
        *decisions.review_callout(entry),
        *above_rbc(entry),
        *bullets(point.words for point in cautions(group.warnings if group.tac else ())),
        *history_table(entry),
    ]
    if entry.steps and (entry.is_open or entry.is_decided):
        blocks += [*steps_table(entry), *alternatives(group.name, entry.steps, group.units)]
    return [*blocks, *sensitivities.group_tables(group)]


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
