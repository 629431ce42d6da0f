"""Plan the simulation of a user's own stock: each rule, on the stock as it is fitted under each scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from tier4cli.advice.comparison import shared_setting_warnings
from tier4cli.advice.decisions.last_year import USUAL_LAG
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError, Problem, refuse
from tier4cli.model.settings import split_rule
from tier4cli.model.settings.groups import (
    OWN_STOCK_ONLY,
    ConditioningSettings,
)
from tier4cli.model.stock import Stock, label
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation import own_data
from tier4cli.simulation.agreed import NOTHING_AGREED, Agreed
from tier4cli.simulation.baselines import BASELINES
from tier4cli.simulation.conditioning import BAND, Conditioning, NoFit, condition
from tier4cli.simulation.first_year import FirstHistories, checked, needs_sizes
from tier4cli.simulation.likelihood import prior_catch
from tier4cli.simulation.loop import Course
from tier4cli.simulation.plan import Plan, Request, Spread, Trial, check_size, in_turn, with_timing
from tier4cli.simulation.scenarios import Truth, reference_truths, stress_truths, variability_truths
from tier4cli.simulation.setting_checks import problems_of, rule_problems
from tier4cli.simulation.stock_warnings import assumption_warnings, biomass_warnings, shared_tac_warnings

_SECONDS_A_PAST = 0.002
"""Roughly what it costs to fit one replicate's past."""


class NoFitError(InputError):
    """No scenario could be fitted. `refusals` has the warning that each would have been left out with."""

    refusals: Sequence[CodedWarning] = ()


def plan_stock(
    whole: Stock, request: Request, spread: Spread = in_turn, agreed: Agreed = NOTHING_AGREED
) -> Plan:
    """Fit a stock under each scenario, and build and check its trials, or raise `InputError`.

    `whole` is the stock as it was read, with any years after `through`. A scenario that cannot be fitted is left
    out with a warning, unless none can be.
    """
    as_stated = whole.through(whole.settings.data.through)
    stock = without_rules_settings(as_stated)
    settings = stock.settings
    replicates, seed = request.size_and_seed()
    chosen = request.chosen(_truths_on_offer(stock, request), request.variants())
    by_variant = {variant.name: as_stated.restated(variant.stated) for _, _, variant in chosen}
    under_rules = list(by_variant.values())
    refuse(stock_problems(whole, under_rules))
    by_trial = [by_variant[variant.name].settings for _, _, variant in chosen]
    check_size(by_trial * (1 + len(request.options)), replicates, request.place)
    real = {name: own_data.first_data(under_rule) for name, under_rule in by_variant.items()}
    observed, data_warnings = own_data.observed_past(stock)
    reference = own_data.reference_years(stock, observed)

    fit_under = partial(
        condition, observed=observed, settings=settings, reference=reference, seed=seed, replicates=replicates
    )
    truths = list({truth.name: truth for _, truth, _ in chosen}.values())
    attempts = spread(fit_under, truths, "Fitting", _SECONDS_A_PAST * replicates * len(truths))
    fits = {attempt.truth.name: attempt for attempt in attempts if isinstance(attempt, Conditioning)}
    refusals = [attempt.warning for attempt in attempts if isinstance(attempt, NoFit)]
    if not fits:
        error = NoFitError(Problem(stock.place, refusal.message) for refusal in refusals)
        error.refusals = refusals
        raise error

    assumptions = list(assumption_warnings(stock, reference, under_rules))
    from_data = {
        "cpue_cv": settings.data.cpue_cv or own_data.typical_cv(observed),
        "prior_catch": prior_catch(observed, settings),
    }
    trials, histories = [], FirstHistories()
    for name, truth, variant in chosen:
        if truth.name not in fits:
            continue
        under_rule = by_variant[variant.name]
        rule = under_rule.settings.rule
        trial = Trial(
            name=name,
            description=f"{rule.title}, if {truth.supposing}.",
            model=fits[truth.name].model,
            settings=with_timing(under_rule.settings.changed(**from_data, **truth.changes), USUAL_LAG),
            model_settings=_model_settings(settings.of(ConditioningSettings), rule),
            reference_years=reference,
            course=Course(real[variant.name], agreed),
        )
        trial = checked(trial, under_rule.in_effect, under_rule.place, histories)
        trials.append(_without_repeats(trial, assumptions))
    conditioning = list(fits.values())
    return Plan(
        title=stock.name,
        trials=trials,
        replicates=replicates,
        seed=seed,
        files=stock.files,
        source=settings.about.data_source or "",
        band=BAND,
        warnings=[
            *refusals,
            *(warning for fit in conditioning for warning in fit.warnings),
            *biomass_warnings(conditioning[0], under_rules),
            *assumptions,
            *shared_tac_warnings(stock, agreed),
            *data_warnings,
            *(shared_setting_warnings(whole, by_variant) if settings.rule.name in by_variant else ()),
        ],
        conditioning=conditioning,
        has_verdict=truths[0].name in fits,
    )


def without_rules_settings(stock: Stock) -> Stock:
    """The stock that is fitted. A setting that is given to one rule changes that rule, and not the stock."""
    return stock.without([name for name in stock.stated if split_rule(name)[0]])


def with_baselines(plan: Plan) -> Plan:
    """The plan with its first trial run again under each baseline."""
    first, supposing = plan.trials[0], plan.conditioning[0].truth.supposing
    baselines = [
        replace(
            first,
            name=baseline.name,
            description=f"{baseline.description}, if {supposing}.",
            course=first.course._replace(baseline=baseline),
            catch_target=None,
        )
        for baseline in BASELINES
    ]
    return replace(plan, baselines=baselines)


def first_scenario(stock: Stock) -> str:
    """The name of the scenario in which a stock's own assumptions are true."""
    return reference_truths(without_rules_settings(stock).settings.of(ConditioningSettings))[0].name


def _truths_on_offer(stock: Stock, request: Request) -> dict[str, Truth]:
    """The scenarios to choose from, by name. A stress test can be asked for by its name alone."""
    assumed = stock.settings.of(ConditioningSettings)
    truths = reference_truths(assumed)
    if request.stress or request.scenarios:
        truths += stress_truths(truths[0].reference_depletion)
        if assumed.missing_biology():
            truths += variability_truths(truths[0].reference_depletion, stock.settings.simulation.process_sd)
    return {truth.name: truth for truth in truths}


def _without_repeats(trial: Trial, already_given: Sequence[CodedWarning]) -> Trial:
    """A trial without its warnings of the kinds that the plan already gives."""
    codes = {warning.code for warning in already_given}
    return replace(trial, warnings=[warning for warning in trial.warnings if warning.code not in codes])


def _model_settings(assumed: ConditioningSettings, rule: Rule[Any]) -> list[str]:
    """The names of the settings that the fitted stock is built from."""
    if assumed.missing_biology():  # a production model, which needs m only to stand in for f_msy
        unused = set(BiologySettings.names())
        if assumed.f_msy is None:
            unused.remove("m")
    else:
        unused = {"f_msy", "process_sd"}
    if "biomass" not in rule.series():
        unused.add("unfished_biomass")
    return [
        name for name in (*ConditioningSettings.names(), *OWN_STOCK_ONLY, "cpue_cv") if name not in unused
    ]


def stock_problems(stock: Stock, under_rules: Sequence[Stock]) -> Iterator[Problem]:
    """Why a stock cannot be simulated. `under_rules` holds it once for each rule, with that rule's settings.

    A series that a rule needs and the stock lacks is no problem in itself: it is simulated for the past too.
    """
    assumed = stock.settings.of(ConditioningSettings)
    yield from problems_of(assumed.biology_conflicts(), stock.stated, stock.place)
    read = {"cpue", *(name for under_rule in under_rules for name in under_rule.settings.rule.series())}
    with_bad_cells = {name for name, problem, _ in stock.series_problems if problem.place.cell}
    present = {*stock.series, *with_bad_cells}
    yield from stock.problems_with(("removals", *sorted(read & present)), "A simulation")
    for under_rule in under_rules:
        rule = under_rule.settings.rule
        yield from rule_problems(under_rule.settings, under_rule.in_effect, under_rule.place)
        if needs_sizes(rule) and assumed.missing_biology():
            yield Problem(
                stock.place,
                f"The {rule.name} rule reads the sizes of fish, and to simulate those takes the stock's biology. Give "
                f"{text.listed(assumed.missing_biology())} on a Biology sheet, or with --set. For a workbook with "
                "one filled in: tier4 new example.xlsx --example mirror_dory_simulation",
            )
        for setting, series in rule.units_of_settings().items():
            if rule.states(setting) and series not in present:
                yield Problem(
                    stock.place_of(setting),
                    f"{setting} depends on the units of {label(series)}, and this stock has no such column to take "
                    f"them from. Add the column, or leave {setting} blank.",
                    setting,
                )
