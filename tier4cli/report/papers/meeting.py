"""The paper for a meeting, and the audit that goes with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph
from tier4cli.report.papers import appendix
from tier4cli.report.papers.chapter import chapter, group_section, in_brief
from tier4cli.report.papers.edition import Edition
from tier4cli.report.papers.entries import Entry, years_advised_on
from tier4cli.report.papers.executive_summary import executive_summary
from tier4cli.report.papers.introduction import introduction, not_as_filed
from tier4cli.report.papers.points import Points


def in_reading_order(batch: Batch) -> Batch:
    """The batch with its stocks, and its groups, sorted by name."""
    stocks = sorted(batch.stocks, key=lambda stock: text.natural_key(stock.name))
    groups = sorted(batch.groups, key=lambda group: text.natural_key(group.name))
    return replace(batch, stocks=tuple(stocks), groups=tuple(groups))


def meeting_paper(assessed: Batch, meeting: Meeting, edition: Edition) -> Document:
    """The whole paper: a summary, an introduction, the stocks and quota groups, and an appendix of methods."""
    batch, words = in_reading_order(assessed), edition.words
    points = Points(batch.stocks, words)
    entries = [Entry(stock, batch.group_of(stock)) for stock in batch.stocks]
    brief = [entry for entry in entries if entry.is_unquestioned and not edition.is_full]
    chapters = _chapters([entry for entry in entries if entry not in brief], points, edition)
    shorter = list(_shorter_sections(brief, batch.groups, points, edition))
    blocks = [
        *executive_summary(batch, meeting, points, words),
        *introduction(batch, points, words),
        *chapters,
        *shorter,
        *appendix.of_paper(batch, new_page=not shorter),
    ]
    return Document(
        _title(batch, meeting), _subtitle(batch), meeting, blocks, is_paper=True, units=_units(batch)
    )


def meeting_audit(assessed: Batch, meeting: Meeting) -> Document:
    """The record behind a paper: its warnings by code, every revised figure and setting, the cells and checksums."""
    batch = in_reading_order(assessed)
    blocks = [
        Paragraph("This is the record for whoever checks the paper."),
        *not_as_filed(batch.stocks),
        *appendix.record_of(batch, 1, is_beside_body=False, lists_every_revision=True),
    ]
    return Document(
        f"Audit: {_title(batch, meeting)}", _subtitle(batch), meeting, blocks, units=_units(batch)
    )


def _chapters(entries: Sequence[Entry], points: Points, edition: Edition) -> Iterator[Block]:
    for entry in entries:
        yield Heading(entry.name, new_page=True)
        yield from chapter(entry, points, edition, is_in_paper=True)


def _shorter_sections(
    brief: Sequence[Entry], groups: Sequence[Group], points: Points, edition: Edition
) -> Iterator[Block]:
    """The TACs in force that are not in question, and the quota groups. They share their pages."""
    words = edition.words
    if brief:
        yield Heading(words.line("decisions.heading"), new_page=True)
    for entry in brief:
        yield Heading(entry.name, 2)
        yield from in_brief(entry, points, words)
    if groups:
        yield Heading(words.line("chapter.groups_heading"), new_page=not brief)
    for group in groups:
        yield Heading(group.name, 2)
        yield from group_section(group, edition)


def _title(batch: Batch, meeting: Meeting) -> str:
    rules = appendix.rules_of(batch.stocks)
    return meeting.title or f"{rules[0].title if len(rules) == 1 else 'Harvest rule'} assessments"


def _subtitle(batch: Batch) -> str:
    data_years = text.listed(sorted({stock.data_year for stock in batch.stocks}), "or")
    stocks = text.counted(len(batch.stocks), "stock")
    return f"Advice for {years_advised_on(batch.stocks)} on {stocks}, with data to {data_years}"


def _units(batch: Batch) -> set[str]:
    return {stock.settings.units for stock in batch.stocks}
