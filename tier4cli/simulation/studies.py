"""A study file -> a plan."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from tier4cli.base import text
from tier4cli.base.errors import Problem, placing_errors, refuse
from tier4cli.model.settings import Stated, build_settings
from tier4cli.model.settings.groups import OWN_STOCK_ONLY
from tier4cli.model.stock import InputFile
from tier4cli.model.study import Study
from tier4cli.simulation import study_stocks
from tier4cli.simulation.first_year import FirstHistories, checked
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.plan import (
    Plan,
    Request,
    Trial,
    check_size,
    placed,
    problems_of,
    rule_problems,
    unused_settings,
    with_timing,
)
from tier4cli.simulation.statistics import STATISTICS, USUAL_EXTRAS


def plan_study(study: Study, request: Request, typed: Mapping[str, Stated]) -> Plan:
    """Settings rank: `typed`, the rule's, the scenario's, the stock's, and last the study's."""
    about, replicates = study.about, request.replicates or study.about.replicates
    chosen = request.chosen(
        {scenario.name: scenario for scenario in study.scenarios}, request.variants() or study.variants
    )
    stated = [{**scenario.stated, **variant.stated, **typed} for _, scenario, variant in chosen]
    by_trial = [with_timing(build_settings(own), usual_lag=0) for own in stated]
    problems = [
        Problem(
            replace(study.place, cell="statistics"),
            f'"{name}" is not a statistic.{text.suggestion(name, STATISTICS)} The manual lists them.',
        )
        for name in about.statistics
        if name not in STATISTICS
    ]
    for (_, scenario, _), own, settings in zip(chosen, stated, by_trial, strict=True):
        problems += rule_problems(settings, own, scenario.place)
        problems += problems_of(study_stocks.stock_conflicts(scenario.stock, settings), own, scenario.place)
    refuse(problems)
    check_size(by_trial, replicates)

    built: dict[object, OperatingModel] = {}
    trials, histories = [], FirstHistories()
    for (name, scenario, _), own, settings in zip(chosen, stated, by_trial, strict=True):
        uses = study_stocks.settings_of(scenario.stock)
        key = scenario.place, *(settings[name] for name in uses)
        with placing_errors(partial(placed, own, scenario.place)):
            built[key] = built.get(key) or study_stocks.build(scenario.stock, settings)
        trial = Trial(name, scenario.description, built[key], settings, uses)
        trials.append(checked(trial, own, scenario.place, histories))
    misplaced = [name for name in OWN_STOCK_ONLY if any(name in own for own in stated)]
    return Plan(
        title=about.title,
        trials=trials,
        replicates=replicates,
        seed=about.seed if request.seed is None else request.seed,
        files=[InputFile(study.place.file, study.sha256)],
        description=about.description,
        source=about.source,
        band=about.band,
        panels=about.panels,
        statistics=about.statistics or USUAL_EXTRAS,
        warnings=list(unused_settings(dict.fromkeys([*typed, *misplaced]), trials)),
    )
