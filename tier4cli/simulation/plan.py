"""A simulation that is ready to run: every trial built and checked, and its size within the limits."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

from tier4cli import text
from tier4cli.advice.windows import check_windows
from tier4cli.errors import COMMAND_LINE, CodedWarning, InputError, Place, Problem, refuse
from tier4cli.population import Array
from tier4cli.rules import RULES
from tier4cli.rules.shared.projection import ProjectionRule
from tier4cli.series import Span
from tier4cli.settings import Settings, Stated, build_settings, conflicts
from tier4cli.simulation.loop import BATCH, first_history
from tier4cli.simulation.operating_model import SIZE_CLASSES, OperatingModel
from tier4cli.simulation.statistics import USUAL_EXTRAS
from tier4cli.stock import InputFile
from tier4cli.study import MOST_REPLICATES, Panel, Variant

MOST_YEARS, MOST_FITS = 20_000_000, 2_000_000
"""Simulated years in one run, over all scenarios and replicates; and those of them with an LB-SPR fit."""
_SECONDS_A_YEAR, _SECONDS_A_FIT = 1e-5, 1e-4
_FOR_ANY_RULE = (
    "simulation_years",
    "sigma_r",
    "recruitment_correlation",
    "limit_depletion",
    "target_depletion",
)
_FOR_EFFORT = ("length_sample", "catchability_sd", "catchability_creep")

T = TypeVar("T")


@dataclass(frozen=True)
class Request:
    """What was asked for on the command line."""

    rules: Sequence[str] = ()
    scenarios: Sequence[str] = ()
    replicates: int | None = None
    seed: int | None = None

    def variants(self) -> list[Variant]:
        stated = [{"rule": Stated(text.printable(name), COMMAND_LINE)} for name in self.rules]
        return list({(name := build_settings(each).rule): Variant(name, each) for each in stated}.values())

    def chosen(self, scenarios: Mapping[str, T], variants: Sequence[Variant]) -> list[tuple[str, T, Variant]]:
        """Each scenario under each variant, with its full name. A scenario's own name asks for all of those."""
        every = [
            (f"{base}/{variant.name}" if len(variants) > 1 else base, base, variant)
            for base in scenarios
            for variant in variants or [Variant("", {})]
        ]
        asked = {name.casefold() for name in self.scenarios}
        if unknown := asked - {name.casefold() for full, base, _ in every for name in (full, base)}:
            one_rule = f", or one rule's as in {every[0][0]}" * (len(variants) > 1)
            raise InputError.at(
                COMMAND_LINE,
                f'There is no scenario "{text.printable(min(unknown))}". Give {text.listed(scenarios, "or")}'
                f"{one_rule}.",
            )
        return [
            (full, scenarios[base], variant)
            for full, base, variant in every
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

    @property
    def is_fitted(self) -> bool:
        return "lengths" in self.settings.harvest_rule.needs

    def is_tuning_of(self, other: "Trial") -> bool:
        differing = {name for name, value in self.settings if value != getattr(other.settings, name)}
        return self.model is other.model and differing <= set(self.settings.harvest_rule.tunable)

    def settings_used(self) -> dict[str, object]:
        settings, rule = self.settings, self.settings.harvest_rule
        names = ["rule", *self.model_settings, *_FOR_ANY_RULE, *rule.parameters.model_fields]
        names += _FOR_EFFORT if self.is_fitted else ["cpue_cv", *settings.tac_settings()]
        return {name: getattr(settings, name) for name in names}


class Conditioning(NamedTuple):
    """A real stock's history, under one assumption about its depletion in the reference years."""

    reference_depletion: float
    unfished_biomass: float
    depletion: Array
    cpue: Array
    """Over its mean in the reference years."""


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
    observed_cpue: Array | None = None
    """On the same footing as the conditioning's."""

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
            * each.settings.simulation_years
            * (_SECONDS_A_YEAR + each.is_fitted * _SECONDS_A_FIT)
            for each in self.trials
        )


def placed(stated: Mapping[str, Stated], otherwise: Place, setting: str) -> Place:
    return stated[setting].place if setting in stated else otherwise


def rule_problems(settings: Settings, stated: Mapping[str, Stated], place: Place) -> Iterator[Problem]:
    """Why a rule cannot be simulated under these settings, on any stock."""
    if isinstance(settings.harvest_rule, ProjectionRule):
        others = [name for name, rule in RULES.items() if not isinstance(rule, ProjectionRule)]
        yield Problem(
            placed(stated, place, "rule"),
            f"The {settings.rule} rule is a projection itself, and too slow to repeat in every simulated year. "
            f"Run it with tier4 assess, or give --rule with {text.listed(others, 'or')}.",
        )
        return
    if settings.rule == "lbspr" and settings.lbspr_model == "gtg":
        message = "The gtg model is too slow to fit in every simulated year. Give --set lbspr_model=age."
        yield Problem(placed(stated, place, "lbspr_model"), message)
    yield from (Problem(placed(stated, place, each.setting), each.message) for each in conflicts(settings))


def check_size(every: Sequence[Settings], replicates: int) -> None:
    if replicates > MOST_REPLICATES:
        raise InputError.at(COMMAND_LINE, f"The limit is {MOST_REPLICATES:,} replicates. Give fewer.")
    years = replicates * sum(each.simulation_years for each in every)
    fits = replicates * sum(each.simulation_years for each in every if "lengths" in each.harvest_rule.needs)
    for count, most, what in ((years, MOST_YEARS, "simulated years"), (fits, MOST_FITS, "LB-SPR fits")):
        if count > most:
            raise InputError.at(
                COMMAND_LINE,
                f"This run needs {count:,} {what}, and the limit is {most:,}. Give --replicates "
                f"{replicates * most // count} or fewer, or choose some scenarios with --scenario.",
            )


def checked(trial: Trial, stated: Mapping[str, Stated], place: Place) -> Trial:
    """A trial with its targets and warnings. Its first year's data must pass the checks of `assess`."""
    model, settings, rule = trial.model, trial.settings, trial.settings.harvest_rule
    if model.length_edges is None and {"lengths", *SIZE_CLASSES} & set(rule.needs):
        message = f'The {rule.name} rule needs lengths. Use another rule, or a stock with model = "length".'
        refuse([Problem(place, message)])
    if trial.is_fitted:
        if not (model.lead_in[-1] if len(model.lead_in) else model.past[-1].f).any():
            refuse(
                [
                    Problem(
                        place,
                        "Nothing was caught in the last year, so there is no effort to scale. Use a catch rule.",
                    )
                ]
            )
        return trial
    history = rule.prepare(first_history(model, settings), settings)
    trial = replace(trial, warnings=check_windows(history, settings, partial(placed, stated, place)))
    resolved = rule.resolve(history, settings)
    if isinstance(span := resolved.get("reference_years"), Span):
        trial = replace(trial, reference_years=trial.reference_years or span)
    if isinstance(span := resolved.get("catch_years"), Span):
        trial = replace(trial, catch_target=float(history.mean("landings", span)))
    return trial


def unused_settings(typed: Iterable[str], trials: Sequence[Trial]) -> Iterator[CodedWarning]:
    used = {name for trial in trials for name in trial.settings_used()}
    if unused := [name for name in typed if name not in used]:
        yield CodedWarning("unused-setting", f"This simulation makes no use of {text.listed(unused, 'or')}.")
