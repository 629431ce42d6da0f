"""A stock's settings: the groups declared beside each rule, joined, and checked with their places."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from tier4cli import text
from tier4cli.declarations import Declaration, Parameters, setting, shown
from tier4cli.errors import COMMAND_LINE, InputError, Place, Problem, SettingError, refuse
from tier4cli.rules import RULES, RuleParameters
from tier4cli.rules.shared.biology import HORDYK
from tier4cli.rules.shared.reference import LITTLE, SPORCIC
from tier4cli.rules.shared.rule import Rule
from tier4cli.rules.tac import TacParameters
from tier4cli.series import EARLIEST_YEAR, LATEST_YEAR, Span


class StockParameters(Parameters):
    stock: str | None = setting(None, "The name shown. If blank: the file's name.", max_length=200)
    rule: str = setting("tier4", "The harvest rule. `tier4 rules` lists them.")
    quota_group: str | None = setting(None, "Stocks with the same quota group share one TAC.", max_length=200)
    quota_group_size: int = setting(2, "How many stocks the quota group has.", ge=1, le=1000)
    commentary: str | None = setting(None, "Your own paragraphs for the report, one a line.")
    data_source: str | None = setting(None, "Credit for the data, shown in the report.")


class DataParameters(Parameters):
    through: int | None = setting(None, "Ignore data after this year.", ge=EARLIEST_YEAR, le=LATEST_YEAR)
    catch_includes_state: bool = setting(True, "Is State catch already part of the Catch column?", SPORCIC)
    discard_fill_years: Span = setting(
        Span(1998, 2006), "The years whose mean discard proportion fills blank discards.", SPORCIC
    )
    cpue_cv: float | None = setting(
        None, "The CV of CPUE, for years with no CV or SE of their own, and for simulated years.", gt=0, le=2
    )


class ReadingParameters(Parameters):
    units: str = setting(
        "t",
        "The unit of every weight, settings included. Only t, kg and kt convert to each other.",
        max_length=30,
    )
    data_sheet: str | None = setting(None, "The sheet to read, where several could be the data.")
    year_column: str | None = setting(None, "The heading of the years.")
    catch_column: str | None = setting(None, "The heading of the landings.")
    cpue_column: str | None = setting(None, "The heading of the CPUE.")
    decimal_mark: Literal["point", "comma"] | None = setting(
        None, "The decimal mark of numbers stored as text, where the file does not settle it."
    )


class SimulationParameters(Parameters):
    simulation_years: int = setting(50, "How many years a simulation projects.", ge=2, le=200)
    prior_catch: float | None = setting(
        None, "Yearly removals before your data begin. If blank: the mean of their first five years.", ge=0
    )
    recruitment_correlation: float = setting(
        0.0, "The correlation of log recruitment from one year to the next.", HORDYK, ge=0, lt=1
    )
    catchability_sd: float = setting(
        0.2, "The standard deviation of log catchability, under an effort rule.", HORDYK, ge=0, le=2
    )
    catchability_creep: float = setting(
        0.0, "The mean rise in catchability every five years, under an effort rule.", HORDYK, ge=0, le=1
    )
    length_sample: int = setting(1000, "How many fish are measured a year.", HORDYK, ge=50, le=100_000)
    start_depletion: float | None = setting(
        None,
        "For a study: shift the last nine recruitments, to start from this depletion.",
        LITTLE,
        gt=0,
        lt=2,
    )
    start_spr: float | None = setting(
        None, "For a study with no catch history: start after a century at this SPR.", HORDYK, gt=0, lt=1
    )


STUDY_ONLY = ("start_depletion", "start_spr")
YEARLY_SETTINGS = ("previous_rbc", "previous_tac", "through", "commentary")
"""These belong to one year's assessment, and not to the stock."""


class Settings(
    SimulationParameters, ReadingParameters, DataParameters, TacParameters, RuleParameters, StockParameters
):
    """Every setting. A stock may hold those of several rules, so that they can be compared."""

    @property
    def harvest_rule(self) -> Rule[Any, Any]:
        return RULES[self.rule]

    def changed(self, **changes: object) -> "Settings":
        """A copy with some values replaced. They are the program's own, and are not checked."""
        return self.model_copy(update=changes)

    def tac_settings(self) -> list[str]:
        return [] if self.harvest_rule.advises == "effort" else list(TacParameters.model_fields)

    def relevant(self) -> list[str]:
        """The names of the settings that bear on its rule."""
        names = [*StockParameters.model_fields, *self.harvest_rule.parameters.model_fields]
        names += [*self.tac_settings(), *DataParameters.model_fields, *ReadingParameters.model_fields]
        return list(dict.fromkeys(names))


class Stated(NamedTuple):
    """A setting's value as it was typed, and where."""

    value: object
    place: Place
    implied: bool = False
    """Taken from the file's name or its data, and not typed as a setting."""


@cache
def declarations() -> dict[str, Declaration]:
    return {name: Declaration.of(field) for name, field in Settings.model_fields.items()}


@cache
def _names_by_key() -> dict[str, str]:
    return {text.key(name): name for name in Settings.model_fields}


def setting_name(typed: str) -> str | None:
    """The setting meant by a name typed with any spacing and capitals."""
    return _names_by_key().get(text.key(typed))


def unknown_setting(typed: str, place: Place) -> Problem:
    remedy = text.suggestion(typed, Settings.model_fields) or " The manual's settings page lists them."
    return Problem(place, f'"{typed}" is not a setting.{remedy}')


def state(values: Mapping[str, object], place: Place = COMMAND_LINE) -> dict[str, Stated]:
    """Settings typed in one place, under their proper names."""
    stated, problems = {}, []
    for typed, value in values.items():
        name = setting_name(typed)
        if name is None:
            problems.append(unknown_setting(text.printable(typed), place))
        elif name in stated:
            problems.append(Problem(place, f"{name} is given twice. Keep one."))
        else:
            stated[name] = Stated(text.printable(value) if isinstance(value, str) else value, place)
    refuse(problems)
    return stated


def build_settings(stated: Mapping[str, Stated]) -> Settings:
    """Check each value against its declaration, and report all that fail."""
    values = {name: each.value for name, each in stated.items()}
    typed = str(values.get("rule", "tier4"))
    rule = rule_named(typed)
    problems = [] if rule else [Problem(stated["rule"].place, unknown_rule(typed))]
    if rule:
        values = {**rule.defaults, **values, "rule": rule.name}
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        names = dict.fromkeys(str(fault["loc"][0]) for fault in error.errors())
        raise InputError([*problems, *(_bad_value(name, stated[name]) for name in names)]) from None
    refuse(problems)
    return settings


def rule_named(typed: str) -> Rule[Any, Any] | None:
    return next((rule for name, rule in RULES.items() if text.key(name) == text.key(typed)), None)


def unknown_rule(typed: str) -> str:
    return f'"{typed}" is not a rule.{text.suggestion(typed, RULES)} The rules are {text.listed(RULES)}.'


def _bad_value(name: str, stated: Stated) -> Problem:
    declared, typed = declarations()[name], shown(stated.value)
    hint = ""
    if declared.kind is float and "," in typed:
        hint = " Write it with a decimal point and no commas."
    elif declared.kind is float and 1 in (declared.bounds.get("lt"), declared.bounds.get("le")):
        hint = " A share is written as 0.15 or 15%."
    return Problem(stated.place, f'{name} is "{typed[:60]}". It must be {declared.allowed}.{hint}')


def conflicts(settings: Settings) -> Iterator[SettingError]:
    """What the chosen rule lacks, and the settings that contradict each other."""
    rule = settings.harvest_rule
    for name in rule.requires:
        if getattr(settings, name) is None:
            yield SettingError(name, lacking(f"The {rule.name} rule", name))
    yield from rule.conflicts(settings)
    if settings.reference_years == "auto" and settings.units != "t":
        yield SettingError(
            "reference_years",
            f"auto looks for 100 t, but the weights are in {settings.units}. State the years.",
        )
    if settings.small_change and settings.large_change and settings.small_change > settings.large_change:
        yield SettingError("small_change", "small_change is above large_change. Lower it, or turn one off.")


def lacking(who: str, name: str) -> str:
    """The message for a setting that has no default."""
    meaning = declarations()[name].meaning
    return f"{who} needs the setting {name}. {meaning} Add it to the settings, or give --set {name}=VALUE."
