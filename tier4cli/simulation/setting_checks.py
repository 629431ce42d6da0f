"""The settings that stop a simulation, and those that it makes no use of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tier4cli.base import text
from tier4cli.base.errors import (
    CodedWarning,
    Place,
    Problem,
    SettingError,
    UnusedSetting,
)
from tier4cli.model.settings import Settings, Stated, conflicts, for_rule
from tier4cli.simulation.plan import Trial


def place_of_setting(stated: Mapping[str, Stated], otherwise: Place, setting: str) -> Place:
    """Where a setting was stated, or `otherwise` if it was left at its default."""
    return stated[setting].place if setting in stated else otherwise


def problems_of(errors: Iterable[SettingError], stated: Mapping[str, Stated], place: Place) -> list[Problem]:
    """Each error as a problem that points to where its setting was stated, or else to `place`."""
    return [
        Problem(place_of_setting(stated, place, error.setting), error.message, error.setting)
        for error in errors
    ]


def rule_problems(settings: Settings, stated: Mapping[str, Stated], place: Place) -> list[Problem]:
    """Why a rule cannot be simulated under these settings, on any stock."""
    errors = list(settings.rule.simulation_conflicts()) or list(conflicts(settings))
    if (settings.simulation.advice_lag or 0) >= settings.simulation.simulation_years:
        message = "advice_lag is not below simulation_years, so no advice would ever take effect. Lower it."
        errors.append(SettingError("advice_lag", message))
    return problems_of(errors, stated, place)


def unused_settings(typed: Iterable[str], trials: Sequence[Trial]) -> Iterator[CodedWarning]:
    """A warning that names any of the typed settings that no trial uses."""
    used = {name for trial in trials for name in trial.settings_used()}
    used |= {for_rule(trial.settings.rule.name, name) for trial in trials for name in trial.settings_used()}
    if unused := [name for name in typed if name not in used]:
        yield UnusedSetting.about(unused, f"This simulation makes no use of {text.listed(unused, 'or')}.")
