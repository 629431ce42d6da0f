"""The report of a simulation, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Table
from tier4cli.report.papers import provenance
from tier4cli.report.papers.simulation import figures, fit, overview, tables, verdict
from tier4cli.report.papers.warning_lists import accepted_count, warning_list
from tier4cli.simulation.first_year import finding_and_remedy
from tier4cli.simulation.plan import Plan
from tier4cli.simulation.results import Results

_CAUTION = (
    "A simulation shows how a rule behaves if its operating model is true. Use it to compare rules and "
    "assumptions; it is no forecast of the real stock."
)


def summary(results: Results) -> Iterator[Block]:
    """What the terminal shows: the answer in words, the statistics and the warnings."""
    yield Heading(f"{results.plan.title}: {_extent(results.plan)}")
    yield from verdict.paragraphs(results)
    yield Paragraph(_CAUTION)
    yield from tables.statistics_tables(results)
    yield from warning_list(results.warnings, results.accepted_warnings)


def report(results: Results, meeting: Meeting) -> Document:
    """The whole report, ready to be drawn in any format."""
    return Document(
        results.plan.title, f"Simulation: {_extent(results.plan)}", meeting, list(_blocks(results))
    )


def _extent(plan: Plan) -> str:
    """The size of a run, as in "3 scenarios, 50 years, seed 1"."""
    years = text.listed(sorted({trial.settings.simulation.simulation_years for trial in plan.trials}), "or")
    return f"{text.counted(len(plan.trials), 'scenario')}, {years} years, seed {plan.seed}"


def _blocks(results: Results) -> Iterator[Block]:
    plan = results.plan
    statistics = tables.statistics_tables(results)
    trade_off = overview.by_scenario(results) if plan.conditioning else overview.catch_against_risk(results)
    for paragraph in plan.description.split("\n\n"):
        if paragraph.strip():
            yield Paragraph(" ".join(paragraph.split()))
    yield from verdict.paragraphs(results)
    yield Paragraph(
        statistics[0],
        " has each scenario, and ",
        trade_off,
        f" sets catch against risk. {_CAUTION}",
    )
    for warning in results.warnings:
        finding, _ = finding_and_remedy(warning)
        yield Paragraph(Strong("Warning. "), finding, style="callout")
    yield Heading("Performance")
    yield trade_off
    yield from statistics
    if plan.conditioning:
        yield Heading("The stock's history")
        yield from fit.blocks(plan.conditioning)
    yield Heading("Trajectories")
    described = {trial.scenario: trial.description for trial in plan.trials if trial.description}
    if described and figures.shares_figures(plan):
        yield Table("The scenarios.", ("Scenario", "Description"), list(described.items()), "l")
    yield from figures.trajectory_figures(results)
    if errors := overview.estimate_errors(results):
        yield Heading("Errors of the estimates")
        yield errors
    yield from _methods(results)


def _methods(results: Results) -> Iterator[Block]:
    plan = results.plan
    yield Heading("Methods, settings and sources")
    yield Paragraph(
        "Each year, data are sampled from the modelled stock, the rule turns them into a TAC or a change in "
        "effort just as it does in an assessment, and that fishing is applied. Reported catches have no error, and the "
        "whole TAC is caught if the stock can supply it. An index is still observed while the fishery is closed. "
        "If the rule gives no answer, last year's stands. Every scenario meets the same random draws. ",
        _timing(plan),
    )
    yield tables.meanings_table(results)
    yield from tables.settings_tables(results)
    if results.warnings:
        rows = [
            (warning.code, finding_and_remedy(warning)[1] or text.UNKNOWN) for warning in results.warnings
        ]
        yield Table(
            "The warnings in order, for whoever prepares the files.", ("Code", "What to do"), rows, "l"
        )
    yield from accepted_count(results.accepted_warnings)
    yield from provenance.credits(plan.source, plan.files)


def _timing(plan: Plan) -> str:
    """The sentences that say when advice takes effect, and for how long it stands."""
    lags = sorted({trial.settings["advice_lag"] for trial in plan.trials})
    intervals = sorted({trial.settings["assess_every"] for trial in plan.trials})
    if lags == [0]:
        delay = "Advice takes effect in the year after its data."
    else:
        delay = (
            f"Between the data and the year that is advised on, {text.listed(lags, 'or')} "
            f"{'year passes' if lags == [1] else 'years pass'} under the TAC or effort that was already set."
        )
    if intervals == [1]:
        return delay
    return f"{delay} Each piece of advice stands for {text.listed(intervals, 'or')} years."
