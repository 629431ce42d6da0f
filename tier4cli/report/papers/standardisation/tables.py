"""The tables of a standardisation, and its CSV."""

from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.model.logbook import FISH, SIZE_SERIES, StandardisedLogbook
from tier4cli.model.stock import LABELS
from tier4cli.report.document import Table
from tier4cli.report.workbooks.delimited import csv_bytes
from tier4cli.standardisation.results import Standardisation


def selection_table(logbook: StandardisedLogbook) -> Table:
    places = 0 if logbook.units == FISH else 1
    rows = [
        (
            step.step,
            text.number(step.records_dropped, 0) if at else "",
            text.number(step.catch_dropped, places) if at else "",
            text.number(step.records, 0),
            text.number(step.catch, places),
        )
        for at, step in enumerate(logbook.selection())
        if step.records_dropped or not at
    ]
    units = f" ({logbook.units})" if logbook.units else ""
    notes = {
        f"Records that exactly repeat another, and were kept: {logbook.duplicates:,}.": logbook.duplicates,
        f"Lines that are notes, totals or headings, and no records: {logbook.other_lines:,}.": logbook.other_lines,
        "The logbook does not give the unit of its catch.": not logbook.units,
    }
    return Table(
        "Each step that dropped any records, in turn, and what it left.",
        ("Step", "Records dropped", f"Catch dropped{units}", "Records left", f"Catch left{units}"),
        rows,
        "lr",
        text.sentences(*(sentence for sentence, applies in notes.items() if applies)),
        strong=[len(rows) - 1],
    )


def models_table(index: Standardisation) -> Table:
    main = index.models[len(index.influence)]
    rows = []
    for at, model in enumerate(index.models):
        before = main if at > len(index.influence) else index.models[max(at - 1, 0)]
        rows.append(
            (
                f"+ {model.term}" if at else model.term,
                text.number(model.parameters, 0),
                text.number(model.rss, 1),
                text.number(model.aic, 1),
                text.number(model.adj_r2),
                text.number(model.adj_r2 - before.adj_r2, signed=True) if at else "",
            )
        )
    headings = ("Model", "Parameters", "RSS", "AIC", "Adjusted r² (%)", "Gain")
    if index.is_delta:
        caption = "Lognormal models of the positive catches, for information. The delta model has every term."
        return Table(caption, headings, rows, "lr")
    note = text.sentences(
        "Each term is added to those above it.",
        f"Each interaction is added by itself to the model that ends with {main.term}."
        if main is not index.models[-1]
        else "",
        "The model in bold has the lowest AIC, and gave the index.",
    )
    chosen = [at for at, model in enumerate(index.models) if model.term == index.model]
    return Table("The models.", headings, rows, "lr", note, strong=chosen)


def index_table(index: Standardisation) -> Table:
    low, high = index.limits
    columns = {"Records": [text.number(count, 0) for count in index.records]}
    if index.vessels is not None:
        columns["Vessels"] = [text.number(count, 0) for count in index.vessels]
    figures = {
        "Geometric mean": index.geomean,
        "CPUE": index.cpue,
        "Lower 95%": low,
        "Upper 95%": high,
        "CV": index.cv,
    }
    columns |= {heading: [text.number(value, 3) for value in values] for heading, values in figures.items()}
    rows = list(zip(map(str, index.years), *columns.values(), strict=True))
    return Table("The index and the geometric mean, each with a mean of 1.", ["Year", *columns], rows, "lr")


def influence_table(index: Standardisation) -> Table:
    rows = [
        (term.term, text.percent(term.overall, 1), text.percent(term.trend, 2, signed=True))
        for term in index.influence
    ]
    note = "Overall is its usual effect on a year's raw catch rate, and trend is the drift that it adds."
    return Table("The influence of each term.", ("Term", "Overall", "Trend, a year"), rows, "lr", note)


def sizes_table(logbook: StandardisedLogbook) -> Table:
    series = logbook.series()
    rows = [
        [str(year), *(text.number(series[name].by_year.get(year), 3) for name in SIZE_SERIES)]
        for year in series["proportion_old"].by_year
    ]
    headings = ["Year", *(LABELS[name] for name in SIZE_SERIES)]
    return Table("The index of each size class, and the old fish's share of the catch.", headings, rows, "lr")


def settings_table(logbook: StandardisedLogbook) -> Table:
    rows = [
        (name, shown(value))
        for name, value in logbook.settings_used.items()
        if value is not None and name != "stock"
    ]
    return Table("The settings, as they came out for this logbook.", ("Setting", "Value"), rows, "l")


def index_csv(logbook: StandardisedLogbook) -> bytes:
    """As `assess --cpue` reads it."""
    index, series = logbook.index, logbook.series()
    classes = {LABELS[name]: series[name].by_year for name in SIZE_SERIES if name in series}
    columns = (values.tolist() for values in (index.years, index.cpue, index.cv, index.geomean))
    rows = (
        [*row, *(by_year.get(row[0]) for by_year in classes.values())] for row in zip(*columns, strict=True)
    )
    return csv_bytes(["Year", "CPUE", "CV", "GeoMean", *classes], rows)
