"""The paper for a meeting."""

from dataclasses import replace

from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document, Heading
from tier4cli.report.papers import tac
from tier4cli.report.papers.appendix import appendix, rules_of
from tier4cli.report.papers.chapter import chapter, in_brief
from tier4cli.report.papers.entries import Entry, years_advised_on
from tier4cli.report.papers.executive_summary import executive_summary
from tier4cli.report.papers.introduction import introduction
from tier4cli.report.papers.points import Points
from tier4cli.report.papers.repeats import named_where_repeated


def in_reading_order(batch: Batch) -> Batch:
    """The batch with its stocks, and its groups, sorted by name."""
    stocks = sorted(batch.stocks, key=lambda stock: text.natural_key(stock.name))
    groups = sorted(batch.groups, key=lambda group: text.natural_key(group.name))
    return replace(batch, stocks=tuple(stocks), groups=tuple(groups))


def meeting_paper(assessed: Batch, meeting: Meeting) -> Document:
    """The whole paper: a summary, an introduction, a chapter for each stock, the quota groups and an appendix."""
    batch = in_reading_order(assessed)
    rules, points = rules_of(batch.stocks), Points(batch.stocks)
    blocks = [*executive_summary(batch, points), *introduction(batch, points)]
    said: set[str] = set()
    entries = [Entry(stock, batch.group_of(stock)) for stock in batch.stocks]
    brief = [entry for entry in entries if entry.is_in_force and not entry.is_under_review]
    for entry in entries:
        if entry not in brief:
            blocks.append(Heading(entry.name, new_page=True))
            blocks += named_where_repeated(chapter(entry, 2, points), entry.name, said)
    if brief:
        blocks.append(Heading("TACs in force", new_page=True))
    for entry in brief:
        blocks += [Heading(entry.name, 2), *in_brief(entry, points)]
    if batch.groups:
        blocks.append(Heading("Quota groups", new_page=not brief))
    for group in batch.groups:
        blocks += [Heading(group.name, 2), *tac.group_blocks(group)]
    blocks += appendix(batch, is_paper=True)
    title = meeting.title or f"{rules[0].title if len(rules) == 1 else 'Harvest rule'} assessments"
    years = sorted({stock.data_year for stock in batch.stocks})
    stocks, advised = text.counted(len(batch.stocks), "stock"), years_advised_on(batch.stocks)
    subtitle = f"Advice for {advised} on {stocks}, with data to {text.listed(years, 'or')}"
    units = {stock.settings.units for stock in batch.stocks}
    return Document(title, subtitle, meeting, blocks, is_paper=True, units=units)
