"""Options side by side: every combination of some settings of the rule and the TAC steps, on one fit."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from tier4cli.advice.decisions.last_year import USUAL_LAG
from tier4cli.base.declarations import shown
from tier4cli.base.errors import COMMAND_LINE, InputError, Place, Problem, refuse
from tier4cli.model.settings import Stated, build_settings, for_rule, split_rule, state
from tier4cli.model.settings.groups import OWN_STOCK_ONLY, ConditioningSettings, DataSettings
from tier4cli.model.settings.names import settings_of
from tier4cli.model.stock import Stock
from tier4cli.rules import RULES
from tier4cli.simulation import own_data
from tier4cli.simulation.agreed import Start
from tier4cli.simulation.conditioning import FittedModel
from tier4cli.simulation.first_year import FirstHistories, checked
from tier4cli.simulation.loop import Course
from tier4cli.simulation.own_stock import stock_problems, without_rules_settings
from tier4cli.simulation.plan import Option, Plan, Request, with_timing

MOST_OPTIONS = 200
_OF_TIMING = ("assess_every", "yearly_review", "review_fall")
_OF_THE_FIT = set(ConditioningSettings.names()) - {"recent_years", "target_depletion"}
_OF_THE_TRUTH = (*OWN_STOCK_ONLY, *DataSettings.names(), "recruitment_correlation", "previous_tac")
_FROM_THE_SCENARIO = (*OWN_STOCK_ONLY, "cpue_cv")
"""The settings that a trial takes from its scenario or from the data, whatever option it is of."""


def combinations(varied: Iterable[tuple[str, object]], place: Place) -> list[dict[str, Stated]]:
    """Every combination of these settings' values, the last varying fastest. Raises `InputError`.

    Each setting's values are a list, or text with commas between them.
    """
    choices: dict[str, list[Stated]] = {}
    for typed, values in varied:
        (name,) = state({typed: None}, place)
        refuse(Problem(place, fault, name) for fault in _faults(name, choices, place))
        choices[name] = _distinct(name, values, place)
    if (count := math.prod(map(len, choices.values()))) > MOST_OPTIONS:
        message = f"That makes {count:,} options, and the limit is {MOST_OPTIONS}. Vary fewer values."
        raise InputError.at(place, message)
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values()) if values]


def _faults(name: str, earlier: Mapping[str, object], place: Place) -> Iterator[str]:
    """Why a setting cannot be varied."""
    rules = [rule.name for rule in RULES.values() if name in settings_of(rule)]
    given_to, plain_name = split_rule(name)
    how = f"--set {name}=VALUE" if place == COMMAND_LINE else "it among the settings"
    remedy = f"Run once for each value, with {how}."
    changes_stock = f"{name} would change the fitted stock or what is true of it, which all options share."
    if name in earlier:
        yield f"{name} is varied twice. Give all of its values together."
    elif name == "rule":
        yield f"To compare rules, {'repeat --rule' if place == COMMAND_LINE else 'list them as rules'}."
    elif name in _OF_THE_FIT and rules:
        yield f"{changes_stock} {remedy} To vary only what a rule assumes, write {for_rule(rules[0], name)}."
    elif name in _OF_THE_FIT or plain_name in _OF_THE_TRUTH:
        yield f"{changes_stock} {remedy}"
    elif not (rules or given_to or name in _OF_TIMING):
        yield f"{name} is no setting of a rule or of the TAC steps, so it cannot be varied. {remedy}"


def _distinct(name: str, values: object, place: Place) -> list[Stated]:
    """A setting's values, each checked and each once."""
    if isinstance(values, str):
        values = [value.strip() for value in values.split(",")]
    listed = list(values) if isinstance(values, Iterable) else [values]
    if not listed or any(isinstance(value, str) and not value for value in listed):
        message = f"A value of {name} is blank. Give each one, with commas between, as in discount=0,0.15."
        raise InputError.at(place, message, name)
    stated = (state({name: value}, place) for value in listed)
    return list({build_settings(each).values[name]: each[name] for each in stated}.values())


def with_options(plan: Plan, request: Request, starts: Sequence[Start]) -> Plan:
    """The plan with a trial of each option in each scenario. `starts` has the stock under each one's settings.

    Raises `InputError` if any option could not be run on its own.
    """
    variant = next((variant.stated for variant in request.variants()), {})
    stocks = [start.stock.through(start.stock.settings.data.through).restated(variant) for start in starts]
    histories = FirstHistories()

    @cache
    def model_for(scenario: int, recent_years: int) -> FittedModel:
        return plan.conditioning[scenario].model.with_recent_years(recent_years)

    def option_of(stated: Mapping[str, Stated], start: Start, stock: Stock) -> Option:
        as_fitted = without_rules_settings(stock)
        refuse(stock_problems(as_fitted, [stock]))
        course = Course(own_data.first_data(stock), start.agreed, is_brief=True)
        trials = []
        for scenario, base in enumerate(plan.trials):
            settings = stock.settings.changed(**{name: base.settings[name] for name in _FROM_THE_SCENARIO})
            model = model_for(scenario, as_fitted.settings["recent_years"])
            trials.append(
                replace(base, model=model, settings=with_timing(settings, USUAL_LAG), course=course)
            )
        checked(trials[0], stock.in_effect, stock.place, histories)
        plain_names = [split_rule(name)[1] for name in stated]
        is_present = all(trials[0].settings[name] == plan.trials[0].settings[name] for name in plain_names)
        return Option(build_settings(stated).values, trials, is_present)

    options = []
    for stated, start, stock in zip(request.options, starts, stocks, strict=True):
        try:
            options.append(option_of(stated, start, stock))
        except InputError as error:
            raise error_in_option(error.problems, stated) from None
    return replace(plan, options=options)


def in_words(settings: Mapping[str, object]) -> str:
    """An option's settings as they would be typed, as in "discount = 0.3, assess_every = 3"."""
    return ", ".join(
        f"{name} = {'off' if value is None else shown(value)}" for name, value in settings.items()
    )


def error_in_option(problems: Iterable[Problem], stated: Mapping[str, Stated]) -> InputError:
    """These problems, each saying which option has it."""
    option = in_words(build_settings(stated).values)
    return InputError(replace(problem, message=f"With {option}: {problem.message}") for problem in problems)
