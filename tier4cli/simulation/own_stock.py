"""A user's own stock -> a plan: each rule, on the stock as it is fitted under each scenario."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import COMMAND_LINE, Caveat, CodedWarning, Problem, refuse
from tier4cli.base.series import Span
from tier4cli.model.settings.groups import (
    OWN_STOCK_ONLY,
    ConditioningSettings,
    ReadingSettings,
    StockSettings,
)
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import Stock, label
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS, BiologySettings
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation import own_data
from tier4cli.simulation.conditioning import BAND, Conditioning, NoFit, condition
from tier4cli.simulation.first_year import FirstHistories, checked, needs_sizes
from tier4cli.simulation.likelihood import prior_catch
from tier4cli.simulation.plan import (
    Plan,
    Request,
    Trial,
    check_size,
    problems_of,
    rule_problems,
    unused_settings,
    with_timing,
)
from tier4cli.simulation.scenarios import Truth, reference_truths, stress_truths

DEFAULT_REPLICATES, DEFAULT_SEED, DEFAULT_LAG = 200, 1, 1
_OTHER_SIZE = 1.5
"""A biomass that differs from the model's by more than this factor draws a warning."""
_SECONDS_A_PAST = 0.002
_READ_WITH = (*ReadingSettings.names(), *LogbookSettings.names(), *StockSettings.names())
_READ_WITH += ("through", "catch_includes_state", "discard_fill_years")

Spread: TypeAlias = Callable[[Callable[[Truth], Any], Sequence[Truth], str, float], list[Any]]
"""Applies a function to each scenario, given what it is doing and a guess at the seconds that takes."""


def _in_turn(
    function: Callable[[Truth], Any], truths: Sequence[Truth], doing: str, seconds: float
) -> list[Any]:
    return list(map(function, truths))


def plan_stock(whole: Stock, request: Request, spread: Spread = _in_turn) -> Plan:
    stock = whole.through(whole.settings.data.through)
    settings, replicates = stock.settings, request.replicates or DEFAULT_REPLICATES
    seed, assumed = DEFAULT_SEED if request.seed is None else request.seed, settings.of(ConditioningSettings)
    truths = reference_truths(assumed)
    truths += stress_truths(truths[0].reference_depletion) if request.stress or request.scenarios else []
    chosen = request.chosen({truth.name: truth for truth in truths}, request.variants())
    ruled = {variant.name: stock.restated(variant.stated) for _, _, variant in chosen}
    refuse(_problems(whole, list(ruled.values())))
    check_size([ruled[variant.name].settings for _, _, variant in chosen], replicates)
    real = {name: own_data.first_data(under_rule) for name, under_rule in ruled.items()}
    observed, data_warnings = own_data.observed_past(stock)
    reference = own_data.reference_years(stock, observed)

    fit = partial(
        condition, observed=observed, settings=settings, reference=reference, seed=seed, replicates=replicates
    )
    asked = list({truth.name: truth for _, truth, _ in chosen}.values())
    outcomes = spread(fit, asked, "Fitting", _SECONDS_A_PAST * replicates * len(asked))
    fits = {outcome.truth.name: outcome for outcome in outcomes if isinstance(outcome, Conditioning)}
    refusals = [outcome.warning for outcome in outcomes if isinstance(outcome, NoFit)]
    if not fits:
        refuse(Problem(stock.place, refusal.message) for refusal in refusals)

    assumptions = list(_assumptions(stock, reference, list(ruled.values())))
    resolved = {
        "cpue_cv": settings.data.cpue_cv or own_data.typical_cv(observed),
        "prior_catch": prior_catch(observed, settings),
    }
    trials, said, histories = [], {warning.code for warning in assumptions}, FirstHistories()
    for name, truth, variant in chosen:
        if truth.name in fits:
            under_rule = ruled[variant.name]
            used = with_timing(under_rule.settings.changed(**resolved, **truth.changes), DEFAULT_LAG)
            description = f"{used.rule.title}, if {truth.supposing}."
            model, built_from = fits[truth.name].model, _model_settings(assumed, used.rule)
            trial = Trial(name, description, model, used, built_from, reference, real=real[variant.name])
            trial = checked(trial, under_rule.stated, under_rule.place, histories)
            trials.append(replace(trial, warnings=[own for own in trial.warnings if own.code not in said]))
    typed = [
        name
        for name, stated in stock.stated.items()
        if stated.place == COMMAND_LINE and name not in _READ_WITH
    ]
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
            *(warning for fitted in fits.values() for warning in fitted.warnings),
            *_biomass_warnings(next(iter(fits.values())), list(ruled.values())),
            *assumptions,
            *data_warnings,
            *unused_settings(typed, trials),
        ],
        conditioning=list(fits.values()),
    )


def _model_settings(assumed: ConditioningSettings, rule: Rule[Any]) -> list[str]:
    """Those that the stock is built from."""
    idle = set() if "biomass" in rule.series() else {"unfished_biomass"}
    idle |= {*BiologySettings.names()} - {"m"} if assumed.missing_biology() else {"f_msy", "process_sd"}
    idle |= {"m"} if assumed.missing_biology() and assumed.f_msy is not None else set()
    return [name for name in (*ConditioningSettings.names(), *OWN_STOCK_ONLY, "cpue_cv") if name not in idle]


def _problems(stock: Stock, ruled: Sequence[Stock]) -> Iterator[Problem]:
    """A series that a rule needs and the stock lacks is no problem in itself: it is simulated for the past too."""
    assumed = stock.settings.of(ConditioningSettings)
    yield from problems_of(assumed.biology_conflicts(), stock.stated, stock.place)
    read = {"cpue", *(name for under_rule in ruled for name in under_rule.settings.rule.series())}
    present = {*stock.series, *(name for name, problem, _ in stock.series_problems if problem.place.cell)}
    yield from stock.problems_with(("removals", *sorted(read & present)), "A simulation")
    for under_rule in ruled:
        rule = under_rule.settings.rule
        yield from rule_problems(under_rule.settings, under_rule.stated, under_rule.place)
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
                )


def _biomass_warnings(fit: Conditioning, ruled: Sequence[Stock]) -> Iterator[CodedWarning]:
    """A rule takes a biomass as absolute, so one that is not the model's acts as a bias in every assessment."""
    if not any("biomass" in under_rule.settings.rule.series() for under_rule in ruled):
        return
    scale = fit.model.of(range(len(fit.model.unknowns))).catchability.get("biomass")
    units = ruled[0].settings.units
    if scale is None:
        yield Caveat(
            "model-misses-biomass",
            "There is no Biomass column, so the rule's reference points are set against the fitted stock's own "
            f"biomass, which is about {text.amount(fit.unfished_biomass.median, units, 0)} unfished. They may "
            "have been meant for a stock of another size.",
            "Add the column.",
        )
    elif not 1 / _OTHER_SIZE < (factor := float(np.median(scale))) < _OTHER_SIZE:
        yield Caveat(
            "model-misses-biomass",
            f"The biomass that is stated is {text.number(factor)} times that of the stock as it is fitted. The rule "
            f"goes on seeing the stated scale, so it is tested as if the stock were always "
            f"{'over' if factor > 1 else 'under'}estimated by that much.",
        )


def _assumptions(stock: Stock, reference: Span, ruled: Sequence[Stock]) -> Iterator[CodedWarning]:
    settings = stock.settings
    if not settings.states("reference_years"):
        finding = f"No reference years were given, so {reference} were used."
        yield Caveat("default-reference-years", finding, "State the RAG's choice in reference_years.")
    of_rules = {name for under_rule in ruled for name in under_rule.settings.rule.names()}
    missing = settings.of(ConditioningSettings).missing_biology()
    if missing and set(LIFE_HISTORY_NEEDS) - {*missing, *of_rules}:
        yield Caveat(
            "partial-biology",
            "Only some of the biology is given, so the stock was fitted as a production model, with no ages.",
            f"For the age-structured model, add {text.listed(missing)}.",
        )
    if group := settings.about.quota_group:
        yield Caveat(
            "shared-tac",
            f"The {group} TAC is shared, but this stock is simulated as if it had its own, starting from its "
            "last landings.",
        )
