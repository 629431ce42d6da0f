"""The paper of a whole fishery's simulations, and its summary in the terminal."""

from collections.abc import Iterator, Sequence

from tier4cli.advice.batch import WHOLE_RUN
from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block, Document, Heading, Paragraph, Strong, Table
from tier4cli.report.papers import provenance
from tier4cli.report.papers.simulation import fit, methods, options, tables
from tier4cli.report.papers.simulation.paper import answer
from tier4cli.report.papers.simulation.shares import share_of
from tier4cli.report.papers.simulation.tables import VERDICT_CELLS, rough_weight
from tier4cli.report.papers.simulation.verdict import variability
from tier4cli.report.papers.warning_lists import Warned, accepted_count, shared_warning_list
from tier4cli.report.settings_in_words import changes_in_words
from tier4cli.simulation.fishery import FisheryResults
from tier4cli.simulation.plan import Trial
from tier4cli.simulation.results import Results


def summary(fishery: FisheryResults) -> Iterator[Block]:
    """What the terminal shows. The table comes last, where it stays on the screen."""
    warned = (
        Warned(results.plan.title, results.warnings, results.accepted_warnings) for results in fishery.stocks
    )
    yield from shared_warning_list([*warned, Warned(WHOLE_RUN, fishery.warnings)])
    if fishery.stocks:
        yield Heading(f"Simulation of {_extent(fishery)}")
        yield from _overview(fishery)


def paper(fishery: FisheryResults, meeting: Meeting) -> Document:
    """The whole paper: a row for each stock, then its page, and an appendix."""
    blocks = [Heading("Summary", numbered=False), *_overview(fishery), *methods.callouts(fishery.warnings)]
    for results in fishery.stocks:
        blocks += [Heading(results.plan.title), *answer(results)]
    blocks += _appendix(fishery.stocks)
    return Document(
        "Is the advice safe?", f"Simulation of {_extent(fishery)}", meeting, blocks, is_paper=True
    )


def _extent(fishery: FisheryResults) -> str:
    stocks, replicates = (
        text.counted(len(fishery.stocks), "stock"),
        text.counted(fishery.replicates, "replicate"),
    )
    return f"{stocks}, with {replicates} and seed {fishery.seed}"


def _overview(fishery: FisheryResults) -> Iterator[Block]:
    stocks = fishery.stocks
    yield Paragraph(Strong(_headline(stocks)), " ", text.sentences(*_exceptions(fishery)))
    yield _stocks_table(stocks)
    if stocks[0].plan.options:
        yield _options_table(stocks)
    assumptions = dict.fromkeys(
        variability(results.plan.conditioning[0].model.likelihood) for results in stocks
    )
    supposed = dict.fromkeys(results.plan.conditioning[0].truth.supposing for results in stocks)
    yield Paragraph(
        f"Each risk supposes that {text.listed(supposed, 'or')}. It rests, too, on "
        f"{text.listed(assumptions, 'or')}. {methods.CAUTION}"
    )


def _names_with(verdict: Verdict | None, stocks: Sequence[Results]) -> list[str]:
    return [results.plan.title for results in stocks if (results.risk and results.risk.verdict) == verdict]


def _headline(stocks: Sequence[Results]) -> str:
    rules = [
        results.plan.rule_label(results.plan.trials[0])
        for results in stocks
        if results.plan.trials[0].variant
    ]
    meeting = len(_names_with(Verdict.MEETS, stocks))
    under = f" under {rules[0]}" if rules else ""
    return f"The risk limit is clearly met{under} for {meeting} of {text.counted(len(stocks), 'stock')}."


def _exceptions(fishery: FisheryResults) -> Iterator[str]:
    stocks = fishery.stocks
    failed = [failure.name_in_paper for failure in fishery.failed]
    for words, names in (
        ("It is not met for {}.", _names_with(Verdict.FAILS, stocks)),
        ("It is too close to call for {}.", _names_with(Verdict.TOO_CLOSE, stocks)),
        ("There is no verdict for {}, whose first scenario could not be fitted.", _names_with(None, stocks)),
        (
            "Already more likely than not to be under the limit: {}.",
            [
                results.plan.title
                for results in stocks
                if results.plan.has_verdict and tables.starts_under(results)
            ],
        ),
        ("{} could not be simulated.", failed),
    ):
        if names:
            yield words.format(text.some_of(names))


def _stocks_table(stocks: Sequence[Results]) -> Table:
    rows = [_row(results, trial) for results in stocks for trial in results.plan.in_first_scenario()]
    headings = (
        "Stock",
        "Depletion now",
        "Chance under limit now",
        "Risk",
        "Within limit",
        "Worst risk",
        "Risk with no fishing",
        "Mean catch",
    )
    limits = dict.fromkeys(text.exact_percent(results.outlook.risk.allowed) for results in stocks)
    note = (
        f"Risk is the share of simulated years under the limit, of which {text.listed(limits, 'or')} is allowed. All "
        "but the worst risk is of the first scenario. Now is the start of the year after the data."
    )
    note += f" {tables.UNCLEAR}"
    return Table("The present state and the risk of each stock.", headings, rows, "lrrrlr", note)


def _row(results: Results, trial: Trial) -> tuple[str, ...]:
    plan, fitted, risk = results.plan, results.plan.conditioning[0], results.risk_of(trial)
    name = f"{plan.title}, {plan.rule_label(trial)}" if trial.variant else plan.title
    worst = share_of(results.risk_of(results.riskiest(plan.under_rule_of(trial))).value)
    if not plan.has_verdict:
        return name, *[text.UNKNOWN] * 4, worst, *[text.UNKNOWN] * 2
    return (
        name,
        text.number(fitted.current_depletion.median),
        share_of(fitted.chance_under_limit),
        share_of(risk.value),
        VERDICT_CELLS[risk.verdict],
        worst,
        share_of(results.risk_of(plan.baselines[0]).value),
        rough_weight(results.value(trial, "mean_catch"), trial.settings.units),
    )


def _options_table(stocks: Sequence[Results]) -> Table:
    rows = []
    for results in stocks:
        cells = "None" if results.plan.has_verdict else "No verdict", *[text.UNKNOWN] * 3
        if best := results.best_option:
            catch = rough_weight(best.mean_catch, results.plan.trials[0].settings.units)
            cells = (
                changes_in_words(best.option.settings),
                share_of(best.risk.value),
                VERDICT_CELLS[best.risk.verdict],
                catch,
            )
        rows.append((results.plan.title, *cells))
    caption = "The option with most catch, of those that meet the risk limit."
    return Table(caption, ("Stock", "Option", "Risk", "Within limit", "Mean catch"), rows, "llrlr")


def _appendix(stocks: Sequence[Results]) -> Iterator[Block]:
    plans = [results.plan for results in stocks]
    priors = fit.priors_table([plan.conditioning[0].model.likelihood for plan in plans])
    yield Heading("Appendix", numbered=False)
    yield from (options.table(results) for results in stocks if results.plan.options)
    yield Paragraph(
        "A model of each stock was fitted to its removals, its CPUE and each scenario's depletion in its reference "
        f"years. It has ages where the biology is stated, and is otherwise a production model. {fit.OWN_PAST}"
    )
    yield fit.on_priors(priors)
    yield priors
    yield methods.closed_loop([trial for plan in plans for trial in plan.trials])
    yield tables.meanings_table(name for results in stocks for name in tables.in_risk_table(results))
    used = [(plan.title, trial.settings_used()) for plan in plans for trial in plan.in_first_scenario()]
    yield from tables.settings_tables(used, "stock", methods.FIRST_SCENARIOS_SETTINGS)
    yield from methods.remedies(
        (results.plan.title, warning) for results in stocks for warning in results.warnings
    )
    yield from accepted_count([warning for results in stocks for warning in results.accepted_warnings])
    sources = text.sentences(*dict.fromkeys(plan.source for plan in plans))
    yield from provenance.credits(sources, dict.fromkeys(file for plan in plans for file in plan.files))
