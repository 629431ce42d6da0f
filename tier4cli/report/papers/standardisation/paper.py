"""The report of a standardisation, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Tile, Tiles
from tier4cli.report.papers import provenance
from tier4cli.report.papers.standardisation import figures, tables
from tier4cli.report.papers.summaries import warning_list
from tier4cli.rules.shared.description import Equation
from tier4cli.standardisation.records import YEAR
from tier4cli.standardisation.results import Standardisation
from tier4cli.standardisation.sizes import SizeClasses


def summary(logbook: StandardisedLogbook) -> Iterator[Block]:
    """What the terminal shows of a standardisation: its finding, its tables and its warnings."""
    index = logbook.index
    yield Heading(f"{logbook.name}: standardised CPUE, {_span(index)}")
    yield Paragraph(text.sentences(_finding(logbook), _errors(index)))
    yield tables.selection_table(logbook)
    yield tables.models_table(index)
    yield tables.index_table(index)
    if index.influence:
        yield tables.influence_table(index)
    if logbook.sizes:
        yield Paragraph(_size_split(logbook.sizes, logbook.unweighed))
        yield tables.sizes_table(logbook)
    yield from _not_used(logbook)
    yield from warning_list(logbook.every_warning)


def report(logbook: StandardisedLogbook, meeting: Meeting) -> Document:
    """The full report of a standardisation, with its figures, method and sources."""
    return Document(
        logbook.name, f"Standardised CPUE, {_span(logbook.index)}", meeting, list(_blocks(logbook))
    )


def _span(index: Standardisation) -> str:
    return f"{index.years[0]}-{index.years[-1]}"


def _finding(logbook: StandardisedLogbook) -> str:
    """The sentences that give the latest year's index, and the model that it came from."""
    index, (low, high) = logbook.index, logbook.index.limits
    return (
        f"In {index.years[-1]} the index is {text.number(index.cpue[-1])} times its mean (95% limits "
        f"{text.number(low[-1])} to {text.number(high[-1])}), where the geometric mean is "
        f"{text.number(index.geomean[-1])}. It comes from {index.records.sum():,} of "
        f"{text.counted(logbook.read.records, 'record')}, by a {index.distribution} model of {logbook.rate} with "
        f"{text.listed(index.terms)}."
    )


def _errors(index: Standardisation) -> str:
    """The sentences that say how the standard errors were worked out, and what they leave out."""
    if index.is_clustered:
        kind = "Each year's error is the larger of the ordinary one and one clustered by vessel and year."
    else:
        is_lognormal = index.distribution == "lognormal"
        cause = "since the logbook names no vessels" if is_lognormal else f"in a {index.distribution} model"
        kind = (
            f"The errors are not clustered, {cause}: they take shots to be independent, and may be too small."
        )
    return f"{kind} They do not cover a change in the whole fleet's catchability."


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


def _blocks(logbook: StandardisedLogbook) -> Iterator[Block]:
    index = logbook.index
    yield Tiles(
        [
            Tile(
                f"Index in {index.years[-1]}", text.number(index.cpue[-1]), f"CV {text.number(index.cv[-1])}"
            ),
            Tile("Records used", f"{index.records.sum():,}", f"of {logbook.read.records:,}"),
            Tile("Model", index.distribution.capitalize(), f"ending with {index.model}"),
        ]
    )
    yield Paragraph(_finding(logbook))
    for warning in logbook.every_warning:
        yield Paragraph(Strong("Warning. "), f"{warning.message} [{warning.code}]", style="callout")
    yield from (Heading("The index"), figures.index_figure(index), Paragraph(_errors(index)))
    yield tables.index_table(index)
    yield from (Heading("The records"), tables.selection_table(logbook), *_not_used(logbook))
    yield from (Heading("The models"), tables.models_table(index))
    if index.influence:
        yield from (Heading("Influence"), Paragraph(_most_influential(index)), tables.influence_table(index))
        yield figures.influence_figure(index)
    yield from (Heading("Residuals"), figures.residuals_figure(index))
    if logbook.sizes:
        yield from (Heading("Size classes"), Paragraph(_size_split(logbook.sizes, logbook.unweighed)))
        yield from (figures.sizes_figure(logbook.sizes), tables.sizes_table(logbook))
    yield Heading("Method, settings and sources")
    yield from _method(index)
    yield tables.settings_table(logbook)
    yield from provenance.credits(logbook.settings.about.data_source, logbook.files)


def _most_influential(index: Standardisation) -> str:
    term = max(index.influence, key=lambda term: term.overall)
    return (
        f"{term.term} does most to part the index from the geometric mean: it moves a year's raw catch rate by "
        f"{text.percent(term.overall, 1)} on average, with a trend of {text.percent(term.trend, 2, signed=True)} a "
        "year. Influence is measured in the lognormal model of the positive catches, with every term and no "
        "interaction."
    )


def _crossed_with_year(index: Standardisation) -> Iterator[str]:
    """The factors that have an interaction with the year, such as Zone in the term Year:Zone."""
    for term in index.terms:
        factors = term.split(":")
        if len(factors) > 1 and YEAR in factors:
            yield factors[1] if factors[0] == YEAR else factors[0]


def _method(index: Standardisation) -> Iterator[Block]:
    if index.is_delta:
        yield Paragraph(
            "A logit gives the chance p that a shot catches anything, and a "
            f"{index.distribution.removeprefix('delta-')} model its mean catch rate μ if it does. Every record is "
            "then predicted as if it had been fished in year t, and the n predictions are averaged. A level in which "
            "every shot had a catch has p = 1."
        )
        yield Equation(r"\text{CPUE}_t \propto \frac{1}{n} \sum p_t \times \mu_t")
    elif index.distribution == "gamma":
        yield Paragraph(
            "The positive catch rates are fitted by a gamma model with a log link. With b a year's effect, the "
            "index is as follows."
        )
        yield Equation(r"\text{CPUE} \propto \exp \left( b \right)")
    else:
        yield Paragraph(
            "The logarithm of catch over effort is fitted by least squares. With b a year's effect less the first "
            "year's, and s its standard error, the index is as follows. The geometric mean is the same, from "
            "Year alone."
        )
        yield Equation(r"\text{CPUE} \propto \exp \left( b + \frac{s^2}{2} \right)")
    for zone in _crossed_with_year(index):
        yield Paragraph(f"Each year's figure adds up a prediction for each {zone}, weighted by its area.")
    yield Paragraph("Logbooks are confidential, so this report names no vessel and gives no position.")
