"""What was kept, as rows to copy into the stocks' workbooks and as the paper. Each says what it lacks."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from tier4cli.advice.batch import Batch
from tier4cli.base.errors import SETTINGS_ARGUMENT
from tier4cli.inputs.files import on_disk
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import Stated
from tier4cli.report.document import Document, Paragraph, Strong
from tier4cli.report.workbooks.writer import Workbook
from tier4cli.workflow.what_ifs.minutes import Kept, Minutes

Writer: TypeAlias = Callable[[Batch, Meeting], Document]
_STRAYS = "Stock not found"


def left_out(minutes: Minutes) -> str:
    """A sentence on the kept cases that the paper cannot have. Empty if it has them all."""
    lacking = [f"“{kept.name}” of {kept.stock}, whose stock was not found" for kept in minutes.strays]
    for case, by_name in minutes.kept.items():
        sound = {what_if.name for what_if in minutes.what_ifs_of(case)}
        lacking += [
            f"“{kept.name}” of {kept.stock}, which has a mistyped setting"
            for kept in by_name.values()
            if kept.name not in sound
        ]
    return f"The paper lacks {'; '.join(lacking)}." if lacking else ""


def document_of(minutes: Minutes, meeting: Meeting, write: Writer) -> Document:
    """The meeting paper or its audit, with what was kept among the sensitivities."""
    paper = write(minutes.as_batch(minutes.kept), meeting)
    if not (lacking := left_out(minutes)):
        return paper
    callout = Paragraph(Strong("Not every kept case is here. "), lacking, style="callout")
    heading, *rest = paper.blocks
    return replace(paper, blocks=[heading, callout, *rest])


def workbook_of(minutes: Minutes, meeting: Meeting) -> bytes:
    """A sheet of rows for each stock's file or fishery's, and one for the cases whose stock was not found."""
    by_file: dict[str, list[Kept]] = {}
    titles = {"": _STRAYS}
    for case, by_name in minutes.kept.items():
        for kept in by_name.values():
            by_file.setdefault(case.read.file, []).append(kept._replace(stock=case.name))
            titles[case.read.file] = f"Sensitivities {on_disk(case.paths)[0].stem}"
    if len(by_file) == 1:
        titles |= dict.fromkeys(by_file, "Sensitivities")
    if minutes.strays:
        by_file[""] = minutes.strays
    book = Workbook("Sensitivities", meeting.timestamp)
    for title, cases in [(titles[file], cases) for file, cases in by_file.items()] or [("Sensitivities", [])]:
        sheet = book.sheet(title, 30, 24, 24, 30)
        sheet.put_row(0, ["Name", "Setting", "Value", "Stock"], "heading")
        rows = [
            [kept.name, setting, str(Stated.typed(setting, value, SETTINGS_ARGUMENT).value), kept.stock]
            for kept in cases
            for setting, value in kept.changes.items()
        ]
        for number, row in enumerate(rows, 1):
            sheet.put_row(number, row, "text")
    return book.close()
