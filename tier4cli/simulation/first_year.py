"""The data of a trial's first year must pass the checks that its rule makes in `assess`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from tier4cli.advice.currency import check_currency
from tier4cli.advice.setting_checks import rule_setting_warnings
from tier4cli.advice.windows import check_windows
from tier4cli.base.errors import (
    Caveat,
    CodedWarning,
    InputError,
    Place,
    placing_errors,
)
from tier4cli.base.series import History
from tier4cli.model.settings import Stated
from tier4cli.model.stock import SIZE_CLASSES
from tier4cli.rules.shared.rule import Case, Estimates, Hindsight, Rule
from tier4cli.simulation.loop import first_history
from tier4cli.simulation.management import in_force
from tier4cli.simulation.observation import FirstData
from tier4cli.simulation.plan import FOR_ANY_RULE, Trial
from tier4cli.simulation.setting_checks import place_of_setting


class FirstHistories:
    """The data of each trial's first year. Tunings of one rule share theirs, since it has not yet acted."""

    def __init__(self) -> None:
        self._known: list[tuple[Trial, FirstData]] = []

    def of(self, trial: Trial) -> FirstData:
        for earlier_trial, data in reversed(self._known):
            if trial.is_tuning_of(earlier_trial):
                return data
        data = first_history(trial.model, trial.settings)
        self._known.append((trial, data))
        return data


def needs_sizes(rule: Rule[Any]) -> bool:
    """Whether a rule reads the lengths of fish, or CPUE by size class."""
    return rule.reads_lengths() or any(column in SIZE_CLASSES for column in rule.columns())


def checked(trial: Trial, stated: Mapping[str, Stated], place: Place, histories: FirstHistories) -> Trial:
    """A trial with its targets and warnings filled in. Raises `InputError` if `assess` would refuse its data."""
    model, rule, place_of = trial.model, trial.settings.rule, partial(place_of_setting, stated, place)
    if model.length_edges is None and needs_sizes(rule):
        message = f'The {rule.name} rule needs lengths. Use another rule, or a stock with model = "length".'
        raise InputError.at(place, message)
    if rule.advises == "effort" and not model.last_f.any():
        message = "Nothing was caught in the last year, so there is no effort to scale. Use a catch rule."
        raise InputError.at(place, message)
    stated_for_rule = rule.stated - {*trial.model_settings, *FOR_ANY_RULE}
    warnings = [*rule_setting_warnings(rule, stated_for_rule), *_unfished_tac_warnings(trial)]
    with placing_errors(place_of):
        history, estimates = trial.course.real or histories.of(trial)
        history = rule.prepare(in_force(model, trial.settings, history))
        warnings += check_currency(history, rule, place)
        warnings += check_windows(history, rule, list(dict.fromkeys(rule.windows(history))), place_of)
        if model.observed and not trial.course.is_brief:
            warnings += _first_warnings(rule, history, estimates)
    catch_span = rule.fixed_catch_span(history)
    return replace(
        trial,
        warnings=warnings,
        reference_years=trial.reference_years or rule.reference_span(history),
        catch_target=float(history.mean("landings", catch_span)) if catch_span else None,
    )


def _unfished_tac_warnings(trial: Trial) -> Iterator[CodedWarning]:
    rule = trial.settings.rule
    if rule.advises == "effort" and (last_year := trial.course.agreed.last_year):
        finding = (
            f"{rule.title} manages effort, so under it the TAC that was agreed to {last_year} is not fished."
        )
        yield Caveat("decision-not-simulated", finding)


def _first_warnings(rule: Rule[Any], history: History, estimates: Estimates | None) -> Iterator[CodedWarning]:
    """The rule's warnings about a real stock's data. It is not asked to look back over earlier years."""
    workings = rule.apply(history)
    no_hindsight = Hindsight(int(history.years[-1]) - 1, lambda _: None)
    if rule.is_answered(history, workings) or rule.explains_no_answer:
        for warning in rule.examine(Case(history, workings, estimates), no_hindsight).warnings:
            finding, remedy = finding_and_remedy(warning)
            yield Caveat(warning.code, f"When the rule ({rule.title}) is first applied: {finding}", remedy)


def finding_and_remedy(warning: CodedWarning) -> tuple[str, str]:
    """A warning's finding and its remedy. Only a caveat keeps them apart; any other warning is all finding."""
    return (warning.finding, warning.remedy) if isinstance(warning, Caveat) else (warning.message, "")
