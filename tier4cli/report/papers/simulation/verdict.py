"""A simulation's answer in words. No difference is claimed that chance could have made."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import TypeAlias

from tier4cli.base import text
from tier4cli.report.document import Paragraph, Strong
from tier4cli.report.papers.simulation.tables import share_of
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.conditioning import Conditioning
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Outcome, Results
from tier4cli.simulation.statistics import Estimate

_ByScenario: TypeAlias = Mapping[str, tuple[Trial, Outcome]]
_RISK, _CATCH, _FINAL = "years_under_limit", "mean_catch", "final_depletion"
_STANDARD_ERRORS = 2


def paragraphs(results: Results) -> Iterator[Paragraph]:
    plan = results.plan
    by_rule: dict[str, dict[str, tuple[Trial, Outcome]]] = {}
    for trial, outcome in results:
        by_rule.setdefault(plan.rule_label(trial), {})[trial.scenario] = trial, outcome
    if plan.conditioning:
        fares = (_fares(rule, runs, plan.conditioning) for rule, runs in by_rule.items())
        yield Paragraph(Strong("How it fares. "), text.sentences(_start(plan.conditioning[0]), *fares))
        weak_points = [_weak_point(runs, plan.conditioning) for runs in by_rule.values()]
        if any(weak_points):
            under = [f"Under {rule}, " if len(by_rule) > 1 else "Of those tried, " for rule in by_rule]
            said = (lead + words for lead, words in zip(under, weak_points, strict=True) if words)
            yield Paragraph(Strong("Which assumption matters most. "), text.sentences(*said))
    else:
        yield Paragraph(_range_of_risk(results))
    if comparison := _comparison(by_rule, plan):
        yield Paragraph(Strong("Which rule does better. "), comparison)


def _differ(one: Estimate, other: Estimate) -> bool:
    """With one replicate there is no error, and so nothing is known to differ."""
    return abs(one.value - other.value) > _STANDARD_ERRORS * math.hypot(one.error, other.error)


def _range_of_risk(results: Results) -> str:
    risks = {trial.name: outcome.statistics[_RISK].value for trial, outcome in results}
    worst = max(risks, key=risks.__getitem__)
    least, most = share_of(min(risks.values())), share_of(risks[worst])
    if least == most:
        return f"The stock is under its limit in {most} of years."
    return (
        f"The stock is under its limit in {least} of years at best, and {most} at worst (scenario {worst})."
    )


def _start(fit: Conditioning) -> str:
    low, median, high = map(text.percent, fit.recent_depletion)
    return f"If {fit.truth.supposing}, the stock has lately been at about {median} of that size ({low} to {high})."


def _fares(rule: str, runs: _ByScenario, fits: Sequence[Conditioning]) -> str:
    trial, outcome = next(iter(runs.values()))
    levels, settings = trial.settings.of(DepletionSettings), trial.settings
    value = {name: estimate.value for name, estimate in outcome.statistics.items()}
    truth = next(fit.truth for fit in fits if fit.truth.name == trial.scenario)
    target = (
        "" if settings.rule.goal() else f", against a target of {text.exact_percent(levels.target_depletion)}"
    )
    where = "" if truth is fits[0].truth else f", if {truth.supposing}"
    return (
        f"Over {settings.simulation.simulation_years} years of {rule}{where}, it is under its limit of "
        f"{text.exact_percent(levels.limit_depletion)} in {share_of(value[_RISK])} of years, and the chance that it "
        f"goes under at least once is {share_of(value['ever_under_limit'])}. It ends near "
        f"{text.percent(value[_FINAL])}{target}, and "
        f"landings average {_weight(value[_CATCH], settings.units)} a year."
    )


def _weight(value: float, units: str) -> str:
    return text.amount(value, units, 0 if value >= 10 else 2)


def _weak_point(runs: _ByScenario, fits: Sequence[Conditioning]) -> str:
    """The broken assumption that adds most risk; or, if none adds any, that which leaves the least stock."""
    truths = {fit.truth.name: fit.truth for fit in fits if fit.truth.name in runs}
    statistics = {name: outcome.statistics for name, (_, outcome) in runs.items()}
    assumed = next((statistics[name] for name, truth in truths.items() if not truth.breaks), None)
    broken = [name for name, truth in truths.items() if truth.breaks]
    if assumed is None or not broken:
        return ""
    for statistic, sign, effect, shown in (
        (_RISK, 1, "the stock is under its limit in {} of years, not {}", share_of),
        (
            _FINAL,
            -1,
            "the risk is much the same, but the stock ends near {} of unfished, not {}",
            text.percent,
        ),
    ):
        worst = max(broken, key=lambda name: sign * statistics[name][statistic].value)
        own, usual = statistics[worst][statistic], assumed[statistic]
        if sign * own.value > sign * usual.value and _differ(own, usual):
            outcome = effect.format(shown(own.value), shown(usual.value))
            return f"it is that {truths[worst].breaks}. If {truths[worst].supposing}, {outcome}."
    return "no broken assumption leaves the stock clearly worse off."


def _comparison(by_rule: Mapping[str, _ByScenario], plan: Plan) -> str:
    """The safest rule against the one that lands most, or else against the next safest."""
    shared = [name for name in next(iter(by_rule.values())) if all(name in runs for runs in by_rule.values())]
    if len(by_rule) < 2 or not shared:
        return ""

    def averaged(statistic: str) -> dict[str, Estimate]:
        """The scenarios share their draws, so averaging them is not taken to shrink the error."""
        return {
            rule: Estimate(
                *map(fmean, zip(*(runs[name][1].statistics[statistic] for name in shared), strict=True))
            )
            for rule, runs in by_rule.items()
        }

    risks, catches, units = averaged(_RISK), averaged(_CATCH), plan.trials[0].settings.units
    safest = min(by_rule, key=lambda rule: (risks[rule].value, -catches[rule].value))
    rival = max((rule for rule in by_rule if rule != safest), key=lambda rule: catches[rule].value)
    over = (
        f"Averaged over the {len(shared)} scenarios, " if shared[1:] else "In the scenario that they share, "
    )
    times = f"{share_of(risks[safest].value)} of years, against {share_of(risks[rival].value)}"
    gap = catches[safest].value - catches[rival].value
    size = _weight(abs(gap), units) + (
        f" ({text.percent(abs(gap) / catches[rival].value)})" if catches[rival].value else ""
    )
    catch = f"lands {size} a year {'more' if gap > 0 else 'less'}"
    catch = catch if _differ(catches[safest], catches[rival]) else "lands much the same"
    if not _differ(risks[safest], risks[rival]):
        return (
            f"{over}{safest} and {rival} cannot be told apart on risk: the stock is under its limit in {times}. "
            f"The first {catch}."
        )
    riskier = [
        plan.scenario_label(by_rule[safest][name][0])
        for name in shared
        if (own := by_rule[safest][name][1].statistics[_RISK]).value
        > (other := by_rule[rival][name][1].statistics[_RISK]).value
        and _differ(own, other)
    ]
    return text.sentences(
        f"{over}{safest} is safer than {rival}: the stock is under its limit in {times}. It {catch}.",
        f"It is the riskier of the two in these scenarios: {'; '.join(riskier)}." if riskier else "",
    )
