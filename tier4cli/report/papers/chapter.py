"""One stock's chapter. Its first page has the answer; the reasons and the data follow."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table, Tile, Tiles, bullets, headed, two_up
from tier4cli.report.papers import sensitivities, tac
from tier4cli.report.papers.data import data_table
from tier4cli.report.papers.points import Points
from tier4cli.report.rules import section_for


def summary(assessment: Assessment, *, is_chapter: bool = False) -> str:
    """A paragraph that can be read aloud."""
    name = assessment.name if is_chapter else ""
    return text.sentences(
        wording.rbc_sentences(assessment, is_chapter=is_chapter),
        section_for(assessment).explanation(),
        wording.share_sentence(assessment),
        wording.tac_sentence(assessment.tac, assessment.settings, name) if assessment.tac else "",
    )


def highlights(assessment: Assessment) -> Iterator[Block]:
    """What a reader must not miss."""
    yield from tac.above_rbc(assessment.name, assessment.tac, assessment.rbc, assessment.settings.units)
    yield from section_for(assessment).highlights()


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


def chapter(
    assessment: Assessment, level: int, points: Points, group: Group | None = None
) -> Iterator[Block]:
    """`level` is that of its sections: 1 in a stock's own report, and 2 in a paper."""
    section = section_for(assessment)

    if tiles := list(headline_tiles(assessment, group)):
        yield Tiles(tiles)
    yield Paragraph(summary(assessment, is_chapter=level > 1))
    yield from highlights(assessment)
    yield section.figure()
    yield workings_table(assessment)
    yield from headed("Discussion", level, section.discussion())
    has_moved = assessment.previous_rbc is not None and not wording.looks_same(
        assessment.rbc or 0, assessment.previous_rbc
    )
    yield from headed("Why the RBC moved" if has_moved else "What has changed", level, section.movement())
    yield from headed(
        "Departures from the usual method", level, bullets(points.for_chapter(assessment, "departure"))
    )
    commentary = (assessment.settings.about.commentary or "").splitlines()
    yield from headed(
        "Commentary", level, (Paragraph(line.strip(), is_users=True) for line in commentary if line.strip())
    )
    yield from headed("From RBC to TAC", level, _tac_blocks(assessment, group, is_chapter=level > 1))
    yield from headed("Sensitivities", level, sensitivities.stock_tables(assessment))
    notes = [Paragraph(Strong("Note. "), words) for words in points.for_chapter(assessment, "note")]
    yield from headed("Cautions", level, bullets(points.for_chapter(assessment, "caution")))
    yield from headed("How firm the advice is", level, [*section.diagnostics(), *notes])
    yield from headed("The data", level, data_table(assessment, section.factor_columns()))


def _tac_blocks(assessment: Assessment, group: Group | None, *, is_chapter: bool) -> Iterator[Block]:
    """A paper says once that its TACs are indicative, and gives a group's other readings with the group."""
    if assessment.tac:
        name, units = assessment.name, assessment.settings.units
        yield tac.steps_table(name, assessment.tac, units, "" if is_chapter else wording.INDICATIVE)
        if group is None:
            yield from tac.alternatives(name, assessment.tac, units)


def headline_tiles(assessment: Assessment, group: Group | None) -> Iterator[Tile]:
    rbc, previous = assessment.rbc, assessment.previous_rbc
    if rbc is not None:
        yield Tile(
            "RBC",
            assessment.history.weight(rbc),
            wording.rbc_qualifiers(assessment) or f"from data to {assessment.data_year}",
        )
    if rbc is not None and previous is not None:
        change = wording.change_in_words(wording.relative_change(rbc, previous)) if previous else ""
        moved = text.amount(rbc - previous, assessment.settings.units, signed=True)
        if wording.looks_same(rbc, previous):
            moved, change = "Nil", ""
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
        yield Tile(
            "Indicative TAC", assessment.history.weight(assessment.tac.recommended), _tac_note(assessment)
        )


def _tac_note(assessment: Assessment) -> str:
    figures = given(assessment.tac)
    if wording.exceeds_rbc(figures, assessment.rbc):
        return "above the RBC"
    if figures.previous is None:
        return ""
    if wording.looks_same(given(figures.recommended), figures.previous):
        return "as before"
    return f"from {assessment.history.weight(figures.previous)}"
