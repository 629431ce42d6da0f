"""For whoever prepares or checks the paper: failures, warnings by code, and settings by name."""

from collections.abc import Iterator, Sequence

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import COMMAND_LINE, Caveat, CodedWarning
from tier4cli.base.plain import plain
from tier4cli.model.settings.groups import ReadingSettings
from tier4cli.report.document import Block, Paragraph, Table, two_up

_NOT_LISTED = ("stock", "commentary", "data_source")
_MARKS = {"*": "* Stated in the files.", "†": "† Given on the command line."}


def failures(batch: Batch) -> list[Block]:
    rows = [(failure.label, " ".join(failure.message.split())) for failure in batch.failed]
    rows += [(f"{group.name} (quota group)", group.reason) for group in batch.groups if group.reason]
    rows += [
        (f"{group.name} (quota group), {name}", reason)
        for group in batch.groups
        for name, reason in group.unanswered
    ]
    return (
        [Table("What could not be assessed, and why.", ("File or group", "Problem"), rows, "l")]
        if rows
        else []
    )


def warnings(batch: Batch) -> list[Block]:
    """The body has a caveat's finding, so only its remedy is here. A warning that stocks share has one row."""
    owners: dict[tuple[str, str], list[str]] = {}
    for name, warning, is_in_body in _warnings_of(batch):
        words = warning.remedy if is_in_body and isinstance(warning, Caveat) else warning.message
        owners.setdefault((warning.code, words or "See the caution in the body."), []).append(name)
    rows = [(text.listed(dict.fromkeys(names)), code, words) for (code, words), names in owners.items()]
    table = Table("Warnings, and what to do about them.", ("For", "Code", "Detail"), rows, "l")
    return [table] if rows else []


def _warnings_of(batch: Batch) -> Iterator[tuple[str, CodedWarning, bool]]:
    for stock in batch.stocks:
        yield from ((stock.name, warning, True) for warning in stock.warnings)
        for run in stock.sensitivities:
            yield from (
                (f"{stock.name} ({run.name})", warning, False) for warning in run.warnings_beyond(stock)
            )
    for group in batch.groups:
        yield from ((group.name, warning, bool(group.tac)) for warning in group.warnings)


def settings(stocks: Sequence[Assessment]) -> Iterator[Block]:
    """The value that most stocks have is given once, and then each stock's own."""
    listed = [_listed(stock) for stock in stocks]
    common = {}
    for name in (name for name in listed[0] if all(name in own for own in listed)):
        entries = [own[name] for own in listed]
        if entries.count(usual := max(entries, key=entries.count)) > len(stocks) / 2:
            common[name] = usual
    marks = {mark for own in listed for mark, _ in own.values()}
    sources = (
        "the data or the previous assessment" if any(stock.revisions for stock in stocks) else "the data"
    )
    note = text.sentences(
        *(words for mark, words in _MARKS.items() if mark in marks),
        f"The others are defaults, or come from {sources}. A setting that is blank is not listed.",
    )
    if common:
        caption = (
            "The settings used." if len(stocks) == 1 else "The settings used, unless a stock has its own."
        )
        pairs = [(name + mark, value) for name, (mark, value) in common.items()]
        yield two_up(caption, ("Setting", "Value"), pairs)
    differing = [
        (
            stock.name,
            "; ".join(
                f"{name}{entry[0]} = {entry[1]}" for name, entry in own.items() if common.get(name) != entry
            ),
        )
        for stock, own in zip(stocks, listed, strict=True)
    ]
    if rows := [row for row in differing if row[1]]:
        yield Table("Each stock's own settings.", ("Stock", "Settings"), rows, "l")
    yield Paragraph(note, style="note")


def _listed(assessment: Assessment) -> dict[str, tuple[str, str]]:
    """For each setting: the mark of where it was given, and its value."""
    stated = assessment.stock.stated
    typed = {name: setting.place for name, setting in stated.items() if not setting.implied}
    return {
        name: ("†" if typed.get(name) == COMMAND_LINE else "*" if name in typed else "", shown(plain(value)))
        for name, value in assessment.settings_used.items()
        if name not in _NOT_LISTED
        and (name in stated or (value is not None and name not in ReadingSettings.names()))
        and (name != "quota_group_size" or assessment.quota_group)
    }
