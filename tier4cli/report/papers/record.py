"""For whoever prepares or checks the paper: failures, warnings by code, and settings by name."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.batch import WHOLE_RUN, Batch
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.plain import plain
from tier4cli.model.settings.groups import ReadingSettings
from tier4cli.report.document import Block, Paragraph, Table, two_up
from tier4cli.report.papers.revisions import is_from_record
from tier4cli.report.papers.warning_lists import of_batch

_NOT_LISTED = ("stock", "commentary", "data_source")
_IN_FILES, _FOR_THIS_RUN, _ON_RECORD = "*", "†", "‡"
_FOOTNOTES = {
    _IN_FILES: "* Stated in the files.",
    _FOR_THIS_RUN: "† Given for this run.",
    _ON_RECORD: "‡ From the record of decisions.",
}


class _Listing(NamedTuple):
    """A setting's value as it is listed, and the footnote mark that says where it was given, if it was."""

    mark: str
    value: str


def failures(batch: Batch) -> list[Block]:
    """A table of the stocks and quota groups that could not be assessed, if there are any."""
    rows = [(failure.label, " ".join(failure.message.split())) for failure in batch.failed]
    rows += [(f"{group.name} (quota group)", group.reason) for group in batch.groups if group.reason]
    rows += [
        (f"{group.name} (quota group), {name}", reason)
        for group in batch.groups
        for name, reason in group.unanswered
    ]
    if not rows:
        return []
    return [Table("What could not be assessed, and why.", ("File or group", "Problem"), rows, "l")]


def warnings(batch: Batch, *, is_beside_body: bool) -> list[Block]:
    """A table of the warnings, if there are any. A warning that several stocks share has one row.

    A report's body gives a caveat's finding, so beside that only its remedy is here. An accepted warning is here alone.
    """
    owners: dict[tuple[str, str], list[str]] = {}
    for name, warning, is_in_body in _warnings_of(batch):
        remedy = warning.remedy if is_beside_body and is_in_body and isinstance(warning, Caveat) else ""
        owners.setdefault((warning.code, remedy or warning.message), []).append(name)
    for owner in of_batch(batch):
        for warning in owner.accepted:
            words = warning.finding if isinstance(warning, Caveat) else warning.message
            owners.setdefault((warning.code, f"Reviewed and accepted: {words}"), []).append(owner.name)
    rows = [(text.listed(dict.fromkeys(names)), code, words) for (code, words), names in owners.items()]
    table = Table("Warnings, and what to do about them.", ("For", "Code", "Detail"), rows, "l")
    return [table] if rows else []


def _warnings_of(batch: Batch) -> Iterator[tuple[str, CodedWarning, bool]]:
    """Every warning, with the name of its stock, case or group, and whether the paper's body tells of it."""
    for stock in batch.stocks:
        for warning in stock.warnings:
            yield stock.name, warning, True
        for run in stock.sensitivities:
            for warning in run.warnings_beyond(stock):
                yield f"{stock.name} ({run.name})", warning, False
    for group in batch.groups:
        for warning in group.warnings:
            yield group.name, warning, group.tac is not None
    for warning in batch.run_warnings:
        yield WHOLE_RUN, warning, True


def settings(stocks: Sequence[Assessment]) -> Iterator[Block]:
    """Tables of the settings used: first the values that most stocks share, and then each stock's own."""
    listings = [_listings_of(stock) for stock in stocks]
    common = _common_listings(listings)
    if common:
        caption = (
            "The settings used." if len(stocks) == 1 else "The settings used, unless a stock has its own."
        )
        pairs = [(name + mark, value) for name, (mark, value) in common.items()]
        yield two_up(caption, ("Setting", "Value"), pairs)
    rows = []
    for stock, by_name in zip(stocks, listings, strict=True):
        differing = [
            f"{name}{listing.mark} = {listing.value}"
            for name, listing in by_name.items()
            if listing != common.get(name)
        ]
        if differing:
            rows.append((stock.name, "; ".join(differing)))
    if rows:
        yield Table("Each stock's own settings.", ("Stock", "Settings"), rows, "l")
    yield _settings_note(stocks, listings)


def _common_listings(listings: Sequence[Mapping[str, _Listing]]) -> dict[str, _Listing]:
    """The settings that every stock lists, and that more than half of them list alike."""
    common = {}
    for name in listings[0]:
        if not all(name in by_name for by_name in listings):
            continue
        commonest, count = Counter(by_name[name] for by_name in listings).most_common(1)[0]
        if count > len(listings) / 2:
            common[name] = commonest
    return common


def _settings_note(stocks: Sequence[Assessment], listings: Sequence[Mapping[str, _Listing]]) -> Paragraph:
    marks = {listing.mark for by_name in listings for listing in by_name.values()}
    has_previous = any(stock.revisions for stock in stocks)
    sources = "the data or the previous assessment" if has_previous else "the data"
    note = text.sentences(
        *(footnote for mark, footnote in _FOOTNOTES.items() if mark in marks),
        f"The others are defaults, or come from {sources}. A setting that is blank is not listed.",
    )
    return Paragraph(note, style="note")


def _listings_of(assessment: Assessment) -> dict[str, _Listing]:
    """The settings to list for a stock. One that is blank, or only says how to read a file, must have been stated."""
    stated, reading_settings = assessment.stock.in_effect, ReadingSettings.names()
    listings = {}
    for name, value in assessment.settings_used.items():
        if name in _NOT_LISTED or (name == "quota_group_size" and not assessment.quota_group):
            continue
        if name in stated or (value is not None and name not in reading_settings):
            listings[name] = _Listing(_mark_of(name, assessment), shown(plain(value)))
    return listings


def _mark_of(name: str, assessment: Assessment) -> str:
    stated = assessment.stock.in_effect.get(name)
    if is_from_record(name, assessment):
        return _ON_RECORD
    if stated is None or stated.implied:
        return ""
    return _FOR_THIS_RUN if stated.place.is_typed else _IN_FILES
