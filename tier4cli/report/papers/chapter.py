"""One stock's chapter. Its first page has the answer; the reasons and the data follow."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.model.stock import CPUE_SERIES
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table, Tile, Tiles, bullets, headed, two_up
from tier4cli.report.papers import sensitivities, tac
from tier4cli.report.papers.data import data_table
from tier4cli.report.papers.points import Points
from tier4cli.report.papers.standardisation.in_meeting_paper import three_lines
from tier4cli.report.rules import section_for


def summary(assessment: Assessment, *, is_chapter: bool = False) -> str:
    """A stock's answer, in a paragraph that can be read aloud. In a paper's chapter, it names the stock."""
    name = assessment.name if is_chapter else ""
    return text.sentences(
        wording.rbc_sentences(assessment, is_chapter=is_chapter),
        section_for(assessment).explanation(),
        wording.share_sentence(assessment),
        wording.tac_sentence(assessment.tac, assessment.settings, name) if assessment.tac else "",
    )


def highlights(assessment: Assessment) -> Iterator[Block]:
    """The callouts that a reader must not miss: a TAC above the RBC, and any that the rule raises."""
    yield from tac.above_rbc(assessment.name, assessment.tac, assessment.rbc, assessment.settings.units)
    yield from section_for(assessment).highlights()


def workings_table(assessment: Assessment) -> Table:
    """The table of the calculation: the rule's workings, the RBC, and the figures that lead from it to the TAC."""
    pairs = [
        *section_for(assessment).calculation(),
        *_rbc_workings(assessment),
        *_tac_workings(assessment),
    ]
    return two_up(f"{assessment.name}: the calculation.", ("Quantity", "Value"), pairs)


def _rbc_workings(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """The RBC and its limit. The previous RBC is here only for that limit: a rule that reads it shows it itself."""
    weight = assessment.history.weight
    if assessment.rbc is not None:
        yield "RBC", weight(assessment.rbc, 3)
        for name, value in assessment.rbc_qualifiers.items():
            yield name, weight(value)
    limited = wording.limited_rbc(assessment)
    if limited is not None:
        if assessment.previous_rbc is not None:
            yield "Previous RBC", weight(assessment.previous_rbc, 3)
        yield "Limited RBC", weight(limited, 3)


def _tac_workings(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """The previous TAC, and the projected discards and State catch that are deducted from the RBC."""
    history = assessment.history
    if assessment.tac and assessment.tac.previous is not None:
        name = "Previous TAC, whole group" if assessment.quota_group else "Previous TAC"
        yield name, history.weight(assessment.tac.previous, 3)
    if assessment.tac_share is not None:
        yield "Share of it, by landings", text.percent(assessment.tac_share, 1)
    projection = assessment.basis.projection if assessment.basis else None
    if projection and history.has("discards"):
        yield "Weighted discards", history.weight(float(projection.discards), 3)
        yield "Weighted discard rate", text.number(projection.discard_rate, 4)
    if projection and history.has("state"):
        yield "Weighted State catch", history.weight(float(projection.state), 3)


def chapter(
    assessment: Assessment, level: int, points: Points, group: Group | None = None
) -> Iterator[Block]:
    """All that a report says of one stock. A section with nothing to say is left out.

    `level` is that of the sections' headings: 1 in a stock's own report, and 2 in a paper.
    """
    section, is_chapter = section_for(assessment), level > 1
    departures = bullets(points.for_chapter(assessment, "departure"))
    cautions = bullets(points.for_chapter(assessment, "caution"))
    notes = [Paragraph(Strong("Note. "), words) for words in points.for_chapter(assessment, "note")]

    if tiles := list(headline_tiles(assessment, group)):
        yield Tiles(tiles)
    yield Paragraph(summary(assessment, is_chapter=is_chapter))
    yield from highlights(assessment)
    yield section.figure()
    yield workings_table(assessment)
    yield from headed("Discussion", level, section.discussion())
    yield from headed(_movement_title(assessment), level, section.movement())
    yield from headed("Departures from the usual method", level, departures)
    yield from headed("Commentary", level, _commentary(assessment))
    yield from headed("From RBC to TAC", level, _tac_blocks(assessment, group, is_chapter=is_chapter))
    yield from headed("Sensitivities", level, sensitivities.stock_tables(assessment))
    yield from headed("Cautions", level, cautions)
    yield from headed("How firm the advice is", level, [*section.diagnostics(), *notes])
    yield from headed("The CPUE index", level, _index_lines(assessment))
    yield from headed("The data", level, data_table(assessment, section.factor_columns()))


def _index_lines(assessment: Assessment) -> list[Block]:
    """How the index was made, if it came from a logbook and the rule uses it."""
    logbook = assessment.stock.logbook
    if logbook is None or set(CPUE_SERIES).isdisjoint(assessment.rule.series()):
        return []
    return three_lines(logbook)


def _movement_title(assessment: Assessment) -> str:
    previous = assessment.previous_rbc
    has_moved = previous is not None and not wording.looks_same(assessment.rbc or 0, previous)
    return "Why the RBC moved" if has_moved else "What has changed"


def _commentary(assessment: Assessment) -> list[Block]:
    """The user's own commentary, with a paragraph for each of its lines."""
    lines = (assessment.settings.about.commentary or "").splitlines()
    return [Paragraph(line.strip(), is_users=True) for line in lines if line.strip()]


def _tac_blocks(assessment: Assessment, group: Group | None, *, is_chapter: bool) -> Iterator[Block]:
    """The steps from a stock's RBC to its TAC, and the TAC under other readings of those steps.

    A paper says once that its TACs are indicative, and gives a group's other readings with the group.
    """
    if assessment.tac:
        name, units = assessment.name, assessment.settings.units
        yield tac.steps_table(name, assessment.tac, units, "" if is_chapter else wording.INDICATIVE)
        if group is None:
            yield from tac.alternatives(name, assessment.tac, units)


def headline_tiles(assessment: Assessment, group: Group | None) -> Iterator[Tile]:
    """The figures that head a chapter: the RBC, its change, where the stock stands, and the TAC."""
    rbc, previous, weight = assessment.rbc, assessment.previous_rbc, assessment.history.weight
    if rbc is not None:
        note = wording.rbc_qualifiers(assessment) or f"from data to {assessment.data_year}"
        yield Tile("RBC", weight(rbc), note)
    if rbc is not None and previous is not None:
        change = wording.change_in_words(wording.relative_change(rbc, previous)) if previous else ""
        moved = text.amount(rbc - previous, assessment.settings.units, signed=True)
        if wording.looks_same(rbc, previous):
            moved, change = "Nil", ""
        yield Tile("Change", moved, text.sentences(change, f"on {weight(previous)}"))
    yield from section_for(assessment).tiles()
    if group and group.tac:
        yield Tile("Indicative TAC", weight(group.tac.recommended), "for the whole quota group")
    elif assessment.tac and assessment.tac.recommended is None:
        yield Tile(
            "Part of a shared TAC", weight(assessment.tac.calculated), "before the group's constraints"
        )
    elif assessment.tac:
        yield Tile("Indicative TAC", weight(assessment.tac.recommended), _tac_note(assessment))


def _tac_note(assessment: Assessment) -> str:
    stock_tac = given(assessment.tac)
    if wording.exceeds_rbc(stock_tac, assessment.rbc):
        return "above the RBC"
    if stock_tac.previous is None:
        return ""
    if wording.looks_same(given(stock_tac.recommended), stock_tac.previous):
        return "as before"
    return f"from {assessment.history.weight(stock_tac.previous)}"
