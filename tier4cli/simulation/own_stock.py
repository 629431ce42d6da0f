"""A user's own stock -> a plan: each rule, under each assumption about the reference years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tier4cli import text
from tier4cli.advice.currency import check_currency
from tier4cli.advice.history import data_of
from tier4cli.errors import COMMAND_LINE, CodedWarning, InputError, Problem, placing_errors, refuse
from tier4cli.population import Array
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS
from tier4cli.rules.shared.projection.futures import catch_history
from tier4cli.series import History, Span, mean, ratio
from tier4cli.settings.groups import ConditioningSettings, ReadingSettings, StockSettings
from tier4cli.simulation import conditioning
from tier4cli.simulation.observation import DEFAULT_CV, INDICES
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.plan import (
    Conditioning,
    FirstHistories,
    Plan,
    Request,
    Trial,
    check_size,
    checked,
    problems_of,
    rule_problems,
    unused_settings,
)
from tier4cli.stock import Stock, label

OTHER_DEPLETIONS = (0.35, 0.60)
DEFAULT_REPLICATES, DEFAULT_SEED = 200, 1
_POOR_MATCH = 1.3
"""Modelled recent CPUE that is out by more than this factor draws a warning."""
_TAC_LEAD = 2
"""Data to one year set the TAC for the year after next. A later TAC is not that of their time."""
_CONDITIONED_ON = (*ConditioningSettings.names(), "prior_catch")
_READ_WITH = (*ReadingSettings.names(), *StockSettings.names())
_READ_WITH += ("through", "catch_includes_state", "discard_fill_years")


def plan_stock(whole: Stock, request: Request) -> Plan:
    stock = whole.through(whole.settings.data.through)
    settings, replicates = stock.settings, request.replicates or DEFAULT_REPLICATES
    assumed = settings.of(ConditioningSettings)
    depletions = {f"reference-{depletion:.2f}": depletion for depletion in _depletions(assumed)}
    chosen = request.chosen(depletions, request.variants())
    ruled = [stock.restated(variant.stated) for _, _, variant in chosen]
    refuse(_problems(whole, ruled))
    check_size([under_rule.settings for under_rule in ruled], replicates)
    for under_rule in ruled:
        _refuse_stale(under_rule)
    observed, warnings = _observed(stock)
    reference = _reference(stock, observed)
    models, refusals = _models(stock, observed, reference, [depletion for _, depletion, _ in chosen])
    cv = settings.data.cpue_cv or _typical_cv(observed)
    assumptions = list(_assumptions(stock, reference))
    trials, said, histories = [], {warning.code for warning in assumptions}, FirstHistories()
    for (name, depletion, _), under_rule in zip(chosen, ruled, strict=True):
        if depletion in models:
            rule = under_rule.settings.rule.name
            description = f"The {rule} rule, if {reference} were truly at {depletion:g} of unfished."
            used = under_rule.settings.changed(
                cpue_cv=cv, prior_catch=conditioning.prior_catch(observed, settings)
            )
            trial = Trial(name, description, models[depletion], used, _CONDITIONED_ON, reference)
            trial = checked(trial, under_rule.stated, under_rule.place, histories)
            unsaid = [warning for warning in trial.warnings if warning.code not in said]
            trials.append(replace(trial, warnings=unsaid))
    index = conditioning.abundance_index(observed, assumed)
    counted = np.isfinite(index) & np.isin(observed.years, reference.years)
    fits = [_fit(depletion, model, counted) for depletion, model in models.items()]
    index = ratio(index, mean(index[counted]))
    typed = [
        name
        for name, stated in stock.stated.items()
        if stated.place == COMMAND_LINE and name not in _READ_WITH
    ]
    return Plan(
        title=stock.name,
        trials=trials,
        replicates=replicates,
        seed=DEFAULT_SEED if request.seed is None else request.seed,
        files=stock.files,
        source=settings.about.data_source or "",
        warnings=[
            *refusals,
            *_mismatch(fits, index, assumed.recent_years),
            *assumptions,
            *warnings,
            *unused_settings(typed, trials),
        ],
        conditioning=fits,
        observed_cpue=index if counted.any() else None,
    )


def _depletions(settings: ConditioningSettings) -> list[float]:
    """The one that the rule assumes comes first. A fishery not yet fully developed had twice the target CPUE."""
    assumed = min(settings.reference_depletion * (1 if settings.fully_developed else 2), 1.0)
    return [assumed, *(other for other in OTHER_DEPLETIONS if round(assumed, 2) != other)]


def _problems(stock: Stock, ruled: Sequence[Stock]) -> Iterator[Problem]:
    """A series that a rule needs and the stock lacks is no problem: it is simulated for the past too."""
    assumed = stock.settings.of(ConditioningSettings)
    if missing := [name for name in LIFE_HISTORY_NEEDS if getattr(assumed, name) is None]:
        yield Problem(
            stock.place,
            f"A simulation needs the stock's biology, and lacks {text.listed(missing)}. Give each on a Biology "
            "sheet, or with --set. For a workbook with one filled in: tier4 new example.xlsx --example "
            "mirror_dory_simulation",
        )
    yield from problems_of(assumed.biology_conflicts(), stock.stated, stock.place)
    read = {"cpue", *(name for under_rule in ruled for name in under_rule.settings.rule.series())}
    present = {*stock.series, *(name for name, problem, _ in stock.series_problems if problem.place.cell)}
    yield from stock.problems_with(("removals", *sorted(read & present)), "A simulation")
    for under_rule in ruled:
        yield from rule_problems(under_rule.settings, under_rule.stated, under_rule.place)


def _refuse_stale(stock: Stock) -> None:
    """As `assess` does, on all of the stock's years. A series that it lacks is simulated, and so is current."""
    rule = stock.settings.rule
    if all(map(stock.has, rule.columns())):
        with placing_errors(stock.place_of):
            check_currency(rule.prepare(data_of(stock, ("removals",)).history), rule, stock.place, stock)


def _observed(stock: Stock) -> tuple[History, list[CodedWarning]]:
    """The data over the years of the catch history. A member of a quota group has no TAC of its own."""
    data = data_of(stock, ("removals",))
    history, span = data.history, catch_history(data.history)
    if gaps := history.missing("removals", span):
        message = f"A simulation needs the catch of every year, and {text.year_runs(gaps)} has none. Add it."
        raise InputError.at(stock.place, message)
    series = {name: history.window(name, span) for name in history.series}
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    kept = ("landings", "discards", "removals", "cpue_se", *INDICES)
    state = np.nan_to_num(history.window("state", span))
    own = {name: series[name] for name in kept if name in series} | {"state": state}
    is_shared = stock.settings.about.quota_group is not None
    tac = history.window("tac", span)
    own["tac"] = np.where(np.isnan(tac) | is_shared, own["landings"] - state, tac)
    observed = History(np.array(span.years), own, units=history.units)
    if not own["removals"].any() or conditioning.discard_rate(observed) >= 1:
        raise InputError.at(
            stock.place, "Nothing has been landed, so there is no fishery to simulate. Check Catch."
        )
    later = [name for name in INDICES if (history.years_with(name) > span.last).any()]
    previous_tac = history.previous_tac
    if (history.years_with("tac") > span.last + _TAC_LEAD).any():
        later.append("tac")
        previous_tac = own["tac"][-1] if stock.settings.tac.previous_tac is None else previous_tac
    observed = observed if is_shared else replace(observed, previous_tac=previous_tac)
    return observed, [
        *stock.warnings_about(("removals", *INDICES, *stock.settings.rule.series())),
        *data.warnings,
        *_left_out(later, span.last),
    ]


def _left_out(series: Sequence[str], last: int) -> Iterator[CodedWarning]:
    if series:
        yield CodedWarning(
            "stale-catch",
            f"Catches end in {last}, so the simulation starts in {last + 1}, and leaves out the later years of "
            f"{text.listed(map(label, series))}. Add the later catches to start from the stock as it is now.",
        )


def _reference(stock: Stock, observed: History) -> Span:
    with placing_errors(stock.place_of):
        span = stock.settings.of(ConditioningSettings).reference_span(observed)
    if np.isin(span.years, observed.years).mean() < 0.5:
        raise InputError.at(
            stock.place_of("reference_years"),
            f"The stock's size is set by its depletion in {span}, but the catches cover "
            f"{text.year_runs(observed.years)}. Choose reference_years among those.",
        )
    return span


def _models(
    stock: Stock, observed: History, reference: Span, depletions: Sequence[float]
) -> tuple[dict[float, OperatingModel], list[CodedWarning]]:
    models, messages = {}, []
    for depletion in dict.fromkeys(depletions):
        try:
            models[depletion] = conditioning.condition(observed, stock.settings, reference, depletion)
        except conditioning.IrreconcilableError as error:
            messages.append(
                f"The catches cannot be reconciled with a depletion of {depletion:g} in {reference}: {error}. "
                "That scenario cannot be run. Check the assumption, the biology and prior_catch."
            )
    if not models:
        refuse(Problem(stock.place, message) for message in messages)
    return models, [CodedWarning("irreconcilable-catches", message) for message in messages]


def _typical_cv(observed: History) -> float:
    spread = float(mean(observed["cpue_se"]))
    return float(np.sqrt(np.expm1(spread**2))) if spread > 0 else DEFAULT_CV


def _fit(depletion: float, model: OperatingModel, counted: Array) -> Conditioning:
    unfished, cpue = float(model.population.unfished_biomass), conditioning.modelled(model, "cpue")
    path = np.array([year.spawning_biomass for year in model.past]) / unfished
    return Conditioning(depletion, unfished, path, ratio(cpue, mean(cpue[counted])))


def _mismatch(fits: Sequence[Conditioning], index: Array, recent_years: int) -> Iterator[CodedWarning]:
    recent = np.flatnonzero(np.isfinite(index))[-recent_years:]
    factors = {
        fit.reference_depletion: float(ratio(mean(fit.cpue[recent]), mean(index[recent]))) for fit in fits
    }
    sides = {
        "healthier": {depletion: factor for depletion, factor in factors.items() if factor > _POOR_MATCH},
        "poorer": {depletion: factor for depletion, factor in factors.items() if factor < 1 / _POOR_MATCH},
    }
    for side, missed in sides.items():
        if missed:
            yield CodedWarning(
                "model-misses-cpue",
                f"At a reference depletion of {text.listed(map(text.number, missed))}, modelled recent CPUE is "
                f"{text.listed(map(text.number, missed.values()))} times the observed. The catches do not "
                f"explain the CPUE, and the simulation starts from a {side} stock than the data suggest.",
            )


def _assumptions(stock: Stock, reference: Span) -> Iterator[CodedWarning]:
    if not stock.settings.states("reference_years"):
        message = f"reference_years is not set, so {reference} was taken. Set the years that the RAG agreed."
        yield CodedWarning("default-reference-years", message)
    if group := stock.settings.about.quota_group:
        yield CodedWarning(
            "shared-tac",
            f"The {group} TAC is shared, but this stock is simulated as if it had its own, starting from its "
            "last landings.",
        )
