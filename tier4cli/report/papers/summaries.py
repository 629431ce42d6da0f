"""What is shown in the terminal, from the same parts as the reports."""

from collections.abc import Iterator
from textwrap import shorten

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.comparison import PURPOSE, Comparison
from tier4cli.declarations import shown
from tier4cli.errors import CodedWarning
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table, bullets
from tier4cli.report.papers import meeting, provenance, tac
from tier4cli.report.papers.chapter import summary, workings_table
from tier4cli.report.papers.revisions import revision_blocks
from tier4cli.report.rules import section_for
from tier4cli.rules import RULES
from tier4cli.stock import Stock, label


def warning_list(warnings: tuple[CodedWarning, ...], about: str = "") -> list[Block]:
    if not warnings:
        return []
    heading = Heading(f"{about}{text.counted(len(warnings), 'warning')}", 2)
    return [heading, *bullets(f"{warning.message} [{warning.code}]" for warning in warnings)]


def assessment_summary(assessment: Assessment) -> Iterator[Block]:
    section = section_for(assessment)
    yield Heading(f"{assessment.name}: {assessment.rule.title}, data to {assessment.data_year}")
    yield Paragraph(summary(assessment))
    yield from section.highlights()
    yield workings_table(assessment)
    if assessment.tac:
        yield tac.steps_table(assessment.name, assessment.tac, assessment.settings.units)
    yield from revision_blocks(assessment)
    yield from provenance.not_read([assessment.stock])
    yield from warning_list(assessment.warnings)


def batch_summary(batch: Batch) -> Iterator[Block]:
    for assessment in batch.stocks:
        yield from warning_list(assessment.warnings, f"{assessment.name}: ")
    if batch.stocks:
        yield meeting.rbc_table(batch)
    yield from meeting.tac_table(batch)
    yield from meeting.group_notes(batch)
    yield from provenance.not_read(assessment.stock for assessment in batch.stocks)


def reading_summary(stock: Stock) -> Iterator[Block]:
    """What `tier4 check` found in a stock's files."""
    if stock.sources():
        yield provenance.sources_table(stock)
    if stock.fates:
        yield provenance.fates_table(stock)
    stated = [
        (name, shorten(shown(stock.settings[name]), 60), str(typed.place.local))
        for name, typed in stock.stated.items()
    ]
    yield Table("Settings stated.", ("Setting", "Value", "From"), stated, "l")
    if stock.skipped:
        yield Heading("Passed over", 2)
        yield from bullets(stock.skipped)


def comparison_summary(comparison: Comparison) -> Iterator[Block]:
    yield Heading(f"{comparison.name}: every rule that its data allow")
    yield Paragraph(PURPOSE, style="callout")
    rows = [
        (
            assessment.rule.name,
            section_for(assessment).status(),
            wording.qualified_rbc(assessment),
            {"removals": "all removals", "tac": "a TAC", "effort": "effort"}[assessment.rule.advises],
            ", ".join(dict.fromkeys(warning.code for warning in assessment.warnings)),
        )
        for assessment in comparison.assessments
    ]
    if rows:
        yield Table(
            "Rules that could run.", ("Rule", "Finding", "RBC", "Advises on", "Warnings"), rows, "llrl"
        )
    if lacking := [(rule, "; ".join(lacks)) for rule, lacks in comparison.lacking.items()]:
        yield Table("Rules that could not.", ("Rule", "What it lacks"), lacking, "l")


def rule_records() -> list[dict[str, object]]:
    return [
        {"name": rule.name, "summary": rule.summary, "source": "; ".join(rule.sources)}
        | {"series": [label(name) for name in rule.needs], "settings": [*rule.requires, *rule.also_requires]}
        for rule in RULES.values()
    ]


def rules_summary() -> Iterator[Block]:
    for rule in RULES.values():
        needs = f"Data: {', '.join(map(label, rule.needs))}."
        if settings := [*rule.requires, *rule.also_requires]:
            needs += f" Settings: {', '.join(settings)}."
        yield Paragraph(Strong(rule.name), f"  {rule.summary}\n{needs}\nSource: {'; '.join(rule.sources)}")
