"""What has changed since the assessment given with --previous."""

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.model.stock import label
from tier4cli.report.document import Block, Paragraph, Table
from tier4cli.report.rules import section_for


def revision_blocks(assessment: Assessment) -> list[Block]:
    revisions = assessment.revisions
    if revisions is None:
        return []
    cells = text.counted(len(revisions.cells), "revised cell")
    settings = text.counted(len(revisions.settings), "changed setting")
    kept = section_for(assessment).inherited()
    carried = f" It gave {text.listed(kept)}." if kept else ""
    blocks: list[Block] = [Paragraph(f"Compared with {revisions.file}: {cells} and {settings}.{carried}")]
    if part := repeated_commentary(assessment):
        blocks.append(Paragraph(f"Of its commentary, {part} came word for word from last year's."))
    blocks += revised_data(assessment)
    if revisions.settings:
        changed = [
            (change.setting, shown(change.previous), shown(change.now)) for change in revisions.settings
        ]
        blocks.append(
            Table(f"{assessment.name}: changed settings.", ("Setting", "Then", "Now"), changed, "l")
        )
    return blocks


def revised_data(assessment: Assessment) -> list[Block]:
    """A table of every revised cell, if there are any."""
    rows = [
        (
            label(cell.series),
            str(cell.year),
            figure_shown(cell.previous),
            figure_shown(cell.now),
            cell.cell or "",
        )
        for cell in (assessment.revisions.cells if assessment.revisions else ())
    ]
    headings = ("Series", "Year", "Then", "Now", "Cell")
    return [Table(f"{assessment.name}: revised data.", headings, rows, "llrrl")] if rows else []


def repeated_commentary(assessment: Assessment) -> str | None:
    """How much of it is last year's: 'all', or '1 of 3 paragraphs'."""
    previous = assessment.evidence.previous
    now = _paragraphs(assessment.settings.about.commentary)
    then = _paragraphs(previous.settings.get("commentary") if previous else None)
    repeated = sum(paragraph in then for paragraph in now)
    return None if not repeated else "all" if repeated == len(now) else f"{repeated} of {len(now)} paragraphs"


def _paragraphs(commentary: object) -> list[list[str]]:
    """As their words, so that spacing makes no difference."""
    return [words for line in str(commentary or "").splitlines() if (words := line.split())]


def figure_shown(value: float | None) -> str:
    return "blank" if value is None else shown(value)
