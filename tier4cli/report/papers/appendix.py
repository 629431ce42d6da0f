"""The methods and references that end a report or a paper."""

from collections.abc import Iterator, Sequence
from typing import Any

from tier4cli.advice import Assessment
from tier4cli.report.document import Block, Heading, Paragraph
from tier4cli.report.papers import tac
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.sources import LITTLE, REFERENCES, SPORCIC


def rules_of(stocks: Sequence[Assessment]) -> list[Rule[Any]]:
    """Each rule once."""
    return list({stock.rule.name: stock.rule for stock in stocks}.values())


def appendix(stocks: Sequence[Assessment], *, is_paper: bool) -> Iterator[Block]:
    rules = rules_of(stocks)
    cited = {source for rule in rules for source in rule.sources}
    yield Heading("Appendix: methods", new_page=is_paper)
    yield Paragraph(
        "Names joined by underscores are settings. Each stock's table of settings has the values used."
    )
    for rule in rules:
        yield Heading(rule.title, 2)
        yield from (
            Paragraph(part) if isinstance(part, str) else part for part in rule.method or [rule.summary]
        )
    if any(stock.tac for stock in stocks):
        yield Heading("From RBC to TAC", 2)
        yield from tac.tac_method()
        cited |= {LITTLE, SPORCIC}
    if cited:
        yield Heading("References", numbered=False)
    yield from map(Paragraph, sorted(REFERENCES.get(source, source) for source in cited))
