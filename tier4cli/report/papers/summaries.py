"""What is shown in the terminal, from the same parts as the reports."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.comparison import PURPOSE, CrossCheck
from tier4cli.advice.groups import Group
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.series import Span
from tier4cli.model.stock import Stock, label
from tier4cli.report import wording
from tier4cli.report.document import Block, Heading, Paragraph, Strong, Table, bullets
from tier4cli.report.papers import answer, decisions, provenance, sensitivities, tac
from tier4cli.report.papers.calculation import workings_table
from tier4cli.report.papers.entries import Entry, entries_of, years_advised_on
from tier4cli.report.papers.executive_summary import decision_lines
from tier4cli.report.papers.introduction import not_as_filed
from tier4cli.report.papers.meeting import in_reading_order
from tier4cli.report.papers.overview import advice_table
from tier4cli.report.papers.revisions import revision_blocks
from tier4cli.report.papers.warning_lists import (
    Warned,
    accepted_count,
    of_batch,
    shared_warning_list,
    warning_list,
)
from tier4cli.report.rules import section_for
from tier4cli.rules import RULES


def assessment_summary(assessment: Assessment) -> Iterator[Block]:
    """What `tier4 assess` shows."""
    entry, years = Entry(assessment), f"data to {assessment.data_year}, advice for {assessment.advice_year}"
    yield Heading(f"{assessment.name}: {assessment.rule.title}, {years}")
    yield from not_as_filed([assessment])
    yield from answer.stock_answer(entry, is_beside_warnings=True)
    yield workings_table(assessment)
    yield from tac.steps_table(entry, note=tac.note_on_tacs([entry]))
    yield from sensitivities.stock_tables(assessment)
    yield from _sensitivity_warnings([assessment])
    yield from revision_blocks(assessment)
    yield from provenance.not_read([assessment.stock])
    yield from warning_list(assessment.warnings, assessment.accepted_warnings)


def _sensitivity_warnings(stocks: Sequence[Assessment]) -> list[Block]:
    """The warnings that the sensitivities have beyond their base cases. They do not fail --strict."""
    warned = [
        Warned(f"{stock.name} ({run.name})" if len(stocks) > 1 else run.name, run.warnings_beyond(stock))
        for stock in stocks
        for run in stock.sensitivities
    ]
    return shared_warning_list(warned, " in the sensitivities alone")


def batch_summary(assessed: Batch) -> Iterator[Block]:
    """What `tier4 batch` shows. The table comes last, where it stays on the screen."""
    batch = in_reading_order(assessed)
    for assessment in batch.stocks:
        yield from sensitivities.stock_tables(assessment)
    for group in batch.groups:
        yield from sensitivities.group_tables(group)
        yield from bullets(f"{name}: {reason}" for name, reason in group.unanswered)
    yield from _sensitivity_warnings(batch.stocks)
    yield from shared_warning_list(of_batch(batch))
    yield from not_as_filed(batch.stocks)
    if batch.stocks:
        entries = entries_of(batch)
        extra = {
            "Rule's RBC": ["" if entry.has_rules_rbc else text.weight(entry.rule_rbc) for entry in entries],
            "Constraint": list(map(_constraint, entries)),
            "Limited RBC": [
                _limited(entry.stock) if entry.stock and entry.is_due else "" for entry in entries
            ],
        }
        yield advice_table(entries, extra)
        yield from decision_lines(entries)
        for entry in entries:
            if entry.stock and (entry.is_under_review or not entry.has_rules_rbc):
                yield from decisions.review_basis(entry).blocks("bullet")
    yield from map(_group_outcome, batch.groups)
    yield from provenance.not_read(assessment.stock for assessment in batch.stocks)


def group_check(group: Group) -> Iterator[Block]:
    """What `tier4 check` shows of a quota group, but for its warnings."""
    yield _group_outcome(group)
    yield from bullets(f"{name}: {reason}" for name, reason in group.unanswered)


def _group_outcome(group: Group) -> Paragraph:
    return Paragraph(
        Strong(f"{group.name} (quota group). "), str(answer.group_answer(group, reason=group.reason))
    )


def standing_check(batch: Batch) -> Iterator[Block]:
    """What `tier4 check` shows of the year that is advised on, and of the stocks' decisions for it."""
    if batch.stocks:
        yield Paragraph(f"The advice is for {years_advised_on(batch.stocks)}.")
    entries = [Entry(stock) for stock in in_reading_order(batch).stocks]
    for entry in entries:
        if not entry.is_due:
            yield Paragraph(Strong(f"{entry.name}. "), str(decisions.what_stands(entry)), style="bullet")


def _constraint(entry: Entry) -> str:
    """The constraint that set the TAC, where the steps are what give it."""
    return wording.CONSTRAINTS[str(entry.standing_steps.limit)] if entry.standing_steps else ""


def _limited(assessment: Assessment) -> str:
    limited = wording.limited_rbc(assessment)
    return "" if limited is None or wording.looks_same(limited, assessment.rbc or 0) else text.weight(limited)


def series_read(stock: Stock | None) -> tuple[str, str]:
    """The span of a stock's years and the names of its series, for its line in `tier4 check`."""
    names = list(dict.fromkeys(name for name, _ in stock.sources())) if stock else []
    years = [year for name in names if stock and name != "tac" for year in stock.years_of(name)]
    return str(Span(min(years), max(years))) if years else "", ", ".join(map(label, names))


def reading_summary(stock: Stock) -> Iterator[Block]:
    """What `tier4 check` found in a stock's files."""
    if stock.sources():
        yield provenance.sources_table(stock)
    if stock.fates:
        yield provenance.fates_table(stock)
    if stock.rows:
        yield provenance.rows_table(stock)
    stated = [
        (name, shorten(shown(stock.settings.as_given(name)), 60), str(typed.place.local))
        for name, typed in stock.stated.items()
    ]
    yield Table("Settings stated.", ("Setting", "Value", "From"), stated, "l")
    if stock.skipped:
        yield Heading("Passed over", 2)
        yield from bullets(stock.skipped)


def comparison_summary(comparison: CrossCheck, *, is_verbose: bool) -> Iterator[Block]:
    """What `tier4 compare` shows. The rules that could not run get one line, unless asked for or none ran."""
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
    for assessment in comparison.assessments:
        yield from warning_list(
            tuple(warning for warning in assessment.warnings if warning.code == "shared-setting")
        )
    yield from accepted_count(
        [warning for assessment in comparison.assessments for warning in assessment.accepted_warnings]
    )
    lacking = [(lack.rule, "; ".join(lack.prompts)) for lack in comparison.unavailable]
    if lacking and (is_verbose or not rows):
        yield Table("Rules that could not.", ("Rule", "What it lacks"), lacking, "l")
    elif lacking:
        yield Paragraph(
            f"Could not run: {', '.join(rule for rule, _ in lacking)}. Give --verbose for what each lacks."
        )


def rules_summary() -> Iterator[Block]:
    """What `tier4 rules` shows."""
    for rule in RULES.values():
        needs = f"Data: {', '.join(map(label, rule.needs))}."
        if settings := [*rule.requires, *rule.also_requires]:
            needs += f" Settings: {', '.join(settings)}."
        yield Paragraph(Strong(rule.name), f"  {rule.summary}\n{needs}\nSource: {'; '.join(rule.sources)}")
