"""The paper for a meeting."""

from collections.abc import Iterator
from typing import Any

from tier4cli import text
from tier4cli.advice.batch import Batch
from tier4cli.meeting import Meeting
from tier4cli.report import wording
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Table
from tier4cli.report.papers import tac
from tier4cli.report.papers.appendix import appendix, rules_of
from tier4cli.report.papers.chapter import chapter, summary
from tier4cli.report.rules import section_for
from tier4cli.rules.shared.rule import Rule


def meeting_paper(batch: Batch, meeting: Meeting) -> Document:
    rules = rules_of(batch.stocks)
    kind = rules[0].title if len(rules) == 1 else "Harvest rule"
    years = sorted({stock.data_year for stock in batch.stocks})
    blocks = [*_executive_summary(batch), *_introduction(rules)]
    for assessment in batch.stocks:
        blocks += [
            Heading(assessment.name, new_page=True),
            *chapter(assessment, 2, batch.group_of(assessment)),
        ]
    if batch.groups:
        blocks.append(Heading("Quota groups", new_page=True))
    for group in batch.groups:
        blocks += [Heading(group.name, 2), *tac.group_blocks(group)]
    blocks += appendix(batch.stocks, is_paper=True)
    subtitle = f"{text.counted(len(batch.stocks), 'stock')}, with data to {text.listed(years, 'or')}"
    return Document(meeting.title or f"{kind} assessments", subtitle, meeting, blocks, is_paper=True)


def _weights(units: set[str]) -> str:
    return f" Weights are in {units.pop()}." if len(units) == 1 else ""


def _named(name: str, units: str, all_units: set[str]) -> str:
    return f"{name} ({units})" if len(all_units) > 1 else name


def rbc_table(batch: Batch) -> Table:
    units = {stock.settings.units for stock in batch.stocks}
    columns = {
        "Stock": [_named(stock.name, stock.settings.units, units) for stock in batch.stocks],
        "Rule": [stock.rule.name for stock in batch.stocks],
        "Status": [section_for(stock).status() for stock in batch.stocks],
        "Data to": [str(stock.data_year) for stock in batch.stocks],
        "RBC": [text.number(stock.rbc) for stock in batch.stocks],
        **{
            label: [text.number(stock.rbc_qualifiers.get(label)) for stock in batch.stocks]
            for label in dict.fromkeys(label for stock in batch.stocks for label in stock.rbc_qualifiers)
        },
        "Previous RBC": [text.number(stock.previous_rbc) for stock in batch.stocks],
        "Change": [
            text.percent(wording.relative_change(stock.rbc, stock.previous_rbc), signed=True)
            for stock in batch.stocks
        ],
        "Limited RBC": [text.number(wording.limited_rbc(stock)) for stock in batch.stocks],
        "Warnings": [str(len(stock.warnings)) for stock in batch.stocks],
    }
    if len(set(columns["Rule"])) == 1:
        del columns["Rule"]
    columns = {
        name: cells for name, cells in columns.items() if name == "Stock" or set(cells) != {text.UNKNOWN}
    }
    align = "".join("l" if name in ("Stock", "Rule", "Status") else "r" for name in columns)
    caption = f"Recommended biological catches (RBCs).{_weights(units)}"
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)), align)


def tac_table(batch: Batch) -> list[Table]:
    entries = [(f"{group.name} (group)", group.tac, group.units) for group in batch.groups]
    entries += [
        (stock.name, stock.tac, stock.settings.units)
        for stock in batch.stocks
        if stock.tac and not stock.quota_group
    ]
    units = {unit for _, _, unit in entries}
    rows = [
        (
            _named(name, unit, units),
            *(
                text.number(getattr(figures, figure, None))
                for figure in ("calculated", "previous", "recommended")
            ),
            wording.CONSTRAINTS[str(figures.limit)] if figures else "no TAC",
        )
        for name, figures, unit in entries
    ]
    headings = ("Stock or quota group", "Calculated TAC", "Previous TAC", "Indicative TAC", "Constraint")
    caption = f"Total allowable catches (TACs).{_weights(units)}"
    return [Table(caption, headings, rows, "lrrrl", wording.INDICATIVE)] if rows else []


def group_notes(batch: Batch) -> Iterator[Block]:
    for group in batch.groups:
        yield Paragraph(Strong(f"{group.name} (quota group). "), tac.group_sentences(group))
        yield from (
            Paragraph(Strong("Warning. "), warning.message, style="callout") for warning in group.warnings
        )


def _executive_summary(batch: Batch) -> Iterator[Block]:
    rbcs, tacs = rbc_table(batch), tac_table(batch)
    yield Heading("Executive summary", numbered=False, new_page=True)
    yield Paragraph(
        f"This paper assesses {text.counted(len(batch.stocks), 'stock')}. ",
        rbcs,
        " gives the advice for each",
        *((", and ", tacs[0], " the TACs that would follow") if tacs else ()),
        ". Each stock's chapter explains its warnings.",
    )
    if batch.failed:
        missing = f"{text.counted(len(batch.failed), 'file')} could not be assessed. "
        yield Paragraph(
            Strong(missing), "This paper is incomplete: see the end of this summary.", style="callout"
        )
    yield rbcs
    yield from tacs
    yield from group_notes(batch)
    for assessment in batch.stocks:
        yield Paragraph(Strong(f"{assessment.name}. "), summary(assessment))
        yield from section_for(assessment).highlights()
    if batch.failed:
        rows = [(failure.label, " ".join(failure.message.split())) for failure in batch.failed]
        yield Table("Files that could not be assessed.", ("File", "Problem"), rows, "l")


def _introduction(rules: list[Rule[Any]]) -> Iterator[Block]:
    yield Heading("Introduction")
    yield Paragraph(
        "These stocks lack the data for a model-based assessment. An agreed harvest control rule turns the data "
        "that they do have into advice. Such advice passes on any error in those data, and is only as sound as "
        "the rule's assumptions, so it deserves less confidence than a full assessment."
    )
    for rule in rules:
        yield Heading(f"{rule.title}: the rule and its assumptions", 2)
        yield Paragraph(
            text.sentences(rule.introduction or rule.summary, "It assumes:" if rule.assumptions else "")
        )
        yield from (
            Paragraph(Strong(f"{assumption.title}. "), assumption.text, style="bullet")
            for assumption in rule.assumptions
        )
