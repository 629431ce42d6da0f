"""What a chapter keeps on record: the data, the settings, and where they came from."""

from collections.abc import Iterable, Mapping

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.declarations import shown
from tier4cli.errors import COMMAND_LINE
from tier4cli.plain import plain
from tier4cli.population import Array
from tier4cli.report.document import Block, Paragraph, Table, bullets, two_up
from tier4cli.series import History, Span
from tier4cli.settings.groups import ReadingSettings
from tier4cli.stock import SIZE_CLASSES, WEIGHTS, Fate, InputFile, Stock, label
from tier4cli.version import __version__

_CATCHES = ("landings", "discards", "removals", "state")
_INDICES = ("cpue", "cpue_se", *SIZE_CLASSES, "proportion_old", "cpue_used")
_HEADINGS = {
    "removals": "Removals",
    "cpue_used": "CPUE used",
    "cpue_se": "Log SE",
    "lengths": "Fish measured",
}
_NOT_LISTED = ("stock", "commentary", "data_source")


def data_table(assessment: Assessment, factors: Mapping[str, Array]) -> list[Block]:
    history, filled = assessment.history, assessment.evidence.filled
    others = [name for name in (*_INDICES, *history.series) if name not in (*_CATCHES, "tac")]
    columns = _columns(history, _CATCHES)
    columns |= {
        heading: _cells(values, 3) for heading, values in factors.items() if np.isfinite(values).any()
    }
    columns |= _columns(history, [*others, "tac"])
    for at in np.flatnonzero(np.isin(history.years, filled)):
        columns[label("discards")][at] = f"*{columns[label('discards')][at]}"
    rows = [
        [str(year), *cells]
        for year, *cells in zip(history.years, *columns.values(), strict=True)
        if any(cells)
    ]
    reference = assessment.settings_used.get("reference_years")
    shaded = [
        at for at, row in enumerate(rows) if isinstance(reference, Span) and int(row[0]) in reference.years
    ]
    has_state = history.has("state") and history.has("landings")
    includes_state = assessment.settings.data.catch_includes_state
    notes = {
        "Shaded rows are the reference years.": shaded,
        "* Discards were blank, and were filled from other years.": filled,
        "Landings include State catch.": has_state and includes_state,
        "State catch has been added to the landings that were read.": has_state and not includes_state,
        "The TAC is that of the whole quota group.": assessment.quota_group and history.has("tac"),
    }
    note = text.sentences(*(sentence for sentence, applies in notes.items() if applies))
    caption = f"{assessment.name}: the data as used. Weights are in {history.units}."
    return [Table(caption, ["Year", *columns], rows, "lr", note, shaded=shaded)]


def _columns(history: History, names: Iterable[str]) -> dict[str, list[str]]:
    """A series that only repeats another is left out."""
    originals = {"cpue_used": "cpue", "removals": "landings"}
    return {
        _HEADINGS.get(name) or label(name): _cells(history[name], _places(name, history[name]))
        for name in names
        if history.has(name)
        and not (
            name in originals and np.array_equal(history[name], history[originals[name]], equal_nan=True)
        )
    }


def _places(name: str, values: Array) -> int:
    """One number of decimal places for the whole column, so that it lines up."""
    known = values[np.isfinite(values)]
    if name in WEIGHTS or name == "lengths":
        return 0 if np.allclose(known, np.round(known), rtol=1e-9, atol=0) else 3 if max(known) < 1e4 else 1
    places = len(text.index(float(np.median(known))).partition(".")[2])
    return 4 if places == 5 else places


def _cells(values: Array, places: int) -> list[str]:
    return [text.number(value, places) if np.isfinite(value) else "" for value in values]


def settings_table(assessment: Assessment) -> Table:
    stock = assessment.stock
    typed = {name: stated.place for name, stated in stock.stated.items() if not stated.implied}
    pairs = [
        (
            name + ("†" if typed.get(name) == COMMAND_LINE else "*" if name in typed else ""),
            shown(plain(value)),
        )
        for name, value in assessment.settings_used.items()
        if name not in _NOT_LISTED
        and (name in stock.stated or (value is not None and name not in ReadingSettings.names()))
        and (name != "quota_group_size" or assessment.quota_group)
    ]
    sources = "the data or the previous assessment" if assessment.revisions else "the data"
    signs = {name[-1] for name, _ in pairs}
    note = text.sentences(
        "* Stated in the stock's files." if "*" in signs else "",
        "† Given on the command line." if "†" in signs else "",
        f"The others are defaults, or come from {sources}.",
        "A setting that is off is not listed.",
    )
    return two_up(f"{assessment.name}: the settings used.", ("Setting", "Value"), pairs, note)


def sources_table(stock: Stock) -> Table:
    """Which cells fed which series."""
    sources = stock.sources()
    has_files = len({source.place.file for _, source in sources}) > 1
    rows = []
    for name, source in sources:
        years = stock.years_of(name)
        place = source.place.local
        cells = text.sentences(
            place.file if has_files else "", f"{place.sheet}!{place.cell}" if place.sheet else place.cell
        )
        cells += f" ({source.rows})" if source.rows else ""
        span = Span(min(years), max(years))
        count = f" ({len(years)})" if len(years) < len(span.years) else ""
        rows.append((label(name), source.heading, cells, f"{span}{count}", source.units))
    headings = ("Series", "Heading", "Cells", "Years", "Units")
    return Table(f"{stock.name}: where each series was read.", headings, rows, "l")


def fates_table(stock: Stock) -> Table:
    has_files = len({column.place.file for column in stock.fates}) > 1
    rows = []
    for place, heading, fate, detail in stock.fates:
        cell = f"{place.sheet}!{place.cell}" if place.sheet else place.cell
        where = text.sentences(place.local.file if has_files else "", cell)
        rows.append((heading, where, fate.capitalize() + (f": {detail}" if detail else "")))
    return Table(f"{stock.name}: what became of each column.", ("Column", "Cell", "Fate"), rows, "l")


def not_read(stocks: Iterable[Stock]) -> list[Block]:
    columns = dict.fromkeys(str(column) for stock in stocks for column in stock.not_read)
    return [Paragraph(f"Not read: {text.listed(columns)}.", style="note")] if columns else []


def provenance(stock: Stock) -> list[Block]:
    passed_over = [part for part in stock.passed_over if not part.endswith(Fate.NOT_READ)]
    return [
        sources_table(stock),
        *not_read([stock]),
        *([Paragraph(f"Passed over: {'; '.join(passed_over)}.", style="note")] if passed_over else []),
        *credits(stock.settings.about.data_source, stock.files),
    ]


def credits(source: str | None, files: Iterable[InputFile]) -> list[Block]:
    return [
        *([Paragraph(f"Data: {source}")] if source else []),
        Paragraph(f"Calculated by tier4 {__version__} from:"),
        *bullets(f"{file.local.name}, SHA-256 {file.sha256}" for file in files),
    ]
