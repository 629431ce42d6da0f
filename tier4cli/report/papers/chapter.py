"""One stock's chapter. Its first page has the answer; the reasons and the record follow."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table, Tile, Tiles, two_up
from tier4cli.report.papers import provenance, tac
from tier4cli.report.papers.revisions import revision_blocks
from tier4cli.report.rules import section_for


def summary(assessment: Assessment) -> str:
    """A paragraph that can be read aloud."""
    return text.sentences(
        wording.rbc_sentences(assessment),
        section_for(assessment).explanation(),
        wording.share_sentence(assessment),
        wording.tac_sentences(assessment.tac, assessment.settings) if assessment.tac else "",
    )


def workings_table(assessment: Assessment) -> Table:
    """The previous RBC is here only to set the limited one. A rule that reads it has its own working for it."""
    pairs = list(section_for(assessment).calculation())
    projection = assessment.basis.projection if assessment.basis else None
    if assessment.rbc is not None:
        pairs.append(("RBC", assessment.history.weight(assessment.rbc, 3)))
        pairs += [
            (name, assessment.history.weight(value)) for name, value in assessment.rbc_qualifiers.items()
        ]
    limited = wording.limited_rbc(assessment)
    figures = {
        "Previous RBC": None if limited is None else assessment.previous_rbc,
        "Limited RBC": limited,
        "Previous TAC": assessment.tac.previous if assessment.tac else None,
    }
    if assessment.tac and assessment.quota_group:
        figures["Previous TAC, whole group"] = figures.pop("Previous TAC")
    pairs += [
        (name, assessment.history.weight(value, 3)) for name, value in figures.items() if value is not None
    ]
    if assessment.tac_share is not None:
        pairs.append(("Share of it, by landings", text.percent(assessment.tac_share, 1)))
    if projection and assessment.history.has("discards"):
        pairs.append(("Weighted discards", assessment.history.weight(float(projection.discards), 3)))
        pairs.append(("Weighted discard rate", text.number(projection.discard_rate, 4)))
    if projection and assessment.history.has("state"):
        pairs.append(("Weighted State catch", assessment.history.weight(float(projection.state), 3)))
    return two_up(f"{assessment.name}: the calculation.", ("Quantity", "Value"), pairs)


def chapter(assessment: Assessment, level: int, group: Group | None = None) -> Iterator[Block]:
    """`level` is that of its sections. In a paper, the assumptions have already been explained."""
    section, checks = section_for(assessment), _checks_table(assessment, explain=level == 1)
    if tiles := list(_tiles(assessment, group)):
        yield Tiles(tiles)
    count = len(assessment.warnings)
    pointer = (
        f" There {'is' if count == 1 else 'are'} ",
        Strong(text.counted(count, "warning")),
        " (",
        checks,
        ").",
    )
    yield Paragraph(summary(assessment), *(pointer if count else ()))
    yield from section.highlights()
    yield section.figure()
    yield workings_table(assessment)

    yield Heading("Discussion", level)
    yield from section.discussion()
    if commentary := [
        line for line in (assessment.settings.about.commentary or "").splitlines() if line.strip()
    ]:
        yield Heading("Commentary", level)
        yield from (Paragraph(line.strip()) for line in commentary)
    if assessment.tac:
        yield Heading("From RBC to TAC", level)
        yield Paragraph(wording.tac_sentences(assessment.tac, assessment.settings))
        if group:
            yield Paragraph(Strong("For the whole group. "), tac.group_sentences(group))
        yield tac.steps_table(assessment.name, assessment.tac, assessment.settings.units)
        if group is None:
            yield from tac.alternatives(assessment.name, assessment.tac, assessment.settings.units)
    yield Heading("Assumptions and warnings", level)
    yield checks if checks.rows else Paragraph("The rule declares no assumptions, and there are no warnings.")
    if diagnostics := [*section.diagnostics(), *revision_blocks(assessment)]:
        yield Heading("Diagnostics", level)
        yield from diagnostics
    yield Heading("Data, settings and sources", level)
    yield from provenance.data_table(assessment, section.factor_columns())
    yield provenance.settings_table(assessment)
    yield from provenance.provenance(assessment.stock)


def _tiles(assessment: Assessment, group: Group | None) -> Iterator[Tile]:
    rbc, previous = assessment.rbc, assessment.previous_rbc
    if rbc is not None:
        yield Tile(
            "RBC",
            assessment.history.weight(rbc),
            wording.rbc_qualifiers(assessment) or f"from data to {assessment.data_year}",
        )
    if rbc is not None and previous is not None:
        change = text.percent(wording.relative_change(rbc, previous), signed=True) if previous else ""
        moved = text.amount(rbc - previous, assessment.settings.units, signed=True)
        yield Tile("Change", moved, text.sentences(change, f"on {assessment.history.weight(previous)}"))
    yield from section_for(assessment).tiles()
    if group and group.tac:
        yield Tile(
            "Indicative TAC", assessment.history.weight(group.tac.recommended), "for the whole quota group"
        )
    elif assessment.tac and assessment.tac.recommended is None:
        yield Tile(
            "Part of a shared TAC",
            assessment.history.weight(assessment.tac.calculated),
            "before the group's constraints",
        )
    elif assessment.tac:
        constraint = f"constraint: {wording.CONSTRAINTS[str(assessment.tac.limit)]}"
        yield Tile("Indicative TAC", assessment.history.weight(assessment.tac.recommended), constraint)


def _checks_table(assessment: Assessment, *, explain: bool) -> Table:
    """Each assumption with the warnings that bear on it, then the other warnings."""
    assumptions = assessment.rule.assumptions
    rows: list[tuple[str, str]] = []
    warned = []
    topics = [
        (f"{assumption.title}. {assumption.text}" if explain else assumption.title, assumption.codes)
        for assumption in assumptions
    ]
    others = {warning.code for warning in assessment.warnings} - {
        code for assumption in assumptions for code in assumption.codes
    }
    for topic, codes in [*topics, *([("Other warnings", tuple(others))] if others else [])]:
        raised = [
            f"{warning.message} [{warning.code}]" for warning in assessment.warnings if warning.code in codes
        ]
        quiet = "No warning." if codes else "The data cannot test this."
        for at, finding in enumerate(raised or [quiet]):
            warned += [len(rows)] if raised else []
            rows.append(("" if at else topic, finding))
    note = "Shaded rows are warnings. The lack of a warning does not show that an assumption holds."
    return Table(
        f"{assessment.name}: assumptions and warnings.",
        ("Assumption", "Finding"),
        rows,
        "l",
        note,
        shaded=warned,
    )
