"""The tables of a standardisation, and its CSV."""

from collections.abc import Iterator, Sequence

from tier4cli.advice.indices import StockIndex
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.plain import plain
from tier4cli.model.logbook import FISH, SIZE_SERIES, StandardisedLogbook
from tier4cli.model.stock import LABELS
from tier4cli.report.document import Table
from tier4cli.report.workbooks.delimited import csv_bytes
from tier4cli.standardisation.fishing import SMALL_SHOT_KG
from tier4cli.standardisation.results import Standardisation

_SMALL_SHOTS = "Small shots"
_QUALIFIES = {"shot_rows": "logbook_shot", "core_records": "core_years"}
"""Settings that mean nothing without another."""


def selection_table(logbook: StandardisedLogbook) -> Table:
    """The table of the records that were read, and of each step of the selection that dropped any."""
    places = 0 if logbook.units == FISH else 1
    rows = []
    for position, step in enumerate(logbook.selection()):
        left = (text.number(step.records, 0), text.number(step.catch, places))
        if position == 0:
            rows.append((step.step, "", "", *left))
        elif step.records_dropped:
            dropped = (text.number(step.records_dropped, 0), text.number(step.catch_dropped, places))
            rows.append((step.step, *dropped, *left))
    units = f" ({logbook.units})" if logbook.units else ""
    return Table(
        "Each step that dropped any records, in turn, and what it left.",
        ("Step", "Records dropped", f"Catch dropped{units}", "Records left", f"Catch left{units}"),
        rows,
        "lr",
        text.sentences(*_selection_notes(logbook)),
        strong=[len(rows) - 1],
    )


def _selection_notes(logbook: StandardisedLogbook) -> Iterator[str]:
    if logbook.duplicates:
        yield f"Records that exactly repeat another, and were kept: {logbook.duplicates:,}."
    if logbook.other_lines:
        yield f"Lines that are notes, totals or headings, and no records: {logbook.other_lines:,}."
    if not logbook.units:
        yield "The logbook does not give the unit of its catch."


def models_table(index: Standardisation) -> Table:
    """The table of the models that were fitted, with the gain in adjusted r² from each term."""
    last_main_effect = len(
        index.influence
    )  # the year comes first, and each other main effect has an influence
    main = index.models[last_main_effect]
    rows = []
    for position, model in enumerate(index.models):
        name, gain = model.term, ""
        if position > 0:
            added_to = main if position > last_main_effect else index.models[position - 1]
            name, gain = f"+ {model.term}", text.number(model.adj_r2 - added_to.adj_r2, signed=True)
        fit = (text.number(model.rss, 1), text.number(model.aic, 1), text.number(model.adj_r2))
        rows.append((name, text.number(model.parameters, 0), *fit, gain))
    headings = ("Model", "Parameters", "RSS", "AIC", "Adjusted r² (%)", "Gain")
    if index.distribution != "lognormal":
        caption = (
            f"Lognormal models of the positive catches, for information. "
            f"The {index.distribution} model has every term."
        )
        return Table(caption, headings, rows, "lr")
    note = text.sentences(
        "Each term is added to those above it.",
        f"Each interaction is added by itself to the model that ends with {main.term}."
        if main is not index.models[-1]
        else "",
        "The model in bold has the lowest AIC, and gave the index.",
    )
    chosen = [position for position, model in enumerate(index.models) if model.term == index.model]
    return Table("The models.", headings, rows, "lr", note, strong=chosen)


def index_table(stock: StockIndex, *, with_catches: bool) -> Table:
    """The table of each year's records, geometric mean, index, 95% limits and CV; and perhaps of its catch."""
    index = stock.logbook.index
    columns = {"Records": [text.number(count, 0) for count in index.records]}
    if index.vessels is not None:
        columns["Vessels"] = [text.number(count, 0) for count in index.vessels]
    catches = _catch_columns(stock) if with_catches else {}
    for heading, cells in catches.items():
        by_year = dict(zip(index.fishing.years, cells, strict=True))
        columns[heading] = [by_year.get(year, "") for year in index.years]
    low, high = index.limits
    figures = {
        "Geometric mean": index.geomean,
        "CPUE": index.cpue,
        "Lower 95%": low,
        "Upper 95%": high,
        "CV": index.cv,
    }
    columns |= {heading: [text.number(value, 3) for value in values] for heading, values in figures.items()}
    rows = list(zip(map(str, index.years), *columns.values(), strict=True))
    note = text.sentences(
        "The catch is that of the records fitted." if catches else "",
        f"Small shots is its share from shots of {SMALL_SHOT_KG} kg or less."
        if _SMALL_SHOTS in catches
        else "",
    )
    caption = "The index and the geometric mean, each with a mean of 1."
    return Table(caption, ["Year", *columns], rows, "lr", note)


def _catch_columns(stock: StockIndex) -> dict[str, list[str]]:
    """The catch of each year that was fitted. Its shares are left out if its unit, or the landings, are not known."""
    fishing, units = stock.logbook.index.fishing, stock.logbook.units
    places = 0 if units == FISH else 1
    columns = {
        f"Catch ({units})" if units else "Catch": [text.number(catch, places) for catch in fishing.catch]
    }
    if stock.share_of_landings is not None:
        columns["Of landings"] = [text.percent(share) for share in stock.shares_of_landings]
    if units == "t":
        columns[_SMALL_SHOTS] = [text.percent(share, 1) for share in fishing.small_share]
    return columns


def influence_table(index: Standardisation) -> Table:
    """The table of each term's overall influence, and of its trend."""
    rows = [
        (term.term, text.percent(term.overall, 1), text.percent(term.trend, 2, signed=True))
        for term in index.influence
    ]
    note = "Overall is its usual effect on a year's raw catch rate, and trend is the drift that it adds."
    return Table("The influence of each term.", ("Term", "Overall", "Trend, a year"), rows, "lr", note)


def sizes_table(logbook: StandardisedLogbook) -> Table:
    """The table of each year's index for each size class, and the old fish's share of the catch."""
    series = logbook.series()
    rows = [
        [str(year), *(text.number(series[name].by_year.get(year), 3) for name in SIZE_SERIES)]
        for year in series["proportion_old"].by_year
    ]
    headings = ["Year", *(LABELS[name] for name in SIZE_SERIES)]
    return Table("The index of each size class, and the old fish's share of the catch.", headings, rows, "lr")


def settings_table(logbooks: Sequence[StandardisedLogbook]) -> Table:
    """The table of the settings that have a value, whether stated or worked out, with the stocks of each value."""
    stocks_with: dict[str, dict[str, list[str]]] = {}
    for logbook in logbooks:
        used = logbook.settings_used
        for name, value in used.items():
            if value is not None and used[_QUALIFIES.get(name, name)] is not None and name != "stock":
                stocks_with.setdefault(name, {}).setdefault(shown(value), []).append(logbook.name)
    rows = [
        (name, value, "All" if len(stocks) == len(logbooks) else text.listed(stocks))
        for name, by_value in stocks_with.items()
        for value, stocks in by_value.items()
    ]
    width = 3 if len(logbooks) > 1 else 2
    headings = ("Setting", "Value", "Stocks")[:width]
    return Table("The settings, as they came out.", headings, [row[:width] for row in rows], "l")


def index_csv(logbook: StandardisedLogbook) -> bytes:
    """The index as a CSV file that `assess --cpue` can read."""
    index, series = logbook.index, logbook.series()
    classes = {LABELS[name]: series[name].by_year for name in SIZE_SERIES if name in series}
    columns = [plain(values) for values in (index.years, index.cpue, index.cv, index.geomean)]
    rows = []
    for year, *figures in zip(*columns, strict=True):
        rows.append([year, *figures, *(by_year.get(year) for by_year in classes.values())])
    return csv_bytes(["Year", "CPUE", "CV", "GeoMean", *classes], rows)
