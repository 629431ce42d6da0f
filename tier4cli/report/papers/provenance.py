"""Where the data came from: files, cells, and what was passed over."""

from collections.abc import Iterable, Sequence

from tier4cli.base import text
from tier4cli.base.series import Span
from tier4cli.base.version import __version__
from tier4cli.model.stock import Fate, InputFile, Stock, label
from tier4cli.report.document import Block, Paragraph, Table, bullets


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


def provenance(stocks: Sequence[Stock]) -> list[Block]:
    """What stocks of one file share is given once."""
    passed_over: dict[str, dict[str, None]] = {}
    for stock in stocks:
        parts = (part for part in stock.passed_over if not part.endswith(Fate.NOT_READ))
        passed_over.setdefault(stock.files[0].local.name, {}).update(dict.fromkeys(parts))
    sources = dict.fromkeys(stock.settings.about.data_source for stock in stocks)
    return [
        *map(sources_table, stocks),
        *not_read(stocks),
        *(
            Paragraph(f"Passed over in {file}: {'; '.join(parts)}.", style="note")
            for file, parts in passed_over.items()
            if parts
        ),
        *(Paragraph(f"Data: {source}") for source in sources if source),
        *credits(None, dict.fromkeys(file for stock in stocks for file in stock.files)),
    ]


def credits(source: str | None, files: Iterable[InputFile]) -> list[Block]:
    return [
        *([Paragraph(f"Data: {source}")] if source else []),
        Paragraph(f"Calculated by tier4 {__version__} from:"),
        *bullets(f"{file.local.name}, SHA-256 {file.sha256}" for file in files),
    ]
