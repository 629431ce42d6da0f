"""What a harvest rule declares. Code outside a rule uses only this, and never asks which rule it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar, get_args

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import SettingGroup
from tier4cli.base.errors import CodedWarning, SettingError
from tier4cli.base.series import History, LengthSamples, Span
from tier4cli.rules.shared.description import Assumption, Equation
from tier4cli.rules.shared.spreadsheet import SheetEntry
from tier4cli.rules.shared.workings import Workings

W = TypeVar("W", bound=Workings)


class Window(NamedTuple):
    """Years of one series that a rule reads. An assessment warns of gaps there, and refuses too many."""

    series: str
    span: Span
    setting: str = ""
    """The setting that chooses the years, if one does."""
    fewest: int = 1
    """The fewest values that will do. At least half of the years must have one in any case."""

    def is_filled(self, history: History) -> bool:
        """Whether one stock's series has values in enough of these years."""
        years = len(self.span.years)
        return years - len(history.missing(self.series, self.span)) >= max(self.fewest, years / 2)


@dataclass(frozen=True)
class Estimates:
    """What a rule made of length samples. The last axis of each series is the samples."""

    series: Mapping[str, Array]

    def parameters(self) -> Mapping[str, Array]:
        """The estimates whose errors a simulation reports: any of spr, f_m, sl50 and sl95."""
        return {}


@dataclass(frozen=True)
class Case(Generic[W]):
    """One stock, as its rule saw it, and the rule's answer."""

    history: History
    workings: W
    estimates: Any = None
    """What `Rule.estimate` made of the stock's length samples; None if the rule reads none."""
    inherited: Sequence[str] = ()
    """For `Rule.explain`: the `kept` settings that came from the previous assessment."""


class SettingSheet(NamedTuple):
    """A sheet of a stock's workbook on which one setting is typed as a table."""

    name: str
    setting: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    typed: range
    """The columns that a user fills in."""


class Hindsight(NamedTuple):
    """A stock's data as they stood in earlier years, on which a rule can be rerun."""

    last_assessed: int
    """The data year of the previous RBC."""
    history_to: Callable[[int], History | None]
    """Gives the data as `--through` a year would leave them, or None if they would be refused."""


@dataclass(frozen=True)
class Findings:
    """The checks and diagnostics of one stock, which would cost too much to repeat in every simulated year."""

    warnings: Sequence[CodedWarning] = ()
    result: Mapping[str, Any] = field(default_factory=dict)
    """Extra keys for `result` in the JSON."""
    diagnostics: Any = None
    """A dataclass, whose fields become `diagnostics` in the JSON."""


class RulePart(SettingGroup):
    """What a rule may declare, or a group of settings may declare for every rule that shares it."""

    def reference_span(self, history: History) -> Span | None:
        """The years that the rule measures its index against; None if it has none."""
        return None

    def fixed_catch_span(self, history: History) -> Span | None:
        """The years whose mean catch the rule aims at; None if there are none, or if they move with the data."""
        return None

    def index_needs_landings(self) -> bool:
        """Whether a year with nothing landed leaves the rule with no index for that year."""
        return False


class Rule(RulePart, ABC, Generic[W]):
    """A harvest rule with its settings: those that it declares, and those of the groups that it inherits.

    A subclass must give `name`, `title`, `summary`, `advises`, `needs` and `apply`. All else is optional. `W` is
    the class of workings that `apply` returns. Any method may raise `SettingError`.
    """

    name: ClassVar[str]
    """The value of the `rule` setting that chooses this rule."""
    title: ClassVar[str]
    summary: ClassVar[str]
    advises: ClassVar[Literal["removals", "tac", "effort"]]
    """What the advice is a figure of. Discards and State catch are deducted from removals. A TAC or effort is
    scaled by the one working that `multiplies`, without which the rule fails at import.
    """
    needs: ClassVar[tuple[str, ...]]
    """The series that the rule cannot do without, whatever its settings."""

    explains_no_answer: ClassVar[bool] = False
    """Whether the rule itself says why it has no answer, so that an assessment need not refuse the data."""

    scales_previous_rbc: ClassVar[bool] = False
    """Whether the answer is measured from the previous RBC, so that a review must start from an earlier one."""

    # Settings
    requires: ClassVar[tuple[str, ...]] = ()
    """The settings that have no default, and must be stated."""
    also_requires: ClassVar[tuple[str, ...]] = ()
    """Requirements that can be met in more than one way, in words. `conflicts` checks them."""
    defaults: ClassVar[Mapping[str, object]] = {}
    """The rule's own defaults for settings that it shares, or for those of the TAC steps."""
    tunable: ClassVar[tuple[str, ...]] = ()
    """The settings that `apply` also takes as arrays, one value a replicate, so that tunings can share a run."""
    kept: ClassVar[tuple[str, ...]] = ()
    """The settings that `resolve` sets at first use, and that later years keep. They too may be arrays."""

    yearly: ClassVar[tuple[str, ...]] = ()
    """The settings that hold for one year only, and are not carried into the next."""
    displaced: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of settings, of which the first has no effect once the second is stated."""
    unused_unless_stated: ClassVar[tuple[str, ...]] = ()
    """The shared settings whose defaults this rule does not take."""

    # For the report
    introduction: ClassVar[str] = ""
    sources: ClassVar[tuple[str, ...]] = ()
    assumptions: ClassVar[tuple[Assumption, ...]] = ()
    method: ClassVar[tuple[str | Equation, ...]] = ()

    # For a simulation
    years_between_advice: ClassVar[int] = 1
    past_samples: ClassVar[int] = 1
    """How many years of length samples a simulation gives the rule before it is first applied."""
    estimates_of: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of a simulation's true series, and the one from `estimate` that is to be set against it."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if hasattr(cls, "name") and cls.advises != "removals" and len(cls._workings().factors()) != 1:
            raise TypeError(
                f"The {cls.name} rule advises on {cls.advises}, so just one of its workings must be declared with "
                f"working(..., multiplies=True). Declare it in {cls._workings().__name__}, the class in the "
                "brackets of the rule's base."
            )

    @classmethod
    def _workings(cls) -> type[Workings]:
        """The class that this rule puts for `W`, as `Tier4Workings` in `Rule[Tier4Workings]`."""
        for ancestor in cls.__mro__:
            for generic_base in vars(ancestor).get("__orig_bases__", ()):
                for argument in get_args(generic_base):
                    if isinstance(argument, type):  # and not a type variable that is still open
                        return argument
        return Workings

    # The rule itself, for any number of replicates

    @abstractmethod
    def apply(self, history: History) -> W:
        """The advice for next year, with its workings. Any leading axes of the history are replicates."""

    def is_answered(self, history: History, workings: W) -> Array:
        """Which replicates have an answer that is finite and not negative.

        A rule that scales a TAC needs only its multiplier where the previous TAC is unknown.
        """
        has_rbc, has_factor = (
            np.isfinite(figure) & (figure >= 0) for figure in (workings.rbc, workings.factor())
        )
        if self.advises == "tac":
            return has_factor & (has_rbc | np.isnan(history.previous_tac))
        return has_rbc if self.advises == "removals" else has_factor

    def estimate(self, samples: LengthSamples) -> Estimates:
        """Estimate series from length samples, to be added to the history. Each sample is given only once."""
        return Estimates({})

    def with_estimates(
        self, history: History, samples: LengthSamples | None
    ) -> tuple[History, Estimates | None]:
        """One stock's history with the series that `estimate` gives, and the estimates themselves.

        The number of fish measured each year is added as `lengths`. A rule that reads no lengths adds nothing.
        """
        if samples is None or not self.reads_lengths():
            return history, None
        self.check_samples(samples)
        estimates, is_sampled = self.estimate(samples), np.isin(history.years, samples.years)
        series = {}
        for name, values in {"lengths": samples.counts.sum(axis=-1), **estimates.series}.items():
            series[name] = np.full(len(history.years), np.nan)
            series[name][is_sampled] = values
        return history.having(**series), estimates

    def prepare(self, history: History) -> History:
        """The history, with any series that the rule derives from the others."""
        return history

    def resolve(self, history: History) -> dict[str, object]:
        """The values that the rule takes for settings whose default depends on the data."""
        return {}

    def keeping(self, history: History) -> Self:
        """The rule for later years, with its `kept` settings as this history sets them."""
        resolved: dict[str, Any] = self.resolve(self.prepare(history)) if self.kept else {}
        return replace(self, **{name: value for name, value in resolved.items() if name in self.kept})

    def stand_in_for_previous_rbc(self, history: History) -> Array:
        """What a rule that `scales_previous_rbc` starts from if there is none; NaN if nothing can stand in."""
        return np.array(np.nan)

    def lifts_change_limits(self, workings: W) -> Array:
        """Which replicates' TACs are to follow the RBC however far it moves."""
        return np.array(False)

    # What the rule needs

    def series(self) -> tuple[str, ...]:
        """The series that the rule needs under its present settings."""
        return self.needs

    def reads_lengths(self) -> bool:
        """Whether the rule needs length samples, for `estimate`."""
        return "lengths" in self.series()

    def columns(self) -> list[str]:
        """The series that the rule needs as one figure a year: all but the length samples."""
        return [name for name in self.series() if name != "lengths"]

    def indicator(self) -> str | None:
        """The series that tells the rule how the stock stands now, and so must be current."""
        return next((name for name in self.series() if name != "removals"), None)

    def years_until_stale(self) -> int | None:
        """The lag behind the other data, in years, at which the indicator is refused; None if it only warns."""
        return None

    def conflicts(self) -> Iterable[SettingError]:
        """An error for each setting that contradicts another, or that is missing and others make necessary."""
        return ()

    def setting_warnings(self) -> Iterable[CodedWarning]:
        """The warnings that follow from the settings alone, whatever the data are."""
        return ()

    def check_samples(self, samples: LengthSamples) -> None:
        """Raise `SettingError` if the rule cannot use one stock's length samples."""

    def windows(self, history: History) -> Iterable[Window]:
        """The years of each series that the rule reads from one stock's prepared history.

        Raises `SettingError` for data that can give no answer.
        """
        return ()

    # For one stock

    def warnings(self, case: Case[W]) -> Iterable[CodedWarning]:
        """The warnings about one stock's data and answer."""
        return ()

    def examine(self, case: Case[W], hindsight: Hindsight) -> Findings:
        """One stock's warnings, with any diagnostics that need the rule to be rerun."""
        return Findings(list(self.warnings(case)))

    def explain(self, case: Case[W]) -> str:
        """A sentence or two on why the rule gave its answer.

        They must name their subject, since any sentence may come before them.
        """
        return self.summary

    def formulas(self) -> Mapping[str, str]:
        """Excel formulas for `rbc` and the labelled workings, by name.

        A formula may name workings, the rule's settings, `previous_tac` and `previous_rbc`, in braces. A reader
        may change a setting that is named, so all that depends on it needs a formula. A working whose formula is
        only a setting is typed as that setting.
        """
        return {}

    def sheet(self, case: Case[W]) -> Iterable[SheetEntry]:
        """The rule's whole part of the managers' sheet, for a rule that needs more than `formulas`.

        It gives every line as far as `rbc` and `below_limit`, and the conditions under which they are refused.
        """
        return ()

    def setting_sheets(self) -> Iterable[SettingSheet]:
        """The sheets of a stock's workbook on which any of the rule's settings are typed as tables."""
        return ()

    # For a simulation

    def simulation_conflicts(self) -> Iterable[SettingError]:
        """An error for each reason why the rule cannot be applied in every simulated year."""
        return ()

    def units_of_settings(self) -> Mapping[str, str]:
        """The settings that are in the units of an index, each with the name of that series."""
        return {}

    def goal(self) -> tuple[str, float] | None:
        """The simulation's true series that the rule steers, and the level that it aims at.

        None stands for depletion and `target_depletion`.
        """
        return None

    def cpue_over_target(self, history: History) -> Array | None:
        """Each year's CPUE as a multiple of its target; None if the rule has no target CPUE."""
        return None

    def rbc_over_target(self, workings: W) -> Array:
        """The RBC as a multiple of the target catch; NaN if the rule has no target catch."""
        return np.array(np.nan)
