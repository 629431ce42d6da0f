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
from tier4cli.model.settings import Settings, Stated, build_settings, conflicts
from tier4cli.model.stock import InputFile
from tier4cli.model.study import MOST_REPLICATES, Panel, Variant
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.conditioning import Conditioning
from tier4cli.simulation.loop import BATCH
from tier4cli.simulation.observation import FirstData
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.statistics import USUAL_EXTRAS

MOST_YEARS, MOST_SAMPLES = 20_000_000, 2_000_000
"""Simulated years in one run, over all scenarios and replicates; and those of them in which lengths are sampled."""
_SECONDS_A_YEAR, _SECONDS_A_SAMPLE = 1e-5, 1e-4
FOR_ANY_RULE: tuple[str, ...] = ("simulation_years", "advice_lag", "assess_every", "recruitment_correlation")
FOR_ANY_RULE += DepletionSettings.names()
_FOR_EFFORT = ("catchability_sd", "catchability_creep")

T = TypeVar("T")


@dataclass(frozen=True)
class Request:
    """What was asked for on the command line."""

    rules: Sequence[str] = ()
    scenarios: Sequence[str] = ()
    replicates: int | None = None
    seed: int | None = None
    stress: bool = False

    def variants(self) -> list[Variant]:
        stated = [{"rule": Stated(text.printable(name), COMMAND_LINE)} for name in self.rules]
        return list(
            {(name := build_settings(choice).rule.name): Variant(name, choice) for choice in stated}.values()
        )

    def chosen(self, scenarios: Mapping[str, T], variants: Sequence[Variant]) -> list[tuple[str, T, Variant]]:
        """Each scenario under each variant, with its full name. A scenario's own name asks for all of those."""
        pairings = [
            (f"{base}/{variant.name}" if len(variants) > 1 else base, base, variant)
            for base in scenarios
            for variant in variants or [Variant("", {})]
        ]
        asked = {name.casefold() for name in self.scenarios}
        if unknown := asked - {name.casefold() for full, base, _ in pairings for name in (full, base)}:
            one_rule = f", or one rule's as in {pairings[0][0]}" if len(variants) > 1 else ""
            raise InputError.at(
                COMMAND_LINE,
                f'There is no scenario "{text.printable(min(unknown))}". Give {text.listed(scenarios, "or")}'
                f"{one_rule}.",
            )
        return [
            (full, scenarios[base], variant)
            for full, base, variant in pairings
            if not asked or asked & {full.casefold(), base.casefold()}
        ]


@dataclass(frozen=True)
class Trial:
    """One scenario under one rule."""

    name: str
    description: str
    model: OperatingModel
    settings: Settings
    model_settings: Collection[str]
    """The names of those that built its stock."""
    reference_years: Span | None = None
    catch_target: float | None = None
    """As landings, where the rule has one that stays put."""
    warnings: Sequence[CodedWarning] = ()
    real: FirstData | None = None
    """What `assess` gives the rule, for a real stock that has all that the rule reads."""

    @property
    def scenario(self) -> str:
        return self.name.partition("/")[0]

    @property
    def variant(self) -> str:
        """Empty unless rules are compared."""
        return self.name.partition("/")[2]

    def is_tuning_of(self, other: "Trial") -> bool:
        if self.model is not other.model:
            return False
        own, theirs = self.settings, other.settings
        differing = {name for name in {*own.values, *theirs.values} if own[name] != theirs[name]}
        return differing <= set(own.rule.tunable)

    def settings_used(self) -> dict[str, object]:
        settings = self.settings
        names = ["rule", *self.model_settings, *FOR_ANY_RULE, *settings.advice_names()]
        names += _FOR_EFFORT if settings.rule.advises == "effort" else ()
        names += ["length_sample"] if settings.rule.reads_lengths() else []
        names += ["cpue_cv"] if settings.rule.columns() else []
        return {name: settings[name] for name in names}


@dataclass(frozen=True)
class Plan:
    title: str
    trials: Sequence[Trial]
    replicates: int
    seed: int
    files: Sequence[InputFile]
    description: str = ""
    source: str = ""
    band: float = 0.9
    panels: Sequence[Panel] = ()
    statistics: Sequence[str] = USUAL_EXTRAS
    warnings: Sequence[CodedWarning] = ()
    conditioning: Sequence[Conditioning] = ()
    """For a real stock, the fit of each scenario."""

    def scenario_label(self, trial: Trial) -> str:
        """In words for a real stock. A study's scenarios and rules go by the names that it gives them."""
        return next(
            (fit.truth.label for fit in self.conditioning if fit.truth.name == trial.scenario), trial.scenario
        )

    def rule_label(self, trial: Trial) -> str:
        return trial.settings.rule.title if self.conditioning else trial.variant

    def label_of(self, trial: Trial) -> str:
        if not self.conditioning:
            return trial.name
        return self.scenario_label(trial) + (f", {self.rule_label(trial)}" if trial.variant else "")

    def bundles(self) -> list[list[Trial]]:
        """The trials in order, with tunings of one rule together while they fit in a batch, which is quicker."""
        bundles: list[list[Trial]] = [[]]
        for trial in self.trials:
            last = bundles[-1]
            if last and not (trial.is_tuning_of(last[0]) and (len(last) + 1) * self.replicates <= BATCH):
                bundles.append([])
            bundles[-1].append(trial)
        return bundles

    @property
    def seconds(self) -> float:
        """A rough guess at the work."""
        return sum(
            self.replicates
            * trial.settings.simulation.simulation_years
            * (_SECONDS_A_YEAR + (_SECONDS_A_SAMPLE if trial.settings.rule.reads_lengths() else 0))
            for trial in self.trials
        )


def placed(stated: Mapping[str, Stated], otherwise: Place, setting: str) -> Place:
    return stated[setting].place if setting in stated else otherwise


def problems_of(errors: Iterable[SettingError], stated: Mapping[str, Stated], place: Place) -> list[Problem]:
    return [Problem(placed(stated, place, error.setting), error.message) for error in errors]


def rule_problems(settings: Settings, stated: Mapping[str, Stated], place: Place) -> list[Problem]:
    """Why a rule cannot be simulated under these settings, on any stock."""
    errors = list(settings.rule.simulation_conflicts()) or list(conflicts(settings))
    if (settings.simulation.advice_lag or 0) >= settings.simulation.simulation_years:
        message = "advice_lag is not below simulation_years, so no advice would ever take effect. Lower it."
        errors.append(SettingError("advice_lag", message))
    return problems_of(errors, stated, place)


def with_timing(settings: Settings, usual_lag: int) -> Settings:
    """With the values that a blank `advice_lag` and `assess_every` stand for."""
    lag, interval = settings.simulation.advice_lag, settings.simulation.assess_every
    return settings.changed(
        advice_lag=usual_lag if lag is None else lag,
        assess_every=interval or settings.rule.years_between_advice,
    )


def check_size(scenarios: Sequence[Settings], replicates: int) -> None:
    if replicates > MOST_REPLICATES:
        raise InputError.at(COMMAND_LINE, f"The limit is {MOST_REPLICATES:,} replicates. Give fewer.")
    sampling = [settings for settings in scenarios if settings.rule.reads_lengths()]
    for counted, most, what in (
        (scenarios, MOST_YEARS, "simulated years"),
        (sampling, MOST_SAMPLES, "length samples"),
    ):
        count = replicates * sum(settings.simulation.simulation_years for settings in counted)
        if count > most:
            raise InputError.at(
                COMMAND_LINE,
                f"This run needs {count:,} {what}, and the limit is {most:,}. Give --replicates "
                f"{replicates * most // count} or fewer, or choose some scenarios with --scenario.",
            )


def unused_settings(typed: Iterable[str], trials: Sequence[Trial]) -> Iterator[CodedWarning]:
    used = {name for trial in trials for name in trial.settings_used()}
    if unused := [name for name in typed if name not in used]:
        yield CodedWarning("unused-setting", f"This simulation makes no use of {text.listed(unused, 'or')}.")
