"""What a meeting paper says of each stock's risk, if that was simulated."""

from collections.abc import Iterable

from tier4cli.advice import Assessment
from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.papers.simulation.shares import share_of

COLUMNS = ("Under limit now", "Risk")
"""The headings of the two figures in the table of every stock."""
_VERDICTS = {
    Verdict.MEETS: "is within",
    Verdict.FAILS: "is over",
    Verdict.TOO_CLOSE: "is too close to call against",
}


def cells(stock: Assessment) -> dict[str, str]:
    """A stock's two figures, by their headings."""
    if stock.outlook is None:
        return {}
    figures = stock.outlook.chance_under_limit, stock.outlook.risk.value
    return dict(zip(COLUMNS, map(share_of, figures), strict=True))


def table_note(stocks: Iterable[Assessment | None]) -> str:
    """What those figures mean and rest on. It is empty if no stock has them."""
    settings = dict.fromkeys(stock.outlook.variation for stock in stocks if stock and stock.outlook)
    if not settings:
        return ""
    return (
        "Under limit now is a chance, and risk is the share of simulated years under the limit. Both rest on the "
        f"depletion of the reference years, and on how much a stock is assumed to vary ({text.listed(settings, 'or')})."
    )


def risk_in_chapter(stock: Assessment) -> list[Block]:
    """The paragraph on one stock's risk, or nothing."""
    if (outlook := stock.outlook) is None:
        return []
    words = (
        f"In a simulation, the chance that the stock starts {outlook.year} under its limit is "
        f"{share_of(outlook.chance_under_limit)}. Over {outlook.years} years it is under that limit in "
        f"{share_of(outlook.risk.value)} of years, which {_VERDICTS[outlook.risk.verdict]} the "
        f"{text.exact_percent(outlook.risk.allowed)} that is allowed."
    )
    return [Paragraph(Strong("Risk. "), words)]
