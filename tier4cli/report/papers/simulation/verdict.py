"""The answer for a real stock, in words that a member can repeat: how it stands, and whether the advice is safe."""

import math
from collections.abc import Iterator
from functools import partial

from tier4cli.advice.risk import Verdict
from tier4cli.base import text
from tier4cli.report.document import Inline, Paragraph, Strong
from tier4cli.report.papers.simulation import comparisons
from tier4cli.report.papers.simulation.shares import chance_of, share_of
from tier4cli.report.papers.simulation.tables import rough_weight, starts_under
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.likelihood import Likelihood
from tier4cli.simulation.management import first_advised_year
from tier4cli.simulation.plan import Trial
from tier4cli.simulation.results import Results

_VERDICTS = {
    Verdict.MEETS: "{rule} meets the risk limit",
    Verdict.FAILS: "{rule} does not meet the risk limit",
    Verdict.TOO_CLOSE: "Whether {rule} meets the risk limit is too close to call",
}


def paragraphs(results: Results) -> Iterator[Paragraph]:
    """The opening of a report: for a real stock the answer and how it fares, and then what is compared."""
    if results.plan.conditioning:
        firsts = results.plan.in_first_scenario()
        runs: list[Inline] = [text.sentences(_present(results), _rebuilding(results)), " "]
        for trial in firsts:
            runs += _verdict(results, trial)
        yield Paragraph(*runs, text.sentences(_baselines(results), _rests_on(results)))
        fares = (words for trial in firsts for words in _how_it_fares(results, trial))
        yield Paragraph(Strong("How it fares. "), text.sentences(_agreed_tac(firsts[0]), *fares))
    yield from comparisons.paragraphs(results)


def _present(results: Results) -> str:
    fit = results.plan.conditioning[0]
    low, median, high = map(text.percent, fit.current_depletion)
    limit = text.exact_percent(fit.model.likelihood.assumed.limit_depletion)
    return (
        f"At the start of {fit.model.first_managed_year}, the stock is at about {median} of its unfished size "
        f"(probably {low} to {high}). The chance that it is already under its limit of {limit} is "
        f"{chance_of(fit.chance_under_limit, results.plan.replicates)}."
    )


def _rebuilding(results: Results) -> str:
    """When a stock that starts under its limit is more likely than not to be above it. Empty for any other."""
    plan = results.plan
    if not starts_under(results):
        return ""

    courses = {f"under {plan.rule_label(trial)}": trial for trial in plan.in_first_scenario()}
    if plan.baselines:
        courses["with no fishing"] = plan.baselines[0]
    years = {course: results.value(trial, "years_to_rebuild") for course, trial in courses.items()}
    simulated = results.outcomes[0].managed_years
    never = [course for course, count in years.items() if math.isnan(count)]
    times = [
        f"by {simulated[int(count) - 1]} {course}" for course, count in years.items() if course not in never
    ]
    return text.sentences(
        f"It is likely to be still under that limit in {simulated[-1]} {text.listed(never)}."
        if never
        else "",
        f"It is likely to be back above that limit {text.listed(times)}." if times else "",
    )


def _verdict(results: Results, trial: Trial) -> list[Inline]:
    """One rule's verdict, with its risk and the worst of its scenarios'."""
    plan, risk = results.plan, results.risk_of(trial)
    rule, scenarios = plan.rule_label(trial), plan.under_rule_of(trial)
    verdict = _VERDICTS[risk.verdict].format(rule=rule)
    if not plan.has_verdict:
        verdict = f"There is no verdict on {rule}, since the stock could not be fitted as it is assessed"
    worst = share_of(results.risk_of(results.riskiest(scenarios)).value)
    at_worst = f" ({worst} in the worst of {len(scenarios)} scenarios)" if len(scenarios) > 1 else ""
    return [
        Strong(f"{verdict}. "),
        f"Over {trial.settings.simulation.simulation_years} years, the stock is under its limit in "
        f"{share_of(risk.value)} of years{at_worst}, where {text.exact_percent(risk.allowed)} is allowed. ",
    ]


def _baselines(results: Results) -> str:
    if not results.plan.baselines:
        return ""
    closed, held = results.plan.baselines
    first_year = held.model.first_managed_year
    holding = f"effort stayed as in {first_year}"
    if held.settings.rule.advises != "effort":
        landings = rough_weight(results.by_trial[held].managed("catch").median[0], held.settings.units)
        holding = f"the TAC held landings at {landings}, as in {first_year}"
    closed_from = first_advised_year(closed.model, closed.settings, closed.course.agreed)
    return (
        f"That risk would be {share_of(results.risk_of(closed).value)} with no fishing from {closed_from}, and "
        f"{share_of(results.risk_of(held).value)} if {holding}."
    )


def _rests_on(results: Results) -> str:
    fit = results.plan.conditioning[0]
    return f"All this supposes that {fit.truth.supposing}. It rests, too, on {variability(fit.model.likelihood)}."


def variability(likelihood: Likelihood) -> str:
    """The assumption of how much a stock varies, which drives its risk, as words to follow "rests on"."""
    spread = text.exact_percent(likelihood.deviation_sd)
    if likelihood.has_ages:
        return f"the stated yearly variation in recruitment, of about {spread} (sigma_r)"
    whose = "the stated" if likelihood.settings.states("process_sd") else "our assumed"
    return f"{whose} yearly variation in the stock, of about {spread} (process_sd)"


def _agreed_tac(trial: Trial) -> str:
    last_year = trial.course.agreed.last_year
    if last_year is None or trial.settings.rule.advises == "effort":
        return ""
    is_reviewed = trial.settings.simulation.yearly_review and trial.course.agreed.first_review
    unless = ", unless its review ends it sooner" if is_reviewed else ""
    return f"The TAC that was agreed is fished to {last_year}{unless}."


def _how_it_fares(results: Results, trial: Trial) -> Iterator[str]:
    """The sentences on where a rule takes the stock, and on its catch."""
    settings, value = trial.settings, partial(results.value, trial)
    levels = settings.of(DepletionSettings)
    against = (
        "" if settings.rule.goal() else f", against a target of {text.exact_percent(levels.target_depletion)}"
    )
    yield (
        f"Under {results.plan.rule_label(trial)}, the stock ends near {text.percent(value('final_depletion'))}"
        f"{against}, and landings average {rough_weight(value('mean_catch'), settings.units)} a year."
    )
    if not starts_under(results):
        chance = chance_of(value("ever_under_limit"), results.plan.replicates)
        yield f"The chance that it goes under its limit at least once is {chance}."
    if value("years_reviewed"):
        yield f"A review ends a TAC early in {share_of(value('years_reviewed'))} of years."
