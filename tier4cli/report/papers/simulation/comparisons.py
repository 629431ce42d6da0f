"""Scenarios and rules set against each other, in words. No difference is claimed that chance could have made."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import TypeAlias

from tier4cli.advice.risk import STANDARD_ERRORS
from tier4cli.base import text
from tier4cli.report.document import Paragraph, Strong
from tier4cli.report.papers.simulation.shares import share_of
from tier4cli.report.papers.simulation.tables import rough_weight
from tier4cli.simulation.conditioning import Conditioning
from tier4cli.simulation.outcomes import Outcome
from tier4cli.simulation.plan import Plan, Trial
from tier4cli.simulation.results import Results
from tier4cli.simulation.scenarios import Truth
from tier4cli.simulation.statistics import Estimate

_ByScenario: TypeAlias = Mapping[str, tuple[Trial, Outcome]]
"""One rule's trials and their outcomes, by the name of the scenario."""
_RISK, _CATCH, _FINAL = "years_under_limit", "mean_catch", "final_depletion"


def paragraphs(results: Results) -> Iterator[Paragraph]:
    """Which assumption matters most, or a study's range of risk; and which rule does better."""
    plan = results.plan
    by_rule: dict[str, dict[str, tuple[Trial, Outcome]]] = {}
    for trial, outcome in results:
        by_rule.setdefault(plan.rule_label(trial), {})[trial.scenario] = trial, outcome
    if plan.conditioning:
        weak_points = []
        for rule, runs in by_rule.items():
            if weak_point := _weak_point(runs, plan.conditioning):
                opening = f"Under {rule}" if len(by_rule) > 1 else "Of those tried"
                weak_points.append(f"{opening}, {weak_point}")
        if weak_points:
            yield Paragraph(Strong("Which assumption matters most. "), text.sentences(*weak_points))
    else:
        yield Paragraph(_range_of_risk(results))
    if comparison := _comparison(by_rule, plan):
        yield Paragraph(Strong("Which rule does better. "), comparison)


def _differ(first: Estimate, second: Estimate) -> bool:
    """Whether two estimates differ by more than chance. With one replicate there is no error, so they never do."""
    return abs(first.value - second.value) > STANDARD_ERRORS * math.hypot(first.error, second.error)


def _clearly_exceeds(first: Estimate, second: Estimate) -> bool:
    return first.value > second.value and _differ(first, second)


def _range_of_risk(results: Results) -> str:
    risks = {trial.name: outcome.statistics[_RISK].value for trial, outcome in results}
    worst = max(risks, key=lambda name: risks[name])
    least, most = share_of(min(risks.values())), share_of(risks[worst])
    if least == most:
        return f"The stock is under its limit in {most} of years."
    return (
        f"The stock is under its limit in {least} of years at best, and {most} at worst (scenario {worst})."
    )


def _weak_point(runs: _ByScenario, fits: Sequence[Conditioning]) -> str:
    """The words on the broken assumption that adds most risk; or, if none adds any, that leaves the least stock.

    They are empty unless the rule was run both with its assumptions true and with each of several broken.
    """
    truths = [fit.truth for fit in fits if fit.truth.name in runs]
    unbroken = [truth for truth in truths if not truth.breaks]
    broken = [truth for truth in truths if truth.breaks]
    if not unbroken or len({truth.breaks for truth in broken}) < 2:
        return ""

    def blame(truth: Truth, effect: str) -> str:
        return f"it is that {truth.breaks}. If {truth.supposing}, {effect}."

    riskiest = max(broken, key=lambda truth: _estimate(runs, truth.name, _RISK).value)
    risk, usual_risk = _estimate(runs, riskiest.name, _RISK), _estimate(runs, unbroken[0].name, _RISK)
    if _clearly_exceeds(risk, usual_risk):
        return blame(
            riskiest,
            f"the stock is under its limit in {share_of(risk.value)} of years, not {share_of(usual_risk.value)}",
        )
    lowest = min(broken, key=lambda truth: _estimate(runs, truth.name, _FINAL).value)
    final, usual_final = _estimate(runs, lowest.name, _FINAL), _estimate(runs, unbroken[0].name, _FINAL)
    if _clearly_exceeds(usual_final, final):
        return blame(
            lowest,
            f"the risk is much the same, but the stock ends near {text.percent(final.value)} of unfished, "
            f"not {text.percent(usual_final.value)}",
        )
    return "no broken assumption leaves the stock clearly worse off."


def _estimate(runs: _ByScenario, scenario: str, statistic: str) -> Estimate:
    _, outcome = runs[scenario]
    return outcome.statistics[statistic]


def _averaged(runs: _ByScenario, scenarios: Sequence[str], statistic: str) -> Estimate:
    """A statistic's mean over scenarios. They share their draws, so averaging is not taken to shrink the error."""
    estimates = [_estimate(runs, scenario, statistic) for scenario in scenarios]
    return Estimate(fmean(value for value, _ in estimates), fmean(error for _, error in estimates))


def _comparison(by_rule: Mapping[str, _ByScenario], plan: Plan) -> str:
    """The sentences that set the safest rule against whichever other lands most, in the scenarios that all share."""
    first_rule_runs = next(iter(by_rule.values()))
    shared = [scenario for scenario in first_rule_runs if all(scenario in runs for runs in by_rule.values())]
    if len(by_rule) < 2 or not shared:
        return ""
    risks = {rule: _averaged(runs, shared, _RISK) for rule, runs in by_rule.items()}
    catches = {rule: _averaged(runs, shared, _CATCH) for rule, runs in by_rule.items()}
    safest = min(by_rule, key=lambda rule: (risks[rule].value, -catches[rule].value))
    rival = max((rule for rule in by_rule if rule != safest), key=lambda rule: catches[rule].value)
    over = (
        f"Averaged over the {len(shared)} scenarios" if len(shared) > 1 else "In the scenario that they share"
    )
    times = f"{share_of(risks[safest].value)} of years, against {share_of(risks[rival].value)}"
    lands = _catch_compared(catches[safest], catches[rival], plan.trials[0].settings.units)
    if not _differ(risks[safest], risks[rival]):
        return (
            f"{over}, {safest} and {rival} cannot be told apart on risk: the stock is under its limit in {times}. "
            f"The first {lands}."
        )
    riskier_in = []
    for scenario in shared:
        trial, outcome = by_rule[safest][scenario]
        if _clearly_exceeds(outcome.statistics[_RISK], _estimate(by_rule[rival], scenario, _RISK)):
            riskier_in.append(plan.scenario_label(trial))
    return text.sentences(
        f"{over}, {safest} is safer than {rival}: the stock is under its limit in {times}. It {lands}.",
        f"It is the riskier of the two in these scenarios: {'; '.join(riskier_in)}." if riskier_in else "",
    )


def _catch_compared(catch: Estimate, rival: Estimate, units: str) -> str:
    """One rule's catch against its rival's, as in "lands 40 t (12%) a year less"."""
    if not _differ(catch, rival):
        return "lands much the same"
    gap = catch.value - rival.value
    size = rough_weight(abs(gap), units)
    if rival.value:
        size += f" ({text.percent(abs(gap) / rival.value)})"
    return f"lands {size} a year {'more' if gap > 0 else 'less'}"
