"""The report of a simulation, and its summary in the terminal."""

from collections.abc import Iterator

from tier4cli import text
from tier4cli.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Table
from tier4cli.report.papers import provenance
from tier4cli.report.papers.simulation import figures, tables
from tier4cli.report.papers.summaries import warning_list
from tier4cli.simulation.conditioning import PRIOR_YEARS, discard_rate
from tier4cli.simulation.plan import Plan
from tier4cli.simulation.results import Results

_CAUTION = (
    "A simulation shows how a rule behaves if its operating model is true. Use it to compare rules and "
    "assumptions; it is no forecast of the real stock."
)


def summary(results: Results) -> Iterator[Block]:
    yield Heading(f"{results.plan.title}: {_extent(results.plan)}")
    yield Paragraph(text.sentences(_risk(results), _CAUTION))
    yield from tables.statistics_tables(results)
    yield from warning_list(results.warnings)


def report(results: Results, meeting: Meeting) -> Document:
    return Document(
        results.plan.title, f"Simulation: {_extent(results.plan)}", meeting, list(_blocks(results))
    )


def _extent(plan: Plan) -> str:
    years = text.listed(sorted({trial.settings.simulation.simulation_years for trial in plan.trials}), "or")
    return f"{text.counted(len(plan.trials), 'scenario')}, {years} years, seed {plan.seed}"


def _risk(results: Results) -> str:
    risks = {trial.name: outcome.statistics["years_under_limit"].value for trial, outcome in results}
    worst = max(risks, key=risks.__getitem__)
    least, most = tables.share_of(min(risks.values())), tables.share_of(risks[worst])
    if least == most:
        return f"The stock is under its limit in {most} of years."
    return (
        f"The stock is under its limit in {least} of years at best, and {most} at worst (scenario {worst})."
    )


def _blocks(results: Results) -> Iterator[Block]:
    plan, statistics, trade_off = (
        results.plan,
        tables.statistics_tables(results),
        figures.catch_against_risk(results),
    )
    yield from (Paragraph(" ".join(part.split())) for part in plan.description.split("\n\n") if part.strip())
    yield Paragraph(
        f"{_risk(results)} ",
        statistics[0],
        " has each scenario, and ",
        trade_off,
        f" sets catch against risk. {_CAUTION}",
    )
    yield from (
        Paragraph(Strong("Warning. "), f"{warning.message} [{warning.code}]", style="callout")
        for warning in results.warnings
    )
    yield Heading("Performance")
    yield trade_off
    yield from statistics
    if plan.conditioning:
        yield Heading("The stock's history")
        yield from _conditioning(plan)
    yield Heading("Trajectories")
    described = {
        trial.name.partition("/")[0]: trial.description for trial in plan.trials if trial.description
    }
    if described and 0 < len(plan.panels) <= 2:
        yield Table("The scenarios.", ("Scenario", "Description"), list(described.items()), "l")
    yield from figures.trajectory_figures(results)
    yield Heading("Methods, settings and sources")
    yield Paragraph(
        "Each year, data are sampled from the modelled stock, the rule turns them into a TAC or a change in "
        "effort just as it does in an assessment, and that fishing is applied. Catches are known exactly, and the "
        "whole TAC is caught if the stock can supply it. An index is still observed while the fishery is closed. "
        "If the rule gives no answer, last year's stands. Every scenario meets the same random draws."
    )
    yield tables.meanings_table(results)
    yield from tables.settings_tables(results)
    yield from provenance.credits(plan.source, plan.files)


def _conditioning(plan: Plan) -> Iterator[Block]:
    model, settings = plan.trials[0].model, plan.trials[0].settings
    figure, units = figures.conditioning_figure(plan), settings.units
    prior = text.amount(settings.simulation.prior_catch, units)
    state = text.amount(model.state_catch, units)
    rate = discard_rate(model.observed) if model.observed else 0.0
    yield Paragraph(
        "The stock's own removals were run through the population, with no variation in recruitment, after "
        f"{PRIOR_YEARS} years at {prior} a year (prior_catch). Its unfished size "
        "was then solved to give each assumed depletion in the reference years (",
        figure,
        "). The rule is not told which is true. ",
        text.sentences(
            f"In future years, {text.percent(rate)} of removals are discarded." if rate > 0 else "",
            f"State catch stays at {state}." if model.state_catch >= 0.005 else "",
        ),
    )
    yield figure
    last = model.first_year + model.years_before - 1
    rows = [
        (
            f"{fit.reference_depletion:.2f}",
            text.number(fit.unfished_biomass, 0),
            text.number(fit.depletion[-1]),
        )
        for fit in plan.conditioning
    ]
    headings = (
        "Depletion in the reference years",
        f"Unfished spawning biomass ({units})",
        f"Depletion in {last}",
    )
    yield Table("The stock under each assumption.", headings, rows, "r")
