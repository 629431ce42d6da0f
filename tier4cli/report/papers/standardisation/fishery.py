"""The paper of a whole fishery's indices, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli.advice.indices import FisheryIndices, StockIndex
from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Table
from tier4cli.report.papers import provenance
from tier4cli.report.papers.standardisation import checks, figures, tables
from tier4cli.report.papers.standardisation.method import method
from tier4cli.report.papers.standardisation.paper import chapter
from tier4cli.report.papers.warning_lists import Warned, shared_warning_list
from tier4cli.standardisation.results import Standardisation

_RECENT_YEARS = 4
_MOST_OF_LANDINGS = 1.1
"""Skippers estimate their catches, so a logbook may have somewhat more than was landed."""
_PANELS_IN_FIGURE = 15
_IN_BRIEF = {
    "thin-year": "some years have few records or vessels",
    "single-link": "one vessel alone links some years",
    "bias-correction": "the correction for bias is large",
    "year-left-out": "a year is left out",
    "records-dropped": "many records were dropped",
    "zero-cpue": "a year had no catch",
}
"""What the summary says of these warnings. It only counts any others."""


def summary(indices: FisheryIndices) -> Iterator[Block]:
    """What the terminal shows: the paper's first page, and each stock's warnings."""
    if indices.stocks:
        yield Heading(f"Standardised CPUE of {text.counted(len(indices.stocks), 'stock')}")
        yield from _overview(indices)
    yield from shared_warning_list(Warned(logbook.name, *logbook.reviewed) for logbook in indices)


def paper(indices: FisheryIndices, meeting: Meeting) -> Document:
    """The whole paper: a summary, a chapter for each stock, and an appendix."""
    blocks = [Heading("Summary", numbered=False), *_overview(indices)]
    named = [(logbook.name, logbook.index) for logbook in indices]
    for start in range(0, len(named), _PANELS_IN_FIGURE):
        blocks.append(figures.overview_figure(named[start : start + _PANELS_IN_FIGURE]))
    for stock in indices.stocks:
        blocks += [Heading(stock.name, new_page=True), *chapter(stock, 2)]
    blocks += _appendix(indices)
    years = sorted({int(logbook.index.years[-1]) for logbook in indices})
    subtitle = f"{text.counted(len(named), 'stock')}, with logbooks to {text.listed(years, 'or')}"
    return Document("Standardised CPUE", subtitle, meeting, blocks, is_paper=True)


def _overview(indices: FisheryIndices) -> Iterator[Block]:
    doubted = [stock for stock in sorted(indices.stocks, key=_at_stake, reverse=True) if _reasons(stock)]
    if indices.failed:
        names = (failure.name_in_paper for failure in indices.failed)
        yield Paragraph(
            Strong("Incomplete. "), f"No index could be made for {text.listed(names)}.", style="callout"
        )
    yield Paragraph(_lead(len(doubted), indices))
    for stock in doubted:
        yield Paragraph(Strong(f"{stock.name}: "), f"{'; '.join(_reasons(stock))}.", style="bullet")
    yield _overview_table(indices, doubted)
    if indices.without_logbook:
        yield Paragraph(
            f"With no logbook, and so not here: {text.listed(indices.without_logbook)}.", style="note"
        )


def _lead(doubted: int, indices: FisheryIndices) -> str:
    count = len(indices.stocks)
    if not doubted:
        return f"{'Every' if count > 1 else 'The'} index passed its checks, with no warning."
    subject = f"Of the {count} indices, {doubted}" if count > 1 else "The index"
    return text.sentences(
        f"{subject} {'deserves' if doubted == 1 else 'deserve'} a second look.",
        "In brackets is how far allowing for a failed check would move the mean of the last four years."
        if any(map(_at_stake, indices.stocks))
        else "",
    )


def _at_stake(stock: StockIndex) -> float:
    """The greatest move in the last four years' mean under a check that failed."""
    failed = (check for check in stock.logbook.index.checks if not check.passed)
    return max((abs(check.move.recent) for check in failed if check.move), default=0.0)


def _reasons(stock: StockIndex) -> list[str]:
    """Why an index deserves a second look, each in a few words."""
    logbook, share = stock.logbook, stock.share_of_landings
    reasons = checks.doubts(logbook.index.checks)
    if share is not None and share > _MOST_OF_LANDINGS:
        reasons.append(f"its records hold {text.percent(share)} of the landings")
    passed_over = {"unused-setting", *(check.name for check in logbook.index.checks)}
    codes = [code for code, _ in logbook.every_warning if code not in passed_over]
    reasons += dict.fromkeys(_IN_BRIEF[code] for code in codes if code in _IN_BRIEF)
    if others := sum(code not in _IN_BRIEF for code in codes):
        reasons.append(f"it has {text.counted(others, 'other warning' if reasons else 'warning')}")
    return reasons


def _overview_table(indices: FisheryIndices, doubted: list[StockIndex]) -> Table:
    rows = [
        (stock.name, *_headline(stock.logbook.index), text.percent(stock.share_of_landings))
        for stock in indices.stocks
    ]
    return Table(
        "Each index, which has a mean of 1 over its years.",
        ("Stock", "Years", "Records", "Latest", "CV", "Last four", "Geometric mean", "Of landings"),
        rows,
        "lr",
        text.sentences(
            "Last four is the mean of the last four years, and Geometric mean is the same before standardising. Of "
            "landings is the share that the records hold.",
            "Those in bold deserve a second look." if doubted else "",
        ),
        strong=[position for position, stock in enumerate(indices.stocks) if stock in doubted],
    )


def _headline(index: Standardisation) -> list[str]:
    recent = (series[-_RECENT_YEARS:].mean() for series in (index.cpue, index.geomean))
    figures_shown = map(text.number, (index.cpue[-1], index.cv[-1], *recent))
    return [f"{index.years[0]}-{index.years[-1]}", f"{index.records.sum():,}", *figures_shown]


def _appendix(indices: FisheryIndices) -> Iterator[Block]:
    yield Heading("Appendix", numbered=False, new_page=True)
    if indices.failed:
        rows = [(failure.label, " ".join(failure.message.split())) for failure in indices.failed]
        yield from (
            Heading("Stocks with no index", 2),
            Table("What stopped each.", ("Stock", "Cause"), rows, "l"),
        )
    yield from (Heading("Method", 2), *method([logbook.index for logbook in indices]))
    yield from (Heading("Settings and sources", 2), tables.settings_table(list(indices)))
    for source in dict.fromkeys(logbook.settings.about.data_source for logbook in indices):
        if source:
            yield Paragraph(f"Data: {source}")
    yield from provenance.credits(None, dict.fromkeys(file for logbook in indices for file in logbook.files))
