"""One stock's report."""

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Document, Heading
from tier4cli.report.papers.appendix import appendix
from tier4cli.report.papers.chapter import chapter
from tier4cli.report.papers.entries import Entry
from tier4cli.report.papers.introduction import not_as_filed, rule_and_assumptions
from tier4cli.report.papers.points import Points


def stock_report(assessment: Assessment, meeting: Meeting) -> Document:
    """The report of one stock: its chapter, its rule's assumptions, and an appendix."""
    subtitle = f"{assessment.rule.title} assessment for {assessment.advice_year}, with data to {assessment.data_year}"
    blocks = [
        *not_as_filed([assessment]),
        *chapter(Entry(assessment), 1, Points([assessment])),
        Heading("The rule and its assumptions"),
        *rule_and_assumptions(assessment.rule),
        *appendix(Batch((assessment,), (), ()), is_paper=False),
    ]
    return Document(assessment.name, subtitle, meeting, blocks, units=[assessment.settings.units])
