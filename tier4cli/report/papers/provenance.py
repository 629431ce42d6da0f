"""What a chapter keeps on record: the data, the settings, and where they came from."""

from collections.abc import Iterable

import numpy as np

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.declarations import shown
from tier4cli.errors import COMMAND_LINE
from tier4cli.report.document import Block, Paragraph, Table, bullets, sentences, two_up
from tier4cli.series import Span, ratio
from tier4cli.settings import ReadingParameters
from tier4cli.stock import WEIGHTS, InputFile, Stock, label
from tier4cli.version import __version__

_COLUMNS = (
    *("landings", "discards", "removals", "state", "raising", "cpue", "cpue_se", "cpue_recruits"),
    *("cpue_prime", "cpue_old", "proportion_old", "cpue_used", "geomean", "biomass", "tac"),
)
_HEADINGS = {"removals": "Removals", "raising": "D/L + 1", "cpue_used": "CPUE used", "cpue_se": "Log SE"}
_NOT_LISTED = ("stock", "commentary", "data_source")


def data_table(found: Assessment) -> list[Block]:
    history, settings = found.history, found.settings
    series = dict(history.series)
    if settings.discards_in_cpue and "discards_in_cpue" in settings.relevant():
        series["raising"] = ratio(history["discards"], history["landings"]) + 1
    for copy, original in (("cpue_used", "cpue"), ("removals", "landings")):
        if np.array_equal(history[copy], history[original], equal_nan=True):
            series.pop(copy, None)
    names = [name for name in _COLUMNS if name in series and np.isfinite(series[name]).any()]
    if not names:
        return []
    present = np.flatnonzero(np.isfinite([series[name] for name in names]).any(axis=0))
    years = history.years[present].tolist()
    columns = [_column(name, series[name][present].tolist()) for name in names]
    rows = [
        [
            str(year),
            *(
                ("*" if name == "discards" and year in found.filled else "") + column[at]
                for name, column in zip(names, columns, strict=True)
            ),
        ]
        for at, year in enumerate(years)
    ]
    reference = found.resolved.get("reference_years")
    shaded = [at for at, year in enumerate(years) if isinstance(reference, Span) and year in reference.years]
    note = sentences(
        "Shaded rows are the reference years." * bool(shaded),
        "* Discards were blank, and were filled from other years." * bool(found.filled),
        "Landings include State catch." * ("state" in names),
        "D/L is discards over landings." * ("raising" in names),
        "The TAC is that of the whole quota group." * bool(settings.quota_group and "tac" in names),
    )
    headings = ["Year", *(_HEADINGS.get(name) or label(name) for name in names)]
    caption = f"{found.name}: the data as used. Weights are in {settings.units}."
    return [Table(caption, headings, rows, "lr", note, shaded=shaded)]


def _column(name: str, values: list[float]) -> list[str]:
    """One number of decimal places for the whole column, so that it lines up."""
    known = [value for value in values if np.isfinite(value)]
    if name in WEIGHTS or name == "removals":
        places = 0 if np.allclose(known, np.round(known), rtol=1e-9, atol=0) else 3 if max(known) < 1e4 else 1
    else:
        places = 3 if name == "raising" else len(text.index(float(np.median(known))).partition(".")[2])
        places = 4 if places == 5 else places
    return [text.number(value, places) if np.isfinite(value) else "" for value in values]


def settings_table(found: Assessment) -> Table:
    stock = found.stock
    typed = {name: each.place for name, each in stock.stated.items() if not each.implied}
    pairs = [
        (name + ("†" if typed.get(name) == COMMAND_LINE else "*" if name in typed else ""), shown(value))
        for name, value in found.settings_used().items()
        if name not in _NOT_LISTED
        and (name in stock.stated or (value is not None and name not in ReadingParameters.model_fields))
        and (name != "quota_group_size" or found.settings.quota_group)
    ]
    marks = {name[-1] for name, _ in pairs}
    note = sentences(
        "* Stated in the stock's files." * ("*" in marks),
        "† Given on the command line." * ("†" in marks),
        "The others are defaults, or come from the data. A setting that is off is not listed.",
    )
    return two_up(f"{found.name}: the settings used.", ("Setting", "Value"), pairs, note)


def sources_table(stock: Stock) -> Table:
    """Which cells fed which series."""
    sources = stock.sources()
    has_files = len({source.place.file for _, source in sources}) > 1
    rows = []
    for name, source in sources:
        years = stock.years_of(name)
        place = source.place.local
        cells = sentences(
            place.file * has_files, f"{place.sheet}!{place.cell}" if place.sheet else place.cell
        )
        span = Span(min(years), max(years))
        count = f" ({len(years)})" if len(years) < len(span.years) else ""
        rows.append((label(name), source.heading, cells, f"{span}{count}", source.units))
    headings = ("Series", "Heading", "Cells", "Years", "Units")
    return Table(f"{stock.name}: where each series was read.", headings, rows, "l")


def provenance(stock: Stock) -> list[Block]:
    passed_over = [Paragraph(f"Passed over: {'; '.join(stock.passed_over)}.", style="note")]
    return [
        sources_table(stock),
        *(passed_over if stock.passed_over else []),
        *credits(stock.settings.data_source, stock.files),
    ]


def credits(source: str | None, files: Iterable[InputFile]) -> list[Block]:
    return [
        *([Paragraph(f"Data: {source}")] if source else []),
        Paragraph(f"Calculated by tier4 {__version__} from:"),
        *bullets(f"{each.local.name}, SHA-256 {each.sha256}" for each in files),
    ]
