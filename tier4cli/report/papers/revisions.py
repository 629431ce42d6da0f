"""What has changed since the assessment given with --previous."""

from collections.abc import Collection
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.model.stock import as_typed, label
from tier4cli.report.document import Block, Paragraph, Table
from tier4cli.report.rules import section_for
from tier4cli.report.rules.last_year import restandardised


class RepeatedCommentary(NamedTuple):
    """How many of the paragraphs of a stock's commentary are word for word last year's."""

    repeated: int
    paragraphs: int

    @property
    def is_whole(self) -> bool:
        return self.repeated == self.paragraphs

    def in_words(self) -> str:
        return "all" if self.is_whole else f"{self.repeated} of {self.paragraphs} paragraphs"


def revision_blocks(assessment: Assessment, *, lists_every_revision: bool = False) -> list[Block]:
    """One stock's revised data and changed settings. Empty if there is no earlier assessment to compare with.

    An index that was restandardised has a sentence, and not a row a year, unless every revision is to be listed.
    """
    revisions = assessment.revisions
    if revisions is None:
        return []
    cells = text.counted(len(revisions.cells), "revised cell")
    settings = text.counted(len(revisions.settings), "changed setting")
    inherited = [name for name in section_for(assessment).inherited() if not is_from_record(name, assessment)]
    carried = f" It gave {text.listed(inherited)}." if inherited else ""
    blocks: list[Block] = [Paragraph(f"Compared with {revisions.file}: {cells} and {settings}.{carried}")]
    if repeated := repeated_commentary(assessment):
        blocks.append(
            Paragraph(f"Of its commentary, {repeated.in_words()} came word for word from last year's.")
        )
    unlisted = [] if lists_every_revision else restandardised(assessment)
    for series in unlisted:
        years = text.year_runs(cell.year for cell in revisions.cells if cell.series == series)
        blocks.append(Paragraph(f"{label(series)} was restandardised, and differs for {years}."))
    blocks += revised_data(assessment, unlisted)
    if revisions.settings:
        changed = [
            (change.setting, shown(change.previous), shown(change.now)) for change in revisions.settings
        ]
        blocks.append(
            Table(f"{assessment.name}: changed settings.", ("Setting", "Then", "Now"), changed, "l")
        )
    return blocks


def is_from_record(name: str, assessment: Assessment) -> bool:
    """Whether a setting was handed on by the record of decisions."""
    stated, timeline = assessment.stock.in_effect.get(name), assessment.timeline
    cells = [
        place for term in (*timeline.of_stock, *timeline.of_tac) for place in term.decision.cells.values()
    ]
    return stated is not None and stated.place in cells


def revised_data(assessment: Assessment, unlisted: Collection[str] = ()) -> list[Block]:
    """A table of the revised cells, if there are any, but for those of the `unlisted` series."""
    rows = [
        (
            label(cell.series),
            str(cell.year),
            figure_shown(cell.series, cell.previous),
            figure_shown(cell.series, cell.now),
            cell.cell or "",
        )
        for cell in (assessment.revisions.cells if assessment.revisions else ())
        if cell.series not in unlisted
    ]
    headings = ("Series", "Year", "Then", "Now", "Cell")
    return [Table(f"{assessment.name}: revised data.", headings, rows, "llrrl")] if rows else []


def repeated_commentary(assessment: Assessment) -> RepeatedCommentary | None:
    """How much of a stock's commentary is last year's. None if no paragraph is."""
    previous = assessment.evidence.previous
    now = _paragraphs(assessment.settings.about.commentary)
    then = _paragraphs(previous.settings.get("commentary") if previous else None)
    repeated = sum(paragraph in then for paragraph in now)
    return RepeatedCommentary(repeated, len(now)) if repeated else None


def _paragraphs(commentary: object) -> list[list[str]]:
    """The words of each paragraph, so that spacing makes no difference to a comparison."""
    return [line.split() for line in str(commentary or "").splitlines() if line.strip()]


def figure_shown(series: str, value: float | None) -> str:
    """A revised figure as it was read, or 'blank' for an empty cell."""
    return "blank" if value is None else shown(as_typed(series, value))
