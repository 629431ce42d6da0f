"""One stock's report."""

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.model.decisions import DecisionRecord
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document, Heading
from tier4cli.report.papers import appendix
from tier4cli.report.papers.chapter import chapter
from tier4cli.report.papers.edition import Edition
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.introduction import not_as_filed, rule_and_assumptions
from tier4cli.report.papers.points import Points


def stock_report(stock: Assessment, record: DecisionRecord, meeting: Meeting, edition: Edition) -> Document:
    """The report of one stock: its chapter, its rule's assumptions, and an appendix that has its record too."""
    words = edition.words
    subtitle = f"{stock.rule.title} assessment for {stock.advice_year}, with data to {stock.data_year}"
    blocks = [
        *not_as_filed([stock], words),
        *chapter(Entry(stock), Points([stock], words), edition, is_in_paper=False),
        Heading(words.line("introduction.rule_heading", name="")),
        *rule_and_assumptions(stock.rule, words),
        *appendix.of_stock(Batch((stock,), (), (), record=record), is_full=edition.is_full),
    ]
    return Document(stock.name, subtitle, meeting, blocks, units=[stock.settings.units])
