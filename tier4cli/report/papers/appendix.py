"""The methods and references that end a paper, and the record of a run, which a paper leaves to its audit."""

from collections.abc import Iterator, Sequence
from typing import Any

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.base import text
from tier4cli.base.version import __version__
from tier4cli.report.document import Block, Heading, Paragraph, headed
from tier4cli.report.papers import provenance, record, since_last_year, tac
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.shared.sources import LITTLE, REFERENCES, SPORCIC


def rules_of(stocks: Sequence[Assessment]) -> list[Rule[Any]]:
    """The rules that the stocks use, each once, in the order in which they first appear."""
    return list({stock.rule.name: stock.rule for stock in stocks}.values())


def of_paper(batch: Batch, *, new_page: bool) -> Iterator[Block]:
    """A paper's appendix: the methods, why anything is missing, and the credit for the data."""
    yield Heading("Appendix", new_page=new_page)
    yield Paragraph(
        f"The advice was calculated by tier4 {__version__}, whose audit file records the inputs, settings and "
        "warnings. Names joined by underscores are settings."
    )
    yield from provenance.data_credits([stock.stock for stock in batch.stocks])
    yield from record.failures(batch)
    yield from _all_methods(batch.stocks)
    yield from _references(batch.stocks)


def of_stock(batch: Batch, *, is_full: bool) -> Iterator[Block]:
    """The appendix of one stock's report, which has the methods and the record too."""
    yield Heading("Appendix")
    yield Paragraph(
        "This is the record for whoever checks the work. Names joined by underscores are settings."
    )
    yield from _all_methods(batch.stocks)
    yield from record_of(batch, 2, is_beside_body=True, lists_every_revision=is_full)
    yield from _references(batch.stocks)


def record_of(
    batch: Batch, level: int, *, is_beside_body: bool, lists_every_revision: bool
) -> Iterator[Block]:
    """The warnings, changes, settings and sources, under headings of this level."""
    warnings = record.warnings(batch, is_beside_body=is_beside_body)
    changes = since_last_year.in_record(batch, lists_every_revision=lists_every_revision)
    stocks = [stock.stock for stock in batch.stocks]
    yield from headed("Warnings", level, [*record.failures(batch), *warnings])
    yield from headed(since_last_year.TITLE, level, changes)
    yield from headed("Settings", level, record.settings(batch.stocks))
    yield from headed("Sources", level, provenance.provenance(stocks, batch.record.files))


def _all_methods(stocks: Sequence[Assessment]) -> Iterator[Block]:
    yield from _methods(rules_of(stocks))
    if any(stock.tac for stock in stocks):
        yield from headed("From RBC to TAC: the method", 2, tac.tac_method())


def _references(stocks: Sequence[Assessment]) -> Iterator[Block]:
    cited = {source for rule in rules_of(stocks) for source in rule.sources}
    if any(stock.tac for stock in stocks):
        cited |= {LITTLE, SPORCIC}
    if cited:
        yield Heading("References", numbered=False)
        for reference in sorted(REFERENCES.get(source, source) for source in cited):
            yield Paragraph(reference, style="note")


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
