"""The report of one stock's simulation or of a study, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Table
from tier4cli.report.papers import provenance
from tier4cli.report.papers.simulation import figures, fit, methods, options, overview, tables, verdict
from tier4cli.report.papers.warning_lists import accepted_count, warning_list
from tier4cli.simulation.plan import Plan
from tier4cli.simulation.results import Results


def summary(results: Results) -> Iterator[Block]:
    """What the terminal shows: the answer in words, the statistics and the warnings."""
    plan = results.plan
    yield Heading(f"{plan.title}: {_extent(plan)}")
    yield from verdict.paragraphs(results)
    yield from options.paragraphs(results)
    yield Paragraph(methods.CAUTION)
    if plan.conditioning:
        yield tables.risk_table(results)
    else:
        yield from tables.statistics_tables(results, tables.in_study_tables(plan), "Performance")
    if plan.options:
        yield options.table(results)
    yield from warning_list(results.warnings, results.accepted_warnings)


def report(results: Results, meeting: Meeting) -> Document:
    """The whole report, ready to be drawn in any format."""
    plan = results.plan
    blocks = [*answer(results), *_appendix(results)] if plan.conditioning else list(_study(results))
    blocks += methods.remedies(("", warning) for warning in results.warnings)
    blocks += accepted_count(results.accepted_warnings)
    blocks += provenance.credits(plan.source, plan.files)
    return Document(plan.title, f"Simulation: {_extent(plan)}", meeting, blocks)


def _extent(plan: Plan) -> str:
    """The size of a run, as in "3 scenarios, 50 years, seed 1"."""
    years = text.listed(sorted({trial.settings.simulation.simulation_years for trial in plan.trials}), "or")
    return f"{text.counted(len(plan.trials), 'scenario')}, {years} years, seed {plan.seed}"


def answer(results: Results) -> Iterator[Block]:
    """The body of a real stock's report: the answer, its warnings, one table, the future and the fit."""
    yield from verdict.paragraphs(results)
    yield from options.paragraphs(results)
    yield from methods.callouts(results.warnings)
    yield tables.risk_table(results)
    if results.plan.options:
        yield options.figure(results)
    yield figures.future_figure(results)
    yield fit.fit_figure(results.plan.conditioning[0])


def _appendix(results: Results) -> Iterator[Block]:
    plan, further = results.plan, tables.further_statistics(results)
    yield Heading("Appendix", numbered=False)
    yield Paragraph(methods.CAUTION)
    yield Heading("More results", 2, numbered=False)
    if plan.options:
        yield options.table(results)
    more = (
        figures.other_scenarios_figure(results),
        figures.goal_figure(results),
        overview.estimate_errors(results),
    )
    yield from filter(None, more)
    yield from tables.statistics_tables(results, further, "More statistics")
    yield Heading("The stock's history", 2, numbered=False)
    yield from fit.history_blocks(plan.conditioning)
    yield Heading("Methods, settings and sources", 2, numbered=False)
    yield methods.closed_loop(plan.trials)
    yield tables.meanings_table([*tables.in_risk_table(results), *further])
    used = [(plan.rule_label(trial), trial.settings_used()) for trial in plan.in_first_scenario()]
    yield from tables.settings_tables(used, "rule", methods.FIRST_SCENARIOS_SETTINGS)


def _study(results: Results) -> Iterator[Block]:
    plan, names = results.plan, tables.in_study_tables(results.plan)
    statistics = tables.statistics_tables(results, names, "Performance")
    trade_off = overview.catch_against_risk(results)
    for paragraph in plan.description.split("\n\n"):
        if paragraph.strip():
            yield Paragraph(" ".join(paragraph.split()))
    yield from verdict.paragraphs(results)
    yield Paragraph(
        statistics[0], " has each scenario, and ", trade_off, f" sets catch against risk. {methods.CAUTION}"
    )
    yield from methods.callouts(results.warnings)
    yield Heading("Performance")
    yield trade_off
    yield from statistics
    yield Heading("Trajectories")
    described = {trial.scenario: trial.description for trial in plan.trials if trial.description}
    if described and figures.shares_figures(plan):
        yield Table("The scenarios.", ("Scenario", "Description"), list(described.items()), "l")
    yield from figures.trajectory_figures(results)
    if errors := overview.estimate_errors(results):
        yield Heading("Errors of the estimates")
        yield errors
    yield Heading("Methods, settings and sources")
    yield methods.closed_loop(plan.trials)
    yield tables.meanings_table(names)
    yield from tables.settings_tables(
        [(trial.name, trial.settings_used()) for trial in plan.trials], "scenario"
    )
