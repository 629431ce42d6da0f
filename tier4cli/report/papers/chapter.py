"""One stock's chapter. Its first page has the answer; the reasons and the record follow."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table, Tile, Tiles, sentences, two_up
from tier4cli.report.papers import provenance, tac
from tier4cli.report.papers.revisions import revision_blocks
from tier4cli.report.rules import section_for


def summary(found: Assessment) -> str:
    """A paragraph that can be read aloud."""
    return sentences(
        wording.rbc_sentences(found),
        section_for(found).explanation(found),
        wording.tac_sentences(found.tac, found.settings) if found.tac else "",
    )


def workings_table(found: Assessment) -> Table:
    pairs = section_for(found).workings(found)
    figures = {
        "RBC": found.rbc,
        "Previous RBC": found.settings.previous_rbc,
        "Limited RBC": found.rbc_limited,
        "Previous TAC": found.tac.previous if found.tac else None,
    }
    if found.tac and found.settings.quota_group:
        figures["Previous TAC, whole group"] = figures.pop("Previous TAC")
    pairs += [(name, wording.weight(found, value, 3)) for name, value in figures.items() if value is not None]
    if found.projection and found.history.has("discards"):
        pairs.append(("Weighted discards", wording.weight(found, float(found.projection.discards), 3)))
        pairs.append(("Weighted discard rate", text.number(found.projection.discard_rate, 4)))
    if found.projection and found.history.has("state"):
        pairs.append(("Weighted State catch", wording.weight(found, float(found.projection.state), 3)))
    return two_up(f"{found.name}: the calculation.", ("Quantity", "Value"), pairs)


def chapter(found: Assessment, level: int, group: Group | None = None) -> Iterator[Block]:
    """`level` is that of its sections. In a paper, the assumptions have already been explained."""
    section, checks = section_for(found), _checks_table(found, explain=level == 1)
    yield Tiles(list(_tiles(found, group)))
    count = len(found.warnings)
    pointer = (
        f" There {'is' if count == 1 else 'are'} ",
        Strong(text.counted(count, "warning")),
        " (",
        checks,
        ").",
    )
    yield Paragraph(summary(found), *(pointer if count else ()))
    yield from section.highlights(found)
    yield section.figure(found)
    yield workings_table(found)

    yield Heading("Discussion", level)
    yield from section.discussion(found)
    if commentary := [line for line in (found.settings.commentary or "").splitlines() if line.strip()]:
        yield Heading("Commentary", level)
        yield from (Paragraph(line.strip()) for line in commentary)
    if found.tac:
        yield Heading("From RBC to TAC", level)
        shared = f"For the group: {tac.group_sentences(group)}" if group else ""
        yield Paragraph(sentences(wording.tac_sentences(found.tac, found.settings), shared))
        yield tac.steps_table(found.name, found.tac, found.settings.units)
        if group is None:
            yield from tac.alternatives(found.name, found.tac, found.settings.units)
    yield Heading("Assumptions and warnings", level)
    yield checks
    if diagnostics := [*section.diagnostics(found), *revision_blocks(found)]:
        yield Heading("Diagnostics", level)
        yield from diagnostics
    yield Heading("Data, settings and sources", level)
    yield from provenance.data_table(found)
    yield provenance.settings_table(found)
    yield from provenance.provenance(found.stock)


def _tiles(found: Assessment, group: Group | None) -> Iterator[Tile]:
    rbc, previous = found.rbc, found.settings.previous_rbc
    if rbc is not None:
        yield Tile("RBC", wording.weight(found, rbc), f"from data to {found.data_year}")
    if rbc is not None and previous is not None:
        change = text.percent(wording.relative_change(rbc, previous), signed=True) if previous else ""
        moved = text.amount(rbc - previous, found.settings.units, signed=True)
        yield Tile("Change", moved, sentences(change, f"on {wording.weight(found, previous)}"))
    yield from section_for(found).tiles(found)
    if group and group.tac:
        yield Tile(
            "Indicative TAC", wording.weight(found, group.tac.recommended), "for the whole quota group"
        )
    elif found.tac and found.tac.recommended is None:
        yield Tile(
            "Part of a shared TAC",
            wording.weight(found, found.tac.calculated),
            "before the group's constraints",
        )
    elif found.tac:
        constraint = f"constraint: {wording.CONSTRAINTS[str(found.tac.limit)]}"
        yield Tile("Indicative TAC", wording.weight(found, found.tac.recommended), constraint)


def _checks_table(found: Assessment, *, explain: bool) -> Table:
    """Each assumption with the warnings that bear on it, then the other warnings."""
    assumptions = section_for(found).assumptions
    rows: list[tuple[str, str]] = []
    warned = []
    topics = [(f"{each.title}. {each.text}" if explain else each.title, each.codes) for each in assumptions]
    others = {each.code for each in found.warnings} - {code for each in assumptions for code in each.codes}
    for topic, codes in [*topics, *([("Other warnings", tuple(others))] if others else [])]:
        raised = [f"{each.message} [{each.code}]" for each in found.warnings if each.code in codes]
        quiet = "No warning." if codes else "The data cannot test this."
        for at, finding in enumerate(raised or [quiet]):
            warned += [len(rows)] * bool(raised)
            rows.append((topic * (at == 0), finding))
    note = "Shaded rows are warnings. The lack of a warning does not show that an assumption holds."
    return Table(
        f"{found.name}: assumptions and warnings.", ("Assumption", "Finding"), rows, "l", note, shaded=warned
    )
