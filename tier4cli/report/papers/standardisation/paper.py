"""The report of a standardisation, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli.advice.indices import StockIndex
from tier4cli.base import text
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Tile, Tiles, headed
from tier4cli.report.papers import provenance
from tier4cli.report.papers.standardisation import checks, figures, fishing, tables
from tier4cli.report.papers.standardisation.method import errors, method
from tier4cli.report.papers.warning_lists import warning_list
from tier4cli.standardisation.results import Standardisation
from tier4cli.standardisation.sizes import SizeClasses


def summary(logbook: StandardisedLogbook) -> Iterator[Block]:
    """What the terminal shows of a standardisation: its finding, its tables and its warnings."""
    index = logbook.index
    yield Heading(f"{logbook.name}: standardised CPUE, {_span(index)}")
    yield Paragraph(text.sentences(_finding(logbook), errors([index]), checks.verdict(index.checks)))
    yield tables.selection_table(logbook)
    yield tables.models_table(index)
    yield tables.index_table(StockIndex(logbook, {}), with_catches=False)
    if index.influence:
        yield tables.influence_table(index)
    if logbook.sizes:
        yield Paragraph(_size_split(logbook.sizes, logbook.unweighed))
        yield tables.sizes_table(logbook)
    yield from _not_used(logbook)
    yield from warning_list(*logbook.reviewed)


def report(stock: StockIndex, meeting: Meeting) -> Document:
    """The full report of one standardisation, with its figures, method and sources."""
    logbook = stock.logbook
    blocks = [
        *chapter(stock, 1),
        Heading("Method, settings and sources"),
        *method([logbook.index]),
        tables.settings_table([logbook]),
        *provenance.credits(logbook.settings.about.data_source, logbook.files),
    ]
    return Document(logbook.name, f"Standardised CPUE, {_span(logbook.index)}", meeting, blocks)


def _span(index: Standardisation) -> str:
    return f"{index.years[0]}-{index.years[-1]}"


def _finding(logbook: StandardisedLogbook) -> str:
    """The sentences that give the latest year's index, and the model that it came from."""
    index, (low, high) = logbook.index, logbook.index.limits
    latest = (
        f"{text.number(index.cpue[-1])} times its mean (95% limits {text.number(low[-1])} to "
        f"{text.number(high[-1])}), where the geometric mean is {text.number(index.geomean[-1])}"
    )
    return (
        f"In {index.years[-1]} the index is {latest if index.cpue[-1] else '0, since nothing was caught'}. It comes "
        f"from {index.records.sum():,} of {text.counted(logbook.read.records, 'record')}, by a "
        f"{index.distribution} model of {logbook.rate} with {text.listed(index.terms)}."
    )


def _size_split(sizes: SizeClasses, unweighed: int) -> str:
    """The sentences that say how the catch was split into size classes."""
    low, high = (f"{cut:.4g}" for cut in sizes.cuts)
    return text.sentences(
        f"Of {sizes.fish:,} fish weighed, recruits are those under {low} and old fish those over {high}. Each shot's "
        f"catch was split by its trip's shares, by {sizes.basis}. Of {text.counted(sizes.trips, 'trip')}, "
        f"{sizes.trips_unsized:,} had no sizes, and took their year's shares.",
        f"Fish from other trips, which split no catch: {sizes.fish_of_other_trips:,}."
        if sizes.fish_of_other_trips
        else "",
        f"Fish with no weight were left out: {unweighed:,}." if unweighed else "",
    )


def _not_used(logbook: StandardisedLogbook) -> Iterator[Block]:
    """Notes on the terms, columns and sheets that played no part in the index."""
    lists = {
        "Left out of the model": [f"{term} ({reason})" for term, reason in logbook.left_out.items()],
        "Columns not read": logbook.not_read,
        "Sheets not read for records": logbook.other_sheets,
    }
    for what, names in lists.items():
        if names:
            yield Paragraph(f"{what}: {text.listed(names)}.", style="note")


def chapter(stock: StockIndex, level: int) -> Iterator[Block]:
    """All that a report says of one index. `level` is that of its sections' headings."""
    logbook, index = stock.logbook, stock.logbook.index
    yield Tiles(_tiles(stock))
    yield Paragraph(_finding(logbook))
    for warning in logbook.every_warning:
        yield Paragraph(Strong("Warning. "), f"{warning.message} [{warning.code}]", style="callout")
    yield figures.index_figure(index)
    yield from (Heading("The checks", level), checks.checks_table(index.checks))
    yield from (Heading("The records", level), tables.selection_table(logbook), *_not_used(logbook))
    yield from (Heading("The models", level), tables.models_table(index))
    if index.influence:
        yield from (figures.steps_figure(index), Paragraph(_most_influential(index)))
        yield figures.influence_figure(index)
    yield figures.residuals_figure(index)
    yield from headed("The fishing", level, fishing.figures(index.fishing))
    yield from (Heading("Year by year", level), tables.index_table(stock, with_catches=True))
    if logbook.sizes:
        yield from (Heading("Size classes", level), Paragraph(_size_split(logbook.sizes, logbook.unweighed)))
        yield from (figures.sizes_figure(logbook.sizes), tables.sizes_table(logbook))


def _tiles(stock: StockIndex) -> list[Tile]:
    logbook, index, share = stock.logbook, stock.logbook.index, stock.share_of_landings
    of_landings = [] if share is None else [Tile("Catch analysed", text.percent(share), "of the landings")]
    spread = f"CV {text.number(index.cv[-1])}" if index.cpue[-1] else "no catch"
    failed = len(checks.doubts(index.checks))
    return [
        Tile(f"Index in {index.years[-1]}", text.number(index.cpue[-1]), spread),
        Tile("Records used", f"{index.records.sum():,}", f"of {logbook.read.records:,}"),
        *of_landings,
        Tile(
            "Checks",
            f"{failed} failed" if failed else "Passed",
            "of four kinds" if failed else "all four kinds",
        ),
    ]


def _most_influential(index: Standardisation) -> str:
    most, *others = sorted(index.influence, key=lambda term: term.overall, reverse=True)
    sizes = (f"{term.term} {text.percent(term.overall, 1)}" for term in others)
    return text.sentences(
        f"{most.term} does most to part the index from the geometric mean: it moves a year's raw catch rate by "
        f"{text.percent(most.overall, 1)} on average, with a trend of {text.percent(most.trend, 2, signed=True)} a "
        "year.",
        f"Then {'come' if len(others) > 1 else 'comes'} {text.listed(sizes)}." if others else "",
    )
