"""A simulation that is ready to run: every trial built and checked, and its size within the limits."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

from tier4cli.base import text
from tier4cli.base.errors import (
    COMMAND_LINE,
    CodedWarning,
    InputError,
    Place,
)
from tier4cli.base.series import Span
from tier4cli.model.settings import Settings, Stated, build_settings, split_rule
from tier4cli.model.stock import InputFile
from tier4cli.model.study import MOST_REPLICATES, Panel, Variant
from tier4cli.rules.shared.reference import DepletionSettings
from tier4cli.simulation.conditioning import Conditioning, FittedModel
from tier4cli.simulation.loop import BATCH, Course, tunable
from tier4cli.simulation.operating_model import OperatingModel
from tier4cli.simulation.statistics import USUAL_EXTRAS

DEFAULT_REPLICATES, DEFAULT_SEED = 200, 1
MOST_YEARS = 20_000_000
"""The most years that one run may simulate, counted over all of its trials and replicates."""
MOST_SAMPLES = 2_000_000
"""The most of those years in which lengths may be sampled."""
FOR_ANY_RULE = (
    "simulation_years",
    "advice_lag",
    "assess_every",
    "recruitment_correlation",
    "risk_limit",
    *DepletionSettings.names(),
)
"""The settings that a trial uses whichever rule it tests."""
_FOR_EFFORT_RULES = ("catchability_sd", "catchability_creep")
_FOR_REVIEW = ("yearly_review", "review_fall")
_SECONDS_A_YEAR, _SECONDS_A_SAMPLE = 1e-5, 1e-4
"""Roughly what one replicate's year costs, and what a sample of lengths adds to that."""

T = TypeVar("T")
Spread: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any], str, float], list[Any]]
"""Maps a function over some items, perhaps in parallel, given a progress label and a guess at the seconds."""


def in_turn(function: Callable[[Any], T], items: Sequence[Any], doing: str, seconds: float) -> list[T]:
    """The `Spread` that uses this process alone, and shows no progress."""
    return list(map(function, items))


@dataclass(frozen=True)
class Request:
    """What the user asks to simulate. Whatever is left empty takes the stock's or the study's default."""

    rules: Sequence[str] = ()
    scenarios: Sequence[str] = ()
    replicates: int | None = None
    seed: int | None = None
    stress: bool = False
    """Whether to add the scenarios that break Tier 4's assumptions, on a real stock."""
    place: Place = COMMAND_LINE
    """Where it was asked for."""
    options: Sequence[Mapping[str, Stated]] = ()
    """The settings of each option that is to be set beside the base case."""

    def size_and_seed(self) -> tuple[int, int]:
        """The number of replicates and the seed, for a real stock."""
        return self.replicates or DEFAULT_REPLICATES, DEFAULT_SEED if self.seed is None else self.seed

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


@dataclass(frozen=True, eq=False)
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
    course: Course = field(default_factory=Course)

    @property
    def scenario(self) -> str:
        return self.name.partition("/")[0]

    @property
    def variant(self) -> str:
        """The name of the rule or tuning. It is empty unless rules are compared."""
        return self.name.partition("/")[2]

    @property
    def limit(self) -> float:
        """The depletion that risk is measured against. A real stock has one, whatever limit its rule is given."""
        if isinstance(self.model, FittedModel):
            return self.model.likelihood.assumed.limit_depletion
        return self.settings.of(DepletionSettings).limit_depletion

    def is_tuning_of(self, other: "Trial") -> bool:
        """Whether two trials share a stock, and differ only in settings that can vary by replicate."""
        if self.model is not other.model or not self.course.is_like(other.course):
            return False
        names = {split_rule(name)[1] for name in (*self.settings.values, *other.settings.values)}
        differing = {name for name in names if self.settings[name] != other.settings[name]}
        return differing <= tunable(self.settings)

    def settings_used(self) -> dict[str, object]:
        """The value of every setting that bears on this trial."""
        settings, rule = self.settings, self.settings.rule
        names = ["rule", *self.model_settings, *FOR_ANY_RULE, *settings.advice_names()]
        if rule.advises == "effort":
            names += _FOR_EFFORT_RULES
        else:
            names += _FOR_REVIEW if settings.simulation.yearly_review else ["yearly_review"]
        if rule.reads_lengths():
            names.append("length_sample")
        if rule.columns():
            names.append("cpue_cv")
        return {name: settings[name] for name in names}


class Option(NamedTuple):
    """Other settings for the rule and the TAC steps, with a trial of them in each scenario."""

    settings: Mapping[str, object]
    """Just those that are varied."""
    trials: Sequence[Trial]
    is_present: bool
    """Whether they are the base case's."""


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
    has_verdict: bool = False
    """Whether it is of a real stock, and the first scenario that was asked for could be fitted."""
    baselines: Sequence[Trial] = ()
    options: Sequence[Option] = ()

    @property
    def runs(self) -> list[Trial]:
        """Every trial: the scenarios, the baselines, and then each option's."""
        return [*self.trials, *self.baselines, *(trial for option in self.options for trial in option.trials)]

    def in_first_scenario(self) -> list[Trial]:
        """Each rule's trial of the first scenario."""
        return [trial for trial in self.trials if trial.scenario == self.trials[0].scenario]

    def under_rule_of(self, trial: Trial) -> list[Trial]:
        """The trial of each scenario under this one's rule."""
        return [other for other in self.trials if other.variant == trial.variant]

    def fit_of(self, trial: Trial) -> Conditioning:
        """The fit behind one of a real stock's trials. A baseline has the first scenario's."""
        return next(
            (fit for fit in self.conditioning if fit.truth.name == trial.scenario), self.conditioning[0]
        )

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
        if baseline := trial.course.baseline:
            return baseline.label(trial.settings.rule)
        return self.scenario_label(trial) + (f", {self.rule_label(trial)}" if trial.variant else "")

    def bundles(self, trials: Iterable[Trial]) -> list[list[Trial]]:
        """These trials, with tunings of one another together while they fit in a batch, which is quicker."""
        most_trials = BATCH // self.replicates
        bundles: list[list[Trial]] = []
        with_room: dict[int, list[list[Trial]]] = defaultdict(list)
        for trial in trials:
            candidates = with_room[id(trial.model)]
            bundle = next((bundle for bundle in candidates if trial.is_tuning_of(bundle[0])), None)
            if bundle is None:
                bundles.append(bundle := [])
                candidates.append(bundle)
            bundle.append(trial)
            if len(bundle) >= most_trials:
                candidates.remove(bundle)
        return bundles

    @property
    def seconds(self) -> float:
        """A rough guess at how long the scenarios and baselines take on one core."""
        years, samples = _years_and_samples(
            [trial.settings for trial in (*self.trials, *self.baselines)], self.replicates
        )
        return years * _SECONDS_A_YEAR + samples * _SECONDS_A_SAMPLE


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
