"""A simulation that is ready to run: every trial built and checked, and its size within the limits."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from tier4cli.base import text
from tier4cli.base.errors import (
    COMMAND_LINE,
    CodedWarning,
    InputError,
    Place,
    Problem,
    SettingError,
)
from tier4cli.base.series import Span
from tier4cli.model.settings import Settings, Stated, build_settings, conflicts, for_rule, split_rule
from tier4cli.model.stock import InputFile
from tier4cli.model.study import MOST_REPLICATES, Panel, Variant
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.conditioning import Conditioning
from tier4cli.simulation.loop import BATCH
from tier4cli.simulation.observation import FirstData
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.statistics import USUAL_EXTRAS

MOST_YEARS = 20_000_000
"""The most years that one run may simulate, counted over all of its trials and replicates."""
MOST_SAMPLES = 2_000_000
"""The most of those years in which lengths may be sampled."""
FOR_ANY_RULE = (
    "simulation_years",
    "advice_lag",
    "assess_every",
    "recruitment_correlation",
    *DepletionSettings.names(),
)
"""The settings that a trial uses whichever rule it tests."""
_FOR_EFFORT_RULES = ("catchability_sd", "catchability_creep")
_SECONDS_A_YEAR, _SECONDS_A_SAMPLE = 1e-5, 1e-4
"""Roughly what one replicate's year costs, and what a sample of lengths adds to that."""

T = TypeVar("T")


@dataclass(frozen=True)
class Request:
    """What the user asks to simulate. Whatever is left empty takes the stock's or the study's default."""

    rules: Sequence[str] = ()
    scenarios: Sequence[str] = ()
    replicates: int | None = None
    seed: int | None = None
    stress: bool = False
    place: Place = COMMAND_LINE
    """Where it was asked for."""
    """Whether to add the scenarios that break Tier 4's assumptions, on a real stock."""

    def variants(self) -> list[Variant]:
        """A variant for each rule that is named. Two spellings of one rule count once."""
        by_rule = {}
        for spelling in self.rules:
            stated = {"rule": Stated(text.printable(spelling), self.place)}
            name = build_settings(stated).rule.name
            by_rule[name] = Variant(name, stated)
        return list(by_rule.values())

    def chosen(self, scenarios: Mapping[str, T], variants: Sequence[Variant]) -> list[tuple[str, T, Variant]]:
        """The name, scenario and variant of each trial that is asked for.

        Where rules are compared a trial is named "scenario/variant", and a scenario's name asks for all its trials.
        """
        compares_rules = len(variants) > 1
        pairings = [
            (f"{scenario}/{variant.name}" if compares_rules else scenario, scenario, variant)
            for scenario in scenarios
            for variant in variants or [Variant("", {})]
        ]
        asked = {name.casefold() for name in self.scenarios}
        known = {name.casefold() for trial, scenario, _ in pairings for name in (trial, scenario)}
        if unknown := asked - known:
            one_rule = f", or one rule's as in {pairings[0][0]}" if compares_rules else ""
            raise InputError.at(
                self.place,
                f'There is no scenario "{text.printable(min(unknown))}". Give {text.listed(scenarios, "or")}'
                f"{one_rule}.",
            )
        return [
            (trial, scenarios[scenario], variant)
            for trial, scenario, variant in pairings
            if not asked or trial.casefold() in asked or scenario.casefold() in asked
        ]


@dataclass(frozen=True)
class Trial:
    """One scenario under one rule."""

    name: str
    description: str
    model: OperatingModel
    settings: Settings
    model_settings: Collection[str]
    """The names of the settings that the operating model was built from."""
    reference_years: Span | None = None
    catch_target: float | None = None
    """The rule's target catch, as landings. None unless it stays the same from year to year."""
    warnings: Sequence[CodedWarning] = ()
    real: FirstData | None = None
    """What `assess` gives the rule, for a real stock that has all that the rule reads."""

    @property
    def scenario(self) -> str:
        return self.name.partition("/")[0]

    @property
    def variant(self) -> str:
        """The name of the rule or tuning. It is empty unless rules are compared."""
        return self.name.partition("/")[2]

    def is_tuning_of(self, other: "Trial") -> bool:
        """Whether two trials share a stock, and differ only in settings that their rule can vary by replicate."""
        if self.model is not other.model:
            return False
        names = {split_rule(name)[1] for name in (*self.settings.values, *other.settings.values)}
        differing = {name for name in names if self.settings[name] != other.settings[name]}
        return differing <= set(self.settings.rule.tunable)

    def settings_used(self) -> dict[str, object]:
        """The value of every setting that bears on this trial."""
        settings, rule = self.settings, self.settings.rule
        names = ["rule", *self.model_settings, *FOR_ANY_RULE, *settings.advice_names()]
        if rule.advises == "effort":
            names += _FOR_EFFORT_RULES
        if rule.reads_lengths():
            names.append("length_sample")
        if rule.columns():
            names.append("cpue_cv")
        return {name: settings[name] for name in names}


@dataclass(frozen=True)
class Plan:
    """The trials of one run, and all that its report needs besides their outcomes."""

    title: str
    trials: Sequence[Trial]
    replicates: int
    seed: int
    files: Sequence[InputFile]
    description: str = ""
    source: str = ""
    band: float = 0.9
    """The share of the replicates that lies within the band around each median."""
    panels: Sequence[Panel] = ()
    statistics: Sequence[str] = USUAL_EXTRAS
    """The statistics to report besides the main ones."""
    warnings: Sequence[CodedWarning] = ()
    conditioning: Sequence[Conditioning] = ()
    """For a real stock, the fit of each scenario."""

    def scenario_label(self, trial: Trial) -> str:
        """What a report calls a trial's scenario: words for a real stock, and its given name in a study."""
        labels = {fit.truth.name: fit.truth.label for fit in self.conditioning}
        return labels.get(trial.scenario, trial.scenario)

    def rule_label(self, trial: Trial) -> str:
        """What a report calls a trial's rule: its title for a real stock, and its given name in a study."""
        return trial.settings.rule.title if self.conditioning else trial.variant

    def label_of(self, trial: Trial) -> str:
        """What a report calls a trial: its scenario, and its rule too where rules are compared."""
        if not self.conditioning:
            return trial.name
        return self.scenario_label(trial) + (f", {self.rule_label(trial)}" if trial.variant else "")

    def bundles(self) -> list[list[Trial]]:
        """The trials in order, with tunings of one rule together while they fit in a batch, which is quicker."""
        most_trials = BATCH // self.replicates
        bundles: list[list[Trial]] = []
        for trial in self.trials:
            if bundles and len(bundles[-1]) < most_trials and trial.is_tuning_of(bundles[-1][0]):
                bundles[-1].append(trial)
            else:
                bundles.append([trial])
        return bundles

    @property
    def seconds(self) -> float:
        """A rough guess at how long the trials take on one core."""
        years, samples = _years_and_samples([trial.settings for trial in self.trials], self.replicates)
        return years * _SECONDS_A_YEAR + samples * _SECONDS_A_SAMPLE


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


def with_timing(settings: Settings, usual_lag: int) -> Settings:
    """The settings, with a blank `advice_lag` or `assess_every` replaced by the value that it stands for."""
    lag, interval = settings.simulation.advice_lag, settings.simulation.assess_every
    return settings.changed(
        advice_lag=usual_lag if lag is None else lag,
        assess_every=interval or settings.rule.years_between_advice,
    )


def check_size(by_trial: Sequence[Settings], replicates: int, place: Place) -> None:
    """Refuse a run that is over the limits, given the settings of each of its trials."""
    if replicates > MOST_REPLICATES:
        raise InputError.at(place, f"The limit is {MOST_REPLICATES:,} replicates. Give fewer.")
    years, samples = _years_and_samples(by_trial, replicates)
    for count, most, what in (
        (years, MOST_YEARS, "simulated years"),
        (samples, MOST_SAMPLES, "length samples"),
    ):
        if count > most:
            raise InputError.at(
                place,
                f"This run needs {count:,} {what}, and the limit is {most:,}. Give --replicates "
                f"{replicates * most // count} or fewer, or choose some scenarios with --scenario.",
            )


def _years_and_samples(by_trial: Sequence[Settings], replicates: int) -> tuple[int, int]:
    """How many years a run simulates in all, and in how many of them it samples lengths."""
    years = sum(settings.simulation.simulation_years for settings in by_trial)
    samples = sum(
        settings.simulation.simulation_years for settings in by_trial if settings.rule.reads_lengths()
    )
    return replicates * years, replicates * samples


def unused_settings(typed: Iterable[str], trials: Sequence[Trial]) -> Iterator[CodedWarning]:
    """A warning that names any of the typed settings that no trial uses."""
    used = {name for trial in trials for name in trial.settings_used()}
    used |= {for_rule(trial.settings.rule.name, name) for trial in trials for name in trial.settings_used()}
    if unused := [name for name in typed if name not in used]:
        yield CodedWarning("unused-setting", f"This simulation makes no use of {text.listed(unused, 'or')}.")
