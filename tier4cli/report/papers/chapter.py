"""A stock's chapter, of two pages unless it is in full detail; and the shorter sections on groups and TACs in force."""

from collections.abc import Iterable, Iterator

from tier4cli.advice import Assessment
from tier4cli.advice.groups import Group
from tier4cli.base.declarations import given
from tier4cli.model.stock import CPUE_SERIES
from tier4cli.report import wording
from tier4cli.report.document import Block, Paragraph, Tiles, headed
from tier4cli.report.papers import answer, decisions, history, sensitivities, tac
from tier4cli.report.papers.calculation import workings_table
from tier4cli.report.papers.data import data_table
from tier4cli.report.papers.edition import Edition
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.points import Points, cautions
from tier4cli.report.papers.simulation.in_meeting_paper import risk_in_chapter
from tier4cli.report.papers.standardisation.in_meeting_paper import three_lines
from tier4cli.report.papers.tiles import headline_tiles
from tier4cli.report.rules import section_for
from tier4cli.report.words import Words, joined


def chapter(entry: Entry, points: Points, edition: Edition, *, is_in_paper: bool) -> Iterator[Block]:
    """All that a report says of one stock. A section with nothing to say is left out."""
    stock, words = given(entry.stock), edition.words
    section = section_for(stock, words)

    def under(heading: str, blocks: Iterable[Block], **values: object) -> list[Block]:
        return headed(words.line(f"chapter.{heading}_heading", **values), 2 if is_in_paper else 1, blocks)

    if tiles := list(headline_tiles(entry)):
        yield Tiles(tiles)
    yield from answer.stock_answer(entry, words, is_chapter=is_in_paper)
    yield from risk_in_chapter(stock, words, is_in_paper=is_in_paper)
    yield section.figure()
    yield workings_table(stock, words)
    yield from section.discussion()
    if departures := points.for_chapter(stock, "departure"):
        yield from words.say("chapter.departures", text=" ".join(departures)).blocks()
    yield from _tac_tables(entry, edition, is_in_paper=is_in_paper)
    causes = joined(*section.movement()).blocks()
    by_year = history.history_table(entry, words) if stock.timeline.has_decisions else []
    if not causes:
        yield from under("history", by_year)
    elif entry.previous_rbc is None or wording.looks_same(entry.rule_rbc or 0, entry.previous_rbc):
        yield from under("unmoved", [*causes, *by_year])
    else:
        yield from under("moved", [*causes, *by_year], is_due=entry.has_rules_rbc)
    yield from under("commentary", _commentary(stock))
    yield from under("sensitivities", sensitivities.stock_tables(stock, words))
    yield from under("cautions", _cautions(stock, points, words, ("caution", "note")))
    if edition.is_full:
        yield from under("firmness", section.diagnostics())
    seasons = [] if is_in_paper else history.seasons([entry], words).blocks("note")
    yield from under("data", [*_index_lines(stock, words), data_table(entry, words), *seasons])


def in_brief(entry: Entry, points: Points, words: Words) -> Iterator[Block]:
    """What a paper says of a stock whose TAC is in force and is not in question."""
    stock = given(entry.stock)
    yield from joined(decisions.what_stands(entry, words), decisions.review_passed(entry, words)).blocks()
    yield from decisions.review_basis(entry, words).blocks()
    yield from answer.above_rbc(entry, words)
    yield from risk_in_chapter(stock, words)
    yield from _commentary(stock)
    yield from _cautions(stock, points, words, ("caution",))
    yield from history.history_table(entry, words)
    yield from sensitivities.stock_tables(stock, words)


def group_section(group: Group, edition: Edition) -> Iterator[Block]:
    """What a paper says of a quota group."""
    entry, words = Entry(None, group), edition.words
    yield from answer.group_answer(group, words).blocks()
    yield from decisions.review_callout(entry, words)
    yield from answer.above_rbc(entry, words)
    for point in cautions(group.warnings if group.tac else (), words):
        yield from words.say(f"chapter.{point.kind}", text=point.words).blocks("bullet")
    if edition.is_full or not entry.is_unquestioned:
        yield from tac.steps_table(entry, words)
    if edition.is_full:
        yield from tac.alternatives(entry, words)
    yield from history.history_table(entry, words)
    yield from sensitivities.group_tables(group, words)


def _cautions(stock: Assessment, points: Points, words: Words, kinds: Iterable[str]) -> Iterator[Block]:
    for kind in kinds:
        for point in points.for_chapter(stock, kind):
            yield from words.say(f"chapter.{kind}", text=point).blocks("bullet")


def _index_lines(stock: Assessment, words: Words) -> list[Block]:
    """How the index was made, if it came from a logbook and the rule uses it."""
    logbook = stock.stock.logbook
    if logbook is None or set(CPUE_SERIES).isdisjoint(stock.rule.series()):
        return []
    return three_lines(logbook, words)


def _commentary(stock: Assessment) -> list[Block]:
    """The user's own commentary, with a paragraph for each of its lines."""
    lines = (stock.settings.about.commentary or "").splitlines()
    return [Paragraph(line.strip()) for line in lines if line.strip()]


def _tac_tables(entry: Entry, edition: Edition, *, is_in_paper: bool) -> Iterator[Block]:
    """The steps from a stock's RBC to its TAC, and in full detail the TAC under other readings of them.

    A paper says once that its TACs are indicative, and gives a group's other readings with the group.
    """
    words = edition.words
    yield from tac.steps_table(entry, words, "" if is_in_paper else tac.note_on_tacs([entry], words))
    if edition.is_full and entry.group is None:
        yield from tac.alternatives(entry, words)
