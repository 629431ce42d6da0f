"""What ends a report or a paper: the methods, the record of the run, and the references."""

from collections.abc import Iterator, Sequence
from typing import Any

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.report.document import Block, Heading, Paragraph, headed
from tier4cli.report.papers import provenance, record, since_last_year, tac
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.sources import LITTLE, REFERENCES, SPORCIC


def rules_of(stocks: Sequence[Assessment]) -> list[Rule[Any]]:
    """The rules that the stocks use, each once, in the order in which they first appear."""
    return list({stock.rule.name: stock.rule for stock in stocks}.values())


def appendix(batch: Batch, *, is_paper: bool) -> Iterator[Block]:
    """The methods, warnings, changes, settings, sources and references. In a paper, they start a new page."""
    stocks = batch.stocks
    rules = rules_of(stocks)
    cited = {source for rule in rules for source in rule.sources}
    yield Heading("Appendix", new_page=is_paper)
    yield Paragraph(
        "This is the record for whoever checks the work. Names joined by underscores are settings."
    )
    yield from _methods(rules)
    if any(stock.tac for stock in stocks):
        yield from headed("From RBC to TAC: the method", 2, tac.tac_method())
        cited |= {LITTLE, SPORCIC}
    yield from headed("Warnings", 2, [*record.failures(batch), *record.warnings(batch)])
    yield from since_last_year.in_appendix(batch)
    yield from headed("Settings", 2, record.settings(stocks))
    yield from headed(
        "Sources", 2, provenance.provenance([stock.stock for stock in stocks], batch.record.files)
    )
    if cited:
        yield Heading("References", numbered=False)
        yield from map(Paragraph, sorted(REFERENCES.get(source, source) for source in cited))


def _methods(rules: Sequence[Rule[Any]]) -> Iterator[Block]:
    """A section on each rule's method. A paragraph or equation that two rules share is given under the first."""
    given_under: dict[str | Equation, str] = {}
    for rule in rules:
        parts = rule.method or [rule.summary]
        yield Heading(f"{rule.title}: the method", 2)
        earlier_titles = []
        for part in parts:
            if part not in given_under:
                yield Paragraph(part) if isinstance(part, str) else part
            elif given_under[part] not in earlier_titles:
                earlier_titles.append(given_under[part])
        if earlier_titles:
            yield Paragraph(f"The rest is as given above, under {text.listed(earlier_titles)}.")
        for part in parts:
            given_under.setdefault(part, rule.title)
