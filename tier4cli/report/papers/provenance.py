"""Where the data came from: files, cells, and what was passed over."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tier4cli.base import text
from tier4cli.base.errors import Place
from tier4cli.base.series import Span
from tier4cli.base.version import __version__
from tier4cli.model.stock import Fate, InputFile, Stock, label
from tier4cli.report.document import Block, Paragraph, Table, bullets


def sources_table(stock: Stock) -> Table:
    """The table of the cells that fed each of a stock's series."""
    sources = stock.sources()
    has_several_files = len({source.place.file for _, source in sources}) > 1
    rows = []
    for name, source in sources:
        years = stock.years_of(name)
        place = source.place.local
        cells = text.sentences(place.file if has_several_files else "", _address(place))
        if source.rows:
            cells += f" ({source.rows})"
        span = Span(min(years), max(years))
        count = f" ({len(years)})" if len(years) < len(span.years) else ""
        rows.append((label(name), source.heading, cells, f"{span}{count}", source.units))
    headings = ("Series", "Heading", "Cells", "Years", "Units")
    return Table(f"{stock.name}: where each series was read.", headings, rows, "l")


def fates_table(stock: Stock) -> Table:
    """The table of what became of each column in a stock's files."""
    has_several_files = len({column.place.file for column in stock.fates}) > 1
    rows = []
    for place, heading, fate, detail, _ in stock.fates:
        where = text.sentences(place.local.file if has_several_files else "", _address(place))
        rows.append((heading, where, fate.capitalize() + (f": {detail}" if detail else "")))
    return Table(f"{stock.name}: what became of each column.", ("Column", "Cell", "Fate"), rows, "l")


def rows_table(stock: Stock) -> Table:
    """The table of what became of each row in a stock's files."""
    has_several_files = len({entry.place.file for entry in stock.rows}) > 1
    rows = []
    for place, fate, count, detail, code in stock.rows:
        table = text.sentences(place.local.file if has_several_files else "", _address(place))
        words = text.capitalised(fate) + (f": {detail}" if detail else "") + (f" [{code}]" if code else "")
        rows.append((table, f"{count:,}", words))
    return Table(f"{stock.name}: what became of each row.", ("Table", "Rows", "Fate"), rows, "lrl")


def _address(place: Place) -> str:
    return f"{place.sheet}!{place.cell}" if place.sheet else place.cell


def not_read(stocks: Iterable[Stock]) -> list[Block]:
    """A note that lists the columns which were not read, if there are any."""
    columns = dict.fromkeys(str(column) for stock in stocks for column in stock.not_read)
    return [Paragraph(f"Not read: {text.listed(columns)}.", style="note")] if columns else []


def provenance(stocks: Sequence[Stock], record: Iterable[InputFile]) -> list[Block]:
    """The record's account of where the data came from. What several stocks share is given once."""
    files = dict.fromkeys([*(file for stock in stocks for file in stock.files), *record])
    return [
        *map(sources_table, stocks),
        *not_read(stocks),
        *_passed_over(stocks),
        *data_credits(stocks),
        *credits(None, files),
    ]


def data_credits(stocks: Sequence[Stock]) -> list[Block]:
    """A paragraph for each source of data that the stocks' settings credit."""
    sources = dict.fromkeys(stock.settings.about.data_source for stock in stocks)
    return [Paragraph(f"Data: {source}") for source in sources if source]


def _passed_over(stocks: Sequence[Stock]) -> Iterator[Block]:
    """A note for each file on what fed no series, apart from the columns that `not_read` lists."""
    by_file: dict[str, list[str]] = {}
    for stock in stocks:
        read_columns = tuple(column for column in stock.fates if column.fate is not Fate.NOT_READ)
        by_file.setdefault(stock.files[0].local.name, []).extend(
            replace(stock, fates=read_columns).passed_over
        )
    for file, parts in by_file.items():
        if parts:
            yield Paragraph(f"Passed over in {file}: {'; '.join(dict.fromkeys(parts))}.", style="note")


def credits(source: str | None, files: Iterable[InputFile]) -> list[Block]:
    """The credit for the data, if there is a `source`, then the program's version and each file's checksum."""
    return [
        *([Paragraph(f"Data: {source}")] if source else []),
        Paragraph(f"Calculated by tier4 {__version__} from:"),
        *bullets(f"{file.local.name}, SHA-256 {file.sha256}" for file in files),
    ]
