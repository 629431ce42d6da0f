"""The account of all that differs from the results given with --previous, and of what should have and does not."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import shorten

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.revisions import ChangedSetting, RevisedCell
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.model.settings.groups import LAYOUT_SETTINGS
from tier4cli.model.stock import CPUE_SERIES, WEIGHTS, label
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table
from tier4cli.report.papers.revisions import figure_shown, repeated_commentary, revised_data, revision_blocks
from tier4cli.report.rules.differences import label_in_a_sentence
from tier4cli.report.rules.last_year import greatest_move, restandardised
from tier4cli.report.words import Words

TITLE = "Since last year"
_LONGEST_VALUE = 80
"""The most characters of a setting's value that are shown."""


def in_terminal(batch: Batch) -> list[Block]:
    """The account of what has changed, for the terminal. Empty without --previous."""
    return [] if batch.previous is None else [Heading(TITLE), *_account(batch)]


def in_record(batch: Batch, *, lists_every_revision: bool) -> list[Block]:
    """The account of what has changed, with the revised cells, for whoever checks the work.

    One stock's report has no list of last year's stocks, and gives only that stock's changes.
    """
    if batch.previous is None:
        return [
            block
            for stock in batch.stocks
            for block in revision_blocks(stock, lists_every_revision=lists_every_revision)
        ]
    return [*_account(batch), *(table for stock in batch.stocks for table in revised_data(stock))]


def in_paper(batch: Batch, words: Words) -> Iterator[Block]:
    """A line on each stock whose data were revised, and on the stocks that came and went. Empty without --previous."""
    if batch.previous is None:
        return
    revised = [stock for stock in batch.stocks if stock.revisions and stock.revisions.cells]
    if not revised and any(stock.revisions for stock in batch.stocks):
        yield from words.say("introduction.no_revisions").blocks()
    count = sum(len(restandardised(stock)) > 0 for stock in revised)
    yield from words.say("introduction.revisions_opening", count=count).blocks()
    for stock in revised:
        clauses = "; ".join(_revisions_in_words(stock, words))
        yield from words.say("introduction.revisions", name=stock.name, text=clauses).blocks("bullet")
    added = [stock.name for stock in batch.stocks if not stock.evidence.previous]
    for key, names in (("introduction.added", added), ("introduction.missing", batch.missing)):
        if names:
            yield from words.say(key, names=text.some_of(names)).blocks("bullet")


def _revisions_in_words(stock: Assessment, words: Words) -> Iterator[str]:
    """A clause for each series that was revised. A lone figure is given as it was and as it is."""
    moved_as_a_whole = restandardised(stock)
    for series, cells in _by_series(stock):
        name, years = label_in_a_sentence(series), text.year_runs(cell.year for cell in cells)
        if series == "cpue_se" and "cpue" in moved_as_a_whole:
            continue
        if series in moved_as_a_whole:
            year, change = greatest_move(stock, series) or (None, None)
            greatest = {"year": year, "change": wording.change_in_words(change) if year else ""}
            yield words.line("introduction.restandardised", name=name, years=years, **greatest)
        elif len(cells) == 1:
            then, now = (_rounded(series, value) for value in (cells[0].previous, cells[0].now))
            yield words.line("introduction.revised_figure", name=name, year=years, previous=then, value=now)
        else:
            yield words.line("introduction.revised_figures", name=name, years=years)


def _rounded(series: str, value: float | None) -> str:
    if value is not None and series in WEIGHTS:
        return text.weight(value)
    return text.index(value) if value is not None and series in CPUE_SERIES else figure_shown(series, value)


def _by_series(stock: Assessment) -> Iterator[tuple[str, list[RevisedCell]]]:
    revised = stock.revisions.cells if stock.revisions else ()
    for series, cells in groupby(revised, key=lambda cell: cell.series):
        yield series, list(cells)


def _account(batch: Batch) -> Iterator[Block]:
    compared = [stock for stock in batch.stocks if stock.evidence.previous]
    files = text.some_of(result.place.local.file for result in batch.previous or ())
    revised, changed = _revised_figures(compared), _changed_settings(compared)
    unchanged = [kind for kind, table in (("figure", revised), ("setting", changed)) if not table.rows]
    yield Paragraph(
        text.sentences(
            f"{text.counted(len(compared), 'stock')} could be compared with {files or 'last year'}.",
            f"No {text.listed(unchanged, 'or')} has changed." if compared and unchanged else None,
        )
    )
    findings = {
        "Added": [stock.name for stock in batch.stocks if not stock.evidence.previous],
        "Missing, or could not be assessed" if batch.failed else "Missing": batch.missing,
        "No new year of data": [stock.name for stock in compared if _lacks_new_year(stock)],
        "Commentary that is word for word last year's": _with_old_commentary(compared),
    }
    for finding, names in findings.items():
        if names:
            in_order = sorted(dict.fromkeys(names), key=text.natural_key)
            yield Paragraph(Strong(f"{finding}: "), f"{text.listed(in_order)}.", style="bullet")
    yield from (table for table in (revised, changed) if table.rows)


def _with_old_commentary(stocks: Sequence[Assessment]) -> list[str]:
    """The names of the stocks that repeat last year's commentary, with how much of it if not all."""
    names = []
    for stock in stocks:
        repeated = repeated_commentary(stock)
        if repeated:
            names.append(stock.name if repeated.is_whole else f"{stock.name} ({repeated.in_words()})")
    return names


def _lacks_new_year(stock: Assessment) -> bool:
    return any(warning.code == "no-new-year" for warning in stock.every_warning)


def _revised_figures(stocks: Sequence[Assessment]) -> Table:
    """The table of revised figures. It has one row a series, since a restandardised index moves in every year."""
    rows = []
    for stock in stocks:
        for series, cells in _by_series(stock):
            largest = max(cells, key=_size_of_revision)
            years = text.year_runs(cell.year for cell in cells)
            then, now = (figure_shown(largest.series, value) for value in (largest.previous, largest.now))
            rows.append((stock.name, label(series), years, str(largest.year), then, now))
    headings = ("Stock", "Series", "Years revised", "Most in", "Then", "Now")
    return Table("Figures revised since last year.", headings, rows, "lllr")


def _size_of_revision(cell: RevisedCell) -> float:
    return abs((cell.now or 0) - (cell.previous or 0))


def _changed_settings(stocks: Sequence[Assessment]) -> Table:
    """The table of changed settings. A change that several stocks share has one row."""
    names_by_change: dict[tuple[str, str, str], list[str]] = {}
    for stock in stocks:
        for setting, then, now in _changes_worth_telling(stock):
            change = (setting, _short_value(then), _short_value(now))
            names_by_change.setdefault(change, []).append(stock.name)
    rows = []
    for change, names in names_by_change.items():
        is_every_stock = len(stocks) > 1 and len(names) == len(stocks)
        rows.append((*change, "Every stock" if is_every_stock else text.listed(names)))
    return Table("Settings changed since last year.", ("Setting", "Then", "Now", "Stocks"), rows, "l")


def _changes_worth_telling(stock: Assessment) -> list[ChangedSetting]:
    """A stock's changed settings. Those that only find its figures in a file are left out if no figure changed."""
    if stock.revisions is None:
        return []
    layout = () if stock.revisions.cells else LAYOUT_SETTINGS
    return [change for change in stock.revisions.settings if change.setting not in layout]


def _short_value(value: object) -> str:
    return shorten(shown(value), _LONGEST_VALUE)
