"""What a meeting paper says of each stock's risk, if that was simulated."""

from collections.abc import Iterable

from tier4cli.advice import Assessment
from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.report.document import Block
from tier4cli.report.papers.simulation.shares import chance_of, share_of
from tier4cli.report.words import Words

COLUMNS = ("Under limit now", "Risk")
"""The headings of the two figures in the table of every stock."""
_VERDICTS = {Verdict.MEETS: "within", Verdict.FAILS: "over", Verdict.TOO_CLOSE: "too close"}


def cells(stock: Assessment) -> dict[str, str]:
    """A stock's two figures, by their headings."""
    if stock.outlook is None:
        return {}
    figures = stock.outlook.chance_under_limit, stock.outlook.risk.value
    return dict(zip(COLUMNS, map(share_of, figures), strict=True))


def table_note(stocks: Iterable[Assessment | None], words: Words) -> str:
    """What those figures mean and rest on. It is empty if no stock has them."""
    settings = dict.fromkeys(stock.outlook.variation for stock in stocks if stock and stock.outlook)
    return words.line("summary.note_on_risk", text=text.listed(settings, "or")) if settings else ""


def risk_in_chapter(stock: Assessment, words: Words, *, is_in_paper: bool = True) -> list[Block]:
    """The paragraph on one stock's risk, or nothing. A paper says once, in its summary, what the risks rest on."""
    if (outlook := stock.outlook) is None:
        return []
    return words.say(
        "chapter.risk",
        year=outlook.year,
        value=chance_of(outlook.chance_under_limit, outlook.replicates),
        count=outlook.years,
        share=share_of(outlook.risk.value),
        kind=_VERDICTS[outlook.risk.verdict],
        other=text.exact_percent(outlook.risk.allowed),
        text="" if is_in_paper else outlook.variation,
    ).blocks()
