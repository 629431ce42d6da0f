"""One stock's chapter. Its first page has the answer; the reasons and the data follow."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import given
from tier4cli.model.stock import CPUE_SERIES
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Strong, Table, Tiles, bullets, headed, two_up
from tier4cli.report.papers import decisions, sensitivities, tac
from tier4cli.report.papers.data import data_table
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.history import SEASONS, history_table
from tier4cli.report.papers.points import Points
from tier4cli.report.papers.simulation.in_meeting_paper import risk_in_chapter
from tier4cli.report.papers.standardisation.in_meeting_paper import three_lines
from tier4cli.report.papers.tiles import headline_tiles
from tier4cli.report.rules import section_for


def summary(entry: Entry, *, is_chapter: bool = False) -> Iterator[Block]:
    """A stock's answer, to be read aloud: what has been agreed, if anything has, and then what the rule gives."""
    assessment, is_due = given(entry.stock), entry.is_due
    name = assessment.name if is_chapter else ""
    if not is_due:
        yield Paragraph(text.sentences(decisions.what_stands(entry), decisions.review_sentences(entry)))
    yield from decisions.review_callout(entry)
    yield Paragraph(
        text.sentences(
            wording.rbc_sentences(assessment, is_chapter=is_chapter, is_due=is_due),
            section_for(assessment).explanation(),
            wording.share_sentence(assessment),
            wording.tac_sentence(assessment.tac, assessment.settings, name, is_due=is_due)
            if assessment.tac
            else "",
        )
    )
    yield from tac.above_rbc(entry)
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
        yield "RBC" if Entry(assessment).has_rules_rbc else "Rule's RBC", weight(assessment.rbc, 3)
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


def chapter(entry: Entry, level: int, points: Points) -> Iterator[Block]:
    """All that a report says of one stock. A section with nothing to say is left out.

    `level` is that of the sections' headings: 1 in a stock's own report, and 2 in a paper.
    """
    assessment = given(entry.stock)
    section, is_chapter = section_for(assessment), level > 1
    departures = bullets(points.for_chapter(assessment, "departure"))
    cautions = bullets(points.for_chapter(assessment, "caution"))
    notes = [Paragraph(Strong("Note. "), words) for words in points.for_chapter(assessment, "note")]

    if tiles := list(headline_tiles(entry)):
        yield Tiles(tiles)
    yield from summary(entry, is_chapter=is_chapter)
    yield from risk_in_chapter(assessment)
    yield section.figure()
    yield workings_table(assessment)
    yield from headed("Discussion", level, section.discussion())
    yield from headed(_movement_title(entry), level, section.movement())
    yield from headed("Departures from the usual method", level, departures)
    yield from headed("Commentary", level, _commentary(assessment))
    yield from headed("From RBC to TAC", level, _tac_blocks(entry, is_chapter=is_chapter))
    yield from headed("History", level, history_table(entry, "" if is_chapter else SEASONS))
    yield from headed("Sensitivities", level, sensitivities.stock_tables(assessment))
    yield from headed("Cautions", level, cautions)
    yield from headed("How firm the advice is", level, [*section.diagnostics(), *notes])
    yield from headed("The CPUE index", level, _index_lines(assessment))
    yield from headed("The data", level, data_table(assessment, section.factor_columns()))


def in_brief(entry: Entry, points: Points) -> Iterator[Block]:
    """What a paper says of a stock whose TAC is in force and is not in question."""
    assessment = given(entry.stock)
    yield Paragraph(text.sentences(decisions.what_stands(entry), decisions.review_sentences(entry)))
    yield from tac.above_rbc(entry)
    yield from risk_in_chapter(assessment)
    yield from _commentary(assessment)
    yield from bullets(points.for_chapter(assessment, "caution"))
    yield from history_table(entry)
    yield from sensitivities.stock_tables(assessment)


def _index_lines(assessment: Assessment) -> list[Block]:
    """How the index was made, if it came from a logbook and the rule uses it."""
    logbook = assessment.stock.logbook
    if logbook is None or set(CPUE_SERIES).isdisjoint(assessment.rule.series()):
        return []
    return three_lines(logbook)


def _movement_title(entry: Entry) -> str:
    if entry.previous_rbc is None or wording.looks_same(entry.rule_rbc or 0, entry.previous_rbc):
        return "What has changed"
    return "Why the RBC moved" if entry.has_rules_rbc else "Why the rule's RBC moved"


def _commentary(assessment: Assessment) -> list[Block]:
    """The user's own commentary, with a paragraph for each of its lines."""
    lines = (assessment.settings.about.commentary or "").splitlines()
    return [Paragraph(line.strip(), is_users=True) for line in lines if line.strip()]


def _tac_blocks(entry: Entry, *, is_chapter: bool) -> Iterator[Block]:
    """The steps from a stock's RBC to its TAC, and the TAC under other readings of those steps.

    A paper says once that its TACs are indicative, and gives a group's other readings with the group.
    """
    yield from tac.steps_table(entry, "" if is_chapter else wording.INDICATIVE)
    if entry.steps and entry.group is None:
        yield from tac.alternatives(entry.name, entry.steps, entry.units)
