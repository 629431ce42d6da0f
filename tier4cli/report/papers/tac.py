"""The steps from RBC to TAC, for a stock or a quota group, and their method."""

from collections.abc import Sequence

from tier4cli.advice.decisions.standing import is_as_calculated
from tier4cli.base import text
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.settings_in_words import READINGS
from tier4cli.report.words import BUNDLED, Words
from tier4cli.rules.shared.description import Equation


def steps_table(entry: Entry, words: Words = BUNDLED, note: str = "") -> list[Block]:
    """The table of the steps from an RBC to a TAC, if there are any. An agreed TAC is its last row."""
    tac, units = entry.steps, entry.units
    if tac is None:
        return []
    rows = []
    for step in tac.steps:
        change = "" if step.change is None else text.weight(step.change, signed=True)
        rows.append((step.label, change, text.weight(step.tonnes)))
    if tac.recommended is None:
        part = "Part" if entry.is_due else "The rule's part"
        rows.append((f"{part} of the group's TAC", "", text.weight(tac.calculated)))
    else:
        rows.append(("Calculated TAC", "", text.weight(tac.calculated)))
        if tac.limit != "none":
            label = f"Constraint: {wording.CONSTRAINTS[str(tac.limit)]}"
            if tac.previous is not None:
                label += f" (previous TAC {text.weight(tac.previous)})"
            is_nil = is_as_calculated(tac.recommended, tac.calculated)  # the record rounds the previous TAC
            change = text.weight(0 if is_nil else tac.recommended - tac.calculated, signed=True)
            rows.append((label, change, text.weight(tac.recommended)))
        if entry.stands.is_tac_agreed:
            rows.append(("The rule's TAC", "", text.weight(tac.recommended)))
        rows.append((tac_label(entry), "", text.weight(entry.tac)))
    start = "" if entry.has_rules_rbc else "agreed" if entry.stands.steps else "rule"
    caption = words.line("chapter.steps_caption", name=entry.bare_name, kind=start)
    headings = ("Step", f"Change ({units})", f"Total ({units})")
    return [Table(caption, headings, rows, "lr", note, strong=[len(rows) - 1])]


def note_on_tacs(entries: Sequence[Entry], words: Words = BUNDLED) -> str:
    """The reminder that it is the management authority that sets these entries' TACs."""
    return words.line("summary.note_on_tacs", is_due=not any(entry.stands.is_tac_agreed for entry in entries))


def tac_label(entry: Entry) -> str:
    """What the TAC that stands is called."""
    if entry.is_in_force:
        return "TAC in force"
    return "Agreed TAC" if entry.stands.is_tac_agreed else "Indicative TAC"


def alternatives(entry: Entry, words: Words) -> list[Block]:
    """The table of the TAC under other readings of the steps, if it has any."""
    tac, units = entry.steps, entry.units
    if not (tac and tac.alternatives):
        return []
    rows = [["As above", text.weight(tac.calculated), text.weight(tac.recommended)]]
    for alternative in tac.alternatives:
        reading = text.capitalised(READINGS[alternative.value])
        rows.append([reading, text.weight(alternative.calculated), text.weight(alternative.recommended)])
    headings = ["Reading", f"Calculated ({units})", f"Indicative ({units})"]
    if tac.recommended is None:  # a member of a group has only its part of the calculated TAC
        headings = ["Reading", f"Part ({units})"]
        rows = [[reading, part] for reading, part, _ in rows]
    caption = words.line("chapter.readings_caption", name=entry.bare_name)
    return [Table(caption, headings, rows, "lr")]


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
