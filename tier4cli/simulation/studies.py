"""Plan the simulation of a study: each of its scenarios under each of its rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.base.errors import Problem, placing_errors, refuse
from tier4cli.model.settings import Settings, Stated, build_settings, in_effect, layered
from tier4cli.model.settings.groups import OWN_STOCK_ONLY
from tier4cli.model.stock import InputFile
from tier4cli.model.study import Scenario, Study
from tier4cli.simulation import study_stocks
from tier4cli.simulation.first_year import FirstHistories, checked
from tier4cli.simulation.plan import Plan, Request, Trial, check_size, with_timing
from tier4cli.simulation.setting_checks import place_of_setting, problems_of, rule_problems, unused_settings
from tier4cli.simulation.statistics import STATISTICS, USUAL_EXTRAS


class _Draft(NamedTuple):
    """A trial whose stock is not yet built."""

    name: str
    scenario: Scenario
    stated: Mapping[str, Stated]
    settings: Settings


def plan_study(study: Study, request: Request, typed: Mapping[str, Stated]) -> Plan:
    """Build and check the trials of a study, or raise `InputError`.

    A setting that is `typed` outranks the rule's, then the scenario's, the stock's, and last the study's.
    """
    about = study.about
    replicates = request.replicates or about.replicates
    scenarios = {scenario.name: scenario for scenario in study.scenarios}
    drafts = []
    for name, scenario, variant in request.chosen(scenarios, request.variants() or study.variants):
        stated = layered(scenario.stated, variant.stated, typed)
        settings = with_timing(build_settings(stated), usual_lag=0)
        drafts.append(_Draft(name, scenario, in_effect(stated, settings.rule.name), settings))
    refuse(_problems(study, drafts))
    check_size([draft.settings for draft in drafts], replicates, request.place)

    trials = _trials(drafts)
    misplaced = [
        name for name in OWN_STOCK_ONLY if name not in typed and any(name in draft.stated for draft in drafts)
    ]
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
        warnings=list(unused_settings([*typed, *misplaced], trials)),
    )


def _problems(study: Study, drafts: Sequence[_Draft]) -> Iterator[Problem]:
    for name in study.about.statistics:
        if name not in STATISTICS:
            yield Problem(
                replace(study.place, cell="statistics"),
                f'"{name}" is not a statistic.{text.suggestion(name, STATISTICS)} The manual lists them.',
            )
    for _, scenario, stated, settings in drafts:
        yield from rule_problems(settings, stated, scenario.place)
        yield from problems_of(study_stocks.stock_conflicts(scenario.stock, settings), stated, scenario.place)


def _trials(drafts: Sequence[_Draft]) -> list[Trial]:
    """Build the stock of each trial, and check its first year."""
    trials, builder, histories = [], study_stocks.StockBuilder(), FirstHistories()
    for name, scenario, stated, settings in drafts:
        with placing_errors(partial(place_of_setting, stated, scenario.place)):
            model = builder.build(scenario, settings)
        trial = Trial(name, scenario.description, model, settings, study_stocks.settings_of(scenario.stock))
        trials.append(checked(trial, stated, scenario.place, histories))
    return trials
