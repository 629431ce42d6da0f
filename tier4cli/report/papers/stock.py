"""One stock's report."""

from tier4cli.advice import Assessment
from tier4cli.meeting import Meeting
from tier4cli.report.document import Document
from tier4cli.report.papers.appendix import appendix
from tier4cli.report.papers.chapter import chapter


def stock_report(assessment: Assessment, meeting: Meeting) -> Document:
    subtitle = f"{assessment.rule.title} assessment, with data to {assessment.data_year}"
    blocks = [*chapter(assessment, 1), *appendix([assessment], is_paper=False)]
    return Document(assessment.name, subtitle, meeting, blocks)
